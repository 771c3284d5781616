"""Files of format version 2, which every later release must open. Never write those in `v2/` again."""

import json
from pathlib import Path

import numpy as np
import pytest
from formats.described import check, described

from xsec_pipelines.sampling.points import read_points
from xsec_predict import Predictor
from xsec_predict.physics.parameters import COLUMN, MASSES
from xsec_train.dataset import DataSet

V2 = Path(__file__).parent / "v2"


@pytest.mark.parametrize("path", sorted(V2.rglob("*.h5")), ids=lambda path: path.name)
def test_a_file_fits_its_schema(path):
    assert (check(path), described(path)["format_version"]) in {("points", 2), ("dataset", 2), ("model", 2)}


@pytest.mark.parametrize("name", ["points.h5", "points.csv"])
def test_points_open_with_their_electroweak_columns(name):
    points = read_points([V2 / name])
    assert (points.seed, points.priors) == (3, ["electroweak", "uniform"])
    np.testing.assert_allclose(points.table[:, COLUMN["m1000022"]], [95.41132764, np.nan])
    np.testing.assert_allclose(points.table, DataSet(V2 / "data.csv").table, rtol=1e-15)


def test_small_models_of_two_orders_give_their_old_results():
    predictor = Predictor.load(directory=V2 / "models", order="nll")
    result = predictor.predict({**dict.fromkeys(MASSES, 1000.0), "m1000021": 1500.0})
    for name, expected in json.loads((V2 / "expected.json").read_text()).items():
        np.testing.assert_allclose(getattr(result, name), expected, rtol=2e-4 if name.endswith("fb") else 0.01)


def test_a_data_set_opens_whole():
    data = DataSet(V2 / "data.csv")
    assert (data.order, data.squarks, data.provenance.pdf) == ("nnll", "produced", "CT18NNLO")
    _, *arrays = next(data.blocks_of("lo_fb", "nlo_fb", "sigma_fb"))
    written = np.loadtxt(V2 / "data.csv", np.float32, delimiter=",", skiprows=1, usecols=(4, 5, 6))
    assert np.array_equal(np.reshape(arrays, (3, -1)).T, written)
    assert data.extras["example/rows"].tolist() == [1, 2]
    assert data.attachments["example/table"].tolist() == [0, 1, 2]
