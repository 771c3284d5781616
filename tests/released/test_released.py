"""The commands of release 2.0.0 give what they gave then."""

import csv
import gzip
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from xsec_pipelines.cli.pipeline import main as pipeline
from xsec_pipelines.config import schema_validator
from xsec_predict.cli import main as xsec

RELEASED = Path(__file__).parent / "2.0.0"
ERRORS = [f"{name}_{side}" for name in ("regression", "scale", "pdf", "alphas") for side in ("down", "up")]
ROUNDING = 2e-4
PRIORS = "uniform hybrid common_squarks common_squarks_hybrid all_close grid decoupled pairs extremes thresholds"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in ("spectrum.slha", "points.csv"):
        shutil.copy(RELEASED / name, tmp_path)
    monkeypatch.chdir(tmp_path)


def run(command, line, *more):
    result = CliRunner().invoke(command, [*line.split(), *map(str, more)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def paired(new, old, keys):
    """The rows of two CSVs, which must have the same columns and the same rows in the same order."""
    text = gzip.decompress(old.read_bytes()).decode() if old.suffix == ".gz" else old.read_text()
    found, expected = (list(csv.DictReader(lines.splitlines())) for lines in (Path(new).read_text(), text))
    assert list(found[0]) == list(expected[0])
    assert [[row[key] for key in keys] for row in found] == [[row[key] for key in keys] for row in expected]
    return list(zip(found, expected, strict=True))


def numbers(row, names):
    return [np.nan if row[name] in ("", None) else float(row[name]) for name in names]


def assert_same_result(new, old):
    assert new["status"] == old["status"]
    np.testing.assert_allclose(numbers(new, ["nlo_fb"]), numbers(old, ["nlo_fb"]), rtol=ROUNDING)
    np.testing.assert_allclose(numbers(new, ERRORS), numbers(old, ERRORS), atol=ROUNDING)


def test_its_models_give_the_same_csv():
    run(xsec, "predict spectrum.slha points.csv --format csv -o new.csv --models", RELEASED / "models")
    for new, old in paired("new.csv", RELEASED / "predict-stored.csv", ["point", "pid1", "pid2"]):
        assert_same_result(new, old)


def test_its_models_give_the_same_json():
    run(xsec, "predict spectrum.slha points.csv --format json -o new.json --models", RELEASED / "models")
    found, expected = (json.loads(path.read_text()) for path in (Path("new.json"), RELEASED / "predict-stored.json"))
    assert list(found) == list(expected)
    assert [found[key] for key in ("format", "format_version", "provenance", "errors")] == [
        expected[key] for key in ("format", "format_version", "provenance", "errors")
    ]
    for new, old in zip(found["results"], expected["results"], strict=True):
        assert list(new) == list(old)
        assert all(new.get(key) == old.get(key) for key in ("point", "pid1", "pid2", "file_pids"))
        assert bool(new.get("reason")) == bool(old.get("reason"))
        assert_same_result(new, old)


def blocks(path):
    """Each XSECTION block's header, stamp and rows. The scheme and PDF label of a row have been corrected since."""
    spectrum, *sections = Path(path).read_text().split("XSECTION")
    found = []
    for section in sections:
        header, *rows = section.strip().splitlines()
        rows = [row.partition("#")[0].split() for row in rows]
        kept = [[float(row[index]) for index in (1, 2, 3, 4, 6)] for row in rows if row]
        found.append((header.partition("#")[0].split(), header.partition("; spectrum ")[2][:8], rows[0][5], kept))
    return spectrum, found


@pytest.mark.parametrize("start", ["spectrum.slha", "written.slha"])
def test_its_models_give_the_same_xsection_blocks_and_replace_its_own(start):
    shutil.copy(RELEASED / start, "new.slha")
    said = run(xsec, "predict new.slha --write-slha --variations --models", RELEASED / "models").stderr
    (text, found), (old_text, expected) = blocks("new.slha"), blocks(RELEASED / "written.slha")
    assert text == old_text
    assert "removed" not in said
    for new, old in zip(found, expected, strict=True):
        assert new[:3] == old[:3]
        np.testing.assert_allclose(new[3], old[3], rtol=ROUNDING)


def test_the_shipped_models_agree_with_its_own_within_their_accuracy():
    run(xsec, "predict spectrum.slha points.csv --format csv -o new.csv")
    rows = paired("new.csv", RELEASED / "predict.csv", ["point", "pid1", "pid2"])
    distances = []
    for new, old in rows:
        if old["status"] != "out_of_range":  # a range may grow
            assert new["status"] == old["status"]
        if old["status"] == "ok":
            distances.append(abs(float(new["nlo_fb"]) / float(old["nlo_fb"]) - 1))
            assert distances[-1] < 3 * np.hypot(float(new["regression_up"]), float(old["regression_up"]))
            np.testing.assert_allclose(numbers(new, ERRORS[2:]), numbers(old, ERRORS[2:]), rtol=0.1, atol=0.003)
    assert np.median(distances) < 0.002
    assert max(distances) < 0.015


def test_the_json_of_the_shipped_models_has_the_same_keys():
    found = json.loads(run(xsec, "predict spectrum.slha --format json").stdout)
    expected = json.loads((RELEASED / "predict-stored.json").read_text())
    schema_validator("prediction").validate(found)
    assert found["provenance"] | {"code_version": "2.0.0"} == expected["provenance"]
    assert [list(result) for result in found["results"]] == [list(expected["results"][0])] * 85


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("default", "--points 5"),
        ("mixed", "--points 20 --seed 7 --light 200 3000 --third 100 2500 --prior " + PRIORS.replace(" ", " --prior ")),
    ],
)
def test_a_seed_gives_the_same_points(name, flags):
    run(pipeline, f"sample {flags} -o new.csv")
    for new, old in paired("new.csv", RELEASED / f"sample-{name}.csv", ["point", "prior"]):
        np.testing.assert_allclose(numbers(new, list(new)[2:]), numbers(old, list(old)[2:]), rtol=1e-10)


def test_the_tables_give_the_same_values():
    variants = "--variant scale_half --variant alphas_up --variant pdf_7"
    run(pipeline, f"compute spectrum.slha points.csv {variants} --workers 1 -o new.csv")
    for new, old in paired("new.csv", RELEASED / "compute.csv.gz", ["point", "pid1", "pid2", "variant"]):
        if old["point"] == "no gluino":
            assert (new["lo_fb"], new["nlo_fb"]) == ("", "")
        elif old["nlo_fb"]:  # a range may grow
            assert float(new["lo_fb"]) == pytest.approx(float(old["lo_fb"]), rel=ROUNDING, abs=0), old
            assert float(new["nlo_fb"]) == pytest.approx(float(old["nlo_fb"]), rel=ROUNDING, abs=0), old
