"""Where the tables have nodes, and the coordinates in which they are interpolated.

The partonic energy enters as y = ln(s / s_threshold). K is not smooth where two masses are equal, or differ by the
top mass, so those lines are coordinate lines, and nodes crowd towards them from both sides.
"""

import numpy as np

from xsec_predict.physics.parameters import M_TOP, THIRD_GENERATION_CAP
from xsec_predict.support.arrays import Floats

from ...numerics import gauss

MASS_RANGE = (50.0, 3500.0)
"""The masses in GeV that set the scale: the gluino for `gg` and `sg`, `mean` for squarks, a stop or sbottom itself."""
HEAVY_RATIO = 11.0
"""Prospino's cap in K on `mean` / gluino for `gg`, and on gluino / `mean` for `ss` and `sb`."""
GLUINO_RATIO = {"stop": 6.0, "sbottom": 3.0}
MEAN_RATIO = 21.0
"""Its caps on the gluino and on `mean`, over the mass of a stop or sbottom."""

MEAN_LAYERS = {"stop": (50, 250, 700, 1500, 3500), "sbottom": (1500,)}
"""The produced masses at which the dependence on `mean` is tabulated. A sbottom's does not involve the top mass."""

THRESHOLD_BREAKS = (0.0, 1.0)
EMISSION_ENERGIES = 68
"""The most energies that an emission node has. Those with fewer are padded with zero weights."""

_SPAN = float(np.log(MASS_RANGE[1] / MASS_RANGE[0]))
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


def _ratio_limits(family: str) -> tuple[float, float]:
    """How far ln(gluino / mean) reaches below and above zero."""
    capped = float(np.log(HEAVY_RATIO))
    return (capped if family == "gg" else _SPAN), (capped if family in ("ss", "sb") else _SPAN)


def emission_ratios(family: str) -> Floats:
    """Nodes in ln(gluino / mean) for the real corrections of a light family."""
    below, above = (_outward(3e-4, 1.3, 0.22, limit) for limit in _ratio_limits(family))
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


def threshold_axes(name: str) -> tuple[Floats, Floats]:
    """Nodes in ln(base) and in the threshold coordinate.

    The base is `mean` and the other mass the gluino for a light family. For `stop` and `sbottom` the base is the
    gluino.
    """
    if name in GLUINO_RATIO:
        heaviest, limits = GLUINO_RATIO[name], (float(np.log(GLUINO_RATIO[name])), _SPAN)
    else:
        heaviest, limits = (HEAVY_RATIO if name == "gg" else 1), _ratio_limits(name)
    low, high = np.log([MASS_RANGE[0], heaviest * (MASS_RANGE[1] + 1)])
    below, above = (_outward(0.01, 1.3, 0.08, np.sqrt(limit)) for limit in limits)
    coordinates = np.concatenate([-below[::-1], gauss(12)[0], 1 + above])
    return np.linspace(low, high, int((high - low) / 0.3) + 2), coordinates


def gluino_axis(name: str) -> Floats:
    """Nodes in the signed root of ln(gluino / produced mass) for `stop` or `sbottom`, which have a break at zero."""
    below, above = (_outward(0.01, 1.4, 0.075, np.sqrt(limit)) for limit in (_SPAN, np.log(GLUINO_RATIO[name])))
    return np.concatenate([-below[::-1], above])


def spectator_axis(heaviest: float = THIRD_GENERATION_CAP / MASS_RANGE[0]) -> Floats:
    """Nodes in ln(spectator / produced mass), crowded where the spectator pair opens near the produced pair."""
    below, above = (_outward(0.03, 1.3, 0.4, limit) for limit in (_SPAN, np.log(heaviest)))
    return np.concatenate([-below[::-1], above])
