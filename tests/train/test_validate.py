import json
import re
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest
from jsonschema import validate

from xsec_predict import Predictor
from xsec_train.dataset import DataSet

SHIPPED = Predictor.load().directory
HOSTILE = "<script>alert(1)</script>"


def test_the_report_has_the_measures_and_needs_no_other_file(make_data, train, tmp_path):
    def spoil(nlo):
        nlo[3, 0] *= 1.25

    def rename(points):
        return replace(points, names=[HOSTILE if index == 3 else name for index, name in enumerate(points.names)])

    mix = {"uniform": 1, "grid": 1, "decoupled": 1}
    data = make_data(["gg", "tb"], 90, mix, ranges=(200, 3000), edit=rename, spoil=spoil)
    done = train("validate", SHIPPED, data, "-o", tmp_path)
    assert done.exit_code == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    validate(summary, json.loads((files("xsec_schemas") / "validation-v1.json").read_text()))
    gg = summary["families"]["gg"]
    assert list(gg["priors"]) == list(mix)
    assert gg["subsets"]["decoupled"]["results"] < gg["all"]["results"]

    ((_, _, nlo, _),) = DataSet(data).blocks()
    result = Predictor.load().predict_table(DataSet(data).table, "gg")
    assert gg["all"]["median"] == pytest.approx(np.nanmedian(np.abs(1 - result.nlo_fb[:, 0] / nlo[:, 0, 0])))
    worst = gg["worst"][0]
    assert worst["point"] == HOSTILE
    assert worst["relative_error"] == pytest.approx(0.2, abs=0.005)
    assert worst["z"] == pytest.approx(0.25 / result.regression[3, 0, 1], rel=0.03)

    page = (tmp_path / "report.html").read_text()
    assert "<script" not in page and "&lt;script&gt;" in page
    assert [source[:14] for source in re.findall(r'(?:src|href)="([^"]*)', page)] == ["data:image/png"] * 3


def test_the_training_data_are_flagged(make_data, fit, train, tmp_path):
    data = make_data(["gg"], 100)
    assert "look too small" in train("validate", fit(data)[1], data, "-o", tmp_path).output
    assert "look too small" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"energy": 14000}, "have the energy 13000"), ({"ranges": (4000, 4400)}, "within the models' range")],
)
def test_data_that_cannot_be_compared_are_refused(make_data, train, tmp_path, settings, message):
    done = train("validate", SHIPPED, make_data(["gg"], 10, **settings), "-o", tmp_path / "report")
    assert done.exit_code == 1
    assert message in done.output
    assert not (tmp_path / "report").exists()
