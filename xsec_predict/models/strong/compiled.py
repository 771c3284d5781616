"""`BornTimesK` in compiled loops."""

from functools import cached_property
from typing import Any

import numpy as np

from ...formulas.compiled import as_program, run_one
from ...gp.accelerator import Kernel
from ...gp.compiled import fill_means, fill_predictions
from ...gp.posterior import Posterior
from ...support.arrays import Floats, Ints
from ...support.lanes import LANES, add_product, compiled, load, spread, store
from ..evaluation import Estimate
from ..model import SHIFTS
from . import pairs
from .factors import KFactors
from .leading import CANCELLATION_ERROR, SPARE_ENTRIES, LeadingOrder
from .luminosities import MOMENTS, NODES
from .pairs import CELL, CORNER, CORNERS, ENVELOPE

_SHIFTS, _WEIGHTS, _POWERS, _TERMS = len(SHIFTS), pairs.CORNER_WEIGHTS.start, pairs.POWERS.start, pairs.POWERS.stop
_SIGMA, _VARIANCE, _PDF, _LO, _SIZES = range(5)
"""The numbers that are kept of each result."""
_NO_TABLE = np.empty((0, 0, 0, 0))

assert LANES <= SPARE_ENTRIES


class CompiledResults:
    def __init__(self, leading: LeadingOrder, ks: KFactors, count: int) -> None:
        self._leading, self._ks, self._count = leading, ks, count
        self._pairs = [(own, leading.formula(own)) for own in leading.pairs]
        self._moments = np.ascontiguousarray(leading.moments)

    def __call__(self, given: Floats, errors: bool) -> Estimate:
        if self._count == given.shape[1] == 1 and self._for_one:
            found, changes = _one_result(given, *self._for_one)
            shifts, directions = changes[..., :_SHIFTS], changes[..., _SHIFTS : len(self._ks.changes)]
            return Estimate(found[_SIGMA], found[_VARIANCE], shifts, found[_PDF], directions)
        shape, count = (given.shape[1], self._count), len(self._ks.changes) * errors
        found, changes = np.zeros((5, *shape)), np.zeros((*shape, -(-count // LANES) * LANES))
        central, varied = self._leading.table("central"), self._leading.table("varied") if errors else _NO_TABLE
        for own, formula in self._pairs:
            terms = formula(given.take(own.arguments, axis=0).reshape(len(own.arguments), -1), True)
            _fold(terms, own.subprocesses, own.factors, central, varied, self._moments, found, changes)
        known = []
        for one, mean, variance in self._ks(given, errors, Kernel.NUMBA):
            if one.signal2 is None or variance is None:
                _vary(mean, one.functions, one.queries, one.which, count, found, changes)
                known.append(one.functions)
            else:
                _times_k(mean, one.functions, one.queries, one.which, variance, one.signal2, found)
        if not errors:
            return Estimate(found[_SIGMA])
        if sum(map(len, known)) < self._count:  # some model has no committee for the variants
            changes[:, [place for place in range(self._count) if not any(place in own for own in known)]] = np.nan
        return Estimate(
            found[_SIGMA], found[_VARIANCE], changes[..., :_SHIFTS], found[_PDF], changes[..., _SHIFTS:count]
        )

    @cached_property
    def _for_one(self) -> tuple[Any, ...]:
        """The arguments of `_one_result`; none for a model that it cannot serve."""
        ((own, born),), (step, *others) = self._pairs, self._ks.plan(True)
        if others or len(step.factors) != 2 or not (born.tape and step.formula.tape):
            return ()
        k, variants = step.factors
        assert isinstance(k.regressor, Posterior)
        assert isinstance(variants.regressor, Posterior)
        if len(variants.regressor.own) or not (k.regressor.compiled and variants.regressor.compiled):
            return ()
        tables = self._leading.table("central"), self._leading.table("varied"), self._moments
        return (
            (own.arguments.ravel(), as_program(born.tape), (own.subprocesses, own.factors, *tables)),
            (step.arguments.ravel(), as_program(step.formula.tape)),
            (k.regressor.compiled.for_predict, np.ascontiguousarray(k.trend), k.signal2),
            (variants.regressor.compiled.for_mean, np.ascontiguousarray(variants.trend)),
        )


@compiled
def _one_result(given: Floats, of_lo: Any, of_features: Any, of_k: Any, of_variants: Any) -> tuple[Floats, Floats]:
    """The steps of `CompiledResults` for one process at one point, where Python's calls would take the most time."""
    (rows, born, tables), (k_rows, encoder) = of_lo, of_features
    (for_predict, trend, signal2), (for_mean, trends) = of_k, of_variants
    count, first = trends.shape[1], np.zeros(1, np.intp)
    found, changes = np.zeros((5, 1, 1)), np.zeros((1, 1, -(-count // LANES) * LANES))
    _fold(run_one(_chosen(given, rows), *born), *tables, found, changes)  # type: ignore[call-arg]
    encoded = run_one(_chosen(given, k_rows), *encoder)
    features = encoded[: len(encoded) - len(trend)]
    mean, variance, means = np.zeros((1, 1)), np.zeros(1), np.zeros((1, count))
    fill_predictions(features, *for_predict, mean, variance)  # type: ignore[call-arg]
    fill_means(features, *for_mean, means)  # type: ignore[call-arg]
    for row in range(len(trend)):
        basis = encoded[len(features) + row, 0]
        mean[0, 0] += basis * trend[row, 0]
        for target in range(count):
            means[0, target] += basis * trends[row, target]
    _times_k(mean, first, first, first, variance, signal2, found)
    _vary(means, first, first, first, count, found, changes)
    return found, changes


@compiled
def _chosen(given: Floats, rows: Ints) -> Floats:
    column = np.zeros((len(rows), 1))
    for place, row in enumerate(rows):
        column[place, 0] = given[row, 0]
    return column


@compiled
def _fold(
    terms: Floats,
    subprocesses: Ints,
    factors: Floats,
    central: Floats,
    varied: Floats,
    basis: Floats,
    found: Floats,
    changes: Floats,
) -> None:
    """Add one topology's subprocesses to LO, to the sizes of its parts and to its changes."""
    points, functions, width = changes.shape
    weights, moments, count = np.empty(NODES + LANES), np.empty(MOMENTS), varied.shape[3]
    for index in range(len(subprocesses)):
        function, pair = subprocesses[index, 0], subprocesses[index, 1]
        first, channel = _TERMS + NODES * subprocesses[index, 2], subprocesses[index, 3]
        for point in range(points):
            column = pair * points + point
            cell = channel * central.shape[1] + _within(terms[CELL, column], central.shape[1] - 1)
            for node in range(0, NODES, LANES):
                total = spread(0.0)
                for power in range(_TERMS - _POWERS):
                    row = load(central, (cell * (_TERMS - _POWERS) + power) * NODES + node)
                    total = add_product(total, row, spread(terms[_POWERS + power, column]))
                store(weights, node, total)
            factor, size = factors[index] * terms[ENVELOPE, column], 0.0
            for node in range(NODES):
                weights[node] *= terms[first + node, column] * factor
                size += abs(weights[node])
            for moment in range(MOMENTS):
                summed = 0.0
                for node in range(NODES):
                    summed += weights[node] * basis[node, moment]
                moments[moment] = summed
            found[_LO, point, function] += moments[0]
            found[_SIZES, point, function] += size
            if not width:
                continue
            corner = channel * varied.shape[1] + _within(terms[CORNER, column], varied.shape[1] - 1 - CORNERS[-1])
            for lane in range(0, width, LANES):
                to = (point * functions + function) * width + lane
                total = load(changes, to)
                for side in range(len(CORNERS)):
                    part = spread(0.0)
                    for moment in range(MOMENTS):
                        row = load(varied, ((corner + CORNERS[side]) * MOMENTS + moment) * count + lane)
                        part = add_product(part, row, spread(moments[moment]))
                    total = add_product(total, part, spread(terms[_WEIGHTS + side, column]))
                store(changes, to, total)


@compiled
def _within(place: float, last: int) -> int:
    """A place outside the table, or NaN, is any place."""
    return int(place) if 0 <= place <= last else 0


@compiled
def _times_k(
    mean: Floats, functions: Ints, queries: Ints, which: Ints, variance: Floats, signal2: Floats, found: Floats
) -> None:
    points = found.shape[1]
    for point in range(points):
        for index, function in enumerate(functions):
            row, lo = queries[index] * points + point, found[_LO, point, function]
            cancelled = CANCELLATION_ERROR * (found[_SIZES, point, function] / lo - 1)
            found[_SIGMA, point, function] = lo * np.exp(mean[row, which[index]])
            found[_VARIANCE, point, function] = signal2[index] * variance[row] + cancelled * cancelled
            found[_PDF, point, function] = np.nan


@compiled
def _vary(
    mean: Floats, functions: Ints, queries: Ints, which: Ints, count: int, found: Floats, changes: Floats
) -> None:
    """From the changes of LO in fb to those of the cross-section, as fractions."""
    points = found.shape[1]
    for point in range(points):
        for index, function in enumerate(functions):
            of_k, own = mean[queries[index] * points + point, which[index] * count :], changes[point, function]
            unit, squares = 1 / found[_LO, point, function], 0.0
            for place in range(_SHIFTS):
                own[place] = (1 + own[place] * unit) * np.exp(of_k[place]) - 1
            for place in range(_SHIFTS, count):
                own[place] = own[place] * unit + of_k[place]
                squares += own[place] * own[place]
            found[_PDF, point, function] = np.sqrt(squares) if count > _SHIFTS else np.nan
