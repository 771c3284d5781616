"""What the loops share: their decorator, and sums over padded rows."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from ....support.arrays import Floats
from ....support.lanes import LANES, load, spread, store, total

_Function = TypeVar("_Function", bound=Callable[..., Any])


def inner(function: _Function) -> _Function:
    """For a function that only other loops call, and that makes no array.

    It compiles much sooner without an entry from Python, and runs much faster without counting references.
    """
    jit = numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, _nrt=False)
    return jit(function)  # type: ignore[no-any-return]


def padded(array: Floats, mode: Any = "constant") -> Floats:
    """A contiguous copy, whose last axis holds whole lanes."""
    return np.ascontiguousarray(np.pad(array, [(0, 0)] * (array.ndim - 1) + [(0, -array.shape[-1] % LANES)], mode))


@inner
def clear(out: Floats) -> None:
    for at in range(0, out.size, LANES):
        store(out, at, spread(0.0))


@inner
def add_row(weight: float, row: Floats, out: Floats) -> None:
    for at in range(0, out.size, LANES):
        store(out, at, load(out, at) + weight * load(row, at))


@inner
def dot(first: Floats, second: Floats) -> float:
    sums = spread(0.0)
    for at in range(0, first.size, LANES):
        sums = sums + load(first, at) * load(second, at)
    result: float = total(sums)
    return result


@inner
def overlap(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag
