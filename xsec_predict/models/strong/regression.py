"""Models whose GPs learn the whole cross-section: those with `physical` or `paper` features."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...families.encoder import Encoder
from ...gp.accelerator import Kernel
from ...physics.processes import Process, family
from ...support.arrays import Floats, Ints
from ..evaluation import Estimate, Regressor, Workshop
from ..model import QUANTITIES, Model
from .arguments import Arguments, function_of
from .committees import share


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
    """sigma_f^2 of each entry with its error scale, for a factor of the cross-section."""
    same_features: bool
    """Whether the step before has computed the features."""


class Regression:
    """The GP evaluations that some processes need, so that none is done twice and no loop runs over processes."""

    def __init__(
        self, models: Mapping[str, Model], processes: Sequence[Process], squarks: str, workshop: Workshop
    ) -> None:
        functions = [function_of(process, squarks) for process in processes]
        scales = np.array(
            [models[family(p)].error_scale[one.name] for p, one in zip(processes, functions, strict=True)]
        )
        self._energy, self._arguments = next(iter(models.values())).provenance.energy, Arguments(functions)
        self._start = np.full((len(QUANTITIES), len(processes), 1), np.nan)
        self._steps: list[_Step] = []
        for part in share(models.values()):
            if not (served := [index for index, one in enumerate(functions) if one.name in part.outputs]):
                continue
            rows, places = self._arguments.distinct([functions[index] for index in served], part.encoder.arguments)
            entries = [
                (query, target, QUANTITIES.index(quantity), index)
                for index, query in zip(served, places, strict=True)
                for quantity, target in part.outputs[functions[index].name].items()
            ]
            queries, targets, quantities, indices = np.array(entries).T.copy()
            self._start[quantities, indices] = 0
            signal2 = (part.committee.signal[targets] * scales[indices])[:, None] ** 2 if part.gives_value else None
            same = any(s.encoder is part.encoder and np.array_equal(s.arguments, rows) for s in self._steps[-1:])
            regressor = workshop.solve(part.committee)
            self._steps.append(
                _Step(part.encoder, rows, regressor, part.trend, queries, targets, quantities, indices, signal2, same)
            )

    def __call__(self, table: Floats, errors: bool, kernel: Kernel) -> Estimate:
        points, given = len(table), self._arguments(table)
        logs = np.repeat(self._start, points, axis=2)
        variance = np.zeros(logs.shape[1:])
        for step in self._steps:
            if not step.same_features:
                encoding = step.encoder.encode(given[step.arguments].reshape(len(step.arguments), -1), self._energy)
                features, basis = map(np.array, encoding)
            if step.signal2 is not None:
                mean, unit_variance = step.regressor.predict(features, kernel)
                variance[step.processes] += step.signal2 * unit_variance.reshape(-1, points)[step.queries]
            elif errors:
                mean = step.regressor.mean(features, kernel)
            else:
                continue
            mean = (mean + basis.T @ step.trend).reshape(-1, points, mean.shape[1])
            logs[step.quantities, step.processes] += mean[step.queries, :, step.targets]
        values = np.exp(logs.T)
        return Estimate(values[..., 0], variance.T, values[..., 1:-1] - 1, values[..., -1])
