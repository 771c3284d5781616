"""The parameters that each process depends on."""

from collections.abc import Iterable, Sequence

from xsec_predict.classic import conventions as classic
from xsec_predict.physics.processes import PROCESSES, Process
from xsec_predict.support.errors import UnknownProcessError

from ._state import STATE

FEATURES_LIST = {process: list(classic.features(process)) for process in PROCESSES}


def list_all_xsec_processes() -> None:
    """Print the 85 canonical pairs."""
    print(classic.process_listing())


def get_features(pid1: int, pid2: int) -> list[str]:
    """The names of a process's parameters, in the order that `xsec ENERGY PID1 PID2 -p` takes them."""
    return list(classic.features(classic.strong_process(pid1, pid2)))


def get_unique_features(process_list: Iterable[Sequence[int]]) -> list[str]:
    """The names that any of these processes depends on."""
    return list(dict.fromkeys(name for pair in process_list for name in get_features(*pair)))


def get_features_dict(
    process_list: Iterable[Sequence[int]], auto_normf: bool = True
) -> dict[Process, list[float | None]]:
    """The values of each process's parameters: raw, or for loaded canonical pairs scaled to [0, 1] over the range."""
    pairs = [(pid1, pid2) for pid1, pid2 in process_list]
    if auto_normf:
        return {pair: [_scaled(pair, name) for name in get_features(*pair)] for pair in pairs}
    return {pair: [STATE.values.get(name) for name in get_features(*pair)] for pair in pairs}


def _scaled(process: Process, name: str) -> float:
    if STATE.predictor is None or process not in STATE.processes:
        raise UnknownProcessError(f"{process} is not a loaded process in canonical form; see xsec.get_processes()")
    if name not in STATE.values:
        raise classic.UnsetParameterError(f"{name} is not set")
    low, high = STATE.predictor.domain.limits(process, decoupled=False)[name]
    return (STATE.values[name] - low) / (high - low)
