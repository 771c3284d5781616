"""What LO needs of one produced pair: its Born terms at the nodes, and its place in the tables of weights."""

from functools import partial

import numpy as np

from ...families.strong.record import Topology
from ...formulas import Formula
from ...support.arrays import Floats
from . import luminosities as tables

CELL, CORNER, ENVELOPE = range(3)
"""Rows of a stencil: the cell of the central table, the first corner in the varied one, and the envelope."""
CORNERS = np.array([0, 1, len(tables.EVOLUTION_NODES), len(tables.EVOLUTION_NODES) + 1])
"""The four corners, from the first."""
CORNER_WEIGHTS = slice(3, 3 + len(CORNERS))
POWERS = slice(CORNER_WEIGHTS.stop, CORNER_WEIGHTS.stop + 4 * tables.SCALE_TERMS)
"""Those that multiply the coefficients of a central cell."""

_EVOLUTION_STEP = float(tables.EVOLUTION_NODES[1] - tables.EVOLUTION_NODES[0])


def _energies(topology: Topology, energy: float, u2: Floats, arguments: Floats) -> tuple[Floats, Floats]:
    """The threshold's tau of each column of arguments, and s as (nodes, columns)."""
    first, second = topology.produced
    tau = ((arguments[first] + arguments[second]) / energy) ** 2
    return tau, energy**2 * np.exp(np.log(tau) * (1 - u2)[:, None])


def born_terms(topology: Topology, energy: float, u2: Floats, arguments: Floats) -> tuple[Floats, Floats, list[Floats]]:
    """The threshold's tau and the scale of each column of arguments; and the Born terms, as (nodes, columns)."""
    tau, s = _energies(topology, energy, u2, arguments)
    return tau, topology.scale(arguments), list(topology.born(s, arguments[:, None]))


def stencil(first: float, tau: Floats, scale: Floats) -> Floats:
    """A column for each pair. `first` is the `coordinate` at which the tables begin."""
    position, evolved = tables.coordinate(tau) - first, tables.evolution(scale)
    places = _rows(
        position / tables.CENTRAL_STEP,
        position / tables.VARIED_STEP,
        (evolved - tables.EVOLUTION_NODES[0]) / _EVOLUTION_STEP,
    )
    cells = np.floor(places)
    share, across, down = places - cells
    head = _rows(cells[0], cells[1] * len(tables.EVOLUTION_NODES) + cells[2], tables.envelope(tau, evolved))
    corners = _rows(1 - across, across)[:, None] * _rows(1 - down, down)
    powers = _powers(share, 4)[:, None] * _powers(evolved, tables.SCALE_TERMS)
    return np.concatenate([head, corners.reshape(len(CORNERS), -1), powers.reshape(4 * tables.SCALE_TERMS, -1)])


def formula(topology: Topology, arguments: int, energy: float, first: float) -> Formula:
    """From a topology's arguments to the rows of the stencil, and then those of each Born term."""
    return Formula(partial(_stencil_and_terms, topology, energy, first), arguments)


def node_formulas(topology: Topology, arguments: int, energy: float, first: float) -> tuple[Formula, Formula]:
    """The same in two parts, which are far quicker to trace: to the stencil and each node's s, and from one s and the
    arguments to the Born terms."""

    def stencil_and_energies(given: Floats) -> Floats:
        tau, s = _energies(topology, energy, tables.gauss_rule(tables.NODES)[0], given)
        return np.concatenate([stencil(first, tau, topology.scale(given)), s])

    def terms(given: Floats) -> Floats:
        return np.concatenate(topology.born(given[:1], given[1:, None]))

    return Formula(stencil_and_energies, arguments), Formula(terms, 1 + arguments)


def _stencil_and_terms(topology: Topology, energy: float, first: float, arguments: Floats) -> Floats:
    tau, scale, terms = born_terms(topology, energy, tables.gauss_rule(tables.NODES)[0], arguments)
    return np.concatenate([stencil(first, tau, scale), *terms])


def _powers(x: Floats, count: int) -> Floats:
    powers = [np.ones(x.shape), x]
    while len(powers) < count:
        powers.append(powers[-1] * x)
    return _rows(*powers)


def _rows(*rows: Floats) -> Floats:
    """`np.stack`, in a third of its time."""
    return np.concatenate(rows).reshape(len(rows), -1)
