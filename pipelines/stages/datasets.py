"""Running the stages that write a data set, and saying what they left empty."""

import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

import click

from xsec_jobs.plan import Assembler
from xsec_jobs.runner import Execution, merge_shards, run_plan
from xsec_predict.physics.processes import Process
from xsec_predict.support.errors import FormatError, XsecWarning
from xsec_train.dataset import DataSet, Gap, Points

from ..calculators.protocol import Calculator
from . import compute

_MODULES = {
    "compute": "xsec_pipelines.stages.compute",
    "tabulate": "xsec_pipelines.calculators.tables.tabulate",
    "fit": "xsec_train.fitting.fit",
}


def compute_stage(
    calculator: Calculator,
    points: Points,
    processes: Sequence[Process],
    variants: Sequence[str],
    output: Path,
    execution: Execution,
) -> None:
    """Bring a data set, or one shard of it, up to date."""
    run_plan(compute.plan(calculator, points, processes, variants), compute.assemble, output, execution)
    if not execution.shard:
        _report_gaps(output, execution, calculator)


def merge_stage(shards: Sequence[Path], output: Path, execution: Execution) -> None:
    """Join the shards of any stage."""
    if merge_shards(shards, _assembler, output, execution) == "compute":
        _report_gaps(output, execution)


def _assembler(kind: str) -> Assembler:
    if kind not in _MODULES:
        raise FormatError(f"these shards are of an unknown stage, {kind!r}")
    assemble: Assembler = import_module(_MODULES[kind]).assemble
    return assemble


def _report_gaps(output: Path, execution: Execution, calculator: Calculator | None = None) -> None:
    for gap, line in compute.explain_gaps(DataSet(output.resolve()), calculator):
        if gap != Gap.UNDEFINED:
            warnings.warn(line, XsecWarning, stacklevel=3)
        elif not execution.quiet:
            click.echo(f"compute: {line}", err=True)
