"""Where the strong models give a value."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf, isnan
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ...families.strong.record import Argument, Function
from ...physics.parameters import COLUMN, LIGHT_COLUMNS, MEAN_TOLERANCE
from ...physics.processes import Process, family, inputs
from ...physics.ranges import Codes, Flag, Range
from ...support.arrays import Bools, Floats
from .arguments import function_of, strong_record

THIRD_ROLES = ("third", "partner")
"""The roles of stops and sbottoms."""
_FIXED_LIMITS = {"mixing": (-1.0, 1.0)}
_LIGHT, _MEAN = np.array(LIGHT_COLUMNS), COLUMN["mean"]
_LIGHT_OF = itemgetter(*LIGHT_COLUMNS)


class _Check(NamedTuple):
    """A test of first + sign x second, and the flags that it raises."""

    first: str
    second: str
    low: float
    high: float
    below: int = 0
    above: int = 0
    missing: int = 0
    infinite: int = 0
    inside: int = 0
    sign: float = 1.0


def bounded_roles(function: Function) -> set[str]:
    """The roles of the masses that cannot decouple: those produced, and those of the pair behind K."""
    topology = function.topology
    return {function.arguments[place].role for place in (*topology.produced, *(topology.degenerate or ()))}


def box_range(name: str, light: tuple[float, float], third: tuple[float, float], *, decoupled: bool) -> Range:
    """A family's range from one for stops and sbottoms and one for other masses."""
    limits = {}
    for function in map(function_of, strong_record(name).processes):
        for role in (argument.role for argument in function.arguments):
            low, high = third if role in THIRD_ROLES else light
            if role not in (*_FIXED_LIMITS, "optional"):
                limits[role] = (low, inf if decoupled and role not in bounded_roles(function) else high)
    return Range(limits)


class StrongCoverage:
    """With `possible_mean`, a `mean` that the given squarks rule out gives no value. Training data may have one."""

    def __init__(
        self, ranges: Mapping[str, Range], processes: Sequence[Process], squarks: str, *, possible_mean: bool = True
    ) -> None:
        self._ranges, self._squarks, self._possible_mean = ranges, squarks, possible_mean
        self._places = {process: place for place, process in enumerate(processes)}
        checks: dict[_Check, int] = {}
        rules = [[checks.setdefault(check, len(checks)) for check in self._checks(process)] for process in processes]
        width = max(map(len, rules))
        self._rules = np.array([rule + rule[:1] * (width - len(rule)) for rule in rules]).T
        first, second, low, high, *raised, sign = zip(*checks, strict=True)
        self._columns = np.array([[COLUMN[name] for name in names] for names in (first, second)])
        self._low, self._high, self._sign = np.array([low, high, sign])
        self._raised = np.array(raised, np.uint8)
        self._windows = self._raised[-1] > 0
        self._listed = [(COLUMN[c.first], COLUMN[c.second], c.sign, c.low, c.high, c.inside > 0) for c in checks]
        self._needs_mean = np.array([Flag.UNCOVERED * ("mean" in inputs(p, squarks)) for p in processes], np.uint8)
        thresholds = (function_of(process).topology.threshold for process in processes)
        self.threshold_errors = np.array([threshold.error if threshold else 0.0 for threshold in thresholds])

    def flags(self, table: Floats) -> Codes:
        """The caller ignores floating-point errors."""
        if len(table) == 1 and self._is_clear(table[0].tolist()):
            return np.zeros((1, len(self._places)), np.uint8)
        return self._by_arrays(table)

    def _is_clear(self, row: list[float]) -> bool:
        """Whether one point surely raises no flag. Python's floats tell that sooner than arrays do."""
        for first, second, sign, low, high, window in self._listed:
            if (low <= row[first] + sign * row[second] <= high) == window:
                return False
        total = 0.0
        for mass in _LIGHT_OF(row):
            if mass > 0:
                total += mass
            elif mass <= 0:
                return False
        return not total / len(LIGHT_COLUMNS) > row[_MEAN] + MEAN_TOLERANCE

    def _by_arrays(self, table: Floats) -> Codes:
        pairs = table.take(self._columns, axis=1)
        values = pairs[:, 0] + self._sign * pairs[:, 1]
        inside = (values >= self._low) & (values <= self._high)
        if (inside != self._windows).all():
            flags = np.zeros((len(table), len(self._places)), np.uint8)
        else:
            found = np.array([values < self._low, values > self._high, np.isnan(values), values == inf, inside])
            flags = np.bitwise_or.reduce(np.bitwise_or.reduce(found * self._raised[:, None])[:, self._rules], axis=1)
        if (wrong := self._wrong_mean(table)).any():
            flags[wrong] |= self._needs_mean
        return flags

    def explain(self, row: Floats, process: Process) -> str:
        with np.errstate(all="ignore"):
            flags = int(self.flags(row[None])[0, self._places[process]])
        function, values = (
            function_of(process, self._squarks),
            {name: float(row[COLUMN[name]]) for name in inputs(process, self._squarks)},
        )
        if flags & (Flag.MISSING | Flag.ABSENT):
            produced = {function.arguments[place].first for place in function.topology.produced}
            return "no " + ", ".join(
                n for n, value in values.items() if isnan(value) or (value == inf and n in produced)
            )
        if flags > Flag.NEAR_THRESHOLD:
            checks = sorted(self._checks(process), key=lambda check: not check.above & flags & Flag.TOO_HEAVY)
            if text := next(filter(None, (_fault(check, values) for check in checks)), ""):
                return text
            if (row[_LIGHT] <= 0).any():
                return "a light squark mass is not positive"
            return f"mean = {values['mean']:g} is less than the given squark masses allow"
        if flags:
            return "the squark is at its threshold for decay to a gluino, where zero widths distort the NLO term"
        return ""

    def limits(self, process: Process) -> dict[str, tuple[float, float]]:
        function, own = function_of(process, self._squarks), self._ranges[family(process)]
        limits: dict[str, tuple[float, float]] = {}
        for argument in sorted(function.arguments, key=lambda argument: argument.role == "mean"):
            if argument.role != "optional":
                low, high = {**own.limits, **_FIXED_LIMITS}[argument.role]
                high = min(high, own.heaviest_pair / 2) if argument.role in bounded_roles(function) else high
                for name in (argument.first, argument.second):
                    earlier = limits.setdefault(name, (low, high))
                    limits[name] = (max(low, earlier[0]), min(high, earlier[1]))
        return {name: limits[name] for name in inputs(process, self._squarks)}

    def at_edge(self, table: Floats, process: Process) -> Floats:
        function, own, edge = function_of(process, self._squarks), self._ranges[family(process)], table.copy()
        produced = [function.arguments[place] for place in function.topology.produced]
        columns = [COLUMN[argument.first] for argument in produced]
        low, high = np.array([own.limits[argument.role] for argument in produced]).T
        spare = np.minimum(table[:, columns], high) - low
        room = (own.heaviest_pair * (1 - 1e-12) - low.sum()) / spare.sum(axis=1, keepdims=True)
        edge[:, columns] = low + spare * np.minimum(room, 1)
        return edge

    def _checks(self, process: Process) -> Iterator[_Check]:
        """An argument is the average of its two parameters, so its limits are doubled."""
        function, own = function_of(process, self._squarks), self._ranges[family(process)]
        topology, arguments = function.topology, function.arguments
        produced = [arguments[place] for place in topology.produced]
        for argument in arguments:
            if argument.role != "optional":
                low, high = {**own.limits, **_FIXED_LIMITS}[argument.role]
                below = Flag.UNCOVERED if argument.role in _FIXED_LIMITS else Flag.TOO_LIGHT
                above, infinite = (Flag.TOO_HEAVY, Flag.ABSENT) if argument in produced else (Flag.UNCOVERED, 0)
                yield _Check(argument.first, argument.second, 2 * low, 2 * high, below, above, Flag.MISSING, infinite)
        if own.heaviest_pair < inf:
            yield _pair_check(produced, own.heaviest_pair, Flag.TOO_HEAVY)
            if topology.degenerate and self._squarks == "mean":
                yield _pair_check(
                    [arguments[place] for place in topology.degenerate], own.heaviest_pair, Flag.UNCOVERED
                )
        if window := topology.threshold:
            low, high = np.nextafter([window.low, window.high], [inf, -inf]).tolist()
            yield _Check(arguments[0].first, produced[0].first, low, high, inside=Flag.NEAR_THRESHOLD, sign=-1.0)

    def _wrong_mean(self, table: Floats) -> Bools:
        light = table.take(_LIGHT, axis=1)
        wrong: Bools = np.fmin.reduce(light, axis=1) <= 0
        if self._possible_mean:
            least = np.fmax(light, 0) @ _SHARES
            wrong |= least > table[:, _MEAN] + MEAN_TOLERANCE
        return wrong


_SHARES = np.full(len(_LIGHT), (1 - 1e-6) / len(_LIGHT))
"""They average the light squarks, with room for rounding."""


def _pair_check(pair: Sequence[Argument], heaviest: float, flag: int) -> _Check:
    return _Check(pair[0].first, pair[1].first, -inf, heaviest, above=flag)


def _fault(check: _Check, values: Mapping[str, float]) -> str:
    total = values[check.first] + values[check.second]
    if check.inside or check.low <= total <= check.high:
        return ""
    if not check.missing:
        return f"{check.first} + {check.second} = {total:g} is above {check.high:g}"
    name = check.first if check.first == check.second else f"the average of {check.first} and {check.second}"
    if total == inf:
        return f"{name} is decoupled, and must be at most {check.high / 2:g}"
    return f"{name} = {total / 2:g} is " + (
        f"below {check.low / 2:g}" if total < check.low else f"above {check.high / 2:g}"
    )
