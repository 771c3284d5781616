"""The 16 parameters of a spectrum, and the one array layout that every stage uses for them.

A table of points is a float array of shape (points, 16), with columns in the order of `PARAMETERS`.
NaN is a value that was not given. An infinite mass is a particle that is absent from the spectrum:
decoupled as a spectator, and a missing input for the processes that would produce it.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .errors import InputError
from .processes import GLUINO, LIGHT_SQUARKS, Process, family, flavour, partner

M_TOP = 172.0
"""Prospino's top mass in GeV."""
THIRD_GENERATION_CAP = 5000.0
"""A heavier stop or sbottom spectator is given this mass, since Prospino's K does not decouple them."""
DECOUPLED = 1e9
"""The mass in GeV that stands for an absent spectator."""
MEAN_TOLERANCE = 0.1
"""How far, in GeV, a given `mean` may lie from the average of the eight masses."""

MASSES = tuple(f"m{pid}" for pid in (GLUINO, *range(1000001, 1000007), *range(2000001, 2000007)))
MIXINGS = ("sbotmix11", "stopmix11")
PARAMETERS = (*MASSES, *MIXINGS, "mean")
COLUMN = {name: index for index, name in enumerate(PARAMETERS)}
LIGHT_MASSES = tuple(f"m{pid}" for pid in LIGHT_SQUARKS)
LIGHT_COLUMNS = [COLUMN[name] for name in LIGHT_MASSES]
GLUINO_MASS = f"m{GLUINO}"


def mass_name(pid: int) -> str:
    """The parameter that holds a particle's mass."""
    return f"m{abs(pid)}"


def mixing_name(pid: int) -> str:
    """The parameter that holds cos(theta) for a stop or a sbottom."""
    return MIXINGS[flavour(pid) - 5]


@cache
def inputs(process: Process) -> tuple[str, ...]:
    """The parameters that a prediction for this process needs."""
    if family(process) == "gg":
        return (GLUINO_MASS, *LIGHT_MASSES, "mean")
    if family(process) == "tb":
        pid = process[1]
        return (GLUINO_MASS, mass_name(pid), mass_name(partner(pid)), "mean", mixing_name(pid))
    return tuple(dict.fromkeys((GLUINO_MASS, *map(mass_name, process), "mean")))


def as_table(values: Mapping[str, ArrayLike]) -> Floats:
    """Broadcast named numbers or arrays into a table of points. Other names are ignored.

    Arrays of several dimensions are flattened in C order. `mean` is computed wherever all eight light masses are
    given. A negative gluino mass is made positive, which flips the sign of sin(2 theta), and so of each cosine.
    """
    given = {name: _numbers(name, values[name]) for name in PARAMETERS if name in values}
    if not given:
        raise InputError(f"no known parameter was given; the names are {', '.join(PARAMETERS)}")
    try:
        shape = np.broadcast(*given.values()).shape
    except ValueError:
        shapes = ", ".join(f"{name} {column.shape}" for name, column in given.items() if column.ndim)
        raise InputError(f"the parameters' shapes do not match: {shapes}") from None
    table = np.full((*shape, len(PARAMETERS)), np.nan)
    for name, column in given.items():
        table[..., COLUMN[name]] = column
    table = table.reshape(-1, len(PARAMETERS))
    negative = table[:, COLUMN[GLUINO_MASS]] < 0
    if negative.any():
        for name in (GLUINO_MASS, *MIXINGS):
            table[negative, COLUMN[name]] *= -1
    _fill_mean(table)
    return table


def with_finite_masses(table: Floats) -> Floats:
    """A copy of a table in which absent particles have the mass `DECOUPLED`."""
    return np.where(table == np.inf, DECOUPLED, table)


def _numbers(name: str, value: ArrayLike) -> Floats:
    try:
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a number or an array of numbers: {error}") from None


def _fill_mean(table: Floats) -> None:
    with np.errstate(invalid="ignore"):
        computed = (table[:, LIGHT_COLUMNS] / len(LIGHT_COLUMNS)).sum(axis=1)
        given = table[:, COLUMN["mean"]]
        wrong = np.abs(given - computed) > np.maximum(MEAN_TOLERANCE, 1e-6 * np.minimum(given, computed))
    if wrong.any():
        row = int(wrong.argmax())
        where = f" at point {row + 1}" if len(table) > 1 else ""
        raise InputError(
            f"mean is {given[row]:g} GeV{where}, but the eight light squark masses average {computed[row]:g} GeV"
        )
    np.copyto(given, computed, where=~np.isnan(computed))
