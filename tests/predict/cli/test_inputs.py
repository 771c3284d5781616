"""What the commands make of scans, folders and standard input, and of their faults."""

import gzip
import json
import os
import resource
import subprocess

import pytest
from predict.cli.commands import COMMAND, ONE_PAIR, POINTS, records
from predict.files.spectra import EXAMPLE, SLHA1, save

from xsec_predict import read_spectrum
from xsec_predict.files import sheet

CSV = (*ONE_PAIR, "--format", "csv")


def with_column(heading, *cells, text=POINTS):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.splitlines(), (heading, *cells), strict=True))


def nameless(text=POINTS):
    return "".join(line.partition(",")[2] + "\n" for line in text.splitlines())


@pytest.fixture
def clean(xsec, tmp_path):
    """The rows that POINTS gives."""
    result = xsec("predict", save(tmp_path, POINTS, "clean.csv"), *CSV)
    assert not result.stderr
    return records(result.stdout)


@pytest.mark.parametrize(
    ("heading", "same", "other"),
    [
        ("Energy", "13000.0", "14000"),
        ("sqrt_s [TeV]", "13", "13.6"),
        ("sqrt(s)", "13 TeV", "8 TeV"),
        ("\u221as / GeV", "1.3e4", "1.36E+04"),
        ("E_cm", "", "Run three"),
        ("ebeam1", "6500", "6800"),
    ],
)
def test_energy_column(xsec, tmp_path, clean, heading, same, other):
    assert not xsec("predict", save(tmp_path, with_column(heading, same, same, same), "a.csv"), *CSV).stderr
    result = xsec("predict", save(tmp_path, with_column(heading, same, other, other), "a.csv"), *CSV)
    (warning,) = result.stderr.splitlines()
    assert all(word in warning for word in ("line 3", other, "13000 GeV", "--energy"))
    assert records(result.stdout) == clean


def test_energy_column_follows_the_option(xsec, tmp_path):
    path = save(tmp_path, with_column("sqrts", *["13.6"] * 3), "a.csv")
    assert not xsec("predict", path, *CSV, "--energy", 13600).stderr


@pytest.mark.parametrize(
    ("texts", "name"),
    [([POINTS.replace("high", "low")], "low"), ([POINTS, POINTS.replace("low", "x")], "mid"), ([nameless()] * 2, "1")],
)
def test_repeated_names(xsec, tmp_path, texts, name):
    result = xsec("predict", *(save(tmp_path, text, f"{index}.csv") for index, text in enumerate(texts)), *CSV)
    assert result.stderr.count(f"names repeat: more than one point is called '{name}'") == 1
    assert len(records(result.stdout)) == 3 * len(texts)


def test_own_columns_are_named_or_kept(xsec, tmp_path, clean):
    text = with_column("status", "-1e-3", "=A1", '"a,b"', text=with_column("Run ID", "007", "x", "", text=nameless()))
    path = save(tmp_path, text, "own.csv")
    assert "left out: 'Run ID', 'status'. --keep" in xsec("predict", path, *CSV).stderr
    keep = ("--keep", "run_id", "--keep", "status", "--keep", "m1000021")
    result = xsec("predict", path, save(tmp_path, SLHA1), *CSV, *keep)
    rows = records(result.stdout)
    assert [list(row.values())[-4:] for row in rows] == [
        ["ok", "007", "-1e-3", "900"],
        ["ok", "x", "'=A1", "1200"],
        ["ok", "", "a,b", "1500"],
        ["ok", "", "", "1400.5"],
    ]
    assert list(rows[0])[-3:] == ["run_id", "input_status", "m1000021"]
    assert ([row["nlo_fb"] for row in rows[:3]], result.stderr) == ([row["nlo_fb"] for row in clean], "")
    record = json.loads(xsec("predict", path, *ONE_PAIR, *keep, "--format", "json").stdout)["results"][1]
    assert record["kept"] == {"run_id": "x", "status": "=A1", "m1000021": "1200"}
    assert "point 1 (run_id = 007," in xsec("predict", path, *ONE_PAIR, *keep).stdout
    assert "no column is called 'id'; the headings are" in xsec("predict", path, "--keep", "id", status=1).stderr


@pytest.mark.parametrize("row", ["crashed,800,850", "1000,800", "1000,800,850,5", '"1000,800,850', "10\0\0,800,850"])
def test_bad_row_costs_only_itself_and_keeps_its_number(xsec, tmp_path, clean, row):
    header, *rows = nameless().splitlines()
    result = xsec("predict", save(tmp_path, "\n".join([header, row, *rows]), "a.csv"), *CSV, status=1)
    assert [(r["point"], r["nlo_fb"]) for r in records(result.stdout)] == [
        (name, r["nlo_fb"]) for name, r in zip("234", clean, strict=True)
    ]
    (error,) = result.stderr.splitlines()
    assert "a.csv, line 2: " in error


def test_bad_rows_of_a_long_file(xsec, tmp_path, monkeypatch):
    monkeypatch.setattr(sheet, "FIRST_BLOCK", 1000)
    monkeypatch.setattr(sheet, "BLOCK", 5000)
    monkeypatch.setattr(sheet, "NAMED_ROWS", 2)
    bad = (700, 701, 1500, 2000)
    rows = "".join(f"{'?' if number in bad else number + 500},800,850\n" for number in range(1, 2001))
    path = save(tmp_path, "m1000021,m1000001,mean\n" + rows, "long.csv")
    result = xsec("predict", path, *ONE_PAIR, "--keep", "m1000021", "-o", "out.csv", status=1)
    found = [(int(row["point"]), int(row["m1000021"])) for row in records((tmp_path / "out.csv").read_text())]
    assert found == [(number, number + 500) for number in range(1, 2001) if number not in bad]
    assert all(words in result.stderr for words in ("line 701:", "line 702:", "2 more bad rows"))


def test_joined_files_with_other_columns_are_not_misread(xsec, tmp_path, clean):
    joined = POINTS + POINTS.upper() + "point,m1000001,m1000021,mean\nswapped,800,900,850\n"
    result = xsec("predict", save(tmp_path, joined, "a.csv"), *CSV, status=1)
    assert [row["nlo_fb"] for row in records(result.stdout)] == [row["nlo_fb"] for row in clean] * 2
    assert "line 9: a second header" in result.stderr
    assert "only its first 6 points" in result.stderr


@pytest.mark.parametrize("command", ["predict", "summary"])
@pytest.mark.parametrize("form", ["table", "csv", "json"])
@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        ("m1000021,m_dL,average\n900,800,850\n", ["no column gives m1000001", "not read: 'm_dL', 'average'"]),
        ("m1000021,m1000001,mean\n2.1,0.8,45\n", ["masses are in GeV", "looks like TeV"]),
        ("m1000021,m1000001,mean\n9e5,8e5,8e5\n", ["is above"]),
    ],
)
def test_input_with_no_result_says_why(xsec, tmp_path, command, form, text, phrases):
    result = xsec(command, save(tmp_path, text, "a.csv"), *ONE_PAIR, "--format", form)
    for phrase in [*phrases, "no result has a value"]:
        assert phrase in result.stderr
        assert form != "json" or phrase in " ".join(json.loads(result.stdout)["warnings"])


def test_impossible_mean_gives_no_value(xsec, tmp_path):
    result = xsec("predict", save(tmp_path, "m1000021,m1000001,m2000004,mean\n900,2000,2900,500\n", "a.csv"), *CSV)
    assert records(result.stdout)[0]["nlo_fb"] == ""
    assert "mean = 500" in result.stderr


def test_electroweak_columns_cost_strong_results_nothing(xsec, tmp_path, clean):
    result = xsec("predict", save(tmp_path, with_column("m1000022 [TeV]", "?", "", "1"), "a.csv"), *CSV)
    assert (records(result.stdout), result.stderr) == (clean, "")


def test_a_row_gives_what_its_spectrum_gives(xsec, tmp_path):
    values = read_spectrum(EXAMPLE).parameters
    path = save(tmp_path, f"point,{','.join(values)}\n{EXAMPLE.name},{','.join(map(str, values.values()))}\n", "a.csv")
    words = ("--process", "electroweak", "--format", "csv")
    rows = records(xsec("predict", path, *words).stdout)
    assert rows == records(xsec("predict", EXAMPLE, *words).stdout)
    assert [row["status"] for row in rows] == ["ok"] * 49


def test_folder(xsec, tmp_path):
    for name, text in {"b.slha": SLHA1, "a.csv": POINTS, ".hidden": "?", "deeper/c.slha": SLHA1}.items():
        save(tmp_path / "scan", text, name)
    assert [row["point"] for row in records(xsec("predict", "scan", *CSV).stdout)] == ["low", "mid", "high", "b.slha"]
    assert "also an input" in xsec("predict", "scan", "-o", "scan/a.csv", status=1).stderr
    assert "Skands" in xsec("cite", "scan").stdout
    (tmp_path / "empty").mkdir()
    result = xsec("predict", "empty", "scan/deeper", *CSV, status=1)
    assert ("empty holds no files" in result.stderr, len(records(result.stdout))) == (True, 1)


def test_standard_input(xsec, tmp_path, clean):
    assert records(xsec("predict", "-", *CSV, stdin=gzip.compress(POINTS.encode())).stdout) == clean
    assert len(records(xsec("predict", "-", *CSV, stdin=POINTS.replace("low", "decay1")).stdout)) == 3
    (row,) = records(xsec("predict", save(tmp_path, SLHA1), *CSV).stdout)
    assert records(xsec("predict", "-", *CSV, stdin=SLHA1).stdout) == [row | {"point": "stdin"}]
    assert "standard input" in xsec("predict", "-", *CSV, "--write-slha", stdin=SLHA1, status=1).stderr
    assert not (tmp_path / "-").exists()
    assert "stdin: the file is empty" in xsec("predict", "-", stdin="", status=1).stderr


def test_sizes_under_a_cap_on_memory(tmp_path):
    header, low, mid, _ = POINTS.splitlines()
    wide = header + ",x" * 100_000 + "\n" + "".join(f"w{index},900,800,850{',0' * 100_000}\n" for index in range(30))
    texts = {
        "wide.csv.gz": wide,
        "blank.csv.gz": f"{header}\n{low}" + "\n" * 3_000_000 + f"{mid}\n",
        "long.csv.gz": f"{header}\nlast,900,800,850\n" + "x" * 3_000_000,
    }
    paths = [save(tmp_path, gzip.compress(text.encode(), 1), name) for name, text in texts.items()]
    done = subprocess.run(
        [*COMMAND, "predict", *paths, *CSV, "--threads", "1"],
        capture_output=True,
        text=True,
        timeout=120,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2),
    )
    assert [row["point"] for row in records(done.stdout)][29:] == ["w29", "low", "mid", "last"]
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "long.csv.gz, line 3: longer than the limit" in done.stderr
