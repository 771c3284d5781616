from dataclasses import replace

import numpy as np
import pytest
import reference

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.config import load_config
from xsec_pipelines.sampling.designs import pairs
from xsec_pipelines.sampling.priors import Ranges
from xsec_predict import Predictor, XsecWarning
from xsec_predict.models.functions import arguments, call
from xsec_predict.models.library import read_models
from xsec_predict.models.program import share
from xsec_predict.physics.parameters import MASSES
from xsec_predict.physics.processes import FAMILIES, PROCESSES, family, select
from xsec_train.dataset import DataSet
from xsec_train.fitting import fit as stage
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
    counts = {name: len({call(process).function for process in members}) for name, members in FAMILIES.items()}
    assert counts == {"gg": 1, "sg": 4, "ss": 20, "sb": 20, "tb": 2}
    assert all(call(process).function == call(reference.mirrored(process)).function for process in PROCESSES)


def test_physical_features_beat_the_papers_in_every_family(make_data, fit):
    data = make_data(ONE_OF_EACH)
    done, models = fit(data)
    assert done.exit_code == 0
    assert "condition" in done.output and "added noise" in done.output and "no decoupled spectators" in done.output
    physical, paper = median_errors(models), median_errors(fit(data, extra='features = "paper"\n')[1])
    assert list(physical) == list(paper) == list(FAMILIES)
    for name in FAMILIES:
        assert physical[name] < min(0.02, paper[name])
        assert paper[name] < 0.5
    assert Predictor.load(directory=models).predict(POINT | {"m1000001": 1e5}, "gg").status == "out_of_range"


def test_the_pairs_design_gives_every_pair_function_the_same_arguments():
    given, seen = arguments(pairs(np.random.default_rng(0), 2, Ranges())), {}
    for one in map(call, FAMILIES["ss"] + FAMILIES["sb"]):
        for gluino, mean, *masses in given[list(one.arguments)].T:
            if one.kind == "pair" and np.isfinite(masses).all() and masses[0] != masses[1]:
                seen[one.function] = (gluino, mean, *sorted(masses))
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


@pytest.mark.parametrize(("name", "energy"), [("13tev", 13000), ("13.6tev", 13600), ("14tev", 14000)])
def test_each_shipped_config_has_the_settings_of_its_models(name, energy):
    config = load_config(name)
    assert config.compute.energy == energy
    assert config.processes == select()
    for model in read_models(Predictor.load(energy).directory, energy):
        assert FitSettings.of(model.training["settings"]) == FitSettings.of(config.fit)
        assert model.training["seed"] == config.sample.seed
