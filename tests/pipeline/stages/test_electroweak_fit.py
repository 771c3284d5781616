"""Small electroweak models, from the sample to their results."""

import numpy as np
import pytest
from electroweak_spectra import changed, random_spectra

from xsec_jobs.runner import Execution
from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.stages.datasets import compute_stage
from xsec_pipelines.stages.models import fit_stage
from xsec_pipelines.stages.shipped import config_of
from xsec_predict import Predictor
from xsec_predict.physics.parameters import LIGHT_MASSES
from xsec_predict.physics.processes import select
from xsec_predict.physics.ranges import Cause
from xsec_predict.support.errors import InputError
from xsec_train.dataset import Points

pytestmark = pytest.mark.filterwarnings("ignore::xsec_predict.support.errors.XsecWarning")
ONE = Execution(workers=1, quiet=True)
CHOSEN = select(["cc", "-1000011,1000011"])
SETTINGS = {"expert_size": 48, "generations": 3, "population": 3, "points": {"k": 96}}


def trained(folder, table):
    points = Points([str(row) for row in range(len(table))], [""] * len(table), table, None)
    compute_stage(TablesCalculator(13000, "CT18NLO"), points, CHOSEN, ["central"], folder / "data.h5", ONE)
    fit_stage(folder / "data.h5", SETTINGS, CHOSEN, folder / "models", ONE)
    return Predictor.load(directory=folder / "models")


@pytest.fixture(scope="module")
def predictor(tmp_path_factory):
    return trained(tmp_path_factory.mktemp("electroweak"), random_spectra(1, 200))


def test_the_experts_learn_most_of_the_remainder(predictor):
    """It is large with squarks about as heavy as the charginos."""
    table = random_spectra(2, 30)
    table = changed(table, m1000024=400, **dict.fromkeys(LIGHT_MASSES, np.geomspace(200, 800, len(table))))
    truth = TablesCalculator(13000, "CT18NLO").compute(table, CHOSEN, ["central"]).nlo_fb[..., 0]
    result = predictor.predict_table(table, CHOSEN)
    errors = np.abs(result.nlo_fb / truth - 1)
    known = np.isfinite(errors)
    assert known.mean() > 0.9
    assert np.quantile(errors[known], 0.9) < 0.02
    assert np.mean((errors < 2 * result.regression[..., 1])[known]) > 0.85


def test_a_model_claims_no_more_than_its_data_reach(predictor):
    table = changed(random_spectra(3, 1), m1000011=3850)
    assert predictor.predict_table(table, "-1000011,1000011").causes.item() == Cause.TOO_HEAVY


def test_too_few_points_are_an_error(tmp_path):
    with pytest.raises(InputError, match="too few points"):
        trained(tmp_path, random_spectra(4, 8))


def test_the_shipped_models_are_validated_in_both_schemes():
    """`remake` does so at NLO alone."""
    assert config_of(8000, "electroweak").compute.order == "nlo"
