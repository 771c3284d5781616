"""The distinct functions behind the 85 results, and which parameters each result feeds to its function.

Exchanging left and right relates the light squarks' results. The two states of a stop or sbottom are one function too,
with the masses exchanged and the sign of sin(2 theta) reversed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..physics.parameters import (
    COLUMN,
    DECOUPLED,
    GLUINO_MASS,
    LIGHT_COLUMNS,
    MIXINGS,
    STRONG_PARAMETERS,
    mass_name,
    mixing_name,
)
from ..physics.particles import GLUINO, flavour, partner, state
from ..physics.processes import Process, family
from ..support.arrays import Floats, Ints

_HEAVIEST = 1e60
"""Beyond this mass in GeV, a fourth power would come close to overflow."""
_MIXING_COLUMNS = [COLUMN[name] for name in MIXINGS]
_GLUINO, _MEAN = COLUMN[GLUINO_MASS], COLUMN["mean"]


@dataclass(frozen=True)
class Call:
    """One result as a call of a function."""

    kind: str
    """The shape of the function, which sets its features and the meaning of its arguments."""
    function: str
    """For example `ss:du:opposite`: the family, the flavours, and how the two chiralities compare."""
    arguments: tuple[int, ...]
    """Rows of `arguments`: the gluino, `mean`, then the squark masses and the mixing that the kind has."""


@cache
def call(process: Process) -> Call:
    name = family(process)
    squarks = sorted((abs(pid) for pid in process if pid != GLUINO), key=lambda pid: (flavour(pid), pid))
    masses, flavours = [COLUMN[mass_name(pid)] for pid in squarks], "".join("duscbt"[flavour(q) - 1] for q in squarks)
    if name == "gg":
        return Call("gluinos", name, (_GLUINO, _MEAN, *LIGHT_COLUMNS))
    if name == "sg":
        return Call("associated", f"sg:{flavours}", (_GLUINO, _MEAN, *masses))
    if name == "tb":
        pid = squarks[0]
        kind = "stop" if flavour(pid) == 6 else "sbottom"
        cosine = (
            COLUMN[mixing_name(pid)] if state(pid) == 1 else len(STRONG_PARAMETERS) + MIXINGS.index(mixing_name(pid))
        )
        return Call(kind, f"tb:{kind}", (_GLUINO, _MEAN, masses[0], COLUMN[mass_name(partner(pid))], cosine))
    if squarks[0] == squarks[1]:
        return Call("twins", f"{name}:{flavours}:same", (_GLUINO, _MEAN, *masses))
    chiralities = "same" if state(squarks[0]) == state(squarks[1]) else "opposite"
    return Call("pair", f"{name}:{flavours}:{chiralities}", (_GLUINO, _MEAN, *masses))


def arguments(table: Floats) -> Floats:
    """A table's columns as rows, followed by the two cosines negated. Absent particles are made heavy."""
    rows = np.concatenate([table.T, -table.T[_MIXING_COLUMNS]])
    return np.where(rows == np.inf, DECOUPLED, np.minimum(rows, _HEAVIEST))


def distinct(calls: Sequence[Call], used: int | None) -> tuple[Ints, Ints]:
    """The distinct sets of the first `used` arguments, with shape (arguments, sets), and each call's set."""
    sets: dict[tuple[int, ...], int] = {}
    positions = [sets.setdefault(one.arguments[:used], len(sets)) for one in calls]
    return np.array(list(sets)).T, np.array(positions)
