"""The objective of training, and the regularisation that follows it (the equations are those of arXiv:2006.16273)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import cholesky, eigvalsh, solve_triangular

from xsec_predict.gp.committee import Committee
from xsec_predict.gp.kernel import ROOT_3, matern
from xsec_predict.support.arrays import Floats

PENALTY_POWER = 50
_LEAST_VARIANCE = 1e-30
"""Keeps the logarithm finite for a constant target."""


def expert_terms(inputs: Floats, residuals: Floats, lengths: Floats, noise: float) -> tuple[Floats, float]:
    """y . Sigma^-1 y of each target, and ln |Sigma|, for one expert at sigma_f = 1: the terms of eq. (25).

    `inputs` is (features, points).
    """
    scaled = inputs * (ROOT_3 / lengths)[:, None]
    sigma = matern(scaled, scaled)
    sigma.flat[:: len(sigma) + 1] += noise
    factor = cholesky(sigma.T, lower=True, overwrite_a=True, check_finite=False)
    whitened = solve_triangular(factor, residuals, lower=True, check_finite=False)
    return np.einsum("nt,nt->t", whitened, whitened), 2 * float(np.log(np.diagonal(factor)).sum())


def log_likelihood(terms: Sequence[tuple[Floats, float]], points: int) -> tuple[float, Floats]:
    """Eq. (25) summed over experts and averaged over targets, and the sigma_f that maximises it for each.

    At a fixed signal-to-noise ratio, that sigma_f^2 is the sum of y . Sigma^-1 y over the number of points.
    """
    variance = np.maximum(np.sum([quadratic for quadratic, _ in terms], axis=0) / points, _LEAST_VARIANCE)
    log_determinant = sum(term for _, term in terms)
    return -0.5 * (points * (1 + float(np.log(2 * np.pi * variance).mean())) + log_determinant), np.sqrt(variance)


def snr_penalty(snr: float, max_snr: float) -> float:
    """The penalty of eq. (27): (ln SNR / ln SNR_max)^50, with SNR = sigma_f / sigma_epsilon."""
    return float((np.log(max(snr, 1)) / np.log(max_snr)) ** PENALTY_POWER)


def added_noise(lowest: Floats, highest: Floats, max_condition: float) -> Floats:
    """Eq. (28): what brings a matrix with these extreme eigenvalues to the condition number kappa_max."""
    return (highest - max_condition * lowest) / (max_condition - 1)


def regularised(committee: Committee, max_condition: float) -> tuple[Committee, float]:
    """The committee with the least added noise that bounds every condition number, and the largest one before it.

    All experts get the largest that any needs, so that they still share the communication block.
    """
    plain = replace(committee, added_noise=0.0)
    low, high = np.array([eigvalsh(plain.covariance(rows))[[0, -1]] for rows in plain.members()]).T
    added = max(0.0, float(added_noise(low, high, max_condition).max()))
    return replace(committee, added_noise=added), float((high / np.maximum(low, np.finfo(float).eps * high)).max())
