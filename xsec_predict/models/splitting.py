"""Noticing where the `mean` scheme is far from the `produced` one."""

from collections.abc import Callable, Sequence

import numpy as np

from ..physics.parameters import COLUMN, GLUINO_MASS, LIGHT_MASSES
from ..physics.processes import Process, inputs, process_name, record
from ..physics.ranges import Cause, Codes
from ..support.arrays import Floats

TOLERANCE = 0.1
_MOST_SPLIT, _FULL_SHARE, _LEAST_ENERGY = 0.15, 0.075, 13000.0
_STEEP_RATIO, _STEEP_FACTOR = 4.0, 0.2
_BLOCK_POINTS = 256
_GLUINO, _MEAN = COLUMN[GLUINO_MASS], COLUMN["mean"]
_ADVICE = '`--squarks produced` (in Python, `Predictor.load(squarks="produced")`) uses the produced squarks\' own mass'


def safe_split(gluino: float | Floats, mean: float | Floats, energy: float) -> float | Floats:
    """Squarks within this share of `mean` leave the two schemes within `TOLERANCE` of each other.

    K changes faster for light squarks, and much faster where the gluino is several times heavier. The numbers come
    from a scan of the shipped models, which a test repeats.
    """
    share = mean / (_FULL_SHARE * max(energy, _LEAST_ENERGY))
    capped = share + (share > 1) * (1 - share)
    return _MOST_SPLIT * capped * (1 - (gluino > _STEEP_RATIO * mean) * (1 - _STEEP_FACTOR))


class SplitCheck:
    """For a fixed list of processes. It computes the other scheme only at points that could need it."""

    def __init__(self, processes: Sequence[Process], energy: float) -> None:
        self._columns = np.flatnonzero([record(process).depends_on_scheme(process) for process in processes])
        self.processes, self._energy = tuple(processes[column] for column in self._columns.tolist()), energy
        names = {name for process in self.processes for name in inputs(process, "produced") if name in LIGHT_MASSES}
        self._squarks = [COLUMN[name] for name in sorted(names or LIGHT_MASSES)]
        self._cleared = b""

    def doubt(self, table: Floats, sigma_fb: Floats, causes: Codes, produced: Callable[[Floats], Floats]) -> str:
        """A warning about the first points at which the schemes differ; empty if there are none."""
        if len(table) != 1:
            return self._compare(table, sigma_fb, causes, produced)
        if not np.count_nonzero(causes) and self._is_near(table[0].tolist()):
            return ""
        if (point := table.tobytes()) == self._cleared:  # a fit often varies only what cross-sections ignore
            return ""
        if not (doubt := self._compare(table, sigma_fb, causes, produced)):
            self._cleared = point
        return doubt

    def _is_near(self, row: list[float]) -> bool:
        mean = row[_MEAN]
        limit = safe_split(row[_GLUINO], mean, self._energy) * mean
        return all(abs(row[column] - mean) <= limit for column in self._squarks)

    def _compare(self, table: Floats, sigma_fb: Floats, causes: Codes, produced: Callable[[Floats], Floats]) -> str:
        mean = table[:, _MEAN]
        with np.errstate(all="ignore"):
            limit = safe_split(table[:, _GLUINO], mean, self._energy) * mean
            split = np.abs(table.T[self._squarks] - mean) > np.fmax(limit, 0)
        suspects = np.flatnonzero(split.any(axis=0) | (causes[:, self._columns] > Cause.ABSENT).any(axis=1))
        for start in range(0, len(suspects), _BLOCK_POINTS):
            rows = suspects[start : start + _BLOCK_POINTS]
            other = produced(table[rows])
            with np.errstate(all="ignore"):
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
