"""The LO factor: Born cross-sections at the true masses, folded with luminosities."""

import numpy as np

from xsec_predict.physics import born
from xsec_predict.physics.particles import flavour, state
from xsec_predict.physics.processes import Process, family
from xsec_predict.support.arrays import Floats

from ...numerics import gauss
from ...pdfs.luminosity import AtScale
from ..conventions import Spectra
from .born import degenerate

_NODES = 32


def leading_order(process: Process, spectra: Spectra, partons: AtScale, energy: float) -> Floats:
    """The LO cross-section in fb, with shape (points, variants)."""
    threshold = (spectra.mass(process[0]) + spectra.mass(process[1]))[:, None]
    span = 2 * np.log(energy / threshold)
    u, weights = gauss(_NODES)
    s = threshold**2 * np.exp(span * u**2)
    terms = {name: 2 * span * u * weights * sigma for name, sigma in partonic(process, spectra, s).items()}
    return born.GEV2_FB * partons.alphas**2 * partons.fold(s / energy**2, terms)


def partonic(process: Process, spectra: Spectra, s: Floats) -> dict[str, Floats]:
    """The Born cross-section for each luminosity, at squared energies `s` of shape (points, nodes)."""
    gluino = spectra.gluino[:, None]
    m1, m2 = (spectra.mass(pid)[:, None] for pid in process)
    name = family(process)
    if name == "gg":
        squarks = {q: [spectra.mass(side + q)[:, None] for side in (1000000, 2000000)] for q in range(1, 5)}
        quarks = {f"qqbar{q}{q}": born.quarks_to_gluinos(s, gluino, *masses) for q, masses in squarks.items()}
        return {"gg": born.gluons_to_gluinos(s, gluino), **quarks}
    if name == "sg":
        squark = process[0] if process[0] != 1000021 else process[1]
        return {f"qg{flavour(squark)}": born.squark_gluino(s, spectra.mass(squark)[:, None], gluino)}
    if name == "tb":
        return degenerate("tb", s, gluino, m1)

    a, b = sorted(map(flavour, process))
    exchange = born.Exchange.of(s, m1, m2, gluino)
    same_chirality = state(process[0]) == state(process[1])
    if a == b and same_chirality:
        if name == "ss":
            return {f"qq{a}{a}": born.identical_squarks(exchange)}
        return {**degenerate("tb", s, gluino, m1), f"qqbar{a}{a}": born.own_flavour(exchange)}
    amplitude = born.mass_insertion if same_chirality == (name == "ss") else born.momentum_exchange
    return {f"{'qq' if name == 'ss' else 'qqbar'}{a}{b}": (2 if a == b else 1) * amplitude(exchange)}
