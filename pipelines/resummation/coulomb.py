"""Gluons exchanged between the slow pair: the Coulomb factor, its expansion, and bound states.

The Green function at next-to-leading order is that of arXiv:0812.0919, the levels those of hep-ph/0501289, and the
term beyond the Coulomb potential that of arXiv:1607.07574. `d` is D in the potential D alpha_s / r.
"""

from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import bernoulli, psi, spence

from xsec_predict.support.arrays import Floats
from xsec_predict.support.quadrature import gauss

from .pair import Pair
from .qcd import BETA0, EULER, POTENTIAL, Coupling
from .soft import Numbers

LOWEST_BOHR_SCALE = 10.0
"""In GeV."""
LEVELS = 20
_STRONGEST = 13.0
"""Beyond this |r| the Coulomb factor is continued as 1 / v."""


def first_order(d: float, v: Floats) -> Floats:
    """j1 in J = 1 + alpha_s j1 + alpha_s^2 j2 + ..."""
    return -np.pi * d / (2 * v)


def second_order(d: float, v: Floats, mu: Floats, reduced_mass: Floats) -> Floats:
    """j2, without `non_coulomb`."""
    running = POTENTIAL + 2 * BETA0 * np.log(mu / (4 * reduced_mass * v))
    return np.asarray((np.pi * d / v) ** 2 / 12 + first_order(d, v) / (4 * np.pi) * running)


def non_coulomb(d: float, spin: Floats | float, beta: Floats) -> Floats:
    """c, the logarithm at order alpha_s^2 from the next potential."""
    return np.asarray((3 * d - 2 * d**2 * (1 + spin)) * np.log(beta))


def bohr_scale(d: float, pair: Pair, coupling: Coupling) -> Floats:
    """The solution of mu = 2 m_r |D| alpha_s(mu), or `LOWEST_BOHR_SCALE`."""
    scale, strength = pair.threshold / 20, 2 * pair.reduced_mass * abs(d)
    for _ in range(8):
        scale = np.maximum(strength * coupling.at(scale), LOWEST_BOHR_SCALE)
    return scale


def factor(d: float, y: Floats, pair: Pair, coupling: Coupling, bohr: Floats) -> tuple[Floats, Floats]:
    """The Coulomb factor without `non_coulomb`, and alpha_s at the Coulomb scale."""
    scale = coupling.factor * np.maximum(bohr, 4 * pair.reduced_mass * pair.beta_velocity(y))
    alphas = coupling.at(scale)
    return green_function(d, alphas, pair.velocity(y), scale / pair.reduced_mass), alphas


def green_function(d: float, alphas: Floats, v: Floats, scale: Floats) -> Floats:
    """Im G over its free value, 1 + 2 r Im(X - p0 + alpha_s Y / (4 pi)). `scale` is in units of the reduced mass."""
    held = np.maximum(v, abs(d) * alphas / (2 * _STRONGEST))
    r = -d * alphas / (2 * held)
    log = np.log(scale / (4 * held))  # X = log + i pi / 2
    im_p0, re_f, im_f, im_g = np.moveaxis(_functions_of_r()(r), -1, 0)
    im_y = BETA0 * (np.pi * (log - re_f) - 2 * log * im_f + im_g) + POTENTIAL * (np.pi / 2 - im_f)
    return np.asarray((1 + 2 * r * (np.pi / 2 - im_p0 + alphas * im_y / (4 * np.pi))) * held / v)


@cache
def _functions_of_r() -> CubicSpline:
    """Im p0, Re f, Im f and Im g in Y = beta0 (X^2 - 2 X f + g) + a1 (X - f)."""
    r = np.sinh(np.linspace(-1, 1, 401) * np.arcsinh(_STRONGEST + 1))
    p0, (p1, p2) = EULER + psi(1 - 1j * r), polygammas(1 - 1j * r)
    f = p0 - 1j * r * p1
    g = 1j * r * p2 + p0**2 - 3 * p1 - 2j * r * p0 * p1 + 4 * hypergeometric(r)
    return CubicSpline(r, np.column_stack([p0.imag, f.real, f.imag, g.imag]))


def polygammas(z: Numbers) -> tuple[Numbers, Numbers]:
    """psi' and psi'' of a complex argument, which SciPy lacks: by 12 steps of recurrence, and the asymptotic series."""
    steps, far, k = z[..., None] + np.arange(12), z + 12, np.arange(2, 14, 2)
    series = bernoulli(12)[k] / far[..., None] ** (k + 1)
    first = (steps**-2).sum(axis=-1) + 1 / far + 1 / (2 * far**2) + series.sum(axis=-1)
    return first, -2 * (steps**-3).sum(axis=-1) - 1 / far**2 - 1 / far**3 - series @ (k + 1) / far


def hypergeometric(r: Floats) -> Numbers:
    """4F3(1, 1, 1, 1; 2, 2, 1 - i r; 1), from its integral over s from 0 to 30."""
    nodes, weights = gauss(10)
    s = (np.arange(0, 30, 0.5)[:, None] + nodes / 2).ravel()
    integrand = np.tile(weights / 2, 60) * np.exp(-s) * (s - spence(np.exp(-s))) / np.expm1(-s) ** 2
    return np.asarray(1 + np.exp(1j * r[..., None] * s) @ integrand)


def bound_states(d: float, pair: Pair, coupling: Coupling, bohr: Floats) -> tuple[Floats, Floats]:
    """The y of each level of an attractive potential, and its weight in the integral over y, over sigma0 / v."""
    level, scale = np.arange(1, LEVELS + 1), coupling.factor * bohr
    alphas, mass = coupling.at(scale), pair.reduced_mass
    s1, s2, v = np.cumsum(1 / level), np.cumsum(1 / level**2), abs(d) * alphas / level
    log = np.log(scale / (2 * mass * v))
    energy = -mass * v**2 / 2 * (1 + alphas / (4 * np.pi) * (2 * POTENTIAL + 4 * BETA0 * (log + s1)))
    running = 3 * log + s1 + 2 * level * s2 - 1 - level * np.pi**2 / 3
    residue = 1 + alphas / (4 * np.pi) * (3 * POTENTIAL + 2 * BETA0 * running)
    return 2 * np.log1p(energy / pair.threshold), 2 * np.pi * mass / pair.threshold * v**3 * residue
