"""The `joblib` back end: worker processes on this machine."""

import os
import signal
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from .worker import Failure, Job, JobQueue, Outcome, perform

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def run_here(jobs: JobQueue) -> Generator[Outcome, None, None]:
    """Run jobs in this process."""
    while job := jobs.take():
        yield job, perform(job)


def run_in_processes(jobs: JobQueue, workers: int) -> Generator[Outcome, None, None]:
    """Run jobs in joblib's process pool. If a worker dies, the jobs in flight run alone, to find the one to blame."""
    while jobs:
        suspects = yield from _until_broken(jobs, workers)
        for job in suspects:
            if (yield from _until_broken(JobQueue([job], 1), 1)):
                yield job, Failure("its worker process died: it crashed, was killed, or ran out of memory")


def _until_broken(jobs: JobQueue, workers: int) -> Generator[Outcome, None, list[Job]]:
    running: dict[Future[Failure | None], Job] = {}
    with _pool(workers) as pool:
        while jobs or running:
            while len(running) < workers and (job := jobs.take()):
                try:
                    running[pool.submit(perform, job)] = job
                except BrokenProcessPool:
                    return [*running.values(), job]
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                if isinstance(future.exception(), BrokenProcessPool):
                    return list(running.values())
                yield running.pop(future), future.result()
    return []


@contextmanager
def _pool(workers: int) -> Iterator[Any]:
    lifeline, held = Pipe(duplex=False)
    with lifeline, held:
        pool = ProcessPoolExecutor(workers, initializer=_follow_parent, initargs=(lifeline,), env=_ONE_THREAD)
        try:
            yield pool
        except BaseException:
            held.close()
            raise
        finally:
            pool.shutdown()


def _follow_parent(lifeline: "Connection[Any, Any]") -> None:
    """Leave Ctrl-C to the parent, and exit as soon as it closes the pipe or dies."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
