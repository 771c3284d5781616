"""Worker processes of joblib and of Dask, and the jobs of batch systems."""

import ipaddress
import os
import sys
import threading

import psutil
import pytest
from jobs.toy_plans import assemble, calls, is_gone, plan, values, wait_for

from xsec_jobs.batch import BatchJobs, batch_cluster
from xsec_jobs.runner import Execution, run_plan
from xsec_pipelines.config import load_config
from xsec_predict.support.errors import CalculationError, InputError, XsecWarning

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


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("xsec_jobs.cluster._LOOK_SECONDS", 0)
    monkeypatch.setattr("xsec_jobs.batch._QUEUE_SECONDS", 0)


def test_a_job_whose_script_fails_is_tried_again_and_then_an_error(tmp_path, commands, impatient):
    commands("sbatch", f'echo >> {tmp_path}/submitted; sh "$1" 2> {tmp_path}/out.work/logs/xsec-71.err; echo job 71')
    commands("scancel", "")
    commands("squeue", "echo the controller is down >&2; exit 1")
    execution = Execution("slurm", retries=1, quiet=True, jobqueue={"python": "/no/such/python"})
    with (
        pytest.warns(XsecWarning, match="submitted again"),
        pytest.raises(CalculationError, match=r"job 71 ended before its worker connected \(.*/no/such/python.*No job"),
    ):
        run_plan(plan(tmp_path), assemble, tmp_path / "out", execution)
    assert (tmp_path / "submitted").read_text() == "\n\n"


@pytest.mark.parametrize(
    ("backend", "names", "submitted", "listed"),
    [
        ("slurm", "sbatch squeue scancel", "Submitted batch job 71", "  71"),
        ("pbs", "qsub qstat qdel", "71.server", "Job ID  Username\\n71.server me Q"),
        ("htcondor", "condor_submit condor_q condor_rm", "1 job(s) submitted to cluster 71.", "71"),
    ],
)
def test_a_queued_job_is_awaited_until_it_leaves_the_queue(tmp_path, commands, backend, names, submitted, listed):
    submit, query, cancel = names.split()
    commands(submit, f"echo '{submitted}'")
    commands(cancel, "")
    execution = Execution(backend, retries=0)
    with pytest.MonkeyPatch.context() as patch, batch_cluster(execution, tmp_path / "logs") as cluster:
        patch.setattr("xsec_jobs.batch._QUEUE_SECONDS", -1)
        jobs = BatchJobs(cluster, execution, 1, tmp_path / "logs")
        for answer in ["echo 710", f"printf '{listed}'", f"printf '{listed}'", "exit 1", "exit 1", "echo 710"]:
            commands(query, answer)
            jobs.replace_lost()
        with pytest.raises(CalculationError, match=r"job 71\S* ended before its worker connected"):
            jobs.replace_lost()


def test_a_run_goes_on_when_its_second_job_starts_a_worker(tmp_path, commands, impatient):
    first, pid = tmp_path / "first", tmp_path / "pid"
    start = f'cp "$1" {tmp_path}/job; setsid sh {tmp_path}/job > /dev/null 2>&1 & echo $! > {pid}'
    commands("sbatch", f"if [ -e {first} ]; then {start}; echo job 2; else : > {first}; echo job 1; fi")
    commands("squeue", "echo 2")
    commands("scancel", f'[ "$1" = 1 ] || kill -KILL -$(cat {pid})')
    prologue = [f"export PYTHONPATH={os.pathsep.join(filter(None, sys.path))}"]
    jobqueue = {"job_script_prologue": prologue, "worker_extra_args": ["--no-nanny"], "local_directory": str(tmp_path)}
    with pytest.warns(XsecWarning, match="job 1 ended before its worker connected. It is submitted again"):
        run_plan(plan(tmp_path), assemble, tmp_path / "out", Execution("slurm", quiet=True, jobqueue=jobqueue))
    assert values(tmp_path / "out") == SQUARES
    wait_for(lambda: all(map(is_gone, calls(tmp_path, 1))))


def test_a_path_that_a_job_script_would_run_is_refused(tmp_path, commands):
    commands("sbatch", "exit 1")
    with pytest.raises(InputError, match="a job script cannot name"):
        batch_cluster(Execution("slurm"), tmp_path / "a;b")
