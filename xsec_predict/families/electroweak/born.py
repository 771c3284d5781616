"""Partonic cross-sections of electroweak pairs at leading order, in GeV^-2 (Beenakker et al., hep-ph/9906298).

For two fermions, with the charges Qt and Qu of `couplings.py` and a sum over the quark's helicity,

    dsigma/dt = g^4 / (48 pi s^2) [|Qt|^2 (t - m1^2)(t - m2^2) + |Qu|^2 (u - m1^2)(u - m2^2) + 2 Re(Qt Qu*) m1 m2 s].

Angle brackets are averages over t. Arrays end in the axes (nodes in s, pairs, points).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Floats
from .couplings import G2, Couplings

_LEAST_DELTA = 1e-4
"""Below this, (atanh(delta) / delta - 1) / delta^2 is a third to eight digits, and rounding would cost more."""


def overlap(a: NDArray[Any], b: NDArray[Any]) -> Floats:
    """Re(a b*)."""
    return np.asarray((a * b.conj()).real)


@dataclass(frozen=True, eq=False)
class Kinematics:
    """A pair with the masses `m1` and `m2`, which are not negative, at squared energies `s` above its threshold."""

    s: Floats
    m1: Floats
    m2: Floats
    boson: float
    """The mass of the Z or the W."""

    @cached_property
    def width(self) -> Floats:
        """The length of the range of t: the root of the Kaellen function."""
        return np.sqrt((self.s - (self.m1 + self.m2) ** 2) * (self.s - (self.m1 - self.m2) ** 2))

    @cached_property
    def pole(self) -> Floats:
        """The boson's propagator over the photon's."""
        return self.s / (self.s - self.boson**2)

    @cached_property
    def flux(self) -> Floats:
        """What turns an average over t into a cross-section."""
        return G2**2 / (48 * np.pi) * self.width / self.s**2

    @cached_property
    def numerator(self) -> tuple[Floats, Floats, Floats]:
        """(t - m1^2)(t - m2^2) = a - b y + c y^2, where y runs from -1 to 1 with t."""
        return (self.s**2 - (self.m1**2 - self.m2**2) ** 2) / 4, self.s * self.width / 2, self.width**2 / 4

    @cached_property
    def fermion_current(self) -> Floats:
        """<(t - m1^2)(t - m2^2)> / s^2."""
        a, _, c = self.numerator
        return (a + c / 3) / self.s**2

    @cached_property
    def scalar_current(self) -> Floats:
        """<t u - m1^2 m2^2> / s^2."""
        return (self.width / self.s) ** 2 / 6


@dataclass(frozen=True, eq=False)
class Propagator:
    """Averages with D = M^2 - t for a squark of mass M, in forms that stay accurate when it is decoupled."""

    centre: Floats
    """D in the middle of the range."""
    single: Floats
    """<1 / D>."""
    linear: Floats
    """<(t - m1^2)(t - m2^2) / D>."""
    squared: Floats
    """<(t - m1^2)(t - m2^2) / D^2>."""

    @classmethod
    def of(cls, pair: Kinematics, squark: Floats) -> "Propagator":
        centre = squark**2 + (pair.s - (pair.m1**2 + pair.m2**2)) / 2
        inverse = 1 / centre
        delta = inverse * (pair.width / 2)  # D = centre (1 - delta y)
        safe = np.maximum(delta, _LEAST_DELTA)
        excess = (np.log1p(2 * safe / (1 - safe)) / (2 * safe) - 1) / (safe * safe)  # <y^2 / (1 - delta y)>
        delta2 = delta * delta
        a, b, c = pair.numerator
        slope = c - b * delta
        linear = a + (a * delta2 + slope) * excess
        squared = (a + slope) / (1 - delta2) - (slope + c) * excess
        return cls(centre, inverse + inverse * delta2 * excess, inverse * linear, inverse * inverse * squared)


def fermion_pair(pair: Kinematics, couplings: Couplings, squark_t: Floats, squark_u: Floats) -> Floats:
    """The cross-section of two distinct fermions, with shape (generations, quarks, nodes, pairs, points).

    Couplings have the shape (quarks, helicities, 1, pairs, points). Squark masses have generations before that.
    """
    masses, xt, xu = pair.m1 * pair.m2, couplings["xt"], couplings["xu"]
    total = pair.fermion_current * (_bosons(pair, couplings, "zt", "zt") + _bosons(pair, couplings, "zu", "zu"))
    total += 2 * masses / pair.s * _bosons(pair, couplings, "zt", "zu")

    def squark(d: Propagator, sides: list[tuple[NDArray[Any], str, str]]) -> Floats:
        """The square of exchanges `x`, and their interference with the boson in the same charge and in the other."""
        square = sum(overlap(x, x) for x, _, _ in sides)
        same = _interference(pair, couplings, [(x, own) for x, own, _ in sides], -2.0) / pair.s
        crossed = _interference(pair, couplings, [(x, other) for x, _, other in sides], -2 * masses)
        return np.asarray(square * d.squared + same * d.linear + crossed * d.single)

    t, both = Propagator.of(pair, squark_t), 2 * masses * overlap(xt, xu)
    if squark_u is squark_t:
        exchange = squark(t, [(xt, "zt", "zu"), (xu, "zu", "zt")]) + both * pair.s * t.single / t.centre
    else:
        u = Propagator.of(pair, squark_u)
        exchange = squark(t, [(xt, "zt", "zu")]) + squark(u, [(xu, "zu", "zt")])
        exchange += both * pair.s * (t.single + u.single) / (t.centre + u.centre)
    return np.asarray(pair.flux * (total + exchange.sum(axis=2)))


def scalar_pair(pair: Kinematics, couplings: Couplings) -> Floats:
    """g^4 lambda^(3/2) / (288 pi s) |s Qt|^2, with shape (1, quarks, nodes, pairs, points)."""
    return np.asarray(pair.flux * pair.scalar_current * _bosons(pair, couplings, "zt", "zt"))[None]


def fermion_products(pair: Kinematics, squark: Floats) -> Floats:
    """For degenerate squarks, the coefficients of zt zt*, zu zt*, xt zt*, xu zt*, xt xt* and xu xt*, on a first axis.

    Each is also that of the conjugate product, and of the product with t and u exchanged.
    """
    d, masses, boson = Propagator.of(pair, squark), pair.m1 * pair.m2, pair.pole / pair.s
    bosons = [pair.fermion_current * pair.pole**2, masses * pair.pole * boson]
    squarks = [-boson * d.linear, -masses * pair.pole * d.single, d.squared, masses * pair.s * d.single / d.centre]
    return np.asarray(pair.flux * np.array([*bosons, *squarks]))


def scalar_products(pair: Kinematics) -> Floats:
    """The coefficient of zt zt*, on a new first axis."""
    return (pair.flux * pair.scalar_current * pair.pole**2)[None]


def _bosons(pair: Kinematics, couplings: Couplings, a: str, b: str) -> Floats:
    """Re[(photon + a pole) (photon + b pole)*], summed over helicities."""
    total = overlap(couplings[a], couplings[b]).sum(axis=1) * pair.pole**2
    if (photon := couplings.get("photon")) is not None:
        total += (photon * (couplings[a] + couplings[b]).real).sum(axis=1) * pair.pole + (photon**2).sum(axis=1)
    return np.asarray(total)


def _interference(
    pair: Kinematics, couplings: Couplings, terms: list[tuple[NDArray[Any], str]], factor: Floats | float
) -> Floats:
    """A factor times the sum of Re[x (photon + z pole)*] over some exchanges `x` and boson couplings `z`."""
    total = factor * sum(overlap(x, couplings[z]) for x, z in terms) * pair.pole
    if (photon := couplings.get("photon")) is not None:
        total += factor * photon * sum(x.real for x, _ in terms)
    return np.asarray(total)
