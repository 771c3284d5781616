"""Tabulating the virtual corrections, which alone depend on the top mass and on a stop's spectators."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xsec_predict.physics.parameters import M_TOP
from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.quadrature import gauss

from ...calculators.prospino.partonic import CHANNELS, Partonic
from ...calculators.tables import nodes
from .degenerate import DegenerateProcess

_T_NODES = 14
_UNEQUAL_LOG_RATIO, _UNEQUAL_T_NODES = 2.0, 72
"""Produced masses that differ by more than this logarithm give a peak at one end of t, which needs more nodes."""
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
    t_nodes: int = _T_NODES,
) -> Floats:
    """The correction over the summed Born term, with shape (*broadcast case, channels, energies)."""
    given = {key: np.asarray(value)[..., None] for key, value in case.items()}
    masses = given["gluino"], np.asarray(squark)[..., None]
    threshold = family.threshold(*masses)
    y = np.minimum(nodes.energies()[0], np.maximum(2 * np.log(_HIGHEST_ENERGY / threshold), 1))
    s = threshold**2 * np.exp(y)
    t, weights = gauss(t_nodes)
    rule = np.column_stack([t, t, t, weights])
    values = prospino.integrate(final_state, "virtual", rule, {**given, "s": s, "crowd1": 1.2 + 0.65 * y})
    return np.swapaxes(values / family.total_born_pb(s, *masses)[..., None], -1, -2)


def degenerate_row(family: DegenerateProcess, prospino: Partonic, log_mean: float, columns: Floats) -> list[Floats]:
    """A row of the one sheet of a family of gluinos and light squarks."""
    mean = float(np.exp(log_mean))
    gluino = nodes.threshold_mass(mean, columns)
    unequal = (np.abs(np.log(gluino / mean)) > _UNEQUAL_LOG_RATIO) & (family.gluinos == 1)
    values = np.zeros((len(columns), len(CHANNELS), len(nodes.energies()[0])))
    for chosen, t_nodes in ((~unequal, _T_NODES), (unequal, _UNEQUAL_T_NODES)):
        if chosen.any():
            masses: dict[str, ArrayLike] = {"top": M_TOP, "mean": mean, "gluino": gluino[chosen]}
            values[chosen] = over_born(prospino, family, family.name, mean, masses, t_nodes)
    return [nodes.pole_damping(columns)[:, None, None] * values]
