"""Fast prediction from a committee: one factorisation for all targets, and matrix products for all queries.

An extended expert's Cholesky factor L starts with the communication expert's, and so does v = L^-1 k. Each further
expert therefore needs only its own rows of L^-1. They change the variance by -|v|^2 and the mean by v . L^-1 y, and
the second is folded into the matrices as extra columns, as is the sum 1 . Sigma^-1 k of the Cramer-Rao term.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .committee import Committee
from .kernel import matern

_BLOCK_ENTRIES = 1 << 16
"""Distances that are held at once. They stay in the level 2 cache."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """A factorised committee. Arrays are padded with zeros so that the extended experts have one size."""

    origin: Floats
    factor: Floats
    nodes: Floats
    """The scaled inputs, with shape (features, points)."""
    prior_mean: Floats
    prior_variance: Floats
    first: Floats
    """Takes the communication expert's k to its v, its mean of each target and its Cramer-Rao sum."""
    shared: Floats
    own: Floats
    """Take the communication expert's k, and each other expert's own, to what that expert adds to those three."""
    total_precision: Floats
    """1 . Sigma^-1 1 of each expert."""
    weights: Floats
    """Sigma^-1 y of the communication expert."""

    @classmethod
    def of(cls, committee: Committee) -> "Posterior":
        origin, factor = committee.scaling
        members, common = committee.members(), int(committee.sizes[0])
        width, columns = int(max(committee.sizes[1:], default=0)), committee.targets.shape[1] + 1
        values = np.column_stack([committee.targets - committee.prior_mean, np.ones(len(committee.inputs))])

        top = _inverse_cholesky(committee.covariance(members[0]))
        first = np.hstack([top.T, top.T @ (top @ values[:common])])
        precisions = [first[:, -1].sum()]
        rows = np.zeros(common + width * (len(members) - 1), np.intp)
        rows[:common] = members[0]
        added = np.zeros((len(members) - 1, common + width, width + columns))
        for index, extended in enumerate(members[1:]):
            size = len(extended) - common
            covariance = committee.covariance(extended)
            coupling = top @ covariance[:common, common:]
            corner = _inverse_cholesky(covariance[common:, common:] - coupling.T @ coupling)
            bottom = np.hstack([-corner @ coupling.T @ top, corner])
            whitened = bottom @ values[extended]
            added[index, : len(extended), :size] = bottom.T
            added[index, : len(extended), width:] = bottom.T @ whitened
            precisions.append(precisions[0] + whitened[:, -1] @ whitened[:, -1])
            rows[common + index * width :][:size] = extended[common:]
        return cls(
            origin[:, None],
            factor[:, None],
            np.ascontiguousarray(((committee.inputs[rows] - origin) * factor).T),
            committee.prior_mean,
            np.array(1 + committee.noise),
            first,
            added[:, :common].copy(),
            added[:, common:].copy(),
            np.array(precisions)[:, None],
            first[:, common:-1].copy(),
        )

    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        """The mean with shape (queries, targets), and the variance over sigma_f^2, for `x` (features, queries)."""
        k = self._kernel(x)
        experts, width, _ = self.own.shape
        common, count = len(self.first), len(k)
        first = k[:, :common] @ self.first
        others = k[:, :common] @ self.shared
        others += k[:, common:].reshape(count, experts, width).transpose(1, 0, 2) @ self.own

        variance_c = self.prior_variance - np.einsum("qn,qn->q", first[:, :common], first[:, :common])
        variances = variance_c - np.einsum("eqn,eqn->eq", others[..., :width], others[..., :width])
        unexplained = 1 - first[:, -1]
        variance_c += unexplained**2 / self.total_precision[0]
        variances += (unexplained - others[..., -1]) ** 2 / self.total_precision[1:]

        betas = 0.5 * np.log(variance_c / variances)
        betas[:1] = 1
        shares = betas / variances
        variance = 1 / (shares.sum(axis=0) + (1 - betas.sum(axis=0)) / variance_c)
        shift = np.einsum("eq,eqt->qt", shares * variance, others[..., width:-1])
        return self.prior_mean + first[:, common:-1] + shift, variance

    def mean(self, x: Floats) -> Floats:
        """The mean alone. A single expert needs no variance for it."""
        return self.predict(x)[0] if len(self.own) else self.prior_mean + self._kernel(x) @ self.weights

    def _kernel(self, x: Floats) -> Floats:
        scaled = (x - self.origin) * self.factor
        step = max(1, _BLOCK_ENTRIES // self.nodes.size)
        if x.shape[1] <= step:
            return matern(scaled, self.nodes)
        return np.concatenate([matern(scaled[:, i : i + step], self.nodes) for i in range(0, x.shape[1], step)])


def _inverse_cholesky(matrix: Floats) -> Floats:
    return np.tril(np.linalg.inv(np.linalg.cholesky(matrix)))
