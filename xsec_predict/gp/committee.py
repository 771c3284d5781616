"""A trained distributed Gaussian process: its data and hyperparameters, as they are stored."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..support.arrays import Floats, Ints
from .kernel import ROOT_3, matern


@dataclass(frozen=True, eq=False)
class Committee:
    """Experts that share hyperparameters, for several targets that share inputs. One expert is a plain GP."""

    inputs: Floats
    """Shape (points, features): the communication expert's points, then each other expert's."""
    targets: Floats
    """Shape (points, targets)."""
    sizes: Ints
    """The number of points of each expert."""
    lengths: Floats
    """The length scales, for inputs scaled to [0, 1]."""
    signal: Floats
    """sigma_f of each target."""
    noise: float
    """(sigma_epsilon / sigma_f)^2."""
    added_noise: float = 0.0
    """What is added to `noise` for the inversion alone, to bound the condition number."""

    @property
    def design(self) -> tuple[bytes, float, float]:
        """Equal for committees that one factorisation can serve."""
        digest = hashlib.sha256(b"".join(array.tobytes() for array in (self.inputs, self.sizes, self.lengths)))
        return digest.digest(), self.noise, self.added_noise

    @property
    def prior_mean(self) -> Floats:
        return np.asarray(self.targets.mean(axis=0))

    @cached_property
    def scaling(self) -> tuple[Floats, Floats]:
        """The origin and the factor that bring inputs to the units of `matern`."""
        origin, span = unit_box(self.inputs)
        return origin, ROOT_3 / (span * self.lengths)

    def members(self) -> list[Ints]:
        """The rows of the communication expert, then of each other expert extended with them."""
        first, *others = np.split(np.arange(len(self.inputs)), np.cumsum(self.sizes)[:-1])
        return [first, *(np.concatenate([first, rows]) for rows in others)]

    def covariance(self, rows: Ints, first: int = 0) -> Floats:
        """Sigma over sigma_f^2 for some rows, from the column `first` on: arXiv:2006.16273, eq. (23)."""
        origin, factor = self.scaling
        scaled = np.ascontiguousarray(((self.inputs[rows] - origin) * factor).T)
        matrix = matern(scaled, scaled[:, first:])
        matrix[first:].flat[:: matrix.shape[1] + 1] += self.noise + self.added_noise
        return matrix

    def with_targets(self, columns: Ints) -> "Committee":
        """The same experts for some of the targets."""
        return replace(self, targets=self.targets[:, columns], signal=self.signal[columns])


def unit_box(inputs: Floats) -> tuple[Floats, Floats]:
    """The origin and the span that scale inputs to [0, 1]. A constant feature keeps its unit."""
    span = np.ptp(inputs, axis=0)
    return inputs.min(axis=0), np.where(span > 0, span, 1.0)
