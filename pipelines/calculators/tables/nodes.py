"""Where the tables have nodes, and the coordinates in which they are interpolated.

The partonic energy enters as y = ln(s / s_threshold). K is not smooth where two masses are equal, or differ by the
top mass, so those lines are coordinate lines, and nodes crowd towards them from both sides.
"""

import numpy as np

from xsec_predict.physics.parameters import M_TOP
from xsec_predict.support.arrays import Floats
from xsec_predict.support.quadrature import gauss

MASS_RANGE = (50.0, 4500.0)
"""The lightest mass, and the highest central scale, in GeV."""
HEAVIEST_OF_PAIR = 2 * MASS_RANGE[1] - MASS_RANGE[0]
"""The heavier of two unequal masses."""
LOG_SPAN = float(np.log(MASS_RANGE[1] / MASS_RANGE[0]))
THINNING = {"standard": 1, "draft": 4}
"""For each quality of `tabulate`, how many times fewer points a dimension of an integral has."""

THRESHOLD_BREAKS = (0.0, 1.0)
EMISSION_ENERGIES = 68
"""The most energies that an emission node has. Those with fewer are padded with zero weights."""

_ROW_STEP, _ROW_ANCHOR = 0.3, 3500.0
"""The widest step in ln(mass), and a mass that has a row wherever the range ends, so that it can grow on its own."""
_PANELS = np.array([0, 0.004, 0.02, 0.08, 0.25, 0.6, 1.3, 2.6, 5, 8, 11])
"""Beyond y = 11 Prospino's matrix elements lose their precision, and nothing is left of the cross-section."""
_ON_SHELL_PANELS = np.array([0.003, 0.02, 0.1])


def energies(on_shell: float | None = None) -> tuple[Floats, Floats]:
    """Nodes and weights for an integral over y, split and crowded at the y where a resonance opens."""
    edges = _PANELS
    if on_shell is not None:
        crowded = on_shell + np.concatenate([-_ON_SHELL_PANELS, [0], _ON_SHELL_PANELS])
        edges = np.unique([0, *edges[np.abs(edges - on_shell) > 0.1], *crowded[crowded > 0]])
    roots = np.sqrt(edges)
    nodes, weights = gauss(4)
    v = (roots[:-1, None] + np.diff(roots)[:, None] * nodes).ravel()
    return v**2, 2 * v * np.outer(np.diff(roots), weights).ravel()


def _outward(first: float, growth: float, widest: float, last: float) -> Floats:
    """Distances from a special line, spaced geometrically until the step is `widest`, and ending just past `last`."""
    distances = [first]
    while distances[-1] <= last:
        distances.append(distances[-1] + min(widest, (growth - 1) * distances[-1] + first))
    return np.array(distances)


def emission_ratios(lowest: float, highest: float) -> Floats:
    """Nodes in ln(gluino / mean) for real emission, from minus `lowest` to `highest`."""
    below, above = (_outward(3e-4, 1.3, 0.22, limit) for limit in (lowest, highest))
    return np.concatenate([-below[::-1], above])


def threshold_coordinate(base: Floats, other: Floats) -> Floats:
    """Negative if other < base, from 0 to 1 up to other = base + m_top, and above 1 beyond.

    It goes as the root of the distance to each line, in which the loop functions are smooth.
    """
    x, top = np.log(other / base), np.log1p(M_TOP / base)
    between = 2 / np.pi * np.arcsin(np.sqrt(np.clip(x / top, 0, 1)))
    return np.asarray(between - np.sqrt(np.maximum(-x, 0)) + np.sqrt(np.maximum(x - top, 0)))


def threshold_mass(base: float, coordinate: Floats) -> Floats:
    """The inverse of `threshold_coordinate`."""
    between = np.log1p(M_TOP / base) * np.sin(np.pi / 2 * np.clip(coordinate, 0, 1)) ** 2
    return np.asarray(base * np.exp(between - np.minimum(coordinate, 0) ** 2 + np.maximum(coordinate - 1, 0) ** 2))


def pole_damping(coordinate: Floats) -> Floats:
    """A factor that cancels the one-sided 1/sqrt pole below other = base + m_top. Tables hold values times this."""
    return np.where((coordinate >= 0) & (coordinate < 1), np.maximum(1 - coordinate, 2e-3), 1.0)


def threshold_axes(cap: float, heaviest: float, lowest: float, highest: float) -> tuple[Floats, Floats]:
    """Nodes in ln(base) and in the threshold coordinate.

    The base reaches `cap` times the `heaviest` produced mass, with the 1 GeV by which `mean` may be raised.
    ln(other / base) goes from minus `lowest` to `highest`.
    """
    low, anchor, high = np.log([MASS_RANGE[0], cap * (_ROW_ANCHOR + 1), cap * (heaviest + 1)])
    first, second = (np.linspace(a, b, int((b - a) / _ROW_STEP) + 2) for a, b in ((low, anchor), (anchor, high)))
    below, above = (_outward(0.01, 1.3, 0.08, np.sqrt(limit)) for limit in (lowest, highest))
    return np.concatenate([first, second[1:]]), np.concatenate([-below[::-1], gauss(12)[0], 1 + above])


def gluino_axis(cap: float) -> Floats:
    """Nodes in the signed root of ln(gluino / produced mass) for a stop or sbottom, which have a break at zero."""
    below, above = (_outward(0.01, 1.4, 0.075, np.sqrt(limit)) for limit in (LOG_SPAN, np.log(cap)))
    return np.concatenate([-below[::-1], above])


def spectator_axis(cap: float) -> Floats:
    """Nodes in ln(spectator / produced mass), crowded where the spectator pair opens near the produced pair."""
    below, above = (_outward(0.03, 1.3, 0.4, limit) for limit in (LOG_SPAN, np.log(cap)))
    return np.concatenate([-below[::-1], above])
