"""`xsec predict`, against the Predictor that it calls."""

import json
import os
import pty
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from functools import partial

import jsonschema
import numpy as np
import pyslha
import pytest
from predict.cli.commands import COMMAND, ERRORS, ONE_PAIR, records
from predict.files.spectra import EXAMPLE, MASS, ROOT, SBOTMIX, SHARED, SLHA1, VALUES, block, lhe, save, slha2

from xsec_predict.files.points import iter_chunks
from xsec_predict.files.spectrum import read_spectrum
from xsec_predict.models.library import installed_orders
from xsec_predict.predictor import Predictor, shipped_directory

COLUMNS = (
    "point,pid1,pid2,nlo_fb,regression_down,regression_up,scale_down,scale_up,pdf_down,pdf_up,"
    "alphas_down,alphas_up,status"
)
NUMBERS = COLUMNS.split(",")[3:-1]


def expected(energy=13000, processes=None):
    result = Predictor.load(energy).predict(VALUES, processes)
    errors = (result.regression, result.scale, result.pdf, result.alphas)
    return result.processes, np.column_stack([result.nlo_fb[0], *(error[0] for error in errors)])


def scan_file(folder, points):
    rows = "".join(f"{500 + index / 8},900,1000\n" for index in range(points))
    return save(folder, "m1000021,m1000001,mean\n" + rows, "scan.csv")


def test_csv_equals_the_predictor(xsec, tmp_path):
    output = xsec("predict", save(tmp_path, SLHA1), "--format", "csv", "--energy", 13600).stdout
    processes, numbers = expected(13600)
    found = records(output)
    assert output.splitlines()[0] == COLUMNS
    assert [(row["point"], int(row["pid1"]), int(row["pid2"])) for row in found] == [
        ("point.slha", *p) for p in processes
    ]
    np.testing.assert_allclose([[float(row[name]) for name in NUMBERS] for row in found], numbers, rtol=1e-5)


@pytest.mark.parametrize("order", installed_orders())
def test_an_order_adds_two_columns(xsec, order):
    predictor = Predictor.load(order=order, squarks="produced")
    result = predictor.predict(read_spectrum(EXAMPLE), "all")
    words = ("predict", EXAMPLE, "--order", order, "--squarks", "produced", "--process", "all", "--format")
    rows = records(xsec(*words, "csv").stdout)
    assert list(rows[0]) == [*COLUMNS.split(","), "order", "sigma_fb"]
    assert tuple(row["order"] for row in rows) == result.orders
    for name, values in {"nlo_fb": result.nlo_fb, "sigma_fb": result.sigma_fb, "pdf_up": result.pdf[..., 1]}.items():
        np.testing.assert_allclose([float(row[name] or "nan") for row in rows], values[0], rtol=1e-5)
    document = json.loads(xsec(*words, "json").stdout)
    jsonschema.validate(document, json.loads((ROOT / "data_schemas" / "prediction-v1.json").read_text()))
    assert (document["order"], document["squarks"]) == (order, "produced")


def test_the_produced_scheme_needs_no_other_squarks(xsec, tmp_path):
    full = save(tmp_path, "m1000021,m1000001,mean\n900,700,700\n", "full.csv")
    bare = save(tmp_path, "m1000021,m1000001\n900,700\n", "bare.csv")
    words = (*ONE_PAIR, "--format", "csv")
    assert xsec("predict", bare, *words, "--squarks", "produced").stdout == xsec("predict", full, *words).stdout


def test_no_errors_leaves_their_columns_empty(xsec):
    whole, bare = (records(xsec("predict", EXAMPLE, "--format", "csv", *more).stdout) for more in ([], ["--no-errors"]))
    assert [float(row["nlo_fb"]) for row in bare] == pytest.approx([float(row["nlo_fb"]) for row in whole], rel=2e-4)
    assert {row[name] for row in bare for name in ERRORS} == {""}
    assert "PDF" not in xsec("predict", EXAMPLE, "--no-errors").stdout


def test_json_follows_its_schema(xsec, tmp_path):
    points = save(tmp_path, "m1000021,m1000006\n900,500\n5,5\n", "points.csv")
    result = xsec("predict", save(tmp_path, slha2()), "absent", points, "--process", "tb", "--format", "json", status=1)
    document = json.loads(result.stdout)
    jsonschema.validate(document, json.loads((ROOT / "data_schemas" / "prediction-v1.json").read_text()))
    results = document["results"]
    np.testing.assert_allclose([[row[name] for name in NUMBERS] for row in results[:4]], expected(13000, "tb")[1], 1e-5)
    assert (results[2]["pid2"], results[2]["file_pids"]) == (1000006, [-1000002, 1000002])
    assert [(row["nlo_fb"], row["status"]) for row in results[4:]] == [(None, "missing_input")] * 8
    assert "absent" in document["errors"][0]
    assert "not ordered by flavour" in document["warnings"][0]


def test_table_has_names_totals_and_all_85(xsec):
    result = xsec("predict", EXAMPLE)
    rows = [line.split() for line in result.stdout.splitlines()]
    assert sum("±" in line for line in result.stdout.splitlines()) == 85 + 5
    assert ["dL", "uR*", "-2000002", "1000001"] in [row[:4] for row in rows]
    terms = [float(row[4]) for row in rows if row[1:2] == ["gluino"] and row[0] != "gluino"]
    (total,) = (float(row[3]) for row in rows if row[:2] == ["total", "sg,"])
    assert (len(terms), total) == (8, pytest.approx(sum(terms), rel=1e-3))
    assert not result.stderr


def test_table_adds_up_a_part_of_a_family(xsec):
    lines = xsec("predict", EXAMPLE, "--process", "1000002,1000021", "--process", "2000002,1000021").stdout.splitlines()
    terms = [float(line.split()[4]) for line in lines if line.startswith(("uL gluino", "uR gluino"))]
    assert (len(terms), float(lines[-1].split()[3])) == (2, pytest.approx(sum(terms), rel=1e-3))
    assert lines[-1].endswith("only 2 of the 8 processes")


@pytest.mark.parametrize(
    ("content", "phrases"),
    [
        (SLHA1.replace("1306.0", "6306"), ["out_of_range: m2000006 ", " is above ", "only 3 of the 4 processes"]),
        (block("MASS", {1000006: 800}), ["missing_input: no m1000005", "only 1 of the 4"]),
        (SLHA1.replace("905.25", "1401"), ["near_threshold: "]),
        (MASS + SBOTMIX + block("IMSTOPMIX", {(1, 2): 0.8}) + block("STOPMIX", {(1, 1): 0.6}), ["the complex phase"]),
        (slha2(), ["codes in the file", "-1000006  1000006  -1000002  1000002"]),
    ],
)
def test_table_explains_itself(xsec, tmp_path, content, phrases):
    output = xsec("predict", save(tmp_path, content), "--process", "tb").stdout
    for phrase in phrases:
        assert phrase in output


def test_no_value_is_empty_and_no_error(xsec, tmp_path):
    points = save(tmp_path, "m1000021,m1000001,mean\n40,500,500\n,500,500\n", "points.csv")
    lines = xsec("predict", points, "--process", "1000021,-1000001", "--format", "csv").stdout.splitlines()
    assert lines[1:] == ["1,1000001,1000021,,,,,,,,,,out_of_range", "2,1000001,1000021,,,,,,,,,,missing_input"]


def test_names_stay_text(xsec, tmp_path):
    points = save(tmp_path, 'point,m1000021\n=1+1,500\n"a,""b""",500\n100%d,500\nx;=2,500\n\x1b[2J,500\n', "points.csv")
    output = xsec("predict", points, "--process", "gg", "--format", "csv").stdout
    assert [row["point"] for row in records(output)][:4] == ["'=1+1", 'a,"b"', "100%d", "x;=2"]
    assert '"x;=2"' in output
    assert "point \\x1b[2J" in xsec("predict", points, "--process", "gg").stdout


def test_bad_file_does_not_stop_the_others(xsec, tmp_path):
    for name, content in {"a/x.slha": SLHA1, "bad.slha": SLHA1.replace("1400.5", "NaN"), "b/x.slha": SLHA1}.items():
        save(tmp_path, content, name)
    result = xsec("predict", "a/x.slha", "bad.slha", "b/x.slha", "--process", "gg", "-o", "out.csv", status=1)
    assert [row["point"] for row in records((tmp_path / "out.csv").read_text())] == ["a/x.slha", "b/x.slha"]
    assert result.stderr.startswith("error: bad.slha, line 2")


def test_output_never_destroys_a_file(xsec, tmp_path):
    path = save(tmp_path, SLHA1)
    assert "also an input" in xsec("predict", path, "-o", path.name, status=1).stderr
    xsec("predict", "absent", "-o", path, status=1)
    assert [item.read_text() for item in tmp_path.iterdir()] == [SLHA1]


def test_memory_does_not_grow_with_the_file(xsec, tmp_path, monkeypatch):
    monkeypatch.setattr("xsec_predict.cli.sources.iter_chunks", partial(iter_chunks, chunk_rows=200))
    monkeypatch.setattr("xsec_predict.files.names._FEW", 0)
    monkeypatch.setattr("xsec_predict.files.sheet.FIRST_BLOCK", 2000)
    monkeypatch.setattr("xsec_predict.files.sheet.BLOCK", 2000)
    xsec("predict", EXAMPLE, "--process", "gg")  # imports and factorisations would hide the growth
    peaks = []
    for points in (400, 5000):
        path = scan_file(tmp_path, points)
        tracemalloc.start()
        xsec("predict", path, "--process", "gg", "-o", "out.csv")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 5001
    assert peaks[1] < peaks[0] + 400_000  # uncollected garbage; the tables alone would take 600 kB


def test_progress_bar_on_a_terminal(tmp_path):
    ours, theirs = pty.openpty()
    path = save(tmp_path, "m1000021,note\n" + f"500,{'x' * 1000}\n" * 300, "wide.csv")
    arguments = ["predict", path, "--process", "gg", "-o", tmp_path / "out.csv"]
    subprocess.run([*COMMAND, *arguments], stderr=theirs, check=True)
    assert b"100%" in os.read(ours, 10000)
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize(("flags", "count"), [([], 1), (["--variations"], 7)])
def test_write_slha(xsec, tmp_path, flags, count):
    path = save(tmp_path, SLHA1)
    xsec("predict", path, "--write-slha", *flags)
    blocks = pyslha.read(str(path)).xsections
    processes, numbers = expected()
    found = [blocks[2212, 2212, *process].xsecs for process in processes]
    assert {len(rows) for rows in found} == {count}
    np.testing.assert_allclose([rows[0].value * 1000 for rows in found], numbers[:, 0], rtol=1e-6)


def test_write_slha_refuses_other_kinds_and_goes_on(xsec, tmp_path):
    paths = [save(tmp_path, lhe(), "x.lhe"), scan_file(tmp_path, 2), save(tmp_path, SLHA1)]
    errors = xsec("predict", *paths, "--process", "gg", "--write-slha", status=1).stderr.splitlines()
    assert ["LHE" in errors[0], "CSV" in errors[1]] == [True, True]
    assert ["XSECTION" in path.read_text() for path in paths] == [False, False, True]


def test_own_models_with_fewer_families(xsec, tmp_path):
    save(tmp_path, (shipped_directory(14000) / "gg.h5").read_bytes(), "own/gg.h5")
    (row,) = records(xsec("predict", save(tmp_path, SLHA1), "--models", "own", "--format", "csv").stdout)
    assert float(row["nlo_fb"]) == pytest.approx(expected(14000, "gg")[1][0, 0])
    assert "dL gluino" in xsec("predict", EXAMPLE, "--models", "own", "--process", "sg", status=1).stderr


@pytest.mark.parametrize(
    ("arguments", "status", "phrase"),
    [
        (["--process", "xx"], 2, "unknown process 'xx'"),
        (["--process", "1000006,1000021"], 2, "no cross-section"),
        (["--variations"], 2, "needs --write-slha"),
        (["--variations", "--write-slha", "--no-errors"], 2, "needs the errors"),
        (["--order", "nnll", "--squarks", "mean"], 1, "needs the `produced` scheme"),
        (["--energy", "27000"], 1, "xsec-pipeline"),
        (["--models", "absent"], 1, "absent"),
        (["-o", "absent/out.csv"], 1, "cannot write absent/out.csv"),
    ],
)
def test_bad_options(xsec, arguments, status, phrase):
    assert phrase in xsec("predict", EXAMPLE, *arguments, status=status).stderr


def test_base_install_is_enough():
    code = "import sys; from xsec_predict.cli import main; main(standalone_mode=False); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code, "predict", EXAMPLE], capture_output=True, text=True, check=True)
    modules = set(run.stdout.splitlines()[-1].split())
    assert "xsec_predict.predictor" in modules
    assert modules.isdisjoint({"sklearn", "matplotlib", "joblib", "xsec", "xsec_train", "xsec_pipelines", "pyarrow"})


@pytest.mark.skipif(not (SHARED / "slha").is_dir(), reason="the outside spectra in ../shared/slha are absent")
def test_real_spectra(xsec):
    paths = [path for path in sorted((SHARED / "slha").iterdir()) if path.name != "index.tsv"]
    result = xsec("predict", *paths, "--process", "gg", "--process", "-1000006,1000006", "--format", "csv", status=1)
    statuses = {}
    for row in records(result.stdout):
        statuses.setdefault(row["point"], []).append(row["status"])
        assert (row["status"] in ("ok", "near_threshold")) == (float(row["nlo_fb"] or 0) > 0)
    assert (len(statuses), result.stderr.count("error: ")) == (len(paths) - 3, 3)
    assert statuses["xsec_sps1a.slha"] == ["ok", "ok"]
    assert statuses["cms_gluino_minimal.txt"] == ["ok", "missing_input"]
    assert statuses["cms_stop_simplified.spc"] == ["out_of_range", "ok"]


def test_errors_that_the_models_lack_have_no_value(xsec, tmp_path, monkeypatch):
    whole = Predictor.load().predict(VALUES, "gg")
    monkeypatch.setattr(Predictor, "predict_table", lambda *_, **__: replace(whole, pdf=whole.pdf * np.nan))
    path = save(tmp_path, SLHA1, "banana.slha")
    outputs = [xsec("predict", path, "--format", form).stdout for form in ("csv", "json", "table")]
    (row,), (record,) = records(outputs[0]), json.loads(outputs[1])["results"]
    assert (row["point"], row["pdf_up"], record["pdf_up"], outputs[2].split()[-2]) == ("banana.slha", "", None, "-")
    xsec("predict", path, "--write-slha", "--variations")
    assert len(pyslha.read(str(path)).xsections[2212, 2212, 1000021, 1000021].xsecs) == 5
