"""What resummation needs to know of a produced pair."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from xsec_predict.support.arrays import Floats

from .qcd import EULER

SOFT_KAPPA = 2 + EULER
"""The part of kappa that soft gluons give. It stands for the whole where the rest is not known."""
AT_THRESHOLD = 1e-6
"""The y = ln(s / threshold^2) at which a limit at threshold is taken."""


@dataclass(frozen=True, eq=False)
class Colour:
    """The part of a channel's Born term in which the pair has one colour representation."""

    channel: str
    born: Floats
    casimir: float
    """C_R, of the pair."""
    coulomb: float = 0.0
    """D in the potential D alpha_s / r. Zero marks a part that vanishes faster than beta, and stays at NLL."""
    spin: Floats | float = 0.0
    """nu, the spin term of the next potential."""


@dataclass(frozen=True, eq=False)
class Pair:
    """Two particles at some points. Masses have shape (points, 1)."""

    m1: Floats
    m2: Floats
    colours: Callable[[Floats], Sequence[Colour]]
    """All parts of the Born term, at squared energies of shape (points, nodes)."""
    kappa: Mapping[str, Floats] = field(default_factory=dict)
    """The slope of the hard coefficient in C_R, for each channel where it is not `SOFT_KAPPA`."""
    borrowed: Mapping[str, str] = field(default_factory=dict)
    """Channels that take the averaged hard coefficient of another."""

    @property
    def threshold(self) -> Floats:
        return self.m1 + self.m2

    @property
    def reduced_mass(self) -> Floats:
        return self.m1 * self.m2 / self.threshold

    def at(self, y: Floats | float) -> Sequence[Colour]:
        """The parts at y = ln(s / threshold^2)."""
        return self.colours(self.threshold**2 * np.exp(y))

    def velocity(self, y: Floats | float) -> Floats:
        """v, from the energy above threshold."""
        return np.asarray(np.sqrt(self.threshold * np.expm1(y / 2) / (2 * self.reduced_mass)))

    def beta_velocity(self, y: Floats) -> Floats:
        """v', which is proportional to beta, and meets v at threshold."""
        return np.asarray(beta(y) * np.sqrt(self.threshold / (4 * self.reduced_mass)))


def beta(y: Floats) -> Floats:
    """sqrt(1 - threshold^2 / s)."""
    return np.asarray(np.sqrt(-np.expm1(-y)))
