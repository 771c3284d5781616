"""A posterior at one query, where each NumPy call costs more than its arithmetic."""

from functools import cached_property
from math import log, nan
from typing import TYPE_CHECKING

import numpy as np

from ..support.arrays import Floats, Ints

if TYPE_CHECKING:
    from .posterior import Posterior


class SingleQuery:
    def __init__(self, posterior: "Posterior") -> None:
        self._posterior, self._nodes = posterior, posterior.nodes[0]
        self._scaling = np.hstack([posterior.origin, posterior.factor]).tolist()
        self._minus = -np.ones(len(self._nodes))
        self._prior_variance, self._precisions = (
            float(posterior.prior_variance),
            posterior.total_precision.ravel().tolist(),
        )

    def mean(self, x: list[float]) -> Floats:
        """Of the communication expert."""
        mean: Floats = self._kernel(x).dot(self._posterior.weights)
        mean += self._posterior.prior_mean
        return mean

    def predict(self, x: list[float]) -> tuple[Floats, float]:
        nodes, matrices, whitened = self._experts
        v = (matrices @ self._kernel(x).take(nodes))[..., 0]
        explained, totals = (v * v).dot(whitened).tolist(), v[:, 0].tolist()
        left, gap = self._prior_variance - explained[0], 1 - totals[0]
        variance_c = left + gap * gap / self._precisions[0]
        precision, shares = 1 / variance_c, [0.0]
        for expert in range(1, len(totals)):
            own_gap = gap - totals[expert]
            variance = left - explained[expert] + own_gap * own_gap / self._precisions[expert]
            ratio = variance_c / variance
            beta = 1.0 if expert == 1 else 0.5 * log(ratio) if ratio > 0 else nan
            shares.append(beta / variance)
            precision += (ratio - 1) * beta / variance_c
        shares[0], prior_mean = precision, self._posterior.prior_mean
        mean: Floats = np.array([share / precision for share in shares]).dot(v)[1 : 1 + len(prior_mean)]
        mean += prior_mean
        return mean, 1 / precision

    def _kernel(self, x: list[float]) -> Floats:
        """A row of `kernel.matern`."""
        scaled = np.array([(own - origin) * factor for own, (origin, factor) in zip(x, self._scaling, strict=True)])
        r = scaled.repeat(self._nodes.shape[1]).reshape(self._nodes.shape)  # quicker than broadcasting
        r -= self._nodes
        np.abs(r, r)
        k: Floats = np.exp(self._minus.dot(r))
        r += 1.0
        k *= np.multiply.reduce(r)
        return k

    @cached_property
    def _experts(self) -> tuple[Ints, Floats, Floats]:
        """Each expert's nodes; the matrix from their kernel to its Cramer-Rao sum, means and v; and where v is."""
        posterior = self._posterior
        (experts, width, _), common = posterior.own.shape, len(posterior.first)
        sums = 1 + len(posterior.prior_mean)
        matrices = np.zeros((1 + experts, common + width, sums + max(common, width)))
        matrices[0, :common, : sums + common] = _sums_first(posterior.first, sums)
        matrices[1:, :, : sums + width] = _sums_first(np.hstack([posterior.shared, posterior.own]), sums)
        nodes = np.tile(np.arange(common + width), (1 + experts, 1))
        nodes[1:, common:] += width * np.arange(experts)[:, None]
        return (
            nodes[..., None],
            matrices.transpose(0, 2, 1).copy(),
            np.where(np.arange(matrices.shape[2]) < sums, 0.0, 1.0),
        )


def _sums_first(matrix: Floats, sums: int) -> Floats:
    return np.concatenate([matrix[..., -1:], matrix[..., -sums:-1], matrix[..., :-sums]], axis=-1)
