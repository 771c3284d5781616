"""A posterior as one compiled pass: the kernel, the products with the triangular factors, and the GRBCM weights.

The matrices are cut into panels of `LANES` columns, and a panel keeps only the rows that its triangle reaches.
`plain.py` has the equations that this rearranges.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..support.arrays import Floats, Ints
from ..support.lanes import LANES, add_product, compiled, larger, load, product, spread, store, summed, total
from .kernel import REACH

if TYPE_CHECKING:
    from .posterior import Posterior

_TILE, _BLOCK = 4, 8
"""So many queries share each load from a panel, and so many share its stay in the level 1 cache."""


class _Panels(NamedTuple):
    entries: Floats
    spans: Ints
    """For each panel: where its entries begin; its rows from node 0; and the first and the number of its other rows."""

    @classmethod
    def of(cls, matrices: list[tuple[Floats, Floats, int]]) -> "_Panels":
        """Each matrix has rows for the first nodes, and rows for the nodes from some other on."""
        entries, spans, size = [], [], 0
        for top, bottom, first in matrices:
            top, bottom = _padded(top), _padded(bottom)
            for column in range(0, top.shape[1], LANES):
                upper, lower = (_trimmed(rows[:, column : column + LANES]) for rows in (top, bottom))
                entries += [upper, lower]
                spans.append((size, len(upper), first, len(lower)))
                size += upper.size + lower.size
        return cls(np.concatenate(entries), np.array(spans))


class CompiledPosterior:
    """It has the methods of `Posterior`. Other compiled code passes `for_predict` and `for_mean` to its loops."""

    def __init__(self, posterior: "Posterior", factors: Floats) -> None:
        (common, columns), (experts, width, _) = posterior.first.shape, posterior.own.shape
        kernel = np.hstack([posterior.origin, posterior.factor]), _padded(factors)
        self._prior_mean, sums = posterior.prior_mean, columns - common
        others = [(posterior.shared[e], posterior.own[e], common + e * width) for e in range(experts)]
        panels = _Panels.of([(posterior.first, posterior.first[:0], 0), *others])
        means = _Panels.of([(posterior.weights, posterior.weights[:0], 0)])
        starts = np.cumsum([0, _whole(columns), *[_whole(width + sums)] * experts])[:-1]
        places = np.column_stack([starts, starts + np.array([common, *[width] * experts])])
        priors = float(posterior.prior_variance), posterior.total_precision.ravel()
        self.for_predict = *kernel, *panels, self._prior_mean, places, *priors
        self.for_mean = *kernel, *means, self._prior_mean

    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        out = np.zeros((x.shape[1], len(self._prior_mean))), np.empty(x.shape[1])
        fill_predictions(np.ascontiguousarray(x, np.float64), *self.for_predict, *out)
        return out

    def mean(self, x: Floats) -> Floats:
        mean = np.empty((x.shape[1], len(self._prior_mean)))
        fill_means(np.ascontiguousarray(x, np.float64), *self.for_mean, mean)
        return mean


def _whole(count: int) -> int:
    return -(-count // LANES) * LANES


def _padded(array: Floats) -> Floats:
    padded = np.zeros((*array.shape[:-1], _whole(array.shape[-1])))
    padded[..., : array.shape[-1]] = array
    return padded


def _trimmed(rows: Floats) -> Floats:
    return rows[: np.flatnonzero(rows.any(axis=1)).max(initial=-1) + 1]


@compiled
def _products(
    x: Floats,
    start: int,
    count: int,
    scaling: Floats,
    nodes: Floats,
    entries: Floats,
    spans: Ints,
    k: Floats,
    v: Floats,
) -> None:
    """Fill `k` as `kernel.matern_of_factors` does for some queries, and `v` with its products with the panels."""
    size = k.shape[1]
    for query in range(count):
        for feature in range(len(x)):
            here = (x[feature, start + query] - scaling[feature, 0]) * scaling[feature, 1]
            here = REACH if here > REACH else -REACH if here < -REACH else here
            decay = np.exp(-here)
            a, b, c, d = spread((1 + here) * decay), spread(decay), spread((1 - here) / decay), spread(1 / decay)
            for node in range(0, size, LANES):
                at, to = 4 * feature * size + node, query * size + node
                above = add_product(product(a, load(nodes, at)), b, load(nodes, at + size))
                below = add_product(product(c, load(nodes, at + 2 * size)), d, load(nodes, at + 3 * size))
                factor = larger(above, below)
                store(k, to, product(factor, load(k, to)) if feature else factor)
    if count == 1:
        _multiply_one(entries, spans, k, v)
    else:
        _multiply(entries, spans, count, k, v)


@compiled
def _multiply(entries: Floats, spans: Ints, count: int, k: Floats, v: Floats) -> None:
    columns = v.shape[1]
    for panel in range(len(spans)):
        for query in range(0, count, _TILE):
            at, first, rows = spans[panel, 0], 0, spans[panel, 1]
            s0 = s1 = s2 = s3 = spread(0.0)
            for _ in range(2):
                for row in range(first, first + rows):
                    entry, own = load(entries, at), np.uintp(row)
                    s0 = add_product(s0, entry, spread(k[query, own]))
                    s1 = add_product(s1, entry, spread(k[query + 1, own]))
                    s2 = add_product(s2, entry, spread(k[query + 2, own]))
                    s3 = add_product(s3, entry, spread(k[query + 3, own]))
                    at += LANES
                first, rows = spans[panel, 2], spans[panel, 3]
            to = query * columns + panel * LANES
            store(v, to, s0)
            store(v, to + columns, s1)
            store(v, to + 2 * columns, s2)
            store(v, to + 3 * columns, s3)


@compiled
def _multiply_one(entries: Floats, spans: Ints, k: Floats, v: Floats) -> None:
    """Two sums, so that neither waits for the other."""
    for panel in range(len(spans)):
        at, first, rows = spans[panel, 0], 0, spans[panel, 1]
        even = odd = spread(0.0)
        for _ in range(2):
            for row in range(first, first + rows):
                even, odd = odd, add_product(even, load(entries, at), spread(k[0, np.uintp(row)]))
                at += LANES
            first, rows = spans[panel, 2], spans[panel, 3]
        store(v, panel * LANES, summed(even, odd))


@compiled
def fill_means(
    x: Floats, scaling: Floats, nodes: Floats, entries: Floats, spans: Ints, prior_mean: Floats, mean: Floats
) -> None:
    k, v = _buffers(len(mean), nodes, spans)
    for start in range(0, len(mean), _BLOCK):
        count = min(_BLOCK, len(mean) - start)
        _products(x, start, count, scaling, nodes, entries, spans, k, v)
        for query in range(count):
            for target in range(len(prior_mean)):
                mean[start + query, target] = prior_mean[target] + v[query, target]


@compiled
def fill_predictions(
    x: Floats,
    scaling: Floats,
    nodes: Floats,
    entries: Floats,
    spans: Ints,
    prior_mean: Floats,
    experts: Ints,
    prior_variance: float,
    precisions: Floats,
    mean: Floats,
    variances: Floats,
) -> None:
    """`experts` has the columns at which each one's whitened kernel begins, and at which its sums do."""
    targets = len(prior_mean)
    k, v = _buffers(len(mean), nodes, spans)
    for start in range(0, len(mean), _BLOCK):
        count = min(_BLOCK, len(mean) - start)
        _products(x, start, count, scaling, nodes, entries, spans, k, v)
        for query in range(count):
            own, out, common = v[query], mean[start + query], experts[0, 1]
            left, gap = prior_variance - _squares(own, experts[0, 0], common), 1 - own[common + targets]
            variance_c = left + gap * gap / precisions[0]
            precision = 1 / variance_c
            for expert in range(1, len(experts)):
                sums = experts[expert, 1]
                own_gap = gap - own[sums + targets]
                variance = left - _squares(own, experts[expert, 0], sums) + own_gap * own_gap / precisions[expert]
                beta = 1.0 if expert == 1 else 0.5 * np.log(variance_c / variance)
                share = beta / variance
                precision += share - beta / variance_c
                for target in range(targets):
                    out[target] += share * own[sums + target]
            variances[start + query] = 1 / precision
            for target in range(targets):
                out[target] = prior_mean[target] + own[common + target] + out[target] / precision


@compiled
def _buffers(queries: int, nodes: Floats, spans: Ints) -> tuple[Floats, Floats]:
    rows = 1 if queries == 1 else _BLOCK
    return np.zeros((rows, nodes.shape[3])), np.empty((rows, len(spans) * LANES))


@compiled
def _squares(values: Floats, start: int, stop: int) -> float:
    sums = spread(0.0)
    while start + LANES <= stop:
        sums = add_product(sums, load(values, start), load(values, start))
        start += LANES
    result: float = total(sums)
    for index in range(start, stop):
        result += values[index] * values[index]
    return result
