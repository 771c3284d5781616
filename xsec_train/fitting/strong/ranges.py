"""The range that a family's model may claim, given its data."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf

import numpy as np

from xsec_predict.families.strong.record import Function
from xsec_predict.models.model import Model
from xsec_predict.models.strong import luminosities
from xsec_predict.models.strong.arguments import arguments_of, function_of
from xsec_predict.models.strong.coverage import THIRD_ROLES, StrongCoverage, bounded_roles, box_range
from xsec_predict.models.strong.leading import leading_order
from xsec_predict.physics.processes import family
from xsec_predict.physics.ranges import Range
from xsec_predict.support.arrays import Arrays, Bools, Floats
from xsec_predict.support.errors import InputError, XsecWarning

from ...dataset import DataSet
from ..samples import Samples
from ..settings import FitSettings

_MOST_OF_ENERGY = 0.45
"""The largest produced mass of a model that learns LO, as a share of the energy."""
_REACH = 1.05
"""Models claim masses this factor beyond the most extreme ones in the data."""
_SHORT_OF_NEGATIVE = 0.85
"""They stop at this share of a mass at which what they learn is negative, since its logarithm dives before that."""
_DECOUPLED_FROM = 10.0
"""A spectator counts as decoupled at this many times the top of the range."""


def inside(ranges: Mapping[str, Range], samples: Samples, squarks: str) -> Bools:
    """The results that lie in their family's range and away from a threshold. A family with no range has none."""
    own = np.array([family(process) in ranges for process in samples.processes])
    processes = [process for process in samples.processes if family(process) in ranges]
    found = np.zeros((len(samples.table), len(own)), bool)
    with np.errstate(all="ignore"):
        found[:, own] = StrongCoverage(ranges, processes, squarks, possible_mean=False).flags(samples.table) == 0
    return found


def widened(own: Range, margin: float) -> Range:
    limits = {role: (low / margin, high * margin) for role, (low, high) in own.limits.items()}
    return Range(limits, own.heaviest_pair * margin)


def covered_range(name: str, data: DataSet, samples: Samples, settings: FitSettings, tables: Arrays) -> Range:
    """The range that the settings ask for, with each role cut to where this family's data are and are positive.

    A spectator is free only if the data have it decoupled, and the features level off.
    """
    energy = data.provenance.energy
    share = min(settings.heaviest_pair or inf, luminosities.MOST_OF_ENERGY if tables else inf)
    asked = replace(
        box_range(name, settings.light, settings.third, decoupled=True),
        heaviest_pair=round(share * energy, 6) if share < inf else inf,
    )
    usable = inside({name: widened(asked, settings.margin)}, samples, data.squarks) & np.isfinite(samples.logs["sigma"])
    if not usable.any():
        raise InputError(f"the data set has no {name} value in the range that [fit] asks for")
    learnt: dict[str, list[Floats]] = {}
    levels_off = True
    for function, arguments in _arguments(samples, usable, data.squarks):
        for encoder in function.topology.encoders[str(settings.features)].values():
            levels_off &= encoder.levels_off
            for argument, values in zip(function.arguments[: encoder.arguments], arguments, strict=False):
                learnt.setdefault(argument.role, []).append(values)

    limits = {}
    for role, (low, high) in asked.limits.items():
        low = max(low, luminosities.LIGHTEST) if tables else low
        if role in learnt:
            values, top = np.concatenate(learnt[role]), (settings.third if role in THIRD_ROLES else settings.light)[1]
            low = max(low, _rounded(values.min() / _REACH))
            if not (high == inf and levels_off and values.max() >= _DECOUPLED_FROM * settings.light[1]):
                high = min(top, _rounded(values.max() * _REACH), inf if tables else _MOST_OF_ENERGY * energy)
        limits[role] = (low, high)
    reached = Range(limits, asked.heaviest_pair)
    covered = _short_of_negative(name, reached, data, samples, tables)
    if any(low >= high for low, high in covered.limits.values()):
        raise InputError(f"the data set has positive {name} values over no range of masses")
    _warn_if_narrow(name, asked, reached, covered)
    return covered


def _arguments(samples: Samples, mask: Bools, squarks: str) -> Iterator[tuple[Function, Floats]]:
    for process, rows in zip(samples.processes, mask.T, strict=True):
        if rows.any():
            function = function_of(process, squarks)
            yield function, arguments_of(function, samples.table[rows])


def _short_of_negative(name: str, own: Range, data: DataSet, samples: Samples, tables: Arrays) -> Range:
    """The range with its top lowered until nothing that the GPs learn is negative in it.

    A model with tables computes LO, and so knows by itself where one process's LO is negative while K is sound.
    """
    negative = samples.not_positive & inside({name: own}, samples, data.squarks)
    outline = Model(name, data.provenance, own, (), {}, 0.0, {}, {}, tables=tables)
    for process, rows in zip(samples.processes, negative.T, strict=True):
        if tables and rows.any() and (function := function_of(process, data.squarks)).topology.degenerate:
            rows[rows] = leading_order(function, outline, samples.table[rows]) > 0
    limits, pair = dict(own.limits), own.heaviest_pair
    for function, arguments in _arguments(samples, negative, data.squarks):
        topology = function.topology
        if tables:
            sums = arguments[list(topology.degenerate or topology.produced)].sum(axis=0)
            pair = min(pair, _rounded(_SHORT_OF_NEGATIVE * sums.min()))
            continue
        top = _rounded(
            _SHORT_OF_NEGATIVE * arguments[[*topology.produced, *(topology.degenerate or ())]].max(axis=0).min()
        )
        limits |= {role: (limits[role][0], min(limits[role][1], top)) for role in bounded_roles(function)}
    return Range(limits, pair)


def _warn_if_narrow(name: str, asked: Range, reached: Range, covered: Range) -> None:
    def reach(role: str, limits: Range) -> tuple[float, float]:
        low, high = limits.limits[role]
        others = min(low for low, _ in limits.limits.values())
        return low, high if high == inf else min(high, max(limits.heaviest_pair - others, low))

    def is_narrow(role: str) -> bool:
        (low, high), (asked_low, asked_high) = reach(role, covered), reach(role, asked)
        return low > asked_low or (high < asked_high < inf and high < asked.heaviest_pair / 2)

    notes = ["{} {:g}-{:g} GeV".format(role, *covered.limits[role]) for role in covered.limits if is_narrow(role)]
    notes += [f"pairs up to {covered.heaviest_pair:g} GeV"] * (covered.heaviest_pair < asked.heaviest_pair)
    if notes:
        why = ". It stops short of masses at which the PDF makes a result negative" * (covered != reached)
        warnings.warn(f"the data narrow the range of {name} to {', '.join(notes)}{why}", XsecWarning, stacklevel=5)


def _rounded(mass: float) -> float:
    return float(f"{mass:.3g}")
