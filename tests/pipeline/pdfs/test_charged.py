"""Luminosities with the charges apart, and their Drell-Yan corrections."""

import numpy as np
import pytest
from pipeline.pdfs.toy_sets import write_set, xf
from reference import outside
from scipy.integrate import quad

from xsec_pipelines.pdfs import drell_yan
from xsec_pipelines.pdfs.cached import luminosities
from xsec_pipelines.pdfs.charged import CORRECTION, LOGARITHM, central_values, channel, charged_luminosities
from xsec_pipelines.pdfs.variants import PdfChoice

ZETA_2 = np.pi**2 / 6


def moment(kernel, n):
    """The Mellin moment of a kernel: its convolution with tau^(1 - n), at a tau so small that it is over all z."""
    tau = np.array([1e-5])
    nodes, weights = drell_yan.convolution(kernel, tau)
    return (weights * (tau / nodes) ** (n - 1)).sum()


def test_the_splitting_functions_keep_quarks_and_momentum():
    assert moment(drell_yan.quark_splitting, 1) == pytest.approx(0, abs=1e-3)
    assert moment(drell_yan.quark_splitting, 2) == pytest.approx(2 * -16 / 9, rel=1e-5)
    assert moment(drell_yan.gluon_splitting, 2) == pytest.approx(1 / 6, rel=1e-5)


def test_the_quark_coefficient_has_the_known_moments():
    for n in (2, 5):
        s1 = sum(1 / k for k in range(1, n + 1))
        known = 4 * s1**2 - 4 * s1 / (n * (n + 1)) + 2 / n**2 + 2 / (n + 1) ** 2 - 8 + 8 * ZETA_2
        assert moment(drell_yan.quark_coefficient, n) == pytest.approx(4 / 3 * known, rel=1e-4)


def test_a_table_and_its_correction_against_direct_integrals(tmp_path):
    folder, mu, tau = write_set(tmp_path, "toy", [1, 1.1], "symmhessian"), 400.0, 0.01
    table = charged_luminosities(str(folder), ())

    def exact(a, b, at):
        return 2 * quad(lambda y: xf(a, np.exp(y), mu) * xf(b, at / np.exp(y), mu), np.log(at), 0)[0]

    def logarithm(z):
        quarks = 8 / 3 * (1 + z**2) / (1 - z) * ((z > tau and exact(2, -1, tau / z)) - exact(2, -1, tau))
        return quarks + (z > tau and (z**2 + (1 - z) ** 2) / 2 * (exact(2, 21, tau / z) + exact(-1, 21, tau / z)))

    names, partons = [channel(2, -1), channel(-2, 1), channel(2, -1, LOGARITHM)], table.at(np.array([mu]))
    wanted = [exact(2, -1, tau), exact(-2, 1, tau), quad(logarithm, 0, 1, points=[tau], epsrel=1e-5)[0]]
    assert central_values(partons, np.array([[tau]]), names).ravel() == pytest.approx(wanted, rel=1e-3)
    folded = partons.fold(np.array([[tau]]), {channel(2, -1, CORRECTION): np.ones((1, 1))})[0]
    assert folded[-1] / folded[0] == pytest.approx(1.1**2, rel=2e-3)


@pytest.mark.parametrize("name", ["CT18NLO", "CT18NNLO"])
def test_the_shipped_charges_add_up_to_the_strong_luminosities(name):
    mu, tau, one = np.array([60.0, 700, 4000]), np.array([[1e-4], [0.02], [0.4]]), np.ones((3, 1))
    apart, summed = charged_luminosities(name, ()).at(mu), luminosities(name, ())[0].at(mu)
    for parts, whole in (([(2, -1), (-2, 1)], "qqbar12"), ([(3, -3)], "qqbar33"), ([(2, 21), (-2, 21)], "qg2")):
        found = apart.fold(tau, {channel(*part): one for part in parts})
        np.testing.assert_allclose(found, summed.fold(tau, {whole: one}), rtol=0.01)
        np.testing.assert_allclose(found[:, 0], summed.fold(tau, {whole: one})[:, 0], rtol=1e-3)


def test_the_shipped_table_is_that_of_the_set():
    density = PdfChoice.find(str(outside("pdfsets/CT18NLO")), ()).density("central")
    for mu, tau in ((25.0, 1e-6), (900.0, 0.02), (30000.0, 0.36)):
        u = (np.arange(400) + 0.5) / 400
        f = density.densities(tau**u, mu)
        partons = charged_luminosities("CT18NLO", ()).at(np.array([mu]))
        found = central_values(partons, np.array([[tau]]), [channel(2, -1)]).item()
        assert found == pytest.approx(-2 * np.log(tau) * np.mean(f[6] * f[3, ::-1]), rel=1e-3)
