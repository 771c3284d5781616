"""Evaluating the models of the electroweak families."""

from collections.abc import Iterator, Mapping, Sequence

from ...families.electroweak.checks import PAIR, SPECTATOR, Checks
from ...families.electroweak.record import electroweak
from ...physics.processes import Process, family, record
from ..evaluation import Workshop
from ..model import Model
from .evaluator import Evaluator


def coverage(models: Mapping[str, Model], processes: Sequence[Process], squarks: str) -> Checks:
    return Checks([(one, electroweak(record(one)), models[family(one)].range) for one in processes], squarks)


def evaluator(models: Mapping[str, Model], processes: Sequence[Process], squarks: str, workshop: Workshop) -> Evaluator:
    return Evaluator(models, processes, squarks, workshop)


def describe(model: Model) -> Iterator[str]:
    yield f"squarks and gluino from {model.range.limits[SPECTATOR][0]:g}"
    yield "the sum of the two masses {:g}-{:g}".format(*model.range.limits[PAIR])
