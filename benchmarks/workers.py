"""What `compute --calculator prospino` costs, and how it scales. It needs XSEC_PROSPINO and the PDF set.

python benchmarks/workers.py [speedup] [prospino] [chunks]
"""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import click
import numpy as np

from xsec_jobs.plan import Plan
from xsec_jobs.runner import Execution, merge_shards, run_plan
from xsec_jobs.shards import shard_of
from xsec_pipelines.config import ComputeSettings, SampleSettings
from xsec_pipelines.families import prospino_runs
from xsec_pipelines.sampling.mix import draw
from xsec_pipelines.sampling.points import write_points
from xsec_pipelines.stages import compute
from xsec_predict.cli.guard import Command
from xsec_predict.physics.processes import PROCESSES, family, select
from xsec_train.dataset import QUANTITIES, DataSet, Points

REQUIRED_SPEEDUP = 1.7


def speedup(folder: Path, points: Points, pdf: str) -> None:
    """The whole command on one worker and on two."""
    write_points(folder / "points.h5", points)
    command = [
        sys.executable,
        "-c",
        "from xsec_pipelines.cli.pipeline import main; main()",
        "compute",
        f"{folder}/points.h5",
    ]
    command += ["--calculator=prospino", f"--pdf={pdf}", "--process=gg", "--process=ss", "--quiet"]
    command += ["--variant=scale_half", "--variant=scale_double"]
    seconds = []
    for workers in (1, 2):
        start = time.perf_counter()
        subprocess.run([*command, f"--workers={workers}", "-o", f"{folder}/{workers}.h5"], check=True)
        seconds.append(time.perf_counter() - start)
    if DataSet(folder / "1.h5").digest != DataSet(folder / "2.h5").digest:
        raise click.ClickException("one worker and two gave different data sets")
    ratio = seconds[0] / seconds[1]
    print(
        f"{6 * len(points.table)} runs: {seconds[0]:.0f} s on one worker, {seconds[1]:.0f} s on two; {ratio:.2f} times"
    )
    if ratio < REQUIRED_SPEEDUP:
        raise click.ClickException(f"two workers must be at least {REQUIRED_SPEEDUP} times as fast as one")


def prospino(folder: Path, points: Points, pdf: str) -> None:
    """The CPU time of one run of each family, its driver included."""
    calculator = compute.calculator_for(ComputeSettings(pdf=pdf, calculator="prospino"))
    table = points.table[:3]
    for name in dict.fromkeys(map(family, PROCESSES)):
        processes = select(name)
        runs = len(table) * len(prospino_runs(processes))
        with _cost(f"one {name} run", runs):
            calculator.compute(table, processes, ["central"])


def chunks(folder: Path, points: Points, pdf: str) -> None:
    """The CPU time of the bookkeeping for one chunk, with arrays of the right shape in place of Prospino's."""
    calculator = compute.calculator_for(ComputeSettings(pdf=pdf, calculator="prospino"))
    real = compute.plan(calculator, points, PROCESSES, calculator.variants[:20])
    ones = partial(dict.fromkeys, QUANTITIES, np.ones((1, 1, 1)))
    plan = Plan(real.kind, real.settings, [real.tasks[0], *(replace(task, run=ones) for task in list(real.tasks)[1:])])
    count, execution = len(plan.tasks), Execution(workers=1, quiet=True, chunks=folder / "chunks")
    with _cost("planning, which every shard does for all chunks", count):
        shard_of(real, 1, 1000)
    with _cost("storing a chunk, and reading it into a shard", count):
        run_plan(plan, compute.assemble, folder / "shard.h5", replace(execution, shard=(1, 1)))
    with _cost("checking and assembling finished chunks", count):
        run_plan(plan, compute.assemble, folder / "whole.h5", execution)
    with _cost("merging shards", count):
        merge_shards([folder / "shard.h5"], lambda kind: compute.assemble, folder / "merged.h5", execution)


@contextmanager
def _cost(label: str, count: int) -> Iterator[None]:
    def used() -> float:
        return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))

    start = used()
    yield
    print(f"{label}: {(used() - start) / count:.2g} s")


PARTS: dict[str, Callable[[Path, Points, str], None]] = {"prospino": prospino, "chunks": chunks, "speedup": speedup}


@click.command(cls=Command, help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--points", default=8, type=click.IntRange(1), show_default=True)
@click.option("--pdf", default="CT18NLO", show_default=True)
def main(parts: tuple[str, ...], points: int, pdf: str) -> None:
    sample = draw(SampleSettings(points=points))
    for name in parts or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[name](Path(folder), sample, pdf)


if __name__ == "__main__":
    main()
