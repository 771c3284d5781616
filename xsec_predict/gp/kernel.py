"""The anisotropic multiplicative Matern 3/2 kernel (arXiv:2006.16273, section 2.2)."""

import numpy as np

from ..support.arrays import Floats

ROOT_3 = 3**0.5


def matern(x: Floats, z: Floats, out: Floats | None = None) -> Floats:
    """The product over features of (1 + r) exp(-r), with r = |x - z| and one `exp` for all features.

    `x` and `z` have shapes (features, m) and (features, n), and are in units of length scale / sqrt(3).
    """
    r = np.subtract(x[:, :, None], z[:, None, :])
    np.abs(r, out=r)
    decay = np.add.reduce(r, out=out)
    np.negative(decay, out=decay)
    np.exp(decay, out=decay)
    r += 1
    decay *= np.multiply.reduce(r)
    return np.asarray(decay)
