"""The nodes of a table of luminosities, and the smooth envelope that its values are divided by."""

import numpy as np

from xsec_predict.support.arrays import Floats

TAU_MAX = 0.995
_TAU_NODES = 140


def coordinate(tau: Floats) -> Floats:
    """The variable in which the nodes in tau are evenly spaced."""
    return np.asarray(np.log(tau) - 4 * np.log1p(-tau))


def evolution(mu: Floats) -> Floats:
    """The variable in which densities evolve steadily, near zero in the middle of the range."""
    return np.log(np.log(mu / 0.2) / 7)


def envelope(tau: Floats) -> Floats:
    return (1 - tau) ** 13 / np.sqrt(tau)


def softening(tau: Floats, mu: Floats) -> Floats:
    """The envelope's dependence on the scale: a power of 1 - tau."""
    return np.asarray(np.exp(2.2 * evolution(mu) * np.log1p(-tau)))


def tau_nodes(lowest: float) -> Floats:
    first, last = coordinate(np.array([lowest, TAU_MAX]))
    targets = np.linspace(first, last, _TAU_NODES)
    low, high = np.full(_TAU_NODES, lowest), np.full(_TAU_NODES, TAU_MAX)
    for _ in range(60):
        middle = np.sqrt(low * high)
        above = coordinate(middle) > targets
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return low


def scale_nodes(lowest: float, highest: float, count: int) -> Floats:
    """Chebyshev nodes in the evolution variable."""
    low, high = evolution(np.array([lowest, highest]))
    nodes = low + (high - low) * (1 + np.polynomial.chebyshev.chebpts1(count)) / 2
    return np.asarray(0.2 * np.exp(7 * np.exp(nodes)))
