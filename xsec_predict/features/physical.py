"""Features in which the cross-sections are smooth, and which level off where a spectator decouples.

A light family's cross-section is LO times K, and each gets a GP of its own: LO is smooth in many masses, and K has
thresholds in only two.
"""

from functools import partial

import numpy as np

from ..arrays import Floats
from ..domain import STOP_WINDOW
from ..parameters import M_TOP, THIRD_GENERATION_CAP
from .encoder import Encoder, Encoding

_HEAVY_RATIO, _MEAN_RATIO, _STOP_RATIO, _SBOTTOM_RATIO = 11.0, 21.0, 6.0, 3.0
"""Prospino's caps on a spectator's mass in K, over the produced mass."""
_ENERGY_NODES, _ENERGY_WEIGHTS = np.array([[0.92], [4.08]]), np.array([0.95, 0.05])


def _falling(mass: Floats, energy: float, scale: Floats | None = None) -> list[Floats]:
    """Basis functions for the fall of the parton luminosity with the threshold 2 m, and its change with the scale."""
    x = mass * (2 / energy)
    basis = [np.ones_like(x), np.log(x), np.log1p(-x), x, x * x]
    return basis if scale is None else [*basis, scale, scale * x, scale * basis[1], scale * scale]


def _gluinos(arguments: Floats, energy: float) -> Encoding:
    """Squark exchange in quark annihilation is nearly quadratic in each squark's propagator at threshold."""
    gluino = arguments[0]
    p = (1 / (1 + (arguments[2:] / gluino) ** 2 / 1.5)).reshape(2, 4, -1)
    mean, square = (p[0] + p[1]) / 2, (p[0] ** 2 + p[1] ** 2) / 2
    spread = square - mean**2
    sea = (2 * mean[2] + mean[3]) / 3
    sea_spread = (2 * square[2] + square[3]) / 3 - sea**2
    return [np.log(gluino), mean[1], spread[1], mean[0], spread[0], sea, sea_spread], _falling(gluino, energy)


def _associated(arguments: Floats, energy: float) -> Encoding:
    gluino, mean, squark = arguments
    mass = (gluino + squark) / 2
    scale = np.log((gluino + mean) / (2 * mass))
    return [np.log(mass), np.log(gluino / squark), scale], _falling(mass, energy, scale)


def _squarks(identical: bool, arguments: Floats, energy: float) -> Encoding:
    """The first two basis functions are the logarithms of gluino exchange with and without a mass insertion.

    They are taken at two typical partonic energies, and hold the exact powers of a heavy gluino's mass.
    """
    gluino, mean, m1, m2 = arguments
    mass, gluino2, product = (m1 + m2) / 2, gluino * gluino, m1 * m2
    x = mass * (2 / energy)
    s = 4 * mass * mass * np.exp(_ENERGY_NODES * ((1 - x) / (1 + 6 * x)))
    rest = s - m1 * m1 - m2 * m2
    width2 = rest * rest - 4 * product * product
    propagators = gluino2 * (gluino2 + rest) + product * product
    flux = np.sqrt(width2) / s
    insertion = np.log(gluino2 * (_ENERGY_WEIGHTS @ (flux / propagators)))
    momentum = np.log(_ENERGY_WEIGHTS @ (flux / s * np.log1p(width2 / (6 * propagators))))
    scale = np.log(mean / mass)
    features = [np.log(mass), np.tanh(0.3 * np.log(2 * gluino2 / rest[0])), scale]
    if not identical:
        features.append(np.sqrt(1 + 4 * np.log(mass * mass / product)))
    return features, [insertion, momentum, *_falling(mass, energy, scale)]


def _exchange(function: str) -> tuple[float, float]:
    family, flavours, chiralities = function.split(":")
    if family == "sb" and chiralities == "same" and flavours[0] == flavours[1]:
        return 0, 0  # gluons make these pairs too
    return (1, 0) if (family == "ss") == (chiralities == "same") else (0, 1)


def _signed_root(x: Floats) -> Floats:
    """Loop functions are smooth in the root of the distance to a threshold."""
    return np.copysign(np.sqrt(np.abs(x)), x)


def _k_factor(family: str, arguments: Floats, energy: float) -> Encoding:
    gluino, mean = arguments
    mean = mean + (np.abs(mean - gluino) < 1)  # as Prospino does
    if family == "gg":
        mean, scale = np.minimum(mean, _HEAVY_RATIO * gluino), gluino
    elif family == "sg":
        scale = (gluino + mean) / 2
    else:
        gluino, scale = np.minimum(gluino, _HEAVY_RATIO * mean), mean
    x, top = np.log(gluino / mean), np.log1p(M_TOP / mean)
    between = np.arcsin(np.sqrt(np.minimum(np.maximum(x / top, 0), 1))) / np.pi
    along = between - np.sqrt(np.maximum(-x, 0)) + np.sqrt(np.maximum(x - top, 0))
    return [np.log(scale), along], _falling(scale, energy)


def _third_generation(stop: bool, arguments: Floats, energy: float) -> Encoding:
    gluino, mean, mass, partner, cosine = arguments
    gluino = np.minimum(gluino, (_STOP_RATIO if stop else _SBOTTOM_RATIO) * mass)
    spectators = np.log(
        np.minimum([mean, partner], [_MEAN_RATIO * mass, np.full_like(mass, THIRD_GENERATION_CAP)]) / mass
    )
    sine = 2 * cosine * np.sqrt(1 - cosine * cosine)
    gap = np.log((gluino + M_TOP if stop else gluino) / mass)
    stable = (gap > 0) * 1.0
    features = [np.log(mass), _signed_root(gap) + 0.5 * stable, *spectators, sine if stop else sine * sine]
    basis = [*_falling(mass, energy), stable]
    if stop:
        pole = stable * np.sqrt(M_TOP / np.maximum(gluino + M_TOP - mass, STOP_WINDOW[1]))
        features.append(pole)
    return features, basis


_GLUINOS = Encoder(
    "gluinos", ("mass", "u exchange", "u spread", "d exchange", "d spread", "sea exchange", "sea spread"), _gluinos
)
_ASSOCIATED = Encoder("associated", ("mass", "gluino / squark", "scale"), _associated)
_PAIR = Encoder("pair", ("mass", "gluino", "scale", "asymmetry"), partial(_squarks, False), _exchange)
_TWINS = Encoder("twins", ("mass", "gluino", "scale"), partial(_squarks, True), _exchange)
_K = {
    name: Encoder(f"k-{name}", ("scale", "gluino / mean"), partial(_k_factor, name), arguments=2)
    for name in ("gg", "sg", "squarks")
}
_THIRD = ("mass", "gluino", "mean", "partner", "mixing")
_STOP = Encoder("stop", (*_THIRD, "pole"), partial(_third_generation, True))
_SBOTTOM = Encoder("sbottom", _THIRD, partial(_third_generation, False))

TERMS = {
    "gluinos": {"lo": _GLUINOS, "k": _K["gg"], "errors": _GLUINOS},
    "associated": {"lo": _ASSOCIATED, "k": _K["sg"], "errors": _ASSOCIATED},
    "pair": {"lo": _PAIR, "k": _K["squarks"], "errors": _PAIR},
    "twins": {"lo": _TWINS, "k": _K["squarks"], "errors": _TWINS},
    "stop": {"nlo": _STOP, "errors": _STOP},
    "sbottom": {"nlo": _SBOTTOM, "errors": _SBOTTOM},
}
