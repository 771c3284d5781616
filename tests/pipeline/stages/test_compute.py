"""`compute` with the tables, and the data sets that it writes."""

import csv
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.sampling.points import read_points
from xsec_pipelines.stages import compute
from xsec_predict.physics.parameters import MASSES
from xsec_predict.physics.processes import PROCESSES, select
from xsec_predict.support.errors import FileError, FormatError
from xsec_train.dataset import DataSet, Gap, Points, write_dataset

SOME = "--process 1000001,1000002 --process gg --variant pdf_3 --variant scale_half"
PROCESSES_OF_SOME = select(["1000001,1000002", "gg"])


def arrays(path):
    return [np.concatenate(parts) for parts in list(zip(*DataSet(path).blocks(), strict=True))[1:]]


def spectrum(path, gluino):
    lines = [f" {name[1:]} {gluino if name == 'm1000021' else 900}" for name in MASSES]
    Path(path).write_text("\n".join(["BLOCK MASS", *lines, ""]))


def test_every_back_end_writes_the_same_bytes_and_the_calculators_values(pipeline):
    pipeline("sample --points 260 --seed 5 -o p.h5")
    ways = {"one": "--workers 1", "two": "--workers 2", "dask": "--backend dask --workers 2"}
    ways |= {f"s{index}": f"--workers 1 --shard {index}/2" for index in (1, 2)}
    for name, flags in ways.items():
        pipeline(f"compute p.h5 --energy 14000 {SOME} {flags} -o {name}.h5")
    pipeline("merge s2.h5 s1.h5 -o merged.h5")
    assert len({Path(f"{name}.h5").read_bytes() for name in ("one", "two", "dask", "merged")}) == 1

    data, points = DataSet("one.h5"), read_points([Path("p.h5")])
    assert (data.processes, data.variants) == (PROCESSES_OF_SOME, ("central", "scale_half", "pdf_3"))
    assert (data.seed, data.provenance.energy, data.provenance.pdf) == (5, 14000, "CT18NLO")
    assert (data.names, data.priors.tolist()) == (points.names, points.priors)
    direct = TablesCalculator(14000, "CT18NLO").compute(points.table, data.processes, data.variants)
    for stored, expected in zip(arrays("one.h5"), (direct.lo_fb, direct.nlo_fb, direct.rel_error), strict=True):
        np.testing.assert_allclose(stored, expected, rtol=1e-6)


def test_csv_holds_the_same_data_keeps_names_as_text_and_is_refused_once_edited(pipeline):
    rows = ['"=1+1,é",1000,500,600,700', "absent,inf,500,600,700", "heavy,1000,500,9000,700"]
    Path("p.csv").write_text("\n".join(["point,m1000021,m1000001,m1000002,mean", *rows]), encoding="utf-8")
    for name in ("d.csv", "d.h5"):
        said = pipeline(f"compute p.csv {SOME} --workers 1 -o {name}")
    assert "4 of 6 results have no value" in said
    assert "an input is missing (as for gluino gluino at" in said
    data = DataSet("d.csv")
    assert (data.digest, data.seed, data.names[0]) == (DataSet("d.h5").digest, None, "=1+1,é")
    assert data.table[1, 0] == np.inf
    assert np.isnan(data.table[0, 3])

    header, *lines = csv.reader(Path("d.csv").read_text(encoding="utf-8").splitlines())
    assert header == ["point", "pid1", "pid2", "variant", "lo_fb", "nlo_fb"]
    assert lines[2][:4] == ["'=1+1,é", "1000001", "1000002", "pdf_3"]
    assert lines[-1] == ["heavy", "1000021", "1000021", "pdf_3", "", ""]
    written = np.array([[cell or "nan" for cell in line[4:]] for line in lines], np.float32)
    assert np.array_equal(written.T, np.reshape(arrays("d.h5")[:2], (2, -1)), equal_nan=True)

    Path("d.csv").write_bytes(Path("d.csv").read_bytes().replace(b"heavy", b"light"))
    with pytest.raises(FormatError, match="altered"):
        DataSet("d.csv")
    Path("d.csv.h5").unlink()
    with pytest.raises(FileError, match=r"d\.csv\.h5"):
        DataSet("d.csv")


def test_a_folder_of_spectra_goes_on_past_a_bad_file(pipeline):
    Path("slha").mkdir()
    for name, gluino in (("b", 1200), ("a", 1000), ("c", "NaN")):
        spectrum(f"slha/{name}.slha", gluino)
    assert "error: slha/c.slha" in pipeline("compute slha --process gg --workers 1 -o d.h5", 1)
    data = DataSet("d.h5")
    assert (data.names, data.table[:, 0].tolist()) == (["a.slha", "b.slha"], [1000, 1200])
    assert data.variants == TablesCalculator(13000, "CT18NLO").variants


def test_a_bad_row_costs_that_row_and_the_files_own_energy_is_noticed(pipeline):
    rows = ["a,1000,900,14000,x", "b,oops,900,14000,1", "a,1200,900,14000,1"]
    Path("p.csv").write_text("\n".join(["point,m1000021,mean,energy,m1000022", *rows]))
    said = pipeline("compute p.csv --process gg --variant central --workers 1 -o d.h5", 1)
    assert all(words in said for words in ("oops", "14000", "names repeat", "lacks the 1 file(s) or row(s)"))
    assert DataSet("d.h5").table[:, 0].tolist() == [1000, 1200]


def test_only_a_central_value_must_be_positive(tmp_path):
    nlo = np.array([[[2, -1]], [[-2, 1]], [[0, 1]], [[np.nan, 1]], [[1e-40, 1]]])
    points = Points(list("abcde"), [""] * 5, np.ones((5, 16)), None)
    provenance = TablesCalculator(13000, "CT18NLO").provenance
    write_dataset(tmp_path / "d.h5", provenance, points, PROCESSES[:1], ["central", "pdf_1"], [(nlo, nlo, nlo)])
    for stored in arrays(tmp_path / "d.h5"):
        assert stored[0].tolist() == [[2, -1]]
        assert np.isnan(stored[1:]).all()
    said = dict(compute.explain_gaps(DataSet(tmp_path / "d.h5")))
    assert list(said) == [Gap.UNDEFINED, Gap.NOT_POSITIVE, Gap.TOO_SMALL]
    assert said[Gap.NOT_POSITIVE].startswith("1 of 5 results have no value:\n  the central value is not positive")
    assert said[Gap.TOO_SMALL].startswith("2 of 5 results have no value:\n  the central value is zero or")


def test_a_data_set_is_written_and_read_without_being_held(tmp_path, monkeypatch):
    monkeypatch.setattr("xsec_predict.support.storage._BLOCK_BYTES", 1 << 20)
    monkeypatch.setattr("xsec_train.dataset._BLOCK_VALUES", 1 << 16)
    calculator = TablesCalculator(13000, "CT18NLO")
    provenance, variants = calculator.provenance, calculator.variants[:16]
    points = Points(["p"] * 2500, [""] * 2500, np.ones((2500, 16)), None)
    blocks = (np.ones((3, 50, 85, 16), np.float32) for _ in range(50))
    tracemalloc.start()
    write_dataset(tmp_path / "d.h5", provenance, points, PROCESSES, variants, blocks, "float32")
    total = sum(nlo.sum() for _, _, nlo, _ in DataSet(tmp_path / "d.h5").blocks())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == 2500 * 85 * 16
    assert peak < (tmp_path / "d.h5").stat().st_size / 5


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("a.slha --energy 13 -o d.h5", "in GeV"),
        ("a.slha --variant pdf_99 -o d.h5", "unknown variant"),
        ("a.slha --process qq -o d.h5", "unknown process"),
        ("a.slha --pdf NoSuchSet -o d.h5", "was not found"),
        ("a.slha --prospino x -o d.h5", "the calculator is tables"),
        ("a.slha --calculator prospino --order nll -o d.h5", "Prospino stops at NLO"),
        ("a.slha --shard 1/2 -o d.csv", "must end in .h5"),
        ("none.csv -o d.h5", "none.csv"),
        ("d.csv -o d.csv --overwrite", "is an input"),
    ],
)
def test_bad_input_writes_nothing(pipeline, tmp_path, flags, message):
    spectrum("a.slha", 1000)
    assert message in pipeline(f"compute {flags}", 1)
    assert [path.name for path in tmp_path.iterdir()] == ["a.slha"]


def test_a_missing_extra_is_named(tmp_path):
    script = """
import sys
from click.testing import CliRunner
sys.modules.update(dict.fromkeys(["distributed", "dask", "dask_jobqueue"]))
kept = dict.fromkeys(["sklearn", "joblib", "jsonschema", "tqdm", "yaml", "matplotlib"])
sys.modules.update(kept)
from xsec_pipelines.cli.pipeline import main
from xsec_pipelines.cli.train import main as train
lines = ["sample -o p.h5", "run quickstart -o x", "merge a -o b", "fit d -o m"]
for command, line in zip([main, main, main, train], lines):
    print(CliRunner().invoke(command, line.split(), catch_exceptions=False).output, end="")
for name in kept:
    del sys.modules[name]
print(CliRunner().invoke(main, "compute a.slha --backend dask -o d.h5".split(), catch_exceptions=False).output)
"""
    spectrum(tmp_path / "a.slha", 1000)
    said = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert (said.stdout.count('pip install ".[train]"'), said.stdout.count('pip install ".[cluster]"')) == (4, 1)
