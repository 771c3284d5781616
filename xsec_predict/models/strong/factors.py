"""K and the changes of its variants, from the committees of models with `born` features."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...families.encoder import Encoder
from ...families.strong.record import Function
from ...formulas import Formula
from ...gp.accelerator import Kernel
from ...support.arrays import Floats, Ints
from ..evaluation import Regressor, Workshop
from ..model import SHIFTS, VALUE, Model, direction_names
from .arguments import Arguments
from .committees import Shared, share

_WORTH_COMPARING = 8
"""From so many sets of arguments on, it pays to look for equal ones."""


class Factor(NamedTuple):
    """One committee. Its targets are the same quantities for each K that it knows."""

    regressor: Regressor
    trend: Floats
    quantities: int
    functions: Ints
    """The places of the functions that it serves. The next three arrays have an entry for each."""
    queries: Ints
    which: Ints
    signal2: Floats | None
    """sigma_f^2 with the error scale, if the quantity is K itself."""


@dataclass(frozen=True, eq=False)
class Features:
    """One encoder at some sets of arguments, and the committees that take its features."""

    encoder: Encoder
    formula: Formula
    arguments: Ints
    factors: list[Factor]


class KFactors:
    """For a fixed list of functions, each with its model. Each distinct K is evaluated once."""

    def __init__(
        self, functions: Sequence[Function], models: Sequence[Model], given: Arguments, workshop: Workshop
    ) -> None:
        self._energy, self._arguments, self._workshop = models[0].provenance.energy, given, workshop
        self.changes = (*SHIFTS, *direction_names(models[0].tables["varied/values"].shape[-1] - 1 - len(SHIFTS)))
        self._functions, self._shared = functions, share(dict.fromkeys(models))
        self._scales = np.array([model.error_scale[one.name] for model, one in zip(models, functions, strict=True)])
        self._plans: dict[bool, list[Features]] = {}

    def __call__(self, given: Floats, errors: bool, kernel: Kernel) -> Iterator[tuple[Factor, Floats, Floats | None]]:
        """Each committee's mean with its trend, and for K itself the variance over sigma_f^2.

        Their first axis runs over its queries, and within each over the points.
        """
        for step in self.plan(errors):
            rows, factors = step.arguments, step.factors
            slow, count = self._workshop.slow, len(step.encoder.features)
            if rows.shape[1] >= _WORTH_COMPARING and not slow:
                rows, factors = _without_repeats(given, rows, factors)
            arguments = given.take(rows, axis=0).reshape(len(rows), -1)
            encoded = step.formula.function(arguments) if slow else step.formula(arguments, kernel is Kernel.NUMBA)
            features, basis = encoded[:count], encoded[count:].T
            for one in factors:
                if one.signal2 is None:
                    mean, variance = one.regressor.mean(features, kernel), None
                else:
                    mean, variance = one.regressor.predict(features, kernel)
                mean += basis.dot(one.trend)
                yield one, mean, variance

    def plan(self, errors: bool) -> list[Features]:
        if errors in self._plans:
            return self._plans[errors]
        plan: list[Features] = []
        for part in self._shared:
            served = [index for index, one in enumerate(self._functions) if one.name in part.outputs]
            if served and (errors or part.gives_value):
                functions = [self._functions[index] for index in served]
                rows, queries = self._arguments.distinct(functions, part.encoder.arguments)
                if not (plan and plan[-1].encoder is part.encoder and np.array_equal(plan[-1].arguments, rows)):
                    plan.append(Features(part.encoder, self._formula(part.encoder, len(rows)), rows, []))
                plan[-1].factors.append(self._factor(part, functions, np.array(served), queries))
        return self._plans.setdefault(errors, plan)

    def _factor(self, part: Shared, functions: Sequence[Function], places: Ints, queries: Ints) -> Factor:
        """A quantity that a model lacks gets the first target, with a trend of NaN."""
        quantities = (VALUE,) if part.gives_value else self.changes
        ks: dict[tuple[int, ...], int] = {}
        which = np.array(
            [ks.setdefault(tuple(part.outputs[one.name].get(q, -1) for q in quantities), len(ks)) for one in functions]
        )
        targets = np.array(list(ks)).ravel()
        committee = part.committee.with_targets(np.maximum(targets, 0))
        signal2 = (committee.signal[which] * self._scales[places]) ** 2 if part.gives_value else None
        trend = np.where(targets < 0, np.nan, part.trend[:, targets])
        return Factor(self._workshop.solve(committee), trend, len(quantities), places, queries, which, signal2)

    def _formula(self, encoder: Encoder, arguments: int) -> Formula:
        key = encoder, self._energy
        return self._workshop.once(key, lambda: Formula(partial(_features_and_basis, *key), arguments))


def _without_repeats(given: Floats, rows: Ints, factors: list[Factor]) -> tuple[Ints, list[Factor]]:
    """Sets of arguments that are equal at every point need one query. Most spectra have degenerate generations."""
    sets = given.take(rows.T, axis=0).reshape(rows.shape[1], -1)
    keys = sets.view(f"V{sets[0].nbytes}").ravel().tolist()
    if len(kept := {key: place for place, key in enumerate(keys)}) == len(keys):
        return rows, factors
    numbers = {key: number for number, key in enumerate(kept)}
    queries = np.array([numbers[key] for key in keys])
    return rows[:, list(kept.values())], [one._replace(queries=queries[one.queries]) for one in factors]


def _features_and_basis(encoder: Encoder, energy: float, arguments: Floats) -> Floats:
    parts = encoder.encode(arguments, energy)
    return np.concatenate([part if isinstance(part, np.ndarray) else np.stack(part) for part in parts])
