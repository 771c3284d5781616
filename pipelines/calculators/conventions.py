"""Prospino's conventions for masses, scales and closed processes, which both calculators follow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xsec_predict.physics.parameters import COLUMN, GLUINO_MASS, LIGHT_COLUMNS, MIXINGS, mass_name, with_finite_masses
from xsec_predict.physics.particles import THIRD_SQUARKS, flavour, particle_name
from xsec_predict.physics.processes import Process, family, inputs
from xsec_predict.support.arrays import Bools, Floats

from ..pdfs.members import Grid

_OPEN_FRACTION = 0.98
"""A process counts as closed above this fraction of the collider energy, where no PDF means anything."""


@dataclass(frozen=True, eq=False)
class Spectra:
    """A table of points as Prospino sees it."""

    given: Floats
    table: Floats
    """With absent particles made heavy, and `mean` raised by 1 GeV where it is within 1 GeV of the gluino."""

    @classmethod
    def of(cls, given: Floats) -> "Spectra":
        table = with_finite_masses(given)
        mean = table[:, COLUMN["mean"]]
        mean += np.abs(mean - table[:, COLUMN[GLUINO_MASS]]) < 1
        return cls(given, table)

    def __getitem__(self, rows: Bools | slice) -> "Spectra":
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

    def scale(self, process: Process) -> Floats:
        """The central scale, which is also half the threshold energy of the process that gives K."""
        if family(process) == "sg":
            return (self.gluino + self.mean) / 2
        return self.mean if family(process) in ("ss", "sb") else self.mass(process[1])

    def other_sector(self, pid: int) -> tuple[Floats, Floats, Floats]:
        """The sbottom masses and cos(theta) for a stop, and the reverse. Missing ones count as unmixed at `mean`."""
        other = 11 - flavour(pid)
        masses = (self.mass(state + other) for state in (1000000, 2000000))
        first, second = (np.where(np.isnan(mass), self.mean, mass) for mass in masses)
        return first, second, np.nan_to_num(self.column(MIXINGS[other - 5]), nan=1.0)

    def obstacles(self, process: Process, energy: float, grid: Grid, own: dict[str, Bools]) -> dict[str, Bools]:
        """Each reason why the process may have no value, a calculator's `own` included, and where it holds."""
        needed = self.given[:, [COLUMN[name] for name in inputs(process)]]
        produced = self.given[:, [COLUMN[mass_name(pid)] for pid in process]]
        masses = [COLUMN[name] for name in inputs(process) if name not in MIXINGS] + LIGHT_COLUMNS
        third = process[1] in THIRD_SQUARKS
        masses += [COLUMN[mass_name(pid)] for pid in THIRD_SQUARKS if third]
        mixings = [COLUMN[name] for name in MIXINGS if third]
        threshold, scale = self.mass(process[0]) + self.mass(process[1]), self.scale(process)
        return {
            "an input is missing": in_any(np.isnan(needed)) | in_any(np.isinf(produced)),
            "a mass is not positive": in_any(self.given[:, masses] <= 0),
            "a mixing cosine is outside [-1, 1]": in_any(np.abs(self.given[:, mixings]) > 1),
            "the process is closed at this energy": threshold >= _OPEN_FRACTION * energy,
            "K is undefined, as the process with squarks at `mean` is closed": 2 * scale >= _OPEN_FRACTION * energy,
            **own,
            "the PDF grid does not reach this x": (np.minimum(threshold, 2 * scale) / energy) ** 2 < grid.x_min,
            "the PDF grid does not reach this scale": (scale / 2 < grid.q_min) | (2 * scale > grid.q_max),
        }


def prospino_runs(processes: Sequence[Process]) -> dict[str, list[int]]:
    """The places of the processes that share a K, and so a run of Prospino: a family, or one stop or sbottom."""
    runs: dict[str, list[int]] = {}
    for index, process in enumerate(processes):
        runs.setdefault(particle_name(process[1]) if family(process) == "tb" else family(process), []).append(index)
    return runs


def in_any(flags: Bools) -> Bools:
    """The rows that have a flag set."""
    return np.asarray(flags.any(axis=1))


def unobstructed(obstacles: dict[str, Bools]) -> Bools:
    """The points at which no obstacle holds."""
    return ~in_any(np.column_stack(list(obstacles.values())))


def first_obstacle(obstacles: dict[str, Bools]) -> str:
    """The first reason that holds at the first point; empty if none does."""
    return next((reason for reason, holds in obstacles.items() if holds[0]), "")
