"""Worker processes of joblib and of Dask, and the jobs of batch systems."""

import ipaddress
import os
import threading

import psutil
import pytest
from jobs.toy_plans import assemble, calls, is_gone, plan, values, wait_for

from xsec_jobs.batch import batch_cluster
from xsec_jobs.runner import Execution, run_plan
from xsec_pipelines.config import load_config
from xsec_predict.support.errors import CalculationError, InputError

SQUARES = [0, 1, 4, 9, 16, 25]


def listening():
    """The addresses on which this process and those below it listen."""
    found = []
    for process in [psutil.Process(), *psutil.Process().children(recursive=True)]:
        if not is_gone(process.pid):
            found += [c.laddr.ip for c in process.net_connections() if c.status == psutil.CONN_LISTEN]
    return [ipaddress.ip_address(address) for address in found]


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """Writes a stand-in for a command of a batch system."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def write(name, body):
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)

    return write


def test_a_task_that_kills_its_worker_is_the_only_one_to_fail(tmp_path):
    (tmp_path / "crash-1").touch()
    with pytest.raises(CalculationError, match=r"1 of 6 chunks failed.*number 1"):
        run_plan(plan(tmp_path), assemble, tmp_path / "out", Execution(workers=2, retries=0, quiet=True))
    assert os.getpid() not in calls(tmp_path, 1)
    assert all(map(is_gone, calls(tmp_path, 1)))
    for name in ("crash-1", "calls"):
        (tmp_path / name).unlink()
    run_plan(plan(tmp_path), assemble, tmp_path / "out", Execution(workers=2, quiet=True))
    assert (calls(tmp_path), values(tmp_path / "out")) == ([1], SQUARES)


def test_a_dask_cluster_listens_on_loopback_and_outlives_a_killed_worker(tmp_path):
    for name in ("crash-once-1", "wait-5"):
        (tmp_path / name).touch()
    addresses = []

    def look():
        try:
            wait_for(lambda: 5 in calls(tmp_path) and calls(tmp_path).count(1) == 2)
            addresses.extend(listening())
        finally:
            (tmp_path / "wait-5").unlink()

    (observer := threading.Thread(target=look)).start()
    run_plan(plan(tmp_path), assemble, tmp_path / "out", Execution("dask", workers=2, retries=0, quiet=True))
    observer.join()
    assert values(tmp_path / "out") == SQUARES
    assert len(set(calls(tmp_path, 1)) - {os.getpid()}) >= 2
    assert addresses
    assert all(address.is_loopback for address in addresses)


@pytest.mark.parametrize(
    ("backend", "command", "directive"),
    [("slurm", "sbatch", "--cpus-per-task=2"), ("pbs", "qsub", "ncpus=2"), ("htcondor", "condor_submit", "Cores = 2")],
)
def test_job_scripts_start_single_threaded_workers_on_loopback(tmp_path, commands, backend, command, directive):
    commands(command, "exit 1")
    jobqueue = load_config("slurm").run["jobqueue"] if backend == "slurm" else {"cores": 2}
    with batch_cluster(Execution(backend, jobqueue=jobqueue), tmp_path / "logs") as cluster:
        script, addresses = cluster.job_script(), listening()
    for part in (directive, "tcp://127.0.0.1:", "--nthreads 1", "--nworkers 2", "--host 127.0.0.1"):
        assert part in script
    assert addresses
    assert all(address.is_loopback for address in addresses)


def test_a_refused_job_is_an_error(tmp_path, commands):
    commands("sbatch", "echo no such partition >&2; exit 1")
    with pytest.raises(CalculationError, match="refused the job: no such partition"):
        run_plan(plan(tmp_path), assemble, tmp_path / "out", Execution("slurm", quiet=True))


def test_a_path_that_a_job_script_would_run_is_refused(tmp_path, commands):
    commands("sbatch", "exit 1")
    with pytest.raises(InputError, match="a job script cannot name"):
        batch_cluster(Execution("slurm"), tmp_path / "a;b")
