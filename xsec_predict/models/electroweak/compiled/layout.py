"""A production and its model as the arrays that the loops read."""

from typing import NamedTuple

import numpy as np

from ....families.electroweak.couplings import M_W, M_Z
from ....families.electroweak.production import Production
from ....families.electroweak.remainder import LOOP_NAMES, LOOP_OF, TREE_NAMES, loop_squarks, shape_of
from ....support.arrays import Floats, Ints
from ....support.lanes import LANES
from ....support.quadrature import gauss
from ..folding import coordinate
from ..part import Part
from .rows import padded


class Pairs(NamedTuple):
    """What the loops need of a production."""

    masses: Ints
    states: Ints
    factors: Ints
    coefficients: Floats
    """For each term of the bilinear form, the real and imaginary parts of all couplings in one row."""
    exchanged: Ints
    loop_squarks: Ints
    trees: Ints
    loops: Ints
    """On each side, the places of these among the couplings."""
    boson: float
    scalars: bool

    @classmethod
    def of(cls, production: Production) -> "Pairs":
        bilinear, (corrections, trees) = production.bilinear, shape_of(production)
        by_term = np.moveaxis(bilinear.coefficients, -1, 0).astype(np.complex128, order="C")
        sides = [0, 0] if production.scalars else [0, 1]
        return cls(
            production.mass_columns.copy(),
            production.states.copy(),
            bilinear.factors.copy(),
            padded(by_term.reshape(len(by_term), -1).view(np.float64)),
            production.exchanged_squarks.copy(),
            loop_squarks(production).copy(),
            TREE_NAMES[sides, :trees].copy(),
            LOOP_NAMES[sides, : LOOP_OF[:corrections].max() + 1].copy(),
            M_W if production.charged else M_Z,
            production.scalars,
        )


class Tables(NamedTuple):
    """What they need of its model. The tables of `Folding` have the grid as their first axis."""

    energy: float
    limits: Floats
    """The range of thresholds; the first coordinate of the grid, and the steps in one unit of it."""
    nodes: Floats
    luminosity: Floats
    scalings: Floats
    """`log_unit` and alpha_s."""
    basis: Floats
    shifts: Floats
    remainder_shifts: Floats
    committees: Ints
    """For each: its first correction, the one after its last, and how many components it has."""
    loading: Floats
    """Shape (charges, lanes of components, corrections, sides, terms, `LANES`).

    The terms are (trees, generations, quarks), flattened and padded.
    """
    largest: Floats

    @classmethod
    def of(cls, part: Part) -> "Tables":
        folding, production, (corrections, trees) = part.folding, part.production, shape_of(part.production)
        first, last = coordinate(folding.thresholds[[0, -1]], part.energy)
        spans = [(one.corrections.start, one.corrections.stop, len(one.largest)) for one in part.committees]
        largest = padded(np.zeros((len(spans), max(span[2] for span in spans))))
        terms = trees * len(production.initial_states[0])
        loading = np.zeros((production.charges, corrections, 2, terms + -terms % LANES, largest.shape[1]))
        for bounds, committee in zip(largest, part.committees, strict=True):
            own = loading[:, committee.corrections, :, :terms, : len(committee.largest)]
            own[:], bounds[: len(committee.largest)] = (
                committee.loading.swapaxes(1, 2).reshape(own.shape),
                committee.largest,
            )
        return cls(
            float(part.energy),
            np.array([*part.pair_range, first, (len(folding.thresholds) - 1) / (last - first)]),
            gauss(folding.nodes)[0],
            _grid_first(folding.luminosity),
            np.column_stack([folding.log_unit, folding.alphas]),
            padded(folding.basis),
            _grid_first(folding.shifts),
            _grid_first(folding.remainder_shifts),
            np.array(spans),
            np.moveaxis(loading.reshape(*loading.shape[:-1], -1, LANES), -2, 1).copy(),
            largest,
        )


def _grid_first(table: Floats) -> Floats:
    return padded(np.moveaxis(table, -1, 0))
