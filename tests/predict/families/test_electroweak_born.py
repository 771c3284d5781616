"""The partonic Born terms of electroweak pairs."""

import numpy as np
import pytest
from scipy.integrate import quad

from xsec_predict.families import FAMILIES
from xsec_predict.families.electroweak.born import Kinematics, fermion_pair
from xsec_predict.families.electroweak.couplings import G2, M_Z, SW2
from xsec_predict.physics.parameters import LIGHT_MASSES, as_table


def integrated(s, m1, m2, charges, squark_t, squark_u):
    """The slow, obvious twin: dsigma/dt as it is written, integrated over t."""
    photon, zt, zu, xt, xu = (charges[name] for name in ("photon", "zt", "zu", "xt", "xu"))

    def differential(t):
        u = m1**2 + m2**2 - s - t
        qt = photon / s + zt / (s - M_Z**2) + xt / (t - squark_t**2)
        qu = photon / s + zu / (s - M_Z**2) + xu / (u - squark_u**2)
        squares = abs(qt) ** 2 * (t - m1**2) * (t - m2**2) + abs(qu) ** 2 * (u - m1**2) * (u - m2**2)
        return G2**2 / (48 * np.pi * s**2) * (squares + 2 * (qt * qu.conjugate()).real * m1 * m2 * s)

    middle, half = (m1**2 + m2**2 - s) / 2, np.sqrt((s - (m1 + m2) ** 2) * (s - (m1 - m2) ** 2)) / 2
    return quad(differential, middle - half, middle + half, epsabs=0, epsrel=1e-11, limit=200)[0]


@pytest.mark.parametrize("bosons", [1, 0])
@pytest.mark.parametrize("squarks", [(100, 100), (700, 150), (3000, 3000), (3e4, 1e5), (1e9, 1e9), (200, 1e9)])
@pytest.mark.parametrize(("m1", "m2", "root_s"), [(300, 300, 601), (0, 400, 900), (1500, 60, 6000), (50, 50, 3000)])
def test_the_closed_form_is_the_integral_over_t(m1, m2, root_s, squarks, bosons):
    rng = np.random.default_rng(1)
    charges = {name: complex(*rng.normal(size=2)) * (bosons or name[0] == "x") for name in ("zt", "zu", "xt", "xu")}
    charges["photon"] = 0.3 * bosons
    arrays = {name: np.full((1,) * 5, value) for name, value in charges.items()}
    t, u = (np.full((1,) * 6, float(mass)) for mass in squarks)
    pair = Kinematics(np.full((1, 1, 1), float(root_s) ** 2), np.array([[m1]], float), np.array([[m2]], float), M_Z)
    found = fermion_pair(pair, arrays, t, t if squarks[0] == squarks[1] else u).item()
    assert found == pytest.approx(integrated(root_s**2, m1, m2, charges, *squarks), rel=2e-6, abs=0)


def born(family, process, parameters, root_s):
    """By generation and quark, with decoupled squarks."""
    production = next(FAMILIES[family].needed([process]))
    lines = production.at(as_table(dict.fromkeys(LIGHT_MASSES, np.inf) | parameters))
    return lines.born(lines.kinematics(np.full((1, 1, 1), root_s**2)))[0].ravel()


def test_right_sleptons_far_above_the_z_couple_through_hypercharge():
    s, hypercharges = 1e12, np.array([1 / 36 + 1 / 9, 1 / 36 + 4 / 9])
    found = born("ll", (-2000011, 2000011), {"m2000011": 100}, s**0.5)
    assert found == pytest.approx((G2 * SW2 / (1 - SW2)) ** 2 * hypercharges / (288 * np.pi * s), rel=1e-6, abs=0)


def test_a_wino_triplet_far_above_the_z_respects_isospin():
    winos = {"m1000023": 300, "m1000024": 300, "nmix22": 1, "umix11": 1, "vmix11": 1}
    charged, neutral = born("nc", (1000023, 1000024), winos, 1e6), born("cc", (-1000024, 1000024), winos, 1e6)
    assert neutral == pytest.approx([charged.item() / 2] * 2, rel=1e-5, abs=0)


def test_two_higgsinos_need_masses_of_opposite_sign_for_the_full_rate():
    rows = {"nmix13": 0.5**0.5, "nmix14": 0.5**0.5, "nmix23": 0.5**0.5, "nmix24": -(0.5**0.5), "m1000022": 300}
    vector, axial = (born("nn", (1000022, 1000023), rows | {"m1000023": mass}, 1000.0) for mass in (-300, 300))
    beta2 = 1 - 0.6**2
    assert axial / vector == pytest.approx([2 * beta2 / (3 - beta2)] * 2)
    assert born("nn", (1000022, 1000022), rows, 1000.0) == pytest.approx([0, 0], abs=1e-40)
