"""Storing no more digits than matter."""

import numpy as np

from .arrays import Floats


def rounded(values: Floats, bits: int) -> Floats:
    """In single precision with so many bits after the leading one. The others are zero, and cost nothing in a file."""
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(np.ldexp(mantissa, bits + 1)), exponent - bits - 1), np.float32, order="C")
