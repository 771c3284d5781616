"""Gluino pairs."""

import numpy as np

from xsec_predict.physics import born
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

from ..calculators.conventions import Spectra
from ..resummation.pair import SOFT_KAPPA, Colour
from .strong.colours import Resummation, kinematics, odd_dilogarithm
from .strong.emission import GLUON_EMISSION, QUARK_EMISSION, RESONANCES, Integral
from .strong.methods import family_of
from .strong.record import HEAVY_RATIO, StrongFamily


def degenerate_born(s: Floats, gluino: Floats, squark: Floats) -> dict[str, Floats]:
    return {born.GLUONS: born.gluons_to_gluinos(s, gluino), "qqbar": born.quarks_to_gluinos(s, gluino, squark, squark)}


def process_born(_process: Process, spectra: Spectra, s: Floats) -> dict[str, Floats]:
    """Each flavour of quarks exchanges its own two squarks."""
    gluino = spectra.gluino[:, None]
    squarks = {q: [spectra.mass(side + q)[:, None] for side in (1000000, 2000000)] for q in range(1, 5)}
    quarks = {f"qqbar{q}{q}": born.quarks_to_gluinos(s, gluino, *masses) for q, masses in squarks.items()}
    return {born.GLUONS: born.gluons_to_gluinos(s, gluino), **quarks}


def colours(s: Floats, gluino: Floats, squark: Floats) -> list[Colour]:
    """From gluons 1, 8s, 27 and 8a. From quarks the S wave of 8a, 1, and the other octets, which can be negative."""
    x, beta, log = kinematics(s, gluino)
    symmetric = 27 * np.pi / (16 * s) * ((1 + 4 * x - 8 * x**2) * log - (1 + 4 * x) * beta)
    s_wave = 4 * np.pi * beta / (3 * s) * ((gluino**2 - squark**2) / (gluino**2 + squark**2)) ** 2
    singlet = _singlet_from_quarks(s, gluino, squark)
    return [
        Colour(born.GLUONS, symmetric / 6, 0, -3),
        Colour(born.GLUONS, symmetric / 3, 3, -3 / 2),
        Colour(born.GLUONS, symmetric / 2, 8, 1),
        Colour(born.GLUONS, born.gluons_to_gluinos(s, gluino) - symmetric, 3),
        Colour("qqbar", s_wave, 3, -3 / 2, spin=-2 / 3),
        Colour("qqbar", singlet, 0),
        Colour("qqbar", born.quarks_to_gluinos(s, gluino, squark, squark) - s_wave - singlet, 3),
    ]


def _singlet_from_quarks(s: Floats, gluino: Floats, squark: Floats) -> Floats:
    """Squark exchange in the t and u channels, and their interference."""
    e = born.Exchange.of(s, gluino, gluino, squark)
    squared = s * ((s / 2 - gluino**2) * e.one_over_d2 - 2 * e.delta**3 * (1 / e.ends - e.excess)) - e.p_over_d2
    return np.asarray(4 * np.pi / (27 * s**2) * (squared - gluino**2 * s * e.one_over_d / e.centre))


def kappa(gluino: Floats, squark: Floats) -> dict[str, Floats]:
    """The last term is the box of quarks and squarks, as in hep-ph/9706232."""
    return {born.GLUONS: SOFT_KAPPA - np.pi**2 / 8 + odd_dilogarithm((gluino / squark) ** 2) / 3}


def real_emission(_resonant: bool) -> list[Integral]:
    return [GLUON_EMISSION, QUARK_EMISSION, RESONANCES]


PHYSICS = StrongFamily(
    "gg",
    gluinos=2,
    degenerate_born=degenerate_born,
    process_born=process_born,
    real_emission=real_emission,
    standard_error=0.003,
    prospino_seconds=9.3,
    squark_cap=HEAVY_RATIO,
    resummation=Resummation(colours, {"nll": 0.002, "nnll": 0.01}, kappa),
)
FAMILY = family_of(PHYSICS)
