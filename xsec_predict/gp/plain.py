"""The slow, obvious twin of `posterior.py`: the equations of arXiv:2006.16273, section 2, one expert at a time."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Ints
from .committee import Committee, unit_box


@dataclass(frozen=True, eq=False)
class PlainPosterior:
    """Solves each expert's whole system on every call, and has a kernel of its own."""

    committee: Committee

    def predict(self, x: Floats, kernel: object = None) -> tuple[Floats, Floats]:
        """The mean with shape (queries, targets), and the variance over sigma_f^2, for `x` (features, queries)."""
        (mean_c, variance_c), *experts = (self.expert(rows, x.T) for rows in self.committee.members())
        if not experts:
            return mean_c, variance_c
        betas = [0.5 * (np.log(variance_c) - np.log(variance)) for _, variance in experts]
        betas[0] = np.ones_like(variance_c)
        precision = -(sum(betas) - 1) / variance_c
        weighted = precision[:, None] * mean_c
        for beta, (mean, variance) in zip(betas, experts, strict=True):
            precision = precision + beta / variance
            weighted = weighted + (beta / variance)[:, None] * mean
        return weighted / precision[:, None], 1 / precision

    def mean(self, x: Floats, kernel: object = None) -> Floats:
        return self.predict(x)[0]

    def expert(self, rows: Ints, x: Floats) -> tuple[Floats, Floats]:
        """One GP's mean and variance, with the white noise and the Cramer-Rao term, for `x` (queries, features)."""
        c = self.committee
        sigma = self._kernel(c.inputs[rows], c.inputs[rows]) + (c.noise + c.added_noise) * np.eye(len(rows))
        k = self._kernel(c.inputs[rows], x)
        solved = np.linalg.solve(sigma, k)
        mean = c.prior_mean + solved.T @ (c.targets[rows] - c.prior_mean)
        cramer_rao = (1 - solved.sum(axis=0)) ** 2 / np.linalg.solve(sigma, np.ones(len(rows))).sum()
        return mean, 1 + c.noise - (k * solved).sum(axis=0) + cramer_rao

    def _kernel(self, a: Floats, b: Floats) -> Floats:
        k = np.ones((len(a), len(b)))
        for d, length in enumerate(self.committee.lengths * unit_box(self.committee.inputs)[1]):
            r = np.sqrt(3) * np.abs(a[:, None, d] - b[None, :, d]) / length
            k *= (1 + r) * np.exp(-r)
        return k
