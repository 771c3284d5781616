"""Electroweak results for a fixed list of processes."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...families.electroweak.mixing import state_parts
from ...families.electroweak.record import electroweak
from ...gp.accelerator import Kernel
from ...physics.parameters import widened
from ...physics.processes import Process
from ...support.arrays import Floats
from ..evaluation import Estimate, Workshop
from ..model import SHIFTS, Model
from .part import Part

if TYPE_CHECKING:
    from .compiled.part import CompiledPart

_BLOCK = 64
"""So many points keep the arrays in the cache."""


class Evaluator:
    """The caller ignores floating-point errors."""

    def __init__(
        self, models: Mapping[str, Model], processes: Sequence[Process], squarks: str, workshop: Workshop
    ) -> None:
        self._squarks, self._count, self._slow = squarks, len(processes), workshop.slow
        self._parts = [
            Part.of(production, model, processes, workshop)
            for model in models.values()
            for production in electroweak(model.record).needed(processes)
        ]

    def __call__(self, table: Floats, errors: bool, kernel: Kernel) -> Estimate:
        table, shape = widened(table), (len(table), self._count)
        sigma, variance = np.full((2, *shape), np.nan)
        changes = np.full((*shape, self._parts[0].folding.shifts.shape[-2] * errors), np.nan)
        parts = self._compiled if kernel is Kernel.NUMBA and not self._slow else self._parts
        for start in range(0, len(table), _BLOCK):
            block, *out = (array[start : start + _BLOCK] for array in (table, sigma, variance, changes))
            states = state_parts(block)
            for part in parts:
                part.fill(block, states, self._squarks, out, kernel)
        if not errors:
            return Estimate(sigma)
        directions = changes[..., len(SHIFTS) :]
        pdf = np.sqrt(np.einsum("pfd,pfd->pf", directions, directions)) if directions.size else sigma * np.nan
        return Estimate(sigma, variance, changes[..., : len(SHIFTS)], pdf, directions)

    @cached_property
    def _compiled(self) -> list["CompiledPart"]:
        from .compiled.part import CompiledPart

        return list(map(CompiledPart, self._parts))
