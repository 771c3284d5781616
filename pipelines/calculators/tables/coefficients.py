"""Interpolating Prospino's tabulated partonic coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline

from xsec_predict.support.arrays import Arrays, Floats, Ints

from ...numerics import cubic
from ..prospino.partonic import CHANNELS
from . import nodes

_Stencil = tuple[Ints, Floats]
"""The nodes around each point, and their weights."""
_SOFT_ENERGIES = 16
"""How many of an emission node's lowest energies are splined."""


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The arrays of a tables file."""

    arrays: Arrays

    def emission(self, name: str, log_ratio: Floats) -> tuple[Floats, Floats, Floats]:
        """The energies and weights of the neighbouring nodes side by side, and values (2, points, channels, energies).

        Each node keeps its own energies, which are split where its resonance opens.
        """
        ratios, y, weights, values = (
            self.arrays[f"{name}/emission/{key}"] for key in ("log_ratio", "y", "weights", "values")
        )
        points = len(log_ratio)
        near, shares = _neighbours(ratios, log_ratio)
        values = values[near].transpose(2, 0, 3, 1, 4).reshape(2, points, len(CHANNELS), -1)
        return y[near].reshape(points, -1), (weights[near] * shares[..., None]).reshape(points, -1), values

    def soft_emission(self, name: str, log_ratio: Floats, y: Floats) -> Floats:
        """Real emission at the central scale and at energies near threshold, with shape (points, channels, y)."""
        ratios, energies, values = (self.arrays[f"{name}/emission/{key}"] for key in ("log_ratio", "y", "values"))
        near, shares = _neighbours(ratios, log_ratio)
        at_y = np.zeros((len(ratios), len(CHANNELS), len(y)))
        for node in np.unique(near):
            weights = _spline_weights(tuple(energies[node, :_SOFT_ENERGIES]), tuple(y))
            at_y[node] = values[node, 0, :, :_SOFT_ENERGIES] @ weights
        return np.asarray(np.einsum("pj,pjce->pce", shares, at_y[near]))

    def line(self, name: str, column: Floats) -> Floats:
        """The values of a sheet with one row, with shape (points, functions, channels, energies)."""
        columns, across = self._across(name, column)
        return np.asarray(np.einsum("pj,pjtce->ptce", across, self.arrays[f"{name}/values"][0, columns]))

    def sheet(self, name: str, row: Floats, column: Floats, row_breaks: Sequence[float] = ()) -> Floats:
        """A sheet's values with shape (points, functions, channels, energies)."""
        return self._weighted(name, cubic(self.arrays[f"{name}/rows"], row, row_breaks), self._across(name, column))

    def threshold_sheet(self, name: str, base: Floats, other: Floats, *, pole: bool = False) -> Floats:
        """The sheet in one mass and the threshold coordinate of another.

        Its values are stored damped. With no `pole` that is undone at the nodes, since dividing afterwards would
        magnify the interpolation's error into a pole.
        """
        name, coordinate = f"{name}/threshold", nodes.threshold_coordinate(base, other)
        columns, across = self._across(name, coordinate, nodes.THRESHOLD_BREAKS)
        across /= nodes.pole_damping(coordinate[:, None] if pole else self.arrays[f"{name}/columns"][columns])
        return self._weighted(name, cubic(self.arrays[f"{name}/rows"], np.log(base)), (columns, across))

    def _across(self, name: str, column: Floats, breaks: Sequence[float] = ()) -> _Stencil:
        return cubic(self.arrays[f"{name}/columns"], column, breaks)

    def _weighted(self, name: str, along_rows: _Stencil, along_columns: _Stencil) -> Floats:
        (rows, down), (columns, across) = along_rows, along_columns
        near = self.arrays[f"{name}/values"][rows[:, :, None], columns[:, None]]
        return np.asarray(np.einsum("pij,pijtce->ptce", down[:, :, None] * across[:, None], near))


def _neighbours(ratios: Floats, log_ratio: Floats) -> tuple[Ints, Floats]:
    """The emission nodes around each point, and their shares."""
    if len(ratios) > 1:
        return cubic(ratios, log_ratio, [0])
    return np.zeros((len(log_ratio), 1), np.intp), np.ones((len(log_ratio), 1))


@cache
def _spline_weights(knots: tuple[float, ...], y: tuple[float, ...]) -> Floats:
    """The weights, of shape (knots, y), of a cubic spline in ln(y)."""
    return np.asarray(CubicSpline(np.log(knots), np.eye(len(knots)))(np.log(y)).T)
