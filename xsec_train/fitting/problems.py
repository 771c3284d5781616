"""What each group of families makes of a data set: independent regression problems, and an outline of each model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Protocol

from xsec_predict.physics.processes import Process
from xsec_predict.physics.ranges import Range
from xsec_predict.support.arrays import Arrays, Bools, Floats

from ..dataset import DataSet
from .samples import Samples
from .settings import FitSettings

FEWEST_POINTS = 30


@dataclass(frozen=True, eq=False)
class Problem:
    """Candidate training points for one committee, whose targets share their inputs."""

    key: str
    component: str
    """One whose name ends in `errors` gets a plain GP."""
    encoder: str
    outputs: tuple[tuple[str, str, int], ...]
    """As in `Component`. A family's model takes the targets of the functions that its record names."""
    features: Floats
    """Shape (points, features)."""
    basis: Floats
    targets: Floats
    powers: Floats
    """The known coefficients of the first basis functions, with shape (known, targets)."""
    size: int
    """How many of the points to train on, at most."""
    importance: Floats | None = None
    """How much an error in the targets matters at each point, from 0 to 1, if that differs."""


@dataclass(frozen=True, eq=False)
class Preparation:
    """The work for the families of one group, at one order."""

    problems: Sequence[Problem]
    ranges: Mapping[str, Range]
    """By family."""
    scored: Bools
    """The results that lie in those ranges and away from any threshold, with shape (points, processes)."""
    tables: Mapping[str, Arrays] = field(default_factory=dict)
    """By family, what its model is to carry."""


class Fitter(Protocol):
    """A module of this folder that is named after a group."""

    def prepare(self, data: DataSet, samples: Samples, held_out: Bools, settings: FitSettings) -> Preparation:
        """`samples` has this group's processes. No problem may use a point that is `held_out`."""

    def committee_sizes(self, processes: Sequence[Process], settings: FitSettings) -> list[tuple[str, int, int]]:
        """For an estimate of the cost: each committee's component, most points and number of features."""


def fitter_of(group: str) -> Fitter:
    fitter: Any = import_module(f".{group}", __package__)
    return fitter  # type: ignore[no-any-return]


def attached_tables(data: DataSet, family: str) -> Arrays:
    """The arrays that a data set carries for one family."""
    prefix = f"{family}/"
    return {name.removeprefix(prefix): array for name, array in data.attachments.items() if name.startswith(prefix)}
