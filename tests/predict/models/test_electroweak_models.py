"""The shipped electroweak models."""

from functools import cache

import numpy as np
import pytest
from electroweak_spectra import (
    PROCESSES,
    allowed,
    changed,
    direct_runs,
    equivalent_forms,
    random_spectra,
    rephased_columns,
    transformed,
)

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.sampling.electroweak import electroweak_extremes
from xsec_pipelines.sampling.priors import Ranges
from xsec_predict import Predictor
from xsec_predict.physics.parameters import LIGHT_MASSES, MASSES, MATRICES, as_table
from xsec_predict.physics.processes import select
from xsec_predict.physics.ranges import Cause
from xsec_predict.predictor import slow_twin
from xsec_train.fitting.uncertainty import pdf_error

N1N1, N1N2, N2C1, C1C1 = (1000022, 1000022), (1000022, 1000023), (1000023, 1000024), (-1000024, 1000024)
SELECTRONS, STAUS = (-1000011, 1000011), (-1000015, 1000015)
WINOS = dict.fromkeys(MASSES, np.inf) | {"m1000023": 400, "m1000024": 400, "nmix22": 1, "umix11": 1, "vmix11": 1}
SPECTRUM = direct_runs()[0][1:2]


@cache
def shipped(energy=13000, squarks="mean"):
    return Predictor.load(energy, squarks=squarks)


def test_there_are_49_results_and_the_default_has_none_of_them():
    assert [len(select(name)) for name in ("nn", "nc", "cc", "ll", "electroweak")] == [10, 16, 4, 19, 49]
    assert set(shipped().available) - set(shipped().processes) == set(PROCESSES)


def test_they_agree_with_direct_runs():
    table, runs = direct_runs()
    result = shipped().predict_table(table, PROCESSES)
    ratios = {"central": 0, "scale_half": result.scale_shifts[..., 0], "scale_double": result.scale_shifts[..., 1]}
    for row, place, run in (one for one in runs if one[2]["nlo_fb"]):
        found = (result.nlo_fb * (1 + ratios[run["variant"]]))[row, place]
        assert found == pytest.approx(float(run["nlo_fb"]), rel=allowed(run), abs=0), run


@pytest.mark.parametrize(("energy", "squarks"), [(8000, "mean"), (13000, "produced"), (13600, "mean"), (14000, "mean")])
def test_they_follow_the_calculator_within_their_regression_error(energy, squarks):
    table = random_spectra(energy, 16)
    truth = TablesCalculator(energy, "CT18NLO", squarks=squarks).compute(table, PROCESSES, ["central"]).nlo_fb[..., 0]
    result = shipped(energy, squarks).predict_table(table, PROCESSES)
    known = result.causes == Cause.VALUE
    differences = np.abs(result.nlo_fb / truth - 1)[known]
    assert known.mean() > 0.8
    assert np.median(differences) < 0.002
    assert np.quantile(differences, 0.97) < 0.015
    assert np.mean(differences < 2 * result.regression[..., 1][known]) > 0.93


def test_their_errors_and_those_of_a_total_are_the_calculators():
    table, calculator = direct_runs()[0][1:3], TablesCalculator(13000, "CT18NLO")
    processes = [*select("nc"), *select("cc"), N1N1, SELECTRONS, (1000021, 1000021)]
    truth = calculator.compute(table, processes, calculator.variants).nlo_fb
    result = shipped().predict_table(table, processes)
    shifts = np.concatenate([result.scale_shifts, result.alphas_shifts], axis=-1)
    np.testing.assert_allclose(shifts, truth[..., 1:5] / truth[..., :1] - 1, atol=0.005)
    for found, values in ((result.pdf, truth), (result.total().pdf, truth.sum(axis=1))):
        np.testing.assert_allclose(
            found[..., 1], pdf_error(values[..., 0], values[..., 5:], calculator.provenance), rtol=0.08
        )


@pytest.mark.parametrize("squarks", ["mean", "produced"])
def test_every_way_to_evaluate_them_gives_one_result(squarks):
    predictor, table = shipped(13000, squarks), random_spectra(5, 70)
    whole = predictor.predict_table(table, PROCESSES)
    np.testing.assert_allclose(predictor.predict_table(table, PROCESSES, errors=False).nlo_fb, whole.nlo_fb, rtol=1e-5)
    for place in range(0, 49, 6):
        one = predictor.predict_table(table[66:67], PROCESSES[place])
        for name in ("nlo_fb", "regression", "pdf", "scale_shifts"):
            np.testing.assert_allclose(getattr(one, name)[0, 0], getattr(whole, name)[66, place], rtol=1e-3)
    if squarks == "mean":
        slow = slow_twin(predictor).predict_table(table[:4], PROCESSES)
        np.testing.assert_allclose(slow.nlo_fb, whole.nlo_fb[:4], rtol=1e-5)
        np.testing.assert_allclose(slow.regression, whole.regression[:4], rtol=0.01)


@pytest.mark.parametrize("squarks", ["mean", "produced"])
def test_the_compiled_loops_give_what_numpy_gives(squarks, monkeypatch):
    """Real and complex mixing, massless neutralinos, light and absent squarks, and pairs that are out of range."""
    pytest.importorskip("numba")
    extremes = electroweak_extremes(np.random.default_rng(9), 60, Ranges((100, 3500)))
    complex_ones = rephased_columns(random_spectra(10, 20), 1, bino=np.exp(1.1j))
    no_spectators = changed(SPECTRUM, **dict.fromkeys(MASSES, np.nan))
    table, results = np.vstack([extremes, complex_ones, no_spectators, as_table(WINOS)]), []
    for numba in "01":
        monkeypatch.setenv("XSEC_NUMBA", numba)
        results.append(shipped(13000, squarks).predict_table(table, PROCESSES))
    plain, compiled = results
    assert set(plain.causes.flat) >= {Cause.VALUE, Cause.TOO_LIGHT, Cause.TOO_HEAVY, Cause.MISSING}
    np.testing.assert_array_equal(compiled.causes, plain.causes)
    np.testing.assert_allclose(compiled.nlo_fb, plain.nlo_fb, rtol=1e-6)
    for name in ("regression", "scale_shifts", "alphas_shifts", "pdf"):
        np.testing.assert_allclose(getattr(compiled, name), getattr(plain, name), atol=1e-7, err_msg=name)
    for place in range(0, 49, 8):
        one = shipped(13000, squarks).predict_table(table[70:71], PROCESSES[place], errors=False)
        np.testing.assert_allclose(one.nlo_fb[0, 0], plain.nlo_fb[70, place], rtol=1e-6)


@pytest.mark.parametrize("squarks", ["mean", "produced"])
def test_equivalent_forms_of_a_complex_spectrum_give_one_result(squarks):
    table = rephased_columns(random_spectra(6, 20), 1, bino=np.exp(1.1j))
    plain = shipped(13000, squarks).predict_table(table, PROCESSES)
    for name, form in equivalent_forms(table, 7).items():
        result = shipped(13000, squarks).predict_table(form, PROCESSES)
        np.testing.assert_allclose(result.nlo_fb, plain.nlo_fb, rtol=1e-6, err_msg=name)


def test_the_schemes_agree_for_degenerate_squarks():
    table = changed(random_spectra(8, 4), **dict.fromkeys(LIGHT_MASSES, np.array([200, 900, 2500, np.inf])))
    mean, produced = (shipped(13000, squarks).predict_table(table, PROCESSES) for squarks in ("mean", "produced"))
    np.testing.assert_allclose(produced.nlo_fb, mean.nlo_fb, rtol=1e-6)


def test_a_pair_that_does_not_couple_is_zero_with_finite_errors():
    higgsino = WINOS | {"m1000022": 300, "nmix13": 0.5**0.5, "nmix14": 0.5**0.5}
    result = shipped().predict(higgsino, [N1N1, N1N2])
    assert (result.nlo_fb.tolist(), result.status.tolist()) == ([[pytest.approx(0, abs=1e-20), 0]], [["ok", "ok"]])
    assert np.isfinite([result.regression, result.scale, result.pdf, result.alphas]).all()


NO_N = dict.fromkeys(MATRICES["nmix"], np.nan)


@pytest.mark.parametrize(
    ("table", "process", "cause", "text", "spared"),
    [
        (changed(SPECTRUM, **NO_N), N2C1, Cause.MISSING, "no nmix21, nmix22", C1C1),
        (changed(SPECTRUM, nmix23=np.nan), N2C1, Cause.MISSING, "no nmix23", N1N1),
        (changed(SPECTRUM, vmix11=0, vmix12=0), C1C1, Cause.MISSING, "vmix11 to vmix12, the mixing of C1", N1N2),
        (changed(SPECTRUM, umix11=0.8, umix12=-0.6), C1C1, Cause.MISSING, "no row of a unitary", N1N2),
        (changed(SPECTRUM, imnmix11=np.inf), N1N1, Cause.MISSING, "no row of a unitary", N2C1),
        (transformed(SPECTRUM, nmix=lambda n: 0.9 * n), N1N2, Cause.MISSING, "no row of a unitary", C1C1),
        (transformed(SPECTRUM, nmix=lambda n: 1.1 * n), N1N2, Cause.MISSING, "no row of a unitary", C1C1),
        (changed(SPECTRUM, m1000023=np.inf, **NO_N), N2C1, Cause.ABSENT, "no m1000023", C1C1),
        (changed(SPECTRUM, m1000023=-1e5, **NO_N), N2C1, Cause.TOO_HEAVY, "above 7800", C1C1),
        (changed(SPECTRUM, m1000023=np.nan), N2C1, Cause.MISSING, "no m1000023", C1C1),
        (changed(SPECTRUM, m1000022=0), N1N1, Cause.TOO_LIGHT, "= 0 is below 100", N1N2),
        (changed(SPECTRUM, m1000022=-45.6), N1N1, Cause.TOO_LIGHT, "width of the Z", N1N2),
        (changed(SPECTRUM, m1000021=np.nan), N2C1, Cause.MISSING, "no m1000021 (give inf", SELECTRONS),
        (changed(SPECTRUM, m2000002=np.nan), N1N1, Cause.MISSING, "no m2000002, mean", SELECTRONS),
        (changed(SPECTRUM, m2000002=60), N1N1, Cause.TOO_LIGHT, "m2000002 = 60 is below 100", N2C1),
        (changed(SPECTRUM, staumix11=np.nan), STAUS, Cause.MISSING, "no staumix11", SELECTRONS),
        (changed(SPECTRUM, staumix11=1.2), STAUS, Cause.UNCOVERED, "no cosine", SELECTRONS),
        (changed(SPECTRUM, m1000011=-300), SELECTRONS, Cause.UNCOVERED, "negative", STAUS),
    ],
)
def test_an_unusable_input_costs_only_the_results_that_need_it(table, process, cause, text, spared):
    result = shipped().predict_table(table, [process, spared])
    assert result.causes.tolist() == [[cause, Cause.VALUE]]
    assert np.isnan(result.nlo_fb[0, 0])
    assert result.nlo_fb[0, 1] > 0
    assert np.isfinite(result.regression[0, 1]).all()
    assert text in shipped().explain(table[0], process)
    assert shipped().explain(table[0], spared) == ""


def test_a_point_has_the_same_causes_alone_and_among_faulty_ones():
    """Points whose inputs are all plain take a shorter way."""
    table = electroweak_extremes(np.random.default_rng(11), 12, Ranges((100, 3500)))
    table[:3] = changed(table[:3], m1000021=np.array([99, 100, np.inf]), m1000024=np.array([300, -np.inf, 300]))
    whole = shipped().predict_table(np.vstack([table, as_table(WINOS)]), PROCESSES, errors=False).causes
    assert set(whole[3:-1].flat) == {Cause.VALUE, Cause.TOO_LIGHT, Cause.TOO_HEAVY}
    for row in range(len(table)):
        assert shipped().predict_table(table[row, None], PROCESSES, errors=False).causes[0].tolist() == list(whole[row])


def test_a_singlino_takes_its_share_of_a_row_with_it():
    """The wino is spread over two states. The rest of each is a singlino."""
    shared = WINOS | dict.fromkeys(MATRICES["nmix"][:8], 0) | {"m1000022": 400, "nmix12": 0.6, "nmix22": 0.8}
    whole, parts = shipped().predict(WINOS, N2C1), shipped().predict(shared, [(1000022, 1000024), N2C1])
    assert parts.nlo_fb[0] == pytest.approx(whole.nlo_fb.item() * np.array([0.36, 0.64]))


def test_sleptons_take_spectators_that_are_not_given_as_decoupled_with_a_larger_error():
    alone, decoupled = (shipped().predict(given | {"m1000011": 300}, SELECTRONS) for given in ({}, WINOS))
    assert alone.nlo_fb == pytest.approx(decoupled.nlo_fb)
    assert alone.regression[0, 0, 1] > 0.005 > decoupled.regression[0, 0, 1]


def test_a_pair_that_is_too_heavy_has_a_value_at_the_edge():
    table = as_table(WINOS | {"m1000023": np.array([3900, 5000]), "m1000024": np.array([3900, 5000])})
    result = shipped().predict_table(table, N2C1)
    assert result.causes[:, 0].tolist() == [Cause.VALUE, Cause.TOO_HEAVY]
    assert shipped().edge_values(table, result)[1] == pytest.approx(result.nlo_fb[0], rel=1e-6, abs=0)
