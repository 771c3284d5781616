"""The calculators and `tabulate` know a family only through its record."""

import sys
from pathlib import Path

import numpy as np
import pytest

from xsec_pipelines import families
from xsec_pipelines.calculators.prospino.calculator import ProspinoCalculator
from xsec_pipelines.calculators.tables import tabulate
from xsec_pipelines.calculators.tables.calculator import SHIPPED_TABLES, TablesCalculator
from xsec_predict.families import FAMILIES
from xsec_predict.physics.parameters import MASSES, as_table
from xsec_predict.physics.processes import PROCESSES
from xsec_predict.support import storage
from xsec_predict.support.errors import InputError

GG, SG = (1000021, 1000021), (1000002, 1000021)
OWN_METHOD = """
import numpy as np

from ..calculators.protocol import CrossSections
from .record import Family, Method


def compute(context, table, processes, variants):
    lo = np.tile((context.energy / table[:, 0])[:, None, None], (1, len(processes), len(variants)))
    return CrossSections(lo, 2 * lo, 0 * lo, extras={"toy_mass": table[:, :1]})


FAMILY = Family("gg", Method(compute, lambda _, table, __: {"odd": table[:, 0] % 2 == 1}, lambda _: {"toy": 7}))
"""


@pytest.fixture
def own_method(tmp_path, monkeypatch):
    """Gluino pairs come from a module that uses nothing of the strong families."""
    (tmp_path / "toy.py").write_text(OWN_METHOD)
    monkeypatch.setattr(families, "__path__", [str(tmp_path)])
    monkeypatch.setitem(families.FAMILIES, "gg", families._discover()["gg"])
    del sys.modules[f"{families.__name__}.toy"], families.toy


def test_every_family_has_both_records():
    assert set(families.FAMILIES) == set(FAMILIES)


def test_the_runs_of_prospino_have_their_released_names():
    assert list(families.prospino_runs(PROCESSES)) == ["gg", "sg", "ss", "sb", "b1", "b2", "t1", "t2"]


def test_a_family_that_computes_itself_needs_only_its_module(own_method):
    gluino = np.arange(1000.0, 1300.0)
    table, calculator = as_table(dict.fromkeys(MASSES, 900.0) | {"m1000021": gluino}), TablesCalculator(8e3, "CT18NLO")
    found = calculator.compute(table, [SG, GG], ["central", "pdf_1"])
    np.testing.assert_allclose(found.nlo_fb[:, 1, 1], 16000 / gluino)
    assert np.all(np.diff(found.lo_fb[:, 0, 0]) < 0)
    assert np.array_equal(found.extras["toy_mass"], gluino[:, None])
    assert found.sigma_fb is None
    assert [calculator.explain(point, GG) for point in table[:2]] == ["", "odd"]
    assert calculator.fingerprint_for([SG, GG]) == {**calculator.fingerprint_for([SG]), "toy": 7}


def test_a_family_without_a_higher_order_or_a_driver_says_so(own_method):
    table = as_table({"m1000021": 1000})
    found = TablesCalculator(8e3, "CT18NLO", order="nll", squarks="produced").compute(table, [GG], ["central"])
    assert found.sigma_fb.item() == found.nlo_fb.item() == 16
    with pytest.raises(InputError, match="does not compute the family gg"):
        ProspinoCalculator(Path("unused"), 8e3, "unused").explain(table[0], GG)
    with pytest.raises(InputError, match="no tables for the family 'gg'"):
        tabulate.plan(Path(__file__), families=["gg"])


def test_the_shipped_tables_have_the_nodes_that_tabulate_computes(tmp_path):
    shipped, results = storage.read(SHIPPED_TABLES, "tables"), {}
    for name, values in shipped.arrays.items():
        if name.endswith("/values"):
            sheet = name.removesuffix("/values")
            keys = ("y", "weights", "values") if sheet.endswith("emission") else ("values",)
            for row in range(len(values)):
                results[f"{sheet.replace('/', '-')}-{row}"] = {k: shipped.arrays[f"{sheet}/{k}"][row] for k in keys}
    plan = tabulate.plan(Path(__file__))
    assert {task.key for task in plan.tasks} == set(results)

    tabulate.assemble(plan.settings, results, tmp_path / "tables.h5")
    made = storage.read(tmp_path / "tables.h5", "tables")
    assert made.arrays.keys() == shipped.arrays.keys()
    for name, array in made.arrays.items():
        np.testing.assert_allclose(array, shipped.arrays[name], rtol=1e-12, atol=1e-14, equal_nan=False, err_msg=name)
        if name.endswith("/columns"):
            assert made.arrays[name.replace("columns", "values")].shape[1] == len(array)
    for key in ("families", "mass_range", "heaviest_of_pair"):
        assert made.metadata[key] == shipped.metadata[key]
