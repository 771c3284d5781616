"""A family's trained model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..families import FAMILIES, Family
from ..gp.committee import Committee
from ..physics.processes import Process
from ..physics.provenance import Provenance
from ..physics.ranges import Range
from ..support.arrays import Arrays, Floats

VALUE = "value"
SHIFTS = ("scale_half", "scale_double", "alphas_down", "alphas_up")
QUANTITIES = (VALUE, *SHIFTS, "pdf")
"""GPs model the logarithm of each: a factor of the cross-section, four ratios to it, and the relative PDF error."""


def direction_names(count: int) -> tuple[str, ...]:
    """The quantities that stand in the place of `pdf` in a model with signed PDF directions. They are no logarithms."""
    return tuple(f"direction_{number}" for number in range(1, count + 1))


@dataclass(frozen=True, eq=False)
class Component:
    """One committee of a model, and what each of its targets means."""

    name: str
    """For a strong family, `k` and `k-errors`, with `lo` and `lo-errors` if LO is learnt too; or `nlo` and `errors`."""
    encoder: str
    outputs: tuple[tuple[str, str, int], ...]
    """A function, a quantity, and the target that adds to that quantity."""
    committee: Committee
    trend: Floats
    """The coefficient of each basis function in each target, with shape (basis, targets)."""
    diagnostics: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Model:
    """The components of one family at one order, with the calibration of their regression error."""

    family: str
    provenance: Provenance
    range: Range
    components: tuple[Component, ...]
    error_scale: Mapping[str, float]
    """For each function, the factor on the GPs' standard deviation."""
    calculator_error: float
    """The relative error of the training data, which is added in quadrature."""
    accuracy: Mapping[str, float]
    """The relative error against the calculator on held-out results: `points`, `median` and `p99`."""
    training: Mapping[str, Any]
    """The settings of the fit, and the digest and seed of its data."""
    order: str = "nlo"
    tables: Arrays = field(default_factory=dict)
    """The luminosities, and whatever else the model needs to compute its Born terms."""
    lacks: tuple[str, ...] = ()
    """The errors among `QUANTITIES` for which its data had no variants."""

    @property
    def record(self) -> Family:
        return FAMILIES[self.family]

    @cached_property
    def processes(self) -> tuple[Process, ...]:
        return tuple(p for p in self.record.processes if self.record.function_name(p) in self.error_scale)
