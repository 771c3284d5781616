"""The couplings of a quark line to a pair of electroweak sparticles (Beenakker et al., hep-ph/9906298).

A quark and an antiquark of one helicity make particles 1 and 2 through two generalised charges,

    Qt = (photon + zt s / (s - MV^2)) / s + xt / (t - Mt^2),        t = (p_quark - p1)^2,
    Qu = (photon + zu s / (s - MV^2)) / s + xu / (u - Mu^2),        u = (p_quark - p2)^2,

in units of g^2, where V is the Z or the W, and Mt and Mu are squark masses. At NLO a gluino loop also reverses the
chirality at the vertex of one particle: `xt1` is `xt` with that done for particle 1, and so on. In a box with a gluino
the squarks are those of the incoming quarks, and a quark is exchanged: `bt` and `bu` are its couplings.

Each function takes the `mixing.state_parts` of particles 1 and 2, with the second's last part set to 0 unless they are
the same state. It is linear in each, and gives the couplings that are not zero. They broadcast to the shape
(quarks, helicities, pairs, points), with down before up and left before right.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .mixing import Complex

Couplings: TypeAlias = dict[str, NDArray[Any]]

NAMES = ("photon", "zt", "zu", "xt", "xu", "xt1", "xt2", "xu1", "xu2", "bt", "bu")
M_W, M_Z, G_FERMI = 80.41, 91.187, 1.16637e-5
"""Prospino's values, in powers of GeV. Those of a spectrum file are not used."""
CW2 = (M_W / M_Z) ** 2
SW2 = 1 - CW2
G2 = 4 * 2**0.5 * G_FERMI * M_W**2
"""The square of the SU(2) coupling."""

_ROOT_HALF = 0.5**0.5
_CHARGE = np.array([[-1 / 3] * 2, [2 / 3] * 2]).reshape(2, 2, 1, 1)
_ISOSPIN = np.array([[-0.5, 0], [0.5, 0]]).reshape(2, 2, 1, 1)
_Z_QUARK = (_ISOSPIN - _CHARGE * SW2) / CW2
_BINO = (SW2 / CW2) ** 0.5 * (_CHARGE - _ISOSPIN)
_IS_LEFT = np.array([True, False]).reshape(2, 1, 1)


def squark_vertex(rows: Complex) -> Complex:
    """The coupling of a neutralino to a quark and its squark: T3 N_i2 + tan(theta_W) (e - T3) N_i1."""
    return np.asarray(_ISOSPIN * rows[:, 1] + _BINO * rows[:, 0])


def neutralinos(first: Complex, second: Complex) -> Couplings:
    """Two neutralinos: the Z couples to their higgsino parts, and the quark's own squark to their gaugino parts."""
    higgsino = (first[:, 2] * second[:, 2].conj() - first[:, 3] * second[:, 3].conj()) / 2
    zu = np.where(_IS_LEFT, _Z_QUARK, -_Z_QUARK) * higgsino
    g1, g2 = squark_vertex(first), squark_vertex(second)
    return {
        "zt": -zu.conj(),
        "zu": zu,
        **_exchange("xt", (g1.conj(), g1), (g2, g2.conj())),
        **_exchange("xu", (-g1, -g1.conj()), (g2.conj(), g2)),
        "bt": g1.conj() * g2,
        "bu": -g1 * g2.conj(),
    }


def charginos(first: Complex, second: Complex) -> Couplings:
    """A negative chargino and a positive one. A left-handed quark exchanges its doublet partner's squark."""
    u1, u2, v1, v2 = first[:, :2], second[:, :2].conj(), first[:, 2:4].conj(), second[:, 2:4]
    same = first[:, -1] * second[:, -1]
    z_u, z_v = (SW2 * same - a[:, 0] * b[:, 0] - a[:, 1] * b[:, 1] / 2 for a, b in ((u1, u2), (v1, v2)))
    down, up = (_ISOSPIN < 0) / 2, (_ISOSPIN > 0) / -2
    return {
        "photon": -SW2 * _CHARGE * same,
        "zt": _Z_QUARK * np.where(_IS_LEFT, z_v, z_u),
        "zu": _Z_QUARK * np.where(_IS_LEFT, z_u, z_v),
        **_exchange("xt", (down * v1[:, 0], down * u1[:, 0]), (v2[:, 0], u2[:, 0])),
        **_exchange("xu", (up * u1[:, 0], up * v1[:, 0]), (u2[:, 0], v2[:, 0])),
        "bt": -up * v1[:, 0] * v2[:, 0],
        "bu": -down * u1[:, 0] * u2[:, 0],
    }


def neutralino_chargino(first: Complex, second: Complex) -> Couplings:
    """A neutralino and a positive chargino, from a left-handed up quark and a down antiquark."""
    n, u, v = first, _ROOT_HALF * second[:, :2].conj(), _ROOT_HALF * second[:, 2:4]
    down, up = squark_vertex(n)[:, 0]
    return {
        "zt": n[:, 1].conj() * v[:, 0] - _ROOT_HALF * n[:, 3].conj() * v[:, 1],
        "zu": n[:, 1] * u[:, 0] + _ROOT_HALF * n[:, 2] * u[:, 1],
        **_exchange("xt", (up.conj(), up), (v[:, 0], u[:, 0])),
        **_exchange("xu", (-down, -down.conj()), (u[:, 0], v[:, 0])),
        "bt": down.conj() * v[:, 0],
        "bu": -up * u[:, 0],
    }


def neutral_sleptons(first: Complex, second: Complex) -> Couplings:
    """A slepton or sneutrino and an antiparticle of the same flavour. Scalars have the one charge Qt."""
    isospin, charge = first[:, 1] * second[:, 0], first[:, 2] * second[:, -1]
    return {"photon": SW2 * _CHARGE * charge, "zt": _Z_QUARK * (isospin - SW2 * charge)}


def slepton_sneutrino(first: Complex, second: Complex) -> Couplings:
    """A positive slepton and its sneutrino, through the W."""
    return {"zt": first[:, 0] * second[:, 0] / 2}


def _exchange(name: str, first: tuple[Complex, Complex], second: tuple[Complex, Complex]) -> Couplings:
    """The product of two vertices, each given as it is and with its chirality reversed."""
    return {name: first[0] * second[0], f"{name}1": first[1] * second[0], f"{name}2": first[0] * second[1]}
