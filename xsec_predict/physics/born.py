"""Leading-order partonic cross-sections in GeV^-2, at alpha_s = 1.

They are the matrix elements of Beenakker, Hoepker, Spira and Zerwas, Nucl. Phys. B492 (1997) 51, hep-ph/9610490,
integrated over t in forms that stay accurate when the exchanged particle is decoupled. `s` is the partonic energy
squared. They keep to what `formulas/tracing.py` can follow.
"""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats

GEV2_FB = 3.8937966e11
"""One GeV^-2 in fb, as Prospino has it."""
GLUONS = "gg"
"""The name of the initial state of two gluons, which has nothing to do with the family of gluino pairs."""


def momentum_range(s: Floats, m1: Floats, m2: Floats) -> Floats:
    """The length of the range of t: the root of the Kaellen function."""
    return np.sqrt((s - (m1 + m2) ** 2) * (s - (m1 - m2) ** 2))


@dataclass(frozen=True, eq=False)
class Exchange:
    """Integrals over t of the propagator 1/D, D = m^2 - t, of a particle of mass m, with P = t u - m1^2 m2^2."""

    s: Floats
    mass2: Floats
    width: Floats
    """The range of t."""
    centre: Floats
    """D in the middle of that range."""
    delta: Floats
    """D spans centre x (1 -+ delta)."""
    ends: Floats
    """1 - delta^2."""
    excess: Floats
    """(atanh(delta) / delta - 1) / delta^2."""

    @classmethod
    def of(cls, s: Floats, m1: Floats, m2: Floats, mass: Floats) -> "Exchange":
        width, rest, mass2 = momentum_range(s, m1, m2), s - (m1**2 + m2**2), mass**2
        centre = mass2 + rest / 2
        delta = width / 2 / centre
        ends, delta2 = (mass2 * (mass2 + rest) + (m1 * m2) ** 2) / centre**2, delta**2
        series = 1 / 3 + delta2 * (1 / 5 + delta2 / 7)
        exact = (np.log1p(2 * (delta + delta2) / ends) / (2 * delta) - 1) / delta2
        return cls(s, mass2, width, centre, delta, ends, np.where(delta < 0.02, series, exact))

    @property
    def one_over_d(self) -> Floats:
        return 2 * self.delta * (1 + self.delta**2 * self.excess)

    @property
    def one_over_d2(self) -> Floats:
        return self.width / (self.centre**2 * self.ends)

    @property
    def p_over_d(self) -> Floats:
        return self.width**2 / 2 * self.delta * (1 - self.ends * self.excess)

    @property
    def p_over_d2(self) -> Floats:
        return 2 * self.width * self.delta**2 * self.excess


def _flux(s: Floats) -> Floats:
    """pi / s^2 with the average over two quarks' spins and colours."""
    return np.pi / 36 / s**2


def mass_insertion(gluino: Exchange) -> Floats:
    """Gluino exchange between two flavours, into squarks of one chirality or a squark and antisquark of two.

    Beenakker et al., hep-ph/9610490: the t channel of q q -> squark squark and of q qbar -> squark antisquark.
    """
    return 8 * _flux(gluino.s) * gluino.mass2 * gluino.s * gluino.one_over_d2


def momentum_exchange(gluino: Exchange) -> Floats:
    """Gluino exchange between two flavours, into squarks of two chiralities or a squark and antisquark of one.

    Beenakker et al., hep-ph/9610490: the t channel of q q -> squark squark and of q qbar -> squark antisquark.
    """
    return 8 * _flux(gluino.s) * gluino.p_over_d2


def identical_squarks(gluino: Exchange) -> Floats:
    """q q to two identical squarks.

    Beenakker et al., hep-ph/9610490: q q -> squark squark, with the interference of the t and u channels.
    """
    interference = 8 / 3 * _flux(gluino.s) * gluino.mass2 * gluino.s * gluino.one_over_d / gluino.centre
    return mass_insertion(gluino) - interference


def annihilation(s: Floats, mass: Floats) -> Floats:
    """q qbar to a squark and its antiparticle through a gluon.

    Beenakker et al., hep-ph/9610490: the s channel of q qbar -> squark antisquark.
    """
    width = momentum_range(s, mass, mass)
    return 8 / 3 * _flux(s) * width * (width / s) ** 2


def own_flavour(gluino: Exchange) -> Floats:
    """What gluino exchange adds to `annihilation` when the quarks have the squark's flavour.

    Beenakker et al., hep-ph/9610490: the t channel of q qbar -> squark antisquark, and its interference.
    """
    return momentum_exchange(gluino) + 16 / 3 * _flux(gluino.s) * gluino.p_over_d / gluino.s


def _velocity(s: Floats, mass: Floats) -> tuple[Floats, Floats, Floats]:
    """m^2 / s, beta and ln((1 + beta) / (1 - beta))."""
    x = mass**2 / s
    beta = np.sqrt(1 - 4 * x)
    return x, beta, np.log1p(beta * (1 + beta) / (2 * x))


def gluons_to_squarks(s: Floats, mass: Floats) -> Floats:
    """g g to a squark and its antiparticle.

    Beenakker et al., hep-ph/9610490: g g -> squark antisquark.
    """
    x, beta, log = _velocity(s, mass)
    return np.pi / s * (beta * (5 / 48 + 31 / 24 * x) - log * (2 / 3 * x + x**2 / 6))


def gluons_to_gluinos(s: Floats, mass: Floats) -> Floats:
    """g g to two gluinos.

    Beenakker et al., hep-ph/9610490: g g -> gluino gluino.
    """
    x, beta, log = _velocity(s, mass)
    return np.pi / s * (log * (9 / 4 + 9 * x - 9 * x**2) - beta * (3 + 51 / 4 * x))


def quarks_to_gluinos(s: Floats, gluino: Floats, left: Floats, right: Floats) -> Floats:
    """q qbar to two gluinos, through a gluon and the quark's two squarks.

    Beenakker et al., hep-ph/9610490: q qbar -> gluino gluino, here with a mass for each squark.
    """
    return gluon_to_gluinos(s, gluino) + squark_to_gluinos(s, gluino, left) + squark_to_gluinos(s, gluino, right)


def gluon_to_gluinos(s: Floats, gluino: Floats) -> Floats:
    """The s channel of `quarks_to_gluinos`."""
    width = momentum_range(s, gluino, gluino)
    return _flux(s) * width * (48 - 16 * (width / s) ** 2)


def squark_to_gluinos(s: Floats, gluino: Floats, squark: Floats) -> Floats:
    """What one squark adds to `quarks_to_gluinos`: its t and u channels, and all their interferences."""
    e, m2 = Exchange.of(s, gluino, gluino, squark), gluino * gluino
    delta2 = e.delta * e.delta
    above = delta2 * e.excess  # atanh(delta) / delta - 1
    squared = 128 / 3 * s * (((s / 2 - m2) / e.centre - delta2) / e.ends + above)
    others = (1 + above) * (16 / 3 * m2 * s / e.centre - 48 * s) + 24 * e.width**2 / s * (1 - e.ends * e.excess)
    return _flux(s) * e.delta * (squared + 32 / 3 * e.centre * above + others)


def squark_gluino(s: Floats, squark: Floats, gluino: Floats) -> Floats:
    """q g to one squark and a gluino.

    Beenakker et al., hep-ph/9610490: q g -> squark gluino.
    """
    width = momentum_range(s, squark, gluino)
    split, q2 = gluino**2 - squark**2, squark**2
    log_t = 2 * np.log((s + split + width) / (2 * gluino * np.sqrt(s)))
    log_u = 2 * np.log((s - split + width) / (2 * squark * np.sqrt(s)))
    terms = (
        -width / s * (7 + 32 * split / s)
        + log_t * 9 * (1 + 2 * split / s - 2 * q2 * split / s**2)
        + log_u * (8 * split / s - (18 * q2 * split + 8 * split**2) / s**2)
    )
    sigma: Floats = np.pi / s * terms / 18
    return sigma
