"""Preparing the fit of electroweak families, whose committees learn the coefficients of the remainder."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xsec_predict.families.electroweak.checks import LIGHTEST_PAIR, LIGHTEST_SPECTATOR, PAIR, SPECTATOR, Checks
from xsec_predict.families.electroweak.features import Share, shares_of
from xsec_predict.families.electroweak.production import Production
from xsec_predict.families.electroweak.record import ElectroweakFamily, electroweak
from xsec_predict.families.electroweak.remainder import coefficients_name, products
from xsec_predict.models.electroweak.folding import Folding
from xsec_predict.models.electroweak.hadronic import Hadronic
from xsec_predict.models.electroweak.remainder import arguments, component_name, heavier_first, mixture
from xsec_predict.physics.processes import Process, record
from xsec_predict.physics.ranges import Range
from xsec_predict.support.arrays import Arrays, Bools, Floats
from xsec_predict.support.errors import InputError
from xsec_predict.support.precision import rounded

from ..dataset import DataSet
from .problems import FEWEST_POINTS, Preparation, Problem, attached_tables
from .samples import Samples
from .settings import FitSettings

HEAVIEST_SHARE = 0.6
"""The default of `heaviest_pair`."""
_REACH = 1.05
"""Models claim masses this factor beyond the most extreme ones in the data."""
_TRUNCATION, _MOST_COMPONENTS = 1e-3, 20
"""Principal components are kept until the others hold this share of the coefficients' root mean square."""
_LEAST_WEIGHT = 0.02
"""No coefficient and no point counts less than this share of a typical one, whatever mixing the data have."""
_BITS, _BLOCK = 14, 256


class Queries(NamedTuple):
    """The pairs of one production at all points, along the last axis."""

    masses: Floats
    """The arguments of an encoder."""
    coefficients: Floats
    """In their units, with the layout of `Hadronic.weights`."""
    weights: Floats
    """What each coefficient is multiplied by, as a share of the cross-section."""


def prepare(data: DataSet, samples: Samples, held_out: Bools, settings: FitSettings) -> Preparation:
    problems, ranges, tables = [], {}, dict[str, Arrays]()
    energy = data.provenance.energy
    for family in _families(samples.processes):
        tables[family.name], seen = attached_tables(data, family.name), []
        for production in family.productions:
            if not any(coefficients_name(pair) in data.extras for pair in production.pairs):
                continue
            folding = Folding.of(tables[family.name], production.name)
            heaviest = min((settings.heaviest_pair or HEAVIEST_SHARE) * energy, float(folding.thresholds[-1]))
            queries = _queries(data, production, folding, ~held_out, heaviest * settings.margin)
            seen.append(queries.masses)
            for share in shares_of(production):
                problem, arrays = _problem(production, share, queries, energy, settings)
                problems.append(problem)
                tables[family.name] |= {f"{problem.component}/{name}": array for name, array in arrays.items()}
        if not seen:
            raise InputError(
                f"{data.path} lacks the terms that a model of {family.name} learns: only the `tables` calculator "
                "gives them"
            )
        ranges[family.name] = _covered(seen, float(folding.thresholds[0]), heaviest)
    members = [(one, electroweak(record(one)), ranges[record(one).name]) for one in samples.processes]
    with np.errstate(all="ignore"):
        return Preparation(problems, ranges, Checks(members, data.squarks).flags(samples.table) == 0, tables)


def committee_sizes(processes: Sequence[Process], settings: FitSettings) -> list[tuple[str, int, int]]:
    return [
        (component_name(production, share), _size(production, settings), len(share.encoder.features))
        for family in _families(processes)
        for production in family.needed(processes)
        for share in shares_of(production)
    ]


def _queries(data: DataSet, production: Production, folding: Folding, rows: Bools, heaviest: float) -> Queries:
    """Each distinct set of masses once. A massless particle is left out, since some of its units are zero."""
    found = []
    for one in production.singles():
        if (stored := data.extras.get(coefficients_name(one.pairs[0]))) is None:
            continue
        masses = np.abs(data.table.T[one.mass_columns[:, 0]])
        inside = (masses.sum(axis=0) <= min(heaviest, folding.thresholds[-1])) & (masses.min(axis=0) > 0)
        usable = np.flatnonzero(rows & inside & np.isfinite(stored.reshape(len(stored), -1)).all(axis=1))
        for block in (usable[start : start + _BLOCK] for start in range(0, len(usable), _BLOCK)):
            lines = one.at(data.table[block])
            hadronic = Hadronic.of(lines, folding, data.provenance.energy)
            by_side = np.moveaxis(stored[block], (3, 0), (0, -1))[..., None, :]
            coefficients = np.moveaxis(heavier_first(lines, by_side) / hadronic.units(lines.mean), 0, 2)
            weights = hadronic.weights(next(products(lines, "mean")))
            born = np.abs(hadronic.fold(lines.born(hadronic.pair, at_mean=True))[1]).max(axis=0)
            found.append((arguments(lines, lines.mean), coefficients, weights / np.where(born > 0, born, np.inf)))
    _, distinct = np.unique(np.hstack([np.empty((4, 0)), *(one[0] for one in found)]), axis=1, return_index=True)
    if len(distinct) < FEWEST_POINTS:
        raise InputError(
            f"too few points for {production.name}: it has {len(distinct)} distinct ones to train on with a value and "
            f"in range, and needs {FEWEST_POINTS}"
        )
    return Queries(*(np.concatenate(arrays, axis=-1)[..., distinct] for arrays in zip(*found, strict=True)))


def _problem(
    production: Production, share: Share, queries: Queries, energy: float, settings: FitSettings
) -> tuple[Problem, Arrays]:
    """The problem, and the arrays that its model needs. Coefficients count by how much they move cross-sections."""
    coefficients, weights = (array[:, share.corrections].reshape(-1, array.shape[-1]) for array in queries[1:])
    typical = np.sqrt(np.minimum(weights**2, 1).mean(axis=1, keepdims=True))
    typical = _LEAST_WEIGHT + typical / (typical.mean() or 1)
    axes = _principal_axes(coefficients * typical)
    components, loading = axes @ (coefficients * typical), axes / typical.T
    effect = np.linalg.norm(loading @ weights, axis=0)
    features, basis = map(np.transpose, share.encoder.encode(queries.masses, energy))
    name = component_name(production, share)
    problem = Problem(
        name,
        name,
        share.encoder.name,
        tuple((production.name, share.name, target) for target in range(len(axes))),
        features,
        basis,
        rounded(components.T @ mixture(len(axes)), _BITS).astype(np.float64),
        np.zeros((0, len(axes))),
        _size(production, settings),
        rounded(_LEAST_WEIGHT + np.minimum(effect / (np.quantile(effect, 0.97) or 1), 1), _BITS).astype(np.float64),
    )
    by_charge = loading.reshape(len(axes), production.charges, -1).swapaxes(0, 1)
    return problem, {"loading": rounded(by_charge, _BITS), "largest": rounded(np.abs(components).max(axis=1), _BITS)}


def _principal_axes(coefficients: Floats) -> Floats:
    """Orthonormal rows that span nearly all of the coefficients, which have the shape (coefficients, queries)."""
    variances, axes = np.linalg.eigh(coefficients @ coefficients.T)
    kept = np.count_nonzero(np.cumsum(variances) > _TRUNCATION**2 * variances.sum())
    axes = axes.T[::-1][: min(max(kept, 1), _MOST_COMPONENTS)]
    return np.asarray(axes * np.copysign(1, axes.sum(axis=1, keepdims=True)))


def _covered(seen: Sequence[Floats], lightest: float, heaviest: float) -> Range:
    """The range that was asked for, cut to what the data of each production reach."""
    spectator = LIGHTEST_SPECTATOR
    for masses in seen:
        pairs = masses[0] + masses[1]
        lightest = max(lightest, LIGHTEST_PAIR, float(f"{pairs.min() / _REACH:.3g}"))
        heaviest = min(heaviest, float(f"{pairs.max() * _REACH:.3g}"))
        spectator = max(spectator, float(f"{masses[2:].min(axis=1).max() / _REACH:.3g}"))
    return Range({PAIR: (lightest, heaviest), SPECTATOR: (spectator, np.inf)}, heaviest)


def _families(processes: Sequence[Process]) -> list[ElectroweakFamily]:
    return list(dict.fromkeys(electroweak(record(process)) for process in processes))


def _size(production: Production, settings: FitSettings) -> int:
    return settings.size(production.name, "k")
