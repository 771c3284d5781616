"""The parton luminosities that a model carries, and the quadrature weights that are derived from them.

With tau = s / S, a Born cross-section is int dln(tau) alpha_s^2 L(tau, mu) sigma(s) at alpha_s = 1. A model holds
alpha_s^2 L over a smooth envelope, on nodes that are evenly spaced in `coordinate(tau)` and at a few scales:

    channels           the names of the initial states
    central/values     (channels, tau, scales, 1), with central/tau and central/scales
    varied/values      (channels, tau, scales, 1 + changes) on coarser nodes: the central value, then what the two
                       scales and the two values of alpha_s add to it, then its signed PDF directions. They are
                       divided by their norm, whose logarithm is varied/log_norms, as that is the smoother
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import factorial
from typing import NamedTuple

import numpy as np

from ...support.arrays import Arrays, Floats

NODES = 12
"""Of the Gauss rule in u, where ln(tau / tau_threshold) = u^2 ln(1 / tau_threshold)."""
MOMENTS = 4
"""A variant's ratio to the central luminosity is a polynomial in u^2 with so many terms."""
SCALE_TERMS = 6
"""The weights are polynomials in the scale's `evolution` with so many terms."""
LIGHTEST, MOST_OF_ENERGY = 45.0, 0.86
"""The lowest produced mass and scale in GeV, and the largest share of the energy that a pair may need."""
CENTRAL_STEP, VARIED_STEP = 0.1, 0.3
EVOLUTION_NODES = np.linspace(-0.26, 0.44, 8)
"""Those of the variants' weights, which span scales from 45 GeV to 10 TeV."""

_LAMBDA, _TYPICAL_LOG = 0.2, 7.0
_CROWDING = 4
_LOWEST_SCALE = 1 / 17
"""Over the threshold. `mean` is at least an eighth of any squark's mass, and a scale at least half of `mean`."""
_FALL, _SOFTENING = 13.0, 2.2
_VANISHING = 8, 2
"""The rule is exact for (1 - u)^8 u^2 times a polynomial: the first is like a luminosity, the second a threshold."""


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


@cache
def gauss_rule(nodes: int) -> tuple[Floats, Floats]:
    """u^2 at the nodes, and the weights for an integral over it, of a function that vanishes at both ends.

    It is Gauss-Jacobi quadrature in u, from the eigenvectors of the recurrence (Golub and Welsch's method).
    """
    (a, b), n = _VANISHING, np.arange(nodes)
    total = 2 * n + a + b
    beside = np.sqrt(4 * n * (n + a) * (n + b) * (n + a + b) / (total**2 * (total**2 - 1)))[1:]
    points, vectors = np.linalg.eigh(np.diag((b * b - a * a) / (total * (total + 2))) + np.diag(beside, -1))
    u, integral = (points + 1) / 2, factorial(a) * factorial(b) / factorial(a + b + 1)
    return u * u, 2 * u * integral * vectors[0] ** 2 / ((1 - u) ** a * u**b)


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

    def at_scales(self, evolved: Floats) -> tuple[Floats, Floats]:
        """The values at other scales, with shape (tau, scales, columns), and their `log_norms` as (tau, scales)."""
        across = np.vander(evolved, len(self.evolved)) @ np.linalg.inv(np.vander(self.evolved))
        norms = np.zeros((len(self.tau), len(evolved))) if self.log_norms is None else self.log_norms[..., 0] @ across.T
        return across @ self.values, norms

    def weights(self, thresholds: Floats, evolved: Floats, nodes: int = NODES) -> Floats:
        """What multiplies the Born term at each node, with shape (thresholds, nodes, scales, columns)."""
        rule, (values, norms) = Rule.of(self.tau, thresholds, evolved, nodes), self.at_scales(evolved)
        return np.asarray(rule.at_nodes(values) * (rule.factors * np.exp(rule.at_nodes(norms)))[..., None])


class Rule(NamedTuple):
    """The Gauss rule at some thresholds and scales, for sheets with the same values of tau."""

    thresholds: Floats
    interpolation: Floats
    """From a sheet's tau to the nodes, with shape (thresholds, nodes, tau)."""
    factors: Floats
    """The Gauss weights times the envelope, with shape (thresholds, nodes, scales). Zero beyond the last tau."""

    @classmethod
    def of(cls, stored: Floats, thresholds: Floats, evolved: Floats, nodes: int = NODES) -> "Rule":
        (u2, weights), (first, last) = gauss_rule(nodes), coordinate(stored[[0, -1]])
        tau = thresholds[:, None] ** (1 - u2)
        position = (coordinate(np.minimum(tau, stored[-1])) - first) * ((len(stored) - 1) / (last - first))
        cell = np.clip(position.astype(np.intp), 1, len(stored) - 3)
        interpolation = np.zeros((*tau.shape, len(stored)))
        np.put_along_axis(interpolation, cell[..., None] + np.arange(-1, 3), cubic_weights(position - cell), axis=-1)
        weights = -np.log(thresholds[:, None]) * weights * (tau < stored[-1])
        return cls(thresholds, interpolation, envelope(tau[..., None], evolved) * weights[..., None])

    def at_nodes(self, values: Floats) -> Floats:
        """The first axis, of tau, becomes those of thresholds and nodes."""
        found = self.interpolation.reshape(-1, len(values)) @ values.reshape(len(values), -1)
        return np.asarray(found.reshape(*self.interpolation.shape[:2], *values.shape[1:]))


def central_cells(sheet: Sheet, energy: float, first: float, cells: int) -> Callable[[Sheet], Floats]:
    """From any sheet with the nodes of this one to its weights over the envelope, as polynomials.

    They have shape (cells, 4 x `SCALE_TERMS`, nodes). Their variables are the position within a cell of the threshold's
    `coordinate`, and the scale's `evolution`. The second spans only the scales that the threshold can have, so that few
    terms will do.
    """
    tau = tau_at(first + CENTRAL_STEP * np.arange(-1, cells + 2))
    rule = Rule.of(sheet.tau, tau, sheet.evolved)
    factors = rule.factors / envelope(tau[:, None, None], sheet.evolved)
    low = evolution(np.maximum(LIGHTEST, _LOWEST_SCALE * energy * np.sqrt(tau)))[:, None]
    low, high = np.minimum(low, sheet.evolved[-3]), sheet.evolved[-1]
    fewer = low + (high - low) * (1 + np.polynomial.chebyshev.chebpts1(SCALE_TERMS)) / 2
    exact = fewer[..., None] ** np.arange(len(sheet.evolved)) @ np.linalg.inv(np.vander(sheet.evolved, increasing=True))
    to_powers = np.linalg.solve(fewer[..., None] ** np.arange(SCALE_TERMS), exact)

    def derive(own: Sheet) -> Floats:
        powers = to_powers @ (rule.at_nodes(own.values[..., 0]) * factors).transpose(0, 2, 1)
        stencils = powers.reshape(len(tau), -1)[np.arange(cells)[:, None] + np.arange(4)]
        return np.asarray(CUBIC @ stencils).reshape(cells, -1, NODES)

    return derive


def varied_nodes(sheet: Sheet, first: float, cells: int) -> Callable[[Sheet], Floats]:
    """From any sheet with the nodes of this one to each change over the central luminosity, as a polynomial in u^2.

    They have shape (nodes, `MOMENTS`, changes), where the nodes run over thresholds and then `EVOLUTION_NODES`. The
    polynomial is fitted with the weight of a typical Born term. It is fitted to the change itself, since the central
    luminosity may pass through zero.
    """
    rule = Rule.of(sheet.tau, tau_at(first + VARIED_STEP * np.arange(cells + 1)), EVOLUTION_NODES)
    over_s, basis = rule.thresholds[:, None] ** gauss_rule(NODES)[0], moment_basis()
    factors = rule.factors * np.sqrt(over_s * (1 - over_s))[..., None]
    squares = (basis[:, :, None] * basis[:, None]).reshape(NODES, -1)

    def derive(own: Sheet) -> Floats:
        values, norms = own.at_scales(EVOLUTION_NODES)
        central = rule.at_nodes(values[..., 0]).transpose(0, 2, 1)
        signed = np.sign(central) * (factors * np.exp(rule.at_nodes(norms))).transpose(0, 2, 1)
        normal = ((signed * central).reshape(-1, NODES) @ squares).reshape(-1, MOMENTS, MOMENTS)
        normal += np.eye(MOMENTS) * (1e-12 * normal[:, :1, :1] + 1e-300)
        of_nodes = (np.linalg.inv(normal).reshape(-1, MOMENTS) @ basis.T).reshape(cells + 1, -1, MOMENTS, NODES)
        of_nodes *= signed[:, :, None]
        of_tau = of_nodes.reshape(cells + 1, -1, NODES) @ rule.interpolation
        found = of_tau.reshape(cells + 1, -1, MOMENTS, len(values)) @ values[..., 1:].transpose(1, 0, 2)
        return np.asarray(found).reshape(len(normal), MOMENTS, -1)

    return derive


def moment_basis() -> Floats:
    """The powers of u^2, with shape (nodes, `MOMENTS`)."""
    return np.vander(gauss_rule(NODES)[0], MOMENTS, increasing=True)
