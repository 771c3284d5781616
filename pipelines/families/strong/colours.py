"""What the resummation needs of a strong family, and the colour parts that several families share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import spence

from xsec_predict.physics import born
from xsec_predict.support.arrays import Floats

from ...resummation.pair import SOFT_KAPPA, Colour, Pair

SCALAR_SPIN = -1 / 4
"""nu for two squarks."""
LIGHTEST_EXCHANGED_GLUINO = 1 / 15
"""Over the squark mass. Squark pairs from quarks are an S wave only through the gluino's mass. With a lighter one the
P wave takes over already at the tables' lowest energies, and the limit at threshold cannot be read from them."""


@dataclass(frozen=True)
class Resummation:
    """The degenerate process near threshold. The functions end with the arguments gluino mass and squark mass."""

    colours: Callable[[Floats, Floats, Floats], Sequence[Colour]]
    """The parts of the degenerate Born term, for s. They add up to it in each channel."""
    errors: Mapping[str, float]
    """By order, the root mean square distance from NLL-fast or NNLL-fast in `benchmarks/resummation.py`, rounded up."""
    kappa: Callable[[Floats, Floats], Mapping[str, Floats]] = lambda _gluino, _squark: {}
    borrowed: Mapping[str, str] = field(default_factory=dict)
    """These two are as in `Pair`."""
    lightest_gluino: float = 0.0
    """The gluino mass over the squark's, below which the hard coefficient levels off."""

    def pair(self, gluinos: int, gluino: Floats, squark: Floats) -> Pair:
        """The pair with so many gluinos, for masses of shape (points,)."""
        masses = gluino[:, None], squark[:, None]
        m1, m2 = masses[gluinos < 1], masses[gluinos < 2]
        return Pair(m1, m2, lambda s: self.colours(s, *masses), self.kappa(*masses), self.borrowed)


def kinematics(s: Floats, mass: Floats) -> tuple[Floats, Floats, Floats]:
    """m^2 / s, beta and ln((1 + beta) / (1 - beta)), for two equal masses."""
    beta = born.momentum_range(s, mass, mass) / s
    return mass**2 / s, beta, 2 * np.arctanh(beta)


def odd_dilogarithm(z: Floats) -> Floats:
    """Re[Li2(z) - Li2(-z)] for z > 0."""
    return np.asarray(spence(1 - z + 0j).real - spence(1 + z))


def squarks_from_gluons(s: Floats, squark: Floats, flavours: int = 1) -> list[Colour]:
    """A squark and its antiparticle as a singlet, a symmetric octet and an antisymmetric one."""
    x, beta, log = kinematics(s, squark)
    symmetric = flavours * 7 * np.pi / (96 * s) * ((1 + 4 * x) * beta - 4 * x * (1 - 2 * x) * log)
    return [
        Colour(born.GLUONS, 2 / 7 * symmetric, 0, -4 / 3, SCALAR_SPIN),
        Colour(born.GLUONS, 5 / 7 * symmetric, 3, 1 / 6, SCALAR_SPIN),
        Colour(born.GLUONS, flavours * born.gluons_to_squarks(s, squark) - symmetric, 3),
    ]


def squark_kappa(gluino: Floats, squark: Floats) -> dict[str, Floats]:
    """For `squarks_from_gluons`, from arXiv:1110.2446. It neglects the quark's mass and the squarks' mixing."""
    z = (gluino / squark) ** 2
    triangle = -4 * (np.arcsin(z**-0.5 + 0j) ** 2).real
    return {born.GLUONS: SOFT_KAPPA + np.pi**2 / 8 + odd_dilogarithm(1 / z) / 2 + z * triangle / 4}
