"""What pairs of light squarks share, with or without an antisquark. Exchanging left and right relates their results."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from ...physics import born
from ...physics.particles import LIGHT_SQUARKS, flavour, state
from ...support.arrays import Floats
from ..encoder import Encoder, Encoding
from ..record import Process
from . import shared
from .record import Function, Subprocess, Topology

PAIRS = tuple(combinations_with_replacement(LIGHT_SQUARKS, 2))
MASS_INSERTION, MOMENTUM_EXCHANGE = range(2)
"""The Born terms of two different squarks."""
IDENTICAL_SQUARKS, OWN_FLAVOUR, FROM_GLUONS, ANNIHILATION = range(4)
"""Those of one squark twice."""

_PROPAGATOR_SLOPE = 0.3
"""Maps a factor of some 30 in the gluino's mass onto the middle of tanh. It was tuned on the calculator."""


@dataclass(frozen=True)
class Squarks:
    """How the two squarks of a process compare."""

    flavours: tuple[int, int]
    same_chirality: bool

    @property
    def identical(self) -> bool:
        return self.same_chirality and self.flavours[0] == self.flavours[1]

    def exchange(self, quarks: str, term: int) -> Subprocess:
        """Gluino exchange between these two flavours. One flavour can make the pair in two ways."""
        a, b = self.flavours
        return Subprocess(f"{quarks}{a}{b}", term, 2 if a == b and not self.identical else 1)


def function(
    family: str, subprocesses: Callable[[Squarks], tuple[Subprocess, ...]], process: Process, scheme: str
) -> Function:
    first, second = sorted(map(abs, process), key=lambda pid: (flavour(pid), pid))
    squarks = Squarks((flavour(first), flavour(second)), state(first) == state(second))
    flavours = "".join(shared.QUARKS[quark - 1] for quark in squarks.flavours)
    return Function(
        _IDENTICAL if squarks.identical else _DIFFERENT,
        f"{family}:{flavours}:{'same' if squarks.same_chirality else 'opposite'}",
        shared.light_arguments([first, second], scheme),
        subprocesses(squarks),
        k_name=family,
    )


def _different_born(s: Floats, arguments: Floats) -> list[Floats]:
    gluino = born.Exchange.of(s, arguments[2], arguments[3], arguments[0])
    return [born.mass_insertion(gluino), born.momentum_exchange(gluino)]


def _identical_born(s: Floats, arguments: Floats) -> list[Floats]:
    mass = arguments[2]
    gluino = born.Exchange.of(s, mass, mass, arguments[0])
    return [born.identical_squarks(gluino), born.own_flavour(gluino), *shared.squark_and_antiparticle(s, mass)]


def _lo_encoding(identical: bool, arguments: Floats, energy: float) -> Encoding:
    """The first two basis functions are the logarithms of gluino exchange with and without a mass insertion.

    They are taken at two typical partonic energies, and hold the exact powers of a heavy gluino's mass.
    """
    gluino, mean, m1, m2 = arguments
    mass, gluino2, product = (m1 + m2) / 2, gluino * gluino, m1 * m2
    x = mass * (2 / energy)
    s = 4 * mass * mass * shared.typical_energies(x)
    rest = s - m1 * m1 - m2 * m2
    width2 = rest * rest - 4 * product * product
    propagators = gluino2 * (gluino2 + rest) + product * product
    flux = np.sqrt(width2) / s
    insertion = np.log(gluino2 * (shared.LAGUERRE_WEIGHTS @ (flux / propagators)))
    momentum = np.log(shared.LAGUERRE_WEIGHTS @ (flux / s * np.log1p(width2 / (6 * propagators))))
    scale = np.log(mean / mass)
    features = [np.log(mass), np.tanh(_PROPAGATOR_SLOPE * np.log(2 * gluino2 / rest[0])), scale]
    if not identical:
        features.append(np.sqrt(1 + 4 * np.log(mass * mass / product)))
    return features, [insertion, momentum, *shared.falling(mass, energy, scale)]


def _exchange_powers(function: str) -> tuple[float, float]:
    family, flavours, chiralities = function.split(":")
    if family == "sb" and chiralities == "same" and flavours[0] == flavours[1]:
        return 0, 0  # gluons make these pairs too
    return (1, 0) if (family == "ss") == (chiralities == "same") else (0, 1)


def _k_masses(arguments: Floats) -> tuple[Floats, Floats, Floats]:
    mean = shared.raised_mean(arguments)
    return np.minimum(arguments[0], shared.HEAVY_RATIO * mean), mean, mean


def _topology(name: str, stored: str, masses: list[str], born: Callable[[Floats, Floats], list[Floats]]) -> Topology:
    identical = len(masses) == 1
    features = ("mass", "gluino", "scale", *([] if identical else ["asymmetry"]))
    lo = Encoder(stored, features, partial(_lo_encoding, identical), _exchange_powers)
    encoders = shared.factorised(stored, masses, [2] if identical else [2, 3], lo, _K)
    return Topology(name, (2, 3), shared.raised_mean, born, encoders, degenerate=(1, 1))


_K = shared.KEncoders.of("squarks", _k_masses, stretch=3.0, slope=0.12)
_DIFFERENT = _topology("pair", "pair", ["first squark", "second squark"], _different_born)
_IDENTICAL = _topology("identical", "twins", ["squark"], _identical_born)  # stored models say `twins`
