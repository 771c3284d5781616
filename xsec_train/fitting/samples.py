"""A data set reduced to what models are trained on and judged by."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xsec_predict.models.functions import arguments, call
from xsec_predict.models.model import QUANTITIES, VALUE
from xsec_predict.physics.parameters import COLUMN, MIXINGS, mass_name
from xsec_predict.physics.particles import THIRD_SQUARKS
from xsec_predict.physics.processes import Process, family
from xsec_predict.physics.ranges import Domain, Status
from xsec_predict.support.arrays import Bools, Floats
from xsec_predict.support.errors import InputError

from ..dataset import DataSet, Gap
from .settings import FitSettings
from .uncertainty import pdf_error

SHARED_DESIGN = "pairs"
"""The name of the rows that evaluate all functions of a kind at the same arguments."""
_MOST_OF_ENERGY = 0.45
_REACH = 1.05
"""Models claim masses this factor beyond the most extreme ones in the data."""
_SHORT_OF_NEGATIVE = 0.85
"""They stop at this share of a mass at which a cross-section is negative, since its logarithm dives before that."""
_DECOUPLED_FROM = 10.0
"""A spectator counts as decoupled at this many times the top of the range."""


@dataclass(frozen=True, eq=False)
class Samples:
    """Logarithms with shape (points, processes), NaN where there is no value."""

    table: Floats
    processes: tuple[Process, ...]
    logs: dict[str, Floats]
    """`lo`, `k`, `nlo`, the errors in `QUANTITIES` that the variants allow, and `k NAME` for K's part of a ratio."""
    rel_error: Floats
    not_positive: Bools
    """Where there is no value because the PDF makes it negative."""

    @classmethod
    def read(cls, data: DataSet, processes: Sequence[Process]) -> "Samples":
        columns = [data.processes.index(process) for process in processes]
        members = [index for index, name in enumerate(data.variants) if name.startswith("pdf_")]
        members.sort(key=lambda index: int(data.variants[index].removeprefix("pdf_")))
        blocks = []
        for _, lo, nlo, error in data.blocks():
            nlo, lo = nlo[:, columns], lo[:, columns]
            central = nlo[..., 0]
            with np.errstate(all="ignore"):
                values = {"lo": lo[..., 0], "k": central / lo[..., 0], "nlo": central}
                for name in (name for name in QUANTITIES if name in data.variants):
                    variant = data.variants.index(name)
                    values[name] = nlo[..., variant] / central
                    values[f"k {name}"] = nlo[..., variant] / lo[..., variant] / values["k"]
                if len(members) == data.provenance.pdf_members > (data.provenance.pdf_error_type == "replicas"):
                    values["pdf"] = pdf_error(central, nlo[..., members], data.provenance)
                logs = {name: np.log(np.where(value > 0, value, np.nan)) for name, value in values.items()}
            blocks.append({**logs, "rel_error": error[:, columns, 0]})
        joined = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
        rel_error = joined.pop("rel_error")
        return cls(data.table, tuple(processes), joined, rel_error, data.gaps[:, columns] == Gap.NOT_POSITIVE)

    @property
    def errors(self) -> list[str]:
        return [name for name in QUANTITIES if name in self.logs]

    def targets(self, term: str, index: int) -> dict[str, Floats]:
        """What a term models for one process, by quantity. It is empty if the variants allow nothing."""
        logs = {name: values[:, index] for name, values in self.logs.items()}
        if not term.endswith("errors"):
            return {VALUE: logs[term]}
        of_k = {name: logs[f"k {name}"] for name in self.errors if name != "pdf"}
        if term == "k-errors":
            return of_k
        return {name: logs[name] - (of_k.get(name, 0) if term == "lo-errors" else 0) for name in self.errors}

    def usable(self, domain: Domain) -> Bools:
        """The results that have a value, and the status `ok` in a domain."""
        return np.asarray(np.isfinite(self.logs["nlo"]) & (domain.status(self.table, self.processes) == Status.OK))

    def arguments(self, index: int, rows: Bools) -> Floats:
        """The arguments of one process at some points."""
        return arguments(self.table[rows])[list(call(self.processes[index]).arguments)]


def widened(domain: Domain, margin: float) -> Domain:
    light, third = ((low / margin, high * margin) for low, high in (domain.light, domain.third))
    return Domain(light, third, domain.decoupled)


def covered_domain(samples: Samples, settings: FitSettings, energy: float) -> Domain:
    """The range that the settings ask for, cut to where the data are and are positive.

    Spectators are free only if the data have each of them decoupled.
    """
    asked = Domain(settings.light, settings.third)
    usable = samples.usable(widened(asked, settings.margin))
    extents: dict[tuple[str, str, bool], list[Floats]] = {}
    for index, process in enumerate(samples.processes):
        for name, (_, high) in asked.limits(process).items():
            if name not in MIXINGS:
                role = name if name in ("mean", "m1000021") else "squark"
                group = "third" if name in map(mass_name, THIRD_SQUARKS) else "light"
                key = (f"{family(process)} {role}", group, high == np.inf)
                extents.setdefault(key, []).append(samples.table[usable[:, index], COLUMN[name]])

    limits = _short_of_negative(samples, asked)
    decoupled = True
    for (label, group, spectator), columns in extents.items():
        if not len(values := np.concatenate(columns)):
            raise InputError(f"the data set has no {label.split()[0]} value in the range that [fit] asks for")
        low, high = limits[group]
        reach = min(high, _MOST_OF_ENERGY * energy, _rounded(values.max() * _REACH))
        limits[group] = (max(low, _rounded(values.min() / _REACH)), reach)
        decoupled &= not spectator or bool(values.max() >= _DECOUPLED_FROM * settings.light[1])
    if any(low >= high for low, high in limits.values()):
        raise InputError("the data set has positive values over no range of masses that its processes share")
    return Domain(limits["light"], limits["third"], decoupled)


def _short_of_negative(samples: Samples, asked: Domain) -> dict[str, tuple[float, float]]:
    """The two ranges, with their tops lowered until no result in them is negative."""
    limits = {"light": asked.light, "third": asked.third}
    negative = samples.not_positive & (asked.status(samples.table, samples.processes) == Status.OK)
    for process, rows in zip(samples.processes, negative.T, strict=True):
        if rows.any():
            bounded = [
                COLUMN[n] for n, (_, high) in asked.limits(process).items() if high < np.inf and n not in MIXINGS
            ]
            top = _rounded(_SHORT_OF_NEGATIVE * samples.table[rows][:, bounded].max(axis=1).min())
            group = "third" if family(process) == "tb" else "light"
            limits[group] = (limits[group][0], min(limits[group][1], top))
    return limits


def _rounded(mass: float) -> float:
    return float(f"{mass:.3g}")
