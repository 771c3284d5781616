"""A light squark and a light antisquark."""

from xsec_predict.physics import born
from xsec_predict.physics.particles import flavour, state
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

from ..calculators.conventions import Spectra
from ..resummation.pair import Colour
from .strong.colours import LIGHTEST_EXCHANGED_GLUINO, SCALAR_SPIN, Resummation, squark_kappa, squarks_from_gluons
from .strong.emission import GLUON_EMISSION, QUARK_EMISSION, RESONANCES, Integral
from .strong.methods import family_of
from .strong.record import HEAVY_RATIO, StrongFamily

_SQUARKS = 10
"""The degenerate process counts the sbottoms too."""


def degenerate_born(s: Floats, gluino: Floats, squark: Floats) -> dict[str, Floats]:
    exchange = born.Exchange.of(s, squark, squark, gluino)
    mass, momentum = born.mass_insertion(exchange), born.momentum_exchange(exchange)
    return {
        born.GLUONS: _SQUARKS * born.gluons_to_squarks(s, squark),
        "qqbar": _SQUARKS * born.annihilation(s, squark) + 2 * born.own_flavour(exchange) + 2 * mass,
        "qqbar'": 2 * mass + 2 * momentum,
    }


def process_born(process: Process, spectra: Spectra, s: Floats) -> dict[str, Floats]:
    m1, m2 = (spectra.mass(pid)[:, None] for pid in process)
    exchange = born.Exchange.of(s, m1, m2, spectra.gluino[:, None])
    a, b = sorted(map(flavour, process))
    if process[0] == -process[1]:
        return {
            born.GLUONS: born.gluons_to_squarks(s, m1),
            "qqbar": born.annihilation(s, m1),
            f"qqbar{a}{a}": born.own_flavour(exchange),
        }
    amplitude = born.momentum_exchange if state(process[0]) == state(process[1]) else born.mass_insertion
    return {f"qqbar{a}{b}": (2 if a == b else 1) * amplitude(exchange)}


def colours(s: Floats, gluino: Floats, squark: Floats) -> list[Colour]:
    """Gluino exchange gives 1 and 8, with either kind of quark pair. What annihilation adds is an octet P wave."""
    total = degenerate_born(s, gluino, squark)
    exchange = total["qqbar'"]
    return [
        *squarks_from_gluons(s, squark, _SQUARKS),
        *(Colour(channel, 8 / 9 * exchange, 0, -4 / 3, SCALAR_SPIN) for channel in ("qqbar", "qqbar'")),
        *(Colour(channel, exchange / 9, 3, 1 / 6, SCALAR_SPIN) for channel in ("qqbar", "qqbar'")),
        Colour("qqbar", total["qqbar"] - exchange, 3),
    ]


def real_emission(_resonant: bool) -> list[Integral]:
    return [GLUON_EMISSION, QUARK_EMISSION, RESONANCES]


PHYSICS = StrongFamily(
    "sb",
    gluinos=0,
    degenerate_born=degenerate_born,
    process_born=process_born,
    real_emission=real_emission,
    standard_error=0.0015,
    prospino_seconds=9.7,
    gluino_cap=HEAVY_RATIO,
    resummation=Resummation(
        colours,
        {"nll": 0.007, "nnll": 0.003},
        squark_kappa,
        borrowed={"qqbar": "qqbar'"},  # annihilation spoils its own limit at threshold
        lightest_gluino=LIGHTEST_EXCHANGED_GLUINO,
    ),
)
FAMILY = family_of(PHYSICS)
