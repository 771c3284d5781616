"""Each formula of the resummation against worked values, known results and its defining integral."""

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.special import gamma, polygamma, psi

from xsec_pipelines.resummation import coulomb, hard, soft
from xsec_pipelines.resummation.mellin import Contour
from xsec_pipelines.resummation.pair import Colour, Pair, beta
from xsec_pipelines.resummation.qcd import B0, B1, BETA0, EULER, Coupling, Partons

A = np.array


def equal_pair(mass, colours=None, **more):
    return Pair(A([[mass]]), A([[mass]]), colours, **more)


def test_the_exponent_has_its_worked_values():
    exponent = soft.Exponent(A(0.09), soft.scale_log(1), np.log(A(10.0)))
    assert exponent.nll(3, 8) == pytest.approx(1.560661, abs=1e-6)
    assert exponent.nnll(3, 8) == pytest.approx(1.641389, abs=1e-6)


@pytest.mark.parametrize(("c", "c_r", "factor"), [(3, 8, 1), (13 / 6, 4 / 3, 0.5), (4 / 3, 0, 2)])
def test_d1_and_d2_are_the_taylor_coefficients_of_the_exponential(c, c_r, factor):
    n, log = A(2.1 + 0.7j), soft.scale_log(factor)
    circle = 0.01 * np.exp(2j * np.pi * np.arange(16) / 16)
    values = np.exp(soft.Exponent(circle, log, n).nnll(c, c_r))
    assert np.mean(values / circle) == pytest.approx(soft.powers(n) @ soft.first_order(c, c_r, log), rel=1e-8)
    assert np.mean(values / circle**2) == pytest.approx(soft.powers(n) @ soft.second_order(c, c_r, log), rel=1e-8)


@pytest.mark.parametrize("p", [1, 1.5])
@pytest.mark.parametrize("power", [1, 2, 3, 4])
def test_the_logarithms_of_beta_transform_into_powers_of_ln_n(p, power):
    n = 40.0

    def integrand(log_y):
        y = np.exp(log_y)
        return y**p * np.exp(-n * y) * soft.powers_in_beta(p, np.sqrt(A(y)))[power - 1]

    assert quad(integrand, -40, 1)[0] == pytest.approx(gamma(p) / n**p * np.log(n) ** power, rel=1e-7)


def test_the_coupling_follows_its_two_loop_equation():
    exact = solve_ivp(lambda _, a: -B0 * a**2 - B1 * a**3, (0, 2 * np.log(0.05)), [0.09], rtol=1e-9).y[0, -1]
    assert Coupling(A(0.09), A(1000.0), 1).at(A(50.0)) == pytest.approx(exact, rel=1e-3)


def test_the_special_functions():
    assert coulomb.hypergeometric(A(0.5)) == pytest.approx(1.33078 + 0.36725j, abs=1e-5)
    assert coulomb.hypergeometric(A(0.0)) == pytest.approx(np.pi**2 / 6)  # it is then the sum of 1 / j^2
    np.testing.assert_allclose(coulomb.polygammas(A([1.0, 2.5])), polygamma([[1], [2]], [1.0, 2.5]), rtol=1e-12)
    z, step = A(1 - 3j), 1e-3
    first, second = coulomb.polygammas(z)
    assert first == pytest.approx((psi(z + step) - psi(z - step)) / (2 * step), rel=1e-6)
    assert second == pytest.approx((psi(z + step) - 2 * psi(z) + psi(z - step)) / step**2, rel=1e-6)


@pytest.mark.parametrize(("d", "expected"), [(-3, 3.112), (1, 0.543)])
def test_the_coulomb_factor_has_its_worked_values(d, expected):
    assert coulomb.green_function(d, A(0.1), A(0.3), A(600 / 500)) == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize("d", [-3, -4 / 3, 1 / 6, 1])
def test_the_coulomb_factor_is_sommerfelds_at_weak_coupling(d):
    alphas = A(1e-7)
    v = alphas * np.geomspace(1e-3 if d < 0 else 1, 100, 30)
    x = -np.pi * d * alphas / v
    np.testing.assert_allclose(coulomb.green_function(d, alphas, v, alphas), x / -np.expm1(-x), rtol=1e-4)


@pytest.mark.parametrize("d", [-3, 1])
def test_j1_and_j2_expand_the_coulomb_factor(d):
    alphas, v, mu, mass = A([1e-3, -1e-3]), A(0.3), A(900.0), A(500.0)
    up, down = coulomb.green_function(d, alphas, v, mu / mass)
    assert (up - down) / 2e-3 == pytest.approx(coulomb.first_order(d, v), rel=1e-3)
    assert (up + down - 2) / 2e-6 == pytest.approx(coulomb.second_order(d, v, mu, mass), rel=1e-3)


def test_the_bohr_scale_solves_its_equation_down_to_its_floor():
    pair, coupling = equal_pair(1000.0), Coupling(A([[0.09]]), A([[1000.0]]), 1)
    scale = coulomb.bohr_scale(-3, pair, coupling)
    assert scale == pytest.approx(3000 * coupling.at(scale), rel=1e-5)
    assert coulomb.bohr_scale(1 / 600, pair, coupling) == coulomb.LOWEST_BOHR_SCALE


def test_high_levels_join_the_continuum():
    """The weight of the levels for each unit of y tends to the Coulomb factor's value just above threshold."""
    pair, coupling, d = equal_pair(1000.0), Coupling(A([[0.01]]), A([[10.0]]), 1), -4 / 3
    bohr = A([[13.0]])
    y, weights = (values[0] for values in coulomb.bound_states(d, pair, coupling, bohr))
    above = A([[1e-8]])
    continuum = coulomb.green_function(d, coupling.at(bohr), pair.velocity(above), bohr / 500) * pair.velocity(above)
    assert weights[-2] / ((y[-1] - y[-3]) / 2) == pytest.approx(continuum.item(), rel=0.01)
    assert y[0] == pytest.approx(-((d * 0.01) ** 2) / 4, rel=0.05)  # Balmer's formula


def test_the_hard_coefficient_is_recovered_from_a_correction_that_was_made_with_it():
    rows = [(0.25, 0, -3), (0.75, 8, 1)]
    pair = equal_pair(
        1000.0,
        lambda s: [Colour("qq", share * np.sqrt(1 - 4e6 / s), c_r, d) for share, c_r, d in rows],
        kappa={"qq": A([[2.0]])},
    )
    y = A([4e-4, 2e-3])
    b, log = beta(y), np.log(y) - psi(1.5)
    correction = 0
    for share, c_r, d in rows:
        logs = 8 / 3 * (log**2 - polygamma(1, 1.5)) - (c_r - 8 / 3 * soft.scale_log(1)) * log
        correction += share * b * (-np.pi * d / (2 * b) + logs / np.pi + 7 / np.pi + 5 * b)
    found = hard.coefficients(pair, hard.NearThreshold(y, {"qq": correction[None]}))
    np.testing.assert_allclose(np.pi * np.ravel(found), [7 + 2 * (0 - 6), 7 + 2 * (8 - 6)])


@pytest.mark.parametrize(("channel", "anomalous"), [("gg", 23 / 6), ("qqbar", 2), ("qg", 35 / 12)])
def test_the_scale_dependence_of_h_and_d1_cancels_that_of_the_pdfs_and_the_coupling(channel, anomalous):
    partons, n, step = Partons.of(channel), A(3.0), np.log(4)
    d1 = [soft.powers(n) @ soft.first_order(partons.casimir, 3, soft.scale_log(factor)) for factor in (1, 2)]
    evolution = (anomalous - 2 * partons.casimir * (n + EULER)) / np.pi - BETA0 / (2 * np.pi)
    assert d1[1] - d1[0] + hard.scale_shift(partons, 2) == pytest.approx(-evolution * step)


@pytest.mark.parametrize("tau", [1e-6, 1e-3, 0.1, 0.49])
def test_the_inverse_transform_undoes_the_transform(tau):
    def luminosity(y):
        x = np.minimum(tau * np.exp(y), 1)
        return (1 - x) ** 12 / np.sqrt(x)

    def born(y):
        return beta(y) * np.exp(-y)

    contour = Contour(A([[tau]]))
    weights = contour.inverse(contour.transform(born(contour.rule[0])[None])[0])
    expected = quad(lambda y: luminosity(y) * born(y), 0, -np.log(tau), epsabs=0)[0]
    assert np.sum(weights * luminosity(contour.samples)) == pytest.approx(expected, rel=2e-5)
