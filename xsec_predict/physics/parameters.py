"""The parameters of a spectrum, and the one array layout that every stage uses for them.

A table of points is a float array of shape (points, columns), with columns in the order of `PARAMETERS`. New
parameters are appended. A table with nothing but `STRONG_PARAMETERS` stops after those; `widened` adds the rest.
NaN is a value that was not given. An infinite mass is a particle that is absent from the spectrum:
decoupled as a spectator, and a missing input for the processes that would produce it.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat
from math import nan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Floats
from ..support.errors import FormatError, InputError
from .particles import CHARGINOS, GLUINO, LIGHT_SQUARKS, NEUTRALINOS, SLEPTONS, SNEUTRINOS, flavour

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
STRONG_PARAMETERS = (*MASSES, *MIXINGS, "mean")
INO_MASSES = tuple(f"m{pid}" for pid in (*NEUTRALINOS, *CHARGINOS))
"""These are signed."""
SLEPTON_MASSES = tuple(f"m{pid}" for pid in (*SLEPTONS, *SNEUTRINOS))
MATRICES = {
    block: tuple(f"{block}{row}{column}" for row in range(1, size + 1) for column in range(1, size + 1))
    for prefix in ("", "im")
    for block, size in ((f"{prefix}nmix", 4), (f"{prefix}umix", 2), (f"{prefix}vmix", 2))
}
"""The entries of SLHA's N, U and V by rows: real parts, then imaginary parts, which count as zero if not given."""
STAU_MIXING = "staumix11"
"""cos(theta) of the staus, with sin(theta) >= 0."""
ELECTROWEAK_PARAMETERS = (*INO_MASSES, *SLEPTON_MASSES, STAU_MIXING, *chain(*MATRICES.values()))
PARAMETERS = (*STRONG_PARAMETERS, *ELECTROWEAK_PARAMETERS)
COLUMN = {name: index for index, name in enumerate(PARAMETERS)}
LIGHT_MASSES = tuple(f"m{pid}" for pid in LIGHT_SQUARKS)
LIGHT_COLUMNS = [COLUMN[name] for name in LIGHT_MASSES]
GLUINO_MASS = f"m{GLUINO}"
_GLUINO, _MEAN, _LIGHT_SHARE = COLUMN[GLUINO_MASS], COLUMN["mean"], 1 / len(LIGHT_COLUMNS)
_ELECTROWEAK, _NUMBERS = frozenset(ELECTROWEAK_PARAMETERS), frozenset([float, int, np.float64])


def mass_name(pid: int) -> str:
    """The parameter that holds a particle's mass."""
    return f"m{abs(pid)}"


def mixing_name(pid: int) -> str:
    """The parameter that holds cos(theta) for a stop or a sbottom."""
    return MIXINGS[flavour(pid) - 5]


def as_table(values: Mapping[str, ArrayLike]) -> Floats:
    """Broadcast named numbers or arrays into a table of points. Other names are ignored.

    Arrays of several dimensions are flattened in C order. `mean` is computed wherever all eight light masses are
    given. A negative gluino mass is made positive, which flips the sign of sin(2 theta), and so of each cosine.
    By the R symmetry it also flips the sign of every neutralino and chargino mass.
    """
    if type(values) is not dict and hasattr(type(values), "warn_for"):  # a spectrum
        values = values.parameters  # type: ignore[attr-defined]
    row = _plain_row(values) if type(values) is dict else None
    return _broadcast(values) if row is None else np.array([row])


def _plain_row(values: dict[str, ArrayLike]) -> list[float] | None:
    """The row of an ordinary point that is given as plain numbers. None leaves it to `_broadcast`."""
    names = STRONG_PARAMETERS if _ELECTROWEAK.isdisjoint(values) else PARAMETERS
    row: list[Any] = list(map(values.get, names, repeat(nan)))
    if not _NUMBERS.issuperset(kinds := set(map(type, row))) or COLUMN.keys().isdisjoint(values):
        return None
    if len(kinds) > 1 or float not in kinds:
        row = list(map(float, row))
    mean = 0.0
    for column in LIGHT_COLUMNS:
        mean += row[column] * _LIGHT_SHARE
    if row[_GLUINO] < 0 or abs(row[_MEAN] - mean) > MEAN_TOLERANCE:
        return None
    if mean == mean:
        row[_MEAN] = mean
    return row


def _broadcast(values: Mapping[str, ArrayLike]) -> Floats:
    given = {name: _numbers(name, values[name]) for name in PARAMETERS if name in values}
    if not given:
        raise InputError(f"no known parameter was given; the names are {', '.join(STRONG_PARAMETERS)}")
    try:
        shape = np.broadcast_shapes(*{column.shape for column in given.values()})
    except ValueError:
        shapes = ", ".join(f"{name} {column.shape}" for name, column in given.items() if column.ndim)
        raise InputError(f"the parameters' shapes do not match: {shapes}") from None
    table = np.full((*shape, _width(given)), np.nan)
    for name, column in given.items():
        table[..., COLUMN[name]] = column
    table = table.reshape(-1, table.shape[-1])
    negative = table[:, COLUMN[GLUINO_MASS]] < 0
    if negative.any():
        for name in (GLUINO_MASS, *MIXINGS, *INO_MASSES):
            if name in given:
                table[negative, COLUMN[name]] *= -1
        for name in set(INO_MASSES) & set(given):  # an absent particle has no sign
            table[table[:, COLUMN[name]] == -np.inf, COLUMN[name]] = np.inf
    _fill_mean(table)
    return table


def names_of(table: Floats) -> tuple[str, ...]:
    """The names of a table's columns."""
    return PARAMETERS[: table.shape[-1]]


def widened(table: Floats) -> Floats:
    """A table with a column for every parameter."""
    lacking = len(PARAMETERS) - table.shape[1]
    return np.pad(table, ((0, 0), (0, lacking)), constant_values=np.nan) if lacking else table


def by_name(columns: Floats, names: Sequence[str]) -> Floats:
    """The table of stored columns with these names, in whatever order they were stored."""
    if unknown := [name for name in names if name not in COLUMN]:
        raise FormatError(f"the parameter {unknown[0]} is from a later release: upgrade xsec-toolkit")
    table = np.full((len(columns), _width(names)), np.nan)
    table[:, [COLUMN[name] for name in names]] = columns
    return table


def with_finite_masses(table: Floats) -> Floats:
    """A copy of a table in which absent particles have the mass `DECOUPLED`."""
    return np.where(table == np.inf, DECOUPLED, table)


def _width(names: Iterable[str]) -> int:
    strong = all(COLUMN[name] < len(STRONG_PARAMETERS) for name in names)
    return len(STRONG_PARAMETERS if strong else PARAMETERS)


def _numbers(name: str, value: ArrayLike) -> Floats:
    try:
        if not np.iscomplexobj(value):
            return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a number or an array of numbers: {error}") from None
    numbers = np.asarray(value)
    if numbers.imag.any():
        hint = f": give its imaginary part as im{name}" if f"im{name}" in COLUMN else ""
        raise InputError(f"{name} must be real{hint}")
    return np.asarray(numbers.real, dtype=np.float64)


def _fill_mean(table: Floats) -> None:
    with np.errstate(invalid="ignore"):
        computed = np.add.accumulate(table[:, LIGHT_COLUMNS] * _LIGHT_SHARE, axis=1)[:, -1]  # as `_plain_row` rounds
        given = table[:, COLUMN["mean"]]
        wrong = np.abs(given - computed) > np.maximum(MEAN_TOLERANCE, 1e-6 * np.minimum(given, computed))
    if wrong.any():
        row = int(wrong.argmax())
        where = f" at point {row + 1}" if len(table) > 1 else ""
        raise InputError(
            f"mean is {given[row]:g} GeV{where}, but the eight light squark masses average {computed[row]:g} GeV"
        )
    np.copyto(given, computed, where=~np.isnan(computed))
