"""How many threads a batch may use, and keeping BLAS from adding its own."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from .errors import InputError

_RANK_COUNTS = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_OWNER = threading.Lock()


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


@contextmanager
def serial_blas() -> Iterator[None]:
    """Hold BLAS to one thread. The setting belongs to the process, so only one caller at a time changes it."""
    if not _OWNER.acquire(blocking=False):
        yield
        return
    try:
        with _blas().limit(limits=1):
            yield
    finally:
        _OWNER.release()


def in_threads(work: Callable[[slice], None], blocks: Sequence[slice], threads: int) -> None:
    """Do some work on each block. An error or an interrupt drops those that have not begun."""
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads, initializer=_start_worker)
    try:
        list(pool.map(work, blocks))
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """In a thread of our own, limit the libraries whose setting belongs to each thread."""
    for library in _blas().lib_controllers:
        if library.internal_api == "mkl" or getattr(library, "threading_layer", None) == "openmp":
            library.set_num_threads(1)


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController  # one point needs none of this

    return ThreadpoolController().select(user_api="blas")
