"""Models with `born` features: LO is computed, and the GPs learn K."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...families.encoder import Encoder
from ...families.strong.record import Function
from ...gp.accelerator import Kernel
from ...physics.processes import Process, family
from ...support.arrays import Floats, Ints
from ..evaluation import Estimate, Regressor, Workshop
from ..model import SHIFTS, VALUE, Model, direction_names
from .arguments import Arguments, function_of
from .committees import Shared, share
from .leading import LeadingOrder

_CANCELLATION_ERROR = 2e-3
"""The error of LO, as a share of what cancels in it where a luminosity changes sign."""


@dataclass(frozen=True, eq=False)
class _Factor:
    """One committee. Its targets are the same quantities for each K that it knows."""

    regressor: Regressor
    trend: Floats
    quantities: int
    functions: Ints
    """The places of the functions that it serves. The next two arrays have an entry for each."""
    queries: Ints
    which: Ints
    signal2: Floats | None
    """sigma_f^2 with the error scale, if the quantity is K itself."""


@dataclass(frozen=True, eq=False)
class _Features:
    """One encoder at some sets of arguments, and the committees that take its features."""

    encoder: Encoder
    arguments: Ints
    factors: list[_Factor]


class BornTimesK:
    """For a fixed list of processes. Each distinct K is evaluated once, and no loop runs over processes."""

    def __init__(
        self, models: Mapping[str, Model], processes: Sequence[Process], squarks: str, workshop: Workshop
    ) -> None:
        functions, own = [function_of(p, squarks) for p in processes], [models[family(p)] for p in processes]
        self._energy, self._arguments, self._workshop = own[0].provenance.energy, Arguments(functions), workshop
        self._leading = LeadingOrder(functions, own, self._arguments, workshop)
        self._changes = (*SHIFTS, *direction_names(own[0].tables["varied/values"].shape[-1] - 1 - len(SHIFTS)))
        self._functions, self._shared = functions, share(models.values())
        self._scales = np.array([model.error_scale[one.name] for model, one in zip(own, functions, strict=True)])
        self._plans: dict[bool, list[_Features]] = {}

    def __call__(self, table: Floats, errors: bool, kernel: Kernel) -> Estimate:
        points, given = len(table), self._arguments(table)
        lo, changes, sizes = self._leading(given, errors, kernel)
        log_k, variance = np.empty((2, *lo.shape))
        of_k = np.full((*lo.shape, len(self._changes) if errors else 0), np.nan)
        for step in self._plans.get(errors) or self._plan(errors):
            encoding = step.encoder.encode(given[step.arguments].reshape(len(step.arguments), -1), self._energy)
            features, basis = map(np.asarray, encoding)
            for one in step.factors:
                if one.signal2 is None:
                    mean = one.regressor.mean(features, kernel) + basis.T @ one.trend
                    mean = mean.reshape(step.arguments.shape[1], points, -1, one.quantities)
                    of_k[one.functions] = mean[one.queries, :, one.which]
                else:
                    mean, unit_variance = one.regressor.predict(features, kernel)
                    mean = (mean + basis.T @ one.trend).reshape(step.arguments.shape[1], points, -1)
                    log_k[one.functions] = mean[one.queries, :, one.which]
                    variance[one.functions] = one.signal2 * unit_variance.reshape(-1, points)[one.queries]
        sigma = (lo * np.exp(log_k)).T
        if not errors or changes is None or sizes is None:
            return Estimate(sigma)
        changes /= lo[..., None]
        shifts = (1 + changes[..., : len(SHIFTS)]) * np.exp(of_k[..., : len(SHIFTS)]) - 1
        directions = (changes[..., len(SHIFTS) :] + of_k[..., len(SHIFTS) :]).transpose(1, 0, 2)
        pdf = np.sqrt(np.einsum("pfd,pfd->pf", directions, directions)) if directions.size else sigma * np.nan
        variance += (_CANCELLATION_ERROR * (sizes / lo - 1)) ** 2
        return Estimate(sigma, variance.T, shifts.transpose(1, 0, 2), pdf, directions)

    def _plan(self, errors: bool) -> list[_Features]:
        plan: list[_Features] = []
        for part in self._shared:
            served = [index for index, one in enumerate(self._functions) if one.name in part.outputs]
            if served and (errors or part.gives_value):
                functions = [self._functions[index] for index in served]
                rows, queries = self._arguments.distinct(functions, part.encoder.arguments)
                if not (plan and plan[-1].encoder is part.encoder and np.array_equal(plan[-1].arguments, rows)):
                    plan.append(_Features(part.encoder, rows, []))
                plan[-1].factors.append(self._factor(part, functions, np.array(served), queries))
        return self._plans.setdefault(errors, plan)

    def _factor(self, part: Shared, functions: Sequence[Function], places: Ints, queries: Ints) -> _Factor:
        """A quantity that a model lacks gets the first target, with a trend of NaN."""
        quantities = (VALUE,) if part.gives_value else self._changes
        ks: dict[tuple[int, ...], int] = {}
        which = np.array(
            [ks.setdefault(tuple(part.outputs[one.name].get(q, -1) for q in quantities), len(ks)) for one in functions]
        )
        targets = np.array(list(ks)).ravel()
        committee = part.committee.with_targets(np.maximum(targets, 0))
        signal2 = (committee.signal[which] * self._scales[places])[:, None] ** 2 if part.gives_value else None
        trend = np.where(targets < 0, np.nan, part.trend[:, targets])
        return _Factor(self._workshop.solve(committee), trend, len(quantities), places, queries, which, signal2)
