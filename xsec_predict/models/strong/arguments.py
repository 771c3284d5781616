"""From a table of points to the arguments of the strong families' functions."""

from collections.abc import Iterable, Sequence
from math import inf

import numpy as np

from ...families import FAMILIES
from ...families.strong.record import Argument, Function, StrongFamily
from ...physics.parameters import COLUMN, DECOUPLED
from ...physics.processes import Process, family
from ...support.arrays import Floats, Ints

_HEAVIEST = 1e60
"""Beyond this mass in GeV, a fourth power would come close to overflow."""
_FEW = 12


def strong_record(name: str) -> StrongFamily:
    found = FAMILIES[name]
    assert isinstance(found, StrongFamily)
    return found


def function_of(process: Process, squarks: str = "mean") -> Function:
    return strong_record(family(process)).function(process, squarks)


class Arguments:
    """Every distinct argument of some functions, as the rows of one array."""

    def __init__(self, functions: Iterable[Function]) -> None:
        listed = dict.fromkeys(argument for function in functions for argument in function.arguments)
        self._rows = {argument: row for row, argument in enumerate(listed)}
        self._columns = np.array([[COLUMN[one.first] for one in listed], [COLUMN[one.second] for one in listed]])
        self._halves = np.array([[one.sign / 2] for one in listed])
        self._listed = [(COLUMN[one.first], COLUMN[one.second], one.sign / 2) for one in listed]

    def __call__(self, table: Floats) -> Floats:
        """Shape (arguments, points). Absent particles are made heavy."""
        if len(table) == 1 and len(self._listed) <= _FEW:
            return np.array(self.of_floats(table[0].tolist()))[:, None]
        values = table.T.take(self._columns, axis=0)
        values[values == np.inf] = DECOUPLED
        np.minimum(values, _HEAVIEST, out=values)
        return np.asarray((values[0] + values[1]) * self._halves)

    def of_floats(self, row: list[float]) -> list[float]:
        """The same for one point."""
        if not max(row) <= _HEAVIEST:
            row = [DECOUPLED if value == inf else min(value, _HEAVIEST) for value in row]
        return [(row[first] + row[second]) * half for first, second, half in self._listed]

    def distinct(self, functions: Sequence[Function], used: int | None = None) -> tuple[Ints, Ints]:
        """The rows of each distinct set of the first `used` arguments, as (arguments, sets); each function's set."""
        sets: dict[tuple[Argument, ...], int] = {}
        places = [sets.setdefault(function.arguments[:used], len(sets)) for function in functions]
        return np.array([[self._rows[argument] for argument in one] for one in sets]).T.copy(), np.array(places)


def arguments_of(function: Function, table: Floats) -> Floats:
    """One function's arguments, with shape (arguments, points)."""
    rows = Arguments([function])
    return rows(table)[rows.distinct([function])[0][:, 0]]
