"""The `produced` scheme in the `tables` calculator."""

import numpy as np
import pytest
import reference

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_predict.physics.parameters import COLUMN, LIGHT_COLUMNS, MASSES, as_table, mass_name
from xsec_predict.physics.particles import GLUINO
from xsec_predict.physics.processes import PROCESSES, inputs, select
from xsec_predict.support.errors import InputError

MEAN, PRODUCED = (TablesCalculator(13000, "CT18NLO", squarks=scheme) for scheme in ("mean", "produced"))
VARIANTS = ["central", "scale_half", "alphas_up", "pdf_9"]
LIGHT = select(["sg", "ss", "sb"])
SPLIT = reference.random_table(5, 1)[:4]


def nlo(calculator, table, processes):
    return calculator.compute(table, processes, VARIANTS).nlo_fb


def test_it_is_the_mean_scheme_with_mean_at_the_produced_squarks_average():
    together = nlo(PRODUCED, SPLIT, LIGHT)
    assert np.isfinite(together).all()
    for index, process in enumerate(LIGHT):
        table = SPLIT.copy()
        own = [COLUMN[mass_name(pid)] for pid in process if pid != GLUINO]
        table[:, COLUMN["mean"]] = SPLIT[:, own].mean(axis=1)
        np.testing.assert_allclose(together[:, index], nlo(MEAN, table, [process])[:, 0], rtol=1e-9)


def test_the_schemes_agree_for_degenerate_squarks_also_where_mean_is_raised():
    table = as_table(dict.fromkeys(MASSES, 1100.0) | {"m1000021": [700, 1100.3], "sbotmix11": 0.2, "stopmix11": 0.7})
    np.testing.assert_allclose(nlo(PRODUCED, table, PROCESSES), nlo(MEAN, table, PROCESSES), rtol=1e-9, equal_nan=False)


def test_gluino_and_third_generation_pairs_have_no_scheme():
    processes = select(["gg", "tb"])
    np.testing.assert_allclose(nlo(PRODUCED, SPLIT, processes), nlo(MEAN, SPLIT, processes), rtol=0, equal_nan=False)


@pytest.mark.parametrize("process", [(1000002, GLUINO), (1000001, 2000002), (-1000004, 1000004)])
def test_only_the_gluino_and_the_own_squarks_matter(process):
    anything = np.array([np.nan, np.inf, -np.inf, -500, 0, 3, 1e30])
    table = np.tile(anything[:, None], SPLIT.shape[1])
    needed = [COLUMN[name] for name in inputs(process, "produced")]
    table[:, needed] = SPLIT[0, needed]
    expected = np.repeat(nlo(PRODUCED, SPLIT[:1], [process]), len(table), axis=0)
    np.testing.assert_allclose(nlo(PRODUCED, table, [process]), expected, rtol=1e-12, equal_nan=False)
    assert [PRODUCED.explain(point, process) for point in table] == [""] * len(table)


@pytest.mark.parametrize(
    ("mass", "reason"),
    [(np.nan, "missing"), (np.inf, "missing"), (-800, "not positive"), (0, "not positive"), (20, "range")],
)
def test_a_bad_squark_empties_its_own_processes_alone(mass, reason):
    table = SPLIT[:1].copy()
    table[0, COLUMN["m2000003"]] = mass
    empty = np.isnan(nlo(PRODUCED, table, LIGHT)[0, :, 0])
    assert empty.tolist() == [2000003 in map(abs, process) for process in LIGHT]
    assert reason in PRODUCED.explain(table[0], (1000001, 2000003))


def test_points_that_share_a_k_keep_their_own_values():
    table = SPLIT[[0, 1, 0, 2, 1]]
    table[2, LIGHT_COLUMNS[:3]] = table[2, LIGHT_COLUMNS[3]]
    table[3, LIGHT_COLUMNS[0]] = np.nan
    singly = np.concatenate([nlo(PRODUCED, point[None], LIGHT) for point in table])
    np.testing.assert_allclose(nlo(PRODUCED, table, LIGHT), singly, rtol=1e-9)


def test_one_light_squark_is_a_tenth_of_the_ten_squark_total_of_nnll_fast():
    mass, total_pb = np.loadtxt(reference.outside("nnllfast/sdcpl.grid"), usecols=(1, 6)).T
    rows = (mass >= 500) & (mass <= 1500)
    table = as_table(dict.fromkeys(MASSES, np.inf) | {"m1000004": mass[rows]})
    assert rows.sum() >= 5
    np.testing.assert_allclose(nlo(PRODUCED, table, [(-1000004, 1000004)])[:, 0, 0], 100 * total_pb[rows], rtol=0.06)


def test_only_a_scheme_that_is_not_the_default_enters_the_fingerprint():
    assert set(MEAN.fingerprint) == {"tables", "energy", "pdfs"}
    assert PRODUCED.fingerprint == {**MEAN.fingerprint, "squarks": "produced"}
    with pytest.raises(InputError, match="unknown scheme"):
        TablesCalculator(13000, "CT18NLO", squarks="lightest")
