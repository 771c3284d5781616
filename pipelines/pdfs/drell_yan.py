"""The gluon's correction to the annihilation of two quarks, as operators on luminosities.

With Q the pair's mass, tau = Q^2 / S and a = alpha_s(mu) / (2 pi), in the MS-bar scheme

    sigma = int dln(tau) sigma_Born(Q^2) [L_qq(tau) + a int_tau^1 dz (L_qq(tau / z) Dq(z) + L_qg(tau / z) Dg(z))].

Dq and Dg are the Drell-Yan coefficient functions (Altarelli, Ellis and Martinelli, Nucl. Phys. B157 (1979) 461).
Each is a part without the scale, plus ln(Q^2 / mu^2) times a splitting function.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xsec_predict.support.arrays import Floats
from xsec_predict.support.quadrature import gauss

C_F, T_R = 4 / 3, 1 / 2
_NODES = 64


@dataclass(frozen=True, eq=False)
class Kernel:
    """The integral of D(z) L(tau / z) from tau to 1 is int dz [regular L(tau / z) - pole L(tau)] + local L(tau)."""

    regular: Floats
    pole: Floats | float = 0.0
    local: Floats | float = 0.0


def quark_coefficient(z: Floats, tau: Floats) -> Kernel:
    """C_F [4 (1 + z^2) (ln(1 - z) / (1 - z))_+ - 2 (1 + z^2) ln(z) / (1 - z) + (2 pi^2 / 3 - 8) delta(1 - z)]."""
    soft = 4 * np.log1p(-z) / (1 - z)
    regular = (1 + z**2) * (soft - 2 * np.log(z) / (1 - z))
    return Kernel(C_F * regular, C_F * 2 * soft, C_F * (4 * np.log1p(-tau) ** 2 + 2 * np.pi**2 / 3 - 8))


def quark_splitting(z: Floats, tau: Floats) -> Kernel:
    """2 C_F ((1 + z^2) / (1 - z))_+: both the quark and the antiquark radiate."""
    splitting = 2 * C_F * (1 + z**2) / (1 - z)
    return Kernel(splitting, splitting, 2 * C_F * (2 * np.log1p(-tau) + tau + tau**2 / 2))


def gluon_coefficient(z: Floats, tau: Floats) -> Kernel:
    """T_R [(z^2 + (1 - z)^2) ln((1 - z)^2 / z) + 1/2 + 3 z - 7 z^2 / 2]."""
    return Kernel(T_R * ((z**2 + (1 - z) ** 2) * np.log((1 - z) ** 2 / z) + 0.5 + 3 * z - 3.5 * z**2))


def gluon_splitting(z: Floats, tau: Floats) -> Kernel:
    """T_R (z^2 + (1 - z)^2)."""
    return Kernel(T_R * (z**2 + (1 - z) ** 2))


def convolution(kernel: Callable[[Floats, Floats], Kernel], tau: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights of shape (tau, nodes): the convolution at each tau is the sum of weight x L(node)."""
    u, weights = gauss(_NODES)
    tau = tau[:, None]
    z = tau ** (u**3)
    dz = -3 * np.log(tau) * u**2 * weights * z
    parts = kernel(z, tau)
    at_tau = parts.local - (dz * parts.pole).sum(axis=1, keepdims=True)
    return np.hstack([tau, tau / z]), np.hstack([at_tau, dz * parts.regular])
