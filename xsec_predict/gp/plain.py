"""The slow, obvious twin of `posterior.py`: the equations of arXiv:2006.16273, section 2, one expert at a time.

Covariances and variances are in units of sigma_f^2. Inputs have shape (points, features).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Ints
from .committee import Committee, unit_box


def matern_3_2(distance: Floats, length: float) -> Floats:
    """Eq. (14)."""
    r = np.sqrt(3) * np.abs(distance) / length
    return np.asarray((1 + r) * np.exp(-r))


def product_kernel(a: Floats, b: Floats, lengths: Floats) -> Floats:
    """Eq. (15): a factor for each feature."""
    return np.asarray(np.prod([matern_3_2(a[:, None, d] - b[:, d], length) for d, length in enumerate(lengths)], 0))


def white_noise(points: int, noise: float) -> Floats:
    """Eq. (16), among some points."""
    return noise * np.eye(points)


def full_kernel(x: Floats, lengths: Floats, noise: float) -> Floats:
    """Eq. (23), among some points: the matrix Sigma."""
    return product_kernel(x, x, lengths) + white_noise(len(x), noise)


def predictive_mean(prior_mean: Floats, k: Floats, sigma: Floats, y: Floats) -> Floats:
    """Eq. (21). `k` has shape (points, queries)."""
    return np.asarray(prior_mean + np.linalg.solve(sigma, k).T @ (y - prior_mean))


def predictive_variance(prior_variance: float, k: Floats, sigma: Floats) -> Floats:
    """Eq. (22)."""
    return np.asarray(prior_variance - (k * np.linalg.solve(sigma, k)).sum(axis=0))


def cramer_rao(k: Floats, sigma: Floats) -> Floats:
    """Eq. (26): what the variance gains because the prior mean was fitted."""
    solved = np.linalg.solve(sigma, np.ones(len(sigma)))
    return np.asarray((1 - solved @ k) ** 2 / solved.sum())


def weights(variance_c: Floats, variances: Sequence[Floats]) -> list[Floats]:
    """Eqs. (33) and (34): beta of each extended expert."""
    return [np.ones_like(variance_c), *(0.5 * (np.log(variance_c) - np.log(variance)) for variance in variances[1:])]


def committee_variance(betas: Sequence[Floats], variance_c: Floats, variances: Sequence[Floats]) -> Floats:
    """Eq. (31)."""
    precision = sum(beta / variance for beta, variance in zip(betas, variances, strict=True))
    return np.asarray(1 / (precision - (sum(betas) - 1) / variance_c))


def committee_mean(
    betas: Sequence[Floats], mean_c: Floats, variance_c: Floats, means: Sequence[Floats], variances: Sequence[Floats]
) -> Floats:
    """Eq. (32). Means have shape (queries, targets)."""
    weighted = sum(beta / variance * mean.T for beta, mean, variance in zip(betas, means, variances, strict=True))
    weighted = weighted - (sum(betas) - 1) / variance_c * mean_c.T
    return np.asarray(weighted * committee_variance(betas, variance_c, variances)).T


@dataclass(frozen=True, eq=False)
class PlainPosterior:
    """Solves each expert's whole system on every call, and has a kernel of its own."""

    committee: Committee

    def predict(self, x: Floats, kernel: object = None) -> tuple[Floats, Floats]:
        """The mean with shape (queries, targets), and the variance over sigma_f^2, for `x` (features, queries)."""
        (mean_c, variance_c), *experts = (self.expert(rows, x.T) for rows in self.committee.members())
        if not experts:
            return mean_c, variance_c
        means, variances = zip(*experts, strict=True)
        betas = weights(variance_c, variances)
        mean = committee_mean(betas, mean_c, variance_c, means, variances)
        return mean, committee_variance(betas, variance_c, variances)

    def mean(self, x: Floats, kernel: object = None) -> Floats:
        return self.predict(x)[0]

    def expert(self, rows: Ints, x: Floats) -> tuple[Floats, Floats]:
        """One GP's mean and variance."""
        c = self.committee
        lengths = c.lengths * unit_box(c.inputs)[1]
        sigma = full_kernel(c.inputs[rows], lengths, c.noise + c.added_noise)
        k = product_kernel(c.inputs[rows], x, lengths)
        variance = predictive_variance(1 + c.noise, k, sigma) + cramer_rao(k, sigma)
        return predictive_mean(c.prior_mean, k, sigma, c.targets[rows]), variance
