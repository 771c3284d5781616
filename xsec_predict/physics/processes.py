"""Every result: its PDG codes, canonical form, family and name."""

from collections.abc import Iterable
from numbers import Integral
from typing import TypeAlias

from ..families import FAMILIES
from ..families.record import Family
from ..families.record import Process as Process
from ..support.errors import UnknownProcessError
from .particles import GLUINO, antiparticle, particle_name

Selection: TypeAlias = Iterable[str | Process] | str | Process | None

_RECORDS = {process: record for record in FAMILIES.values() for process in record.processes}
GROUPS: dict[str, tuple[Process, ...]] = {
    **{name: tuple(p for p in _RECORDS if _RECORDS[p].group == name) for name in ("strong", "electroweak")},
    "all": tuple(_RECORDS),
}
PROCESSES = GROUPS["strong"]
"""The default of every command and stage."""
_NAMED = {name: record.processes for name, record in FAMILIES.items()} | GROUPS


def canonical(pid1: int, pid2: int) -> Process:
    """The listed pair that stands for this one, and for its charge conjugate where a result includes that."""
    for pair in ((pid1, pid2), (antiparticle(pid1), antiparticle(pid2))):
        low, high = sorted(map(int, pair))
        if (low, high) in _RECORDS and all(antiparticle(antiparticle(pid)) == pid for pid in (pid1, pid2)):
            return low, high
    raise UnknownProcessError(f"there is no cross-section for the pair ({pid1}, {pid2})")


def record(process: Process) -> Family:
    """The record of a canonical pair's family."""
    return _RECORDS[process]


def family(process: Process) -> str:
    """The name of a canonical pair's family."""
    return _RECORDS[process].name


def inputs(process: Process, squarks: str = "mean") -> tuple[str, ...]:
    """The parameters that a prediction for this process needs."""
    return _RECORDS[process].inputs(process, squarks)


def process_name(process: Process) -> str:
    """A readable name, with an antiparticle or a gluino last: `uL dR*`."""
    return " ".join(particle_name(pid) for pid in sorted(process, key=lambda pid: pid < 0 or pid == GLUINO))


def select(selection: Selection = None) -> tuple[Process, ...]:
    """Canonical pairs, in the order asked for and without repeats. None selects the strong ones.

    An item is the name of a family or of a group, two PDG codes as text (`"1000021,1000001"`) or a pair of integers.
    """
    if selection is None:
        return PROCESSES
    return tuple(dict.fromkeys(process for item in items_of(selection) for process in _expand(item)))


def items_of(selection: Iterable[str | Process] | str | Process) -> list[object]:
    """A selection as a list of items."""
    items: list[object] = [selection] if isinstance(selection, str) else list(selection)
    return [items] if len(items) == 2 and all(isinstance(item, Integral) for item in items) else items


def select_among(selection: Iterable[str | Process] | str | Process, present: Iterable[Process]) -> tuple[Process, ...]:
    """As `select`, but a group stands for those of its processes that are `present`, if any is."""
    known = set(present)
    chosen: list[Process] = []
    for item in items_of(selection):
        named = _expand(item)
        is_group = isinstance(item, str) and item.strip().lower() in GROUPS
        chosen += [process for process in named if process in known or not is_group] or named
    return tuple(dict.fromkeys(chosen))


def _expand(item: object) -> tuple[Process, ...]:
    if isinstance(item, str) and item.strip().lower() in _NAMED:
        return _NAMED[item.strip().lower()]
    try:
        pid1, pid2 = map(int, item.split(",") if isinstance(item, str) else item)  # type: ignore[call-overload]
    except (TypeError, ValueError):
        raise UnknownProcessError(
            f"unknown process {item!r}: give a family ({', '.join(FAMILIES)}), a group ({', '.join(GROUPS)}) "
            "or two PDG codes, as in 1000021,1000001"
        ) from None
    return (canonical(pid1, pid2),)
