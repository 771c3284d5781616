"""Where electroweak results have a value, and why not elsewhere. The predictor and the calculators share this."""

from collections.abc import Iterator, Sequence
from math import inf, isnan

import numpy as np

from ...physics.parameters import (
    COLUMN,
    GLUINO_MASS,
    INO_MASSES,
    LIGHT_MASSES,
    SLEPTON_MASSES,
    STAU_MIXING,
    mass_name,
    widened,
)
from ...physics.particles import particle_name
from ...physics.ranges import Codes, Flag, Range
from ...support.arrays import Bools, Floats, Ints
from ..record import Process
from .record import ElectroweakFamily
from .usable import ROWS, row_faults, row_names

PAIR, SPECTATOR = "pair", "spectator"
"""The roles in a `Range`: the sum of the two masses, and the mass of a squark or the gluino."""
LIGHTEST_PAIR = 100.0
"""Below this sum in GeV, the widths of the Z and the W would matter."""
LIGHTEST_SPECTATOR = 100.0

_PRODUCED = (*INO_MASSES, *SLEPTON_MASSES)
_SPECTATORS = (GLUINO_MASS, *LIGHT_MASSES, "mean")
_CHECKS: tuple[str | tuple[str, int], ...] = (*_PRODUCED, *_SPECTATORS, STAU_MIXING, *ROWS)
_COLUMNS = np.array([COLUMN[name] for name in (*_PRODUCED, *_SPECTATORS, STAU_MIXING)])
_IS_PRODUCED = (np.arange(len(_COLUMNS)) < len(_PRODUCED))[:, None]
_LOWEST = np.array([-inf] * len(INO_MASSES) + [0] * (len(SLEPTON_MASSES) + len(_SPECTATORS)) + [-1])[:, None]
_HIGHEST = np.array([inf] * (len(_COLUMNS) - 1) + [1])[:, None]
_PLAIN_TOP = np.where(_IS_PRODUCED, np.finfo(float).max, _HIGHEST)
_TOO_LIGHT, _TOO_HEAVY = np.uint8(Flag.TOO_LIGHT), np.uint8(Flag.TOO_HEAVY)


def range_up_to(heaviest_pair: float) -> Range:
    """All that the formulae and the tables allow, up to a sum of the two masses."""
    return Range({PAIR: (LIGHTEST_PAIR, heaviest_pair), SPECTATOR: (LIGHTEST_SPECTATOR, inf)}, heaviest_pair)


class Checks:
    """For a fixed list of processes, each with its family and its range."""

    def __init__(self, members: Sequence[tuple[Process, ElectroweakFamily, Range]], squarks: str) -> None:
        self._members, self._squarks = {member[0]: member[1:] for member in members}, squarks
        self._masses = np.array([[COLUMN[mass_name(pid)] for pid in process] for process, _, _ in members]).T
        self._low, self._high = np.array([covered.limits[PAIR] for _, _, covered in members]).T[..., None]
        self._lightest = np.array([[covered.limits[SPECTATOR][0]] for _, _, covered in members])
        spectators = [[COLUMN[name] for name in family.spectators(p, squarks)] for p, family, _ in members]
        checks = [[_CHECKS.index(check) for check in _checks(p, family, squarks)] for p, family, _ in members]
        self._spectators, self._checks = _padded(spectators), _padded(checks)
        self._needs_rows = self._checks.max() >= len(_COLUMNS)
        self._plain = np.maximum(_LOWEST, -_PLAIN_TOP)
        """Where all inputs lie between this and `_PLAIN_TOP`, only the sum of a pair's masses can be at fault."""
        self._plain[len(_PRODUCED) : -1] = self._lightest.max()
        self.threshold_errors = np.zeros(len(members))

    def flags(self, table: Floats) -> Codes:
        """The `Flag` values of each result, with shape (points, processes)."""
        table = widened(table)
        values, masses = table.T[_COLUMNS], np.abs(table.T[self._masses])
        faulty_rows = np.logical_or(*row_faults(table)) if self._needs_rows else np.zeros(1, bool)
        if ((values >= self._plain) & (values <= _PLAIN_TOP)).all() and not faulty_rows.any():
            pairs = (masses[0] + masses[1]).T
            return np.asarray((pairs < self._low.T) * _TOO_LIGHT | (pairs > self._high.T) * _TOO_HEAVY)
        found = np.zeros((len(_CHECKS), len(table)), np.uint8)
        found[: len(values)] = (
            _flag(np.isnan(values), Flag.MISSING)
            | _flag(np.isinf(values) & _IS_PRODUCED, Flag.ABSENT)
            | _flag((values < _LOWEST) | (values > _HIGHEST), Flag.UNCOVERED)
        )
        found[len(values) :] = _flag(faulty_rows, Flag.MISSING)
        light = (masses[0] + masses[1] < self._low) | (np.fmin.reduce(table.T[self._spectators]) < self._lightest)
        flags: Codes = np.bitwise_or.reduce(found[self._checks]) | _flag(light, Flag.TOO_LIGHT)
        return (flags | _flag(np.fmax(masses, 0).sum(axis=0) > self._high, Flag.TOO_HEAVY)).T

    def explain(self, row: Floats, process: Process) -> str:
        """Why a result has flags; empty if it has none."""
        with np.errstate(all="ignore"):
            return next(self._faults(widened(row[None]), process), "")

    def limits(self, process: Process) -> dict[str, tuple[float, float]]:
        """A range for each input. Rows of mixing matrices must be unitary as well."""
        family, covered = self._members[process]
        low, high = covered.limits[PAIR]
        known = dict.fromkeys(map(mass_name, process), (low / 2, high / 2))
        known |= dict.fromkeys(_SPECTATORS, covered.limits[SPECTATOR])
        return {name: known.get(name, (-1.0, 1.0)) for name in family.inputs(process, self._squarks)}

    def at_edge(self, table: Floats, process: Process) -> Floats:
        """A copy of a table, in which a pair that is too heavy is scaled down to the edge of the range."""
        edge, columns = widened(table).copy(), [COLUMN[mass_name(pid)] for pid in process]
        heaviest = self._members[process][1].limits[PAIR][1] * (1 - 1e-12)
        edge[:, columns] *= np.minimum(heaviest / np.abs(edge[:, columns]).sum(axis=1, keepdims=True), 1)
        return edge

    def _faults(self, table: Floats, process: Process) -> Iterator[str]:
        """In the order in which they decide a result's cause."""
        family, covered = self._members[process]
        given = {name: float(table[0, COLUMN[name]]) for name in (*_PRODUCED, *_SPECTATORS, STAU_MIXING)}
        masses, checks = [mass_name(pid) for pid in process], _checks(process, family, self._squarks)
        (low, high), lightest = covered.limits[PAIR], covered.limits[SPECTATOR][0]
        total, pair = sum(abs(given[name]) for name in masses), " + ".join(f"|{name}|" for name in masses)
        if absent := [name for name in dict.fromkeys(masses) if abs(given[name]) == inf]:
            yield f"no {', '.join(absent)}"
        if total > high:
            yield f"{pair} = {total:g} is above {high:g}"
        if missing := [check for check in checks if isinstance(check, str) and isnan(given[check])]:
            hint = " (give inf for a decoupled particle)" if set(missing) & set(_SPECTATORS) else ""
            yield f"no {', '.join(missing)}{hint}"
        for block, pid in (check for check in checks if not isinstance(check, str)):
            names = row_names(block, pid)
            lacking, wrong = (faults[ROWS.index((block, pid)), 0] for faults in row_faults(table))
            if lacking:
                yield f"no {', '.join(name for name in names if isnan(table[0, COLUMN[name]]))}"
            if wrong:
                state = particle_name(pid).rstrip("+")
                yield f"{names[0]} to {names[-1]}, the mixing of {state}, are no row of a unitary matrix"
        if total < low:
            yield f"{pair} = {total:g} is below {low:g}, where the width of the Z or the W would matter"
        for name in family.spectators(process, self._squarks):
            if given[name] < lightest:
                yield f"{name} = {given[name]:g} is below {lightest:g}"
        for name in masses:
            if name in SLEPTON_MASSES and given[name] < 0:
                yield f"{name} = {given[name]:g} is negative"
        if STAU_MIXING in checks and abs(given[STAU_MIXING]) > 1:
            yield f"{STAU_MIXING} = {given[STAU_MIXING]:g} is no cosine"


def _checks(process: Process, family: ElectroweakFamily, squarks: str) -> list[str | tuple[str, int]]:
    """The members of `_CHECKS` that a process must pass."""
    inputs, states = family.inputs(process, squarks), {abs(pid) for pid in process}
    return [check for check in _CHECKS if (check in inputs if isinstance(check, str) else check[1] in states)]


def _padded(rows: Sequence[list[int]]) -> Ints:
    """The rows as columns of one length, filled up with their first entries."""
    width = max(map(len, rows))
    return np.array([row + row[:1] * (width - len(row)) for row in rows]).T


def _flag(where: Bools, flag: Flag) -> Codes:
    return where * np.uint8(flag)
