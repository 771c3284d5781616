"""Fast prediction from a committee: one factorisation for all targets, and matrix products for all queries.

An extended expert's Cholesky factor L starts with the communication expert's, and so does v = L^-1 k. Each further
expert therefore needs only its own rows of L^-1. They change the variance by -|v|^2 and the mean by v . L^-1 y, and
the second is folded into the matrices as extra columns, as is the sum 1 . Sigma^-1 k of the Cramer-Rao term.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats
from .accelerator import Kernel, numpy_kernel
from .committee import Committee

_BLOCK_QUERIES = 192


@dataclass(frozen=True, eq=False)
class Posterior:
    """A factorised committee. Arrays are padded with zeros so that the extended experts have one size."""

    origin: Floats
    factor: Floats
    nodes: Floats
    """The scaled inputs z, exp(z) and exp(-z), with shape (3, features, points)."""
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
        nodes = ((committee.inputs[rows] - origin) * factor).T
        bounded = np.minimum(nodes, 700)  # a model's length scales keep it far below
        return cls(
            origin[:, None],
            factor[:, None],
            np.ascontiguousarray([nodes, np.exp(bounded), np.exp(-bounded)]),
            committee.prior_mean,
            np.array(1 + committee.noise),
            first,
            added[:, :common].copy(),
            added[:, common:].copy(),
            np.array(precisions)[:, None],
            first[:, common:-1].copy(),
        )

    def predict(self, x: Floats, kernel: Kernel = numpy_kernel) -> tuple[Floats, Floats]:
        """The mean with shape (queries, targets), and the variance over sigma_f^2, for `x` (features, queries)."""
        experts, width, _ = self.own.shape
        common, count = len(self.first), x.shape[1]
        explained = np.empty((1 + experts, count))
        sums = np.empty((1 + experts, count, self.first.shape[1] - common))
        for rows, k in self._blocks(x, kernel):
            first = k[:, :common] @ self.first
            others = k[:, :common] @ self.shared
            others += k[:, common:].reshape(len(k), experts, width).transpose(1, 0, 2) @ self.own
            np.einsum("qn,qn->q", first[:, :common], first[:, :common], out=explained[0, rows])
            np.einsum("eqn,eqn->eq", others[..., :width], others[..., :width], out=explained[1:, rows])
            sums[0, rows], sums[1:, rows] = first[:, common:], others[..., width:]

        explained[1:] += explained[0]
        sums[1:, :, -1] += sums[0, :, -1]
        variances = self.prior_variance - explained + (1 - sums[..., -1]) ** 2 / self.total_precision
        betas = 0.5 * np.log(variances[0] / variances)
        betas[1:2] = 1
        betas[0] = 1 - betas.sum(axis=0)
        shares = betas / variances
        variance = 1 / shares.sum(axis=0)
        shares *= variance
        shares[0] = 1  # the other experts' sums hold only what they add to the first's mean
        return self.prior_mean + np.einsum("eq,eqt->qt", shares, sums[..., :-1]), variance

    def mean(self, x: Floats, kernel: Kernel = numpy_kernel) -> Floats:
        """The mean alone. A single expert needs no variance for it."""
        if len(self.own):
            return self.predict(x, kernel)[0]
        mean = np.empty((x.shape[1], len(self.prior_mean)))
        for rows, k in self._blocks(x, kernel):
            np.matmul(k, self.weights, out=mean[rows])
        mean += self.prior_mean
        return mean

    def _blocks(self, x: Floats, kernel: Kernel) -> Iterator[tuple[slice, Floats]]:
        """The kernel between the nodes and some of the queries at a time."""
        scaled = (x - self.origin) * self.factor
        buffer = np.empty((min(x.shape[1], _BLOCK_QUERIES), self.nodes.shape[-1]))
        for start in range(0, x.shape[1], _BLOCK_QUERIES):
            rows = slice(start, start + _BLOCK_QUERIES)
            k = buffer[: x.shape[1] - start]
            kernel(scaled[:, rows], self.nodes, k)
            yield rows, k


def _inverse_cholesky(matrix: Floats) -> Floats:
    return np.tril(np.linalg.inv(np.linalg.cholesky(matrix)))
