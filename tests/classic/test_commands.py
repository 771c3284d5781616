"""The three commands of xsec 1.0."""

import re
import shlex
from pathlib import Path

import pyslha
import pytest
from click.testing import CliRunner
from predict.files.spectra import SLHA1, VALUES, save

from xsec.commands import download_gprocs, self_test
from xsec_predict.cli import main
from xsec_predict.predictor import Predictor, shipped_directory


def run(command, arguments="", status=0):
    result = CliRunner().invoke(command, shlex.split(arguments), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def central(result):
    return float(re.search(r"xsection_central \(fb\): \[(.*)\]", result.stdout)[1])


def predicted(values, process, energy=13000):
    return pytest.approx(Predictor.load(energy).predict(values, process).nlo_fb[0, 0], rel=1e-4)


@pytest.mark.parametrize(
    "arguments",
    [
        "13000 1000021 1000001 -p 1000 500 600",
        "13000 1000021 -1000001 --parameters 1000 500 600 -g gprocs",
        "-g ./gprocs 13000 1000001 1000021 -p 1e3 500 600",
    ],
)
def test_parameters(arguments):
    values = {"m1000021": 1000, "m1000001": 500, "mean": 600}
    assert central(run(main, arguments)) == predicted(values, "1000021,1000001")
    assert "Beenakker:1996ch" in Path("xsec.bib").read_text()


def test_negative_numbers_and_feature_order():
    values = {"m1000021": -900, "m1000006": 500, "m2000006": 800, "mean": 1200, "stopmix11": -0.5}
    result = run(main, "13600 -2000006 2000006 -p -900 500 800 1200 -0.5")
    assert central(result) == predicted(values, "-2000006,2000006", 13600)


def test_slha_in_and_out(tmp_path):
    save(tmp_path, SLHA1)
    assert central(run(main, "13000 1000021 1000021 -r point.slha -w point.slha")) == predicted(VALUES, "gg")
    (process,) = pyslha.read("point.slha").xsections.values()
    assert (len(process.xsecs), process.xsecs[0].value * 1000) == (7, predicted(VALUES, "gg"))
    assert "Skands:2003cj" in Path("xsec.bib").read_text()


@pytest.mark.parametrize("pair", ["1000021 1000021", "-1000005 1000005"])
def test_the_command_that_show_input_suggests_runs(pair):
    output = run(main, f"13000 {pair} --show-input").stdout
    assert "Parameters:\n  m1000021 m100000" in output
    assert central(run(main, re.search(r"xsec (.* --parameters .*)", output)[1])) > 0


@pytest.mark.parametrize(
    ("arguments", "status", "phrase"),
    [
        ("13000 1000021 1000001", 2, "required"),
        ("13000 1000021 1000001 -p 1000 500", 2, "takes 3 values"),
        ("13000 1000021 1000006 -i", 1, "no cross-section"),
        ("13000 1000021 1000001 -p 90 500 500", 1, "below 100"),
        ("13000 1000021 1000001 -p 1000 500 500 -g absent", 1, "no folder"),
        ("7000 1000021 1000001 -p 1000 500 500", 1, "xsec-pipeline"),
        ("13000 1000021 1000001 -r absent", 1, "no such file"),
    ],
)
def test_user_errors(tmp_path, arguments, status, phrase):
    assert phrase in run(main, arguments, status).stderr
    assert not list(tmp_path.iterdir())


def test_download_then_test():
    for _ in range(2):
        run(download_gprocs, "-g here -t gg")
    assert {path.name for path in Path("here").glob("*/*")} == {"gg.h5"}
    for arguments in ("", "-g here", "here"):
        assert 245 < central(run(self_test, arguments)) < 255
    assert "-t sg" in run(main, "13000 1000021 1000001 -p 1000 500 500 -g here", 1).stderr


def test_download_keeps_other_models(tmp_path):
    Path("gprocs").mkdir()
    mine = save(tmp_path, "mine", "gprocs/14000/tb.h5")
    assert "not the shipped model" in run(download_gprocs, status=1).stderr
    assert (list(tmp_path.glob("**/*.h5")), mine.read_text()) == ([mine], "mine")


def test_self_test_can_fail(monkeypatch):
    wrong = Predictor.load(directory=shipped_directory(14000))
    monkeypatch.setattr("xsec_predict.classic.conventions.load_models", lambda *_: wrong)
    assert "xsection_central is" in run(self_test, status=1).stderr
