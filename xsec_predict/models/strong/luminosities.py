"""The parton luminosities that a model carries, and the quadrature weights that are derived from them.

With tau = s / S, a Born cross-section is int dln(tau) alpha_s^2 L(tau, mu) sigma(s) at alpha_s = 1. A model holds
alpha_s^2 L over a smooth envelope, on nodes that are evenly spaced in `coordinate(tau)` and at a few scales:

    channels           the names of the initial states
    central/values     (channels, tau, scales, 1), with central/tau and central/scales
    varied/values      (channels, tau, scales, 1 + changes) on coarser nodes: the central value, then what the two
                       scales and the two values of alpha_s add to it, then its signed PDF directions. They are
                       divided by their norm, whose logarithm is varied/log_norms, as that is the smoother
"""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Arrays, Floats

NODES = 12
"""Of the Gauss rule in u, where ln(tau / tau_threshold) = u^2 ln(1 / tau_threshold)."""
MOMENTS = 4
"""A variant's ratio to the central luminosity is a polynomial in u^2 with so many terms."""
SCALE_TERMS = 5
"""The weights are polynomials in the scale's `evolution` with so many terms."""
LIGHTEST, MOST_OF_ENERGY = 45.0, 0.86
"""The lowest produced mass and scale in GeV, and the largest share of the energy that a pair may need."""
CENTRAL_STEP, VARIED_STEP = 0.2, 0.3
EVOLUTION_NODES = np.linspace(-0.26, 0.44, 8)
"""Those of the variants' weights, which span scales from 45 GeV to 10 TeV."""

_LAMBDA, _TYPICAL_LOG = 0.2, 7.0
_CROWDING = 4
_LOWEST_SCALE = 1 / 17
"""Over the threshold. `mean` is at least an eighth of any squark's mass, and a scale at least half of `mean`."""
_FALL, _SOFTENING = 13.0, 2.2


def coordinate(tau: Floats) -> Floats:
    """It crowds nodes towards tau = 1."""
    found: Floats = np.log(tau) - _CROWDING * np.log1p(-tau)
    return found


def tau_at(coordinates: Floats) -> Floats:
    """The inverse of `coordinate`, by Newton's method in ln(tau / (1 - tau))."""
    logit = np.minimum(coordinates, coordinates / _CROWDING)
    for _ in range(8):
        tau = 1 / (1 + np.exp(-logit))
        logit -= (coordinate(tau) - coordinates) / (1 + (_CROWDING - 1) * tau)
    return np.asarray(1 / (1 + np.exp(-logit)))


def evolution(mu: Floats) -> Floats:
    """The variable in which densities evolve steadily: ln ln(mu / Lambda), and zero at about 220 GeV."""
    return np.log(np.log(mu / _LAMBDA) / _TYPICAL_LOG)


def scale_at(evolved: Floats) -> Floats:
    return np.asarray(_LAMBDA * np.exp(_TYPICAL_LOG * np.exp(evolved)))


def envelope(tau: Floats, evolved: Floats) -> Floats:
    """The rough shape of any luminosity, which falls faster at higher scales."""
    return np.asanyarray(np.exp(np.log1p(-tau) * (_FALL + _SOFTENING * evolved)) / np.sqrt(tau))


def gauss_rule(nodes: int) -> tuple[Floats, Floats]:
    """u^2 at the nodes, and the weights for an integral over it."""
    points, weights = np.polynomial.legendre.leggauss(nodes)
    u = (points + 1) / 2
    return u * u, u * weights


def cubic_weights(share: Floats) -> Floats:
    """Those of four evenly spaced nodes at -1, 0, 1 and 2, on a last axis."""
    return np.asarray(share[..., None] ** np.arange(4) @ CUBIC)


CUBIC = np.linalg.inv(np.vander(np.arange(-1.0, 3.0), increasing=True))
"""From the values at those nodes to the coefficients of their polynomial."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """One channel's table: `central` or `varied`."""

    tau: Floats
    evolved: Floats
    values: Floats
    log_norms: Floats | None

    @classmethod
    def of(cls, tables: Arrays, name: str, channel: str) -> "Sheet":
        place = tables["channels"].tolist().index(channel.encode())
        values = tables[f"{name}/values"][place].astype(np.float64)
        norms = tables[key][place].astype(np.float64) if (key := f"{name}/log_norms") in tables else None
        return cls(tables[f"{name}/tau"], evolution(tables[f"{name}/scales"]), values, norms)

    def at(self, tau: Floats, evolved: Floats) -> Floats:
        """The values at every pair of a tau and a scale, with shape (*tau, scales, columns). Zero near tau = 1."""
        first, last = coordinate(self.tau[[0, -1]])
        position = (coordinate(np.minimum(tau, self.tau[-1])) - first) * ((len(self.tau) - 1) / (last - first))
        cell = np.clip(position.astype(np.intp), 1, len(self.tau) - 3)
        across = np.vander(evolved, len(self.evolved)) @ np.linalg.inv(np.vander(self.evolved))
        stencil, weights = cell[..., None] + np.arange(-1, 3), cubic_weights(position - cell)[..., None, :]

        def interpolate(values: Floats) -> Floats:
            rows = (across @ values).reshape(len(self.tau), -1)[stencil]
            return np.asarray((weights @ rows).reshape(*tau.shape, len(evolved), -1))

        factor = (envelope(tau[..., None], evolved) * (tau < self.tau[-1])[..., None])[..., None]
        norms = 1.0 if self.log_norms is None else np.exp(interpolate(self.log_norms))
        return np.asarray(interpolate(self.values) * (factor * norms))

    def weights(self, thresholds: Floats, evolved: Floats, nodes: int = NODES) -> Floats:
        """What multiplies the Born term at each node, with shape (thresholds, nodes, scales, columns)."""
        u2, weights = gauss_rule(nodes)
        tau = thresholds[:, None]
        return np.asarray(self.at(tau ** (1 - u2), evolved) * (-np.log(tau) * weights)[..., None, None])


def central_cells(sheet: Sheet, energy: float, first: float, cells: int) -> Floats:
    """The weights over the envelope as polynomials, with shape (cells, 4 x `SCALE_TERMS`, nodes).

    Their variables are the position within a cell of the threshold's `coordinate`, and the scale's `evolution`. The
    second spans only the scales that the threshold can have, so that few terms will do.
    """
    tau = tau_at(first + CENTRAL_STEP * np.arange(-1, cells + 2))
    weights = sheet.weights(tau, sheet.evolved)[..., 0] / envelope(tau[:, None, None], sheet.evolved)
    low = evolution(np.maximum(LIGHTEST, _LOWEST_SCALE * energy * np.sqrt(tau)))[:, None]
    low, high = np.minimum(low, sheet.evolved[-3]), sheet.evolved[-1]
    fewer = low + (high - low) * (1 + np.polynomial.chebyshev.chebpts1(SCALE_TERMS)) / 2
    exact = fewer[..., None] ** np.arange(len(sheet.evolved)) @ np.linalg.inv(np.vander(sheet.evolved, increasing=True))
    powers = weights @ np.linalg.solve(fewer[..., None] ** np.arange(SCALE_TERMS), exact).transpose(0, 2, 1)
    stencils = np.lib.stride_tricks.sliding_window_view(powers, 4, axis=0)
    return np.ascontiguousarray((stencils @ CUBIC.T).transpose(0, 3, 2, 1)).reshape(cells, -1, NODES)


def varied_nodes(sheet: Sheet, first: float, cells: int) -> Floats:
    """Each change over the central luminosity as a polynomial in u^2, with shape (nodes, `MOMENTS`, changes).

    The nodes run over thresholds and then `EVOLUTION_NODES`. The polynomial is fitted with the weight of a typical
    Born term. It is fitted to the change itself, since the central luminosity may pass through zero.
    """
    tau = tau_at(first + VARIED_STEP * np.arange(cells + 1))
    weights = sheet.weights(tau, EVOLUTION_NODES).transpose(0, 2, 1, 3)
    u2, _ = gauss_rule(NODES)
    over_s = tau[:, None, None] ** u2
    typical = np.sqrt(over_s * (1 - over_s))
    central, basis = weights[..., :1], moment_basis()
    normal = basis.T @ (np.abs(central) * typical[..., None] * basis)
    normal += np.eye(MOMENTS) * (1e-12 * normal[..., :1, :1] + 1e-300)
    right = basis.T @ (np.sign(central) * typical[..., None] * weights[..., 1:])
    return np.asarray(np.linalg.solve(normal, right).reshape(-1, MOMENTS, weights.shape[-1] - 1))


def moment_basis() -> Floats:
    """The powers of u^2, with shape (nodes, `MOMENTS`)."""
    return np.vander(gauss_rule(NODES)[0], MOMENTS, increasing=True)
