"""How each family is computed. A module of this folder that defines `FAMILY` is found by itself."""

import pkgutil
from collections.abc import Callable, Sequence
from importlib import import_module

from xsec_predict.physics.processes import Process, family
from xsec_predict.support.errors import UnknownProcessError

from .record import Family


def _discover() -> dict[str, Family]:
    modules = (import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__))
    return {module.FAMILY.name: module.FAMILY for module in modules if hasattr(module, "FAMILY")}


FAMILIES = _discover()


def record(process: Process) -> Family:
    """The record of a canonical pair's family."""
    if family(process) not in FAMILIES:
        raise UnknownProcessError(f"no calculator computes the family {family(process)}")
    return FAMILIES[family(process)]


def places(processes: Sequence[Process], key: Callable[[Process], str] = family) -> dict[str, list[int]]:
    """The places of the processes that share a key, by default their family."""
    groups: dict[str, list[int]] = {}
    for index, process in enumerate(processes):
        groups.setdefault(key(process), []).append(index)
    return groups


def prospino_runs(processes: Sequence[Process]) -> dict[str, list[int]]:
    """The places of the processes that Prospino computes together, by the key of their chunk."""
    return places(processes, lambda process: record(process).run_of(process))


def prospino_seconds(processes: Sequence[Process], squarks: str = "mean") -> float:
    """Prospino's CPU time for one point and one variant."""
    runs = ([processes[index] for index in members] for members in prospino_runs(processes).values())
    return sum(record(run[0]).prospino_seconds(run, squarks) for run in runs)
