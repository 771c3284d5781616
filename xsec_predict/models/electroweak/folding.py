"""The compact luminosities that a model carries.

The scale is half the threshold m1 + m2, so the luminosity at each node of a fixed rule in s depends on the threshold
alone. The tables hold it, times the rule's weight, on a grid of thresholds. Stored models rely on this rule and grid.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ...support.arrays import Arrays, Floats
from ...support.quadrature import gauss

SOFTEST = 0.12
"""The interval of ln(s) above the threshold within which the nodes crowd as the phase space opens."""
LAST_SHARE = 0.6
"""The rule stops this share of the way from the threshold to the collider energy, where no luminosity is left."""
STEEPNESS = 8.0
"""How much the grid crowds towards heavy pairs."""
_CUBIC = np.linalg.inv(np.vander(np.arange(4.0), increasing=True)).T
_FOUR = np.arange(4)[:, None]


def rule(threshold: Floats, energy: float, nodes: int) -> tuple[Floats, Floats]:
    """Squared energies, and weights for an integral over ln(s), with the nodes on a new first axis."""
    u, weights = (array.reshape(-1, *(1,) * threshold.ndim) for array in gauss(nodes))
    span = _span(threshold, energy)
    return squared_energies(threshold, energy, nodes), weights * span * SOFTEST * np.sinh(2 * span * u)


def squared_energies(threshold: Floats, energy: float, nodes: int) -> Floats:
    """The nodes of `rule`."""
    angle = np.multiply.outer(gauss(nodes)[0], _span(threshold, energy))
    return np.asarray(threshold**2 * np.exp(SOFTEST * np.sinh(angle) ** 2))


def _span(threshold: Floats, energy: float) -> Floats:
    return np.arcsinh(np.sqrt(2 / SOFTEST * np.log(LAST_SHARE * energy / threshold + 1 - LAST_SHARE)))


def moment_basis(nodes: int, moments: int) -> Floats:
    """Legendre polynomials over the rule, with shape (moments, nodes)."""
    return np.asarray(np.polynomial.legendre.legvander(2 * gauss(nodes)[0] - 1, moments - 1).T, np.float64)


def coordinate(threshold: Floats, energy: float) -> Floats:
    """The variable in which the grid is evenly spaced."""
    return np.asarray(np.log(threshold / energy) + STEEPNESS * threshold / energy)


@cache
def _ends(lightest: float, heaviest: float, energy: float) -> list[float]:
    return [float(end) for end in coordinate(np.array([lightest, heaviest]), energy)]


@dataclass(frozen=True, eq=False)
class Folding:
    """The tables of one production. States are (charges, generations, quarks), and the grid is the last axis."""

    thresholds: Floats
    log_unit: Floats
    """The logarithm of what `luminosity` is in units of, in fb GeV^2."""
    luminosity: Floats
    """Plain, and with the Drell-Yan correction: (2, *states, nodes, grid)."""
    alphas: Floats
    shifts: Floats
    """The relative change of the corrected luminosity in each variant, as coefficients of `moment_basis`.

    The shape is (*states, moments, variants, grid). The variants are two scales, two alpha_s, and PDF directions.
    """
    remainder_shifts: Floats
    """The same for the remainder, at a typical energy: (2, charges, variants, grid).

    For two quarks it is how much more alpha_s times the plain luminosity changes than the corrected one. For a quark
    and a gluon it is the whole change of alpha_s times their luminosity.
    """

    @classmethod
    def of(cls, arrays: Arrays, prefix: str) -> "Folding":
        return cls(**{name: arrays[f"{prefix}/{name}"].astype(np.float64) for name in cls.__dataclass_fields__})

    @property
    def nodes(self) -> int:
        return int(self.luminosity.shape[-2])

    @cached_property
    def basis(self) -> Floats:
        return moment_basis(self.nodes, self.shifts.shape[-3])

    def stencil(self, threshold: Floats, energy: float) -> Floats:
        """Cubic weights with shape (grid, thresholds). A threshold beyond the grid gets those of its end."""
        size, (first, last) = len(self.thresholds), _ends(self.thresholds[0], self.thresholds[-1], energy)
        position = (coordinate(threshold.ravel(), energy) - first) * ((size - 1) / (last - first))
        position = np.fmin(np.fmax(position, 0), size - 1)
        start = np.minimum(np.maximum(position.astype(np.intp) - 1, 0), size - 4)
        weights = np.zeros((size, len(position)))
        weights[start + _FOUR, np.arange(len(position))] = _CUBIC @ (position - start) ** _FOUR
        return weights


def interpolated(table: Floats, stencil: Floats, shape: tuple[int, ...]) -> Floats:
    """A table at the thresholds of a stencil, which have this shape."""
    return (table.reshape(-1, table.shape[-1]) @ stencil).reshape(*table.shape[:-1], *shape)
