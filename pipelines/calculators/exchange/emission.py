"""The real terms beyond Drell-Yan, at one node of the tables.

Prospino subtracts dipoles, which are the Born term at the pair's mass times a universal function. So are the terms
that add them back, with every logarithm of the scale. All of those are in the Drell-Yan correction already, and what
is left is the real term less its dipoles, less the value that this has without squarks.
"""

from collections.abc import Callable

import numpy as np

from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.quadrature import gauss

from ..prospino.gauginos import Gauginos
from . import nodes
from .born import exchange_terms, flatness, propagators
from .dalitz import Dalitz

PARTS = ("gluon", "quark")
"""The emitted parton."""
_DRELL_YAN: dict[str, Callable[[Floats], Floats]] = {
    "gluon": lambda z: -4 / (3 * np.pi) * (1 - z),
    "quark": lambda z: (1 + 2 * z - 3 * z**2) / (8 * np.pi),
}
"""The real term of Drell-Yan less its dipoles, over alpha_s and the Born term at z s."""
_SQUARK = 100.0
"""Prospino drops points at which an invariant is below 1e-12, so the unit of mass must not be large."""
_ANGLES = {"gluon": ((8, 4), (13, 10)), "quark": ((8, 4), (9, 7))}
"""The numbers of polar angles and azimuths, where the squark's propagator is flat and where it has a peak."""
_PEAKED, _TAIL = 0.2, 4.2
"""It has one if its forward value is this far from flat, and that matters up to this y past the last threshold."""


def tabulate_emission(prospino: Gauginos, first: float, second: float, density: float) -> Arrays:
    """The ratios at two coordinates of the mass axis, with shape (parts, bosons, trees, energies)."""
    m1, m2 = _SQUARK * nodes.mass_at(first), _SQUARK * nodes.mass_at(second)
    shell = nodes.shell(m1, m2, _SQUARK)
    y, weights = nodes.emission_energies(shell)
    s, used = (m1 + m2) ** 2 * np.exp(shell + y), weights > 0
    values = np.zeros((len(PARTS), len(nodes.BOSON_AXIS), 4, len(s)))
    for index, part in enumerate(PARTS):
        values[index][..., used] = emission_ratios(prospino, part, s[used], (m1, m2, _SQUARK), density)
    return {"values": values}


def emission_ratios(
    prospino: Gauginos, part: str, s: Floats, masses: tuple[float, float, float], density: float = 1.0
) -> Floats:
    """The real term beyond Drell-Yan over alpha_s and the Born term, with shape (bosons, trees, energies)."""
    m1, m2, _ = masses
    bosons = (m1 + m2) * np.sqrt(1 - nodes.BOSON_AXIS[:, None] ** 2)
    real = np.zeros((4, len(bosons), len(s)))
    peaked = (flatness(s, *masses) < _PEAKED) & (np.log(s / (m1 + m2) ** 2) < nodes.shell(*masses) + _TAIL)
    for chosen, (polar, azimuths) in zip((~peaked, peaked), _ANGLES[part], strict=True):
        if chosen.any():
            angles = _angles(polar * density, azimuths * density)
            real[..., chosen] = _integrated(prospino, part, s[chosen], masses, bosons, angles, density)
    born = exchange_terms(s, *masses)[:, None] * propagators(s, bosons)
    return np.asarray((real - _drell_yan(part, s, masses, bosons)) / born).swapaxes(0, 1)


def _integrated(
    prospino: Gauginos,
    part: str,
    s: Floats,
    masses: tuple[float, float, float],
    bosons: Floats,
    angles: Floats,
    density: float,
) -> Floats:
    """The real term less its dipoles, with shape (trees, bosons, energies)."""
    plots = [Dalitz(energy, *masses, density) for energy in s.tolist()]
    rules = [plot.for_gluon() if part == "gluon" else plot.for_quark() for plot in plots]
    sizes = [len(rule.pair) for rule in rules]
    pair, recoil = np.concatenate([rule.pair for rule in rules]), np.concatenate([rule.recoil for rule in rules])
    values = prospino.evaluate(part, masses, angles, np.repeat(s, sizes), pair, recoil)
    values[:, 3] /= 2  # the u side has the other half
    weighted = (values * np.concatenate([rule.weights for rule in rules])).T[:, None]
    terms = weighted * propagators(pair, bosons) / propagators(pair, 0.0)[:, None]
    return np.add.reduceat(terms, np.cumsum([0, *sizes[:-1]]), axis=-1)


def _drell_yan(part: str, s: Floats, masses: tuple[float, float, float], bosons: Floats) -> Floats:
    x, weights = nodes.crowded(48)
    span = np.log(s / (masses[0] + masses[1]) ** 2)[:, None]
    z = np.exp(-span * x)
    born = exchange_terms(z * s[:, None], *masses)[:, None] * propagators(z * s[:, None], bosons[..., None])
    return np.asarray((born * _DRELL_YAN[part](z) * z * span * weights).sum(axis=-1))


def _angles(polar: float, azimuthal: float) -> Floats:
    """A Gauss rule in the polar angle, times the midpoint rule in the azimuth."""
    (x, weights), count = gauss(max(round(polar), 2)), max(round(azimuthal), 2)
    return np.array([(a, (k + 0.5) / count, w / count) for a, w in zip(x, weights, strict=True) for k in range(count)])
