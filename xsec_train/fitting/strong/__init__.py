"""Preparing the fit of gluinos and squarks."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from xsec_predict.models.strong.arguments import function_of
from xsec_predict.physics.processes import Process, family
from xsec_predict.support.arrays import Bools
from xsec_predict.support.errors import XsecWarning

from ...dataset import DataSet
from ..problems import Preparation, attached_tables
from ..samples import SHARED_DESIGN, Samples
from ..settings import FitSettings
from .ranges import covered_range, inside, widened
from .series import problems


def prepare(data: DataSet, samples: Samples, held_out: Bools, settings: FitSettings) -> Preparation:
    names = list(dict.fromkeys(map(family, samples.processes)))
    tables = {name: attached_tables(data, name) for name in names}
    if settings.features == "born" and not all(tables.values()):
        message = (
            f"{data.path} carries no luminosities, so it is fitted with `physical` features. For `born` ones, run "
            "`compute` again with --overwrite, which reuses its finished chunks"
        )
        warnings.warn(message, XsecWarning, stacklevel=3)
    if settings.features in (None, "born"):
        settings = replace(settings, features="born" if all(tables.values()) else "physical")
    tables = tables if settings.features == "born" else {}
    ranges = {name: covered_range(name, data, samples, settings, tables.get(name, {})) for name in names}
    scored = inside(ranges, samples, data.squarks)
    if empty := int((scored & ~samples.not_positive & ~(samples.logs["sigma"] > -float("inf"))).sum()):
        warnings.warn(f"{empty} results in range have no value, and are left out", XsecWarning, stacklevel=3)
    usable = inside({name: widened(one, settings.margin) for name, one in ranges.items()}, samples, data.squarks)
    found = problems(samples, usable & ~held_out[:, None], data.priors == SHARED_DESIGN, settings, data)
    return Preparation(found, ranges, scored, tables)


def committee_sizes(processes: Sequence[Process], settings: FitSettings) -> list[tuple[str, int, int]]:
    """But for the `paper` features, it assumes that functions share their inputs."""
    sizes, features = {}, settings.features or "born"
    for function in map(function_of, processes):
        for component, encoder in function.topology.encoders[features].items():
            key = encoder.name, component, function.name if features == "paper" else ""
            sizes[key] = component, settings.size(function.topology.name, component), len(encoder.features)
    return list(sizes.values())
