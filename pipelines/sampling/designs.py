"""Training designs: points placed for the fit's sake, which are sampled by name as the priors are."""

import numpy as np
from numpy.random import Generator

from xsec_predict.physics.parameters import (
    COLUMN,
    GLUINO_MASS,
    LIGHT_COLUMNS,
    LIGHT_MASSES,
    M_TOP,
    MASSES,
    MIXINGS,
    as_table,
    mass_name,
)
from xsec_predict.physics.particles import THIRD_SQUARKS, flavour
from xsec_predict.support.arrays import Floats
from xsec_train.fitting.samples import SHARED_DESIGN

from .priors import Prior, Ranges

_PATTERNS = np.array([[0, 0, 0, 1, 0, 1, 1, 2], [0, 0, 1, 0, 1, 2, 1, 1]])
"""Two ways to deal two masses (0, 1) to the light squarks, in which every pair function meets both. 2 is not given."""
_HEAVY_DECADES = 2.0


def pairs(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """Twos of rows that evaluate every `sg`, `ss` and `sb` function at the same arguments, so that they share a GP.

    One light squark has no mass, which leaves `mean` free. The rows give no `gg` or `tb` result.
    """
    size = -(-count // 2)
    first, second, mean, gluino = _spread(rng, ranges.light, (4, size))
    second = np.where(rng.random(size) < 0.25, first * rng.uniform(0.9, 1.1, size), second)
    mean = np.where(rng.random(size) < 0.4, (first + second) / 2 * np.exp(rng.normal(0, 0.3, size)), mean)
    second, mean = np.clip([second, mean], *ranges.light)
    gluino = np.where(rng.random(size) < 0.25, _heavy(rng, ranges, (size,)), gluino)
    masses = np.column_stack([first, second, np.full(size, np.nan)])[:, _PATTERNS]
    squarks = dict(zip(LIGHT_MASSES, np.moveaxis(masses, -1, 0), strict=True))
    return as_table({**squarks, GLUINO_MASS: gluino[:, None], "mean": mean[:, None]})[:count]


def extremes(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """Spectra that reach the edges and corners of the range, with any spectator heavy and the states in any order."""
    masses = _spread(rng, ranges.limits, (count, len(MASSES)))
    masses = np.where(rng.random(masses.shape) < 0.15, _heavy(rng, ranges, masses.shape), masses)
    light = masses[:, LIGHT_COLUMNS]
    leaders = rng.integers(rng.integers(1, 9, (count, 1)), size=light.shape)  # squarks copy a few masses
    masses[:, LIGHT_COLUMNS] = np.take_along_axis(light, leaders, axis=1)
    cosines = np.cos(rng.uniform(0, np.pi, (len(MIXINGS), count)))
    return as_table(dict(zip((*MASSES, *MIXINGS), [*masses.T, *cosines], strict=True)))


def thresholds(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """As `extremes`, with the gluino near `mean` or `mean` + m_top, and stops and sbottoms near their thresholds."""
    table = extremes(rng, count, ranges)

    def near(mass: Floats, low: float) -> Floats:
        return np.asarray(np.maximum(mass + rng.choice([-1, 1], count) * 10 ** rng.uniform(0.3, 2.7, count), low))

    gluino = table[:, COLUMN[GLUINO_MASS]]
    mean = table[:, COLUMN["mean"]]
    gluino[:] = np.where(mean < ranges.light[1], near(mean + rng.choice([0, M_TOP], count), ranges.light[0]), gluino)
    for pid in THIRD_SQUARKS:
        column = table[:, COLUMN[mass_name(pid)]]
        threshold = near(gluino + M_TOP * (flavour(pid) == 6), ranges.third[0])
        column[:] = np.where(rng.random(count) < 0.6, threshold, column)
    return table


def _spread(rng: Generator, limits: Floats | tuple[float, float], shape: tuple[int, ...]) -> Floats:
    """Half uniform and half log-uniform, with one in twenty at each limit."""
    low, high = limits
    u = np.clip(rng.uniform(-0.055, 1.055, shape), 0, 1)
    return np.asarray(
        np.clip(np.where(rng.random(shape) < 0.5, low + (high - low) * u, low * (high / low) ** u), low, high)
    )


def _heavy(rng: Generator, ranges: Ranges, shape: tuple[int, ...]) -> Floats:
    """Above the range, and mostly within its first decade."""
    return np.asarray(ranges.light[1] * 10 ** (_HEAVY_DECADES * rng.random(shape) ** 2))


DESIGNS: dict[str, Prior] = {SHARED_DESIGN: pairs, "extremes": extremes, "thresholds": thresholds}
