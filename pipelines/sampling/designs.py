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
from xsec_predict.physics.particles import THIRD_SQUARKS, TOP, flavour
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

    gluino = table[:, COLUMN[GLUINO_MASS]]
    mean = table[:, COLUMN["mean"]]
    gluino[:] = np.where(
        mean < ranges.light[1], _near(rng, mean + rng.choice([0, M_TOP], count), ranges.light[0]), gluino
    )
    for pid in THIRD_SQUARKS:
        column = table[:, COLUMN[mass_name(pid)]]
        threshold = _near(rng, gluino + M_TOP * (flavour(pid) == TOP), ranges.third[0])
        column[:] = np.where(rng.random(count) < 0.6, threshold, column)
    return table


def degenerate(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """Spectra with one light squark mass, which teach `born` features all that they learn at the least cost.

    The top of the light range is the heaviest pair. Three in ten have the gluino near the squarks or that mass + m_top,
    and each stop and sbottom is near its threshold in three in ten.
    """
    low, top = ranges.light
    pair = _spread(rng, (2 * low, top), (count,))
    lighter = low * (pair / (2 * low)) ** np.clip(rng.uniform(-0.08, 1, count), 0, 1)
    free = np.where(rng.random(count) < 0.2, _heavy(rng, ranges, (count,)), _spread(rng, ranges.light, (count,)))
    case = rng.integers(10, size=count)
    first = np.where(case < 3, lighter, pair / 2)
    near = _near(rng, first + rng.choice([-M_TOP, 0, 0, M_TOP], count), low)
    second = np.select([case < 3, case < 7], [pair - lighter, free], near)
    gluino, squark = np.where(rng.random(count) < 0.5, [first, second], [second, first])
    beyond = np.where(
        rng.random((2, count)) < 0.5, _heavy(rng, ranges, (2, count)), rng.uniform(top / 3, top, (2, count))
    )
    gluino, squark = np.where(rng.random(count) < 0.15, beyond, [gluino, squark])  # these serve stops and sbottoms
    masses = {GLUINO_MASS: gluino, **dict.fromkeys(LIGHT_MASSES, squark)}
    for pid in THIRD_SQUARKS:
        own = np.where(rng.random(count) < 0.15, _heavy(rng, ranges, (count,)), _spread(rng, ranges.third, (count,)))
        threshold = _near(rng, gluino + M_TOP * (flavour(pid) == TOP) * (rng.random(count) < 0.8), ranges.third[0])
        masses[mass_name(pid)] = np.where((rng.random(count) < 0.3) & (threshold < ranges.third[1]), threshold, own)
    return as_table(masses | dict(zip(MIXINGS, np.cos(rng.uniform(0, np.pi, (len(MIXINGS), count))), strict=True)))


def unequal(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """Every mass by itself, half uniform and half log-uniform, and one in seven heavy: a test of the whole range."""
    masses = _spread(rng, ranges.limits, (count, len(MASSES)))
    masses = np.where(rng.random(masses.shape) < 1 / 7, _heavy(rng, ranges, masses.shape), masses)
    # Without these, `mean` would always lie in the middle of the range, or above it.
    light, low = masses[:, LIGHT_COLUMNS], ranges.light[0]
    ceiling = _spread(rng, ranges.light, (count, 1))
    squeezed = low + (np.minimum(light, ranges.light[1]) - low) * (ceiling - low) / (ranges.light[1] - low)
    masses[:, LIGHT_COLUMNS] = np.where(rng.random((count, 1)) < 0.7, squeezed, light)
    cosines = np.cos(rng.uniform(0, np.pi, (len(MIXINGS), count)))
    return as_table(dict(zip((*MASSES, *MIXINGS), [*masses.T, *cosines], strict=True)))


def _near(rng: Generator, mass: Floats, low: float) -> Floats:
    """From 2 to 500 GeV away, on either side."""
    return np.asarray(np.maximum(mass + rng.choice([-1, 1], len(mass)) * 10 ** rng.uniform(0.3, 2.7, len(mass)), low))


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


DESIGNS: dict[str, Prior] = {
    SHARED_DESIGN: pairs,
    "extremes": extremes,
    "thresholds": thresholds,
    "degenerate": degenerate,
    "unequal": unequal,
}
