"""What the subcommands share: the options that choose models, processes and outputs."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from ..families import FAMILIES
from ..physics.options import ORDERS, SCHEMES
from ..physics.processes import GROUPS, Process, select
from ..predictor import Predictor
from ..support.errors import UnknownProcessError
from .outputs import FORMATS

_Command = TypeVar("_Command", bound=Callable[..., Any])


def _check_processes(ctx: click.Context, parameter: click.Parameter, items: tuple[str, ...]) -> tuple[str, ...]:
    try:
        select(items)
    except UnknownProcessError as error:
        raise click.BadParameter(str(error)) from None
    return items


energy_option = click.option(
    "--energy", type=float, metavar="GEV", help="The collider energy.  [default: 13000, or that of --models]"
)
models_option = click.option(
    "--models", "directory", type=click.Path(path_type=Path), metavar="DIR", help="A folder of your own models."
)


def process_option(default: str = "strong") -> Callable[[_Command], _Command]:
    """`--process`, whose default is only described."""
    return click.option(
        "--process",
        "selection",
        multiple=True,
        metavar="P",
        callback=_check_processes,
        help=f"A family ({', '.join(FAMILIES)}), a group ({', '.join(GROUPS)}) or two PDG codes (1000021,1000001). "
        f"Repeatable.  [default: {default}]",
    )


def order_option(default: str = "nlo") -> Callable[[_Command], _Command]:
    """`--order`, likewise."""
    return click.option(
        "--order",
        type=click.Choice(ORDERS, case_sensitive=False),
        help=f"The highest order wanted: nll is NLO+NLL, and nnll is NNLO_approx+NNLL.  [default: {default}]",
    )


def squarks_option(default: str = "mean at NLO, and else produced") -> Callable[[_Command], _Command]:
    """`--squarks`, likewise."""
    return click.option(
        "--squarks",
        type=click.Choice(SCHEMES, case_sensitive=False),
        help=f"The squark mass that sets K and the scale: that of all eight, or those produced.  [default: {default}]",
    )


def scan_options(command: _Command) -> _Command:
    """The options of a command that writes results for any number of points."""
    options = (
        click.option(
            "--format", "form", type=click.Choice(FORMATS), help="[default: by the suffix of --output, or else table]"
        ),
        click.option(
            "-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help="Write here, not to stdout."
        ),
        click.option("--keep", multiple=True, metavar="COLUMN", help="Copy a column of the input. Repeatable."),
        click.option("--no-errors", is_flag=True, help="Give central values alone, which is faster."),
        click.option(
            "--threads", type=click.IntRange(min=1), metavar="N", help="The most threads to use.  [default: all cores]"
        ),
    )
    for option in reversed(options):
        command = option(command)
    return command


def chosen(predictor: Predictor, selection: Sequence[str]) -> tuple[Process, ...]:
    """The processes that --process asks for, or else the predictor's default."""
    return predictor.resolve(selection or None)
