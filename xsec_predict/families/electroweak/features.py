"""The inputs of the GPs that learn the remainder. The arguments are m1 >= m2, the squark mass and the gluino mass."""

import numpy as np

from ...support.arrays import Floats
from ..encoder import Encoder, Encoding
from .production import Production


def _exchange(arguments: Floats, energy: float) -> Encoding:
    heavy, light, squark, gluino = arguments
    threshold = heavy + light
    loop = np.hypot(squark, threshold / 2)

    def root(x):
        return np.sign(x) * np.sqrt(np.abs(x))

    return [
        np.log(threshold / energy) + 4 * threshold / energy,
        root(np.minimum(np.log(squark / heavy), 5)),
        root(np.minimum(np.log(squark / light), 5)),
        np.clip(np.log(gluino / loop), -3.5, 3.4),
    ], [np.ones_like(heavy)]


_EXCHANGE = Encoder("squark-exchange", ("threshold", "a", "b", "c"), _exchange)
_LOOP = Encoder("squark-loop", ("threshold", "a", "b", "c"), _exchange)


def encoder_for(production: Production) -> Encoder:
    return _LOOP if production.scalars else _EXCHANGE
