"""The GP evaluations that some processes need, arranged so that none is done twice and no loop runs over processes."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ..features import ENCODERS
from ..features.encoder import Encoder
from ..gp.accelerator import Kernel, numpy_kernel
from ..gp.committee import Committee
from ..physics.processes import Process
from ..support.arrays import Floats, Ints
from .functions import arguments, call, distinct
from .model import QUANTITIES, VALUE, Model, Term


class Regressor(Protocol):
    """`Posterior`, or its slow twin."""

    def predict(self, x: Floats, kernel: Kernel) -> tuple[Floats, Floats]: ...

    def mean(self, x: Floats, kernel: Kernel) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Shared:
    """Terms with the same inputs and hyperparameters, as one committee."""

    encoder: Encoder
    committee: Committee
    trend: Floats
    outputs: dict[str, list[tuple[int, int]]]
    """For each function, its quantities and their targets."""


def share(models: Sequence[Model]) -> list[Shared]:
    """Merge the terms that one factorisation can serve."""
    groups: dict[tuple[object, ...], list[Term]] = {}
    for term in (term for model in models for term in model.terms):
        c = term.committee
        digest = hashlib.sha256(b"".join(array.tobytes() for array in (c.inputs, c.sizes, c.lengths))).digest()
        groups.setdefault((term.name, term.encoder, digest, c.noise, c.added_noise), []).append(term)
    return [_merge(terms) for terms in groups.values()]


def _merge(terms: Sequence[Term]) -> Shared:
    outputs: dict[str, list[tuple[int, int]]] = {}
    first = 0
    for term in terms:
        for function, quantity, target in term.outputs:
            outputs.setdefault(function, []).append((QUANTITIES.index(quantity), first + target))
        first += term.trend.shape[1]
    committee = replace(
        terms[0].committee,
        targets=np.hstack([term.committee.targets for term in terms]),
        signal=np.hstack([term.committee.signal for term in terms]),
    )
    return Shared(ENCODERS[terms[0].encoder], committee, np.hstack([term.trend for term in terms]), outputs)


@dataclass(frozen=True, eq=False)
class _Step:
    """One committee at some sets of arguments. Each entry of the index arrays is one number that it supplies."""

    encoder: Encoder
    arguments: Ints
    regressor: Regressor
    trend: Floats
    queries: Ints
    targets: Ints
    quantities: Ints
    processes: Ints
    signal2: Floats | None
    """sigma_f^2 of each entry, for a factor of the cross-section."""
    same_features: bool
    """Whether the step before has computed the features."""


class Program:
    """Evaluates the logarithm of each of `QUANTITIES` for a fixed list of processes."""

    def __init__(
        self,
        shared: Sequence[Shared],
        processes: Sequence[Process],
        energy: float,
        solve: Callable[[Shared], Regressor],
    ) -> None:
        self._energy = energy
        self._start = np.full((len(QUANTITIES), len(processes), 1), np.nan)
        self._steps: list[_Step] = []
        calls = [call(process) for process in processes]
        for part in sorted(shared, key=lambda part: part.encoder.name):
            if not (served := [index for index, one in enumerate(calls) if one.function in part.outputs]):
                continue
            rows, positions = distinct([calls[index] for index in served], part.encoder.arguments)
            entries = [
                (query, target, quantity, index)
                for index, query in zip(served, positions, strict=True)
                for quantity, target in part.outputs[calls[index].function]
            ]
            queries, targets, quantities, indices = np.array(entries).T.copy()
            self._start[quantities, indices] = 0
            signal2 = part.committee.signal[targets, None] ** 2 if QUANTITIES[quantities[0]] == VALUE else None
            same = any(s.encoder is part.encoder and np.array_equal(s.arguments, rows) for s in self._steps[-1:])
            self._steps.append(
                _Step(part.encoder, rows, solve(part), part.trend, queries, targets, quantities, indices, signal2, same)
            )

    def run(self, table: Floats, kernel: Kernel = numpy_kernel) -> tuple[Floats, Floats]:
        """The logarithms, with shape (quantities, processes, points), and the GPs' variance of the first.

        A quantity that the models lack is NaN. Points outside the models' range give numbers that mean nothing.
        """
        points, given = len(table), arguments(table)
        logs = np.repeat(self._start, points, axis=2)
        variance = np.zeros(logs.shape[1:])
        for step in self._steps:
            if not step.same_features:
                encoding = step.encoder.encode(given[step.arguments].reshape(len(step.arguments), -1), self._energy)
                features, basis = map(np.array, encoding)
            if step.signal2 is None:
                mean = step.regressor.mean(features, kernel)
            else:
                mean, unit_variance = step.regressor.predict(features, kernel)
                variance[step.processes] += step.signal2 * unit_variance.reshape(-1, points)[step.queries]
            mean += basis.T @ step.trend
            logs[step.quantities, step.processes] += mean.reshape(-1, points, mean.shape[1])[
                step.queries, :, step.targets
            ]
        return logs, variance
