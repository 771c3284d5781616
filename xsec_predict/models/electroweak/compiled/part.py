"""One production, evaluated by the compiled loops."""

from collections.abc import Sequence

import numpy as np

from ....families.electroweak.mixing import Complex
from ....gp.accelerator import Kernel
from ....support.arrays import Floats
from ..part import Part
from .layout import Pairs, Tables
from .queries import GLUINO, MEAN, prepare
from .sums import add_remainder, finish

_NONE = np.zeros(0, bool)


class CompiledPart:
    """It has the method of `Part`."""

    def __init__(self, part: Part) -> None:
        self._part, self._pairs, self._tables = part, Pairs.of(part.production), Tables.of(part)

    def fill(self, table: Floats, parts: Complex, squarks: str, out: Sequence[Floats], kernel: Kernel) -> None:
        sigma, variance, changes = out
        born, stencils, own_changes, asked, queries, masses, of_component = prepare(
            np.ascontiguousarray(table), parts, self._pairs, self._tables, squarks == "mean", changes.shape[-1] > 0
        )
        remainders = np.zeros((len(asked), *born.shape[:2], 2))
        for index, (count, committee) in enumerate(zip(asked.tolist(), self._part.committees, strict=True)):
            if count:
                encoded = committee.encode(masses[index, :count].T, compiled=True)
                mean, unit_variance = committee.regressor.predict(encoded[: committee.features], kernel)
                found = mean, unit_variance, encoded[committee.features :], committee.trend, committee.signal2
                add_remainder(queries[index], of_component[index], *found, remainders[index])
        unknown = np.isnan(table[:, MEAN] + table[:, GLUINO]) if self._pairs.scalars else _NONE
        shifts = self._tables.remainder_shifts
        finish(born, remainders, stencils, own_changes, shifts, unknown, self._part.places, sigma, variance, changes)
