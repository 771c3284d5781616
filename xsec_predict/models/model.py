"""A family's trained model."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..gp.committee import Committee
from ..physics.processes import FAMILIES, Process
from ..physics.provenance import Provenance
from ..physics.ranges import Domain
from ..support.arrays import Floats
from .functions import call

VALUE = "value"
QUANTITIES = (VALUE, "scale_half", "scale_double", "alphas_down", "alphas_up", "pdf")
"""GPs model the logarithm of each: a factor of the cross-section, four ratios to it, and the relative PDF error."""


@dataclass(frozen=True, eq=False)
class Term:
    """One committee, and what each of its targets means."""

    name: str
    """`nlo` and `errors`, or their parts: `lo`, `k`, `lo-errors` and `k-errors`."""
    encoder: str
    outputs: tuple[tuple[str, str, int], ...]
    """A function, a quantity, and the target that adds to the logarithm of that quantity."""
    committee: Committee
    trend: Floats
    """The coefficient of each basis function in each target, with shape (basis, targets)."""
    diagnostics: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Model:
    """The terms of one family, with the calibration of their regression error."""

    family: str
    provenance: Provenance
    domain: Domain
    terms: tuple[Term, ...]
    error_scale: Mapping[str, float]
    """For each function, the factor on the GPs' standard deviation."""
    calculator_error: float
    """The relative error of the training data, which is added in quadrature."""
    accuracy: Mapping[str, float]
    """The relative error against the calculator on held-out results: `points`, `median` and `p99`."""
    training: Mapping[str, Any]
    """The settings of the fit, and the digest and seed of its data."""

    @cached_property
    def processes(self) -> tuple[Process, ...]:
        return tuple(process for process in FAMILIES[self.family] if call(process).function in self.error_scale)
