"""Mixes, seeds and files of points."""

from pathlib import Path

import numpy as np
import pytest

from xsec_pipelines.config import SampleSettings
from xsec_pipelines.sampling.designs import DESIGNS
from xsec_pipelines.sampling.mix import draw, shares
from xsec_pipelines.sampling.points import read_points


def test_a_mix_follows_its_weights_and_the_grid_gives_no_node_twice():
    assert shares(SampleSettings(points=100, mix={"uniform": 3, "hybrid": 1, "grid": 0})) == {
        "uniform": 75,
        "hybrid": 25,
    }
    assert shares(SampleSettings(points=8000, mix={"grid": 1, "uniform": 1})) == {"grid": 2500, "uniform": 5500}


def test_seeds_belong_to_chunks():
    few = draw(SampleSettings(3, 1100, {"hybrid": 1}))
    more = draw(SampleSettings(3, 4400, {"uniform": 1, "hybrid": 1}))
    assert np.array_equal(few.table, more.table[2200:3300])
    assert few.names == more.names[2200:3300]
    other = draw(SampleSettings(4, 1100, {"hybrid": 1}))
    assert len(np.unique(np.vstack([more.table, other.table])[:, -2])) == 5500


def test_a_design_is_called_for_whole_groups_and_its_rows_are_kept(monkeypatch):
    def design(rng, count, ranges):
        assert count % 4 == 0
        table = np.full((count, 16), np.nan)
        table[:, -1] = np.arange(count) % 4
        return table

    monkeypatch.setitem(DESIGNS, "toy", design)
    points = draw(SampleSettings(points=2054, mix={"toy": 1, "uniform": 1}))
    assert points.priors == ["toy"] * 1028 + ["uniform"] * 1026
    assert points.table[:1028, -1].tolist() == [0, 1, 2, 3] * 257


def test_csv_and_hdf5_hold_the_same_points(pipeline):
    for name in ("p.h5", "p.csv"):
        pipeline(f"sample --prior decoupled=2 --prior pairs --points 60 --seed 7 --light 200 900 -o {name}")
    binary, text = (read_points([Path(name)]) for name in ("p.h5", "p.csv"))
    assert np.isnan(binary.table).any()
    assert np.array_equal(binary.table, text.table, equal_nan=True)
    assert (binary.names, binary.priors, binary.seed) == (text.names, text.priors, text.seed)
    assert (text.seed, text.priors.count("decoupled"), text.table[:, 0].min() >= 200) == (7, 40, True)


def test_the_grid_alone_is_whole_by_default(pipeline):
    pipeline("sample --prior grid -o a.h5")
    assert "only 2500" in pipeline("sample --prior grid --points 3000 -o b.h5")
    assert [len(read_points([Path(name)]).table) for name in ("a.h5", "b.h5")] == [2500, 2500]


def test_other_points_are_replaced_only_when_asked(pipeline):
    for _ in range(2):
        pipeline("sample --points 5 -o p.csv")
    assert "--overwrite" in pipeline("sample --points 5 --seed 1 -o p.csv", 1)
    assert read_points([Path("p.csv")]).seed == 0
    pipeline("sample --points 5 --seed 1 -o p.csv --overwrite")
    assert read_points([Path("p.csv")]).seed == 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--prior unifrom -o p.h5", "the nearest is 'uniform'"),
        ("--prior uniform=x -o p.h5", "weight"),
        ("--prior uniform=0 -o p.h5", "positive weight"),
        ("--light 900 200 -o p.h5", "low < high"),
        ("--prior grid --light 61 100 -o p.h5", "no node"),
        ("-o p.txt", ".h5 or .csv"),
    ],
)
def test_bad_settings_write_nothing(pipeline, tmp_path, flags, message):
    assert message in pipeline(f"sample {flags}", 1)
    assert not list(tmp_path.iterdir())
