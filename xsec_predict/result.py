"""What a prediction returns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .physics.processes import Process, Selection, family, process_name, select_among
from .physics.provenance import Provenance
from .physics.ranges import Cause, Codes, Status
from .physics.totals import Total, add_up, half_gap
from .support.arrays import Floats
from .support.errors import UnknownProcessError

__all__ = ["Result", "Total"]

_STATUS_NAMES = np.array([status.name.lower() for status in Status])
_CAUSE_OF_STATUS = np.array([Cause.VALUE, Cause.VALUE, Cause.UNCOVERED, Cause.MISSING], np.uint8)


class _OnDemand:
    """A field that may be given as a function, which is called when the field is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: type | None = None) -> Floats:
        if instance is None:
            raise AttributeError(self._name)  # so the field has no default
        if callable(value := vars(instance)[self._name]):
            vars(instance)[self._name] = value = value()
        return value  # type: ignore[no-any-return]

    def __set__(self, instance: Any, value: Floats | Callable[[], Floats]) -> None:
        vars(instance)[self._name] = value


@dataclass(frozen=True, eq=False)
class Result:
    """Cross-sections for some points and processes. A result with no value is NaN in every array.

    Errors have shape (points, processes, 2) and are signed fractions of `sigma_fb`: down, then up.
    """

    processes: tuple[Process, ...]
    nlo_fb: _OnDemand = _OnDemand()
    """The NLO value, with shape (points, processes). A strong result includes its charge conjugate."""
    regression: Floats  # type: ignore[misc]
    """One standard deviation of the difference from the calculation that the models imitate."""
    scale_shifts: Floats  # type: ignore[misc]
    """The shift at half the central scale, then at double."""
    pdf: Floats  # type: ignore[misc]
    """The symmetric 68% PDF error."""
    alphas_shifts: Floats  # type: ignore[misc]
    """The shift for the lower alpha_s, then for the higher."""
    status_codes: Codes  # type: ignore[misc]
    """`Status` values, with shape (points, processes)."""
    cause_codes: Codes | None = None
    resummed_fb: Floats | None = None
    resummed_orders: tuple[str, ...] = ()
    pdf_directions: NDArray[np.int8] | None = None
    """The direction of each PDF error among the set's eigenvectors, on a last axis; zero where a model has none."""
    squarks: str = "mean"
    provenances: tuple[Provenance, ...] = ()
    """That of each process."""

    @property
    def sigma_fb(self) -> Floats:
        """The value at the order that `orders` gives, with shape (points, processes)."""
        return self.nlo_fb if self.resummed_fb is None else self.resummed_fb

    @property
    def orders(self) -> tuple[str, ...]:
        """For each process `nlo`, `nll` or `nnll`."""
        return self.resummed_orders or ("nlo",) * len(self.processes)

    @property
    def causes(self) -> Codes:
        """`Cause` values, with shape (points, processes)."""
        return _CAUSE_OF_STATUS[self.status_codes] if self.cause_codes is None else self.cause_codes

    @cached_property
    def scale(self) -> Floats:
        """The lower and the higher of the two scale shifts. They can share a sign."""
        return np.sort(self.scale_shifts, axis=-1)

    @cached_property
    def alphas(self) -> Floats:
        """Minus and plus half the gap between the two alpha_s shifts."""
        return half_gap(self.alphas_shifts)

    @cached_property
    def status(self) -> NDArray[np.str_]:
        """`ok`, `near_threshold`, `out_of_range` or `missing_input`, with shape (points, processes)."""
        return _STATUS_NAMES[self.status_codes]

    def total(self, selection: Selection = None) -> Total:
        """The sum over some of the processes, or over all, with its errors.

        A group, such as `all`, stands for those of its processes that the result has.
        """
        chosen = self.processes if selection is None else select_among(selection, self.processes)
        places = {process: place for place, process in enumerate(self.processes)}
        if lacking := [process for process in chosen if process not in places]:
            raise UnknownProcessError(f"the result has no {process_name(lacking[0])} {lacking[0]}: predict it too")
        columns = [places[process] for process in chosen]
        adjacent = bool(columns) and columns == list(range(columns[0], columns[0] + len(columns)))
        which = slice(columns[0], columns[-1] + 1) if adjacent else columns
        terms = (self.sigma_fb, self.causes, self.regression, self.scale_shifts, self.alphas_shifts, self.pdf[..., 1])
        return add_up(chosen, which, *terms, self.pdf_directions)

    def totals(self, *, skip_missing: bool = False) -> dict[str, Floats]:
        """For each family, the sum of `sigma_fb` over its processes in this result, with shape (points,).

        A sum is NaN if a term has no value. With `skip_missing` it is NaN only if none has.
        """
        totals = {}
        for name in dict.fromkeys(map(family, self.processes)):
            own = [family(process) == name for process in self.processes]
            empty = np.isnan(self.sigma_fb[:, own])
            total = self.total([process for process in self.processes if family(process) == name])
            totals[name] = np.where(empty.all(axis=1) if skip_missing else empty.any(axis=1), np.nan, total.sigma_fb)
        return totals
