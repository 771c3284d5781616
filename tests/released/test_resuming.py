"""Runs of Prospino that release 2.0.0 made are never made again, whatever the version is now."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from xsec_jobs.manifest import Manifest
from xsec_pipelines.calculators.tables import tabulate
from xsec_pipelines.cli.pipeline import main
from xsec_predict.support.revisions import REVISIONS
from xsec_train.dataset import DataSet

RELEASED = Path(__file__).parent / "2.0.0"
COMMAND = (
    "compute spectrum.slha --calculator prospino --prospino stand-in --pdf toy --variant scale_half --workers 1 "
    "--process gg --process 1000021,1000001 --process=-1000006,1000006 -o data.csv"
)


@pytest.fixture(autouse=True)
def later_release(tmp_path, monkeypatch):
    shutil.copytree(RELEASED / "prospino", tmp_path, dirs_exist_ok=True)
    shutil.copy(RELEASED / "spectrum.slha", tmp_path)
    (tmp_path / "stand-in").chmod(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STAND_IN_LOG", str(tmp_path / "runs"))
    for name, module in list(sys.modules.items()):
        if name.startswith("xsec") and "__version__" in vars(module):
            monkeypatch.setattr(module, "__version__", "9.8.7")


def compute(more="", status=0):
    result = CliRunner().invoke(main, f"{COMMAND} {more}".split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def runs():
    return len(Path("runs").read_text().split()) if Path("runs").exists() else 0


def nlo(folder):
    return next(DataSet(Path(folder) / "data.csv").blocks())[2]


def test_a_complete_output_is_up_to_date_even_without_its_chunks():
    shutil.rmtree("data.csv.work/chunks")
    assert "data.csv is up to date" in compute()
    assert runs() == 0


def test_its_chunks_are_reused_although_the_spectrum_now_has_electroweak_parameters():
    for name in ("data.csv", "data.csv.h5", "data.csv.work/output.json"):
        Path(name).unlink()
    assert "wrote data.csv" in compute()
    assert runs() == 0
    assert Path("data.csv").read_bytes() == (RELEASED / "prospino" / "data.csv").read_bytes()
    compute("--variant scale_double --overwrite")
    assert runs() == 3


def test_a_raised_revision_runs_again_and_prospino_is_still_asked_the_same(monkeypatch):
    monkeypatch.setitem(REVISIONS, "prospino", REVISIONS["prospino"] + 1)
    assert "--overwrite" in compute(status=1)
    compute("--overwrite")
    assert runs() == 6
    np.testing.assert_allclose(nlo("."), nlo(RELEASED / "prospino"), rtol=1e-8)


def test_the_chunks_of_tabulate_keep_their_names():
    released = json.loads((RELEASED / "tabulate-chunks.json").read_text())
    now = set(Manifest.of(tabulate.plan(Path("stand-in"))).chunks.values())
    assert [key for key, digest in released.items() if digest not in now] == []
