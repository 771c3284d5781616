"""A light squark and a gluino."""

import numpy as np

from xsec_predict.physics import born
from xsec_predict.physics.particles import GLUINO, flavour
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

from ..calculators.conventions import Spectra
from ..calculators.tables.nodes import HEAVIEST_OF_PAIR
from ..resummation.pair import Colour
from .strong.colours import Resummation
from .strong.emission import GLUON_EMISSION, Integral
from .strong.methods import family_of
from .strong.record import StrongFamily


def degenerate_born(s: Floats, gluino: Floats, squark: Floats) -> dict[str, Floats]:
    return {"qg": 2 * born.squark_gluino(s, squark, gluino)}


def process_born(process: Process, spectra: Spectra, s: Floats) -> dict[str, Floats]:
    squark = process[0] if process[0] != GLUINO else process[1]
    return {f"qg{flavour(squark)}": born.squark_gluino(s, spectra.mass(squark)[:, None], spectra.gluino[:, None])}


def colours(s: Floats, gluino: Floats, squark: Floats) -> list[Colour]:
    """6, 15 and 3. The first two have no graph in the s channel, and so share one shape."""
    width, split = born.momentum_range(s, squark, gluino), gluino**2 - squark**2
    log_t = 2 * np.log((s + split + width) / (2 * gluino * np.sqrt(s)))
    log_u = 2 * np.log((s - split + width) / (2 * squark * np.sqrt(s)))
    shape = 2 * np.pi / s * (log_t + 2 * split / s**2 * ((s - squark**2 - gluino**2) * (log_t + log_u) - 2 * width))
    spin = ((gluino / (gluino + squark)) ** 2 - 1) / 2
    return [
        Colour("qg", shape / 16, 10 / 3, -1 / 2, spin),
        Colour("qg", 5 / 32 * shape, 16 / 3, 1 / 2, spin),
        Colour("qg", 2 * born.squark_gluino(s, squark, gluino) - 7 / 32 * shape, 4 / 3, -3 / 2, spin),
    ]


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
    resummation=Resummation(colours, {"nll": 0.002, "nnll": 0.016}),
)
FAMILY = family_of(PHYSICS)
