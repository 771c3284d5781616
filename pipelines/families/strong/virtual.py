"""Tabulating the virtual corrections, which alone depend on the top mass and on a stop's spectators."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xsec_predict.physics.parameters import M_TOP
from xsec_predict.support.arrays import Arrays, Floats

from ...calculators.prospino.partonic import Partonic
from ...calculators.tables import nodes
from ...numerics import gauss
from .degenerate import DegenerateProcess

_T_NODES = 14
_HIGHEST_ENERGY = 1e6
"""In GeV. Far beyond any collider, rounding can make the loops of nearly equal masses NaN, so y stops there."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table in two coordinates, with values of shape (rows, columns, functions, channels, energies)."""

    rows: Floats
    columns: Floats
    functions: Callable[[Partonic, float, Floats], list[Floats]]
    """Each function that the sheet holds, at one row's coordinate and at the columns."""

    def tabulate_row(self, prospino: Partonic, row: int) -> Arrays:
        return {"values": np.stack(self.functions(prospino, float(self.rows[row]), self.columns), axis=1)}


def over_born(
    prospino: Partonic,
    family: DegenerateProcess,
    final_state: str,
    squark: ArrayLike,
    case: Mapping[str, ArrayLike],
) -> Floats:
    """The correction over the summed Born term, with shape (*broadcast case, channels, energies)."""
    given = {key: np.asarray(value)[..., None] for key, value in case.items()}
    masses = given["gluino"], np.asarray(squark)[..., None]
    threshold = family.threshold(*masses)
    y = np.minimum(nodes.energies()[0], np.maximum(2 * np.log(_HIGHEST_ENERGY / threshold), 1))
    s = threshold**2 * np.exp(y)
    t, weights = gauss(_T_NODES)
    rule = np.column_stack([t, t, t, weights])
    values = prospino.integrate(final_state, "virtual", rule, {**given, "s": s, "crowd1": 1.2 + 0.65 * y})
    return np.swapaxes(values / family.total_born_pb(s, *masses)[..., None], -1, -2)


def degenerate_row(family: DegenerateProcess, prospino: Partonic, log_mean: float, columns: Floats) -> list[Floats]:
    """A row of the one sheet of a family of gluinos and light squarks."""
    mean = float(np.exp(log_mean))
    masses: dict[str, ArrayLike] = {"top": M_TOP, "mean": mean, "gluino": nodes.threshold_mass(mean, columns)}
    return [nodes.pole_damping(columns)[:, None, None] * over_born(prospino, family, family.name, mean, masses)]
