"""Orders, schemes, extras, attachments and appended parameters, on their way from a calculator to a data set."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from formats.described import check, described

from xsec_jobs.manifest import Manifest
from xsec_jobs.runner import Execution, run_plan
from xsec_pipelines.calculators.protocol import CrossSections
from xsec_pipelines.config import ComputeSettings
from xsec_pipelines.sampling.points import read_points, write_points
from xsec_pipelines.stages import compute
from xsec_pipelines.stages.datasets import compute_stage
from xsec_pipelines.stages.merge import merge_stage
from xsec_predict.physics.parameters import COLUMN, PARAMETERS, as_table
from xsec_predict.physics.processes import PROCESSES
from xsec_predict.physics.provenance import Provenance
from xsec_predict.support import storage
from xsec_predict.support.errors import FormatError, XsecWarning
from xsec_train.dataset import DataSet, Gap, Points

pytestmark = pytest.mark.usefixtures("pipeline")
ONE = Execution(workers=1, quiet=True)
GLUINOS = np.array([500.0, 600, 700, 800, 900])
POINTS = Points(list("abcde"), [""] * 5, as_table({"m1000021": GLUINOS, "m1000022": -GLUINOS / 10}), None)
TWO = PROCESSES[:2]


@dataclass(frozen=True)
class Mock:
    """LO is the gluino's mass, NLO twice that, and the resummed value three times, unless it is spoilt."""

    order: str = "nlo"
    squarks: str = "mean"
    spoilt: bool = False
    provenance = Provenance(13000, "tables", "toy", 0, "replicas", 68.0, 0, "coupling", "0")
    variants = ("central", "scale_half")

    def fingerprint_for(self, processes):
        return {"mock": 1}

    def doubts(self, table, processes):
        return ["it is too heavy"] * bool(table[0, 0] > 1000)

    def explain(self, point, process):
        return "it is spoilt"

    def compute(self, table, processes, variants):
        lo = table[:, :1, None] * np.ones((len(processes), len(variants)))
        sigma = 3 * lo
        if self.spoilt:
            sigma[table[:, 0] == 600, 0, 0], sigma[table[:, 0] == 700, 1, 0] = -1, np.nan
        extras = {"part/mass": table[:, :1]} if self.order != "nlo" and table[0, 0] > 500 else {}
        return CrossSections(lo, 2 * lo, lo / 1e5, sigma, extras)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(compute, "TABLES_BLOCK", 2)
    monkeypatch.setattr(compute, "attachments", lambda calculator, processes: {})


def whole(data, name):
    return np.concatenate([values for _, values in data.blocks_of(name)])


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_a_resummed_data_set_keeps_all_that_it_was_given_through_shards(monkeypatch):
    monkeypatch.setattr(compute, "attachments", lambda calculator, processes: {"a/b": np.array(processes)})
    calculator = Mock("nnll", "produced")
    compute_stage(calculator, POINTS, TWO, (), Path("d.csv"), ONE)
    for index in (1, 2):
        compute_stage(calculator, POINTS, TWO, (), Path(f"s{index}.h5"), Execution(workers=1, shard=(index, 2)))
    merge_stage([Path("s1.h5"), Path("s2.h5")], Path("merged.h5"), ONE)
    data = DataSet("merged.h5")
    assert (data.digest, data.order, data.squarks) == (DataSet("d.csv").digest, "nnll", "produced")
    assert whole(data, "sigma_fb")[:, 1, 1].tolist() == (3 * GLUINOS).tolist()
    assert next(data.blocks())[2][:, 1, 1].tolist() == (2 * GLUINOS).tolist()
    assert np.array_equal(data.extras["part/mass"][:, 0], [np.nan, np.nan, 700, 800, 900], equal_nan=True)
    assert {name: array.tolist() for name, array in data.attachments.items()} == {"a/b": list(map(list, TWO))}
    assert list(rows("d.csv")[0].items())[-2:] == [("nlo_fb", "1000"), ("sigma_fb", "1500")]
    assert (check("merged.h5"), described("merged.h5")["format_version"]) == ("dataset", 2)


def test_a_bad_resummed_value_costs_that_value_alone(capsys):
    start = r"1 of 10 results have an NLO value, but none at NLO\+NLL:\s+"
    with pytest.warns(XsecWarning, match=start + "the central value is not positive.* at b"):
        compute_stage(Mock("nll", "produced", spoilt=True), POINTS, TWO, (), Path("d.csv"), Execution(workers=1))
    assert re.search(start + "it is spoilt.* at c", capsys.readouterr().err)
    data = DataSet("d.csv")
    assert np.argwhere(np.isnan(whole(data, "sigma_fb"))).tolist() == [[1, 0, 0], [1, 0, 1], [2, 1, 0], [2, 1, 1]]
    assert (data.sigma_gaps[1, 0], data.sigma_gaps[2, 1]) == (Gap.NOT_POSITIVE, Gap.UNDEFINED)
    assert np.isfinite(whole(data, "nlo_fb")).all()
    assert not data.gaps.any()
    assert [rows("d.csv")[4][name] for name in ("nlo_fb", "sigma_fb")] == ["1200", ""]


def test_a_calculators_doubts_are_warnings():
    with pytest.warns(XsecWarning, match="it is too heavy"):
        compute_stage(Mock(), Points(["p"], [""], as_table({"m1000021": 4000}), None), TWO, (), Path("d.h5"), ONE)


def test_strong_nlo_results_stay_in_the_first_format_and_gain_a_column_only_when_asked():
    compute_stage(Mock(), POINTS, TWO, (), Path("plain.csv"), ONE)
    compute_stage(Mock(), POINTS, TWO, (), Path("asked.csv"), ONE, sigma_column=True)
    assert (check("plain.csv.h5"), described("plain.csv.h5")["format_version"]) == ("dataset", 1)
    assert [row | {"sigma_fb": row["nlo_fb"]} for row in rows("plain.csv")] == rows("asked.csv")
    assert "sigma_fb" not in rows("plain.csv")[0]
    data = DataSet("plain.csv")
    assert (data.order, data.squarks, data.extras, data.attachments) == ("nlo", "mean", {}, {})
    assert np.array_equal(whole(data, "sigma_fb"), whole(data, "nlo_fb"))


def test_each_order_and_scheme_has_chunks_of_its_own():
    options = [{}, {"squarks": "produced"}, {"order": "nll"}, {"order": "nnll"}]
    calculators = [compute.calculator_for(ComputeSettings(**one)) for one in options]
    assert len({Manifest.of(compute.plan(one, POINTS, TWO)).chunks["0-all"] for one in calculators}) == 4


def test_the_flags_and_the_config_choose_the_order_and_the_scheme(pipeline):
    Path("p.csv").write_text("m1000021,m1000001,mean\n1500,900,1400")
    Path("c.toml").write_text("format_version = 1\n[compute]\norder = 'nll'")
    ways = {"mean": "--order nlo", "produced": "--squarks produced", "nll": "--config c.toml"}
    for name, flags in ways.items():
        pipeline(f"compute p.csv --process 1000001,1000021 --variant central --workers 1 {flags} -o {name}.csv")
    (mean,), (produced,), (nll,) = (rows(f"{name}.csv") for name in ways)
    assert (mean["sigma_fb"], nll["nlo_fb"]) == (mean["nlo_fb"], produced["nlo_fb"])
    assert "sigma_fb" not in produced
    assert float(mean["nlo_fb"]) != pytest.approx(float(nll["nlo_fb"]), rel=0.01)
    assert 1.02 < float(nll["sigma_fb"]) / float(nll["nlo_fb"]) < 1.3
    assert "needs the `produced` scheme" in pipeline("compute p.csv --config c.toml --squarks mean -o d.h5", 1)


def test_appended_parameters_reach_the_data_set_of_a_process_that_needs_them(monkeypatch):
    monkeypatch.setattr("xsec_pipelines.sampling.points.inputs", lambda process: ["m1000022"])
    run_plan(compute.plan(Mock(), POINTS, TWO), compute.assemble, "d.h5", ONE)
    assert np.array_equal(DataSet("d.h5").table, POINTS.table, equal_nan=True)
    assert (check("d.h5"), described("d.h5")["format_version"]) == ("dataset", 2)


@pytest.mark.parametrize("name", ["p.h5", "p.csv"])
def test_files_of_points_keep_appended_parameters_and_mix_with_strong_ones(name):
    for _ in range(2):
        write_points(Path(name), POINTS)
    write_points(Path("strong.h5"), Points(["s"], [""], as_table({"m1000021": 1}), None))
    found = read_points([Path(name), Path("strong.h5")]).table
    assert np.array_equal(found[:5], POINTS.table, equal_nan=True)
    assert np.flatnonzero(~np.isnan(found[5])).tolist() == [0]
    assert described("strong.h5")["format_version"] == 1
    assert check(name) == "points" if name.endswith("h5") else list(rows(name)[0])[2:] == list(PARAMETERS)


def test_stored_columns_are_read_by_name():
    arrays = POINTS.to_arrays() | {"table": np.column_stack([-GLUINOS, GLUINOS])}
    storage.write("p.h5", "points", {"seed": None, "parameters": ["m1000023", "m1000021"]}, arrays, version=2)
    table = read_points([Path("p.h5")]).table
    assert table[0, [COLUMN["m1000021"], COLUMN["m1000023"]]].tolist() == [500, -500]
    storage.write("p.h5", "points", {"seed": None, "parameters": ["m1000039", "m1000021"]}, arrays, version=2)
    with pytest.raises(FormatError, match="m1000039 is from a later release"):
        read_points([Path("p.h5")])
