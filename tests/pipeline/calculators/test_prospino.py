"""The driver: its guards against stand-in executables, and its results where XSEC_PROSPINO names the real one."""

import os
from dataclasses import replace

import numpy as np
import pytest
import reference
from pipeline.pdfs.toy_sets import write_set

from xsec_pipelines.calculators.conventions import Spectra
from xsec_pipelines.calculators.prospino.calculator import ProspinoCalculator
from xsec_pipelines.calculators.prospino.executable import find_executable
from xsec_pipelines.calculators.prospino.partonic import CHANNELS, Partonic
from xsec_pipelines.calculators.tables import tabulate
from xsec_pipelines.calculators.tables.calculator import SHIPPED_TABLES
from xsec_pipelines.families import gg, sb, sg, ss, tb
from xsec_predict.physics import born
from xsec_predict.physics.parameters import MASSES, as_table
from xsec_predict.support import storage
from xsec_predict.support.errors import CalculationError, FileError

POINT = {**dict.fromkeys(MASSES, 900.0), "m1000021": 1300.0, "sbotmix11": 0.3, "stopmix11": 0.6}
GG = (1000021, 1000021)
HELLO, END = "echo XSEC PROTOCOL 1", "echo XSEC END"
real = pytest.mark.skipif(not os.environ.get("XSEC_PROSPINO"), reason="XSEC_PROSPINO names no executable")


@pytest.fixture(scope="module")
def pdf(tmp_path_factory):
    return str(write_set(tmp_path_factory.mktemp("sets"), "plain", [1], "replicas"))


def stand_in(folder, pdf, *lines, energy=13000, timeout=60):
    path = folder / "prospino"
    path.write_text("\n".join(["#!/bin/sh", f"cat > '{folder}/request'", *lines, ""]))
    path.chmod(0o755)
    return ProspinoCalculator(path, energy, pdf, timeout=timeout)


def answers(*values):
    return [f"echo XSEC {value} 0.001" for value in values]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([HELLO, "kill -SEGV $$"], "signal 11"),
        ([HELLO, "echo trouble", "exit 3"], "(?s)exit status 3.*trouble"),
        ([HELLO, *answers(1)], "stopped early"),
        ([HELLO, *answers(1, 2, "NaN"), END], "NaN"),
        ([HELLO, *answers(0, 2, 3), END], "zero"),
        ([HELLO, *answers(1, 2), END], "shape"),
        ([HELLO, *answers(1, 2, "****"), END], "cannot be read"),
        (["echo a stock Prospino"], "main program"),
    ],
)
def test_a_failure_is_never_a_value(tmp_path, pdf, lines, message):
    with pytest.raises(CalculationError, match=message):
        stand_in(tmp_path, pdf, *lines).compute(as_table(POINT), [GG], ["central"])


def test_a_run_has_a_time_limit(tmp_path, pdf):
    with pytest.raises(CalculationError, match="time limit"):
        stand_in(tmp_path, pdf, HELLO, "exec sleep 600", timeout=0.3).compute(as_table(POINT), [GG], ["central"])


def test_answers_are_scaled_by_k_and_two_different_antisquarks_doubled(tmp_path, pdf):
    calculator = stand_in(tmp_path, pdf, HELLO, *answers("1.23456789012", 5, 10, 15), END)
    found = calculator.compute(as_table(POINT), [(-1000001, 1000001), (-2000002, 1000001)], ["central"])
    np.testing.assert_allclose(found.lo_fb[0, :, 0], [1234.56789012, 10000], rtol=1e-14)
    np.testing.assert_allclose(found.nlo_fb, 1.5 * found.lo_fb)
    assert (tmp_path / "request").read_text().splitlines()[-3:-1] == ["-2 -2", "1 -2"]


@pytest.mark.parametrize(
    ("changes", "process", "reason"),
    [
        ({"m1000021": 7000}, GG, "closed"),
        ({"m2000004": 60000}, (1000001, 1000001), "K is undefined"),
        ({"m1000021": 1072}, (-1000006, 1000006), "singular"),
        ({"m1000021": 900}, (-1000005, 1000005), "singular"),
    ],
)
def test_prospino_is_not_run_where_it_has_no_answer(tmp_path, pdf, changes, process, reason):
    calculator, table = stand_in(tmp_path, pdf, "exit 1"), as_table(POINT | changes)
    assert np.isnan(calculator.compute(table, [process], ["central"]).nlo_fb).all()
    assert reason in calculator.explain(table[0], process)


def test_mean_is_raised_within_one_gev_of_the_gluino():
    spectra = Spectra.of(as_table(POINT | {"m1000021": [900.5, 902]}))
    assert list(spectra.mean) == [901, 900]


def test_a_missing_executable_is_named(tmp_path, monkeypatch):
    monkeypatch.delenv("XSEC_PROSPINO", raising=False)
    with pytest.raises(FileError, match="--prospino or set XSEC_PROSPINO"):
        find_executable()
    with pytest.raises(FileError, match="does not exist"):
        find_executable(tmp_path / "none")


@real
@pytest.mark.parametrize("process", [(1000001, 1000002), (-2000002, 1000001), (-1000006, 1000006)])
def test_the_real_program_reproduces_the_reference(process):
    calculator = ProspinoCalculator(find_executable(), 13000, str(reference.outside("pdfsets/CT18NLO")))
    found = calculator.compute(as_table(reference.points()["p000"]), [process], ["central"])
    _, nlo, error = reference.values()["p000", process, "central"]
    assert found.nlo_fb.item() == pytest.approx(nlo, rel=3 * np.hypot(error, found.rel_error.item()))


@real
@pytest.mark.parametrize("family", [module.PHYSICS for module in (gg, sg, ss, sb, tb)], ids=lambda family: family.name)
def test_our_born_terms_are_prospinos(family):
    s, (t, weights) = np.array([1e7, 4e7]), np.polynomial.legendre.leggauss(60)
    rule = np.column_stack([(t + 1) / 2] * 3 + [weights / 2])
    cases = {"s": s, "gluino": 1300, "mean": 900, "mass": 900}
    found = Partonic(find_executable(), 60).integrate(family.name, "born", rule, cases)
    for channel, sigma in family.degenerate_born(s, np.array(1300.0), np.array(900.0)).items():
        np.testing.assert_allclose(sigma * born.GEV2_FB / 1e3, found[:, CHANNELS.index(channel)], rtol=1e-5)


@real
@pytest.mark.parametrize(
    ("name", "index"),
    [
        ("tb/emission", 0),
        ("sg/emission", 0),
        ("gg/emission", -1),
        ("ss/threshold", 8),
        ("sg/threshold", -1),
        ("sbottom/threshold", -1),
        ("stop/mean700", 0),
        ("stop/spectators", 0),
    ],
)
def test_tabulating_again_gives_the_shipped_nodes(name, index):
    shipped = storage.read(SHIPPED_TABLES, "tables").arrays[f"{name}/values"]
    tasks = {task.key: task for task in tabulate.plan(find_executable()).tasks}
    values = tasks[f"{name.replace('/', '-')}-{index % len(shipped)}"].run()["values"]
    np.testing.assert_allclose(values[..., :30], shipped[index, ..., :30], rtol=1e-3, atol=1e-3)


def test_in_the_produced_scheme_each_average_mass_is_one_run(tmp_path, pdf):
    mean = stand_in(tmp_path, pdf, f"cd '{tmp_path}'", "sed -n 2p request >> heads", HELLO, *answers(2, 2, 2), END)
    calculator = replace(mean, squarks="produced")
    point = {"m1000021": 1300, "m1000001": 600, "m1000002": 1000, "m2000001": -5, "m1000006": -5}
    found = calculator.compute(
        as_table(point), [(1000001, 1000002), (1000002, 1000002), (1000001, 2000001)], ["central"]
    )
    assert np.isnan(found.nlo_fb.ravel()).tolist() == [False, False, True]
    # the gluino and `mean`; then uL, dL and the ten other squarks
    masses = [list(map(float, line.split()[3:17])) for line in (tmp_path / "heads").read_text().splitlines()]
    assert masses == [[1300, 800, 1000, 600, *[800] * 10], [1300, *[1000] * 13]]
    assert calculator.fingerprint == {**mean.fingerprint, "squarks": "produced"}


def test_in_the_produced_scheme_degenerate_squarks_share_a_run(tmp_path, pdf):
    calculator = replace(stand_in(tmp_path, pdf, HELLO, *answers(1, 2, 10, 15), END), squarks="produced")
    found = calculator.compute(as_table(POINT), [(1000001, 1000021), (1000002, 1000021)], ["central"])
    assert found.nlo_fb.ravel().tolist() == [1500, 3000]


def test_heavy_stops_are_doubted_where_they_are_produced(tmp_path, pdf):
    calculator, table = stand_in(tmp_path, pdf), as_table(POINT | {"m1000006": [1400, 1600, 4000, np.inf, np.nan]})
    assert calculator.doubts(table, [GG, (-1000005, 1000005)]) == []
    (doubt,) = calculator.doubts(table, [GG, (-1000006, 1000006)])
    assert doubt.startswith("2 stop or sbottom pair(s) have a mass above 1500 GeV")
