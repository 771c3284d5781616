"""How many threads a batch may use, and keeping BLAS from adding its own."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from .errors import InputError

_RANK_COUNTS = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")


def default_threads() -> int:
    """`XSEC_THREADS`, or else `OMP_NUM_THREADS`; one inside an MPI or multiprocessing job; otherwise all cores."""
    if chosen := os.environ.get("XSEC_THREADS", "").strip():
        if not chosen.isdecimal() or int(chosen) < 1:
            raise InputError(f"XSEC_THREADS must be a positive whole number, not {chosen!r}")
        return int(chosen)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if (limit := os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()).isdecimal() and int(limit) > 0:
        return min(int(limit), cores)
    in_mpi = "PMIX_RANK" in os.environ or any(os.environ.get(name, "1") != "1" for name in _RANK_COUNTS)
    in_pool = "multiprocessing" in sys.modules and sys.modules["multiprocessing"].parent_process() is not None
    return 1 if in_mpi or in_pool else cores


class _SerialBlas:
    """BLAS's thread count belongs to the process, so it is restored when the last of several callers leaves."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._before: list[int] = []

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._before = [library.get_num_threads() for library in _libraries()]
                self._set([1] * len(self._before))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._set(self._before)

    def _set(self, counts: list[int]) -> None:
        for library, count, before in zip(_libraries(), counts, self._before, strict=True):
            if before != 1:
                library.set_num_threads(count)


@cache
def _libraries() -> list[Any]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


serial_blas = _SerialBlas()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=serial_blas.reset)
