"""The kernel compiled with Numba, which the `fast` extra installs. `accelerator.py` decides when to import this."""

import numba
import numpy as np

from ..support.arrays import Floats


def _matern(x: Floats, nodes: Floats, out: Floats) -> None:
    """As exp(-|x - z|) is the smaller of exp(x) exp(-z) and exp(-x) exp(z), no entry needs an `exp` of its own."""
    for q in range(x.shape[1]):
        row = out[q]
        row[:] = 1.0
        for d in range(x.shape[0]):
            here, z, rising, falling = x[d, q], nodes[0, d], nodes[1, d], nodes[2, d]
            up, down = np.exp(here), np.exp(-here)
            for n in range(len(row)):
                a, b = up * falling[n], down * rising[n]
                row[n] *= (1.0 + abs(here - z[n])) * (a if a < b else b)


_SIGNATURE = "void(float64[:, :], float64[:, :, ::1], float64[:, ::1])"
try:
    matern_into = numba.njit(_SIGNATURE, nogil=True, cache=True)(_matern)
except Exception:  # Numba's own cache has no folder to write to, or is damaged
    matern_into = numba.njit(_SIGNATURE, nogil=True)(_matern)
