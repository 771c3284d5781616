"""Electroweak cross-sections: Born terms with their Drell-Yan correction, plus the remainder that the GPs learn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...families import ENCODERS
from ...families.electroweak.production import Lines, Production
from ...families.electroweak.record import electroweak
from ...families.electroweak.remainder import LOOP_OF, products
from ...families.encoder import Encoder
from ...gp.accelerator import Kernel
from ...physics.parameters import COLUMN, GLUINO_MASS, widened
from ...physics.processes import Process
from ...support.arrays import Floats, Ints
from ..evaluation import Estimate, Regressor, Workshop
from ..model import SHIFTS, Model
from .folding import Folding
from .hadronic import Hadronic

FOLDING_ERROR = 3e-4
"""The relative error of the compact luminosities."""
UNKNOWN_LOOP_ERROR = 5e-3
"""What a slepton pair's error gains if the squark or the gluino masses are not given."""
_BLOCK = 64
"""So many points keep the arrays in the cache."""


def arguments(lines: Lines, squark: Floats) -> Floats:
    """What an encoder takes, with the pairs and points on one axis."""
    found = np.empty((4, *lines.m1.shape))
    found[0], found[1] = np.maximum(lines.m1, lines.m2), np.minimum(lines.m1, lines.m2)
    found[2], found[3] = squark, lines.gluino
    return found.reshape(4, -1)


def heavier_first(lines: Lines, by_side: Floats) -> Floats:
    """An array whose first axis is the sides, in the order that they have if particle 1 is the heavier."""
    return np.where(lines.m1 >= lines.m2, by_side, by_side[::-1])


@dataclass(frozen=True, eq=False)
class _Part:
    """One production with its share of a model."""

    production: Production
    folding: Folding
    energy: float
    encoder: Encoder
    regressor: Regressor
    trend: Floats
    loading: Floats
    """Takes the GPs' targets to the coefficients of the remainder: (charges, targets, coefficients)."""
    signal2: Floats
    """sigma_f^2 of each target, with the model's error scale."""
    places: Ints
    """Of each result: its place among the processes, its charge and its pair."""

    @classmethod
    def of(cls, production: Production, model: Model, processes: Sequence[Process], workshop: Workshop) -> "_Part":
        component = next(one for one in model.components if one.name == production.name)
        results = production.results
        return cls(
            production,
            workshop.once((id(model), production.name), lambda: Folding.of(model.tables, production.name)),
            model.provenance.energy,
            ENCODERS[component.encoder],
            workshop.solve(component.committee),
            component.trend,
            model.tables[f"{production.name}/loading"].astype(np.float64),
            (component.committee.signal * model.error_scale[production.name]) ** 2,
            np.array([(place, *results[one]) for place, one in enumerate(processes) if one in results]).T,
        )

    def remainder(self, hadronic: Hadronic, squarks: str, kernel: Kernel) -> tuple[Floats, Floats]:
        """In fb, and its variance, with shape (charges, pairs, points). Errors at several squark masses add up."""
        lines, charges = hadronic.lines, len(self.loading)
        total, error = np.zeros((2, charges, lines.m1.size))
        for part in products(lines, squarks):
            units = hadronic.units(part.squark)
            weights = heavier_first(lines, part.values)[:, LOOP_OF[: units.shape[1]]] * units[:, None]
            of_target = self.loading @ weights.reshape(charges, -1, lines.m1.size)
            features, basis = self.encoder.encode(arguments(lines, part.squark), self.energy)
            mean, unit_variance = self.regressor.predict(np.fmax(features, -_FAR), kernel)
            total += np.einsum("ctq,tq->cq", of_target, mean.T + self.trend.T @ basis)
            error += np.sqrt(self.signal2 @ of_target**2 * unit_variance)
        return total.reshape(charges, *lines.m1.shape), error.reshape(charges, *lines.m1.shape) ** 2

    def __call__(self, table: Floats, squarks: str, errors: bool, kernel: Kernel) -> list[Floats]:
        """The cross-section, its relative variance and its relative change in each variant, by charge and pair."""
        lines = self.production.at(table)
        hadronic = Hadronic.of(lines, self.folding, self.energy)
        born = lines.born(hadronic.pair)
        lo, corrected = hadronic.fold(born)
        remainder, variance = self.remainder(hadronic, squarks, kernel)
        if squarks == "mean" and not lines.degenerate:
            lo_at_mean, corrected = hadronic.fold(lines.born(hadronic.pair, at_mean=True))
            sigma = _ratio(lo, lo_at_mean) * (corrected + remainder)
        else:
            sigma = corrected + remainder
        if not errors:
            return [sigma]
        inverse = _ratio(1.0, corrected + remainder)
        own, changes = hadronic.changes(born)
        changes *= _ratio(1.0, own)[:, None]
        changes[:, : len(SHIFTS)] += (remainder * inverse)[:, None] * hadronic.at_threshold(
            self.folding.remainder_shifts
        )
        variance = variance * inverse**2 + FOLDING_ERROR**2
        if self.production.scalars:
            variance += UNKNOWN_LOOP_ERROR**2 * np.isnan(table[:, COLUMN["mean"]] + table[:, COLUMN[GLUINO_MASS]])
        return [sigma, variance, changes]


_FAR = 1e3


def _ratio(top: Floats | float, bottom: Floats) -> Floats:
    """Zero for a pair that does not couple."""
    return np.where(bottom == 0, 0.0, top / bottom)


class Evaluator:
    """For a fixed list of processes. The caller ignores floating-point errors."""

    def __init__(
        self, models: Mapping[str, Model], processes: Sequence[Process], squarks: str, workshop: Workshop
    ) -> None:
        self._squarks, self._count = squarks, len(processes)
        self._parts = [
            _Part.of(production, model, processes, workshop)
            for model in models.values()
            for production in electroweak(model.record).needed(processes)
        ]

    def __call__(self, table: Floats, errors: bool, kernel: Kernel) -> Estimate:
        table, shape = widened(table), (len(table), self._count)
        sigma, variance = np.full((2, *shape), np.nan)
        changes = np.full((*shape, self._parts[0].folding.shifts.shape[-2] * errors), np.nan)
        for start in range(0, len(table), _BLOCK):
            rows = slice(start, start + _BLOCK)
            for part in self._parts:
                if not (np.abs(table[rows].T[part.production.mass_columns]).sum(axis=0) < part.energy).any():
                    continue
                places, charges, pairs = part.places
                values, *rest = part(table[rows], self._squarks, errors, kernel)
                sigma[rows, places] = values[charges, pairs].T
                if errors:
                    variance[rows, places] = rest[0][charges, pairs].T
                    changes[rows, places] = rest[1][charges, :, pairs].transpose(2, 0, 1)
        if not errors:
            return Estimate(sigma)
        directions = changes[..., len(SHIFTS) :]
        pdf = np.sqrt(np.einsum("pfd,pfd->pf", directions, directions)) if directions.size else sigma * np.nan
        return Estimate(sigma, variance, changes[..., : len(SHIFTS)], pdf, directions)
