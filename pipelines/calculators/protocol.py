"""What the `compute` stage needs of a calculator."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from xsec_predict.physics.processes import Process
from xsec_predict.physics.provenance import Provenance
from xsec_predict.support.arrays import Arrays, Floats


@dataclass(frozen=True, eq=False)
class CrossSections:
    """Arrays of shape (points, processes, variants), NaN where a process is closed or undefined."""

    lo_fb: Floats
    nlo_fb: Floats
    rel_error: Floats
    """The calculator's own standard error, as a fraction of `nlo_fb`."""
    sigma_fb: Floats | None = None
    """At the highest order that was asked for and that the family has; None if NLO was asked for."""
    extras: Arrays = field(default_factory=dict)
    """Whatever else a family's fit needs. The first axis is the points."""


def gather(
    pieces: Iterable[tuple[slice, list[int], CrossSections]], shape: tuple[int, int, int], order: str
) -> CrossSections:
    """Put together the results for some rows and some processes each."""
    lo, nlo, error = np.full((3, *shape), np.nan)
    sigma = None if order == "nlo" else np.full(shape, np.nan)
    extras: Arrays = {}
    for rows, members, piece in pieces:
        lo[rows, members], nlo[rows, members], error[rows, members] = piece.lo_fb, piece.nlo_fb, piece.rel_error
        if sigma is not None:
            sigma[rows, members] = piece.nlo_fb if piece.sigma_fb is None else piece.sigma_fb
        for name, array in piece.extras.items():
            if name not in extras:
                extras[name] = np.zeros((shape[0], *array.shape[1:]), array.dtype)
            extras[name][rows] = array
    return CrossSections(lo, nlo, error, sigma, extras)


def options_fingerprint(order: str, squarks: str) -> dict[str, str]:
    """The options that are not at their defaults, so that chunks from before there were any stay valid."""
    return ({} if order == "nlo" else {"order": order}) | ({} if squarks == "mean" else {"squarks": squarks})


class Calculator(Protocol):
    """Cross-sections for one energy and PDF set. It pickles small, and loads its data on first use."""

    @property
    def provenance(self) -> Provenance: ...

    @property
    def pdf(self) -> str: ...

    @property
    def alphas_sets(self) -> Sequence[str]: ...

    @property
    def order(self) -> str: ...

    @property
    def squarks(self) -> str: ...

    @property
    def variants(self) -> tuple[str, ...]:
        """Every variant that the PDF set allows, `central` first."""

    @property
    def fingerprint(self) -> Mapping[str, Any]:
        """As JSON, all that determines the results, with digests in place of paths."""

    def fingerprint_for(self, processes: Sequence[Process]) -> Mapping[str, Any]:
        """`fingerprint`, with the digests of any data that only the families of these processes read."""

    def compute(self, table: Floats, processes: Sequence[Process], variants: Sequence[str]) -> CrossSections:
        """Results for a table of points, with their signs as they come. Raises `CalculationError` on a failure."""

    def doubts(self, table: Floats, processes: Sequence[Process]) -> list[str]:
        """Warnings about results that will be less accurate than their errors say."""

    def explain(self, point: Floats, process: Process) -> str:
        """Why a process is closed or undefined at one row of a table; empty if it is neither."""
