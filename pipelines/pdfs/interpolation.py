"""LHAPDF 6's interpolation: cubic Hermite, with the mean of the two neighbouring secants as the slope at a knot.

See Buckley et al., arXiv:1412.7420. A knot that is repeated marks a flavour threshold, which no interpolation crosses.
"""

from itertools import pairwise

import numpy as np

from xsec_predict.support.arrays import Floats

_ROUNDING = 1e-4


def interpolate(knots: Floats, values: Floats, at: Floats | float, *, cubic: bool = True) -> Floats:
    """`values`, whose last axis follows the rising `knots`, at points among them: shape (*leading, *points)."""
    widths = np.diff(knots)
    secants = np.diff(values) / widths
    cell = np.clip(np.searchsorted(knots, at, side="right") - 1, 0, len(widths) - 1)
    step = at - knots[cell]
    if not cubic:
        return np.asarray(values.take(cell, axis=-1) + step * secants.take(cell, axis=-1))
    bends = np.diff(secants, prepend=secants[..., :1], append=secants[..., -1:]) / 2
    left, right = bends[..., :-1], bends[..., 1:]  # how far the slopes at a cell's ends are below and above its secant
    powers = np.array([values[..., :-1], secants - left, (2 * left - right) / widths, (right - left) / widths**2])
    c0, c1, c2, c3 = powers.take(cell, axis=-1)
    return np.asarray(c0 + step * (c1 + step * (c2 + step * c3)))


def pieces(scales: Floats) -> list[slice]:
    """The stretches between thresholds. ValueError unless the scales are positive and rise, and span some range."""
    if len(scales) < 2 or not np.all((scales > 1e-3) & (scales < 1e30)):
        raise ValueError("must be at least two positive scales in GeV")
    steps = np.diff(np.log(scales))
    if np.any(steps < -_ROUNDING):
        place = int(np.argmin(steps))
        raise ValueError(f"must rise, but {scales[place + 1]:g} follows {scales[place]:g}")
    edges = [0, *(np.flatnonzero(steps <= 0) + 1).tolist(), len(scales)]
    found = [slice(start, stop) for start, stop in pairwise(edges) if stop - start > 1]
    if not found:
        raise ValueError("must rise, but are all the same")
    return found
