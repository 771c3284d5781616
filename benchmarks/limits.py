"""The least time that a point of a batch could take on this machine, from counts of its work and measured rates."""

from functools import partial
from typing import NamedTuple

import numpy as np
from measure import best_of

from xsec_predict import Predictor
from xsec_predict.formulas.tracing import Operation, Tape
from xsec_predict.models.model import SHIFTS
from xsec_predict.models.strong import pairs
from xsec_predict.models.strong.luminosities import MOMENTS, NODES

_LIKE_EXP = {Operation.exp, Operation.log, Operation.log1p, Operation.tanh, Operation.arcsinh, Operation.arctan2}
_KERNEL_PRODUCTS = 5
"""For each entry and feature, in `matern_of_factors`."""


class Work(NamedTuple):
    exps: float
    """Calls of `exp` and its kin."""
    products: float
    """Multiplications with an addition. A triangular factor counts as half a matrix."""
    memory: float
    """Bytes that the points of a block do not share: rows of the luminosity tables, and the results."""


def rates() -> Work:
    """The seconds that one of each takes. The bytes are read from an array that fits the last level of the cache."""
    x, square, table = -np.random.default_rng(0).random(10_000), np.ones((500, 500)), np.ones((2000, 500))
    return Work(
        best_of(partial(np.exp, x), 200) / x.size,
        best_of(partial(np.matmul, square, square), 30) / len(square) ** 3,
        best_of(partial(np.matmul, table, square[0]), 100) / table.nbytes,
    )


def work_of(predictor: Predictor) -> Work:
    """That of one point, for all strong results with their errors."""
    schedule, _ = predictor._schedule(predictor.processes)
    evaluator, results = schedule._parts[0].evaluator, len(predictor.processes)
    leading, ks = evaluator._leading, evaluator._ks
    total = np.array([results * (2 + len(SHIFTS)), 0, sum(array.nbytes for array in schedule.outputs(1, True))], float)
    entries = (pairs.POWERS.stop - pairs.POWERS.start) * NODES + len(pairs.CORNERS) * MOMENTS * len(ks.changes)
    for own in leading.pairs:
        total += own.arguments.shape[1] * _of_tape(leading.formula(own).tape)
        total += len(own.subprocesses) * np.array([0, entries + NODES * MOMENTS, 8 * entries])
    for step in ks.plan(True):
        query = _of_tape(step.formula.tape)
        for factor in step.factors:
            gp = factor.regressor
            matrices = (gp.weights,) if factor.signal2 is None else (gp.first, gp.shared, gp.own)
            products = sum(map(np.count_nonzero, matrices)) + factor.trend.size + _KERNEL_PRODUCTS * gp.nodes[0].size
            query += [len(gp.origin) + len(gp.own), products, 0]
        total += step.arguments.shape[1] * query
    return Work(*total)


def _of_tape(tape: Tape) -> np.ndarray:
    exps = sum(operation in _LIKE_EXP for operation, _ in tape.steps)
    return np.array([exps, len(tape.steps) - exps, 0], float)
