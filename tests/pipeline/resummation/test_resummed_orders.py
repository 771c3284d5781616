"""The resummed orders of the `tables` calculator."""

from dataclasses import replace

import numpy as np
import pytest
from pipeline.resummation import plain_resummation
from reference import outside

from xsec_pipelines.calculators.conventions import Spectra
from xsec_pipelines.calculators.prospino.calculator import ProspinoCalculator
from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.calculators.tables.coefficients import Coefficients
from xsec_pipelines.families import gg, sb, sg, ss, tb
from xsec_pipelines.families.strong import colours, resummed
from xsec_pipelines.resummation import correction
from xsec_pipelines.resummation.mellin import Contour
from xsec_pipelines.resummation.pair import beta
from xsec_pipelines.resummation.qcd import EULER, Coupling
from xsec_predict.physics.parameters import MASSES, as_table
from xsec_predict.physics.processes import PROCESSES, select
from xsec_predict.support.errors import InputError

PHYSICS = {module.PHYSICS.name: module.PHYSICS for module in (gg, sg, ss, sb, tb)}
PROCESS = {name: select("-1000006,1000006" if name == "tb" else name)[0] for name in PHYSICS}
SCALES = ["central", "scale_half", "scale_double"]
NLO, NLL, NNLL = (
    TablesCalculator(13000, "CT18NLO", order=order, squarks="produced") for order in ("nlo", "nll", "nnll")
)
WORKED = {  # squark, gluino; R at NLL; R at NNLL with the three scales; the S waves' three NNLL terms over NLO
    "gg": ((3000, 2000), 1.1698, (1.6030, 1.2497, 2.0959), (0.2053, 0.3399, 0.0548)),
    "sg": ((2000, 1500), 1.0679, (1.2976, 1.0971, 1.5531), (0.0657, 0.2175, 0.0144)),
    "ss": ((1500, 2000), 1.0168, (1.0903, 1.0263, 1.1695), (0.0118, 0.0756, 0.0012)),
    "sb": ((1500, 2000), 1.0287, (1.2519, 1.1009, 1.4281), (0.0439, 0.1826, 0.0198)),
    "tb": ((1000, 3000), 1.0450, (1.2191, 1.0378, 1.4715), (0.0265, 0.1724, 0.0086)),
}
"""From an earlier implementation of the method, with CT18NLO at 13 TeV."""


def points(name, squark, gluino):
    masses = dict.fromkeys(MASSES, 5000 if name == "tb" else squark)
    return as_table({**masses, "m1000006": squark, "m1000021": gluino, "sbotmix11": 1, "stopmix11": 1})


def ratio(calculator, name, squark, gluino, variants=SCALES[:1]):
    found = calculator.compute(points(name, squark, gluino), [PROCESS[name]], variants)
    return (found.sigma_fb / found.nlo_fb)[:, 0]


def ingredients(name, squark, gluino, luminosities=NLO.luminosities):
    """The pair, the luminosities at its scale, and its hard coefficients."""
    family, process, spectra = PHYSICS[name], PROCESS[name], Spectra.of(points(name, squark, gluino))
    pair = family.resummation.pair(family.gluinos, *family.degenerate_masses(spectra, process))
    h = resummed.hard_coefficients(
        family, family.resummation, Coefficients(NLO.tables_for(name).arrays), process, spectra
    )
    return pair, luminosities.at(family.scale(spectra, process)), h


@pytest.mark.parametrize("name", PHYSICS)
def test_the_worked_values(name):
    masses, nll, nnll, _ = WORKED[name]
    assert ratio(NLL, name, *masses).item() == pytest.approx(nll, abs=5e-4)
    np.testing.assert_allclose(ratio(NNLL, name, *masses, SCALES)[0], nnll, rtol=1e-3)


@pytest.mark.parametrize("name", PHYSICS)
def test_each_term_has_its_worked_value(name):
    masses, _, _, expected = WORKED[name]
    pair, partons, h = ingredients(name, *masses)
    whole = correction.Terms(pair, Contour((pair.threshold / 13000) ** 2), h)
    s_waves = replace(pair, colours=lambda s: [part for part in pair.colours(s) if part.coulomb])
    terms = correction.Terms(s_waves, whole.contour, [value for value in h if value.any()])
    coupling = Coupling(partons.alphas[:, :1], pair.threshold / 2, 1)
    groups = [whole.leading()], [terms.resummed(coupling)], [terms.approximate(coupling)], terms.bound(coupling)
    leading, *added = (sum(partons.fold(terms.contour.tau * np.exp(y), w)[0, 0] for y, w in group) for group in groups)
    found = NLO.compute(points(name, *masses), [PROCESS[name]], SCALES[:1])
    np.testing.assert_allclose(np.array(added) / leading * (found.lo_fb / found.nlo_fb).item(), expected, atol=3e-4)


def test_the_approximate_term_is_the_known_one_for_top_quarks():
    """The threshold expansion of gg -> t tbar at NNLO, arXiv:0911.5166."""
    mass = np.array([[172.0]])
    pair = tb.PHYSICS.resummation.pair(0, mass[0], mass[0])
    pair = replace(pair, colours=lambda s: [replace(part, spin=0) for part in colours.squarks_from_gluons(s, mass)[:2]])
    common = 4 / 3 * (np.pi**2 / 4 - 5) + 3 + 5 * np.pi**2 / 4 + 6 * EULER * (EULER - 2 * np.log(2))
    h = [np.array([[(common + c_r * (2 + EULER - np.pi**2 / 8)) / np.pi]]) for c_r in (0, 3)]
    terms = correction.Terms(pair, Contour(np.array([[0.3]])), h)
    y, weights = terms.approximate(Coupling(np.ones((1, 1)), mass, 1))
    b, log = beta(y), np.log(beta(y))
    known = 68.5471 / b**2 + (496.300 * log**2 + 321.137 * log - 8.62261) / b
    known += np.polyval([4608, -1894.91, -912.349, 2456.74, 0], log)
    np.testing.assert_allclose(16 * np.pi**2 * weights["gg"] / terms.leading()[1]["gg"], known, rtol=1e-4, atol=0.02)


@pytest.mark.parametrize("name", PHYSICS)
def test_the_colour_parts_add_up_to_the_born_terms_and_the_s_waves_are_all_of_them_at_threshold(name):
    family, gluino, squark = PHYSICS[name], np.array([300.0, 2000]), np.array([1000.0, 700])
    pair, y = family.resummation.pair(family.gluinos, gluino, squark), np.array([1e-6, 0.3, 5])
    np.testing.assert_allclose(pair.threshold[:, 0], family.threshold(gluino, squark))
    s, parts = pair.threshold**2 * np.exp(y), pair.at(y)
    for channel, total in family.degenerate_born(s, gluino[:, None], squark[:, None]).items():
        np.testing.assert_allclose(sum(part.born for part in parts if part.channel == channel), total, rtol=1e-9)
    waves = sum(part.born for part in parts if part.coulomb)
    np.testing.assert_allclose(waves[:, 0], family.total_born(s, gluino[:, None], squark[:, None])[:, 0], rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "squark", "gluino", "energy"),
    [
        ("gg", 2500, 2750, 8000),
        ("gg", 400, 100, 14000),
        ("sg", 3000, 120, 13000),
        ("ss", 900, 150, 7000),
        ("sb", 600, 2000, 100000),
        ("tb", 50, 1000, 100000),
    ],
)
def test_the_fast_path_agrees_with_the_plain_one(name, squark, gluino, energy):
    table = NLO.luminosities.narrowed([3, 4, 5, 6])[0]
    own_coupling = replace(table, inverse_alphas=table.inverse_alphas * [1, 1, 1, 1, 1.03])
    pair, partons, h = ingredients(name, squark, gluino, own_coupling)
    for hards, variants in ((None, [0]), (h, [0, 1, 2, 3, 5, 6])):
        plain = [plain_resummation.added_k(pair, partons, energy, hards, variant) for variant in variants]
        np.testing.assert_allclose(correction.added_k(pair, partons, energy, hards)[0, variants], plain, atol=1e-3)


@pytest.mark.parametrize("name", ["gg", "ss"])
def test_a_pair_at_the_smallest_x_of_a_set_needs_nothing_below_it(name):
    whole = NLO.luminosities.narrowed([0])[0]
    cut = replace(whole, tau=whole.tau[12:], values=whole.values[:, 12:])
    energy, found = 200 / np.sqrt(cut.tau[0]), []
    for table in (whole, cut):
        pair, partons, h = ingredients(name, *((300, 100) if name == "gg" else (100, 300)), table)
        found.append(correction.added_k(pair, partons, energy, h))
    np.testing.assert_allclose(*found, atol=1e-4)


@pytest.mark.parametrize("calculator", [NLL, NNLL])
def test_a_result_depends_on_neither_its_batch_nor_the_other_variants_and_nlo_is_untouched(calculator):
    rng = np.random.default_rng(1)
    table = as_table({**{name: rng.uniform(100, 3000, 2) for name in MASSES}, "sbotmix11": 0.3, "stopmix11": -0.6})
    found, nlo = (each.compute(table, PROCESSES, NLO.variants) for each in (calculator, NLO))
    assert nlo.sigma_fb is None
    np.testing.assert_array_equal([found.lo_fb, found.nlo_fb], [nlo.lo_fb, nlo.nlo_fb])
    assert (found.sigma_fb[..., 0] > found.nlo_fb[..., 0]).all()
    assert (found.rel_error > nlo.rel_error).all()
    alone = calculator.compute(table[1:2], PROCESSES[::12], ["pdf_7", "alphas_up", "scale_half"])
    np.testing.assert_allclose(alone.sigma_fb[0], found.sigma_fb[1, ::12][:, [11, 4, 1]], rtol=1e-9)


@pytest.mark.parametrize(("name", "order"), [("gg", "nnll"), ("sg", "nll"), ("sb", "nnll"), ("tb", "nll")])
def test_there_is_no_resummed_value_above_seven_tenths_of_the_energy(order, name):
    calculator, masses = replace(NLL, energy=8000, order=order), np.array([2800, 2800.5, 3400])
    table = points(name, masses, masses)
    found = calculator.compute(table, [PROCESS[name]], SCALES)
    assert np.isfinite([found.nlo_fb, found.rel_error]).all()
    assert np.isfinite(found.sigma_fb[0]).all()
    assert np.isnan(found.sigma_fb[1:]).all()
    assert calculator.explain(table[0], PROCESS[name]) == ""
    assert "above 70% of the collider energy" in calculator.explain(table[1], PROCESS[name])


@pytest.mark.parametrize("name", PHYSICS)
def test_the_ratio_is_smooth_along_a_slice(name):
    mass = np.geomspace(1000, 1200, 12)
    assert np.abs(np.diff(ratio(NNLL, name, mass, 1.5 * mass)[:, 0], 3)).max() < 2e-4


@pytest.mark.parametrize("name", ["ss", "sb"])
def test_a_very_light_gluino_does_not_make_the_ratio_rise_again(name):
    found = ratio(NNLL, name, 3000, np.array([50, 100, 200, 400]))[:, 0]
    assert (np.diff(found) > 0).all()


def test_prospino_has_no_resummed_order():
    with pytest.raises(InputError, match="needs the `tables` calculator"):
        ProspinoCalculator("prospino", 13000, "CT18NLO", order="nll", squarks="produced")


@pytest.mark.parametrize("name", ["gg", "sg", "ss", "sb"])
def test_nll_against_nll_fast(name):
    grid = np.loadtxt(outside(f"nllfast/{name}.grid"), skiprows=1, usecols=(1, 2, 6, 13))[90::23]
    calculator = replace(NLL, pdf=str(outside("pdfsets/cteq66_central")))
    np.testing.assert_allclose(ratio(calculator, name, *grid.T[:2])[:, 0], grid[:, 3] / grid[:, 2], rtol=0.01)
