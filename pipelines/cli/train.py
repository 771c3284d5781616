"""The `xsec-train` command. Stages are imported on use, so that any install can say what it lacks."""

from pathlib import Path

import click

from xsec_jobs.execution import Execution, execution_options
from xsec_jobs.extras import require
from xsec_predict.cli.guard import Group
from xsec_predict.version import __version__

from ..config import load_config

_PATH = click.Path(path_type=Path)


@click.group(cls=Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="xsec-train")
def main() -> None:
    """Fit and validate models."""


@main.command()
@click.argument("data", type=_PATH)
@click.option("--config", metavar="CONFIG", help="A TOML file or a shipped name, whose [fit] table is used.")
@click.option("--process", "processes", multiple=True, metavar="P", help="A family or two PDG codes.  [default: all]")
@click.option("-o", "--output", type=_PATH, required=True, help="The folder for the models.")
@execution_options
def fit(data: Path, config: str | None, processes: tuple[str, ...], output: Path, execution: Execution) -> None:
    """Fit models to a data set from `xsec-pipeline compute`. A fit that was stopped continues when it is run again."""
    from xsec_jobs.runner import run_plan
    from xsec_predict.models.library import read_models
    from xsec_predict.physics.processes import PROCESSES
    from xsec_train.fitting.fit import assemble, plan
    from xsec_train.fitting.summary import describe

    loaded = load_config(config) if config else None
    named = loaded.processes if loaded and loaded.processes != PROCESSES else None
    run_plan(plan(data, loaded.fit if loaded else {}, processes or named), assemble, output, execution)
    if not execution.shard and not execution.quiet:
        click.echo(describe(read_models(output, None)))


@main.command()
@click.argument("models", type=_PATH)
@click.argument("data", type=_PATH)
@click.option("-o", "--output", type=_PATH, required=True, help="The folder for report.html and summary.json.")
def validate(models: Path, data: Path, output: Path) -> None:
    """Compare the models in a folder with a data set of fresh points."""
    require("train")
    from xsec_train.validation import report

    click.echo(report.overview(report.validate(models, data, output)))
    click.echo(f"wrote {output / report.PAGE} and {output / report.SUMMARY}", err=True)
