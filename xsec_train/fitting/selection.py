"""Choosing, from many candidates, the training points that teach a GP most."""

import numpy as np

from xsec_predict.gp.committee import Committee
from xsec_predict.gp.kernel import matern
from xsec_predict.support.arrays import Floats, Ints

_SPACE_FILLING = 0.85
"""The share of the points that are chosen by the variance alone."""
_WEIGHTED_FILLING = 0.6
"""The same where some candidates matter more than others."""


def greedy(pilot: Committee, inputs: Floats, targets: Floats, count: int, importance: Floats | None = None) -> Ints:
    """Add one point at a time to an exact GP with the hyperparameters of `pilot`, by a pivoted Cholesky factorisation.

    The first points are where the variance is largest. The others are where a point would move the mean furthest.
    Both are weighted by the candidates' `importance`.
    """
    origin, factor = pilot.scaling
    scaled = np.ascontiguousarray(((inputs - origin) * factor).T)
    noise = max(pilot.noise + pilot.added_noise, count * 1e-10)
    residuals, variance = np.ascontiguousarray((targets - targets.mean(axis=0)).T), np.ones(len(inputs))
    columns, chosen = np.zeros((count, len(inputs))), np.zeros(count, np.intp)
    filling, weight = (_SPACE_FILLING, 1.0) if importance is None else (_WEIGHTED_FILLING, importance)
    for step in range(count):
        if step < filling * count:
            score = variance * weight
        else:
            score = variance / (variance + noise) * np.einsum("tn,tn->n", residuals, residuals) * weight**2
        score[chosen[:step]] = -np.inf
        chosen[step] = best = score.argmax()
        pivot = np.sqrt(variance[best] + noise)
        columns[step] = (matern(scaled[:, best, None], scaled)[0] - columns[:step, best] @ columns[:step]) / pivot
        residuals -= np.outer(residuals[:, best] / pivot, columns[step])
        variance = np.maximum(variance - columns[step] ** 2, 0)
    return chosen
