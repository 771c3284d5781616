"""Summed cross-sections on a grid of one or two masses, for plots."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from ..physics.parameters import GLUINO_MASS, LIGHT_MASSES, MASSES, MIXINGS, STRONG_PARAMETERS, as_table, mass_name
from ..physics.particles import GLUINO, LIGHT_SQUARKS, THIRD_SQUARKS, particle_name
from ..physics.processes import FAMILIES, Process, process_name, select
from ..physics.provenance import Provenance
from ..predictor import Predictor
from ..result import Result
from ..support.arrays import Floats
from ..support.errors import InputError, XsecWarning

STEPS = {1: 241, 2: 61}
"""The number of grid points along each axis, for one axis and for two."""

_NAMES = {name: (name,) for name in (*MASSES, *MIXINGS)} | {"squarks": LIGHT_MASSES}
_NAMES |= {particle_name(pid).lower(): (mass_name(pid),) for pid in (GLUINO, *LIGHT_SQUARKS, *THIRD_SQUARKS)}


def parameters_named(name: str) -> tuple[str, ...]:
    """The parameters that a name stands for: itself, a particle's mass, or the eight masses of `squarks`."""
    if name.lower() not in _NAMES:
        raise InputError(
            f"unknown name {name!r}: give a mass (m1000021), a particle (gluino, uL, dR, t1, b2), "
            f"squarks, {' or '.join(MIXINGS)}"
        )
    return _NAMES[name.lower()]


@dataclass(frozen=True)
class Axis:
    """A mass that varies, with its range in GeV."""

    name: str
    low: float
    high: float

    def __post_init__(self) -> None:
        if parameters_named(self.name)[0] in MIXINGS:
            raise InputError(f"only a mass can be varied, and {self.name} is a mixing")
        if not 0 <= self.low < self.high < inf:
            raise InputError(
                f"the range of {self.name} must rise from 0 GeV or more, not run {self.low:g} to {self.high:g}"
            )


@dataclass(frozen=True, eq=False)
class Sum:
    """The sum of a family, or one process. Values are in fb, and NaN wherever a term has none."""

    name: str
    """The family's name; empty for a process that was asked for alone."""
    terms: tuple[Process, ...]
    central: Floats
    scale: Floats
    """The lower and the upper edge of the scale band."""
    total: Floats
    """The same for all four errors in quadrature. Each is taken as fully correlated between the terms."""


@dataclass(frozen=True, eq=False)
class Scan:
    """Sums over a grid, which is flattened with the last axis running fastest."""

    axes: tuple[Axis, ...]
    values: tuple[Floats, ...]
    """The masses along each axis."""
    sums: tuple[Sum, ...]
    provenance: Provenance


def scan(
    predictor: Predictor,
    axes: Sequence[Axis],
    selection: Sequence[str],
    base: Mapping[str, float] | None,
    fixed: Mapping[str, float],
) -> Scan:
    """One sum for each item of `selection`, or for each family. Terms with no value anywhere are left out.

    Axes override `fixed`, which overrides `base`. With no `base`, other particles are absent and there is no mixing.
    """
    values = tuple(np.linspace(axis.low, axis.high, STEPS[len(axes)]) for axis in axes)
    table = _grid(axes, values, base, fixed)
    groups = {
        item.strip().lower(): group
        for item in selection or FAMILIES
        if (group := [process for process in select(item) if process in predictor.processes])
    }
    if len(axes) == 2 and len(select(selection or None)) < sum(map(len, groups.values())):
        raise InputError("a plane shows the sum of the processes, so none may be asked for twice")
    middle = dict(zip(STRONG_PARAMETERS, table[len(table) // 2], strict=True))
    sums, gaps = [], []
    for name, group in groups.items():
        result = predictor.predict_table(table, group)
        valued = np.isfinite(result.nlo_fb).any(axis=0)
        if valued.any():
            sums.append(_sum(name if name in FAMILIES else "", result, np.flatnonzero(valued).tolist()))
        if not valued.all():
            first = group[int(valued.argmin())]
            more = f" and {(~valued).sum() - 1} more of {name}" * bool((~valued).sum() > 1)
            gaps.append(f"{process_name(first)}{more} ({predictor.domain.explain(middle, first)})")
    if not sums:
        raise InputError(f"nothing to plot: there is no value for {'; '.join(gaps)}")
    if gaps:
        warnings.warn(f"left out, having no value in this range: {'; '.join(gaps)}", XsecWarning, stacklevel=2)
    return Scan(tuple(axes), values, tuple(sums), predictor.provenance)


def _grid(
    axes: Sequence[Axis], values: Sequence[Floats], base: Mapping[str, float] | None, fixed: Mapping[str, float]
) -> Floats:
    if len({parameters_named(axis.name) for axis in axes}) < len(axes):
        raise InputError("the two axes must be different masses")
    point: dict[str, float | Floats] = {**(base or dict.fromkeys(MASSES, inf) | dict.fromkeys(MIXINGS, 1.0))}
    sign = -1 if base and base[GLUINO_MASS] < 0 else 1
    varied = {axis.name: grid for axis, grid in zip(axes, np.meshgrid(*values, indexing="ij"), strict=True)}
    for settings, gluino_sign in ((fixed, 1), (varied, sign)):
        for name in sorted(settings, key=lambda name: -len(parameters_named(name))):  # one squark overrides `squarks`
            for parameter in parameters_named(name):
                point[parameter] = settings[name] * (gluino_sign if parameter == GLUINO_MASS else 1)
    if not any(np.isnan(point[name]).any() for name in LIGHT_MASSES):
        point.pop("mean", None)
    return as_table(point)


def _sum(name: str, result: Result, columns: list[int]) -> Sum:
    terms = result.nlo_fb[:, columns]
    central = terms.sum(axis=1)
    shifts, *others = (
        (terms[..., None] * error[:, columns]).sum(axis=1).T
        for error in (result.scale_shifts, result.regression, result.pdf, result.alphas)
    )
    scale = np.array([np.minimum(shifts.min(axis=0), 0), np.maximum(shifts.max(axis=0), 0)])
    total = np.linalg.norm([scale, *others], axis=0) * [[-1], [1]]
    return Sum(name, tuple(result.processes[i] for i in columns), central, central + scale, central + total)
