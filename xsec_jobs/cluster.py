"""The Dask back ends: a running scheduler, a cluster on this machine, or workers in the jobs of a batch system."""

import logging
import time
import warnings
from collections.abc import Generator
from contextlib import ExitStack
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import distributed
from joblib import cpu_count

from xsec_predict.support.errors import CalculationError, XsecWarning

from .batch import LOOPBACK, PRIVATE_SCHEDULER, BatchJobs, batch_cluster
from .execution import Execution
from .worker import Failure, Job, JobQueue, Outcome, perform

_IN_FLIGHT = 5000
"""Jobs that the scheduler knows of at a time."""
_LOOK_SECONDS, _IDLE_SECONDS = 5, 60
_LOST = "the connection to the Dask scheduler was lost"


def run_on_dask(jobs: JobQueue, execution: Execution, logs: Path) -> Generator[Outcome, None, None]:
    """Run jobs on Dask, whose scheduler hands the job of a lost worker to another."""
    running: dict[Any, Job] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    with ExitStack() as stack:
        logger = logging.getLogger("distributed.client")  # it prints tracebacks for what is reported here
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        client, batch = _connect(stack, execution, len(jobs), logs)
        watch = _Watch(client, batch, logs)
        while jobs or running:
            while len(running) < _IN_FLIGHT and (job := jobs.take()):
                watch.check_connection()
                future = client.submit(perform, job, pure=False)
                running[future] = job
                future.add_done_callback(finished.put)
            watch.look()
            try:
                future = finished.get(timeout=1)
            except Empty:
                continue
            yield running.pop(future), _failure_of(future)


def _connect(stack: ExitStack, execution: Execution, count: int, logs: Path) -> tuple[Any, BatchJobs | None]:
    dask: Any = distributed  # it is only partly typed
    target, batch = execution.scheduler, None
    try:
        if execution.backend != "dask":
            target = stack.enter_context(batch_cluster(execution, logs))
            batch = BatchJobs(target, execution, count, logs)
        elif target is None:
            local = dask.LocalCluster(
                n_workers=min(execution.workers or cpu_count(), count),
                threads_per_worker=1,
                memory_limit=0,
                host=LOOPBACK,
                dashboard_address=PRIVATE_SCHEDULER["dashboard_address"],
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
            target = stack.enter_context(local)
        return stack.enter_context(dask.Client(target, set_as_default=False)), batch
    except (OSError, RuntimeError, ValueError, TypeError, ImportError) as error:
        raise CalculationError(f"cannot use the {execution.backend} back end: {error}") from error


def _failure_of(future: Any) -> Failure | None:
    if future.cancelled():
        return Failure(_LOST, fatal=True)
    try:
        failure: Failure | None = future.result()
    except distributed.KilledWorker:
        return Failure("its Dask workers died: it crashed them, or they ran out of memory or time")
    except Exception as error:
        return Failure(f"Dask could not run it: {type(error).__name__}: {error}")
    finally:
        future.release()
    return failure


class _Watch:
    """Looks at the cluster now and then, so that a run never waits in silence for what will not come."""

    def __init__(self, client: Any, batch: BatchJobs | None, logs: Path) -> None:
        self._client, self._batch, self._logs = client, batch, logs
        self._looked = time.monotonic()
        self._idle_since: float | None = self._looked

    def check_connection(self) -> None:
        if self._client.status != "running":
            raise CalculationError(f"{_LOST}. The same command continues from the finished chunks")

    def look(self) -> None:
        self.check_connection()
        if (now := time.monotonic()) - self._looked < _LOOK_SECONDS:
            return
        self._looked = now
        if self._batch:
            self._batch.replace_lost()
        if self._client.nthreads():
            self._idle_since = now
        elif self._idle_since is not None and now - self._idle_since > _IDLE_SECONDS:
            self._idle_since = None
            hint = f". If their jobs are not queued, see the logs in {self._logs}" if self._batch else ""
            warnings.warn(f"waiting for Dask workers{hint}", XsecWarning, stacklevel=2)
