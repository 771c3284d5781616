"""The anisotropic multiplicative Matern 3/2 kernel: arXiv:2006.16273, eqs. (14) and (15).

Inputs have their features on the first axis, and are in units of length scale / sqrt(3).
"""

import numpy as np

from ..support.arrays import Floats

ROOT_3 = 3**0.5
REACH = 300.0
"""`matern_of_factors` does not overflow for inputs of up to this size."""
_SIDES = np.array([[1.0], [-1.0]])


def matern(x: Floats, z: Floats, out: Floats | None = None) -> Floats:
    """The product over features of (1 + r) exp(-r), with r = |x - z| and one `exp` for all features.

    `x` and `z` have shapes (features, m) and (features, n).
    """
    r = np.subtract(x[:, :, None], z[:, None, :])
    np.abs(r, out=r)
    decay: Floats = np.add.reduce(r, out=out)
    np.negative(decay, out=decay)
    np.exp(decay, out=decay)
    r += 1.0
    decay *= np.multiply.reduce(r)
    return decay


def matern_of_factors(queries: Floats, nodes: Floats, out: Floats) -> None:
    """The same with no `exp` for each entry, from `query_factors` and `node_factors`.

    (1 + r) exp(-r) is the larger of (1 + d) exp(-d) at d = x - z and at d = z - x, and each of those is a sum of two
    products of a function of x and a function of z.
    """
    for feature, (own, theirs) in enumerate(zip(queries, nodes, strict=True)):
        above, below = own @ theirs
        if feature:
            out *= np.maximum(above, below, out=above)
        else:
            np.maximum(above, below, out=out)


def query_factors(x: Floats) -> Floats:
    """Shape (features, sides, m, 2)."""
    signed = np.clip(x, -REACH, REACH)[:, None] * _SIDES
    decay = np.exp(-signed)
    return np.stack([(1 + signed) * decay, decay], axis=-1)


def node_factors(z: Floats) -> Floats:
    """Shape (features, sides, 2, n)."""
    signed = z[:, None] * _SIDES
    growth = np.exp(signed)
    return np.stack([growth, -signed * growth], axis=2)
