"""Results as named columns, which every format but the table for people is made from.

There is a row for each point and entry. An entry is a process in `predict`, and a family or a group in `summary`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...files.points import Chunk
from ...result import Result
from ...support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Texts:
    """The user's text for each point."""

    values: Sequence[str]
    kept: bool = False
    """Whether it is a column of the input, and not the point's name."""


@dataclass(frozen=True, eq=False)
class Labels:
    """A word or an integer for each entry."""

    values: Sequence[str] | Sequence[int]


@dataclass(frozen=True, eq=False)
class Numbers:
    """An array of shape (points, entries), and how many significant digits it gets in a CSV."""

    values: Floats
    digits: int


@dataclass(frozen=True, eq=False)
class Choices:
    """Indices into `words`, with shape (points, entries)."""

    values: NDArray[np.uint8]
    words: Sequence[str]


Column: TypeAlias = Texts | Labels | Numbers | Choices
Columns: TypeAlias = dict[str, Column]


class Report(ABC):
    """What a command makes of its results."""

    kind: ClassVar[str]
    """The name of its schema."""

    @abstractmethod
    def metadata(self) -> dict[str, Any]:
        """What holds for all rows."""

    @abstractmethod
    def columns(self, chunk: Chunk, result: Result) -> Columns:
        """The results of some points."""

    @abstractmethod
    def details(self, chunk: Chunk, result: Result) -> Iterator[dict[str, Any]]:
        """For each row in turn, the keys that only JSON has. It may end early."""

    @abstractmethod
    def text(self, chunk: Chunk, result: Result, *, first: bool) -> Iterator[str]:
        """The lines of the table for people. They may have `click.style`."""

    def last_text(self) -> Iterator[str]:
        """The lines that follow the table."""
        return iter(())


class Writer(Protocol):
    """One output format. Nothing is written until there is a result."""

    def add(self, chunk: Chunk, result: Result) -> None:
        """Write the results of some points."""

    def finish(self, warnings: Sequence[str], failures: Sequence[str]) -> None:
        """End the output, given the messages about the input."""


def shape_of(columns: Columns) -> tuple[int, int]:
    """The number of points and of entries."""
    points, entries = next(column for column in columns.values() if isinstance(column, Numbers)).values.shape
    return points, entries


def with_kept(columns: Columns, chunk: Chunk) -> Columns:
    """The same, then the user's columns. One that is called like ours gets `input_` before its name."""
    columns = dict(columns)
    for heading, cells in chunk.kept.items():
        while heading in columns:
            heading = f"input_{heading}"
        columns[heading] = Texts(cells, kept=True)
    return columns


def error_columns(errors: Sequence[Floats]) -> Columns:
    """The eight columns, from the regression, scale, PDF and alpha_s errors with shape (points, entries, 2)."""
    return {
        f"{name}_{side}": Numbers(error[..., index], 6)
        for name, error in zip(("regression", "scale", "pdf", "alphas"), errors, strict=True)
        for index, side in enumerate(("down", "up"))
    }
