"""Sums of results, with their errors and statuses."""

from dataclasses import replace

import numpy as np
import pytest
import reference

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_predict import Predictor, Result
from xsec_predict.physics.parameters import LIGHT_MASSES, MASSES, as_table
from xsec_predict.physics.processes import PROCESSES, select
from xsec_predict.physics.ranges import Cause
from xsec_train.fitting.uncertainty import pdf_error

POINT = {**dict.fromkeys(MASSES, 1000.0), "m1000021": 1400.0, "sbotmix11": 0.3, "stopmix11": 0.6}
RELEASED_MODELS = reference.DATA.parent / "released" / "2.0.0" / "models"


@pytest.fixture(scope="module")
def produced():
    return Predictor.load(squarks="produced")


@pytest.fixture
def two_terms():
    """3 fb and 1 fb, whose PDF errors are at right angles and whose shifts have opposite signs."""
    pairs = np.array([[[-0.01, 0.01], [-0.05, 0.05]], [[0.2, -0.1], [-0.2, 0.1]], [[-0.1, 0.1], [-0.4, 0.4]]])
    regression, shifts, pdf = pairs[:, None]
    directions = np.array([[[127, 0], [0, -127]]], np.int8)
    values, ok = np.array([[3.0, 1.0]]), np.zeros((1, 2), np.uint8)
    return Result(select("sg")[:2], values, regression, shifts, pdf, shifts / 10, ok, pdf_directions=directions)


def test_each_error_of_a_sum_by_hand(two_terms):
    total = two_terms.total()
    assert total.sigma_fb == 4
    np.testing.assert_allclose(total.regression, [[-0.02, 0.02]])
    np.testing.assert_allclose(total.scale, [[-0.05, 0.1]])
    np.testing.assert_allclose(total.alphas, [[-0.0075, 0.0075]])
    np.testing.assert_allclose(total.pdf, [[-0.125, 0.125]])
    rest = 0.02**2 + 0.0075**2 + 0.125**2
    np.testing.assert_allclose(total.combined, [[-np.sqrt(rest + 0.05**2), np.sqrt(rest + 0.1**2)]])


@pytest.mark.parametrize(("directions", "expected"), [([[127, 0], [-127, 0]], 0.025), ([[127, 0], [0, 0]], 0.175)])
def test_opposite_pdf_errors_cancel_and_those_of_no_direction_add(two_terms, directions, expected):
    total = replace(two_terms, pdf_directions=np.array([directions], np.int8)).total()
    assert total.pdf[0, 1] == pytest.approx(expected)


def test_a_lower_bound_is_never_negative(two_terms):
    total = replace(two_terms, pdf=two_terms.pdf * 20).total()
    assert total.pdf.tolist() == [[-1, pytest.approx(2.5)]]
    assert total.combined[0, 0] == -1


@pytest.mark.parametrize(("order", "pdf"), [("nlo", "CT18NLO"), ("nnll", "CT18NNLO")])
def test_the_errors_of_a_sum_are_those_of_the_calculators_sum(order, pdf):
    table = reference.random_table(11, 1)[[0, 2, 3, 4]]
    calculator = TablesCalculator(13000, pdf, order=order, squarks="produced")
    found = calculator.compute(table, PROCESSES, calculator.variants)
    result = Predictor.load(order=order, squarks="produced").predict_table(table)
    for name in ("gg", "sg", "ss", "sb", "tb", "strong"):
        sums = (found.nlo_fb if order == "nlo" else found.sigma_fb)[:, [PROCESSES.index(p) for p in select(name)]].sum(
            axis=1
        )
        total = result.total(name)
        np.testing.assert_allclose(total.sigma_fb, sums[:, 0], rtol=0.01)
        np.testing.assert_allclose(
            total.pdf[:, 1], pdf_error(sums[:, 0], sums[:, 5:], calculator.provenance), rtol=0.04
        )
        np.testing.assert_allclose(total.scale_shifts, sums[:, 1:3] / sums[:, :1] - 1, atol=0.008)
        np.testing.assert_allclose(total.alphas[:, 1], (sums[:, 4] - sums[:, 3]) / 2 / sums[:, 0], rtol=0.02)


def test_one_term_is_its_own_total(produced):
    result = produced.predict(POINT)
    for column in (0, 20, 84):
        total = result.total(PROCESSES[column])
        for name in ("sigma_fb", "regression", "scale", "pdf", "alphas"):
            np.testing.assert_allclose(getattr(total, name), getattr(result, name)[:, column], rtol=1e-12)


@pytest.mark.parametrize(
    ("changes", "cause", "status"),
    [
        ({"m1000006": 4000}, Cause.TOO_HEAVY, "ok"),
        ({"m1000006": 4000, "stopmix11": np.nan, "m2000006": np.inf}, Cause.TOO_HEAVY, "ok"),
        ({"m1000006": np.inf}, Cause.ABSENT, "ok"),
        ({"m1000006": 99}, Cause.TOO_LIGHT, "partial"),
        ({"stopmix11": np.nan}, Cause.MISSING, "partial"),
        ({"stopmix11": 1.5}, Cause.UNCOVERED, "partial"),
    ],
)
def test_a_term_with_no_value_is_zero_or_left_out(produced, changes, cause, status):
    result = produced.predict(POINT | changes)
    assert result.causes[0, PROCESSES.index((-1000006, 1000006))] == cause
    total = result.total("tb")
    assert total.status.item() == result.total().status.item() == status
    assert total.sigma_fb == pytest.approx(np.nansum(result.nlo_fb[0, -4:]))
    assert np.isfinite(total.combined).all()
    assert result.total("sg").status == "ok"


def test_a_light_pair_that_only_mean_rules_out_is_not_a_zero():
    point = POINT | {"m2000004": np.inf}
    assert Predictor.load().predict(point, "ss").total().status == "partial"
    assert Predictor.load(squarks="produced").predict(point, "ss").total().status == "ok"


def test_a_total_of_zeros_is_zero(produced):
    total = produced.predict(POINT | dict.fromkeys(LIGHT_MASSES, np.inf)).total("sb")
    assert (total.sigma_fb.item(), total.status.item()) == (0, "ok")
    assert not np.any([total.regression, total.scale, total.pdf, total.alphas])


def test_totals_are_nan_unless_missing_terms_are_skipped(produced):
    result = produced.predict(POINT | {"stopmix11": np.nan, "m1000021": [1400, np.inf]})
    strict, lenient = result.totals(), result.totals(skip_missing=True)
    assert np.isnan(strict["tb"]).all()
    np.testing.assert_allclose(lenient["tb"], result.nlo_fb[:, -4:-2].sum(axis=1))
    np.testing.assert_array_equal(lenient["gg"], [result.nlo_fb[0, 0], np.nan])


def test_a_total_names_what_the_result_lacks(produced):
    result = produced.predict(POINT, "sg")
    assert result.total("all").sigma_fb == result.total().sigma_fb
    with pytest.raises(KeyError, match="has no gluino gluino"):
        result.total("gg")


def test_models_without_directions_add_their_pdf_errors_linearly():
    result = Predictor.load(directory=RELEASED_MODELS).predict(POINT)
    assert result.total().pdf[0, 1] == pytest.approx(np.average(result.pdf[0, :, 1], weights=result.nlo_fb[0]))


def test_too_heavy_terms_are_bounded_by_the_edge_of_the_range(produced):
    table = as_table(POINT | {"m1000021": [3900, 4500, 7000]})
    edge = produced.edge_values(table, result := produced.predict_table(table, "gg"))
    np.testing.assert_allclose(edge[:, 0], [0, result.nlo_fb[0, 0], 0], rtol=1e-6)
