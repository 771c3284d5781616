"""A light squark and a gluino."""

from xsec_predict.physics import born
from xsec_predict.physics.particles import GLUINO, flavour
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

from ..calculators.conventions import Spectra
from ..calculators.tables.nodes import HEAVIEST_OF_PAIR
from .strong.emission import GLUON_EMISSION, Integral
from .strong.methods import family_of
from .strong.record import StrongFamily


def degenerate_born(s: Floats, gluino: Floats, squark: Floats) -> dict[str, Floats]:
    return {"qg": 2 * born.squark_gluino(s, squark, gluino)}


def process_born(process: Process, spectra: Spectra, s: Floats) -> dict[str, Floats]:
    squark = process[0] if process[0] != GLUINO else process[1]
    return {f"qg{flavour(squark)}": born.squark_gluino(s, spectra.mass(squark)[:, None], spectra.gluino[:, None])}


def real_emission(_resonant: bool) -> list[Integral]:
    """Every channel that opens at NLO has a resonance, so one integral holds them all."""
    return [GLUON_EMISSION, Integral("resonant", (2048,), ((5.5, 0.2), (1.5, 0.4)))]


PHYSICS = StrongFamily(
    "sg",
    gluinos=1,
    degenerate_born=degenerate_born,
    process_born=process_born,
    real_emission=real_emission,
    standard_error=0.0015,
    prospino_seconds=5.7,
    heaviest=HEAVIEST_OF_PAIR,
)
FAMILY = family_of(PHYSICS)
