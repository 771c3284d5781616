"""Interpolating Prospino's tabulated partonic coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xsec_predict.support.arrays import Arrays, Floats

from ...numerics import cubic
from ..prospino.partonic import CHANNELS
from . import nodes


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
        near, shares = cubic(ratios, log_ratio, [0]) if len(ratios) > 1 else (np.zeros((points, 1), int), np.ones(1))
        values = values[near].transpose(2, 0, 3, 1, 4).reshape(2, points, len(CHANNELS), -1)
        return y[near].reshape(points, -1), (weights[near] * shares[..., None]).reshape(points, -1), values

    def line(self, name: str, column: Floats) -> Floats:
        """The values of a sheet with one row, with shape (points, functions, channels, energies)."""
        columns, across = cubic(self.arrays[f"{name}/columns"], column)
        return np.asarray(np.einsum("pj,pjtce->ptce", across, self.arrays[f"{name}/values"][0, columns]))

    def sheet(
        self, name: str, row: Floats, column: Floats, breaks: Sequence[float] = (), row_breaks: Sequence[float] = ()
    ) -> Floats:
        """A sheet's values with shape (points, functions, channels, energies)."""
        columns, across = cubic(self.arrays[f"{name}/columns"], column, breaks)
        rows, down = cubic(self.arrays[f"{name}/rows"], row, row_breaks)
        near = self.arrays[f"{name}/values"][rows[:, :, None], columns[:, None]]
        return np.asarray(np.einsum("pij,pijtce->ptce", down[:, :, None] * across[:, None], near))

    def threshold_sheet(self, name: str, base: Floats, other: Floats) -> Floats:
        """The sheet in one mass and the threshold coordinate of another."""
        coordinate = nodes.threshold_coordinate(base, other)
        damped = self.sheet(f"{name}/threshold", np.log(base), coordinate, nodes.THRESHOLD_BREAKS)
        return damped / nodes.pole_damping(coordinate)[:, None, None, None]
