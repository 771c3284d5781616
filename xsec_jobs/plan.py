"""What a stage hands to the back ends: independent tasks, and a way to join their results."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from xsec_predict.support.arrays import Arrays


@dataclass(frozen=True, eq=False)
class Task:
    """One chunk of work. It is picklable, and its result is the same on any worker."""

    key: str
    """Unique in its plan, and safe as a file name."""
    description: str
    """What a report of its failure calls it."""
    inputs: Mapping[str, Any]
    """As JSON, everything that determines the result. A finished chunk is kept under a digest of this."""
    run: Callable[[], Arrays]


@dataclass(frozen=True, eq=False)
class Plan:
    """The work of one stage."""

    kind: str
    """`compute`, `tabulate` or `fit`."""
    settings: Mapping[str, Any]
    """As JSON, all that the stage's `Assembler` needs besides the tasks' results."""
    tasks: Sequence[Task]


Assembler: TypeAlias = Callable[[Mapping[str, Any], Mapping[str, Arrays], Path], None]
"""Writes a stage's output from its settings and its results by key. The results may be read on demand."""
