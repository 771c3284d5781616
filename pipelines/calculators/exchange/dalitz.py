"""Integration over the Dalitz plot of two gauginos and a parton, across the poles of squarks that have no width.

The outer variable is `recoil`, the squared mass of particle 2 and the parton. The inner one is `pair`, that of the
two gauginos. An emitted quark has a pole at recoil = squark^2, which is double in the square of the t-channel graph.
Its product with the u-channel graph has a second pole, where particle 1 and the quark have the squark's mass.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xsec_predict.support.arrays import Floats
from xsec_predict.support.quadrature import gauss

from ...numerics import lagrange
from .nodes import crowded

_AROUND_POLE = 4
_NEAR = 1.3
"""A pole this close to the interval from -1 to 1 spoils a Gauss rule."""


@dataclass(frozen=True, eq=False)
class Rule:
    """Points of the Dalitz plot."""

    recoil: Floats
    pair: Floats
    weights: Floats
    """Shape (points, trees)."""


@dataclass(frozen=True)
class Dalitz:
    """The plot at one energy. `density` multiplies the numbers of points."""

    s: float
    m1: float
    m2: float
    squark: float
    density: float = 1.0

    def for_gluon(self) -> Rule:
        """A plain rule, since no squark reaches its shell."""
        low, high = self._recoil_range
        nodes, weights = crowded(self._count(8 + self._span / 2))
        recoil = low + (high - low) * nodes
        pair, inner = self._pairs(recoil)
        return _flattened(recoil, pair, [(high - low) * weights[:, None] * inner] * 4)

    def for_quark(self) -> Rule:
        """Single poles get their principal value, and the double pole has its residue taken away at every `recoil`.

        That is Prospino's subtraction of squarks on their shell, in the limit of no width. In that limit the two
        poles together also leave pi^2 times their residue, where they cross.
        """
        offset, outer, at_pole = self._offsets()
        recoil = self.squark**2 + offset
        pair, inner = self._pairs(recoil)
        subtracted = outer - np.sum(outer / offset**2) * at_pole * offset**2
        principal, residue = self._second_pole(recoil, pair)
        crossed = inner * (outer[:, None] * principal + np.pi**2 * (at_pole * offset)[:, None] * residue)
        plain = outer[:, None] * inner
        return _flattened(recoil, pair, [plain, plain, subtracted[:, None] * inner, crossed])

    @property
    def _recoil_range(self) -> tuple[float, float]:
        return self.m2**2, (self.s**0.5 - self.m1) ** 2

    @property
    def _span(self) -> float:
        return float(np.log(self.s / (self.m1 + self.m2) ** 2))

    @property
    def _inner_rule(self) -> tuple[Floats, Floats]:
        nodes, weights = gauss(self._count(5 + self._span * 0.6))
        return 2 * nodes - 1, 2 * weights

    def _count(self, usual: float) -> int:
        return max(round(self.density * usual), 2)

    def _pairs(self, recoil: Floats) -> tuple[Floats, Floats]:
        """Nodes and weights in `pair` at each `recoil`, by a Gauss rule in its logarithm."""
        middle, half = self._log_pairs(recoil)
        nodes, weights = self._inner_rule
        pair = np.exp(middle[:, None] + half[:, None] * nodes)
        return pair, pair * half[:, None] * weights

    def _log_pairs(self, recoil: Floats) -> tuple[Floats, Floats]:
        low, high = np.log(_pair_range(self.s, recoil, self.m1, self.m2))
        return (high + low) / 2, (high - low) / 2

    def _offsets(self) -> tuple[Floats, Floats, Floats]:
        """Nodes and weights in recoil - squark^2, and the weights that interpolate to a pole at zero."""
        edges = np.sort([*self._recoil_range, *self._crossings()]) - self.squark**2
        nodes, weights, at_pole = [], [], np.zeros(0)
        gap = np.abs(edges).min() / 4
        if edges[0] < 0 < edges[-1]:
            x, w = gauss(_AROUND_POLE)
            nodes, weights, at_pole = [gap * (2 * x - 1)], [2 * gap * w], lagrange(x, np.array(0.5))
            edges = np.sort([*edges, -gap, gap])
        for low, high in pairwise(edges):
            if low * high > 0:
                span = np.log(high / low)
                x, w = crowded(self._count(5.5 + 1.1 * abs(span)))
                nodes.append(low * np.exp(span * x))
                weights.append(nodes[-1] * span * w)
        offsets = np.concatenate(nodes)
        return offsets, np.concatenate(weights), np.pad(at_pole, (0, len(offsets) - len(at_pole)))

    def _crossings(self) -> list[float]:
        """The values of `recoil` at which the second pole meets the edge of the plot."""
        if not self.m1 < self.squark < self.s**0.5 - self.m2:
            return []
        pairs = _pair_range(self.s, np.array(self.squark**2), self.m2, self.m1)
        return [float(self._sum - pair) for pair in pairs]

    @property
    def _sum(self) -> float:
        """recoil + pair on the second pole."""
        return self.s + self.m1**2 + self.m2**2 - self.squark**2

    def _second_pole(self, recoil: Floats, pair: Floats) -> tuple[Floats, Floats]:
        """The factors on the inner weights that give the principal value, and those that give the residue."""
        middle, half = self._log_pairs(recoil)
        nodes, weights = self._inner_rule
        pole = (np.log(np.maximum(self._sum - recoil, pair[:, 0] * 1e-9)) - middle) / half
        near = np.abs(pole) < _NEAR
        pole = np.where(near, pole, _NEAR)
        distance = nodes - pole[:, None]
        numerator = near[:, None] * lagrange(nodes, pole) * distance / weights
        missed = np.log(np.abs((1 - pole) / (1 + pole))) - (weights / distance).sum(axis=1)
        return 1 + missed[:, None] * numerator, -numerator * (np.abs(pole) < 1)[:, None]


def _pair_range(s: float, recoil: Floats, alone: float, partner: float) -> Floats:
    """The least and the greatest `pair` when `partner` and the parton have the squared mass `recoil`."""
    energy = s - recoil - alone**2
    momentum = np.sqrt(np.maximum(energy**2 - 4 * recoil * alone**2, 0))
    forward, backward = energy + momentum, 4 * recoil * alone**2 / (energy + momentum)
    ratio = partner**2 / recoil
    return alone**2 + partner**2 + np.array([backward + ratio * forward, forward + ratio * backward]) / 2


def _flattened(recoil: Floats, pair: Floats, weights: list[Floats]) -> Rule:
    return Rule(np.repeat(recoil, pair.shape[1]), pair.ravel(), np.stack(weights, axis=-1).reshape(pair.size, -1))
