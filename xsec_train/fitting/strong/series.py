"""Pooling the results of each function, and of functions that can share their inputs, into regression problems."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xsec_predict.families.encoder import Encoder
from xsec_predict.models.model import SHIFTS, VALUE, direction_names
from xsec_predict.models.strong.arguments import arguments_of, function_of
from xsec_predict.support.arrays import Bools, Floats, Ints
from xsec_predict.support.errors import InputError, XsecWarning

from ...dataset import DataSet
from ..problems import FEWEST_POINTS, Problem
from ..samples import Samples
from ..settings import FitSettings

_KEY_DECIMALS = 9
_OF_K = ("k", "k-errors")
"""Components that are the same for all functions with one `k_name`."""
_MOST_SPREAD = 0.03
"""Values at one input that differ by more are no rounding, and no noise of the calculator."""


@dataclass(frozen=True, eq=False)
class _Series:
    """The distinct inputs at which one function, or one K, has a value."""

    label: str
    functions: tuple[str, ...]
    keys: Floats
    encoded: Floats
    """The features, then the basis."""
    targets: Floats
    shareable: Bools


def targets_of(samples: Samples, features: str, component: str, index: int) -> dict[str, Floats]:
    """What a component learns of one process, by quantity. It is empty if the variants allow nothing."""
    logs = {name: values[:, index] for name, values in samples.logs.items()}
    if not component.endswith("errors"):
        return {VALUE: logs["k" if features == "born" else {"nlo": "sigma"}.get(component, component)]}
    of_k = {name: logs[f"k {name}"] for name in SHIFTS if name in logs}
    if features == "born":
        directions = samples.k_directions[:, index].T.astype(np.float64)
        return of_k | dict(zip(direction_names(len(directions)), directions, strict=True))
    if component == "k-errors":
        return of_k
    return {name: logs[name] - (of_k.get(name, 0) if component == "lo-errors" else 0) for name in samples.errors}


def problems(samples: Samples, usable: Bools, shareable: Bools, settings: FitSettings, data: DataSet) -> list[Problem]:
    """One for each encoder and component where `shareable` rows give enough common inputs, else one per function."""
    features = str(settings.features)
    groups: dict[tuple[str, Encoder], dict[str, list[int]]] = {}
    for index, function in enumerate(map(function_of, samples.processes)):
        for component, encoder in function.topology.encoders[features].items():
            if targets_of(samples, features, component, index):
                label = function.k_name if component in _OF_K else function.name
                groups.setdefault((component, encoder), {}).setdefault(label, []).append(index)

    found: list[Problem] = []
    for (component, encoder), members in groups.items():
        rows = np.ones_like(shareable) if component in _OF_K else shareable
        series = [
            _series(samples, usable, rows, (features, component), encoder, data, *member) for member in members.items()
        ]
        first = next(iter(members.values()))[0]
        size = settings.size(function_of(samples.processes[first]).topology.name, component)
        quantities = list(targets_of(samples, features, component, first))
        for label, parts in _sharing(series, size):
            key = f"{encoder.name.removeprefix('k-')}-{component}{label}"
            found.append(_problem(key, component, encoder, parts, quantities, size))
    return found


def _series(
    samples: Samples,
    usable: Bools,
    shareable: Bools,
    what: tuple[str, str],
    encoder: Encoder,
    data: DataSet,
    label: str,
    indices: Sequence[int],
) -> _Series:
    """Pool the processes of one function. The values at a repeated input are averaged, weighted by cross-section."""
    arguments, values, weights, flags = [], [], [], []
    for index in indices:
        logs = np.column_stack(list(targets_of(samples, *what, index).values()))
        rows = usable[:, index] & np.isfinite(logs).all(axis=1)
        function = function_of(samples.processes[index], data.squarks)
        arguments.append(arguments_of(function, samples.table[rows])[: encoder.arguments])
        values.append(logs[rows])
        weights.append(np.exp(samples.logs["sigma"][rows, index]))
        flags.append(shareable[rows])
    features, basis = encoder.encode(np.hstack(arguments), data.provenance.energy)
    encoded = np.column_stack([*features, *basis])
    keys, first, inverse = np.unique(_as_keys(encoded), return_index=True, return_inverse=True)
    if len(keys) < FEWEST_POINTS:
        raise InputError(
            f"too few points for {label}: it has {len(keys)} distinct ones to train on with a value and in range, "
            f"and needs {FEWEST_POINTS}"
        )
    pooled, weight = np.vstack(values), np.concatenate(weights)
    weight /= np.bincount(inverse, weight)[inverse]
    targets: Floats = np.column_stack([np.bincount(inverse, weight * column) for column in pooled.T])
    if not what[1].endswith("errors") and (spread := np.abs(pooled - targets[inverse]).max()) > _MOST_SPREAD:
        message = (
            f"results that share the {what[1]} of {label} differ by up to {spread:.0%} at one input, and are averaged"
        )
        warnings.warn(message, XsecWarning, stacklevel=2)
    functions = tuple(dict.fromkeys(function_of(samples.processes[index]).name for index in indices))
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
    key: str,
    component: str,
    encoder: Encoder,
    parts: Sequence[tuple[_Series, Ints]],
    quantities: Sequence[str],
    size: int,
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
    return Problem(
        key, component, encoder.name, outputs, features, basis, targets, powers * (VALUE in quantities), size
    )
