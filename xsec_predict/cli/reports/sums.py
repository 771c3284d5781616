"""The rows of a summary: which processes each adds up, and what it lacks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...files.points import Chunk
from ...physics.options import ORDERS
from ...physics.processes import GROUPS, Process, family, record
from ...physics.ranges import Cause
from ...predictor import Predictor
from ...result import Result, Total
from ...support.arrays import Floats
from ..advice import reason

WORTH_A_BOUND = 0.01
"""Terms that are too heavy get a word if they could add more than this share."""
EVERYTHING = "all"


@dataclass(frozen=True)
class Entry:
    """A family or a group, as far as it was asked for."""

    name: str
    processes: tuple[Process, ...]
    columns: tuple[int, ...]
    """Their places in a result."""
    orders: tuple[str, ...]
    """Those of its processes, from the lowest."""

    @property
    def is_group(self) -> bool:
        return self.name in GROUPS


def entries_of(predictor: Predictor, processes: Sequence[Process]) -> list[Entry]:
    """Each group's families and then the group, and last of all everything."""
    members: dict[str, list[Process]] = {}
    for group in (name for name in GROUPS if name != EVERYTHING):
        own = sorted((p for p in processes if record(p).group == group), key=lambda process: record(process).rank)
        for process in own:
            members.setdefault(family(process), []).append(process)
        members |= {group: own} if own else {}
    places = {process: place for place, process in enumerate(processes)}
    return [
        Entry(
            name,
            tuple(sorted(own, key=places.__getitem__)),
            tuple(sorted(places[process] for process in own)),
            tuple(sorted({predictor.order_of(process) for process in own}, key=ORDERS.index)),
        )
        for name, own in (members | {EVERYTHING: list(processes)}).items()
    ]


def distinct(entries: Sequence[Entry]) -> list[Entry]:
    """Without the groups that repeat an earlier row."""
    return [entry for place, entry in enumerate(entries) if all(entry.columns != e.columns for e in entries[:place])]


def totals_of(result: Result, entries: Sequence[Entry]) -> list[Total]:
    """The total of each entry."""
    totals = {entry.columns: result.total(entry.processes) for entry in distinct(entries)}
    return [totals[entry.columns] for entry in entries]


def bounds_of(predictor: Predictor, chunk: Chunk, result: Result, entries: Sequence[Entry]) -> Floats:
    """The most that the terms which are too heavy could add, in fb, with shape (points, entries)."""
    edges = predictor.edge_values(chunk.table, result)
    return np.stack([edges[:, entry.columns].sum(axis=1) for entry in entries], axis=1)


def left_out(predictor: Predictor, chunk: Chunk, result: Result, row: int) -> dict[str, list[Process]]:
    """The processes that make a point's totals partial, by reason."""
    reasons: dict[str, list[Process]] = {}
    for column in np.flatnonzero(result.causes[row] > Cause.ABSENT):
        process = result.processes[column]
        reasons.setdefault(reason(predictor, chunk, row, process), []).append(process)
    return reasons
