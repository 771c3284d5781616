"""Dask workers in the jobs of Slurm, HTCondor or PBS, through dask-jobqueue."""

import logging
import math
import re
import shlex
import shutil
import sys
import time
import uuid
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import dask.config
import dask_jobqueue
from distributed.core import Status

from xsec_predict.support.errors import CalculationError, InputError, XsecWarning

from .execution import Execution
from .queues import job_number, listed_jobs

LOOPBACK = "127.0.0.1"
PRIVATE_SCHEDULER = {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
"""Dask serves HTTP even with no dashboard, and by default on every network."""

_CLUSTERS = {"slurm": "SLURMCluster", "htcondor": "HTCondorCluster", "pbs": "PBSCluster"}
_ONE_JOB = {"cores": 1, "memory": "2GB"}
_GRACE_SECONDS = 20
"""How long a job may be without a worker. Dask restarts a crashed worker within its job."""
_QUEUE_SECONDS = 30
"""How often the batch system is asked about jobs whose workers have not connected."""
_LOG_BYTES = 400


def batch_cluster(execution: Execution, logs: Path) -> Any:
    """A cluster with no jobs yet. It listens on loopback unless the settings name an interface or a host."""
    cluster_class = getattr(dask_jobqueue, _CLUSTERS[execution.backend])
    if not shutil.which(command := cluster_class.job_cls.submit_command):
        raise InputError(f"there is no {command} command on this machine")
    if not re.fullmatch(r"[\w@+=:,./-]+", str(logs)):  # dask-jobqueue quotes nothing
        raise InputError(f"a job script cannot name {logs}: choose a path of letters, digits and . _ - only")
    options: dict[str, Any] = {**_ONE_JOB, "python": sys.executable, **execution.jobqueue}
    scheduler = PRIVATE_SCHEDULER | options.get("scheduler_options", {})
    worker = ["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
    if "interface" not in options and not {"host", "interface"} & set(scheduler):
        scheduler["host"] = LOOPBACK
        worker += ["--host", LOOPBACK]
    if execution.backend == "htcondor":
        options.setdefault("disk", "1GB")
    if not options.get("security"):
        options.pop("security", None)  # dask-jobqueue takes even False for TLS
    logs.mkdir(exist_ok=True)
    options |= {
        "python": shlex.quote(options["python"]),
        "processes": options["cores"],
        "scheduler_options": scheduler,
        "worker_extra_args": [*worker, *options.get("worker_extra_args", [])],
    }
    return cluster_class(
        **options,
        job_name="xsec",
        job_cls=_watched(cluster_class.job_cls, logs),
        log_directory=str(logs),
        shared_temp_directory=str(logs),
        silence_logs=logging.CRITICAL,
    )


def _watched(base: Any, logs: Path) -> Any:
    """A job class that keeps why it was refused, and leaves a file when its script ends. Dask would wait for ever."""

    class Job(base):  # type: ignore[misc]
        refusal = ""

        def __init__(self, *arguments: Any, job_script_prologue: list[str] | None = None, **options: Any) -> None:
            self.end_mark = logs / f".ended-{uuid.uuid4().hex}"
            prologue = [f"trap ': > {self.end_mark}' EXIT", *(job_script_prologue or _configured_prologue(base))]
            super().__init__(*arguments, job_script_prologue=prologue, **options)

        async def start(self) -> None:
            try:
                await super().start()
            except (RuntimeError, ValueError, OSError) as error:
                self.refusal, self.status = str(error).rpartition("stderr:")[2].strip() or str(error), Status.running

        async def close(self) -> None:
            await super().close()
            self.status = Status.closed  # the cluster asserts this of every job that is still referred to

    return Job


def _configured_prologue(job_class: Any) -> list[str]:
    """The lines that the site's Dask configuration puts before a worker."""
    settings = dask.config.get(f"jobqueue.{job_class.config_name}")
    return list(settings.get("job-script-prologue") or settings.get("env-extra") or [])


class BatchJobs:
    """Submits enough jobs for the workers asked for, and another for each that is pre-empted or runs out of time.

    A job that ends before its worker connects is tried again as often as a chunk is, and then given up.
    """

    def __init__(self, cluster: Any, execution: Execution, chunks: int, logs: Path) -> None:
        self._cluster, self._backend, self._logs = cluster, execution.backend, logs
        self._cores = {**_ONE_JOB, **execution.jobqueue}["cores"]
        self._count = math.ceil(min(execution.workers or 1, chunks) / self._cores)
        self._spare = self._most_spare = execution.retries * self._count
        self._seen: dict[str, float] = {}
        self._unlisted: set[str] = set()
        self._asked = -math.inf
        self._submit()

    def replace_lost(self) -> None:
        now = time.monotonic()
        for worker in list(self._cluster.scheduler.workers.values()):
            name = worker.name.rpartition("-")[0] if self._cores > 1 else worker.name
            if name not in self._seen:
                self._spare = self._most_spare
            self._seen[name] = now
        lost = [job for job, seen in self._seen.items() if now - seen > _GRACE_SECONDS]
        if dead := self._dead_on_arrival(now):
            self._give_up_or_retry(dead)
        if lost or dead:
            for job in [*lost, *dead]:
                self._seen.pop(job, None)
                self._cluster.worker_spec.pop(job, None)
            self._settle()
            self._submit()

    def _dead_on_arrival(self, now: float) -> dict[str, Any]:
        """The jobs that ended with no worker seen. One that was killed leaves no mark, but leaves the queue."""
        waiting = {name: job for name, job in self._cluster.workers.items() if name not in self._seen and job.job_id}
        dead = {name for name, job in waiting.items() if job.end_mark.exists()}
        if waiting and now - self._asked > _QUEUE_SECONDS:
            self._asked = now
            if (listed := listed_jobs(self._backend, next(iter(waiting.values())).job_script())) is not None:
                unlisted = {name for name, job in waiting.items() if job_number(job.job_id) not in listed}
                dead |= unlisted & self._unlisted  # twice, since a listing may lag
                self._unlisted = unlisted - dead
        self._unlisted -= dead  # their names are used again
        return {name: waiting[name] for name in sorted(dead)}

    def _give_up_or_retry(self, dead: dict[str, Any]) -> None:
        given_up = max(0, len(dead) - self._spare)
        self._spare, self._count = max(0, self._spare - len(dead)), self._count - given_up
        job_id = next(iter(dead.values())).job_id
        what = f"batch job {job_id} ended before its worker connected{self._last_words(job_id)}"
        if self._count <= sum(bool(job.refusal) for job in self._cluster.workers.values()):
            raise CalculationError(
                f"{what}. No job is left. See the logs in {self._logs}, and check that the nodes have this Python and "
                "reach the scheduler, which needs `interface` in [run.jobqueue] if they are other machines"
            )
        warnings.warn(f"{what}. It is {'given up' if given_up else 'submitted again'}", XsecWarning, stacklevel=2)

    def _last_words(self, job_id: str) -> str:
        """The end of a job's error log, under the name that any of the batch systems gives it."""
        for path in sorted(self._logs.glob("*")):
            if re.search(rf"(?<!\d){job_number(job_id)}(\..*)?\.(err|ER)$|\.e{job_number(job_id)}$", path.name):
                with suppress(OSError, IndexError):
                    return f" ({path.read_bytes()[-_LOG_BYTES:].decode(errors='replace').strip().splitlines()[-1]})"
        return ""

    def _submit(self) -> None:
        self._cluster.scale(jobs=self._count)
        self._settle()
        refusals = [job.refusal for job in self._cluster.workers.values() if job.refusal]
        if len(refusals) == self._count:
            raise CalculationError(f"the batch system refused the job: {refusals[0]}")
        if refusals:
            message = f"the batch system refused {len(refusals)} of {self._count} jobs: {refusals[0]}"
            warnings.warn(message, XsecWarning, stacklevel=2)

    def _settle(self) -> None:
        """Wait until the cluster has submitted and cancelled what it should."""

        async def settled() -> None:
            await self._cluster

        self._cluster.sync(settled)
