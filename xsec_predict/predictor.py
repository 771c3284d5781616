"""Cross-sections from trained models."""

import os
import warnings
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .gp.accelerator import Kernel
from .models.domain import Domain
from .models.evaluation import Workshop
from .models.library import Library, folder_for, shipped_directory, shipped_energies
from .models.model import QUANTITIES
from .models.schedule import Outputs, Schedule
from .models.splitting import SplitCheck
from .physics.options import scheme_for
from .physics.parameters import COLUMN, PARAMETERS, STRONG_PARAMETERS, as_table, mass_name
from .physics.processes import PROCESSES, Process, Selection, family, select_among
from .physics.provenance import Provenance
from .physics.ranges import Cause
from .result import Result
from .support.arrays import Floats
from .support.errors import InputError, XsecWarning
from .support.memory import retain_freed_memory
from .support.threads import default_threads, in_threads, serial_blas

__all__ = ["Predictor", "installed_models", "shipped_directory"]

_BLOCK_RESULTS = {Kernel.NUMPY: 24576, Kernel.NUMBA: 12288}
"""Small blocks stay in the cache. NumPy's many calls need larger ones, or threads would wait for Python's lock."""
_BLOCK_POINTS, _MOST_SELECTIONS = 8192, 512


@dataclass(eq=False)
class _Memo:
    """What is built or noticed on first use. Two threads may build the same thing, which does no harm."""

    selections: dict[Hashable, tuple[Process, ...]] = field(default_factory=dict)
    schedules: dict[tuple[Process, ...], tuple[Schedule, SplitCheck]] = field(default_factory=dict)
    warned_of_split: bool = False
    warned_of_variants: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Predictor:
    """The models of one energy, order and scheme. It is immutable, safe across threads and picklable."""

    _library: Library
    order: str
    """The highest that was asked for. A family that lacks it gives its own highest."""
    squarks: str
    """`mean` or `produced`: which squark mass sets K and the scale."""
    threads: int | None = None
    """The most threads that a batch uses. None leaves it to `XSEC_THREADS` and to where the program runs."""
    _workshop: Workshop = field(default_factory=Workshop)

    @classmethod
    def load(
        cls,
        energy: float | None = None,
        directory: str | os.PathLike[str] | None = None,
        *,
        threads: int | None = None,
        order: str | None = None,
        squarks: str | None = None,
    ) -> "Predictor":
        """The shipped models of an energy in GeV (13000 by default), or those in a folder.

        `order` is `nlo` (the default), `nll` or `nnll`. `squarks` is `mean` or `produced`; the first is the default
        at NLO, and the second is the only way at the other orders.
        """
        if threads is not None and (not isinstance(threads, Integral) or threads < 1):
            raise InputError(f"threads must be a positive whole number, not {threads!r}")
        order = "nlo" if order is None else order
        squarks = scheme_for(order, squarks)
        return cls(Library.open(folder_for(energy, directory), energy, order), order, squarks, threads)

    @property
    def directory(self) -> Path:
        return self._library.folder

    @property
    def provenance(self) -> Provenance:
        """That of the strong models, if there are any. `provenance_of` has each process's own."""
        return self._library.first.provenance

    def provenance_of(self, process: Process) -> Provenance:
        return self._library.model_for(self.resolve(process)[0]).provenance

    def order_of(self, process: Process) -> str:
        """The highest order that the models have for a process, up to the one that was asked for."""
        return self._library.orders[family(self.resolve(process)[0])]

    @property
    def energy(self) -> float:
        return self.provenance.energy

    @cached_property
    def available(self) -> tuple[Process, ...]:
        """Every process that the models give."""
        return tuple(self._library.available)

    @cached_property
    def processes(self) -> tuple[Process, ...]:
        """What `predict` gives by default: the strong processes that the models have, or else all that they have."""
        return tuple(process for process in PROCESSES if process in self._library.available) or self.available

    @cached_property
    def domain(self) -> Domain:
        """The range of the models."""
        return Domain(self._library, self.squarks, self._workshop)

    @property
    def accuracy(self) -> dict[str, dict[str, float]]:
        """By family, the relative error against the calculator on held-out results: `points`, `median` and `p99`."""
        models = map(self._library.model, self._library.orders)
        return {model.family: dict(model.accuracy) for model in models if model.accuracy}

    def resolve(self, selection: Selection = None) -> tuple[Process, ...]:
        """The canonical pairs of a selection, if the models have them. A group stands for those that they have."""
        if selection is None:
            return self.processes
        key: Any = selection if isinstance(selection, str | tuple) else tuple(selection)
        try:
            return self._memo.selections[key]
        except KeyError:
            if len(self._memo.selections) >= _MOST_SELECTIONS:
                self._memo.selections.clear()
            return self._memo.selections.setdefault(key, self._checked(key))
        except TypeError:  # its pairs are lists
            return self._checked(key)

    def predict(self, parameters: Mapping[str, ArrayLike], processes: Selection = None, errors: bool = True) -> Result:
        """Results for a spectrum, or for named numbers and arrays, which are broadcast and flattened.

        With `errors=False` only the values and statuses are computed, and the errors are NaN.
        """
        chosen = self.resolve(processes)
        if warn_for := getattr(type(parameters), "warn_for", None):
            warn_for(parameters, self.energy, chosen)
        return self._predict(as_table(parameters), chosen, errors)

    def predict_table(self, table: Floats, processes: Selection = None, errors: bool = True) -> Result:
        """Results for a table of points, as `parameters.as_table` makes it."""
        if table.ndim != 2 or table.shape[1] not in (len(STRONG_PARAMETERS), len(PARAMETERS)):
            widths = f"{len(STRONG_PARAMETERS)} or {len(PARAMETERS)}"
            raise InputError(f"a table of points has shape (points, {widths}), not {table.shape}")
        return self._predict(table, self.resolve(processes), errors)

    def explain(self, row: Floats, process: Process) -> str:
        """Why the result at one row of a table has a status other than `ok`; empty if it has not."""
        if (
            not (text := self.domain.coverage(process).explain(row, process))
            and self._run(row[None], self._schedule((process,))[0], False).causes.any()
        ):
            return "the PDF set makes this cross-section negative"
        return text

    def edge_values(self, table: Floats, result: Result) -> Floats:
        """For each result that is too heavy but not closed, its value at the edge of the range; zero for the others."""
        values, heavy = np.zeros(result.causes.shape), result.causes == Cause.TOO_HEAVY
        for column in np.flatnonzero(heavy.any(axis=0)):
            process, rows = result.processes[column], np.flatnonzero(heavy[:, column])
            masses = np.abs(table[rows[:, None], [COLUMN[mass_name(pid)] for pid in process]])
            if len(rows := rows[masses.sum(axis=1) < self.energy]):
                with np.errstate(all="ignore"):
                    edge = self._produced.domain.coverage(process).at_edge(table[rows], process)
                values[rows, column] = np.nan_to_num(self._produced._values((process,), edge)[:, 0])
        return values

    def _predict(self, table: Floats, processes: tuple[Process, ...], errors: bool) -> Result:
        memo, (schedule, split) = self._memo, self._schedule(processes)
        out = self._run(table, schedule, errors)
        if errors and not memo.warned_of_variants and (lacks := schedule.lacks):
            memo.warned_of_variants = True
            names = ", ".join(name for name in QUANTITIES if name in lacks)
            message = f"the models were trained without the variants for {names}: those errors have no value"
            warnings.warn(message, XsecWarning, stacklevel=3)
        if self.squarks == "mean" and split.processes and not memo.warned_of_split:
            produced = partial(self._produced._values, split.processes)
            if doubt := split.doubt(table, out.sigma_fb, out.causes, produced):
                memo.warned_of_split = True
                warnings.warn(doubt, XsecWarning, stacklevel=3)
        return Result(
            processes,
            partial(self._at_nlo._values, processes, table.copy()) if schedule.resummed else out.sigma_fb,
            out.regression,
            out.shifts[..., :2],
            out.pdf,
            out.shifts[..., 2:],
            out.status,
            out.causes,
            out.sigma_fb if schedule.resummed else None,
            schedule.orders,
            out.directions,
            self.squarks,
            schedule.provenances,
        )

    def _values(self, processes: tuple[Process, ...], table: Floats) -> Floats:
        return self._run(table, self._schedule(processes)[0], False).sigma_fb

    def _run(self, table: Floats, schedule: Schedule, errors: bool) -> Outputs:
        kernel = self._workshop.usage.kernel(len(table) * len(schedule.processes))
        if len(table) == 1:
            return schedule.at_point(table, errors, kernel)
        out = schedule.outputs(len(table), errors)
        fill = partial(schedule.fill, out, table, errors=errors, kernel=kernel)
        size = min(_BLOCK_POINTS, max(1, _BLOCK_RESULTS[kernel] // len(schedule.processes)))
        blocks = [slice(start, start + size) for start in range(0, len(table), size)]
        retain_freed_memory()
        with serial_blas():
            if len(blocks) > 1 and (threads := self.threads or default_threads()) > 1:
                in_threads(fill, blocks, threads)
            else:
                for rows in blocks:
                    fill(rows)
        return out

    def _checked(self, selection: Any) -> tuple[Process, ...]:
        if not (chosen := select_among(selection, self.available)):
            raise InputError("no process was asked for")
        for process in chosen:
            self._library.require(process)
        return chosen

    def _schedule(self, processes: tuple[Process, ...]) -> tuple[Schedule, SplitCheck]:
        schedules = self._memo.schedules
        if found := schedules.get(processes):
            return found
        if len(schedules) >= _MOST_SELECTIONS:
            schedules.clear()
        schedule = Schedule(self._library, processes, self.squarks, self._workshop)
        return schedules.setdefault(processes, (schedule, SplitCheck(processes, schedule.provenances[0].energy)))

    @cached_property
    def _memo(self) -> _Memo:
        return _Memo()

    @cached_property
    def _produced(self) -> "Predictor":
        return self if self.squarks == "produced" else replace(self, squarks="produced")

    @cached_property
    def _at_nlo(self) -> "Predictor":
        return replace(self, _library=self._library.at_nlo(), order="nlo", _workshop=Workshop(self._workshop.slow))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._library, self.order, self.squarks, self.threads, Workshop(self._workshop.slow))

    def __repr__(self) -> str:
        order = "" if self.order == "nlo" else f"{self.order.upper()} "
        return (
            f"<Predictor for {len(self.processes)} {order}processes at {self.energy:g} GeV with {self.provenance.pdf}>"
        )


def slow_twin(predictor: Predictor) -> Predictor:
    """The same models, evaluated by the paper's equations one expert at a time. It serves as a check."""
    return replace(predictor, _workshop=Workshop(slow=True))


def installed_models() -> list[Predictor]:
    """A predictor for each energy that the package ships."""
    return [Predictor.load(energy) for energy in shipped_energies()]
