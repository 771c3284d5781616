"""The `xsec-train` command. Stages are imported on use, so that any install can say what it lacks."""

from pathlib import Path

import click

from xsec_jobs.execution import Execution
from xsec_jobs.extras import require
from xsec_jobs.workfolder import WorkFolder
from xsec_predict.cli.guard import Group
from xsec_predict.physics.options import ORDERS
from xsec_predict.version import __version__

from ..config import Config
from .options import execution_options

_PATH = click.Path(path_type=Path)


@click.group(cls=Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="xsec-train")
def main() -> None:
    """Fit and validate models."""


@main.command()
@click.argument("data", type=_PATH)
@click.option("--config", metavar="CONFIG", help="A TOML file or a shipped name, whose [fit] table is used.")
@click.option(
    "--process",
    "processes",
    multiple=True,
    metavar="P",
    help="A family, a group or two PDG codes.  [default: all in the data]",
)
@click.option(
    "--order",
    "orders",
    multiple=True,
    type=click.Choice(ORDERS),
    help="Repeat it for several.  [default: nlo and the data's]",
)
@click.option("-o", "--output", type=_PATH, required=True, help="The folder for the models.")
@execution_options
def fit(
    data: Path, config: Config, processes: tuple[str, ...], orders: tuple[str, ...], output: Path, execution: Execution
) -> None:
    """Fit models to a data set from `xsec-pipeline compute`. A fit that was stopped continues when it is run again."""
    from xsec_predict.models.model_file import read_model
    from xsec_predict.physics.processes import PROCESSES
    from xsec_train.fitting.summary import describe

    from ..stages.models import fit_stage

    settings = config.fit | ({"orders": list(dict.fromkeys(orders))} if orders else {})
    named = config.processes if config.processes != PROCESSES else None
    fit_stage(data, settings, processes or named, output, execution)
    if not execution.shard and not execution.quiet:
        click.echo(describe([read_model(path) for path in WorkFolder(output.resolve()).files()]))


@main.command()
@click.argument("models", type=_PATH)
@click.argument("data", type=_PATH)
@click.option("--order", type=click.Choice(ORDERS), help="The models to compare.  [default: those of the data's order]")
@click.option("-o", "--output", type=_PATH, required=True, help="The folder for report.html and summary.json.")
def validate(models: Path, data: Path, order: str | None, output: Path) -> None:
    """Compare the models in a folder with a data set of fresh points."""
    require("train")
    from xsec_train.validation import report

    click.echo(report.overview(report.validate(models, data, output, order)))
    click.echo(f"wrote {output / report.PAGE} and {output / report.SUMMARY}", err=True)
