"""What every family says of itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from .encoder import Encoder

Process: TypeAlias = tuple[int, int]
"""Two signed PDG codes in ascending order."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Family(ABC):
    """Processes that are computed, trained and stored together."""

    group: ClassVar[str]
    """`strong` or `electroweak`. The families of a group share the code that fits and evaluates their models."""
    includes_conjugate: ClassVar[bool]
    """Whether a result is the sum of a pair and its charge conjugate."""

    name: str
    """As in `--process`, and in the name of its model's file."""
    title: str
    rank: int
    """Its place among the families, wherever they are listed."""
    processes: tuple[Process, ...]
    citations: Mapping[str, tuple[str, ...]]
    """For each order that the family has, the BibTeX keys that it adds to those of the orders below."""

    @property
    def orders(self) -> tuple[str, ...]:
        return tuple(self.citations)

    @property
    @abstractmethod
    def encoders(self) -> Iterable[Encoder]:
        """Every encoder that a model of this family may name."""

    @abstractmethod
    def inputs(self, process: Process, squarks: str = "mean") -> tuple[str, ...]:
        """The parameters that a process needs, in a scheme for squarks."""

    def function_name(self, process: Process) -> str:
        """What a model calls the function behind a process. It has an error scale for each that it knows."""
        return self.name

    def calibrated_with(self, process: Process) -> str:
        """The same for processes whose regression errors are scaled together."""
        return self.name

    def depends_on_scheme(self, process: Process) -> bool:
        """Whether the two schemes for squarks can give different results."""
        return self.inputs(process, "mean") != self.inputs(process, "produced")
