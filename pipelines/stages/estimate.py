"""`run --dry-run`: the core-hours and disk that a config needs from scratch."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from xsec_predict.physics.processes import Process
from xsec_train.dataset import Points, quantities_at

from ..calculators.protocol import Calculator
from ..config import Config
from ..families import prospino_runs, prospino_seconds
from ..sampling.mix import draw
from .compute import TABLES_BLOCK, calculator_for

_CHUNK_BYTES = 8192
"""What the smallest chunk takes on disk."""


@dataclass(frozen=True)
class Cost:
    """What one stage takes."""

    seconds: float
    disk: float
    """In bytes."""


def compute_cost(calculator: Calculator, points: Points, processes: Sequence[Process]) -> Cost:
    """The cost of a data set with every variant. The `tables` calculator is timed here, on one block."""
    count, variants = len(points.table), len(calculator.variants)
    values = count * len(processes) * variants * len(quantities_at(calculator.order))
    if calculator.provenance.calculator == "prospino":
        runs, seconds = prospino_runs(processes), count * variants * prospino_seconds(processes, calculator.squarks)
        return Cost(seconds, 8 * values + count * variants * len(runs) * _CHUNK_BYTES)
    block = points.table[:: max(1, count // TABLES_BLOCK)][:TABLES_BLOCK]
    calculator.compute(block[:1], processes, calculator.variants)  # loads the tables
    start = time.process_time()
    calculator.compute(block, processes, calculator.variants)
    return Cost((time.process_time() - start) * count / len(block), 2 * 4 * values)


def estimate_lines(config: Config) -> Iterator[str]:
    """A table of the stages' costs."""
    from xsec_train.fitting.fit import estimate_seconds

    calculator, training, fresh = calculator_for(config.compute), draw(config.sample), draw(config.validate)
    count = len(training.table)
    costs = {
        f"compute, {count} points": compute_cost(calculator, training, config.processes),
        "fit": Cost(estimate_seconds(config.fit, config.processes, count), 2 * 8 * count * len(config.processes)),
        f"validate, {len(fresh.table)} points": compute_cost(calculator, fresh, config.processes),
    }
    costs["total"] = Cost(sum(cost.seconds for cost in costs.values()), sum(cost.disk for cost in costs.values()))
    provenance = calculator.provenance
    yield (
        f"{len(config.processes)} processes and {len(calculator.variants)} variants at {provenance.energy:g} GeV, "
        f"with {provenance.pdf} and the {provenance.calculator} calculator"
    )
    yield f"{'stage':<28}{'core-hours':>12}{'disk (GB)':>12}"
    for name, cost in costs.items():
        yield f"{name:<28}{_rounded(cost.seconds / 3600):>12}{_rounded(cost.disk / 1e9):>12}"


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.10g}" if value >= 0.001 else "< 0.001"
