"""Each prior has its stated distribution. The references are drawn by plain rejection, as the statement reads."""

import numpy as np
import pytest
from reference import STRONG
from scipy import stats

from xsec_pipelines.sampling import priors
from xsec_pipelines.sampling.priors import PRIORS, Ranges
from xsec_predict.models.strong.coverage import StrongCoverage, box_range
from xsec_predict.physics.parameters import COLUMN, LIGHT_COLUMNS

N = 6000
PAPER, NARROW = Ranges(), Ranges((100, 600), (60, 700))
SBOTTOMS, STOPS = ([COLUMN[f"m{state}00000{flavour}"] for state in (1, 2)] for flavour in (5, 6))


def draw(name, ranges=PAPER, count=N):
    return PRIORS[name](np.random.default_rng(1), count, ranges)


def flat(rng, low, high):
    return rng.uniform(low, high, N)


def hybrid(rng, low, high):
    masses = rng.uniform(low, high, 20 * N)
    return masses[rng.random(20 * N) < 150 / masses][:N]


def about(rng, scale, low, high):
    masses = np.zeros(N)
    while (outside := (masses < low) | (masses > high)).any():
        masses[outside] = rng.normal(scale[outside], 50)
    return masses


def stated(name, ranges):
    rng = np.random.default_rng(2)
    limits = [ranges.third if column in SBOTTOMS + STOPS else ranges.light for column in range(13)]
    if name in ("uniform", "hybrid"):
        columns = [(flat if name == "uniform" else hybrid)(rng, *pair) for pair in limits]
    else:
        scale = (hybrid if name == "common_squarks_hybrid" else flat)(rng, *ranges.light)
        columns = [about(rng, scale, *pair) for pair in limits]
        if name != "all_close":
            columns[0] = flat(rng, *ranges.light)
    masses = np.column_stack(columns)
    for pair in (SBOTTOMS, STOPS):
        masses[:, pair] = np.sort(masses[:, pair])
    return masses


def same_distribution(first, second):
    """In every mass, and in its difference from one squark's, which shows the correlations."""
    first, second = (np.hstack([m[:, :13], m[:, :13] - m[:, [1]]]) for m in (first, second))
    return stats.ks_2samp(first, second, method="asymp").pvalue.min() > 1e-4


RANDOM = ["uniform", "hybrid", "common_squarks", "common_squarks_hybrid", "all_close"]


@pytest.mark.parametrize("ranges", [PAPER, NARROW])
def test_a_random_prior_matches_its_statement_and_no_other(ranges):
    drawn, references = ([source(name, ranges) for name in RANDOM] for source in (draw, stated))
    assert np.array_equal([[same_distribution(a, b) for b in references] for a in drawn], np.eye(5))


def test_the_hybrid_density_is_continuous_at_150_gev():
    below = (draw("hybrid")[:, LIGHT_COLUMNS] < 150).mean()
    assert below == pytest.approx(100 / (100 + 150 * np.log(3500 / 150)), abs=0.006)


@pytest.mark.parametrize("name", PRIORS)
def test_mixings_order_mean_and_limits(name):
    table = draw(name, NARROW)
    for mixing in ("sbotmix11", "stopmix11"):
        assert stats.kstest(table[:, COLUMN[mixing]], stats.uniform(-1, 2).cdf).pvalue > 1e-4
    assert all((np.diff(table[:, pair]) >= 0).all() for pair in (SBOTTOMS, STOPS))
    np.testing.assert_allclose(table[:, COLUMN["mean"]], table[:, LIGHT_COLUMNS].mean(axis=1))
    low, high = NARROW.limits
    assert ((low <= table[:, :13]) & (table[:, :13] <= (1e9 if name == "decoupled" else high))).all()


def test_the_grid_has_each_of_its_2500_nodes_once():
    table = draw("grid", count=len(priors.grid_nodes(PAPER)))
    assert (table[:, 1:13] == table[:, [1]]).all()
    assert sorted(map(tuple, table[:, :2])) == [(a, b) for a in range(60, 3001, 60) for b in range(60, 3001, 60)]


def test_decoupled_spectra_have_the_six_cases_alike():
    table = draw("decoupled")
    heavy = table[:, :13] > 3500
    squarks, gluino, partners = heavy[:, LIGHT_COLUMNS].sum(axis=1), heavy[:, 0], heavy[:, [SBOTTOMS[1], STOPS[1]]]
    assert heavy.any(axis=1).all()
    assert not heavy[:, [SBOTTOMS[0], STOPS[0]]].any()
    cases = [
        (squarks == 8) & ~gluino,
        (squarks > 0) & (squarks < 8),
        gluino & (squarks == 0),
        partners.all(axis=1) & ~gluino,
        partners.all(axis=1) & gluino & (squarks == 8),
    ]
    np.testing.assert_allclose(np.mean(cases, axis=1), np.array([1, 2, 1, 1, 1]) / 6, atol=0.02)
    assert (table[gluino, 0] > 1e8).any()
    assert (table[gluino, 0] < 5e3).any()


@pytest.mark.parametrize("family", STRONG)
def test_decoupled_spectra_serve_every_family(family):
    table = draw("decoupled")
    ranges = {family: box_range(family, (200, 3000), (100, 3000), decoupled=True)}
    in_range = StrongCoverage(ranges, STRONG[family][:1], "mean").flags(table)[:, 0] == 0
    assert (in_range & (table[:, LIGHT_COLUMNS] > 3500).any(axis=1)).mean() > 0.05
