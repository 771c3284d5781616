"""The virtual terms beyond Drell-Yan, at one node of the tables."""

import numpy as np

from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.quadrature import gauss

from ..prospino.gauginos import Gauginos
from . import nodes

LOOPS = ("xt", "xt1", "xt2", "bt")
"""The couplings of a loop graph: the tree's, the tree's with the vertex of particle 1 or 2 flipped, and the box's."""
_ANGLES = 12
_HEAVIEST_GLUINO = 400.0
"""Above this many squark masses, Prospino's three- and four-point functions have no digits left."""


def tabulate_loops(prospino: Gauginos, first: float, second: float, density: float) -> Arrays:
    """The ratios at two coordinates of the mass axis, with shape (gluinos, loops, trees, energies)."""
    m1, m2 = nodes.mass_at(first), nodes.mass_at(second)
    loop = nodes.loop_mass(m1, m2, 1.0)
    gluino = loop * np.exp(nodes.GLUINO_AXIS)
    s = np.minimum((m1 + m2) ** 2 * np.exp(nodes.ENERGY_AXIS), max(m1 + m2, 1) ** 2 * np.exp(nodes.REACH))
    s, repeats = np.unique(s, return_inverse=True)
    values = loop_ratios(prospino, s, (m1, m2, 1.0), gluino[:, None], density)[:, repeats].transpose(0, 2, 3, 1)
    for index, mass in ((1, m1), (2, m2)):
        values[:, index] /= nodes.flip_factor(mass, gluino, loop)[:, None, None]
    return {"values": values}


def without_noise(values: Floats, first: float, second: float) -> Floats:
    """A node's ratios, in which the flipped vertices and the box fall off by their powers for the heaviest gluinos."""
    gluino = nodes.loop_mass(nodes.mass_at(first), nodes.mass_at(second), 1.0) * np.exp(nodes.GLUINO_AXIS)
    last, values = np.searchsorted(gluino, _HEAVIEST_GLUINO) - 1, values.copy()
    values[last:, 1:] = values[last, 1:]
    values[last:, -1] *= (gluino[last] / gluino[last:, None, None]) ** 2
    return values


def loop_ratios(
    prospino: Gauginos, s: Floats, masses: tuple[float, float, float], gluino: Floats, density: float = 1.0
) -> Floats:
    """The virtual term beyond Drell-Yan over alpha_s and the Born term, with last axes (loops, trees)."""
    x, weights = gauss(max(round(_ANGLES * density), 2))
    values = prospino.evaluate("loops", masses, np.column_stack([x, x, weights]), s, gluino)
    # A loop graph times a tree graph counts once here, where the Born term has st and su twice.
    return values.reshape(*values.shape[:-1], len(LOOPS), 4) * [0.5, 0.5, 1, 1]


def tabulate_vertex(prospino: Gauginos) -> Arrays:
    """The loop of squarks and a gluino at the boson's vertex, on the nodes of its two axes."""
    energies, gluinos = nodes.VERTEX_AXES
    s = 4 * np.exp(energies * np.abs(energies))[:, None]
    gluino = np.sqrt(1 + s / 4) * np.exp(gluinos)
    return {"values": vertex(prospino, s, gluino) / nodes.vertex_factor(s, 1.0, gluino)}


def vertex(prospino: Gauginos, s: Floats, gluino: Floats) -> Floats:
    """That loop over alpha_s and the tree graph, for squarks of unit mass. It does not depend on what is produced."""
    light = float(np.sqrt(s.min())) / 4
    return prospino.evaluate("vertex", (light, light, 1.0), np.zeros((1, 3)), s, gluino)[..., 0]
