"""Tabulating real emission. It depends on gluino / `mean` alone, and for stops and sbottoms on no mass ratio."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.quadrature import gauss

from ...calculators.prospino.partonic import CHANNELS, Partonic
from ...calculators.tables import nodes
from .degenerate import DegenerateProcess

_MASS = 1000.0
"""Any mass would do, as results are divided by the Born term."""


@dataclass(frozen=True)
class Integral:
    """How one part is integrated: a Gauss product or Sobol points, and each variable's crowding as a + b y."""

    name: str
    size: tuple[int, ...]
    crowding: tuple[tuple[float, float], tuple[float, float]]
    has_scale: bool = True

    def rule(self, thinning: int) -> Floats:
        """Points and weights, with `thinning` squared times fewer than the full rule."""
        if len(self.size) == 1:
            from scipy.stats import qmc

            points = qmc.Sobol(3, rng=1).random(self.size[0] // thinning**2)
            return np.column_stack([points, np.full(len(points), 1 / len(points))])
        (u, a), (v, b) = (gauss(max(size // thinning, 16)) for size in self.size)
        first, second = (grid.ravel() for grid in np.meshgrid(u, v, indexing="ij"))
        return np.column_stack([first, second, np.full(len(first), 0.5), np.outer(a, b).ravel()])


GLUON_EMISSION = Integral("real", (28, 24), ((5, 0.3), (3, 0)))
QUARK_EMISSION = Integral("crossed", (48, 64), ((1.5, 0.4), (1, 0)))
RESONANCES = Integral("resonant", (2048,), ((4, 0.3), (0, 0.3)), has_scale=False)


def tabulate_emission(
    prospino: Partonic,
    family: DegenerateProcess,
    integrals: Callable[[bool], list[Integral]],
    log_ratio: float,
    thinning: int,
) -> Arrays:
    """One node: energies `y`, their `weights`, and `values` of shape (2, channels, energies).

    The values are over the Born term summed over channels: the correction at the central scale, and the coefficient
    of ln(mu^2 / central^2).
    """
    gluino, squark = np.array(_MASS * np.exp(log_ratio)), np.array(_MASS)
    threshold, on_shell = family.threshold(gluino, squark), family.resonance(gluino, squark)
    resonant = bool(on_shell > threshold)
    y, weights = nodes.energies(float(2 * np.log(on_shell / threshold)) if resonant else None)
    s = threshold**2 * np.exp(y)

    values = np.zeros((2, len(y), len(CHANNELS)))
    for part in integrals(resonant):
        crowd1, crowd2 = (a + b * y for a, b in part.crowding)
        cases = {"s": s, "crowd1": crowd1, "crowd2": crowd2, "gluino": gluino, "mean": squark, "mass": squark}
        values[0] += prospino.integrate(family.name, part.name, part.rule(thinning), {**cases, "mu": threshold / 2})
        if part.has_scale:  # all that is hard to integrate cancels between two scales
            cases["mu"] = threshold / 2 * np.exp([[0.0], [0.5]])
            central, raised = prospino.integrate(family.name, part.name, part.rule(2 * thinning), cases)
            values[1] += raised - central
    values /= family.total_born_pb(s, gluino, squark)[:, None]

    padding = (0, nodes.EMISSION_ENERGIES - len(y))
    padded = np.pad(values.transpose(0, 2, 1), ((0, 0), (0, 0), padding))
    return {"y": np.pad(y, padding, mode="edge"), "weights": np.pad(weights, padding), "values": padded}
