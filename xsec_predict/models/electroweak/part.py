"""The cross-sections of one production: Born terms with their Drell-Yan correction, plus the GPs' remainder."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...families.electroweak.checks import PAIR
from ...families.electroweak.features import shares_of
from ...families.electroweak.mixing import Complex
from ...families.electroweak.production import Production
from ...families.electroweak.remainder import products
from ...gp.accelerator import Kernel
from ...physics.parameters import COLUMN, GLUINO_MASS
from ...physics.processes import Process
from ...support.arrays import Floats, Ints
from ..evaluation import Workshop
from ..model import Model
from .folding import Folding
from .hadronic import Hadronic
from .remainder import NEGLIGIBLE, Learnt, arguments

FOLDING_ERROR = 1e-4
"""The relative error of the compact luminosities."""
UNKNOWN_LOOP_ERROR = 5e-3
"""What a slepton pair's error gains if the squark or the gluino masses are not given."""


@dataclass(frozen=True, eq=False)
class Part:
    """One production with its share of a model."""

    production: Production
    folding: Folding
    committees: list[Learnt]
    energy: float
    pair_range: tuple[float, float]
    places: Ints
    """Of each result: its place among the processes, its charge and its pair."""

    @classmethod
    def of(cls, production: Production, model: Model, processes: Sequence[Process], workshop: Workshop) -> "Part":
        def build() -> tuple[Folding, list[Learnt]]:
            committees = [Learnt.of(model, production, share, workshop) for share in shares_of(production)]
            return Folding.of(model.tables, production.name), committees

        results = production.results
        places = np.array([(place, *results[one]) for place, one in enumerate(processes) if one in results]).T.copy()
        folding, committees = workshop.once((model, production.name), build)
        return cls(production, folding, committees, model.provenance.energy, model.range.limits[PAIR], places)

    def fill(self, table: Floats, parts: Complex, squarks: str, out: Sequence[Floats], kernel: Kernel) -> None:
        """Write this part's columns of the cross-sections, of their variances, and of their changes if any are wanted.

        `parts` are the table's `state_parts`.
        """
        places, charges, pairs = self.places
        found = self._by_pair(table, parts, squarks, bool(out[2].size), kernel)
        for array, values in zip(out[:2], found, strict=False):
            array[:, places] = values[charges, pairs].T
        if found[2:]:
            out[2][:, places] = found[2][charges, :, pairs].transpose(2, 0, 1)

    def _by_pair(self, table: Floats, parts: Complex, squarks: str, errors: bool, kernel: Kernel) -> list[Floats]:
        """The cross-section, its relative variance and its relative change in each variant, by charge and pair.

        There is nothing if no pair is in range.
        """
        threshold = np.abs(table.T[self.production.mass_columns]).sum(axis=0)
        if not (inside := (threshold >= self.pair_range[0]) & (threshold <= self.pair_range[1])).any():
            return []
        lines = self.production.at(table, parts)
        hadronic = Hadronic.of(lines, self.folding, self.energy)
        born = lines.born(hadronic.pair)
        lo, corrected = hadronic.fold(born)
        factor: Floats | float = 1.0
        if squarks == "mean" and not lines.degenerate:
            lo_at_mean, corrected = hadronic.fold(lines.born(hadronic.pair, at_mean=True))
            factor = _ratio(lo, lo_at_mean)
        remainders, error = self._remainder(hadronic, squarks, np.where(inside, corrected, np.inf), kernel)
        total = corrected + remainders.sum(axis=0)
        if not errors:
            return [factor * total]
        inverse = _ratio(1.0, total)
        own, changes = hadronic.changes(born)
        shares = remainders * inverse
        changes *= _ratio(1 - shares[1:].sum(axis=0), own)[:, None]
        changes += np.einsum("mcpx,mcvpx->cvpx", shares, hadronic.remainder_shifts[: len(shares)])
        variance = (error * inverse) ** 2 + FOLDING_ERROR**2
        if self.production.scalars:
            variance += UNKNOWN_LOOP_ERROR**2 * np.isnan(table[:, COLUMN["mean"]] + table[:, COLUMN[GLUINO_MASS]])
        return [factor * total, variance, changes]

    def _remainder(self, hadronic: Hadronic, squarks: str, born: Floats, kernel: Kernel) -> tuple[Floats, Floats]:
        """Each committee's part in fb, and the error. One committee's errors at several squark masses add linearly."""
        masses, by_component = [], []
        for part in products(hadronic.lines, squarks):
            masses.append(arguments(hadronic.lines, part.squark))
            weights = hadronic.weights(part)
            by_component.append([committee.project(weights) for committee in self.committees])
        queries, negligible = np.hstack(masses), NEGLIGIBLE * np.abs(born).reshape(len(born), -1)
        negligible = np.hstack([negligible] * len(masses))
        found = np.array(
            [
                committee(queries, np.concatenate(own, axis=-1), negligible, kernel)
                for committee, *own in zip(self.committees, *by_component, strict=True)
            ]
        )
        found = found.reshape(len(found), 2, len(born), len(masses), *born.shape[1:]).sum(axis=3)
        return found[:, 0], np.hypot.reduce(found[:, 1])


def _ratio(top: Floats | float, bottom: Floats) -> Floats:
    """Zero for a pair that does not couple."""
    return np.where(bottom == 0, 0.0, top / bottom)
