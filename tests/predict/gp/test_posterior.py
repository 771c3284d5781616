"""The fast posterior against scikit-learn's GP, and against the paper's equations."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

from xsec_predict.gp.accelerator import Kernel
from xsec_predict.gp.committee import Committee
from xsec_predict.gp.kernel import ROOT_3, matern_of_factors, node_factors, query_factors
from xsec_predict.gp.plain import PlainPosterior, product_kernel
from xsec_predict.gp.posterior import Posterior
from xsec_train.fitting.likelihood import expert_terms, log_likelihood


def committee(sizes, features=3, targets=2, seed=0, noise=1e-4):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-2, 5, (sum(sizes), features))
    y = 3 + np.sin(x @ rng.normal(0, 0.5, (features, targets)))
    return Committee(x, y, np.array(sizes), rng.uniform(0.3, 2, features), rng.uniform(0.5, 2, targets), noise)


def scikit_learn(c, rows, target=0):
    """A product of one-dimensional Matern kernels, each of which is blind to the other features."""
    kernel = ConstantKernel(c.signal[target] ** 2)
    for d, length in enumerate(c.lengths * np.ptp(c.inputs, axis=0)):
        kernel *= Matern(np.where(np.arange(len(c.lengths)) == d, length, 1e30), nu=1.5)
    kernel += WhiteKernel(c.noise * c.signal[target] ** 2)
    residuals = c.targets[rows, target] - c.targets[:, target].mean()
    return GaussianProcessRegressor(kernel, alpha=0, optimizer=None).fit(c.inputs[rows], residuals)


def with_cramer_rao(gp, x):
    mean, std = gp.predict(x, return_std=True)
    inverse = np.linalg.inv(gp.kernel_(gp.X_train_))
    return mean, std**2 + (1 - (gp.kernel_(x, gp.X_train_) @ inverse).sum(axis=1)) ** 2 / inverse.sum()


QUERIES = np.random.default_rng(1).uniform(-3, 6, (40, 3))


@pytest.mark.parametrize("target", [0, 1])
def test_one_expert_is_scikit_learns_gp(target):
    c = committee([80])
    expected, expected_variance = with_cramer_rao(scikit_learn(c, np.arange(80), target), QUERIES)
    mean, variance = Posterior.of(c).predict(QUERIES.T)
    np.testing.assert_allclose(mean[:, target], expected + c.targets[:, target].mean(), rtol=1e-8)
    np.testing.assert_allclose(variance * c.signal[target] ** 2, expected_variance, rtol=1e-8)
    np.testing.assert_allclose(Posterior.of(c).mean(QUERIES.T), mean, rtol=1e-10)


def test_the_aggregation_is_the_papers_with_scikit_learns_experts():
    c = committee([30, 25, 25, 24])
    starts = np.cumsum(c.sizes)
    mu_c, var_c = with_cramer_rao(scikit_learn(c, np.arange(30)), QUERIES)
    extended = [np.r_[0:30, start:end] for start, end in pairwise(starts)]
    mu, var = np.array([with_cramer_rao(scikit_learn(c, rows), QUERIES) for rows in extended]).transpose(1, 0, 2)
    beta = np.vstack([np.ones(len(QUERIES)), 0.5 * (np.log(var_c) - np.log(var[1:]))])
    beta_1 = beta.sum(axis=0) - 1
    precision = (beta / var).sum(axis=0) - beta_1 / var_c
    expected = ((beta * mu / var).sum(axis=0) - beta_1 * mu_c / var_c) / precision

    mean, variance = Posterior.of(c).predict(QUERIES.T)
    np.testing.assert_allclose(mean[:, 0], expected + c.targets[:, 0].mean(), rtol=1e-8)
    np.testing.assert_allclose(variance * c.signal[0] ** 2, 1 / precision, rtol=1e-8)


@pytest.mark.parametrize("kernel", Kernel)
@settings(derandomize=True, max_examples=25, deadline=None, database=None)
@given(
    st.lists(st.integers(2, 30), min_size=1, max_size=5),
    st.integers(1, 6),
    st.sampled_from([1, 2, 9]),
    st.sampled_from([0, 1e-3]),
)
def test_the_fast_paths_equal_their_twin(kernel, sizes, features, targets, added):
    c = replace(committee(sizes, features, targets), added_noise=added)
    x = np.random.default_rng(2).uniform(-3, 6, (features, 401))
    posterior, (mean, variance) = Posterior.of(c), PlainPosterior(c).predict(x)
    for count in (1, 3, 9, 401):
        found = posterior.predict(x[:, :count], kernel)
        np.testing.assert_allclose(found[0], mean[:count], rtol=1e-7)
        np.testing.assert_allclose(found[1], variance[:count], rtol=1e-7)
        np.testing.assert_allclose(posterior.mean(x[:, :count], kernel), mean[:count], rtol=1e-7)


def test_the_likelihood_is_scikit_learns_summed_over_experts():
    c = committee([40, 30], targets=1)
    parts = [np.arange(40), np.arange(40, 70)]
    unit = (c.inputs - c.inputs.min(axis=0)) / np.ptp(c.inputs, axis=0)
    terms = [expert_terms(unit[rows].T, (c.targets - c.targets.mean())[rows], c.lengths, c.noise) for rows in parts]
    value, signal = log_likelihood(terms, 70)

    def expected(sigma):
        return sum(scikit_learn(replace(c, signal=sigma), rows).log_marginal_likelihood_value_ for rows in parts)

    assert value == pytest.approx(expected(signal), rel=1e-9)
    assert value > max(expected(1.02 * signal), expected(0.98 * signal))


def test_the_kernel_from_factors_is_the_kernel():
    x, z = np.random.default_rng(3).uniform(0, 40, (2, 3, 50))
    x[:, :10] = z[:, :10] + np.logspace(-12, -1, 10)
    out = np.empty((50, 50))
    matern_of_factors(query_factors(x), node_factors(z), out)
    np.testing.assert_allclose(out, product_kernel(x.T, z.T, np.full(3, ROOT_3)), rtol=1e-12)


@pytest.mark.parametrize("kernel", Kernel)
@pytest.mark.parametrize("length", [1e-3, 0.5])
def test_far_queries_get_the_prior_and_spoil_no_others(kernel, length):
    c = replace(committee([20, 20, 20]), lengths=np.full(3, length))
    x = np.hstack([[[1e9, -1e9, np.nan]] * 3, c.inputs.T + 1e-3])
    (mean, variance), (slow_mean, slow_variance) = Posterior.of(c).predict(x, kernel), PlainPosterior(c).predict(x)
    np.testing.assert_allclose(mean[:2], [c.prior_mean] * 2)
    assert np.isnan(mean[2]).all()
    np.testing.assert_allclose(mean, slow_mean, rtol=1e-9)
    np.testing.assert_allclose(variance, slow_variance, rtol=1e-7)


def test_large_experts_serve_one_query_without_a_copy(monkeypatch):
    monkeypatch.setattr("xsec_predict.gp.posterior._MOST_COPIED", 0)
    c = committee([20, 15, 15])
    (mean, variance), slow = Posterior.of(c).at(QUERIES[0].tolist()), PlainPosterior(c).predict(QUERIES[:1].T)
    np.testing.assert_allclose([*mean, variance], [*slow[0][0], *slow[1]], rtol=1e-8)
