"""Fast prediction from a committee: one factorisation for all targets, and matrix products for all queries.

An extended expert's Cholesky factor L starts with the communication expert's, and so does v = L^-1 k. Each further
expert therefore needs only its own rows of L^-1. They change the variance by -|v|^2 and the mean by v . L^-1 y, and
the second is folded into the matrices as extra columns, as is the sum 1 . Sigma^-1 k of the Cramer-Rao term.
`plain.py` has the equations that this rearranges.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..support.arrays import Floats
from .accelerator import Kernel, numpy_kernel
from .committee import Committee
from .kernel import REACH, matern, matern_of_factors, node_factors, query_factors
from .single import SingleQuery

if TYPE_CHECKING:
    from .compiled import CompiledPosterior

_BLOCK_QUERIES, _BLOCK_ENTRIES = 384, 1 << 16
"""So many queries make efficient matrix products, and so many of the kernel's entries stay in the cache."""
_WORTH_FACTORING = 3000
"""From so many entries on, `matern_of_factors` is the faster."""
_FEW_QUERIES = 2
"""So many are quicker one at a time."""
_MOST_COPIED = 1 << 18
"""Larger matrices are not copied for single queries, as they gain little."""
_SMALL_TRIANGLE = 40
_UNDERFLOW = 50.0
"""At this distance from every node, the kernel is zero to double precision."""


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
            covariance = committee.covariance(extended, common)
            coupling = top @ covariance[:common]
            corner = _inverse_cholesky(covariance[common:] - coupling.T @ coupling)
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
        if kernel is Kernel.NUMBA and self.compiled:
            return self.compiled.predict(x)
        if 0 < x.shape[1] <= _FEW_QUERIES and self.own.size <= _MOST_COPIED:
            means, unit_variances = zip(*map(self._single.predict, x.T.tolist()), strict=True)
            return np.array(means), np.array(unit_variances)
        experts, width, _ = self.own.shape
        common, count = len(self.first), x.shape[1]
        explained = np.empty((1 + experts, count))
        sums = np.empty((1 + experts, count, self.first.shape[1] - common))
        for rows, k in self._blocks(x):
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
        if kernel is Kernel.NUMBA and self.compiled:
            return self.compiled.mean(x)
        if x.shape[1] == 1:
            return self._single.mean(x.ravel().tolist())[None]
        mean = np.empty((x.shape[1], len(self.prior_mean)))
        for rows, k in self._blocks(x):
            np.matmul(k, self.weights, out=mean[rows])
        mean += self.prior_mean
        return mean

    def at(self, x: list[float]) -> tuple[Floats, float]:
        """`predict` for one query, without the queries' axis."""
        if self.own.size <= _MOST_COPIED:
            return self._single.predict(x)
        mean, variance = self.predict(np.array(x)[:, None])
        return mean[0], variance.item()

    def mean_at(self, x: list[float]) -> Floats:
        return self.at(x)[0] if len(self.own) else self._single.mean(x)

    def _blocks(self, x: Floats) -> Iterator[tuple[slice, Floats]]:
        """The kernel between the nodes and some of the queries at a time."""
        count, nodes = x.shape[1], self.nodes.shape[-1]
        scaled, step = (x - self.origin) * self.factor, max(1, _BLOCK_ENTRIES // nodes)
        if count * nodes < _WORTH_FACTORING:
            yield slice(None), matern(scaled, self.nodes[0])
            return
        factors, buffer = query_factors(scaled), np.empty((min(count, _BLOCK_QUERIES), nodes))
        for start in range(0, count, _BLOCK_QUERIES):
            k = buffer[: count - start]
            for row in range(0, len(k), step):
                out = k[row : row + step]
                rows = slice(start + row, start + row + len(out))
                if self._factors is None:
                    matern(scaled[:, rows], self.nodes[0], out)
                else:
                    matern_of_factors(factors[:, :, rows], self._factors, out)
            yield slice(start, start + len(k)), k

    @cached_property
    def _factors(self) -> Floats | None:
        """None if the length scales are too short for them."""
        return node_factors(self.nodes[0]) if self.nodes[0].max() < REACH - _UNDERFLOW else None

    @cached_property
    def _single(self) -> SingleQuery:
        return SingleQuery(self)

    @cached_property
    def compiled(self) -> "CompiledPosterior | None":
        """It needs Numba."""
        from .compiled import CompiledPosterior

        return None if self._factors is None else CompiledPosterior(self, self._factors)


def _inverse_cholesky(matrix: Floats) -> Floats:
    return _inverse_triangle(np.asarray(np.linalg.cholesky(matrix), np.float64))


def _inverse_triangle(lower: Floats) -> Floats:
    """By halves, since NumPy has no triangular solver, and its general one takes several times as long."""
    if len(lower) <= _SMALL_TRIANGLE:
        return np.tril(np.linalg.inv(lower))
    inverse, half = np.zeros(lower.shape), len(lower) // 2
    top = inverse[:half, :half] = _inverse_triangle(lower[:half, :half])
    bottom = inverse[half:, half:] = _inverse_triangle(lower[half:, half:])
    inverse[half:, :half] = -bottom @ (lower[half:, :half] @ top)
    return inverse
