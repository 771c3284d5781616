"""Born terms folded with a model's luminosities, and the units in which its GPs learn the remainder."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...families.electroweak.born import Kinematics
from ...families.electroweak.production import Lines
from ...families.electroweak.remainder import CORRECTIONS, LOOP_OF, TREES, Products, shape_of
from ...support.arrays import Floats
from .folding import Folding, interpolated, squared_energies
from .remainder import heavier_first

_PRODUCT = np.array([np.arange(len(TREES)) + (0 if loop == "zt" else 2) for _, loop in CORRECTIONS])
"""The place of each correction and tree among the Born term's products."""


@dataclass(frozen=True, eq=False)
class Hadronic:
    """Some quark lines with the luminosities at their thresholds. Arrays end in the axes (pairs, points)."""

    lines: Lines
    folding: Folding
    stencil: Floats
    pair: Kinematics

    @classmethod
    def of(cls, lines: Lines, folding: Folding, energy: float) -> "Hadronic":
        threshold = lines.m1 + lines.m2
        pair = lines.kinematics(squared_energies(threshold, energy, folding.nodes))
        return cls(lines, folding, folding.stencil(threshold, energy), pair)

    def at_threshold(self, table: Floats) -> Floats:
        return interpolated(table, self.stencil, self.lines.m1.shape)

    @cached_property
    def luminosity(self) -> Floats:
        """In fb GeV^2, plain and corrected: (2, charges, generations, quarks, nodes, pairs, points)."""
        return self.at_threshold(self.folding.luminosity) * np.exp(self.at_threshold(self.folding.log_unit))

    def fold(self, born: Floats) -> Floats:
        """LO, and LO with the Drell-Yan correction, in fb: (2, charges, pairs, points)."""
        return np.asarray(np.einsum("ocgqnpx,gqnpx->ocpx", self.luminosity, born))

    def changes(self, born: Floats) -> tuple[Floats, Floats]:
        """The corrected Born term, and its change in each variant, in fb: (charges, [variants,] pairs, points)."""
        terms = self.luminosity[1] * born
        moments = self.folding.basis @ terms.reshape(len(terms), -1, self.folding.nodes, terms[0, 0, 0, 0].size)
        shifts = self.folding.shifts
        per_moment = self.stencil.T @ shifts.reshape(-1, shifts.shape[-1]).T
        per_moment = per_moment.reshape(len(per_moment), len(terms), -1, shifts.shape[-2])
        changes = moments.reshape(len(terms), 1, -1, len(per_moment)).transpose(3, 0, 1, 2) @ per_moment
        shape = (len(terms), -1, *self.lines.m1.shape)
        return moments[:, :, 0].sum(axis=1).reshape(shape)[:, 0], changes[:, :, 0].transpose(1, 2, 0).reshape(shape)

    @property
    def remainder_shifts(self) -> Floats:
        return self.at_threshold(self.folding.remainder_shifts)

    def units(self, squark: Floats) -> Floats:
        """The natural size of each coefficient, in fb: (charges, corrections, trees, generations, quarks, ...).

        It is alpha_s times the Born term of the same product. The coefficients of all trees are then alike, and so
        their errors cancel where the graphs do. The loop at the boson's vertex dies away with heavy spectators.
        """
        lines, (corrections, trees) = self.lines, shape_of(self.lines.production)
        products = lines.born_products(self.pair, squark) * self.at_threshold(self.folding.alphas)
        units = np.einsum("cgqnpx,knpx->ckgqpx", np.abs(self.luminosity[0]), products)
        units = units.take(_PRODUCT[:corrections, :trees], axis=1)
        units[:, 0] /= 1 + (squark**2 + lines.gluino**2) / (2 * (lines.m1 + lines.m2) ** 2)
        return np.asarray(units)

    def weights(self, products: Products) -> Floats:
        """What each coefficient is multiplied by, in fb: (charges, corrections, sides, trees, generations, ...)."""
        units = self.units(products.squark)
        values = heavier_first(self.lines, products.values).swapaxes(0, 1).take(LOOP_OF[: units.shape[1]], axis=0)
        return np.asarray(values * units[:, :, None])
