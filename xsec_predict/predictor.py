"""Cross-sections from trained models."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .gp.accelerator import Kernel, choose_kernel
from .gp.cached import posterior
from .gp.committee import Committee
from .models.functions import call
from .models.library import DEFAULT_ENERGY, read_models, shipped_directory, shipped_energies
from .models.model import QUANTITIES, Model
from .models.program import Program, Regressor, Shared, share
from .physics.parameters import STRONG_PARAMETERS, as_table
from .physics.processes import Process, Selection, family, process_name, select
from .physics.provenance import Provenance
from .physics.ranges import Domain, Status
from .result import Result
from .support.arrays import Floats
from .support.errors import InputError, UnknownProcessError, XsecWarning
from .support.threads import default_threads, serial_blas, start_worker

__all__ = ["Predictor", "installed_models", "shipped_directory"]

THRESHOLD_ERRORS = {"stop": 0.25, "sbottom": 0.05}
"""What is added in quadrature to the regression error of a result with the status `near_threshold`."""
_BLOCK_QUERIES, _MOST_SELECTIONS = 8192, 256
_SIGNS = np.array([-1.0, 1.0])


@dataclass(frozen=True, eq=False)
class _Compiled:
    program: Program
    error_scale2: Floats
    calculator_error2: Floats
    threshold_error2: Floats


@dataclass(eq=False)
class _Memo:
    """What is built on first use. Two threads may build the same thing, which does no harm."""

    shared: list[Shared]
    solved: dict[Shared, Regressor]
    compiled: dict[tuple[Process, ...], _Compiled]
    results: int = 0
    """How many have been asked for."""


@dataclass(frozen=True, eq=False, repr=False)
class Predictor:
    """The models of one energy and PDF set. It is immutable, safe across threads and picklable."""

    _models: tuple[Model, ...]
    directory: Path
    threads: int | None = None
    """The most threads that a batch uses. None leaves it to `XSEC_THREADS` and to where the program runs."""
    _solver: Callable[[Committee], Regressor] = posterior

    @classmethod
    def load(
        cls,
        energy: float | None = None,
        directory: str | os.PathLike[str] | None = None,
        *,
        threads: int | None = None,
    ) -> "Predictor":
        """The shipped models of an energy in GeV (13000 by default), or those in a folder."""
        if threads is not None and (not isinstance(threads, Integral) or threads < 1):
            raise InputError(f"threads must be a positive whole number, not {threads!r}")
        if directory is None:
            directory = shipped_directory(DEFAULT_ENERGY if energy is None else energy)
        folder = Path(directory).expanduser()
        return cls(read_models(folder, energy), folder, threads)

    @property
    def provenance(self) -> Provenance:
        return self._models[0].provenance

    @property
    def energy(self) -> float:
        return self.provenance.energy

    @cached_property
    def processes(self) -> tuple[Process, ...]:
        """Every process that the models give."""
        return tuple(process for model in self._models for process in model.processes)

    @cached_property
    def domain(self) -> Domain:
        """The range that all the models cover."""
        domains = [model.domain for model in self._models]
        light, third = ([getattr(domain, name) for domain in domains] for name in ("light", "third"))
        common = ((max(low for low, _ in pairs), min(high for _, high in pairs)) for pairs in (light, third))
        return Domain(next(common), next(common), all(domain.decoupled for domain in domains))

    @property
    def accuracy(self) -> dict[str, dict[str, float]]:
        """By family, the relative error against the calculator on held-out results: `points`, `median` and `p99`."""
        return {model.family: dict(model.accuracy) for model in self._models if model.accuracy}

    def predict(self, parameters: Mapping[str, ArrayLike], processes: Selection = None) -> Result:
        """Results for a spectrum, or for named numbers and arrays, which are broadcast and flattened."""
        return self.predict_table(as_table(parameters), processes)

    def predict_table(self, table: Floats, processes: Selection = None) -> Result:
        """Results for a table of points, as `parameters.as_table` makes it."""
        if table.ndim != 2 or table.shape[1] != len(STRONG_PARAMETERS):
            raise InputError(f"a table of points has shape (points, {len(STRONG_PARAMETERS)}), not {table.shape}")
        chosen = self.processes if processes is None else select(processes)
        shape = (len(table), len(chosen))
        regression, scale, pdf, alphas = np.empty((4, *shape, 2))
        result = Result(chosen, np.empty(shape), regression, scale, pdf, alphas, np.empty(shape, np.uint8))
        self._memo.results += result.nlo_fb.size
        kernel = choose_kernel(self._memo.results)
        with serial_blas():
            compiled = self._compile(chosen)
            size = max(1, _BLOCK_QUERIES // len(chosen))
            blocks = [slice(start, start + size) for start in range(0, len(table), size)]
            if len(blocks) > 1 and (threads := self.threads or default_threads()) > 1:
                pool = ThreadPoolExecutor(threads, initializer=start_worker)
                try:
                    list(pool.map(lambda rows: self._fill(result, compiled, kernel, table, rows), blocks))
                finally:
                    pool.shutdown(cancel_futures=True)
            else:
                for rows in blocks:
                    self._fill(result, compiled, kernel, table, rows)
        return result

    def _fill(self, result: Result, compiled: _Compiled, kernel: Kernel, table: Floats, rows: slice) -> None:
        result.status_codes[rows] = status = self.domain.status(table[rows], result.processes)
        with np.errstate(all="ignore"):
            logs, variance = compiled.program.run(table[rows], kernel)
            near = (status == Status.NEAR_THRESHOLD) * compiled.threshold_error2
            sigma = np.sqrt(variance.T * compiled.error_scale2 + compiled.calculator_error2 + near)
            blank = np.where(status < Status.OUT_OF_RANGE, 0.0, np.nan)
            values = np.exp(logs.T + blank[..., None])
            result.nlo_fb[rows] = values[..., 0]
            result.regression[rows] = np.expm1((sigma + blank)[..., None] * _SIGNS)
            result.scale_shifts[rows] = values[..., 1:3] - 1
            result.alphas_shifts[rows] = values[..., 3:5] - 1
            result.pdf[rows] = values[..., 5:] * _SIGNS

    @cached_property
    def _memo(self) -> _Memo:
        return _Memo(share(self._models), {}, {})

    def _compile(self, processes: tuple[Process, ...]) -> _Compiled:
        shared, solved, compiled = self._memo.shared, self._memo.solved, self._memo.compiled
        if found := compiled.get(processes):
            return found
        self._check(processes)

        def solve(part: Shared) -> Regressor:
            return solved.get(part) or solved.setdefault(part, self._solver(part.committee))

        models = {model.family: model for model in self._models}
        errors = [
            (model.error_scale[one.function], model.calculator_error, THRESHOLD_ERRORS.get(one.kind, 0))
            for model, one in ((models[family(process)], call(process)) for process in processes)
        ]
        found = _Compiled(Program(shared, processes, self.energy, solve), *np.square(errors).T)
        if len(compiled) >= _MOST_SELECTIONS:
            compiled.clear()
        return compiled.setdefault(processes, found)

    def _check(self, processes: Sequence[Process]) -> None:
        if not processes:
            raise InputError("no process was asked for")
        if lacking := [process for process in processes if process not in self.processes]:
            raise UnknownProcessError(
                f"the models in {self.directory} have no {process_name(lacking[0])} {lacking[0]}: "
                "train it with `xsec-train fit`"
            )
        known = {(name, q) for model in self._models for term in model.terms for name, q, _ in term.outputs}
        if absent := [q for q in QUANTITIES if any((call(p).function, q) not in known for p in processes)]:
            message = (
                f"the models were trained without the variants for {', '.join(absent)}: those errors have no value"
            )
            warnings.warn(message, XsecWarning, stacklevel=2)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._models, self.directory, self.threads, self._solver)

    def __repr__(self) -> str:
        return f"<Predictor for {len(self.processes)} processes at {self.energy:g} GeV with {self.provenance.pdf}>"


def slow_twin(predictor: Predictor) -> Predictor:
    """The same models, evaluated by the paper's equations one expert at a time. It serves as a check."""
    from .gp.plain import PlainPosterior

    return replace(predictor, _solver=PlainPosterior)


def installed_models() -> list[Predictor]:
    """A predictor for each energy that the package ships."""
    return [Predictor.load(energy) for energy in shipped_energies()]
