"""Choosing between NumPy and the loops that Numba compiles."""

import os
from dataclasses import dataclass
from enum import Enum
from functools import cache
from importlib import import_module

from ..support.errors import InputError


class Kernel(Enum):
    """What does the arithmetic. The two agree to rounding errors."""

    NUMPY = "0"
    NUMBA = "1"


numpy_kernel = Kernel.NUMPY

WORTH_IMPORTING = 40_000
"""Whoever asks for so many results is likely to ask for enough to repay the time that importing Numba takes."""
CALL_RESULTS = 40
"""What they save on each call, however small, is worth so many results."""


def choose_kernel(results: int) -> Kernel:
    """The kernel for a predictor that has been asked for so many results. `XSEC_NUMBA` = 0 or 1 overrides it."""
    setting = os.environ.get("XSEC_NUMBA", "")
    if setting not in ("", "0", "1"):
        raise InputError(f"XSEC_NUMBA must be 0 or 1, not {setting!r}")
    wanted = setting == "1" if setting else results >= WORTH_IMPORTING
    return _best_kernel() if wanted else numpy_kernel


@dataclass(eq=False)
class Usage:
    """Counts what a predictor is asked for."""

    results: int = 0

    def kernel(self, results: int) -> Kernel:
        """The kernel for a call that asks for so many more."""
        self.results += results + CALL_RESULTS
        return choose_kernel(self.results)


@cache
def _best_kernel() -> Kernel:
    try:
        import_module("..support.lanes", __package__)
    except ImportError:
        return Kernel.NUMPY
    return Kernel.NUMBA
