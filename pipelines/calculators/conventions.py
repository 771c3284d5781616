"""Prospino's conventions for masses, scales and closed processes, which both calculators follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from xsec_predict.physics.parameters import (
    COLUMN,
    GLUINO_MASS,
    LIGHT_COLUMNS,
    MASSES,
    MIXINGS,
    STRONG_PARAMETERS,
    mass_name,
    with_finite_masses,
)
from xsec_predict.physics.particles import GLUINO, flavour
from xsec_predict.physics.processes import Process, inputs
from xsec_predict.support.arrays import Bools, Floats, Ints

from ..pdfs.members import Grid

Obstacles: TypeAlias = dict[str, Bools]
"""Each reason why a process may have no value, and the points at which it holds."""
_SQUARK_COLUMNS = [COLUMN[name] for name in MASSES if name != GLUINO_MASS]
_OPEN_FRACTION = 0.98
"""A process counts as closed above this fraction of the collider energy, where no PDF means anything."""


@dataclass(frozen=True, eq=False)
class Spectra:
    """The strong columns of a table of points, as Prospino sees it."""

    given: Floats
    table: Floats
    """With absent particles made heavy, and `mean` raised by 1 GeV where it is within 1 GeV of the gluino."""

    @classmethod
    def of(cls, given: Floats) -> "Spectra":
        given = given[:, : len(STRONG_PARAMETERS)]
        table = with_finite_masses(given)
        mean = table[:, COLUMN["mean"]]
        with np.errstate(invalid="ignore"):
            mean += np.abs(mean - table[:, COLUMN[GLUINO_MASS]]) < 1
        return cls(given, table)

    def __getitem__(self, rows: Bools | Ints | slice) -> "Spectra":
        return Spectra(self.given[rows], self.table[rows])

    def column(self, name: str) -> Floats:
        return self.table[:, COLUMN[name]]

    def mass(self, pid: int) -> Floats:
        return self.column(mass_name(pid))

    @property
    def gluino(self) -> Floats:
        return self.column(GLUINO_MASS)

    @property
    def mean(self) -> Floats:
        return self.column("mean")

    def unraised(self) -> "Spectra":
        """Without the raise of `mean`."""
        return Spectra(self.given, with_finite_masses(self.given))

    def produced(self, *processes: Process) -> "Spectra":
        """The `produced` scheme: `mean`, and every squark that is not produced, at the average of those that are.

        Several processes must have the same average.
        """
        own = [[COLUMN[mass_name(pid)] for pid in process if pid != GLUINO] for process in processes]
        given, kept = self.given.copy(), np.concatenate(own)
        with np.errstate(invalid="ignore"):
            average = (self.given[:, own[0]] / len(own[0])).sum(axis=1, keepdims=True)
        given[:, [*_SQUARK_COLUMNS, COLUMN["mean"]]] = average
        given[:, [COLUMN[name] for name in MIXINGS]] = 1
        given[:, kept] = self.given[:, kept]
        return Spectra.of(given)

    def other_sector(self, pid: int) -> tuple[Floats, Floats, Floats]:
        """The sbottom masses and cos(theta) for a stop, and the reverse. Missing ones count as unmixed at `mean`."""
        other = 11 - flavour(pid)
        masses = (self.mass(state + other) for state in (1000000, 2000000))
        first, second = (np.where(np.isnan(mass), self.mean, mass) for mass in masses)
        return first, second, np.nan_to_num(self.column(MIXINGS[other - 5]), nan=1.0)

    def obstacles(
        self, process: Process, optional: Sequence[str], scale: Floats, energy: float, grid: Grid, own: Obstacles
    ) -> Obstacles:
        """Those of a strong process, a calculator's `own` included. `optional` are the inputs that may be missing."""
        needed = self.given[:, [COLUMN[name] for name in inputs(process)]]
        produced = self.given[:, [COLUMN[mass_name(pid)] for pid in process]]
        masses = [COLUMN[name] for name in (*inputs(process), *optional) if name not in MIXINGS] + LIGHT_COLUMNS
        mixings = [COLUMN[name] for name in (*inputs(process), *optional) if name in MIXINGS]
        threshold = self.mass(process[0]) + self.mass(process[1])
        return {
            "an input is missing": in_any(np.isnan(needed)) | in_any(np.isinf(produced)),
            "a mass is not positive": in_any(self.given[:, masses] <= 0),
            "a mixing cosine is outside [-1, 1]": in_any(np.abs(self.given[:, mixings]) > 1),
            "the process is closed at this energy": threshold >= _OPEN_FRACTION * energy,
            "K is undefined, as the process with squarks at `mean` is closed": 2 * scale >= _OPEN_FRACTION * energy,
            **own,
            "the PDF grid does not reach this x": (np.minimum(threshold, 2 * scale) / energy) ** 2 < grid.x_min,
            "the PDF grid or its alpha_s table does not reach this scale": (scale / 2 < grid.q_min)
            | (2 * scale > grid.q_max),
        }


def in_any(flags: Bools) -> Bools:
    """The rows that have a flag set."""
    return np.asarray(flags.any(axis=1))


def unobstructed(obstacles: Obstacles) -> Bools:
    """The points at which no obstacle holds."""
    return ~in_any(np.column_stack(list(obstacles.values())))


def first_obstacle(obstacles: Obstacles) -> str:
    """The first reason that holds at the first point; empty if none does."""
    return next((reason for reason, holds in obstacles.items() if holds[0]), "")
