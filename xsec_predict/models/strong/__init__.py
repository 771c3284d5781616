"""Evaluating the models of gluinos and squarks."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf

from ...physics.processes import Process
from ..evaluation import Evaluator, Workshop
from ..model import Model
from .coverage import StrongCoverage

_ROLES = {"squark": "light squarks", "third": "stop or sbottom", "partner": "its partner"}


def coverage(models: Mapping[str, Model], processes: Sequence[Process], squarks: str) -> StrongCoverage:
    return StrongCoverage({name: model.range for name, model in models.items()}, processes, squarks)


def evaluator(models: Mapping[str, Model], processes: Sequence[Process], squarks: str, workshop: Workshop) -> Evaluator:
    if all(model.tables for model in models.values()):
        from .direct import BornTimesK

        return BornTimesK(models, processes, squarks, workshop)
    from .regression import Regression

    return Regression(models, processes, squarks, workshop)


def describe(model: Model) -> Iterator[str]:
    pair = model.range.heaviest_pair
    for role, (low, high) in model.range.limits.items():
        yield f"{_ROLES.get(role, role)} " + (f"from {low:g}" if high == inf else f"{low:g}-{high:g}")
    if pair < inf:
        yield f"the pair up to {pair:g}"
