"""Choosing between the NumPy kernel and the compiled one."""

import os
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

from ..support.arrays import Floats
from ..support.errors import InputError
from .kernel import matern

Kernel: TypeAlias = Callable[[Floats, Floats, Floats], None]
"""Takes scaled inputs and `Posterior.nodes`, and fills an array of shape (queries, points)."""

WORTH_IMPORTING = 40_000
"""After about so many results, the compiled kernel would have saved the time that importing Numba takes."""
_BLOCK_DISTANCES = 1 << 16
"""So many stay in the level 2 cache."""


def numpy_kernel(x: Floats, nodes: Floats, out: Floats) -> None:
    step = max(1, _BLOCK_DISTANCES // nodes[0].size)
    for start in range(0, len(out), step):
        matern(x[:, start : start + step], nodes[0], out[start : start + step])


def choose_kernel(results: int) -> Kernel:
    """The kernel for a predictor that has been asked for so many results. `XSEC_NUMBA` = 0 or 1 overrides it."""
    setting = os.environ.get("XSEC_NUMBA", "")
    if setting not in ("", "0", "1"):
        raise InputError(f"XSEC_NUMBA must be 0 or 1, not {setting!r}")
    wanted = setting == "1" if setting else results >= WORTH_IMPORTING
    return _best_kernel() if wanted else numpy_kernel


@cache
def _best_kernel() -> Kernel:
    try:
        from .compiled import matern_into
    except ImportError:
        return numpy_kernel
    kernel: Kernel = matern_into
    return kernel
