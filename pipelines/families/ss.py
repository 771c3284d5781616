"""Two light squarks."""

from dataclasses import replace

from xsec_predict.physics import born
from xsec_predict.physics.particles import flavour, state
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

from ..calculators.conventions import Spectra
from ..resummation.pair import Colour
from .strong.colours import LIGHTEST_EXCHANGED_GLUINO, SCALAR_SPIN, Resummation
from .strong.emission import GLUON_EMISSION, QUARK_EMISSION, RESONANCES, Integral
from .strong.methods import family_of
from .strong.record import HEAVY_RATIO, StrongFamily


def degenerate_born(s: Floats, gluino: Floats, squark: Floats) -> dict[str, Floats]:
    exchange = born.Exchange.of(s, squark, squark, gluino)
    mass, momentum = born.mass_insertion(exchange), born.momentum_exchange(exchange)
    return {"qq": 2 * born.identical_squarks(exchange) + 2 * momentum, "qq'": 2 * mass + 2 * momentum}


def process_born(process: Process, spectra: Spectra, s: Floats) -> dict[str, Floats]:
    m1, m2 = (spectra.mass(pid)[:, None] for pid in process)
    exchange = born.Exchange.of(s, m1, m2, spectra.gluino[:, None])
    a, b = sorted(map(flavour, process))
    if process[0] == process[1]:
        return {f"qq{a}{a}": born.identical_squarks(exchange)}
    amplitude = born.mass_insertion if state(process[0]) == state(process[1]) else born.momentum_exchange
    return {f"qq{a}{b}": (2 if a == b else 1) * amplitude(exchange)}


def colours(s: Floats, gluino: Floats, squark: Floats) -> list[Colour]:
    """6 and 3. From two quarks of one flavour, the triplet is no S wave."""
    exchange, total = born.Exchange.of(s, squark, squark, gluino), degenerate_born(s, gluino, squark)
    mass, momentum = born.mass_insertion(exchange), born.momentum_exchange(exchange)
    sextet = 8 / 3 * mass - 2 * born.identical_squarks(exchange) + 2 / 3 * momentum
    return [
        Colour("qq", sextet, 10 / 3, 1 / 3, SCALAR_SPIN),
        Colour("qq", total["qq"] - sextet, 4 / 3),
        Colour("qq'", total["qq'"] / 3, 10 / 3, 1 / 3, SCALAR_SPIN),
        Colour("qq'", 2 / 3 * total["qq'"], 4 / 3, -2 / 3, SCALAR_SPIN),
    ]


def real_emission(resonant: bool) -> list[Integral]:
    """The quark-gluon channel is large beside this family's Born term, and needs more points."""
    quarks = replace(QUARK_EMISSION, size=(160, 128)) if resonant else QUARK_EMISSION
    return [GLUON_EMISSION, quarks, replace(RESONANCES, size=(8192,))]


PHYSICS = StrongFamily(
    "ss",
    gluinos=0,
    degenerate_born=degenerate_born,
    process_born=process_born,
    real_emission=real_emission,
    standard_error=0.0015,
    prospino_seconds=5.6,
    gluino_cap=HEAVY_RATIO,
    resummation=Resummation(colours, {"nll": 0.002, "nnll": 0.006}, lightest_gluino=LIGHTEST_EXCHANGED_GLUINO),
)
FAMILY = family_of(PHYSICS)
