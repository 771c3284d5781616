"""Gluino pairs."""

from xsec_predict.physics import born
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

from ..calculators.conventions import Spectra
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


def real_emission(_resonant: bool) -> list[Integral]:
    return [GLUON_EMISSION, QUARK_EMISSION, RESONANCES]


PHYSICS = StrongFamily(
    "gg",
    gluinos=2,
    degenerate_born=degenerate_born,
    process_born=process_born,
    real_emission=real_emission,
    standard_error=0.0025,
    prospino_seconds=9.3,
    squark_cap=HEAVY_RATIO,
)
FAMILY = family_of(PHYSICS)
