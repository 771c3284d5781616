"""Running `compute`, and saying what it left empty."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import click

from xsec_jobs.runner import Execution, run_plan
from xsec_predict.physics.processes import Process
from xsec_predict.support.errors import XsecWarning
from xsec_train.dataset import DataSet, Gap, Points

from ..calculators.protocol import Calculator
from . import compute


def compute_stage(
    calculator: Calculator,
    points: Points,
    processes: Sequence[Process],
    variants: Sequence[str],
    output: Path,
    execution: Execution,
    *,
    sigma_column: bool = False,
) -> None:
    """Bring a data set, or one shard of it, up to date."""
    work = compute.plan(calculator, points, processes, variants, sigma_column=sigma_column)
    for doubt in calculator.doubts(points.table, processes):
        warnings.warn(doubt, XsecWarning, stacklevel=2)
    run_plan(work, compute.assemble, output, execution)
    if not execution.shard:
        report_gaps(output, execution, calculator)


def report_gaps(output: Path, execution: Execution, calculator: Calculator | None = None) -> None:
    """Say what a data set that was just written, or found up to date, leaves empty."""
    for gap, line in compute.explain_gaps(DataSet(output.resolve(), verify=False), calculator):
        if gap != Gap.UNDEFINED:
            warnings.warn(line, XsecWarning, stacklevel=3)
        elif not execution.quiet:
            click.echo(f"compute: {line}", err=True)
