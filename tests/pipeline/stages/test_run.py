"""`run`, on a very small gluino model."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from pipeline.pdfs.toy_sets import write_set

from xsec_pipelines.cli.train import main as train
from xsec_pipelines.families.gg import PHYSICS
from xsec_predict import Predictor
from xsec_train.dataset import DataSet

CONFIG = """format_version = 1
processes = ["gg"]
[sample]
points = 150
[fit]
generations = {generations}
points = {{ lo = 40, k = 40, nlo = 40, errors = 30 }}
[validate]
points = 30
[run]
workers = 1
"""


@pytest.fixture(autouse=True)
def config(pipeline):
    Path("c.toml").write_text(CONFIG.format(generations=2))


def test_a_run_makes_models_that_shards_reproduce_and_redoes_only_what_changed(pipeline):
    pipeline("run c.toml --energy 13600 -o run")
    assert Predictor.load(directory="run/models").predict({"m1000021": 1000}).processes == ((1000021, 1000021),)
    assert DataSet("run/data.h5").provenance.energy == 13600
    assert not set(DataSet("run/data.h5").table[:, 0]) & set(DataSet("run/validation-data.h5").table[:, 0])
    assert list(json.loads(Path("run/validation/summary.json").read_text())["families"]) == ["gg"]
    assert [line.split()[2] for line in pipeline("status run").splitlines()[1:]] == ["done"] * 4
    assert pipeline("run c.toml --energy 13600 -o run").count("is up to date") == 4

    model = Path("run/models/gg.h5").read_bytes()
    for index in (1, 2):
        line = f"fit run/data.h5 --config c.toml --shard {index}/2 -o s{index}.h5"
        assert CliRunner().invoke(train, line.split(), catch_exceptions=False).exit_code == 0
    pipeline("merge s1.h5 s2.h5 -o merged")
    assert Path("merged/gg.h5").read_bytes() == model

    assert "data.h5 was made with other settings" in pipeline("run c.toml -o run", 1)
    Path("c.toml").write_text(CONFIG.format(generations=3))
    said = pipeline("run c.toml --energy 13600 -o run", 1)
    assert "data.h5 is up to date" in said
    assert "models was made with other settings" in said
    assert Path("run/models/gg.h5").read_bytes() == model
    assert "did not finish" in pipeline("status run")


def test_a_run_at_a_resummed_order_makes_both_orders_and_a_later_fit_keeps_the_other(pipeline):
    pipeline("run c.toml --order nll -o run")
    assert json.loads(Path("run/validation/summary.json").read_text())["order"] == "nll"
    resummed = Path("run/models/gg-nll.h5").read_bytes()
    line = "fit run/data.h5 --config c.toml --order nlo -o run/models --overwrite"
    assert CliRunner().invoke(train, line.split(), catch_exceptions=False).exit_code == 0
    assert Path("run/models/gg-nll.h5").read_bytes() == resummed
    result = Predictor.load(directory="run/models", order="nll").predict({"m1000021": 1000, "mean": 1000})
    assert result.orders == ("nll",)


def test_a_dry_run_scales_with_the_points_and_writes_nothing(pipeline, tmp_path):
    write_set(tmp_path, "toy", [1], "replicas")
    direct = CONFIG.format(generations=2) + '[compute]\ncalculator = "prospino"\npdf = "./toy"\nprospino = "/bin/sh"'
    Path("c.toml").write_text(direct.replace("150", "30000"))
    _, _, training, _, fresh, _ = (line.split() for line in pipeline("run c.toml --dry-run -o run").splitlines())
    hours, disk = (float(training[column].replace(",", "")) for column in (-2, -1))
    assert hours == pytest.approx(1000 * float(fresh[-2]))
    assert hours == pytest.approx(30000 * 5 * PHYSICS.prospino_seconds / 3600, rel=0.05)
    assert 0.5 < disk < 5
    assert not Path("run").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("[validate]\nmix = {unifrom = 1}", "the nearest is 'uniform'"),
        ("[fit]\nlight = [900, 200]", "fit.light"),
        ("[compute]\ntables = 'none.h5'", "none.h5"),
    ],
)
def test_a_fault_in_any_stages_settings_shows_before_any_work(pipeline, change, message):
    Path("c.toml").write_text(f"format_version = 1\n{change}")
    assert message in pipeline("run c.toml -o run", 1)
    assert not Path("run").exists()


def test_status_refuses_a_folder_with_no_work(pipeline):
    assert "no record" in pipeline("status .", 1)
