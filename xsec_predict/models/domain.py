"""The range of a predictor, as its users see it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf

from numpy.typing import ArrayLike

from ..physics.parameters import MIXINGS, as_table, mass_name
from ..physics.particles import THIRD_SQUARKS
from ..physics.processes import PROCESSES, Process, family, select
from .evaluation import Coverage, Workshop, group_of
from .library import Library
from .strong.arguments import function_of
from .strong.coverage import bounded_roles

_THIRD_MASSES = frozenset(map(mass_name, THIRD_SQUARKS))


@dataclass(frozen=True, eq=False)
class Domain:
    """Inclusive mass ranges in GeV. Each family has its own; `light` and `third` are what the strong ones share."""

    _library: Library
    _squarks: str
    _workshop: Workshop

    @property
    def light(self) -> tuple[float, float]:
        """Gluinos, light squarks and `mean` have a value anywhere in this range."""
        return self._shared[0]

    @property
    def third(self) -> tuple[float, float]:
        """The same for stops and sbottoms."""
        return self._shared[1]

    @property
    def decoupled(self) -> bool:
        """Whether spectators may be as heavy as they like."""
        return all(
            high == inf or role in bounded_roles(function_of(process))
            for process in self._strong
            for role, (_, high) in self._library.model(family(process)).range.limits.items()
        )

    def limits(self, process: Process, *, decoupled: bool = True) -> dict[str, tuple[float, float]]:
        """A range for each input of a process, within which all combinations have a value.

        One mass of an unequal pair may be heavier still, up to `heaviest_pair`. Without `decoupled`, a spectator
        that has no upper limit gets that of `light` or `third`.
        """
        (process,) = select(process)
        limits = self.coverage(process).limits(process)
        return (
            limits
            if decoupled
            else {
                name: (low, self._shared[name in _THIRD_MASSES][1] if high == inf else high)
                for name, (low, high) in limits.items()
            }
        )

    def heaviest_pair(self, process: Process) -> float:
        """The largest sum of the produced masses, if the models limit that."""
        return self._library.model(family(select(process)[0])).range.heaviest_pair

    def explain(self, point: Mapping[str, ArrayLike], process: Process) -> str:
        """Why one point's result lies outside the range or near a threshold; empty if it does neither."""
        (process,) = select(process)
        return self.coverage(process).explain(as_table(point)[0], process)

    def describe(self) -> Iterator[str]:
        """A line for each family."""
        for name in self._library.orders:
            model = self._library.model(name)
            yield f"{name}  {'; '.join(group_of(model).describe(model))} GeV"

    def coverage(self, process: Process) -> Coverage:
        def build() -> Coverage:
            model = self._library.model_for(process)
            return group_of(model).coverage({model.family: model}, [process], self._squarks)

        return self._workshop.once(("coverage", process, self._squarks), build)

    @cached_property
    def _strong(self) -> list[Process]:
        return [process for process in PROCESSES if process in self._library.available]

    @cached_property
    def _shared(self) -> list[tuple[float, float]]:
        limits = [item for process in self._strong for item in self.limits(process).items() if item[0] not in MIXINGS]
        kinds = [[pair for name, pair in limits if (name in _THIRD_MASSES) == wanted] for wanted in (False, True)]
        return [
            (max((low for low, _ in pairs), default=0.0), min((high for _, high in pairs), default=inf))
            for pairs in (kinds[0], kinds[1] or kinds[0])
        ]
