"""What the `compute` stage needs of a calculator."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from xsec_predict.physics.processes import Process
from xsec_predict.physics.provenance import Provenance
from xsec_predict.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class CrossSections:
    """Arrays of shape (points, processes, variants), NaN where a process is closed or undefined."""

    lo_fb: Floats
    nlo_fb: Floats
    rel_error: Floats
    """The calculator's own standard error, as a fraction of `nlo_fb`."""


class Calculator(Protocol):
    """Cross-sections for one energy and PDF set. It pickles small, and loads its data on first use."""

    @property
    def provenance(self) -> Provenance: ...

    @property
    def variants(self) -> tuple[str, ...]:
        """Every variant that the PDF set allows, `central` first."""

    @property
    def fingerprint(self) -> Mapping[str, Any]:
        """As JSON, all that determines the results, with digests in place of paths."""

    def compute(self, table: Floats, processes: Sequence[Process], variants: Sequence[str]) -> CrossSections:
        """Results for a table of points, with their signs as they come. Raises `CalculationError` on a failure."""

    def explain(self, point: Floats, process: Process) -> str:
        """Why a process is closed or undefined at one row of a table; empty if it is neither."""
