"""Preparing the fit of electroweak families: one committee for the remainder of each production.

The targets are the remainder's coefficients in their natural units. There are some hundreds, for each initial state
and product of couplings, but they are so alike that a few dozen principal components hold them.
"""

from collections.abc import Sequence

import numpy as np

from xsec_predict.families.electroweak.checks import LIGHTEST_PAIR, LIGHTEST_SPECTATOR, PAIR, SPECTATOR, Checks
from xsec_predict.families.electroweak.features import encoder_for
from xsec_predict.families.electroweak.production import Production
from xsec_predict.families.electroweak.record import ElectroweakFamily, electroweak
from xsec_predict.families.electroweak.remainder import coefficients_name
from xsec_predict.models.electroweak.evaluator import arguments, heavier_first
from xsec_predict.models.electroweak.folding import Folding
from xsec_predict.models.electroweak.hadronic import Hadronic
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
_TRUNCATION, _MOST_TARGETS = 0.002, 48
"""Principal components are kept until the others leave this root mean square in a coefficient."""
_BITS = 12
_BLOCK = 256


def prepare(data: DataSet, samples: Samples, held_out: Bools, settings: FitSettings) -> Preparation:
    problems, ranges, tables = [], {}, dict[str, Arrays]()
    energy, families = data.provenance.energy, _families(samples.processes)
    for family in families:
        tables[family.name], seen = attached_tables(data, family.name), []
        for production in family.productions:
            if not any(coefficients_name(pair) in data.extras for pair in production.pairs):
                continue
            folding = Folding.of(tables[family.name], production.name)
            heaviest = min((settings.heaviest_pair or HEAVIEST_SHARE) * energy, float(folding.thresholds[-1]))
            masses, coefficients = training_set(data, production, folding, ~held_out, heaviest * settings.margin)
            problem, tables[family.name][f"{production.name}/loading"] = _problem(
                production, masses, coefficients, energy, settings
            )
            problems.append(problem)
            seen.append(masses)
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
    productions = (production for family in _families(processes) for production in family.needed(processes))
    return [(one.name, _size(one, settings), len(encoder_for(one).features)) for one in productions]


def training_set(
    data: DataSet, production: Production, folding: Folding, rows: Bools, heaviest: float
) -> tuple[Floats, Floats]:
    """The arguments (4, queries), and the coefficients in their units (queries, charges, coefficients)."""
    masses, found = [np.empty((4, 0))], []
    for one in production.singles():
        if (stored := data.extras.get(coefficients_name(one.pairs[0]))) is None:
            continue
        light = np.abs(data.table.T[one.mass_columns[:, 0]]).sum(axis=0) <= min(heaviest, folding.thresholds[-1])
        usable = np.flatnonzero(rows & light & np.isfinite(stored.reshape(len(stored), -1)).all(axis=1))
        for block in (usable[start : start + _BLOCK] for start in range(0, len(usable), _BLOCK)):
            lines = one.at(data.table[block])
            units = Hadronic.of(lines, folding, data.provenance.energy).units(lines.mean)
            by_side = np.moveaxis(stored[block], 0, -1)[..., None, :].swapaxes(0, 1)
            ratios = (heavier_first(lines, by_side) / units).swapaxes(0, 1)
            masses.append(arguments(lines, lines.mean))
            found.append(np.moveaxis(ratios.reshape(production.charges, -1, len(block)), -1, 0))
    _, distinct = np.unique(np.hstack(masses), axis=1, return_index=True)
    if len(distinct) < FEWEST_POINTS:
        raise InputError(
            f"too few points for {production.name}: it has {len(distinct)} distinct ones to train on with a value and "
            f"in range, and needs {FEWEST_POINTS}"
        )
    return np.hstack(masses)[:, distinct], np.concatenate(found)[distinct]


def principal_axes(coefficients: Floats) -> Floats:
    """Orthonormal rows that span nearly all of the coefficients, which have the shape (queries, coefficients)."""
    variances, axes = np.linalg.eigh(coefficients.T @ coefficients / coefficients.size)
    kept = np.count_nonzero(np.cumsum(variances) > _TRUNCATION**2)
    return np.asarray(axes.T[::-1][: min(max(kept, 1), _MOST_TARGETS)])


def _problem(
    production: Production, masses: Floats, coefficients: Floats, energy: float, settings: FitSettings
) -> tuple[Problem, Floats]:
    """The problem, and what takes its targets to the coefficients: (charges, targets, coefficients)."""
    encoder, flat = encoder_for(production), coefficients.reshape(len(coefficients), -1)
    features, basis = (np.transpose(columns) for columns in encoder.encode(masses, energy))
    axes = principal_axes(flat)
    problem = Problem(
        production.name,
        production.name,
        encoder.name,
        tuple((production.name, "remainder", target) for target in range(len(axes))),
        rounded(features, 2 * _BITS - 1).astype(np.float64),
        basis,
        rounded(flat @ axes.T, _BITS).astype(np.float64),
        np.zeros((basis.shape[1], len(axes))),
        _size(production, settings),
    )
    return problem, rounded(axes.reshape(len(axes), production.charges, -1).swapaxes(0, 1), _BITS)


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
    return settings.size("sleptons" if production.scalars else "gauginos", "k")
