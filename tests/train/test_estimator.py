import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import cross_val_score
from sklearn.utils.estimator_checks import parametrize_with_checks

from xsec_predict.gp.committee import Committee
from xsec_train.estimator import DistributedGP
from xsec_train.fitting.likelihood import regularised, snr_penalty
from xsec_train.fitting.selection import greedy

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
RNG = np.random.default_rng(0)
X = RNG.uniform(0, 10, (160, 2))
Y = np.sin(X[:, 1]) + 0.1 * X[:, 0]


@parametrize_with_checks([DistributedGP(population=2, generations=4)])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_cross_validation_and_clone():
    estimator = DistributedGP(generations=20, random_state=0)
    assert cross_val_score(estimator, X, Y, cv=3).min() > 0.999
    assert clone(estimator).get_params() == estimator.get_params()


def test_experts_are_split_along_the_shortest_length_scale():
    c = DistributedGP(generations=20, random_state=0).fit(X, Y).committee_
    assert c.lengths[1] < c.lengths[0]
    assert list(c.sizes) == [40] * 4
    assert np.all(np.diff(c.inputs[40:, 1]) >= 0)
    assert np.ptp(c.inputs[:40, 1]) > 8  # the communication expert is spread over everything


def test_the_noise_is_learnt_and_the_error_covers_it():
    noisy = Y + np.random.default_rng(1).normal(0, 0.05, len(Y))
    fitted = DistributedGP(2, generations=30, random_state=0).fit(X[:120], noisy[:120])
    assert fitted.committee_.signal[0] * fitted.committee_.noise**0.5 == pytest.approx(0.05, rel=0.3)
    mean, std = fitted.predict(X[120:], return_std=True)
    assert 0.6 < np.std((mean - noisy[120:]) / std) < 1.4


def test_threads_do_not_change_the_fit():
    one, two = (DistributedGP(generations=3, n_jobs=jobs, random_state=0, population=2).fit(X, Y) for jobs in (1, 2))
    np.testing.assert_array_equal(one.predict(X), two.predict(X))


def test_the_penalty_holds_the_signal_to_noise_ratio_of_noiseless_data():
    x = np.linspace(0, 1, 60)[:, None]
    snr = {
        limit: DistributedGP(1, max_snr=limit, random_state=0).fit(x, x[:, 0] ** 2).committee_.noise ** -0.5
        for limit in (1e2, 1e4, 1e6)
    }
    assert 50 < snr[1e2] < 200
    assert 4e3 < snr[1e4] < 2e4 < snr[1e6]
    assert snr_penalty(1e4, 1e4) == 1
    assert snr_penalty(1e5, 1e4) == pytest.approx(1.25**50)


def test_regularisation_brings_the_condition_number_to_its_limit():
    x = np.linspace(0, 1, 120)[RNG.permutation(120), None]
    ill = Committee(x, x, np.array([60, 60]), np.array([50.0]), np.ones(1), 1e-10)
    mended, before = regularised(ill, 1e9)
    assert before == pytest.approx(np.linalg.cond(ill.covariance(np.arange(120))), rel=0.01)
    assert before > 1e11
    assert np.linalg.cond(mended.covariance(np.arange(120))) == pytest.approx(1e9, rel=1e-3)
    assert regularised(ill, 1e13)[0].added_noise == 0


def test_a_hyperparameter_at_a_bound_is_warned_of():
    with pytest.warns(ConvergenceWarning, match="length scale 1"):
        fitted = DistributedGP(length_bounds=(5, 50), random_state=0).fit(X, Y)
    assert fitted.at_bounds_[1] == -1


def test_greedy_selection_finds_a_narrow_feature_that_random_points_miss():
    x = np.random.default_rng(3).random((2000, 1))
    y = np.exp(-(((x - 0.7) / 0.01) ** 2))
    pilot = Committee(x[:50], y[:50], np.array([50]), np.array([0.1]), np.ones(1), 1e-8)
    chosen = greedy(pilot, x, y, 40)
    assert len(set(chosen)) == 40
    assert (np.abs(x[chosen] - 0.7) < 0.03).sum() >= 6  # of random points, 2.4 would be
