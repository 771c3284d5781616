"""What the predictor needs of each group of families. The package `models.GROUP` provides it."""

import hashlib
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from math import nan
from typing import Any, NamedTuple, Protocol, TypeVar

from ..gp.accelerator import Kernel, Usage
from ..gp.cached import posterior
from ..gp.committee import Committee
from ..physics.processes import Process
from ..physics.ranges import Codes
from ..support.arrays import Floats
from .model import Model

_Built = TypeVar("_Built")


class Regressor(Protocol):
    """`Posterior`, or its slow twin."""

    def predict(self, x: Floats, kernel: Kernel) -> tuple[Floats, Floats]: ...

    def mean(self, x: Floats, kernel: Kernel) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Workshop:
    """Builds each factorisation and table once. Two threads may build the same thing, which does no harm."""

    slow: bool = False
    """Whether to use the slow, obvious twin of each fast path."""
    usage: Usage = field(default_factory=Usage)
    _built: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, key: Hashable, build: Callable[[], _Built]) -> _Built:
        found: _Built = self._built[key] if key in self._built else self._built.setdefault(key, build())
        return found

    def solve(self, committee: Committee) -> Regressor:
        if self.slow:
            from ..gp.plain import PlainPosterior

            return PlainPosterior(committee)
        key = committee.design, hashlib.sha256(committee.targets.tobytes()).digest()
        return self.once(key, lambda: posterior(committee))


class Estimate(NamedTuple):
    """Arrays whose first axes are (points, processes). Outside the range they mean nothing. The errors are optional."""

    sigma_fb: Floats
    variance: Floats | None = None
    """Of ln(sigma), with the model's `error_scale` and without its `calculator_error`."""
    shifts: Floats | None = None
    """Signed fractions for each of `SHIFTS`, on a last axis. NaN where a model lacks the variant."""
    pdf: Floats | None = None
    """The 68% PDF error, as a fraction."""
    directions: Floats | None = None
    """Its signed parts in the set's own basis, on a last axis, if the model has them."""


class OneEstimate(NamedTuple):
    """An `Estimate` of one process at one point."""

    sigma_fb: float
    variance: float = nan
    shifts: Sequence[float] = ()
    pdf: float = nan
    directions: Floats | None = None


class Evaluator(Protocol):
    """Computes a fixed list of processes.

    It may have a fast path for a list of one: `one_result(row, errors)`, from a list of floats to a `OneEstimate`.
    """

    def __call__(self, table: Floats, errors: bool, kernel: Kernel) -> Estimate: ...


class Coverage(Protocol):
    """Judges where a fixed list of processes has values."""

    @property
    def threshold_errors(self) -> Floats:
        """For each process, what is added to the regression error of a result that is near a threshold."""

    def flags(self, table: Floats) -> Codes:
        """The `Flag` values of each result, with shape (points, processes)."""

    def explain(self, row: Floats, process: Process) -> str:
        """Why a result has flags; empty if it has none."""

    def limits(self, process: Process) -> dict[str, tuple[float, float]]:
        """A range for each input, within which all combinations are covered."""

    def at_edge(self, table: Floats, process: Process) -> Floats:
        """A copy of a table, with produced masses that are too heavy lowered to the edge of the range."""


class Group(Protocol):
    """A package of this folder that is named after a group. `models` are by family."""

    def coverage(self, models: Mapping[str, Model], processes: Sequence[Process], squarks: str) -> Coverage: ...

    def evaluator(
        self, models: Mapping[str, Model], processes: Sequence[Process], squarks: str, workshop: Workshop
    ) -> Evaluator:
        """For models that all have tables, or that all have none."""

    def describe(self, model: Model) -> Iterator[str]:
        """A model's range, in a few short phrases."""


def group_of(model: Model) -> Group:
    group: Any = import_module(f".{model.record.group}", __package__)
    return group  # type: ignore[no-any-return]
