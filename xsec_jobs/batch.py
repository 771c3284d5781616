"""Dask workers in the jobs of Slurm, HTCondor or PBS, through dask-jobqueue."""

import logging
import math
import re
import shlex
import shutil
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import dask_jobqueue
from distributed.core import Status

from xsec_predict.support.errors import CalculationError, InputError, XsecWarning

from .execution import Execution

LOOPBACK = "127.0.0.1"
PRIVATE_SCHEDULER = {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
"""Dask serves HTTP even with no dashboard, and by default on every network."""

_CLUSTERS = {"slurm": "SLURMCluster", "htcondor": "HTCondorCluster", "pbs": "PBSCluster"}
_ONE_JOB = {"cores": 1, "memory": "2GB"}
_GRACE_SECONDS = 20
"""How long a job may be without a worker. Dask restarts a crashed worker within its job."""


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
        job_cls=_noting_refusal(cluster_class.job_cls),
        log_directory=str(logs),
        shared_temp_directory=str(logs),
        silence_logs=logging.CRITICAL,
    )


def _noting_refusal(base: Any) -> Any:
    """A job class that keeps the reason why it was refused. Dask would log a traceback, and wait for ever."""

    class Job(base):  # type: ignore[misc]
        refusal = ""

        async def start(self) -> None:
            try:
                await super().start()
            except (RuntimeError, ValueError, OSError) as error:
                self.refusal, self.status = str(error).rpartition("stderr:")[2].strip() or str(error), Status.running

    return Job


class BatchJobs:
    """Submits enough jobs for the workers asked for, and another for each that is pre-empted or runs out of time."""

    def __init__(self, cluster: Any, execution: Execution, chunks: int) -> None:
        self._cluster = cluster
        self._cores = {**_ONE_JOB, **execution.jobqueue}["cores"]
        self._count = math.ceil(min(execution.workers or 1, chunks) / self._cores)
        self._seen: dict[str, float] = {}
        self._submit()

    def replace_lost(self) -> None:
        now = time.monotonic()
        for worker in list(self._cluster.scheduler.workers.values()):
            self._seen[worker.name.rpartition("-")[0] if self._cores > 1 else worker.name] = now
        if lost := [job for job, seen in self._seen.items() if now - seen > _GRACE_SECONDS]:
            for job in lost:
                del self._seen[job]
                self._cluster.worker_spec.pop(job, None)
            self._settle()
            self._submit()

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
