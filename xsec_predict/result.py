"""What a prediction returns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .physics.processes import Process, family
from .physics.ranges import Status
from .support.arrays import Floats

_STATUS_NAMES = np.array([status.name.lower() for status in Status])


@dataclass(frozen=True, eq=False)
class Result:
    """Cross-sections for some points and processes. A result with no value is NaN in every array.

    Errors have shape (points, processes, 2) and are signed fractions of `nlo_fb`: down, then up.
    """

    processes: tuple[Process, ...]
    nlo_fb: Floats
    """Shape (points, processes). A result includes its charge conjugate."""
    regression: Floats
    """One standard deviation of the difference from Prospino."""
    scale_shifts: Floats
    """The shift at half the central scale, then at double."""
    pdf: Floats
    """The symmetric 68% PDF error."""
    alphas_shifts: Floats
    """The shift for the lower alpha_s, then for the higher."""
    status_codes: NDArray[np.uint8]
    """`Status` values, with shape (points, processes)."""

    @cached_property
    def scale(self) -> Floats:
        """The lower and the higher of the two scale shifts. They can share a sign."""
        return np.sort(self.scale_shifts, axis=-1)

    @cached_property
    def alphas(self) -> Floats:
        """Minus and plus half the gap between the two alpha_s shifts."""
        return np.asarray(np.abs(np.diff(self.alphas_shifts, axis=-1)) * [-0.5, 0.5])

    @cached_property
    def status(self) -> NDArray[np.str_]:
        """`ok`, `near_threshold`, `out_of_range` or `missing_input`, with shape (points, processes)."""
        return _STATUS_NAMES[self.status_codes]

    def totals(self, *, skip_missing: bool = False) -> dict[str, Floats]:
        """For each family, the sum in fb over its processes in this result, with shape (points,).

        A sum is NaN if a term has no value. With `skip_missing` it is NaN only if none has.
        """
        families = np.array([family(process) for process in self.processes])
        totals = {}
        for name in dict.fromkeys(families.tolist()):
            terms = self.nlo_fb[:, families == name]
            lacking = np.isnan(terms).all(axis=1) if skip_missing else np.isnan(terms).any(axis=1)
            totals[name] = np.where(lacking, np.nan, np.nansum(terms, axis=1))
        return totals
