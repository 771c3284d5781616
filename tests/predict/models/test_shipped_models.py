"""The shipped models against Prospino, the calculator and the symmetries."""

import numpy as np
import pytest
import reference

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.sampling.designs import unequal
from xsec_pipelines.sampling.priors import Ranges
from xsec_predict import Predictor
from xsec_predict.models.library import shipped_energies
from xsec_predict.physics.parameters import LIGHT_MASSES, MASSES, as_table
from xsec_predict.physics.processes import PROCESSES
from xsec_train.fitting.uncertainty import pdf_error

ERRORS = ("regression", "scale", "pdf", "alphas")
POINT = {**dict.fromkeys(MASSES, 1000.0), "m1000021": 1400.0, "sbotmix11": 0.3, "stopmix11": 0.6}
TABLE = reference.random_table(4, 30)


@pytest.fixture(scope="module", params=[8000, 13000, 13600, 14000])
def predictor(request):
    return Predictor.load(request.param)


def test_each_energy_has_all_results_in_under_6_mb(predictor):
    assert shipped_energies() == [8000, 13000, 13600, 14000]
    assert predictor.processes == PROCESSES
    assert (predictor.domain.light, predictor.domain.third) == ((100, 0.3 * predictor.energy),) * 2
    assert {predictor.domain.heaviest_pair(process) for process in PROCESSES} == {0.6 * predictor.energy}
    assert predictor.domain.decoupled
    assert sum(path.stat().st_size for path in predictor.directory.iterdir()) < 6e6


def test_direct_prospino_runs_are_reproduced_within_the_errors(predictor):
    results = {name: predictor.predict(point) for name, point in reference.points().items()}
    misses, pulls = [], []
    for (point, process, variant), (_, nlo_fb, rel_error) in reference.values(predictor.energy).items():
        result, column = results[point], PROCESSES.index(process)
        if variant == "central" and result.status[0, column] == "ok":
            misses.append(abs(result.nlo_fb[0, column] / nlo_fb - 1))
            pulls.append(misses[-1] / np.hypot(result.regression[0, column, 1], rel_error))
    assert len(misses) > 80
    assert np.median(misses) < 0.003
    assert max(misses) < 0.012
    assert np.mean(np.array(pulls) < 2) > 0.9


def test_scale_and_pdf_errors_are_prospinos():
    predictor, values = Predictor.load(), reference.values()
    result = predictor.predict(reference.points()["p000"])
    for column, process in enumerate(PROCESSES):
        central, *varied = (values["p000", process, name][1] for name in ("central", "scale_half", "scale_double"))
        np.testing.assert_allclose(result.scale_shifts[0, column], np.array(varied) / central - 1, atol=0.01)
    (process,) = {process for _, process, variant in values if variant == "pdf_1"}
    central, *members = (values["p000", process, name][1] for name in ["central", *(f"pdf_{n}" for n in range(1, 59))])
    expected = np.linalg.norm(np.subtract(members[::2], members[1::2])) / 2 / 1.645 / central
    assert result.pdf[0, PROCESSES.index(process), 1] == pytest.approx(expected, rel=0.06)


def test_the_window_of_xsec_1():
    result = Predictor.load().predict({"m1000021": 1000, **dict.fromkeys(LIGHT_MASSES, 500)}, "gg")
    assert 245 < result.nlo_fb.item() < 255


def test_fresh_points_agree_with_the_calculator(predictor):
    calculator = TablesCalculator(predictor.energy, "CT18NLO")
    truth = calculator.compute(TABLE, PROCESSES, calculator.variants).nlo_fb
    result = predictor.predict_table(TABLE)
    pdf = pdf_error(truth[..., 0], truth[..., 5:], calculator.provenance)
    for name, members in reference.STRONG.items():
        scored = (result.status == "ok") & [process in members for process in PROCESSES]
        miss = np.abs(result.nlo_fb / truth[..., 0] - 1)[scored]
        assert np.median(miss) < (0.002 if name in ("gg", "tb") else 0.001)
        assert np.quantile(miss, 0.99) < (0.015 if name in ("gg", "tb") else 0.01)
        assert np.mean(miss < 2 * result.regression[..., 1][scored]) > 0.95
        assert np.median(result.regression[..., 1][scored]) < 0.005
        assert np.median(np.abs(result.pdf[..., 1] / pdf - 1)[scored]) < 0.02
        np.testing.assert_allclose(1 + result.alphas_shifts[scored], (truth[..., 3:5] / truth[..., :1])[scored], 2e-3)


@pytest.mark.parametrize(("order", "pdf"), [("nlo", "CT18NLO"), ("nll", "CT18NLO"), ("nnll", "CT18NNLO")])
def test_each_order_follows_the_calculator_over_the_whole_range(predictor, order, pdf):
    top, processes = 0.6 * predictor.energy, [members[1 % len(members)] for members in reference.STRONG.values()]
    table = unequal(np.random.default_rng(12), 60, Ranges((100, top), (100, top / 2)))
    found = TablesCalculator(predictor.energy, pdf, order=order, squarks="produced").compute(
        table, processes, ["central"]
    )
    result = Predictor.load(predictor.energy, order=order, squarks="produced").predict_table(table, processes)
    miss = np.abs(result.sigma_fb / (found.nlo_fb if order == "nlo" else found.sigma_fb)[..., 0] - 1)
    for own, status in zip(miss.T, result.status.T, strict=True):
        assert (status == "ok").sum() > 20
        assert np.median(own[status == "ok"]) < 0.002 and own[status == "ok"].max() < 0.015


def test_results_in_range_are_positive_and_errors_have_their_signs(predictor):
    top = min(3000, predictor.domain.light[1])
    result = predictor.predict_table(
        np.vstack([reference.random_table(5, 100, (200, top), (100, top)), as_table(POINT | {"m1000021": 1e300})])
    )
    valued = np.isin(result.status, ["ok", "near_threshold"])
    assert valued.mean() > 0.9
    assert np.all((result.nlo_fb[valued] > 0) & np.isfinite(result.nlo_fb[valued]))
    assert np.isnan(result.nlo_fb[~valued]).all()
    for name in ERRORS:
        errors = getattr(result, name)
        assert np.isnan(errors[~valued]).all()
        assert np.isfinite(errors[valued]).all()
        assert name == "scale" or np.all(errors[valued] * [-1, 1] > 0)


def test_a_batch_equals_single_points_and_single_processes(predictor):
    batch = predictor.predict_table(TABLE)
    for row in (0, 95, 96, 209):
        single = predictor.predict_table(TABLE[[row]])
        for name in ("nlo_fb", *ERRORS):
            np.testing.assert_allclose(getattr(single, name)[0], getattr(batch, name)[row], rtol=1e-7)
    for column in (0, 5, 20, 60, 84):
        alone = predictor.predict_table(TABLE, [PROCESSES[column]])
        np.testing.assert_allclose(alone.nlo_fb[:, 0], batch.nlo_fb[:, column], rtol=1e-9)


def test_left_right_exchange(predictor):
    direct = predictor.predict_table(TABLE)
    image = predictor.predict_table(reference.mirrored_table(TABLE), [reference.mirrored(p) for p in PROCESSES])
    for name in ("nlo_fb", *ERRORS):
        np.testing.assert_allclose(getattr(image, name), getattr(direct, name), rtol=1e-7)


def test_a_decoupled_gluino_gives_its_power_law():
    processes = ["1000002,1000002", "1000002,2000002", "-1000002,1000002"]
    values = Predictor.load().predict(POINT | {"m1000021": [1e7, 1e9, np.inf]}, processes).nlo_fb
    np.testing.assert_allclose(values[0] / values[1], [1e4, 1e8, 1], rtol=1e-3)
    np.testing.assert_allclose(values[2], values[1], rtol=1e-9)


@pytest.mark.parametrize(
    ("process", "gaps"), [((-1000006, 1000006), [-1.9, 0, 2, 14]), ((-1000005, 1000005), [-4, 0, 1])]
)
def test_near_a_threshold_the_error_covers_the_doubt(process, gaps):
    point = (
        POINT | dict.fromkeys(LIGHT_MASSES, 2000.0) | {"m1000021": np.add(gaps, 828 if process[1] % 10 == 6 else 1000)}
    )
    result = Predictor.load().predict(point, [process])
    truth = TablesCalculator(13000, "CT18NLO").compute(as_table(point), [process], ["central"]).nlo_fb[..., 0]
    assert np.all(result.status == "near_threshold")
    assert np.all(result.nlo_fb > 0)
    assert np.all((np.abs(truth / result.nlo_fb - 1) < 2 * result.regression[..., 1])[np.array(gaps) != 0])
