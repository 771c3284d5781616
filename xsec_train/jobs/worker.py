"""What a worker does with one task, on any back end."""

import traceback
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import scipy.linalg  # noqa: F401  (its BLAS must be loaded before its threads can be limited)
from threadpoolctl import threadpool_limits

from xsec_predict.arrays import Arrays
from xsec_predict.cli.guard import describe
from xsec_predict.errors import XsecError

from .chunks import ChunkStore


@dataclass(frozen=True, eq=False)
class Job:
    """A task, and the place for its result."""

    run: Callable[[], Arrays]
    digest: str
    store: ChunkStore


@dataclass(frozen=True)
class Failure:
    """Why a job left no chunk."""

    log: str
    fatal: bool = False
    """The result could not be stored, so there is no use in going on."""


Outcome: TypeAlias = tuple[Job, Failure | None]


class JobQueue(deque[Job]):
    """Jobs that wait for a worker. A back end runs until it is empty, and a job to retry is put back meanwhile."""

    def take(self) -> Job | None:
        return self.popleft() if self else None


def perform(job: Job) -> Failure | None:
    """Run a job on one thread, which makes its result the same everywhere, and store the result."""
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
