"""Interpolation weights."""

from collections.abc import Sequence

import numpy as np

from xsec_predict.support.arrays import Floats, Ints


def lagrange(nodes: Floats, x: Floats) -> Floats:
    """The weights with which the polynomial through `nodes` (last axis) gives its value at `x`."""
    count = nodes.shape[-1]
    weights = np.ones((*np.broadcast_shapes(nodes.shape[:-1], x.shape), count))
    for i in range(count):
        for j in range(count):
            if i != j:
                weights[..., i] *= (x - nodes[..., j]) / (nodes[..., i] - nodes[..., j])
    return weights


def cubic(nodes: Floats, x: Floats, breaks: Sequence[float] = ()) -> tuple[Ints, Floats]:
    """The four of the ascending `nodes` around each `x`, and their interpolation weights, on a new last axis.

    No stencil reaches across one of the `breaks`.
    """
    edges = np.searchsorted(nodes, [-np.inf, *breaks, np.inf])
    segment = np.searchsorted(np.array(breaks), x, side="right")
    first = np.clip(np.searchsorted(nodes, x) - 2, edges[segment], edges[segment + 1] - 4)
    indices = first[..., None] + np.arange(4)
    return indices, lagrange(nodes[indices], x)
