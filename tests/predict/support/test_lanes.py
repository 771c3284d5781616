"""Compiled code is kept on disk, and a damaged copy only costs time."""

import runpy

import numpy as np

SOURCE = """
from xsec_predict.support.lanes import compiled, load, product, total

@compiled
def squares(x):
    return total(product(load(x, 1), load(x, 1)))
"""


def test_a_damaged_cache_is_replaced(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    (path := tmp_path / "example.py").write_text(SOURCE)

    def loads_from_disk():
        squares = runpy.run_path(str(path), run_name="numpy")["squares"]
        assert squares(np.arange(10.0)) == sum(n * n for n in range(1, 9))
        return bool(squares.stats.cache_hits)

    assert [loads_from_disk(), loads_from_disk()] == [False, True]
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:40])
    assert [loads_from_disk(), loads_from_disk()] == [False, True]
