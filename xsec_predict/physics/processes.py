"""The 85 results: their PDG codes, canonical form, families and names."""

from collections.abc import Iterable
from functools import cache
from itertools import combinations_with_replacement
from numbers import Integral
from typing import TypeAlias

from ..support.errors import UnknownProcessError
from .parameters import GLUINO_MASS, LIGHT_MASSES, mass_name, mixing_name
from .particles import GLUINO, LIGHT_SQUARKS, THIRD_SQUARKS, particle_name, partner

Process: TypeAlias = tuple[int, int]
Selection: TypeAlias = Iterable[str | Process] | str | Process | None


_PAIRS = tuple(combinations_with_replacement(LIGHT_SQUARKS, 2))
FAMILIES: dict[str, tuple[Process, ...]] = {
    "gg": ((GLUINO, GLUINO),),
    "sg": tuple((min(pid, GLUINO), max(pid, GLUINO)) for pid in LIGHT_SQUARKS),
    "ss": _PAIRS,
    "sb": tuple((-high, low) for low, high in _PAIRS),
    "tb": tuple((-pid, pid) for pid in THIRD_SQUARKS),
}
FAMILY_NAMES = {
    "gg": "gluino pair",
    "sg": "squark-gluino",
    "ss": "squark-squark",
    "sb": "squark-antisquark",
    "tb": "stop and sbottom pairs",
}
_FAMILY_OF = {process: name for name, members in FAMILIES.items() for process in members}
PROCESSES: tuple[Process, ...] = tuple(_FAMILY_OF)


def canonical(pid1: int, pid2: int) -> Process:
    """The listed pair that stands for this one and its charge conjugate."""
    for sign in (1, -1):
        low, high = sorted(int(pid if pid == GLUINO else sign * pid) for pid in (pid1, pid2))
        if (low, high) in _FAMILY_OF:
            return low, high
    raise UnknownProcessError(f"there is no cross-section for the pair ({pid1}, {pid2})")


def family(process: Process) -> str:
    """The family of a canonical pair."""
    return _FAMILY_OF[process]


@cache
def inputs(process: Process) -> tuple[str, ...]:
    """The parameters that a prediction for this process needs."""
    if family(process) == "gg":
        return (GLUINO_MASS, *LIGHT_MASSES, "mean")
    if family(process) == "tb":
        pid = process[1]
        return (GLUINO_MASS, mass_name(pid), mass_name(partner(pid)), "mean", mixing_name(pid))
    return tuple(dict.fromkeys((GLUINO_MASS, *map(mass_name, process), "mean")))


def process_name(process: Process) -> str:
    """A readable name, with an antisquark or a gluino last: `uL dR*`."""
    return " ".join(particle_name(pid) for pid in sorted(process, key=lambda pid: pid < 0 or pid == GLUINO))


def select(selection: Selection = None) -> tuple[Process, ...]:
    """Canonical pairs, in the order asked for and without repeats. None selects all 85.

    An item is a family (`"gg"`), two PDG codes as text (`"1000021,1000001"`) or a pair of integers.
    """
    if selection is None:
        return PROCESSES
    items: list[object] = [selection] if isinstance(selection, str) else list(selection)
    if len(items) == 2 and all(isinstance(item, Integral) for item in items):
        items = [items]
    return tuple(dict.fromkeys(process for item in items for process in _expand(item)))


def _expand(item: object) -> tuple[Process, ...]:
    if isinstance(item, str) and item.strip().lower() in FAMILIES:
        return FAMILIES[item.strip().lower()]
    try:
        pid1, pid2 = map(int, item.split(",") if isinstance(item, str) else item)  # type: ignore[call-overload]
    except (TypeError, ValueError):
        raise UnknownProcessError(
            f"unknown process {item!r}: give a family ({', '.join(FAMILIES)}) or two PDG codes, as in 1000021,1000001"
        ) from None
    return (canonical(pid1, pid2),)
