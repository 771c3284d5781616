"""The `xsec-pipeline` command. Stages are imported on use, so that any install can say what it lacks."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from xsec_jobs.execution import Execution
from xsec_jobs.extras import require
from xsec_predict.cli.guard import Group, report
from xsec_predict.families import FAMILIES
from xsec_predict.physics.processes import select
from xsec_predict.support.errors import InputError, XsecError
from xsec_predict.version import __version__

from ..config import ComputeSettings, Config, load_config
from .options import execution_options, order_option, process_option, squarks_option

_Settings = TypeVar("_Settings")
_PATH = click.Path(path_type=Path)

_config = click.option("--config", metavar="CONFIG", help="A TOML file or a shipped name, which flags override.")
_energy = click.option("--energy", type=float, metavar="GEV", help="The collider energy.  [default: 13000]")
_pdf = click.option("--pdf", metavar="SET", help="An LHAPDF6 set's name or folder.  [default: CT18NLO]")
_prospino = click.option("--prospino", type=_PATH, metavar="EXE", help="The executable.  [default: $XSEC_PROSPINO]")
_timeout = click.option(
    "--timeout",
    type=click.FloatRange(0, 1e6, min_open=True),
    metavar="SECONDS",
    help="The limit on one run of Prospino.  [default: 600]",
)
_overwrite = click.option("--overwrite", is_flag=True, help="Replace an output that has other settings.")


def _output(text: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option("-o", "--output", type=_PATH, required=True, help=text)


@click.group(cls=Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="xsec-pipeline")
def main() -> None:
    """Make training data and models. A command that was stopped continues when it is run again."""


@main.command()
@click.option("--prior", "priors", multiple=True, metavar="NAME[=WEIGHT]", help="Repeat it for a mix.")
@click.option("--points", type=click.IntRange(1, 10_000_000), metavar="N", help="[default: 1000, or the whole grid]")
@click.option("--seed", type=click.IntRange(0, 2**63 - 1), metavar="S", help="[default: 0]")
@click.option("--light", type=(float, float), metavar="LOW HIGH", help="Gluino and light squark masses in GeV.")
@click.option("--third", type=(float, float), metavar="LOW HIGH", help="Stop and sbottom masses in GeV.")
@_config
@_output("A .h5 or .csv file.")
@_overwrite
def sample(
    priors: tuple[str, ...],
    points: int | None,
    seed: int | None,
    config: str | None,
    output: Path,
    overwrite: bool,
    **ranges: tuple[float, float] | None,
) -> None:
    """Draw spectra from priors.

    The priors are uniform, hybrid, common_squarks, common_squarks_hybrid and all_close, which are mixed alike
    by default, and grid, decoupled, electroweak and electroweak_extremes. Masses span 50 to 3500 GeV by default.
    """
    require("train")
    from ..sampling.mix import draw
    from ..sampling.points import write_points
    from ..sampling.priors import Ranges, grid_nodes

    _check_suffix(output)
    settings = (load_config(config) if config else Config()).sample
    limits = {**settings.ranges, **{name: pair for name, pair in ranges.items() if pair}}
    if priors == ("grid",) and points is None:
        points = len(grid_nodes(Ranges(**limits))) or None
    settings = _override(settings, mix=dict(map(_weighted, priors)) or None, points=points, seed=seed, ranges=limits)
    write_points(output, draw(settings), overwrite=overwrite)


@main.command()
@click.argument("points", nargs=-1, required=True, type=_PATH)
@_energy
@_pdf
@click.option("--alphas-sets", type=(str, str), metavar="DOWN UP", help="Companion sets that vary alpha_s.")
@click.option("--calculator", type=click.Choice(["tables", "prospino"]), help="[default: tables]")
@click.option("--tables", type=_PATH, help="A file from `tabulate`.  [default: the shipped tables]")
@_prospino
@_timeout
@process_option
@order_option
@squarks_option
@click.option("--variant", "variants", multiple=True, metavar="V", help="Only these, and central.  [default: all]")
@_config
@_output("A .h5 or .csv file.")
@execution_options
def compute(
    points: tuple[Path, ...],
    processes: tuple[str, ...],
    variants: tuple[str, ...],
    config: Config,
    output: Path,
    execution: Execution,
    **flags: Any,
) -> None:
    """Compute cross-sections and their variants.

    POINTS are files from `sample`, CSVs of points, spectrum files, or folders of them.
    """
    from xsec_predict.files.names import Repeats

    from ..sampling.points import read_points
    from ..stages.compute import calculator_for
    from ..stages.datasets import compute_stage

    _check_suffix(output, shard=bool(execution.shard))
    if any(output.resolve() == path.resolve() for path in points):
        raise InputError(f"{output} is an input: choose another output")
    settings = _compute_settings(config, flags)
    chosen, calculator = select(processes or config.processes), calculator_for(settings)
    unread: list[XsecError] = []
    found = read_points(points, unread, processes=chosen, energy=settings.energy)
    Repeats().add(found.names)
    for error in unread:
        report(error)
    compute_stage(calculator, found, chosen, variants, output, execution, sigma_column=settings.order is not None)
    if unread:
        raise InputError(f"{output} lacks the {len(unread)} file(s) or row(s) that could not be read")


@main.command()
@_prospino
@click.option("--family", "families", multiple=True, type=click.Choice(list(FAMILIES)), help="[default: strong]")
@click.option("--quality", type=click.Choice(["standard", "draft"]), default="standard", show_default=True)
@_timeout
@_config
@_output("A .h5 file.")
@execution_options
def tabulate(
    families: tuple[str, ...], quality: str, config: Config, output: Path, execution: Execution, **flags: Any
) -> None:
    """Tabulate Prospino's partonic coefficients for the `tables` calculator."""
    from xsec_jobs.runner import run_plan

    from ..calculators.prospino.executable import find_executable
    from ..calculators.tables.tabulate import assemble, plan

    _check_suffix(output, shard=True)
    settings = _override(config.compute, **flags)
    work = plan(
        find_executable(settings.prospino), families=families or None, quality=quality, timeout=settings.timeout
    )
    run_plan(work, assemble, output, execution)


@main.command()
@click.argument("shards", nargs=-1, required=True, type=_PATH)
@_output("What the command would have written without --shard.")
@_overwrite
def merge(shards: tuple[Path, ...], output: Path, overwrite: bool) -> None:
    """Join the shards of `compute`, `tabulate` or `xsec-train fit`."""
    require("train")
    from ..stages.merge import merge_stage

    if any(output.resolve() == path.resolve() for path in shards):
        raise InputError(f"{output} is one of the shards: choose another output")
    merge_stage(shards, output, Execution(overwrite=overwrite))


@main.command()
@click.argument("config")
@_energy
@_pdf
@order_option
@squarks_option
@_prospino
@click.option("--dry-run", is_flag=True, help="Estimate core-hours and disk, and write nothing.")
@click.option("-o", "--output", type=_PATH, help="The folder of the run. The models go to its `models`.")
@partial(execution_options, shard=False)
def run(config: Config, dry_run: bool, output: Path | None, execution: Execution, **flags: Any) -> None:
    """Sample, compute, fit and validate.

    CONFIG is a TOML file, or the name of a shipped one such as quickstart or 13tev.
    """
    from ..stages.estimate import estimate_lines
    from ..stages.run import run as run_stages

    loaded = replace(config, compute=_compute_settings(config, flags))
    if dry_run:
        click.echo("\n".join(estimate_lines(loaded)))
    elif output is None:
        raise click.UsageError("Missing option '-o' / '--output'.")
    else:
        run_stages(loaded, output, execution)


@main.command()
@click.argument("folder", metavar="DIR", type=_PATH)
def status(folder: Path) -> None:
    """Show what is done, failed and left.

    DIR is the folder of a run, any folder of outputs, or one output.
    """
    from ..stages.status import status_lines

    click.echo("\n".join(status_lines(folder)))


def _compute_settings(config: Config, flags: dict[str, Any]) -> ComputeSettings:
    settings = _override(config.compute, **flags)
    for name in ("prospino", "tables"):
        if flags.get(name) and settings.calculator != name:
            raise InputError(f"--{name} has no effect, since the calculator is {settings.calculator}")
    if flags.get("pdf") not in (None, config.compute.pdf) and settings.alphas_sets and not flags.get("alphas_sets"):
        raise InputError(f"the config's alphas_sets belong to {config.compute.pdf}: change the set in a copy of it")
    return settings


def _override(settings: _Settings, **flags: Any) -> _Settings:
    return replace(settings, **{name: value for name, value in flags.items() if value is not None})  # type: ignore[type-var]


def _weighted(text: str) -> tuple[str, float]:
    name, given, number = text.partition("=")
    try:
        weight = float(number) if given else 1.0
    except ValueError:
        weight = math.nan
    if not 0 <= weight < math.inf:
        raise InputError(f"--prior {text}: the weight must be a number, and not negative")
    return name.strip(), weight


def _check_suffix(output: Path, *, shard: bool = False) -> None:
    allowed = (".h5", ".hdf5") if shard else (".h5", ".hdf5", ".csv")
    if output.suffix.lower() not in allowed:
        raise InputError(f"the output {output} must end in {'.h5' if shard else '.h5 or .csv'}")
