"""Born terms folded with a model's luminosities, and the units in which its GPs learn the remainder."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...families.electroweak.born import Kinematics, Propagator
from ...families.electroweak.production import Lines
from ...families.electroweak.remainder import CORRECTIONS, PARTS, TREES, shape_of
from ...support.arrays import Floats
from .folding import Folding, interpolated, squared_energies

_PART = np.array([PARTS.index(part) for part, _ in CORRECTIONS])
_LOOP_IS_SQUARK = np.array([loop[0] != "z" for _, loop in CORRECTIONS], np.intp)
_TREE_IS_SQUARK = np.array([tree[0] != "z" for tree in TREES], np.intp)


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

    def units(self, squark: Floats) -> Floats:
        """The natural size of each coefficient, in fb: (charges, corrections, trees, generations, quarks, ...).

        It is alpha_s times the geometric mean of the Born terms of the tree and of the loop, each with unit coupling,
        and times the ratio of luminosities where a gluon comes in.
        """
        squares = [self._boson_root]
        if not self.lines.production.scalars:
            squares.append(self._root(Propagator.of(self.pair, squark).squared))
        roots, (corrections, trees) = np.stack(squares, axis=1), shape_of(self.lines.production)
        loops = self._couplings[:, :corrections] * roots[:, _LOOP_IS_SQUARK[:corrections]]
        return loops[:, :, None] * roots[:, None, _TREE_IS_SQUARK[:trees]]

    @cached_property
    def _couplings(self) -> Floats:
        return self.at_threshold(self.folding.couplings)[_PART].swapaxes(0, 1)

    @cached_property
    def _boson_root(self) -> Floats:
        current = self.pair.scalar_current if self.lines.production.scalars else self.pair.fermion_current
        return self._root(current * self.pair.pole**2)

    def _root(self, average: Floats) -> Floats:
        return np.sqrt(np.abs(np.einsum("cgqnpx,npx->cgqpx", self.luminosity[0], self.pair.flux * average)))
