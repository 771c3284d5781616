"""Files that the commands write, and those that they must not."""

import gzip
import json
import subprocess
import sys

import numpy as np
import pytest
from predict.cli.commands import COMMAND, ERRORS, ONE_PAIR, POINTS, records
from predict.files.spectra import EXAMPLE, SLHA1, lhe, save

from xsec_predict.cli import main
from xsec_predict.support import storage


@pytest.mark.parametrize("form", ["csv", "json", "table"])
def test_gzip(xsec, tmp_path, form):
    name = f"out.{form.replace('table', 'txt')}.GZ"
    xsec("predict", EXAMPLE, *ONE_PAIR, "-o", name)
    text = gzip.decompress((tmp_path / name).read_bytes()).decode()
    assert text == xsec("predict", EXAMPLE, *ONE_PAIR, "--format", form).stdout


@pytest.mark.parametrize("command", ["predict", "summary"])
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("other.slha", SLHA1),
        ("card.dat", "# a long preamble\n" * 500 + SLHA1.lower()),
        ("events.txt.gz", gzip.compress(lhe().encode())),
        ("misnamed.csv", SLHA1.encode("utf-16")),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_a_spectrum_is_never_overwritten(xsec, tmp_path, command, name, content):
    before = save(tmp_path, content, name).read_bytes()
    assert "--write-slha" in xsec(command, EXAMPLE, "-o", name, status=1).stderr
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


@pytest.mark.parametrize("command", ["predict", "summary"])
@pytest.mark.parametrize("name", ["out.txt", "out.csv", "out.h5"])
def test_our_own_output_is_replaced(xsec, tmp_path, command, name):
    path = save(tmp_path, SLHA1, "decay.slha")
    xsec(command, path, *ONE_PAIR, "-o", name)
    before = (tmp_path / name).read_bytes()
    xsec(command, path, *ONE_PAIR, "--no-errors", "-o", name)
    assert (tmp_path / name).read_bytes() != before


@pytest.mark.parametrize(
    ("arguments", "status", "phrase"),
    [
        *((f"-o {name}", 1, ".csv and .json") for name in ("x.XLSX", "x.ods", "x.csv.xz", "x.root", "x.h5.gz")),
        ("-o x.xls --format csv", 1, ".csv and .json"),
        ("-o x.h5 --format csv", 1, "its name says otherwise"),
        ("-o x.csv --format hdf5", 1, "its name says otherwise"),
        ("--format hdf5", 2, "needs a regular file"),
        ("-o .", 1, "it is a folder"),
    ],
)
def test_names_that_would_mislead(xsec, tmp_path, arguments, status, phrase):
    assert phrase in xsec("predict", EXAMPLE, *arguments.split(), status=status).stderr
    assert not list(tmp_path.iterdir())


def test_stored_data_are_not_overwritten(xsec, tmp_path):
    storage.write(tmp_path / "data.h5", "points", {}, {"table": np.ones(3)})
    assert "holds other data" in xsec("predict", EXAMPLE, "-o", "data.h5", status=1).stderr
    assert storage.read(tmp_path / "data.h5", "points").arrays["table"].sum() == 3


@pytest.fixture(params=["predict", "summary"])
def scan(request, xsec, tmp_path):
    """Write one scan of two files under a name, and return the rows of its JSON."""
    first = save(tmp_path, POINTS.replace("1200", ""), "a.csv")
    second = save(tmp_path, "point,m1000021,m1000001,mean\n\u03c7 has a longer name,1000,700,900\n", "b.csv")
    words = [request.param, first, second, *ONE_PAIR, "--process", "gg", "--order", "nlo", "--keep", "mean"]

    def write(name):
        xsec(*words, "-o", name)
        return json.loads(xsec(*words, "--format", "json").stdout), records(xsec(*words, "--format", "csv").stdout)

    return write


def test_parquet_has_the_columns_of_the_csv(scan, tmp_path):
    parquet = pytest.importorskip("pyarrow.parquet")
    document, rows = scan("out.parquet")
    table = parquet.ParquetFile(tmp_path / "out.parquet").read()
    assert table.column_names == list(rows[0])
    assert table.to_pylist() == [{name: (one | one["kept"])[name] for name in rows[0]} for one in document["results"]]
    assert json.loads(table.schema.metadata[b"xsec"])["provenance"] == document["provenance"]


def test_hdf5_has_an_array_for_each_column(scan, tmp_path):
    document, rows = scan("out.h5")
    contents = storage.read(tmp_path / "out.h5", document["format"].removeprefix("xsec."))
    arrays, results = contents.arrays, document["results"]
    entries = len(results) // 4
    assert set(arrays) == {*rows[0], "kept/mean"} - {"mean"}
    assert [name.decode() for name in arrays["point"]] == [one["point"] for one in results[::entries]]
    assert arrays["kept/mean"].tolist() == [b"850"] * 3 + [b"900"]
    assert arrays["order"].tolist() == [b"nlo"] * entries
    assert arrays["status"].astype(str).ravel().tolist() == [one["status"] for one in results]
    for name in ("sigma_fb", *ERRORS):
        np.testing.assert_array_equal(arrays[name], np.array([one[name] for one in results], float).reshape(4, -1))
    assert contents.metadata["provenance"] == document["provenance"]


def test_parquet_without_pyarrow_names_the_extra(xsec, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "`fast` extra" in xsec("predict", EXAMPLE, "-o", "x.parquet", status=1).stderr


@pytest.mark.parametrize(
    ("words", "closed", "status"),
    [(["predict", EXAMPLE, *ONE_PAIR, "-o", "x.csv"], "<&- >&- 2>&-", 0), (["cite"], ">&-", 1)],
)
def test_closed_streams(tmp_path, words, closed, status):
    command = ["sh", "-c", f'"$@" {closed}', "sh", *COMMAND, *words]
    done = subprocess.run(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
    assert done.returncode == status
    if status:
        assert done.stderr == "error: standard output is closed, so the results have nowhere to go\n"
    else:
        assert records((tmp_path / "x.csv").read_text())[0]["status"] == "ok"


@pytest.mark.parametrize("words", [["predict", EXAMPLE], ["summary", EXAMPLE], ["models"]])
def test_each_command_notices_a_closed_stdout(monkeypatch, capsys, words):
    monkeypatch.setattr(sys, "stdout", None)
    with pytest.raises(SystemExit, match="1"):
        main(list(map(str, words)))
    assert "standard output is closed" in capsys.readouterr().err
