"""Compiled code is kept on disk. A damaged or stale copy only costs time."""

import runpy
import sys
from types import ModuleType

import numpy as np
import pytest

from xsec_predict.support import lanes

SOURCE = """
import runpy
from xsec_predict.support.lanes import compiled, load, product, total

START = runpy.run_path(__file__.replace("loops.py", "constants.py"))["START"]

@compiled
def squares(x):
    return total(product(load(x, START), load(x, START)))
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """It gives the function's value as a new process would, and whether its code came from the disk."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    for name in ("example", "example.loops"):
        monkeypatch.setitem(sys.modules, name, ModuleType(name))
    sys.modules["example"].__path__ = [str(tmp_path)]
    (tmp_path / "loops.py").write_text(SOURCE)
    (tmp_path / "constants.py").write_text("START = 1")

    def once():
        lanes._package_stamp.cache_clear()
        squares = runpy.run_path(str(tmp_path / "loops.py"), run_name="example.loops")["squares"]
        return squares(np.arange(10.0)), bool(squares.stats.cache_hits)

    assert [once(), once()] == [(204, False), (204, True)]
    return once


def test_a_damaged_cache_is_replaced(run, tmp_path):
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:40])
    assert [run(), run()] == [(204, False), (204, True)]


def test_a_constant_from_another_file_is_never_stale(run, tmp_path):
    (tmp_path / "constants.py").write_text("START = 2")
    assert [run(), run()] == [(284, False), (284, True)]
