"""The shipped electroweak tables, against Prospino between their nodes and against limits that are known."""

import json
from functools import cache

import numpy as np
import pytest
import reference
from pipeline.calculators.test_prospino import real

from xsec_pipelines.calculators.exchange import nodes
from xsec_pipelines.calculators.exchange.born import exchange_terms, propagators
from xsec_pipelines.calculators.exchange.emission import tabulate_emission
from xsec_pipelines.calculators.exchange.loops import tabulate_loops, without_noise
from xsec_pipelines.calculators.exchange.remainder import SHIPPED_EXCHANGE, Exchange
from xsec_pipelines.calculators.prospino.executable import find_executable
from xsec_pipelines.calculators.prospino.gauginos import Gauginos
from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.families.electroweak.tabulation import TABULATION
from xsec_predict.physics.parameters import LIGHT_MASSES, MATRICES, as_table
from xsec_predict.support import storage
from xsec_predict.support.errors import FormatError
from xsec_predict.support.quadrature import gauss

BETWEEN_NODES = json.loads((reference.DATA / "prospino-exchange.json").read_text())


@cache
def shipped():
    return Exchange(storage.read(SHIPPED_EXCHANGE, "tables").arrays)


def remainder(*masses):
    return shipped().remainder(*np.broadcast_arrays(*(np.atleast_1d(mass) * 1.0 for mass in masses)))


def folded(s, weights):
    """With a luminosity that falls as a real one does at 13 TeV."""
    tau = np.minimum(s / 13000**2, 1)
    return (weights * (1 - tau) ** 12 / tau**0.4).sum(axis=-1)


def shares(*masses, boson=0.0):
    """Each term over the Born term, with shape (loops of all terms, trees, points)."""
    found = remainder(*masses)
    return np.concatenate([folded(s, weights) for _, s, weights in found.terms(boson)]) / folded(*found.born(boson))


@pytest.mark.parametrize("case", BETWEEN_NODES, ids=lambda case: str(case["masses"]))
def test_the_tables_give_prospinos_terms_between_their_nodes(case):
    found, (m1, m2, squark, _) = remainder(*case["masses"]), case["masses"]
    loops, *emitted, _ = found.terms(0.0)
    np.testing.assert_allclose((loops.weights / found.born(0.0)[1])[:, :, 0, [7, 14]], case["loops"], atol=0.025)
    steps = nodes.emission_energies(nodes.shell(m1, m2, squark))[1]
    for part, (_, s, weights) in zip(("gluon", "quark"), emitted, strict=True):
        ratios = weights[0, :, 0][:, [20, 28]] / (steps * exchange_terms(s[0], m1, m2, squark))[:, [20, 28]]
        np.testing.assert_allclose(ratios / propagators(s[0, [20, 28]], 0.0), case[part], rtol=0.08, atol=0.01)


@pytest.mark.parametrize(
    ("root_s", "squark", "gluino"), [(300, 200, 150), (900, 500, 2000), (200, 900, 100), (50, 80, 9e3)]
)
def test_the_bosons_vertex_is_the_feynman_integral(root_s, squark, gluino):
    """Below the squarks' threshold: -CF / (2 pi) times the integral of ln(D(s) / D(0)) over the triangle."""
    x, w = gauss(200)
    share, split = x[:, None], x * (1 - x)
    at_rest = share * squark**2 + (1 - share) * gluino**2
    expected = -2 / (3 * np.pi) * w @ (share * np.log1p(-(share**2) * split * root_s**2 / at_rest)) @ w
    found = shipped().vertex(np.array(root_s**2.0), np.array(squark), np.array(gluino))
    assert found == pytest.approx(expected, rel=0.005, abs=1e-5)


def test_a_heavy_squark_is_a_contact_term_which_gluons_correct_as_they_do_drell_yan():
    found = shares(1000, 1500, np.array([6e4, 1e9]), np.array([6e4, 1e9]))
    assert np.abs(found[4:]).max() < 0.005
    assert np.abs(found[1:3]).max() < 0.02
    np.testing.assert_allclose(found[0] * np.array([[2], [2], [1], [1]]), found[0, 2, 1], rtol=0.01)


def test_a_heavy_gluino_leaves_only_the_running_of_the_squarks_coupling_until_it_is_frozen():
    """Without the gluino, each of the two Yukawa couplings runs by 3 CF alpha_s / (4 pi) ln(gluino)."""
    found = shares(200, 300, 1000, np.array([1e4, 2e4, 1e5, 1e9]))[:, 2]
    assert found[0, 1] - found[0, 0] == pytest.approx(4 / np.pi * np.log(2), rel=0.03)
    assert abs(found[3, 2]) < 0.005
    np.testing.assert_array_equal(found[:, 2], found[:, 3])


def test_every_corner_is_finite_and_a_correction():
    rng = np.random.default_rng(3)
    total, squark, gluino = np.exp(rng.uniform(np.log(100), np.log([8000, 1e9, 1e9]), (300, 3))).T
    squark[::2] = np.exp(rng.uniform(np.log(100), np.log(3000), 150))
    m1 = total * rng.choice([1e-9, 0.01, 0.3, 0.5, 0.99], 300)
    squark[::10] = np.maximum(m1[::10], 100)
    assert np.abs(shares(m1, total - m1, squark, gluino, boson=91.187)[:, [0, 2]]).max() < 20
    assert all(np.isfinite(weights).all() for *_, weights in remainder(0.0, total, squark, gluino).terms(91.187))


def test_the_two_sides_of_the_tables_meet_where_the_squark_passes_a_produced_mass():
    found = shares(300, 700, np.outer([300, 700], [1 - 1e-6, 1 + 1e-6]).ravel(), 1500)
    np.testing.assert_allclose(found[..., ::2], found[..., 1::2], atol=0.02)


def test_in_the_produced_scheme_binos_are_the_sum_over_squarks_that_are_each_alone():
    """Every squark has its own quark, so none interferes with another."""
    point = {"m1000021": 1500, "m1000022": 300, **dict(zip(MATRICES["nmix"], np.eye(4).flat, strict=True))}
    squarks = np.vstack([np.where(np.eye(8), 450, np.inf), np.full(8, 450)])
    table = as_table(point | dict(zip(LIGHT_MASSES, squarks.T, strict=True)))
    produced, mean = (
        TablesCalculator(13000, "CT18NLO", squarks=scheme).compute(table, [(1000022, 1000022)], ["central"]).nlo_fb
        for scheme in ("produced", "mean")
    )
    assert produced[:8].sum() == pytest.approx(mean[8].item(), rel=1e-5)


def test_tables_with_other_nodes_are_refused():
    with pytest.raises(FormatError, match="tabulate them again"):
        Exchange({**shipped().arrays, "exchange/axes/mass": nodes.MASS_AXIS + 0.01})


def test_the_tasks_assemble_into_tables_that_are_read_by_the_same_places(tmp_path):
    tables = shipped()
    results = {"exchange-vertex": {"values": tables.arrays["exchange/vertex"]}}
    for node in list(TABULATION.nodes(tmp_path / "prospino", "draft", 1))[1:]:
        _, part, i, j = node.key.split("-")
        results[node.key] = {"values": getattr(tables, part)[int(i), int(j)]}
    for name, array in TABULATION.arrays(results).items():
        np.testing.assert_allclose(array, tables.arrays[name], rtol=2e-3, atol=1e-6)


@real
def test_tabulating_again_gives_the_shipped_nodes():
    prospino, at = Gauginos(find_executable(), 300), nodes.MASS_AXIS[[8, 13]].tolist()
    loops = without_noise(tabulate_loops(prospino, *at, 1.0)["values"], *at)
    np.testing.assert_allclose(loops, shipped().loops[8, 13], rtol=2e-3, atol=2e-3)
    emission = tabulate_emission(prospino, *at, 1.0)["values"]
    np.testing.assert_allclose(emission, shipped().emission[8, 13], rtol=2e-3, atol=2e-3)
