import re
from dataclasses import replace

import numpy as np
import pytest
import reference
from reference import STRONG

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.sampling.designs import pairs
from xsec_pipelines.sampling.priors import Ranges
from xsec_pipelines.stages import shipped
from xsec_predict import Predictor, XsecWarning
from xsec_predict.models.library import read_models
from xsec_predict.models.strong.arguments import arguments_of, function_of
from xsec_predict.models.strong.committees import share
from xsec_predict.physics.parameters import LIGHT_MASSES, MASSES, as_table
from xsec_predict.physics.processes import PROCESSES, family, select
from xsec_train.dataset import DataSet
from xsec_train.fitting import fit as stage
from xsec_train.fitting.calibration import error_scale
from xsec_train.fitting.settings import FitSettings

POINT = {**dict.fromkeys(MASSES, 1000.0), "m1000021": 1400.0, "sbotmix11": 0.3, "stopmix11": 0.6}
UL_GLUINO = "1000002,1000021"
ONE_OF_EACH = ["gg", UL_GLUINO, "1000001,2000002", "-1000002,1000002", "-1000006,1000006"]


def median_errors(models):
    predictor = Predictor.load(directory=models)
    table = reference.random_table(9, 15)[:75]
    truth = TablesCalculator(13000, "CT18NLO").compute(table, predictor.processes, ["central"]).nlo_fb[..., 0]
    errors = np.abs(predictor.predict_table(table).nlo_fb / truth - 1)
    return {family(p): np.nanmedian(errors[:, index]) for index, p in enumerate(predictor.processes)}


def test_the_85_results_are_47_functions():
    counts = {name: len({function_of(process).name for process in members}) for name, members in STRONG.items()}
    assert counts == {"gg": 1, "sg": 4, "ss": 20, "sb": 20, "tb": 2}
    assert all(function_of(process).name == function_of(reference.mirrored(process)).name for process in PROCESSES)


def test_physical_features_beat_the_papers_in_every_family(make_data, fit):
    data = make_data(ONE_OF_EACH)
    done, models = fit(data)
    assert done.exit_code == 0
    assert (
        "condition" in done.output
        and "added noise" in done.output
        and "range in GeV: gluino 200-3000; mean" in done.output
    )
    physical, paper = median_errors(models), median_errors(fit(data, extra='features = "paper"\n')[1])
    assert list(physical) == list(paper) == list(STRONG)
    for name in STRONG:
        assert physical[name] < min(0.02, paper[name])
        assert paper[name] < 0.5
    assert Predictor.load(directory=models).predict(POINT | {"m1000001": 1e5}, "gg").status == "out_of_range"


def test_the_pairs_design_gives_every_pair_function_the_same_arguments():
    table, seen = pairs(np.random.default_rng(0), 2, Ranges()), {}
    for one in map(function_of, STRONG["ss"] + STRONG["sb"]):
        for gluino, mean, *masses in arguments_of(one, table).T:
            if one.topology.name == "pair" and np.isfinite(masses).all() and masses[0] != masses[1]:
                seen[one.name] = (gluino, mean, *sorted(masses))
    assert len(seen) == 32
    assert len(set(seen.values())) == 1


def test_that_design_lets_two_families_share_one_factorisation(make_data, fit):
    _, models = fit(make_data(["ss", "sb"], 400, {"pairs": 3, "uniform": 1}, variants=["central"]))
    assert len(share(read_models(models, None))) == 3
    with pytest.warns(XsecWarning, match="without the variants"):
        assert max(median_errors(models).values()) < 0.02


def test_held_out_points_are_not_trained_on_and_calibrate_the_error(make_data, fit):
    path = make_data([UL_GLUINO], 400)
    held = stage._held_out(DataSet(path), FitSettings())
    shifts = np.exp(np.random.default_rng(0).normal(0, 0.2, (held.sum(), 1, 1)))

    def spoil(nlo):
        nlo[held] *= shifts

    clean, spoilt = (
        Predictor.load(directory=fit(data)[1]) for data in (path, make_data([UL_GLUINO], 400, spoil=spoil))
    )
    np.testing.assert_array_equal(clean.predict(POINT).nlo_fb, spoilt.predict(POINT).nlo_fb)
    assert clean.accuracy["sg"]["median"] < 0.02 < 0.08 < spoilt.accuracy["sg"]["median"]
    assert clean.predict(POINT).regression.max() < 0.04 < 0.1 < spoilt.predict(POINT).regression.max()


def test_the_models_claim_only_the_range_of_their_data(make_data, fit):
    done, models = fit(make_data([UL_GLUINO], ranges=(600, 1500)))
    assert "narrow the range" in done.output
    status = Predictor.load(directory=models).predict(POINT | {"m1000021": [500, 1000, 1700]}, UL_GLUINO).status
    assert status.ravel().tolist() == ["out_of_range", "ok", "out_of_range"]


def test_the_range_stops_short_of_negative_cross_sections(make_data, fit):
    gluino = DataSet(make_data(["gg"], variants=["central"])).table[:, 0]

    def spoil(nlo):
        nlo[gluino > 2400] *= -1

    done, models = fit(make_data(["gg"], spoil=spoil))
    assert "makes a result negative" in done.output
    status = Predictor.load(directory=models).predict(POINT | {"m1000021": [1900, 2200, 2600]}).status
    assert status.ravel().tolist() == ["ok", "out_of_range", "out_of_range"]


def test_duplicates_and_empty_values_are_reported(make_data, fit):
    def doubled(points):
        return replace(
            points, names=[*points.names] * 2, priors=[*points.priors] * 2, table=np.tile(points.table, (2, 1))
        )

    def spoil(nlo):
        nlo[:7] = np.nan

    done, models = fit(make_data([UL_GLUINO], 150, ranges=(200, 3000), edit=doubled, spoil=spoil))
    assert "150 points repeat others" in done.output
    assert "7 results in range have no value" in done.output
    assert median_errors(models)["sg"] < 0.01


def test_missing_variants_give_errors_with_no_value(make_data, fit):
    done, models = fit(make_data(["gg"], variants=["central", "scale_half", "scale_double", "pdf_1"]))
    assert "lack the variants for alphas_down, alphas_up, pdf" in done.output
    with pytest.warns(XsecWarning, match="alphas_down, alphas_up, pdf"):
        result = Predictor.load(directory=models).predict(POINT)
    assert np.isfinite(result.scale).all()
    assert np.isnan(result.pdf).all() and np.isnan(result.alphas).all()


def test_a_feature_that_the_data_do_not_vary_is_warned_of(make_data, fit):
    done, _ = fit(make_data([UL_GLUINO], 200, {"grid": 1}))
    assert "scale is constant in the data" in done.output


def test_a_hyperparameter_at_a_bound_is_warned_of(make_data, fit, monkeypatch):
    monkeypatch.setattr("xsec_train.estimator._AT_BOUND", 0.49)
    assert "ended at its" in fit(make_data(["gg"], 100))[0].output


@pytest.mark.parametrize(
    ("points", "arguments", "extra", "message"),
    [
        (20, [], "", "too few points for"),
        (60, ["--process", "ss"], "", "has no values for dL dL"),
        (60, [], "light = [900, 300]\n", "0 < low < high"),
        (60, [], "feature = 'paper'\n", "the nearest is 'features'"),
    ],
)
def test_what_cannot_be_fitted_is_refused(make_data, fit, points, arguments, extra, message):
    done, models = fit(make_data(["gg"], points), *arguments, extra=extra)
    assert done.exit_code == 1
    assert message in done.output
    assert not models.exists()


@pytest.mark.parametrize("energy", shipped.CONFIGS)
@pytest.mark.parametrize("part", shipped.PARTS)
def test_the_shipped_models_have_the_settings_that_remake_them(energy, part):
    config = shipped.config_of(energy, part)
    models = read_models(Predictor.load(energy).directory, energy, config.compute.order or "nlo")
    own = [model for model in models if set(model.processes) <= set(config.processes)]
    assert {process for model in own for process in model.processes} == set(config.processes)
    for model in own:
        assert (model.provenance.energy, model.provenance.pdf) == (config.compute.energy, config.compute.pdf)
        assert FitSettings.of(model.training["settings"]) == FitSettings.of(config.fit)
        assert model.training["seed"] == config.sample.seed


def test_born_features_are_the_default_and_beat_the_physical_ones(make_data, fit):
    data = make_data(ONE_OF_EACH[:3], tables=True)
    born, physical = (median_errors(fit(data, extra=extra)[1]) for extra in ("", 'features = "physical"\n'))
    assert all(born[name] < min(0.004, physical[name]) for name in ("gg", "sg", "ss"))


def test_data_without_luminosities_get_physical_features(make_data, fit):
    done, _ = fit(make_data(["gg"], 60), extra='features = "born"\n')
    assert done.exit_code == 0 and "fitted with `physical` features" in done.output


@pytest.mark.parametrize("tables", [False, True])
def test_the_variations_of_k_are_applied_once(make_data, fit, tables):
    """K's part of the half-scale shift is over 10%, so leaving it out or doubling it shows."""
    predictor, table = Predictor.load(directory=fit(make_data([UL_GLUINO], tables=tables))[1]), as_table(POINT)
    variants = ["central", "scale_half", "scale_double", "alphas_down", "alphas_up"]
    truth = TablesCalculator(13000, "CT18NLO").compute(table, select(UL_GLUINO), variants).nlo_fb
    result, shifts = predictor.predict(POINT, UL_GLUINO), truth[..., 1:] / truth[..., :1] - 1
    np.testing.assert_allclose(result.scale_shifts, shifts[..., :2], atol=0.01)
    np.testing.assert_allclose(result.alphas_shifts, shifts[..., 2:], atol=0.001)


@pytest.mark.parametrize(("width", "scale"), [(3, 3), (1, 1), (0.1, 0.5)])
def test_the_calibration_recovers_the_width_of_normal_errors_and_the_tail_of_others(width, scale):
    rng = np.random.default_rng(0)
    assert error_scale(np.abs(rng.normal(0, width, 100_000))) == pytest.approx(scale, rel=0.015)
    pulls = rng.exponential(5, 100_000)
    assert np.mean(pulls < 2 * error_scale(pulls)) == pytest.approx(0.9545, abs=1e-3)


def test_the_papers_features_claim_no_decoupled_spectator(make_data, fit):
    data = make_data(["1000002,1000002"], mix={"hybrid": 1, "decoupled": 1})
    paper, physical = (
        Predictor.load(directory=fit(data, extra=f'features = "{name}"\n')[1]) for name in ("paper", "physical")
    )
    point = POINT | {"m1000021": 1e6}
    assert paper.predict(point, "1000002,1000002").status == "out_of_range"
    assert physical.predict(point, "1000002,1000002").status == "ok"


@pytest.mark.parametrize("tables", [False, True])
def test_a_narrow_spread_of_mean_narrows_no_other_mass(make_data, fit, tables):
    done, models = fit(make_data(["gg"], 400, {"uniform": 1}, ranges=(50, 3500), tables=tables))
    limits = Predictor.load(directory=models).domain.limits((1000021, 1000021))
    assert limits["m1000021"] == pytest.approx((200, 3000), abs=20) and limits["mean"][0] > 500
    assert re.search(r"narrow the range of gg to .*mean \d+-3000 GeV", done.output)


def test_one_familys_negative_values_leave_the_others_their_range(make_data, fit):
    gluino = DataSet(make_data(["gg"], variants=["central"])).table[:, 0]

    def spoil(nlo):
        nlo[gluino > 2000, 0] *= -1

    result = Predictor.load(directory=fit(make_data(["gg", UL_GLUINO], spoil=spoil, tables=True))[1]).predict(
        POINT | {"m1000021": 2500}
    )
    assert result.status[0].tolist() == ["out_of_range", "ok", "ok"]


def test_where_lo_turns_negative_that_result_alone_has_no_value(make_data, fit):
    """At 7 TeV, CT18NLO's strange quarks are negative for the heaviest pairs."""
    processes = ["1000002,1000002", "1000003,1000003"]
    data = make_data(processes, mix={"common_squarks": 1}, energy=7000, tables=True, variants=["central"])
    predictor, table = Predictor.load(directory=fit(data)[1]), as_table(POINT | dict.fromkeys(LIGHT_MASSES, 2900))
    result = predictor.predict_table(table, processes, errors=False)
    truth = TablesCalculator(7000, "CT18NLO").compute(table, select(processes), ["central"]).nlo_fb[0, :, 0]
    assert truth[1] < 0 and result.status[0].tolist() == ["ok", "out_of_range"]
    assert result.nlo_fb[0, 0] == pytest.approx(truth[0], rel=0.03)
    assert result.total().status == "partial" and "negative" in predictor.explain(table[0], result.processes[1])


def test_a_k_that_differs_by_process_is_not_averaged_without_a_word(make_data, fit):
    def spoil(nlo):
        nlo[:, 1] *= 1.3

    done, _ = fit(make_data([UL_GLUINO, "1000001,1000021"], 100, variants=["central"], spoil=spoil))
    assert "share the k of sg differ by up to" in done.output
