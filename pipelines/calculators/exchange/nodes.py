"""Where the tables have nodes, and the coordinates in which they are interpolated.

The tables depend on ratios of masses alone. They are not smooth where the squark is as heavy as a produced particle,
so each produced mass has an axis with a break there. The energy enters as y = ln(s / (m1 + m2)^2).
"""

import numpy as np

from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.quadrature import gauss

MASS_AXIS = np.concatenate(
    [[-2.2, -1.9, -1.6, -1.33, -1.08, -0.85, -0.63, -0.42, -0.23, -0.06, 0.06], np.linspace(0.22, 1.85, 10)]
)
"""The signed root of ln(squark / mass)."""
GLUINO_AXIS = np.array([-3.5, -2.5, -1.7, -1.1, -0.7, -0.4, -0.2, 0, 0.2, 0.45, 0.8, 1.25, 1.8, 2.5, np.log(30)])
"""ln(gluino / `loop_mass`)."""
ENERGY_AXIS = np.array([0.02, 0.15, 0.4, 0.8, 1.3, 1.9, 2.6, 3.3, 4, 4.7, 5.4, 6.1, 6.8, 7.6, 8.6, 10, 12])
"""y, for the loops."""
BOSON_AXIS = np.array([0.4, 0.7, 1.0])
"""sqrt(1 - boson^2 / (m1 + m2)^2). Two particles of 50 GeV and the Z have 0.41."""
VERTEX_AXES = (
    np.concatenate([-np.linspace(2.2, 0.05, 16), np.linspace(0.05, 3.4, 24)]),
    np.linspace(-4, 1.8, 30),
)
"""The signed root of ln(s / (2 squark)^2), and ln(gluino / sqrt(squark^2 + s / 4))."""
REACH = 7.5
"""How far y goes past its last threshold. Less than 0.1% of a cross-section lies beyond."""

_BELOW_SHELL = 18
_ABOVE_SHELL = np.array([0, 0.08, 0.35, 1, 2.2, 4.2, REACH])
_LOOP_PANELS = np.array([0, 0.06, 0.25, 0.6, 1.2, 2.2, 3.5, 5, 6.5, 8, 10, 13.9])


def axes() -> Arrays:
    """Every axis, under its name in a tables file."""
    named = {"mass": MASS_AXIS, "gluino": GLUINO_AXIS, "energy": ENERGY_AXIS, "boson": BOSON_AXIS}
    named |= {"emission": emission_energies(np.array(1.0))[0]}
    named |= dict(zip(("vertex_energy", "vertex_gluino"), VERTEX_AXES, strict=True))
    return {f"exchange/axes/{name}": axis for name, axis in named.items()}


def signed_root(x: Floats) -> Floats:
    return np.asarray(np.sign(x) * np.sqrt(np.abs(x)))


def mass_at(coordinate: float) -> float:
    """A produced mass over the squark's."""
    return float(np.exp(-coordinate * abs(coordinate)))


def loop_mass(m1: Floats | float, m2: Floats | float, squark: Floats | float) -> Floats:
    """The mass against which the gluino is light or heavy."""
    return np.asarray(np.hypot(squark, (m1 + m2) / 2))


def flip_factor(mass: Floats | float, gluino: Floats, loop: Floats) -> Floats:
    """The size of a loop in which the gluino's mass flips a particle's vertex. Tables hold those loops over it."""
    return np.asarray(mass * gluino / (loop**2 + gluino**2))


def vertex_factor(s: Floats, squark: Floats | float, gluino: Floats) -> Floats:
    """The size of the loop at the boson's vertex. The table holds the loop over it."""
    return np.asarray(s / (s + squark**2 + gluino**2))


def shell(m1: Floats | float, m2: Floats | float, squark: Floats | float) -> Floats:
    """The y from which particle 1 is made with a squark that decays to particle 2; zero if it cannot decay so."""
    return np.asarray(2 * np.log(np.maximum((squark + m1) / (m1 + m2), 1)))


def emission_energies(depth: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights in y - `shell`, from -`depth` upwards on a new last axis.

    The real terms go as 1 / sqrt on both sides of zero, which these rules integrate.
    """
    below, below_weights = crowded(_BELOW_SHELL)
    above, above_weights = (np.broadcast_to(a, (*depth.shape, len(a))) for a in _panels(_ABOVE_SHELL))
    return (
        np.concatenate([depth[..., None] * (below - 1), above], axis=-1),
        np.concatenate([depth[..., None] * below_weights, above_weights], axis=-1),
    )


def loop_energies() -> tuple[Floats, Floats]:
    """Nodes and weights for an integral over y, as far as 100 GeV are from 100 TeV."""
    return _panels(_LOOP_PANELS)


def crowded(count: int) -> tuple[Floats, Floats]:
    """A rule on [0, 1] for integrands that go as a root at either end."""
    nodes, weights = gauss(count)
    return np.sin(np.pi / 2 * nodes) ** 2, weights * np.pi / 2 * np.sin(np.pi * nodes)


def _panels(edges: Floats) -> tuple[Floats, Floats]:
    roots, (nodes, weights) = np.sqrt(edges), gauss(4)
    v = (roots[:-1, None] + np.diff(roots)[:, None] * nodes).ravel()
    return v**2, 2 * v * np.outer(np.diff(roots), weights).ravel()
