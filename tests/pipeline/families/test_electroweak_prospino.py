"""The driver for electroweak pairs: against stand-ins, and against the real program where XSEC_PROSPINO names it."""

import csv

import numpy as np
import pytest
from click.testing import CliRunner
from pipeline.calculators.test_prospino import END, HELLO, answers, real, stand_in
from pipeline.pdfs.toy_sets import write_set
from reference import outside

from xsec_pipelines.calculators.prospino.calculator import ProspinoCalculator
from xsec_pipelines.calculators.prospino.executable import OutdatedProspinoError, find_executable
from xsec_pipelines.calculators.tables import tabulate
from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.cli.pipeline import main
from xsec_predict.physics.parameters import LIGHT_MASSES, MASSES, MATRICES, SLEPTON_MASSES, as_table
from xsec_predict.physics.processes import canonical
from xsec_predict.support.errors import CalculationError

N1, N2, N3, C1, C2 = 1000022, 1000023, 1000025, 1000024, 1000037
TURN = np.array([[0.8, 0.6], [-0.6, 0.8]])
EMPTY = "echo XSEC 9.9999999999999994E-037 5.7735026918962576E+035"
GOOD = [HELLO, *answers(2, 4, 4, 1, *[0] * 7), EMPTY, *answers(1), END]


def entries(**matrices):
    return {name: x for block, m in matrices.items() for name, x in zip(MATRICES[block], np.ravel(m), strict=True)}


POINT = (
    {**dict.fromkeys(MASSES, 900.0), "m1000021": 1300.0, "sbotmix11": 1.0, "stopmix11": 1.0, "staumix11": 0.6}
    | {"m1000022": 150, "m1000023": 260, "m1000025": -410, "m1000035": 440, "m1000024": 255, "m1000037": 445}
    | {name: 200 + 10 * index for index, name in enumerate(SLEPTON_MASSES)}
    | entries(nmix=np.kron(TURN, [[0.28, 0.96], [-0.96, 0.28]]), umix=TURN, vmix=TURN.T)
)


@pytest.fixture(scope="module")
def pdf(tmp_path_factory):
    return str(write_set(tmp_path_factory.mktemp("sets"), "plain", [1], "replicas"))


@pytest.mark.parametrize(
    ("codes", "final_state", "masses"),
    [
        ((N3, N1), "nn 1 3", [150, -410]),
        ((-C2, N2), "nn 2 8", [260, 445]),
        ((-C1, C2), "nn 6 7", [445, 255]),
        ((-2000013, 2000013), "ll 2 1", [230, 230]),
        ((-1000011, 1000012), "ll 4 1", [200, 260]),
        ((2000015, -1000016), "ll 13 1", [250, 280]),
        ((1000015, -2000015), "ll 8 1", [240, 250]),
    ],
)
def test_a_request_names_the_pair_and_lo_is_scaled_by_k(tmp_path, pdf, codes, final_state, masses):
    found = stand_in(tmp_path, pdf, *GOOD).compute(as_table(POINT), [canonical(*codes)], ["central"])
    assert (found.lo_fb.item(), found.nlo_fb.item()) == pytest.approx((2000, 3000))
    assert 0.001 < found.rel_error.item() < 0.002
    words = (tmp_path / "request").read_text().splitlines()[1].split()
    assert " ".join(words[:3]) == final_state
    assert list(map(float, words[15:17])) == masses
    assert list(map(float, words[33:37])) == [0.8, -0.6, 0.6, 0.8]  # U, by columns


@pytest.mark.parametrize(
    ("changes", "codes", "reason"),
    [
        (entries(umix=np.eye(2), vmix=np.eye(2)), (N1, C2), "exactly a higgsino"),
        (entries(nmix=np.eye(4)), (N3, C1), "exactly a higgsino"),
        ({"m1000037": 900}, (-C2, C2), "exactly as heavy"),
        ({"m1000037": 901, "m1000021": 900}, (-C2, C2), "exactly as heavy"),
        ({"m1000022": 40, "m1000037": 440}, (N1, C2), "exactly as heavy"),
        (dict.fromkeys(MATRICES["nmix"], np.nan), (N1, C1), "no nmix11"),
        ({"m1000022": 40}, (N1, N1), "below 100"),
        ({"m1000022": 0}, (N1, C1), "massless"),
        ({"m1000037": 7000}, (-C2, C2), "of the energy"),
        (entries(nmix=np.zeros(16), imnmix=np.kron(TURN, TURN)), (N1, C1), "only real"),
        ({"staumix11": 1}, (-2000015, 1000016), "no coupling"),
    ],
)
def test_a_pair_that_prospino_cannot_do_is_explained_and_costs_no_other(tmp_path, pdf, changes, codes, reason):
    calculator, table = stand_in(tmp_path, pdf, *GOOD), as_table(POINT | changes)
    found = calculator.compute(table, [canonical(*codes), (-C1, C1)], ["central"])
    np.testing.assert_allclose(found.nlo_fb.ravel(), [np.nan, 3000])
    assert reason in calculator.explain(table[0], canonical(*codes))


def test_the_produced_scheme_needs_degenerate_squarks(tmp_path, pdf):
    calculator = ProspinoCalculator(stand_in(tmp_path, pdf, *GOOD).executable, 13000, pdf, squarks="produced")
    table = as_table(POINT | {"m1000002": [900, 500]})
    np.testing.assert_allclose(calculator.compute(table, [(N1, N1)], ["central"]).nlo_fb.ravel(), [3000, np.nan])
    assert "degenerate squarks" in calculator.explain(table[1], (N1, N1))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([HELLO, *answers(1, 1), "echo ' HARD_STOP: code stopped'"], "(?s)stopped early.*HARD_STOP"),
        ([HELLO, *answers(1, 1, 1, "NaN", *[0] * 9), END], "NaN"),
        ([HELLO, *[EMPTY] * 13, END], "zero for N1 N1"),
    ],
)
def test_a_failure_that_was_not_foreseen_is_never_a_value(tmp_path, pdf, lines, message):
    with pytest.raises(CalculationError, match=message):
        stand_in(tmp_path, pdf, *lines).compute(as_table(POINT), [(N1, N1)], ["central"])


def test_gauginos_come_with_a_warning_of_each_fault_that_applies(tmp_path, pdf):
    doubts, light = stand_in(tmp_path, pdf).doubts, as_table(POINT | {"m1000022": 60})
    assert not doubts(light, [(-1000011, 1000011)])
    assert ["too high" in doubt for doubt in doubts(light, [(N2, N2), (N2, C1)])] == [True]
    assert ["caps" in doubt for doubt in doubts(light, [(N1, C1)])] == [False, True]
    without_squarks = as_table(POINT | dict.fromkeys(LIGHT_MASSES, np.inf))
    assert ["rounding" in doubt for doubt in doubts(without_squarks, [(-1000011, 1000011)])] == [True]


def test_an_executable_of_the_last_release_is_refused_at_once_and_only_for_electroweak_pairs(tmp_path, pdf):
    calculator = stand_in(tmp_path, pdf, HELLO, "echo ERROR STOP xsec: unknown request", "exit 1")
    assert calculator.fingerprint_for([(1000021, 1000021)]) == calculator.fingerprint
    with pytest.raises(OutdatedProspinoError, match="build it again"):
        calculator.fingerprint_for([(N1, N1)])
    with pytest.raises(OutdatedProspinoError):
        tabulate.plan(calculator.executable, families=["ll"])


def test_the_command_says_why_a_result_is_missing_and_keeps_the_rest(tmp_path, pdf):
    point, points, output = POINT | {"m1000022": 0}, tmp_path / "points.csv", tmp_path / "out.csv"
    points.write_text(f"{','.join(point)}\n{','.join(map(str, point.values()))}\n")
    options = {"prospino": stand_in(tmp_path, pdf, *GOOD).executable, "pdf": pdf, "variant": "central", "workers": 1}
    words = ["compute", points, "--calculator=prospino", f"--process={N1},{C1}", f"--process={N2},{C1}", "-o", output]
    result = CliRunner().invoke(main, [*map(str, words), *(f"--{name}={value}" for name, value in options.items())])
    assert "too high" in result.output
    assert "massless" in result.output
    with output.open() as file:
        assert [float(row["nlo_fb"] or "nan") for row in csv.DictReader(file)] == pytest.approx(
            [np.nan, 3000], nan_ok=True
        )


@real
def test_the_real_program_agrees_with_the_tables_for_sleptons():
    table, process = as_table(POINT), (-2000015, 1000016)
    direct = ProspinoCalculator(find_executable(), 13000, str(outside("pdfsets/CT18NLO")))
    found, ours = (one.compute(table, [process], ["central"]) for one in (direct, TablesCalculator(13000, "CT18NLO")))
    np.testing.assert_allclose([found.lo_fb, found.nlo_fb], [ours.lo_fb, ours.nlo_fb], rtol=0.003)
