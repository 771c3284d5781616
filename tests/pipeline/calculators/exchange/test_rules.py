"""The Born terms and the Dalitz rules behind the electroweak tables, against plain quadrature."""

import numpy as np
import pytest

from xsec_pipelines.calculators.exchange import nodes
from xsec_pipelines.calculators.exchange.born import exchange_terms
from xsec_pipelines.calculators.exchange.dalitz import Dalitz


def midpoints(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count, (high - low) / count


@pytest.mark.parametrize(
    ("s", "m1", "m2", "squark", "other"),
    [(9, 1, 1.5, 2, 2), (6.26, 1, 1.5, 0.1, 3), (40, 0, 3, 0.7, 0.7), (30, 2, 1, 1e7, 1e7), (300, 1, 1, 1, 1e7)],
)
def test_born_terms_are_the_integrals_over_t(s, m1, m2, squark, other):
    half = np.sqrt((s - (m1 + m2) ** 2) * (s - (m1 - m2) ** 2)) / 2
    t, step = midpoints(*((m1**2 + m2**2 - s) / 2 + np.array([-half, half])), 100_000)
    same, crossed = (t - m1**2) * (t - m2**2) / (t - squark**2), m1 * m2 * s / (t - squark**2)
    plain = [2 * same, 2 * crossed, same / (t - squark**2), crossed / (m1**2 + m2**2 - s - t - other**2)]
    found = exchange_terms(np.array(float(s)), m1, m2, squark, other)
    np.testing.assert_allclose(found, np.sum(plain, axis=1) * step / (48 * np.pi * s**2), rtol=1e-6)


def pair_range(plot, recoil):
    """From the energies in the rest frame of particle 2 and the parton."""
    e2, e1 = (recoil + plot.m2**2) / (2 * recoil**0.5), (plot.s - recoil - plot.m1**2) / (2 * recoil**0.5)
    p1, p2 = np.sqrt(e1**2 - plot.m1**2), np.sqrt(e2**2 - plot.m2**2)
    return (e1 + e2) ** 2 - (p1 + p2) ** 2, (e1 + e2) ** 2 - (p1 - p2) ** 2


PLOTS = [
    Dalitz(16, 0.8, 1.1, 2),
    Dalitz(9, 0.8, 1.1, 2),
    Dalitz(7, 0.8, 1.1, 2),
    Dalitz(30, 0.3, 2, 1),
    Dalitz(30, 2, 0.3, 1),
]


@pytest.mark.parametrize("plot", PLOTS, ids=str)
def test_poles_are_integrated_as_in_the_limit_of_a_small_width(plot):
    """The oracle has Prospino's complex propagators, and does the inner integrals in closed form."""
    recoil, step = midpoints(plot.m2**2, (plot.s**0.5 - plot.m1) ** 2, 400_000)
    (low, high), width, mass = pair_range(plot, recoil), 20 * step, plot.squark**2
    first, total = recoil - mass - 1j * width, plot.s + plot.m1**2 + plot.m2**2 - mass
    residue = np.interp(mass, recoil, high - low, left=0, right=0)
    second = np.log((total - recoil - low + 1j * width) / (total - recoil - high + 1j * width))
    plain = [high - low, (high - low) / first, (high - low - residue) / np.abs(first) ** 2, second / first]

    rule = plot.for_quark()
    t, u = rule.recoil - mass, total - rule.recoil - rule.pair
    found = (rule.weights * np.column_stack([np.ones_like(t), 1 / t, 1 / t**2, 1 / (t * u)])).sum(axis=0)
    np.testing.assert_allclose(found, step * np.real(plain).sum(axis=1), rtol=0.01, atol=0.01)
    np.testing.assert_allclose(plot.for_gluon().weights.sum(axis=0), found[0], rtol=1e-3)


def test_the_energies_integrate_a_root_singularity_on_both_sides():
    y, weights = nodes.emission_energies(np.array(2.0))
    assert weights @ np.abs(y) ** -0.5 == pytest.approx(2 * 2**0.5 + 2 * nodes.REACH**0.5)
