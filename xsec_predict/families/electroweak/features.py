"""How the remainder is divided among committees, and their inputs.

An encoder's arguments are the heavier and the lighter produced mass, the squark mass and the gluino mass.
"""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats
from ..encoder import Encoder, Encoding
from .production import Production

_GLUINO_RANGE = (np.exp(-3.5), 30.0)
"""The gluino over the root of squark^2 + (threshold / 2)^2. Beyond this the remainder no longer changes."""
_LIGHTEST_SQUARK, _HEAVIEST_SQUARK, _MASSLESS = 1 / 127, 30.0, 1 / 20
"""The same for the squark over the heavier particle, and for the lighter particle over the lighter of those two."""


@dataclass(frozen=True)
class Share:
    """The corrections that one committee learns."""

    name: str
    corrections: slice
    """Their places in `remainder.CORRECTIONS`."""
    encoder: Encoder


def _threshold(mass: Floats, energy: float, steepness: float = 4.0) -> Floats:
    """The luminosities steepen ever faster towards the collider energy."""
    return np.log(mass) + steepness / energy * mass


def _squark_ratios(arguments: Floats, energy: float) -> Floats:
    """The signed roots of ln(squark / mass), since the remainder goes as x ln x where a particle meets the squark.

    A squark counts until it is out of the collider's reach, since a quark and a gluon can make it.
    """
    heavy, light, squark, _ = arguments
    squark = np.minimum(np.maximum(squark, _LIGHTEST_SQUARK * heavy), np.maximum(_HEAVIEST_SQUARK * heavy, energy))
    logs = np.log(squark / np.stack([heavy, np.sqrt(light**2 + (_MASSLESS * np.minimum(heavy, squark)) ** 2)]))
    roots: Floats = logs / np.sqrt(np.abs(logs) + 1e-30)
    return roots


def _gluino_ratio(threshold: Floats, squark: Floats, gluino: Floats) -> Floats:
    ratio = gluino / np.sqrt(squark**2 + threshold**2 / 4)
    return np.minimum(np.maximum(ratio, _GLUINO_RANGE[0]), _GLUINO_RANGE[1])


def _annihilation(arguments: Floats, energy: float) -> Encoding:
    """A heavy gluino leaves a logarithm in the coupling of a quark to its squark."""
    threshold = arguments[0] + arguments[1]
    gluino = _gluino_ratio(threshold, arguments[2], arguments[3])
    features = [_threshold(threshold, energy), *_squark_ratios(arguments, energy), gluino / (1 + gluino)]
    return features, [1 + 0 * gluino, np.log1p(gluino**2)]


def _gluon(arguments: Floats, energy: float) -> Encoding:
    """The ratios are stretched where the squark is a little heavier than a particle, and its resonance opens.

    Steep luminosities confine the resonance to ever closer masses, so a heavy pair's ratios are stretched further.
    """
    mass, roots = arguments[0] + arguments[1], _squark_ratios(arguments, energy)
    roots = roots * np.sqrt(1 + 4 / energy * mass / (1 + roots * roots))
    threshold = _threshold(mass, energy, 8.0)
    return [threshold, *(roots + np.tanh(2.5 * roots - 0.75))], [1 + 0 * threshold]


def _vertex(arguments: Floats, energy: float) -> Encoding:
    """The loop peaks where the pair can just become two squarks."""
    threshold = arguments[0] + arguments[1]
    squark = np.log(np.minimum(np.maximum(2 * arguments[2] / threshold, 1 / 55), 55))
    gluino = _gluino_ratio(threshold, arguments[2], arguments[3])
    features = [_threshold(threshold, energy), np.arcsinh(2 * squark - 0.4), gluino / (1 + gluino)]
    return features, [1 + 0 * gluino, np.log1p(gluino**2)]


_MASSES = ("threshold", "squark / heavier", "squark / lighter")
_FERMIONS = (
    Share("annihilation", slice(0, 5), Encoder("exchange-annihilation", (*_MASSES, "gluino"), _annihilation)),
    Share("gluon", slice(5, 7), Encoder("exchange-gluon", _MASSES, _gluon)),
)
_SCALARS = (Share("vertex", slice(0, 1), Encoder("slepton-vertex", ("threshold", "squark", "gluino"), _vertex)),)


def shares_of(production: Production) -> tuple[Share, ...]:
    return _SCALARS if production.scalars else _FERMIONS
