"""Electroweak pairs in the `tables` calculator."""

import numpy as np
import pytest
from electroweak_spectra import (
    PROCESSES,
    allowed,
    changed,
    direct_runs,
    equivalent_forms,
    random_spectra,
    rephased_columns,
)
from pipeline.pdfs.toy_sets import write_set

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_predict.physics.parameters import LIGHT_MASSES, as_table
from xsec_predict.physics.processes import select

MEAN, PRODUCED = (TablesCalculator(13000, "CT18NLO", squarks=squarks) for squarks in ("mean", "produced"))
SOME = [(1000022, 1000023), (1000023, 1000024), (-1000037, 1000022), (-1000024, 1000037), (-2000015, 1000016)]


def nlo(calculator, table, processes=SOME):
    return calculator.compute(table, processes, ["central"]).nlo_fb[..., 0]


def test_it_agrees_with_direct_runs():
    (table, runs), variants = direct_runs(), ["central", "scale_half", "scale_double"]
    found = MEAN.compute(table, PROCESSES, variants)
    for row, place, run in runs:
        index = row, place, variants.index(run["variant"])
        assert found.lo_fb[index] == pytest.approx(float(run["lo_fb"]), rel=0.005, abs=0), run
        if run["nlo_fb"]:
            assert found.nlo_fb[index] == pytest.approx(float(run["nlo_fb"]), rel=allowed(run), abs=0), run


@pytest.mark.parametrize("calculator", [MEAN, PRODUCED], ids=["mean", "produced"])
def test_equivalent_forms_of_a_complex_spectrum_give_one_result(calculator):
    table = rephased_columns(random_spectra(1, 6), 1, bino=np.exp(0.7j))
    plain, *others = np.split(nlo(calculator, np.vstack([table, *equivalent_forms(table, 2).values()])), 4)
    assert np.isfinite(plain).mean() > 0.9
    for other in others:
        np.testing.assert_allclose(other, plain, rtol=1e-8)


def test_lo_has_the_whole_r_symmetry_and_feels_a_cp_phase():
    table = direct_runs()[0]
    forms = [table, rephased_columns(table, np.exp(0.4j)), rephased_columns(table, 1, bino=np.exp(0.7j))]
    plain, rotated, broken = np.split(MEAN.compute(np.vstack(forms), SOME, ["central"]).lo_fb, 3)
    np.testing.assert_allclose(rotated, plain, rtol=1e-9)
    assert np.abs(broken / plain - 1).max() > 0.05


def test_the_schemes_agree_for_degenerate_squarks():
    table = changed(random_spectra(3, 4), **dict.fromkeys(LIGHT_MASSES, np.array([200, 900, 2500, np.inf])))
    np.testing.assert_allclose(nlo(PRODUCED, table), nlo(MEAN, table), rtol=1e-9)


def test_in_the_produced_scheme_each_squark_adds_its_own_part_to_a_bino_pair():
    bino = as_table({"m1000022": 200, "m1000021": 1500, "nmix11": 1})
    one_light = changed(
        bino, **dict(zip(LIGHT_MASSES, np.where(np.eye(8, 9) + np.eye(9)[-1], 600, np.inf), strict=True))
    )
    *parts, together = nlo(PRODUCED, one_light, [(1000022, 1000022)])[:, 0]
    assert sum(parts) == pytest.approx(together, rel=1e-9)
    assert min(parts) > 0


def test_another_set_and_energy(tmp_path):
    """A member with 10% more of each parton has 21% more luminosity."""
    calculator = TablesCalculator(100_000, str(write_set(tmp_path, "toy", [1, 1.1], "symmhessian")))
    found = calculator.compute(direct_runs()[0][:2], SOME, ["central", "pdf_1"]).nlo_fb
    np.testing.assert_allclose(found[..., 1] / found[..., 0], 1.21, rtol=2e-3)


def test_a_pair_without_a_value_is_explained_and_spares_the_others():
    table = changed(direct_runs()[0][1:2], umix11=0, umix12=0, m1000022=30)
    assert np.isnan(nlo(MEAN, table, select("cc"))[0]).tolist() == [True, True, True, False]
    assert "no row of a unitary matrix" in MEAN.explain(table[0], (-1000024, 1000024))
    assert "below 100" in MEAN.explain(table[0], (1000022, 1000022))
    assert MEAN.explain(table[0], (1000022, 1000023)) == ""
    assert np.isnan(nlo(MEAN, table[:, :16])).all()


def test_squarks_exactly_as_heavy_as_the_pair_give_the_limit_of_lighter_ones():
    winos = {"m1000021": 1500, "m1000023": 400, "m1000024": 400, "nmix22": 1, "umix11": 1, "vmix11": 1}
    table = as_table(winos | dict.fromkeys(LIGHT_MASSES, np.array([400, 399.999])))
    equal, lighter = nlo(MEAN, table, [(1000023, 1000024)])
    assert equal == pytest.approx(lighter, rel=0.005)
