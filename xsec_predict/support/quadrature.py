"""The integration rule that the models and the calculators share."""

from functools import cache

import numpy as np

from .arrays import Floats


@cache
def gauss(nodes: int) -> tuple[Floats, Floats]:
    """The nodes and weights of the Gauss-Legendre rule on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(nodes)
    return (points + 1) / 2, weights / 2
