"""Choosing between NumPy and the loops that Numba compiles."""

import os
from enum import Enum
from functools import cache
from importlib import import_module

from ..support.errors import InputError


class Kernel(Enum):
    """What does the arithmetic. The two agree to rounding errors."""

    NUMPY = "0"
    NUMBA = "1"


numpy_kernel = Kernel.NUMPY

WORTH_IMPORTING = 200_000
"""After about so many results, the compiled loops would have saved the time that importing Numba takes."""
CALL_RESULTS = 100
"""What they save on each call, however small, is worth so many results."""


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
        import_module("..support.lanes", __package__)
    except ImportError:
        return Kernel.NUMPY
    return Kernel.NUMBA
