"""Electroweak pairs in the `prospino` calculator. Each result is a run of its own, so that it fails alone."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from xsec_predict.families.electroweak.record import electroweak
from xsec_predict.physics.parameters import widened
from xsec_predict.physics.processes import Process, record
from xsec_predict.support.arrays import Floats

from ...calculators.conventions import Obstacles, unobstructed
from ...calculators.prospino.context import ProspinoContext
from ...calculators.prospino.gauginos import Gauginos
from ...calculators.protocol import CrossSections
from . import conventions
from .prospino_run import Pair

_ROUNDING_MASS = 2500.0
_SECONDS = {"scalars": 8.0, "fermions": 20.0}


def compute(
    context: ProspinoContext, table: Floats, processes: Sequence[Process], variants: Sequence[str]
) -> CrossSections:
    """For one point."""
    results = np.full((3, 1, len(processes), len(variants)), np.nan)
    for index, process in enumerate(processes):
        if unobstructed(obstacles(context, table, process))[0]:
            for column, variant in enumerate(variants):
                results[:, 0, index, column] = Pair(widened(table), process).run(context, variant)
    return CrossSections(results[0], results[1], results[2])


def obstacles(context: ProspinoContext, table: Floats, process: Process) -> Obstacles:
    shared = conventions.obstacles(table, process, context.energy, context.density("central").grid, context.squarks)
    with np.errstate(invalid="ignore"):
        return shared | Pair(widened(table), process).obstacles(context.squarks)


def fingerprint(context: ProspinoContext) -> Mapping[str, Any]:
    """The executable is all. This is asked for once before any run, so an outdated one is refused here."""
    Gauginos(context.executable, context.timeout).require()
    return {}


def doubts(table: Floats, processes: Sequence[Process]) -> Iterator[str]:
    pairs = [Pair(widened(table), process) for process in processes]
    gauginos = [pair for pair in pairs if not pair.scalars]
    if gauginos:
        yield (
            "Prospino's NLO values for neutralinos and charginos are mostly 2% to 3% too high, and can be 10% too "
            "low, since a collinear term lacks a flux factor; the `tables` calculator is free of that"
        )
    if any(pair.capped.any() for pair in gauginos):
        yield (
            "Prospino caps the squarks and the gluino in K at 11 and 16 masses of the lighter neutralino or chargino, "
            "which can move a result by 10% or more; the `tables` calculator takes their true masses"
        )
    if any((pair.heaviest_in_loops > _ROUNDING_MASS).any() for pair in pairs):
        yield (
            f"with squarks or a gluino above {_ROUNDING_MASS:g} GeV, rounding in Prospino's electroweak loops can "
            "spoil a result far beyond its stated error; the `tables` calculator is free of that"
        )


def run_name(process: Process) -> str:
    return "_".join(map(str, process))


def seconds(processes: Sequence[Process], _squarks: str) -> float:
    productions = (electroweak(record(process)).production(process) for process in processes)
    return sum(_SECONDS["scalars" if production.scalars else "fermions"] for production in productions)
