"""`compute --calculator prospino` with a stand-in executable: its tasks, hangs and signals."""

import pickle
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
from jobs.toy_plans import is_gone, wait_for
from pipeline.pdfs.toy_sets import write_set

from xsec_pipelines.config import ComputeSettings
from xsec_pipelines.sampling.points import read_points
from xsec_pipelines.stages import compute
from xsec_predict.physics.parameters import MASSES
from xsec_predict.physics.processes import PROCESSES
from xsec_predict.support.errors import CalculationError
from xsec_train.dataset import DataSet

STAND_IN = """#!/bin/sh
# LO is the gluino's mass in pb, and K is the scale factor plus one. It hangs, in a child, if `hang-MASS` exists.
read mode; read family energy factor gluino rest; cat > /dev/null
echo "$family $factor $gluino" >> {folder}/runs
echo XSEC PROTOCOL 1
if [ -e {folder}/hang-$gluino ]; then sleep 600 & echo $$ $! >> {folder}/pids; wait; fi
for value in $gluino 1 $(awk "BEGIN {{print $factor + 1}}"); do echo XSEC $value 0.001; done
echo XSEC END
"""
COMMAND = "compute p.csv --calculator prospino --prospino prospino --pdf toy --process gg -o d.h5"


@pytest.fixture(autouse=True)
def folder(pipeline, tmp_path):
    write_set(tmp_path, "toy", [1], "replicas")
    Path("prospino").write_text(STAND_IN.format(folder=tmp_path))
    Path("prospino").chmod(0o755)
    rows = [f"p{gluino},{gluino}" + ",900" * 12 for gluino in (500, 600, 700)]
    Path("p.csv").write_text("\n".join([",".join(["point", *MASSES]), *rows]))


def words(name):
    return Path(name).read_text().split() if Path(name).exists() else []


def nlo():
    return next(DataSet("d.h5").blocks())[2]


def test_each_run_lands_in_its_place_and_more_variants_reuse_the_runs(pipeline):
    pipeline(f"{COMMAND} --workers 1 --variant scale_double")
    pipeline(f"{COMMAND} --workers 1 --variant scale_double --variant scale_half --process 1000021,1000001 --overwrite")
    expected = np.outer([5e5, 6e5, 7e5], [2, 1.5, 3])
    assert np.array_equal(nlo(), np.stack([expected, expected], axis=1))
    assert (words("runs").count("gg"), words("runs").count("sg")) == (9, 9)


def test_there_is_a_task_for_each_point_run_and_variant_and_it_notices_a_rebuilt_executable():
    calculator = compute.calculator_for(ComputeSettings(pdf="toy", calculator="prospino", prospino=Path("prospino")))
    tasks = compute.plan(calculator, read_points([Path("p.csv")]), PROCESSES).tasks
    assert len({task.key for task in tasks}) == len(tasks) == 2 + 3 * 8 * 5
    assert tasks[1].run()["nlo_fb"].tolist() == [[[1e6]]]
    Path("prospino").write_text(Path("prospino").read_text() + "# rebuilt\n")
    with pytest.raises(CalculationError, match="differ from those that the run began with"):
        tasks[1].run()


def test_a_worker_needs_neither_this_folder_nor_this_search_path(tmp_path, monkeypatch):
    Path("sets").mkdir()
    write_set(tmp_path / "sets", "far", [1], "replicas")
    monkeypatch.setenv("LHAPDF_DATA_PATH", "sets")
    calculator = compute.calculator_for(ComputeSettings(pdf="far", calculator="prospino", prospino=Path("prospino")))
    task = pickle.dumps(compute.plan(calculator, read_points([Path("p.csv")]), PROCESSES).tasks[1])
    assert compute.calculator_for(ComputeSettings(pdf="far")).pdf == str(tmp_path / "sets" / "far")
    monkeypatch.delenv("LHAPDF_DATA_PATH")
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).run()['nlo_fb'].item())"
    done = subprocess.run([sys.executable, "-c", script], input=task, cwd="sets/far", capture_output=True, check=True)
    assert float(done.stdout) == 1e6


def test_a_hanging_prospino_is_ended_and_reported_with_its_point(pipeline):
    Path("hang-600.0").touch()
    said = pipeline(f"{COMMAND} --workers 1 --variant central --timeout 2 --retries 0", 1)
    assert "point p600, gg-central\nProspino did not finish within its time limit of 2 s" in said
    wait_for(lambda: all(is_gone(int(pid)) for pid in words("pids")))
    assert "point p600" in pipeline("status .")
    Path("hang-600.0").unlink()
    pipeline(f"{COMMAND} --workers 1 --variant central")
    assert nlo().ravel().tolist() == [1e6, 1.2e6, 1.4e6]
    assert words("runs")[2::3] == ["500.0", "600.0", "700.0", "600.0"]


@pytest.mark.parametrize(
    ("number", "workers", "status"),
    [(signal.SIGINT, 2, 130), (signal.SIGTERM, 1, 143), (signal.SIGKILL, 2, -signal.SIGKILL)],
)
def test_a_signal_leaves_no_process_and_the_run_resumes(pipeline, number, workers, status):
    Path("hang-700.0").touch()
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    script += "from xsec_pipelines.cli.pipeline import main; main()"
    command = [sys.executable, "-c", script, *f"{COMMAND} --variant central --workers {workers}".split()]
    with Path("log").open("w") as log, subprocess.Popen(command, stderr=log) as process:
        try:
            finished = 2 + workers  # the points, two runs and, with a second worker, the attachments
            wait_for(lambda: words("pids") and len(list(Path().glob("d.h5.work/chunks/*/*.h5"))) == finished)
            below = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
            process.send_signal(number)
            assert process.wait(120) == status
        finally:
            process.kill()
    assert set(map(int, words("pids"))) < set(below)
    wait_for(lambda: all(map(is_gone, below)))
    assert "Traceback" not in words("log")
    Path("hang-700.0").unlink()
    pipeline(f"{COMMAND} --workers 1 --variant central")
    assert nlo().ravel().tolist() == [1e6, 1.2e6, 1.4e6]
    assert sorted(words("runs")[2::3]) == ["500.0", "600.0", "700.0", "700.0"]
