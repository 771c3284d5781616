"""Priors over spectra: the six of the paper (arXiv:2006.16273, section 3.1), and one with heavy spectators.

In all of them the two mixing cosines are uniform on [-1, 1], and stops and sbottoms are ordered by mass.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from xsec_predict.physics.parameters import (
    COLUMN,
    DECOUPLED,
    GLUINO_MASS,
    LIGHT_COLUMNS,
    MASSES,
    MIXINGS,
    STRONG_PARAMETERS,
    as_table,
    mass_name,
)
from xsec_predict.physics.particles import THIRD_SQUARKS
from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import InputError

HYBRID_KNEE = 150.0
"""The hybrid density is flat below this mass in GeV, and falls as 1/m above it."""
SPREAD = 50.0
"""The standard deviation in GeV of a mass about its common scale."""
GRID_MASSES = np.arange(60.0, 3001.0, 60.0)

_GLUINO = COLUMN[GLUINO_MASS]
_THIRD = [COLUMN[mass_name(pid)] for pid in THIRD_SQUARKS]
_LIGHTER, _HEAVIER = _THIRD[::2], _THIRD[1::2]


@dataclass(frozen=True)
class Ranges:
    """The lowest and the highest mass in GeV. The defaults are the paper's."""

    light: tuple[float, float] = (50.0, 3500.0)
    """The gluino, the light squarks and a common scale."""
    third: tuple[float, float] = (50.0, 3500.0)
    """Stops and sbottoms."""

    def __post_init__(self) -> None:
        for name, (low, high) in (("light", self.light), ("third", self.third)):
            if not 0 < low < high < inf:
                raise InputError(f"the {name} range is {low:g} to {high:g} GeV, but must have 0 < low < high")

    @property
    def limits(self) -> Floats:
        """The low and the high limit of each mass, with shape (2, 13)."""
        return np.array([self.third if column in _THIRD else self.light for column in range(len(MASSES))]).T


Prior: TypeAlias = Callable[[Generator, int, Ranges], Floats]
"""Draws a table of so many points."""


def uniform(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """i) Every mass is uniform."""
    low, high = ranges.limits
    return _spectra(rng, rng.uniform(low, high, (count, len(MASSES))))


def hybrid(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """ii) Every mass has the density min(1, 150 GeV / m), up to a factor."""
    return _spectra(rng, _hybrid(rng, ranges.limits, (count, len(MASSES))))


def common_squarks(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """iii) The gluino and a common scale are uniform, and the twelve squarks are Gaussian about that scale."""
    masses = _about(rng, rng.uniform(*ranges.light, count), ranges)
    masses[:, _GLUINO] = rng.uniform(*ranges.light, count)
    return _spectra(rng, masses)


def common_squarks_hybrid(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """iv) As iii), with a hybrid common scale."""
    masses = _about(rng, _hybrid(rng, np.array(ranges.light), (count,)), ranges)
    masses[:, _GLUINO] = rng.uniform(*ranges.light, count)
    return _spectra(rng, masses)


def all_close(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """v) The gluino and the squarks are Gaussian about one uniform scale."""
    return _spectra(rng, _about(rng, rng.uniform(*ranges.light, count), ranges))


def grid(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """vi) Nodes of the grid in random order. None comes twice before all have come once."""
    nodes = grid_nodes(ranges)
    if not len(nodes):
        raise InputError("no node of the grid prior, which has steps of 60 GeV up to 3000 GeV, lies in the ranges")
    gluino, squark = np.resize(rng.permutation(nodes), (count, 2)).T
    return _spectra(rng, np.where(np.arange(len(MASSES)) == _GLUINO, gluino[:, None], squark[:, None]))


def grid_nodes(ranges: Ranges) -> Floats:
    """The pairs (gluino mass, common squark mass) within the ranges: 2500 for the paper's."""
    light, third = ((low <= GRID_MASSES) & (high >= GRID_MASSES) for low, high in (ranges.light, ranges.third))
    return np.stack(np.meshgrid(GRID_MASSES[light], GRID_MASSES[light & third]), axis=-1).reshape(-1, 2)


def decoupled(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """Spectra from the other six priors, with spectators above the light range. Six cases are equally likely.

    | Made heavy                                            | Left in range |
    |-------------------------------------------------------|---------------|
    | all light squarks                                     | gg, tb        |
    | one to seven light squarks                            | gg, tb        |
    | one to three light squarks, with `mean` kept in range | all           |
    | the gluino                                            | ss, sb, tb    |
    | the heavier stop and sbottom                          | all           |
    | the light squarks, the gluino and those two           | tb            |

    In half of the spectra the heavy particles share one mass, as in simplified models.
    """
    sources = [prior for prior in PAPER_PRIORS.values() if prior is not grid or len(grid_nodes(ranges))]
    drawn = np.array([prior(rng, count, ranges) for prior in sources])
    masses = drawn[rng.integers(len(sources), size=count), np.arange(count), : len(MASSES)]
    top, case = ranges.light[1], rng.integers(6, size=count)

    squarks = np.choose(case, [8, rng.integers(1, 8, count), rng.integers(1, 4, count), 0, 0, 8])
    chosen = np.zeros(masses.shape, dtype=bool)
    chosen[:, LIGHT_COLUMNS] = rng.random((count, 8)).argsort(axis=1) < squarks[:, None]
    chosen[:, _GLUINO] = np.isin(case, (3, 5))
    chosen[:, _HEAVIER] = np.isin(case, (4, 5))[:, None]

    # Log-uniform: for half of the spectra over the first decade, where the spectators still matter.
    ceiling = np.where(rng.random(count) < 0.5, 10 * top, max(DECOUPLED, 10 * top))
    room = 8 * top - np.where(chosen, 0, masses)[:, LIGHT_COLUMNS].sum(axis=1)
    ceiling = np.where(case == 2, room / np.maximum(squarks, 1), ceiling)
    powers = np.where(rng.random((count, 1)) < 0.5, rng.random((count, 1)), rng.random(masses.shape))
    return _spectra(rng, np.where(chosen, top * (ceiling[:, None] / top) ** powers, masses))


PAPER_PRIORS: dict[str, Prior] = {
    prior.__name__: prior for prior in (uniform, hybrid, common_squarks, common_squarks_hybrid, all_close, grid)
}
PRIORS: dict[str, Prior] = {**PAPER_PRIORS, "decoupled": decoupled}


def _hybrid(rng: Generator, limits: Floats, shape: tuple[int, ...]) -> Floats:
    """Inverts the integral of the density, which is x below x = m / knee = 1, and 1 + ln x above."""
    x = limits / HYBRID_KNEE
    low, high = np.where(x < 1, x, 1 + np.log(x))
    u = rng.uniform(low, high, shape)
    return np.asarray(np.clip(HYBRID_KNEE * np.where(u < 1, u, np.exp(u - 1)), limits[0], limits[1]))


def _about(rng: Generator, scale: Floats, ranges: Ranges) -> Floats:
    """Gaussian masses. Truncating gives what redrawing those outside the range would."""
    from scipy.stats import truncnorm  # slow to import

    centre, (low, high) = scale[:, None], ranges.limits
    pulls = truncnorm.ppf(rng.random((len(scale), len(MASSES))), (low - centre) / SPREAD, (high - centre) / SPREAD)
    return np.asarray(np.clip(centre + SPREAD * pulls, low, high))


def _spectra(rng: Generator, masses: Floats) -> Floats:
    masses[:, _LIGHTER], masses[:, _HEAVIER] = np.sort([masses[:, _LIGHTER], masses[:, _HEAVIER]], axis=0)
    columns = np.hstack([masses, rng.uniform(-1, 1, (len(masses), len(MIXINGS)))])
    return as_table(dict(zip(STRONG_PARAMETERS, columns.T, strict=False)))
