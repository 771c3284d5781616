"""Cross-sections by signed pair of PDG codes, as ColliderBit asks for them and adds them up."""

import logging
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from xsec_predict.classic import conventions as classic
from xsec_predict.physics.options import scheme_for
from xsec_predict.physics.parameters import MIXINGS
from xsec_predict.physics.particles import antiparticle
from xsec_predict.physics.processes import GROUPS, Process, canonical, inputs, process_name, record
from xsec_predict.physics.ranges import Cause, Status
from xsec_predict.predictor import Predictor
from xsec_predict.result import Result
from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import InputError, UnknownProcessError, XsecWarning

KEYS = ("central", *classic.ROWS[1:], "tot_err_down", "tot_err_up")
_ZEROS = dict.fromkeys(KEYS, 0.0)
_ABSOLUTE = [KEYS.index(key) for key in ("central", "tot_err_down", "tot_err_up")]
_NEGLIGIBLE = (Cause.TOO_HEAVY, Cause.ABSENT, Cause.NEGATIVE)
"""A PDF turns negative only at large x, where a cross-section is tiny."""


@dataclass(frozen=True)
class Options:
    """What the adapter can be told."""

    order: str = "nlo"
    squarks: str | None = None
    electroweak: bool = False
    strict: bool = True
    """Whether a pair that has no value, and is not negligible, is an error. If not, it is zero with a warning."""

    def __post_init__(self) -> None:
        scheme_for(self.order, self.squarks)
        for name in ("electroweak", "strict"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}")


@cache
def _share(process: Process) -> float:
    """The part of a result that each of its signed pairs gets."""
    has_twin = sorted(map(antiparticle, process)) != sorted(process)
    return 0.5 if has_twin and record(process).includes_conjugate else 1.0


@lru_cache(maxsize=4096)
def _process_of(pair: tuple[int, ...], electroweak: bool) -> Process | None:
    """The result that a signed pair is part of. If there is none, that is said once."""
    if len(pair) != 2:
        raise InputError(f"a process is a pair of PDG codes, not {pair!r}")
    try:
        process = canonical(*pair)
    except UnknownProcessError:
        reason = "there is no model for it"
    else:
        if electroweak or record(process).group == "strong":
            return process
        reason = 'electroweak pairs need set_parameters({"electroweak": True})'
    logging.getLogger("xsec.gambit").warning("xsec.gambit: the pair %s gets a cross-section of zero: %s", pair, reason)
    return None


@lru_cache(maxsize=8)
def _batch(predictor: Predictor, group: str) -> tuple[tuple[Process, ...], Floats]:
    """The processes of a group that have models, and their shares."""
    present = set(predictor.available)
    processes = tuple(process for process in GROUPS[group] if process in present)
    return processes, np.array(list(map(_share, processes)))


class Answers:
    """The answers for one point. The first question about a group of processes evaluates them all.

    `evaluated` is told of the processes of each evaluation.
    """

    def __init__(
        self,
        predictor: Predictor,
        options: Options,
        values: Mapping[str, float],
        electroweak: Mapping[str, float],
        evaluated: Callable[[Sequence[Process]], None],
    ) -> None:
        self.predictor, self.options, self.values, self._electroweak = predictor, options, values, electroweak
        self._evaluated = evaluated
        self._answers: dict[Process | None, dict[str, float]] = {None: _ZEROS}
        self._troubles: dict[Process, tuple[Floats, Result, int]] = {}
        self._unmixed = {name for name in MIXINGS if name not in values}
        self._warned: dict[str | tuple[str, type[Warning], int], int] = {}

    def of(self, pair: tuple[int, ...]) -> dict[str, float]:
        process = _process_of(pair, self.options.electroweak)
        if process is not None:
            if process not in self._answers:
                self._evaluate(process)
            if process in self._troubles:
                self._report(process, *self._troubles[process])
            if self._unmixed:
                for name in self._unmixed.intersection(inputs(process)):
                    self._warn(f"{name} is not set, so no mixing is assumed")
        return self._answers[process].copy()

    def _evaluate(self, process: Process) -> None:
        classic.require_models(self.predictor, [process])
        group = record(process).group
        processes, shares = _batch(self.predictor, group)
        point = {name: value for name, value in self.values.items() if value != 0 or name in MIXINGS}
        point = classic.strong_point(dict.fromkeys(self._unmixed, 1.0) | point)
        table = classic.table_of(point if group == "strong" else {**point, **self._electroweak}, check=False)
        result = self.predictor.predict_table(table, processes)
        rows = classic.nine_rows(result)
        totals = rows[0] * np.sqrt(np.nansum(rows[1:].reshape(4, 2, -1) ** 2, axis=0))
        columns = np.concatenate([rows, totals])
        columns[_ABSOLUTE] *= shares
        columns[:, np.isnan(rows[0])] = 0.0
        for one, column in zip(processes, columns.T.tolist(), strict=True):
            self._answers[one] = dict(zip(KEYS, column, strict=True))
        for index in np.flatnonzero(result.status_codes[0]).tolist():
            self._troubles[processes[index]] = table, result, index
        self._evaluated(processes)

    def _report(self, process: Process, table: Floats, result: Result, index: int) -> None:
        status = Status(result.status_codes[0, index])
        message = f"{process_name(process)} {process} is {status.name.lower()}: "
        message += self.predictor.explain(table[0], process)
        if status == Status.NEAR_THRESHOLD:
            self._warn(message)
        elif result.causes[0, index] in _NEGLIGIBLE or not self.options.strict:
            self._warn(f"{message}. Its cross-section is taken as zero")
        else:
            scheme = '{"squarks": "produced"} needs no mean, and ' if "mean" in message else ""
            raise InputError(
                f"{message}. GAMBIT would give its events no weight; "
                f'in set_parameters, {scheme}{{"strict": False}} allows that with a warning'
            )

    def _warn(self, message: str) -> None:
        """Python would show a message once in a whole scan, and keep each for ever. This does both for one point."""
        warnings.warn_explicit(message, XsecWarning, "xsec.gambit", 0, registry=self._warned)
