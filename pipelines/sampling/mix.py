"""The `sample` stage: a seeded mix of priors.

Each chunk of each prior has a random stream of its own, so more points, or another prior in the mix,
leave the points that a prior has already given as they are.
"""

import re
import warnings
import zlib
from collections.abc import Mapping

import numpy as np

from xsec_predict.physics.parameters import widened
from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import InputError, XsecWarning
from xsec_train.dataset import Points

from ..config import SampleSettings, nearest
from .designs import DESIGNS
from .electroweak import ELECTROWEAK_PRIORS
from .priors import PRIORS, Ranges, grid, grid_nodes

CHUNK_POINTS = 1024
DESIGN_GROUP = 4
"""A design's rows belong together in groups of this size."""

_PRIORS = PRIORS | ELECTROWEAK_PRIORS
_NAME = re.compile(r"(.+)-(\d{1,30})-\d+")


def draw(settings: SampleSettings) -> Points:
    """The points of a mix, prior after prior. A point is named `PRIOR-SEED-NUMBER`."""
    counts, ranges = shares(settings), Ranges(**settings.ranges)
    tables = [_draw(name, count, settings.seed, ranges) for name, count in counts.items()]
    table = np.vstack([widened(one) for one in tables] if set(counts) & set(ELECTROWEAK_PRIORS) else tables)
    names = [f"{name}-{settings.seed}-{number}" for name, count in counts.items() for number in range(1, count + 1)]
    return Points(names, [name for name, count in counts.items() for _ in range(count)], table, settings.seed)


def origin(point: str) -> tuple[str, int | None]:
    """The prior and the seed in the name of a sampled point; ("", None) for any other name."""
    match = _NAME.fullmatch(point)
    return (match[1], int(match[2])) if match and match[1] in _PRIORS | DESIGNS else ("", None)


def shares(settings: SampleSettings) -> dict[str, int]:
    """The number of points from each prior. The grid gives no node twice, and a design gives whole groups."""
    known = _PRIORS | DESIGNS
    for name in settings.mix:
        if name not in known:
            raise InputError(f"unknown prior {name!r}: the nearest is {nearest(name, known)!r}, of {', '.join(known)}")
    weights = {name: weight for name, weight in settings.mix.items() if weight > 0}
    if not weights:
        raise InputError("no prior in the mix has a positive weight")
    ideal, nodes = _apportion(weights, settings.points), len(grid_nodes(Ranges(**settings.ranges)))
    fixed = {name: DESIGN_GROUP * max(1, round(ideal[name] / DESIGN_GROUP)) for name in weights if name in DESIGNS}
    if "grid" in weights:
        fixed["grid"] = min(ideal["grid"], nodes or 1)  # with no node, `grid` says so
    rest = {name: weight for name, weight in weights.items() if name not in fixed}
    counts = fixed | _apportion(rest, max(0, settings.points - sum(fixed.values())))
    if not rest and 0 < nodes < ideal.get("grid", 0):
        warnings.warn(f"the grid has only {nodes} points in these ranges", XsecWarning, stacklevel=2)
    return {name: counts[name] for name in weights if counts[name]}


def _apportion(weights: Mapping[str, float], total: int) -> dict[str, int]:
    """Whole shares that add up to the total."""
    if not weights:
        return {}
    sums = np.cumsum(np.array(list(weights.values())) / max(weights.values()))
    return dict(zip(weights, np.diff(np.rint(total * sums / sums[-1]), prepend=0).astype(int).tolist(), strict=True))


def _draw(name: str, count: int, seed: int, ranges: Ranges) -> Floats:
    def stream(chunk: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(zlib.crc32(name.encode()), chunk)))

    if name == "grid":
        return grid(stream(0), len(grid_nodes(ranges)), ranges)[:count]
    starts = enumerate(range(0, count, CHUNK_POINTS))
    if name in DESIGNS:
        return np.vstack([DESIGNS[name](stream(i), min(CHUNK_POINTS, count - start), ranges) for i, start in starts])
    return np.vstack([_PRIORS[name](stream(i), CHUNK_POINTS, ranges) for i, _ in starts])[:count]
