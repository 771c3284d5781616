"""Summed cross-sections on a grid of one or two masses, for plots."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf, nan, sqrt

import numpy as np

from ..families import FAMILIES
from ..files.spectrum import Spectrum
from ..physics.parameters import (
    GLUINO_MASS,
    INO_MASSES,
    LIGHT_MASSES,
    MASSES,
    MATRICES,
    MIXINGS,
    PARAMETERS,
    SLEPTON_MASSES,
    STAU_MIXING,
    as_table,
    mass_name,
)
from ..physics.particles import particle_name
from ..physics.processes import GROUPS, Process, process_name, record
from ..predictor import Predictor
from ..result import Result
from ..support.arrays import Floats
from ..support.errors import InputError, XsecWarning

STEPS = {1: 241, 2: 61}
"""The number of grid points along each axis, for one axis and for two."""
TOLERATED = 0.01
"""A sum is drawn only where its terms that are too heavy for the models could add at most this share."""
VANISHING = 1e-18
"""Below this share of the largest process, a value is what decoupled particles leave, which would stretch the axis."""

_MASSES = (*MASSES, *INO_MASSES, *SLEPTON_MASSES)
_NAMES: dict[str, tuple[str, ...]] = {name: (name,) for name in PARAMETERS if name != "mean"}
_NAMES |= {particle_name(int(name[1:])).rstrip("+-").lower(): (name,) for name in _MASSES} | {"squarks": LIGHT_MASSES}
_UNMIXED = {
    **dict.fromkeys(_MASSES, inf),
    **{name: 0.0 for names in MATRICES.values() for name in names},
    **dict.fromkeys((*MIXINGS, STAU_MIXING, "nmix11", "nmix22", "umix11", "umix22", "vmix11", "vmix22"), 1.0),
    **dict.fromkeys(("nmix33", "imnmix43", "imnmix44"), sqrt(0.5)),
    "nmix34": -sqrt(0.5),
}
"""A bino, winos and higgsinos, in that order. The factor i makes the two higgsinos one Dirac fermion."""


def parameters_named(text: str) -> tuple[str, ...]:
    """The parameters that names joined by commas stand for: themselves, a particle's mass, or the eight `squarks`."""
    names = [name.strip() for name in text.split(",")]
    if unknown := [name for name in names if name.lower() not in _NAMES]:
        raise InputError(
            f"unknown name {unknown[0]!r}: give a parameter (m1000021, stopmix11), a particle "
            "(gluino, uL, dR, t1, b2, N1, C2, eL, muR, tau1, snu_e) or squarks"
        )
    return tuple(dict.fromkeys(parameter for name in names for parameter in _NAMES[name.lower()]))


@dataclass(frozen=True)
class Axis:
    """A mass that varies, with its range in GeV."""

    name: str
    low: float
    high: float

    def __post_init__(self) -> None:
        if not set(parameters_named(self.name)) <= set(_MASSES):
            raise InputError(f"only a mass can be varied, and {self.name} is a mixing")
        if not 0 <= self.low < self.high < inf:
            raise InputError(
                f"the range of {self.name} must rise from 0 GeV or more, not run {self.low:g} to {self.high:g}"
            )


@dataclass(frozen=True, eq=False)
class Sum:
    """The sum of a family or a group, or one process. Values are in fb, and NaN wherever the sum is not whole."""

    name: str
    """Empty for a process that was asked for alone."""
    terms: tuple[Process, ...]
    asked: int
    """How many processes were asked for. Those with no value anywhere are not among the terms."""
    central: Floats
    scale: Floats
    """The lower and the upper edge of the scale band."""
    total: Floats
    """The same for all four errors in quadrature."""


@dataclass(frozen=True, eq=False)
class Scan:
    """Sums over a grid, which is flattened with the last axis running fastest."""

    axes: tuple[Axis, ...]
    values: tuple[Floats, ...]
    """The masses along each axis."""
    sums: tuple[Sum, ...]
    total: Sum
    """That of all their terms, each counted once."""
    energy: float


def scan(
    predictor: Predictor,
    axes: Sequence[Axis],
    selection: Sequence[str],
    base: Mapping[str, float] | None,
    fixed: Mapping[str, float],
) -> Scan:
    """One sum for each item of `selection`, or else for each family in the group of a varied particle.

    Axes override `fixed`, which overrides `base`. With no `base`, other particles are absent and there is no mixing.
    """
    values = tuple(np.linspace(axis.low, axis.high, STEPS[len(axes)]) for axis in axes)
    table = _grid(axes, values, base.parameters if isinstance(base, Spectrum) else base, fixed)
    groups = {item.strip().lower(): predictor.resolve(item) for item in selection} or _families_for(predictor, axes)
    result = predictor.predict_table(table, list(dict.fromkeys(p for group in groups.values() for p in group)))
    edges = predictor.edge_values(table, result)
    floor = VANISHING * np.fmax.reduce(result.sigma_fb, axis=1)
    valued = {p for p, column in zip(result.processes, result.sigma_fb.T, strict=True) if (column > floor).any()}
    sums, gaps = [], []
    for name, group in groups.items():
        if terms := tuple(process for process in group if process in valued):
            sums.append(_sum(name if name in FAMILIES or name in GROUPS else "", terms, len(group), result, edges))
        if lacking := [process for process in group if process not in valued]:
            more = f" and {len(lacking) - 1} more of {name}" * (len(lacking) > 1)
            why = predictor.explain(table[len(table) // 2], lacking[0]) or "its couplings vanish"
            gaps.append(f"{process_name(lacking[0])}{more} ({why})")
    if not sums:
        raise InputError(f"nothing to plot: there is no value for {'; '.join(gaps)}")
    if gaps:
        warnings.warn(f"left out, having no value in this range: {'; '.join(gaps)}", XsecWarning, stacklevel=2)
    everything = tuple(process for process in result.processes if process in valued)
    total = _sum("", everything, len(result.processes), result, edges)
    return Scan(tuple(axes), values, tuple(sums), total, predictor.energy)


def _families_for(predictor: Predictor, axes: Sequence[Axis]) -> dict[str, tuple[Process, ...]]:
    varied = {name for axis in axes for name in parameters_named(axis.name)}
    groups = {record(process).group for process in GROUPS["all"] if not varied.isdisjoint(map(mass_name, process))}
    present = set(predictor.resolve(sorted(groups)))
    found = {name: tuple(p for p in family.processes if p in present) for name, family in FAMILIES.items()}
    return {name: processes for name, processes in found.items() if processes}


def _grid(
    axes: Sequence[Axis], values: Sequence[Floats], base: Mapping[str, float] | None, fixed: Mapping[str, float]
) -> Floats:
    """A varied mass stays negative if it is so in `base`, and so does a neutralino's or chargino's that is fixed."""
    if len({frozenset(parameters_named(axis.name)) for axis in axes}) < len(axes):
        raise InputError("the two axes must be different masses")
    start = _UNMIXED if base is None else base
    point: dict[str, float | Floats] = {**start}
    varied = {axis.name: grid for axis, grid in zip(axes, np.meshgrid(*values, indexing="ij"), strict=True)}
    for settings in (fixed, varied):
        for name in sorted(settings, key=lambda name: -len(parameters_named(name))):  # one squark overrides `squarks`
            for parameter in parameters_named(name):
                signed = parameter in INO_MASSES or (settings is varied and parameter == GLUINO_MASS)
                point[parameter] = -np.abs(settings[name]) if signed and start.get(parameter, 0) < 0 else settings[name]
    if not any(np.isnan(point.get(name, nan)).any() for name in LIGHT_MASSES):
        point.pop("mean", None)
    return as_table(point)


def _sum(name: str, terms: tuple[Process, ...], asked: int, result: Result, edges: Floats) -> Sum:
    total = result.total(terms)
    unknown = edges[:, [process in terms for process in result.processes]].sum(axis=1)
    whole = ~total.partial & (total.sigma_fb > 0) & (unknown <= TOLERATED * total.sigma_fb)
    central = np.where(whole, total.sigma_fb, np.nan)
    scale = np.array([np.minimum(total.scale[:, 0], 0), np.maximum(total.scale[:, 1], 0)])
    scale_band, total_band = (central * np.maximum(1 + errors, 0) for errors in (scale, total.combined.T))
    return Sum(name, terms, asked, central, scale_band, total_band)
