"""Noticing where the `mean` scheme is far from the `produced` one."""

from collections.abc import Callable, Sequence

import numpy as np

from ..physics.parameters import COLUMN, LIGHT_MASSES
from ..physics.processes import Process, inputs, process_name, record
from ..physics.ranges import Cause, Codes
from ..support.arrays import Floats

TOLERANCE = 0.1
SAFE_SPLIT = 0.08
"""Squarks within this share of `mean` leave the two schemes within `TOLERANCE` of each other."""
_BLOCK_POINTS = 256
_ADVICE = '`--squarks produced` (in Python, `Predictor.load(squarks="produced")`) uses the produced squarks\' own mass'


class SplitCheck:
    """For a fixed list of processes. It computes the other scheme only at points that could need it."""

    def __init__(self, processes: Sequence[Process]) -> None:
        self._columns = np.flatnonzero([record(process).depends_on_scheme(process) for process in processes])
        self.processes = tuple(processes[column] for column in self._columns.tolist())
        names = {name for process in self.processes for name in inputs(process, "produced") if name in LIGHT_MASSES}
        self._squarks = np.array([COLUMN[name] for name in sorted(names or LIGHT_MASSES)])

    def doubt(self, table: Floats, sigma_fb: Floats, causes: Codes, produced: Callable[[Floats], Floats]) -> str:
        """A warning about the first points at which the schemes differ; empty if there are none."""
        mean = table[:, COLUMN["mean"], None]
        with np.errstate(invalid="ignore"):
            split = np.abs(table.take(self._squarks, axis=1) / mean - 1) > SAFE_SPLIT
        if not (split.any() or causes.any()):
            return ""
        suspects = np.flatnonzero(split.any(axis=1) | (causes[:, self._columns] > Cause.ABSENT).any(axis=1))
        for start in range(0, len(suspects), _BLOCK_POINTS):
            rows = suspects[start : start + _BLOCK_POINTS]
            other = produced(table[rows])
            ratios = sigma_fb[rows][:, self._columns] / other
            if (far := ~(np.abs(ratios - 1) <= TOLERANCE) & (other > 0)).any():
                row, column = np.unravel_index(np.where(far, other, 0).argmax(), far.shape)
                name, ratio = process_name(self.processes[column]), ratios[row, column]
                found = (
                    "has no value"
                    if np.isnan(ratio)
                    else f"is {abs(ratio - 1):.0%} {'higher' if ratio > 1 else 'lower'}"
                )
                return f"{name} {found} with K and the scale taken from `mean`, as is the default. {_ADVICE}"
        return ""
