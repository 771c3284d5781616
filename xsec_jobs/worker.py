"""What a worker does with one task, on any back end."""

import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

import scipy.linalg  # noqa: F401  (its BLAS must be loaded before its threads can be limited)
from threadpoolctl import threadpool_limits

from xsec_predict.cli.guard import describe
from xsec_predict.support.arrays import Arrays
from xsec_predict.support.errors import XsecError
from xsec_predict.version import __version__

from .chunks import ChunkStore


@dataclass(frozen=True, eq=False)
class Job:
    """A task, and the place for its result."""

    run: Callable[[], Arrays]
    digest: str
    store: ChunkStore
    version: str = field(default_factory=lambda: __version__)
    """The release that made the plan."""


@dataclass(frozen=True)
class Failure:
    """Why a job left no chunk."""

    log: str
    fatal: bool = False
    """There is no use in going on, as when the disk is full."""


Outcome: TypeAlias = tuple[Job, Failure | None]


class JobQueue:
    """Jobs that wait for a worker, made as they are taken. A back end runs until the queue is empty."""

    def __init__(self, jobs: Iterable[Job], count: int) -> None:
        self._fresh, self._count = iter(jobs), count
        self._returned: list[Job] = []

    def __len__(self) -> int:
        return self._count + len(self._returned)

    def take(self) -> Job | None:
        if self._returned:
            return self._returned.pop()
        self._count = max(0, self._count - 1)
        return next(self._fresh, None)

    def retry(self, job: Job) -> None:
        self._returned.append(job)


def perform(job: Job) -> Failure | None:
    """Run a job on one thread, which makes its result the same everywhere, and store the result."""
    if job.version != __version__:
        return Failure(f"a worker has xsec-toolkit {__version__}, but the run began with {job.version}", fatal=True)
    try:
        with threadpool_limits(1):
            arrays = job.run()
    except XsecError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}\n{traceback.format_exc()}")
    try:
        job.store.save(job.digest, arrays)
    except OSError as error:
        return Failure(describe(error), fatal=True)
    return None
