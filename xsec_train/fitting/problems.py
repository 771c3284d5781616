"""Dividing a fit into independent regression problems, each for targets that share their inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xsec_predict.features import FEATURE_SETS
from xsec_predict.features.encoder import Encoder
from xsec_predict.models.functions import call
from xsec_predict.models.model import VALUE
from xsec_predict.physics.processes import family
from xsec_predict.support.arrays import Bools, Floats, Ints
from xsec_predict.support.errors import InputError

from .samples import Samples
from .settings import FitSettings

FEWEST_POINTS = 30
_KEY_DECIMALS = 9
_FAMILY_WIDE = ("k", "k-errors")
"""Terms that are the same for all of a family's processes."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Candidate training points for one committee."""

    key: str
    term: str
    encoder: str
    outputs: tuple[tuple[str, str, int], ...]
    features: Floats
    """Shape (points, features)."""
    basis: Floats
    targets: Floats
    powers: Floats
    """The known coefficients of the first basis functions, with shape (known, targets)."""
    size: int
    """How many of the points to train on, at most."""


@dataclass(frozen=True, eq=False)
class _Series:
    """The distinct inputs at which one function, or one family's K, has a value."""

    label: str
    functions: tuple[str, ...]
    keys: Floats
    encoded: Floats
    """The features, then the basis."""
    targets: Floats
    shareable: Bools


def problems(samples: Samples, usable: Bools, shareable: Bools, settings: FitSettings, energy: float) -> list[Problem]:
    """One problem for each encoder and term where `shareable` rows give enough common inputs, else one per function."""
    groups: dict[tuple[str, Encoder], dict[str, list[int]]] = {}
    for index, process in enumerate(samples.processes):
        one = call(process)
        for term, encoder in FEATURE_SETS[settings.features][one.kind].items():
            if samples.targets(term, index):
                label = family(process) if term in _FAMILY_WIDE else one.function
                groups.setdefault((term, encoder), {}).setdefault(label, []).append(index)

    found: list[Problem] = []
    for (term, encoder), members in groups.items():
        rows = np.ones_like(shareable) if term in _FAMILY_WIDE else shareable
        series = [_series(samples, usable, rows, term, encoder, energy, *member) for member in members.items()]
        first = next(iter(members.values()))[0]
        size, quantities = settings.size(call(samples.processes[first]).kind, term), list(samples.targets(term, first))
        for label, parts in _sharing(series, size):
            found.append(
                _problem(f"{encoder.name.removeprefix('k-')}-{term}{label}", term, encoder, parts, quantities, size)
            )
    return found


def _series(
    samples: Samples,
    usable: Bools,
    shareable: Bools,
    term: str,
    encoder: Encoder,
    energy: float,
    label: str,
    indices: Sequence[int],
) -> _Series:
    """Pool the processes of one function. The values at a repeated input are averaged."""
    arguments, values, flags = [], [], []
    for index in indices:
        logs = np.column_stack(list(samples.targets(term, index).values()))
        rows = usable[:, index] & np.isfinite(logs).all(axis=1)
        arguments.append(samples.arguments(index, rows)[: encoder.arguments])
        values.append(logs[rows])
        flags.append(shareable[rows])
    features, basis = encoder.encode(np.hstack(arguments), energy)
    encoded = np.column_stack([*features, *basis])
    keys, first, inverse = np.unique(_as_keys(encoded), return_index=True, return_inverse=True)
    if len(keys) < FEWEST_POINTS:
        raise InputError(
            f"too few points for {label}: it has {len(keys)} distinct ones to train on with a value and in range, "
            f"and needs {FEWEST_POINTS}"
        )
    counts = np.bincount(inverse)
    targets = np.column_stack([np.bincount(inverse, column) / counts for column in np.vstack(values).T])
    functions = tuple(dict.fromkeys(call(samples.processes[index]).function for index in indices))
    return _Series(label, functions, keys, encoded[first], targets, np.bincount(inverse, np.concatenate(flags)) > 0)


def _as_keys(rows: Floats) -> Floats:
    """Each row as one comparable item, blind to rounding errors."""
    rounded = np.ascontiguousarray(rows.round(_KEY_DECIMALS) + 0.0)
    return rounded.view(f"V{8 * rows.shape[1]}").ravel()


def _sharing(series: Sequence[_Series], size: int) -> Iterator[tuple[str, list[tuple[_Series, Ints]]]]:
    """The series of each problem, with the rows that it takes from them."""
    common = series[0].keys[series[0].shareable]
    for one in series[1:]:
        common = np.intersect1d(common, one.keys[one.shareable], assume_unique=True)
    if len(series) > 1 and len(common) >= size:
        yield "", [(one, np.searchsorted(one.keys, common)) for one in series]
    else:
        for one in series:
            yield f"-{one.label.replace(':', '-')}" if len(series) > 1 else "", [(one, np.arange(len(one.keys)))]


def _problem(
    key: str, term: str, encoder: Encoder, parts: Sequence[tuple[_Series, Ints]], quantities: Sequence[str], size: int
) -> Problem:
    outputs = tuple(
        (function, quantity, position * len(quantities) + offset)
        for position, (one, _) in enumerate(parts)
        for function in one.functions
        for offset, quantity in enumerate(quantities)
    )
    powers = np.array([encoder.powers(one.label) for one, _ in parts for _ in quantities], dtype=float).T
    features, basis = np.hsplit(parts[0][0].encoded[parts[0][1]], [len(encoder.features)])
    targets = np.hstack([one.targets[rows] for one, rows in parts])
    return Problem(key, term, encoder.name, outputs, features, basis, targets, powers * (VALUE in quantities), size)
