"""What the calculators and `tabulate` need to know of a family."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Arrays, Floats

from ..calculators.conventions import Obstacles
from ..calculators.prospino.context import ProspinoContext
from ..calculators.protocol import Calculator, CrossSections
from ..calculators.tables.context import TablesContext

Context = TypeVar("Context")


@dataclass(frozen=True)
class Method(Generic[Context]):
    """How one calculator computes a family. The context holds the calculator's options and data."""

    compute: Callable[[Context, Floats, Sequence[Process], Sequence[str]], CrossSections]
    """Results for a block of points, some of the family's processes and some variants; NaN where there is none."""
    obstacles: Callable[[Context, Floats, Process], Obstacles]
    fingerprint: Callable[[Context], Mapping[str, Any]] = lambda _: {}
    """Digests of data that only this family reads."""
    doubts: Callable[[Floats, Sequence[Process]], Iterable[str]] = lambda _table, _processes: ()
    """What a user should know before these points and processes are computed in this way."""


@dataclass(frozen=True)
class Node:
    """One task of `tabulate`. The description and settings must tell it from any other that gives other numbers."""

    key: str
    description: str
    run: Callable[[], Arrays]
    settings: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Tabulation:
    """A family's part of a tables file."""

    nodes: Callable[[Path, str, float], Iterable[Node]]
    """For a Prospino executable, a quality and the time limit of a run."""
    arrays: Callable[[Mapping[str, Arrays]], Arrays]
    """The arrays of the file, from the nodes' results by key."""
    by_default: bool = True
    """Whether `tabulate` includes the family if none is named."""


@dataclass(frozen=True)
class Family:
    """The pipeline's side of the family with this name in `xsec_predict.families`."""

    name: str
    tables: Method[TablesContext]
    prospino: Method[ProspinoContext] | None = None
    """It is given one point at a time, and the processes of one run."""
    tabulation: Tabulation | None = None
    run_name: Callable[[Process], str] | None = None
    """What the processes of one Prospino chunk have in common, if that is more than the family."""
    prospino_seconds: Callable[[Sequence[Process], str], float] = lambda _processes, _squarks: 0.0
    """The CPU time of such a chunk, for its processes and the scheme for squarks."""
    attachments: Callable[[Calculator], Arrays] = lambda _: {}
    """What a data set carries for the family's model, such as the luminosities behind its Born terms."""

    def run_of(self, process: Process) -> str:
        return self.run_name(process) if self.run_name else self.name
