"""Where models give a value, and the status of each result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from math import inf, isnan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..support.arrays import Bools, Floats, Ints
from .parameters import COLUMN, GLUINO_MASS, LIGHT_COLUMNS, M_TOP, MIXINGS, as_table, mass_name
from .particles import THIRD_SQUARKS, flavour
from .processes import Process, family, inputs

STOP_WINDOW = (-2.0, 15.0)
"""A stop pair is near threshold when m_gluino + m_top - m_stop lies in this interval, in GeV."""
SBOTTOM_WINDOW = (-5.0, 5.0)
"""The same for a sbottom pair and m_gluino - m_sbottom."""


class Status(IntEnum):
    """The status of one result. The last two have no value."""

    OK = 0
    NEAR_THRESHOLD = 1
    OUT_OF_RANGE = 2
    MISSING_INPUT = 3


def threshold_gap(table: Floats, pid: int) -> Floats:
    """How far a stop or sbottom lies below the mass at which it can decay to a gluino and its quark, in GeV."""
    with np.errstate(invalid="ignore"):
        return table[:, COLUMN[GLUINO_MASS]] + (M_TOP if flavour(pid) == 6 else 0) - table[:, COLUMN[mass_name(pid)]]


def near_threshold(table: Floats, pid: int) -> Bools:
    """Where the pair production of a stop or sbottom is at the pole or step that zero widths cause."""
    low, high = STOP_WINDOW if flavour(pid) == 6 else SBOTTOM_WINDOW
    gap = threshold_gap(table, pid)
    return (low < gap) & (gap < high)


@dataclass(frozen=True)
class Domain:
    """Inclusive mass ranges in GeV. A spectator shares the lower limit, and has no upper one if `decoupled`."""

    light: tuple[float, float] = (200.0, 3000.0)
    """Gluinos, light squarks and `mean`."""
    third: tuple[float, float] = (100.0, 3000.0)
    """Stops and sbottoms."""
    decoupled: bool = True

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> "Domain":
        """The inverse of `dataclasses.asdict`."""
        return cls(tuple(values["light"]), tuple(values["third"]), values["decoupled"])

    def limits(self, process: Process) -> dict[str, tuple[float, float]]:
        """The range of each input of a process."""
        bounded = {mass_name(pid) for pid in process} | ({"mean"} if family(process) in ("sg", "ss", "sb") else set())
        limits = {}
        for name in inputs(process):
            low, high = self.third if name in map(mass_name, THIRD_SQUARKS) else self.light
            limits[name] = (
                (-1.0, 1.0) if name in MIXINGS else (low, inf if self.decoupled and name not in bounded else high)
            )
        return limits

    def status(self, table: Floats, processes: Sequence[Process]) -> NDArray[np.uint8]:
        """The `Status` of each result, with shape (points, processes)."""
        columns, low, high, produced, rules = _rules(self, tuple(processes))
        values = table[:, columns]
        outside = (values < low) | (values > high)
        outside[:, columns == COLUMN["mean"]] |= (table[:, LIGHT_COLUMNS] <= 0).any(axis=1, keepdims=True)
        missing = np.isnan(values) | (produced & (values == inf))
        verdicts = np.maximum(outside * np.uint8(Status.OUT_OF_RANGE), missing * np.uint8(Status.MISSING_INPUT))
        status: NDArray[np.uint8] = verdicts[:, rules].max(axis=1)
        for index, (_, pid) in enumerate(processes):
            if pid in THIRD_SQUARKS:
                np.maximum(status[:, index], near_threshold(table, pid), out=status[:, index])
        return status

    def explain(self, point: Mapping[str, ArrayLike], process: Process) -> str:
        """Why one point's result has a status other than `ok`; empty if it has not."""
        table = as_table(point)[:1]
        status = self.status(table, [process])[0, 0]
        values = {name: (float(table[0, COLUMN[name]]), limits) for name, limits in self.limits(process).items()}
        if status == Status.MISSING_INPUT:
            produced = {mass_name(pid) for pid in process}
            names = [n for n, (value, _) in values.items() if isnan(value) or (value == inf and n in produced)]
            return f"no {', '.join(names)}"
        if status == Status.OUT_OF_RANGE:
            for name, (value, (low, high)) in values.items():
                if value == inf > high:
                    return f"{name} is decoupled, and must be at most {high:g}"
                if not low <= value <= high:
                    return f"{name} = {value:g} is " + (f"below {low:g}" if value < low else f"above {high:g}")
            return "a light squark mass is not positive"
        if status == Status.NEAR_THRESHOLD:
            return "the squark is at its threshold for decay to a gluino, where zero widths distort the NLO term"
        return ""


@lru_cache(maxsize=256)
def _rules(domain: Domain, processes: tuple[Process, ...]) -> tuple[Ints, Floats, Floats, Bools, Ints]:
    """The distinct range checks (column, low, high, produced), and which ones each process needs."""
    checks: dict[tuple[int, float, float, bool], int] = {}
    rules = [
        [
            checks.setdefault((COLUMN[name], low, high, name in map(mass_name, process)), len(checks))
            for name, (low, high) in domain.limits(process).items()
        ]
        for process in processes
    ]
    width = max(map(len, rules))
    columns, low, high, produced = (np.array(values) for values in zip(*checks, strict=True))
    return columns, low, high, produced, np.array([rule + rule[:1] * (width - len(rule)) for rule in rules]).T
