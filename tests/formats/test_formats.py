"""Files of format version 1, which every later release must open. Never write those in `v1/` again."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from click.testing import CliRunner
from formats.described import check, described
from jsonschema import Draft202012Validator

import xsec_pipelines
import xsec_predict
from xsec_jobs.chunks import ChunkStore
from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.cli.pipeline import main
from xsec_pipelines.config import load_config, schema_validator
from xsec_pipelines.pdfs.luminosity import Luminosities
from xsec_pipelines.sampling.points import read_points
from xsec_pipelines.stages.status import status_lines
from xsec_predict import Predictor
from xsec_predict.physics.parameters import MASSES, as_table
from xsec_predict.support import storage
from xsec_predict.support.errors import FormatError
from xsec_train.dataset import DataSet

V1 = Path(__file__).parent / "v1"
SCHEMAS = Path(__file__).parents[2] / "data_schemas"
KINDS = ["points", "dataset", "chunk", "shard", "tables", "luminosities", "model"]
SHIPPED = [path for package in (xsec_predict, xsec_pipelines) for path in Path(package.__path__[0]).rglob("*.h5")]
POINT = {**dict.fromkeys(MASSES, 1000.0), "m1000021": 1500.0}
EXPECTED = json.loads((V1 / "expected.json").read_text())
"""What the release that wrote the files read from them."""


def fixture_of(kind):
    return next(path for path in sorted(V1.rglob("*.h5")) if described(path)["format"] == f"xsec.{kind}")


def pipeline(*words):
    result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("path", sorted(SCHEMAS.glob("*.json")), ids=lambda path: path.name)
def test_a_schema_is_valid(path):
    Draft202012Validator.check_schema(json.loads(path.read_text()))


def test_each_version_of_each_kind_has_a_schema():
    wanted = {f"{kind}-v{n + 1}.json" for kind in KINDS for n in range(storage.LATEST_VERSIONS.get(kind, 1))}
    assert wanted <= {path.name for path in SCHEMAS.iterdir()}


def test_old_and_shipped_files_fit_their_schemas():
    assert set(map(check, V1.rglob("*.h5"))) == set(KINDS)
    assert set(map(check, SHIPPED)) == {"model", "tables", "luminosities", "charged-luminosities"}
    for name in ("prediction", "validation"):
        schema_validator(name).validate(json.loads((V1 / f"{name}.json").read_text()))


def test_what_is_written_now_fits_its_schema(tmp_path):
    pipeline("sample", "--points", 3, "-o", tmp_path / "p.h5")
    for more in (["-o", tmp_path / "d.csv"], ["--shard", "1/1", "-o", tmp_path / "s.h5"]):
        pipeline("compute", tmp_path / "p.h5", "--process", "gg", "--workers", 1, *more)
    assert set(map(check, tmp_path.rglob("*.h5"))) == {"points", "dataset", "chunk", "shard"}
    records = [json.loads(path.read_text()) for path in [*tmp_path.rglob("*.json"), *V1.glob("run/**/*.json")]]
    assert {record["format"] for record in records} == {"xsec.plan", "xsec.output", "xsec.run"}
    for record in records:
        schema_validator("state").validate(record)


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"chunk"}))
def test_a_schema_notices_another_layout(kind):
    document = described(fixture_of(kind))
    name, array = next(iter(document["arrays"].items()))
    for change in ({name: {**array, "shape": [1] * 7}}, {name: {**array, "dtype": "<c16"}}, {"extra": array}):
        assert not schema_validator(kind).is_valid({**document, "arrays": document["arrays"] | change})
    assert not schema_validator(kind).is_valid({**document, "metadata": {}})


def test_old_configs_points_and_data_sets_open(tmp_path):
    config = load_config(V1 / "config.toml")
    assert (config.sample.points, config.compute.energy, config.run["jobqueue"]["cores"]) == (3, 13600, 2)
    pipeline("merge", *V1.glob("shard-*.h5"), "-o", tmp_path / "merged.h5")
    sets = [DataSet(path) for path in (V1 / "run" / "data.csv", V1 / "run" / "data.csv.h5", tmp_path / "merged.h5")]
    for data in sets:
        assert (data.seed, data.provenance.energy, data.variants) == (1, 13600, ("central", "scale_half"))
        assert next(data.blocks())[2].tolist() == EXPECTED["nlo_fb"]
    for name in ("points.h5", "points.csv"):
        assert np.array_equal(read_points([V1 / name]).table, sets[0].table)


def test_old_work_folders_open():
    assert list(status_lines(V1 / "run"))[1].split() == ["data.csv", "compute", "done", "2", "0", "0"]
    store = ChunkStore(V1 / "run" / "data.csv.work" / "chunks")
    chunks = [store.load(path.stem) for path in store.folder.rglob("*.h5")]
    assert [chunk["nlo_fb"].tolist() for chunk in chunks if "nlo_fb" in chunk] == [EXPECTED["nlo_fb"]]


def test_an_old_model_gives_its_old_results():
    result = Predictor.load(directory=V1 / "models").predict(POINT)
    for name, expected in EXPECTED["model"].items():
        np.testing.assert_allclose(getattr(result, name), expected, rtol=1e-4 if name == "nlo_fb" else 0.05)


def test_old_tables_and_luminosities_give_their_old_results():
    """The tables keep only the nodes that this point needs."""
    calculator = TablesCalculator(13000, "CT18NLO", tables=V1 / "tables.h5")
    found = calculator.compute(as_table(POINT), [(1000001, 1000002)], ["central"])
    assert (found.nlo_fb / found.lo_fb).item() == pytest.approx(EXPECTED["k_factor"], rel=1e-3)
    luminosities = Luminosities.from_contents(storage.read(V1 / "luminosities.h5", "luminosities"))
    assert luminosities.channels["qg"].sum() == pytest.approx(EXPECTED["luminosity"])


@pytest.mark.parametrize("kind", KINDS)
def test_a_truncated_altered_newer_or_foreign_file_is_refused(tmp_path, kind):
    def alter_array(file):
        array = next(item for item in map(file.get, storage.arrays_of(file)) if item.dtype.kind != "S")
        array[...] = array[...] + 1

    original, path = fixture_of(kind), tmp_path / "file.h5"
    assert storage.read(original, kind).arrays
    newer = storage.LATEST_VERSIONS.get(kind, 1) + 1
    changes = [
        (alter_array, "does not match its digest"),
        (lambda file: file.attrs.modify("metadata", "{}"), "does not match its digest"),
        (lambda file: file.attrs.modify("format_version", newer), f"version {newer}.*upgrade"),
        (lambda file: file.attrs.modify("format", "other"), f"not a {kind} file"),
    ]
    for change, message in changes:
        shutil.copyfile(original, path)
        with h5py.File(path, "r+") as file:
            change(file)
        with pytest.raises(FormatError, match=message):
            storage.read(path, kind)
    path.write_bytes(original.read_bytes()[:-1])
    with pytest.raises(FormatError, match="truncated"):
        storage.read(path, kind)
