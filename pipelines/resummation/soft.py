"""The exponent that sums soft gluons, and its expansion in alpha_s.

The g functions are those of hep-ph/0306211, with A3 from hep-ph/0403192, and the pair's own terms from
arXiv:0907.1443 and 1110.2446. The logarithm is n = ln(N + 1). `c` is the partons' mean Casimir and `c_r` the pair's.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import polygamma

from xsec_predict.support.arrays import Floats

from .qcd import B0, B1, B2, EULER, ZETA2

Numbers: TypeAlias = NDArray[Any]
"""Real or complex."""

A2, A3 = 1.7270433, 2.8032191
"""The two- and three-loop cusp anomalous dimensions, over C."""


def soft_two_loop(c: Floats | float, c_r: Floats | float) -> Floats | float:
    """D2, for emission at wide angles."""
    return 16.603129 * c - 5.863462 * c_r


def scale_log(factor: float) -> float:
    """l = ln(threshold^2 / mu^2) - 2 gamma_E, at `factor` times the central scale."""
    return float(np.log(4 / factor**2) - 2 * EULER)


@dataclass(frozen=True, eq=False)
class Exponent:
    """The terms of the exponent, with w = b0 alpha_s n, u = 1 - 2 w and U = ln u. Each is linear in (c, c_r)."""

    alphas: Floats
    log: float
    """l, from `scale_log`."""
    n: Numbers

    @cached_property
    def _variables(self) -> tuple[Numbers, Numbers, Numbers]:
        w = B0 * self.alphas * self.n
        return w, 1 - 2 * w, np.log(1 - 2 * w)

    def leading(self, c: Floats | float) -> Numbers:
        """n g1."""
        w, u, big_u = self._variables
        return np.asarray(c / (np.pi * B0**2 * self.alphas) * (2 * w + u * big_u))

    def g2(self, c: Floats | float, c_r: Floats | float) -> Numbers:
        w, _, big_u = self._variables
        cusp = B1 / (np.pi * B0**3) * (2 * w + big_u + big_u**2 / 2) - A2 / (np.pi * B0) ** 2 * (2 * w + big_u)
        return np.asarray(c * cusp + (c * self.log - c_r / 2) / (np.pi * B0) * big_u)

    def g3(self, c: Floats | float, c_r: Floats | float) -> Numbers:
        w, u, big_u = self._variables
        log, b1, w2, both = self.log, B1 / B0**2, 2 * w**2, 2 * w + big_u
        one = (4 * ZETA2 + log**2) * w + b1 * log * both + b1**2 * (w2 + (2 * w + big_u / 2) * big_u)
        one += B2 / B0**3 * (both * u + w2)
        wide = 2 * log * w + b1 * both
        cusp = one - A2 / (np.pi * B0) * (wide + b1 * w2) + A3 / (np.pi * B0) ** 2 * w2
        return np.asarray((c * cusp - soft_two_loop(c, c_r) / (np.pi * B0) * w - c_r / 2 * wide) * (1 / (np.pi * u)))

    def nll(self, c: Floats | float, c_r: Floats | float) -> Numbers:
        """ln E1."""
        return self.leading(c) + self.g2(c, c_r)

    def nnll(self, c: Floats | float, c_r: Floats | float) -> Numbers:
        """ln E2."""
        return self.nll(c, c_r) + self.alphas * self.g3(c, c_r)


def first_order(c: float, c_r: float, log: float) -> Floats:
    """d1 in E2 = 1 + alpha_s d1 + alpha_s^2 d2 + ..., as the coefficients of n to n^4."""
    return np.array([(c_r - 2 * c * log) / np.pi, 2 * c / np.pi, 0, 0])


def second_order(c: float, c_r: float, log: float) -> Floats:
    """d2, likewise."""
    single, double, _, _ = first_order(c, c_r, log)
    linear = B0 * (c * (4 * ZETA2 + log**2) - c_r * log) / np.pi - (2 * A2 * c * log + soft_two_loop(c, c_r)) / np.pi**2
    exponent = np.array([linear, 2 * A2 * c / np.pi**2 + B0 * single, 4 * c * B0 / (3 * np.pi), 0])
    return np.asarray(exponent + np.array([0, single**2 / 2, single * double, double**2 / 2]))


def powers(n: Numbers) -> Numbers:
    """n to n^4, on a new last axis."""
    square = n * n
    return np.stack([n, square, square * n, square * square], axis=-1)


def powers_in_beta(p: float, beta: Floats) -> Floats:
    """What n to n^4 stand for, on a new last axis, in the transform of a Born term that goes as beta^(2p - 2)."""
    psi, psi1, psi2, psi3 = polygamma(np.arange(4), p)
    q = psi - 2 * np.log(beta)
    q2 = q * q
    fourth = q2 * (q2 - 6 * psi1) + 3 * psi1**2 + 4 * q * psi2 - psi3
    return np.stack([q, q2 - psi1, q * (q2 - 3 * psi1) + psi2, fourth], axis=-1)
