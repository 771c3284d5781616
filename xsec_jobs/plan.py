"""What a stage hands to the back ends: independent tasks, and a way to join their results."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from xsec_predict.support.arrays import Arrays

SUPPLEMENT = "+"
"""Starts the key of a task whose result follows from the plan's settings, and which an output may lack.

It does not count in the plan's digest, so a stage can gain one and its earlier outputs are still complete.
"""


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
    """The name of the stage."""
    settings: Mapping[str, Any]
    """As JSON, all that the stage's `Assembler` needs besides the tasks' results.

    A `code_version`, at any depth, is a record for the output: plans that differ in nothing else are the same plan.
    """
    tasks: Sequence[Task]


Assembler: TypeAlias = Callable[[Mapping[str, Any], Mapping[str, Arrays], Path], None]
"""Writes a stage's output from its settings and its results by key. The results may be read on demand."""
