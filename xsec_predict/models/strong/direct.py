"""Models with `born` features: LO is computed, and the GPs learn K."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from ...gp.accelerator import Kernel
from ...physics.processes import Process, family
from ...support.arrays import Floats
from ..evaluation import Estimate, Workshop
from ..model import SHIFTS, Model
from .arguments import Arguments, function_of
from .factors import KFactors
from .leading import CANCELLATION_ERROR, LeadingOrder
from .single import OneResult


class BornTimesK:
    """For a fixed list of processes. No loop runs over them. `single.py` and `compiled.py` are its fast paths."""

    def __init__(
        self, models: Mapping[str, Model], processes: Sequence[Process], squarks: str, workshop: Workshop
    ) -> None:
        functions, own = [function_of(p, squarks) for p in processes], [models[family(p)] for p in processes]
        self._arguments, self._slow, self._count = Arguments(functions), workshop.slow, len(processes)
        self._leading = LeadingOrder(functions, own, self._arguments, workshop)
        self._ks = KFactors(functions, own, self._arguments, workshop)

    def __call__(self, table: Floats, errors: bool, kernel: Kernel) -> Estimate:
        given = self._arguments(table)
        if kernel is Kernel.NUMBA and not self._slow:
            return self._compiled(given, errors)
        points, (lo, changes, sizes) = given.shape[1], self._leading(given, errors)
        log_k, variance = np.empty((2, *lo.shape))
        of_k = np.full((*lo.shape, len(self._ks.changes) if errors else 0), np.nan)
        for one, mean, unit_variance in self._ks(given, errors, kernel):
            found = mean.reshape(len(mean) // points, points, -1, one.quantities)[one.queries, :, one.which]
            if one.signal2 is None or unit_variance is None:
                of_k[one.functions] = found
            else:
                log_k[one.functions] = found[..., 0]
                variance[one.functions] = one.signal2[:, None] * unit_variance.reshape(-1, points)[one.queries]
        sigma = (lo * np.exp(log_k)).T
        if not errors or changes is None or sizes is None:
            return Estimate(sigma)
        changes *= (1 / lo)[..., None]
        shifts = (1 + changes[..., : len(SHIFTS)]) * np.exp(of_k[..., : len(SHIFTS)]) - 1
        changes += of_k
        directions = changes[..., len(SHIFTS) :].transpose(1, 0, 2)
        pdf = np.sqrt(np.einsum("pfd,pfd->pf", directions, directions)) if directions.size else sigma * np.nan
        variance += (CANCELLATION_ERROR * (sizes / lo - 1)) ** 2
        return Estimate(sigma, variance.T, shifts.transpose(1, 0, 2), pdf, directions)

    @cached_property
    def one_result(self) -> OneResult:
        """For a list of one process."""
        return OneResult(self._arguments, self._leading, self._ks)

    @cached_property
    def _compiled(self) -> Callable[[Floats, bool], Estimate]:
        from .compiled import CompiledResults

        return CompiledResults(self._leading, self._ks, self._count)
