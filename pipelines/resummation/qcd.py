"""Constants of QCD with five light flavours, and the running coupling."""

from dataclasses import dataclass

import numpy as np

from xsec_predict.physics.born import GLUONS
from xsec_predict.support.arrays import Floats

EULER = np.euler_gamma
ZETA2 = np.pi**2 / 6

BETA0 = 23 / 3
B0, B1, B2 = BETA0 / (4 * np.pi), 29 / (12 * np.pi**2), 9769 / (3456 * np.pi**3)
"""d alpha_s / d ln(mu^2) = -B0 alpha_s^2 - B1 alpha_s^3 - B2 alpha_s^4."""
POTENTIAL = 43 / 9
"""a1, the one-loop term of the static potential."""


@dataclass(frozen=True)
class Partons:
    """Two incoming partons."""

    casimir: float
    """C, the mean of their Casimirs."""
    collinear: float
    """B, the sum of their collinear constants."""

    @classmethod
    def of(cls, channel: str) -> "Partons":
        if channel == GLUONS:
            return cls(3, BETA0 / 2)
        return cls(13 / 6, 35 / 12) if channel == "qg" else cls(4 / 3, 2)


@dataclass(frozen=True, eq=False)
class Coupling:
    """alpha_s at the scale mu, which is `factor` times the central scale. Arrays have shape (points, 1)."""

    alphas: Floats
    mu: Floats
    factor: float

    def at(self, scale: Floats) -> Floats:
        """alpha_s at another scale, by the two-loop running, since the Bohr scale lies below the PDF tables."""
        t = 2 * np.log(scale / self.mu)
        return np.asarray(1 / (1 / self.alphas + B0 * t + B1 / B0 * np.log1p(B0 * self.alphas * t)))
