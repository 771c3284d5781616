"""What the subcommands share: the options that choose models and processes, and the opening of an output."""

import io
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import click

from ..physics.processes import FAMILIES, Process, process_name, select
from ..predictor import Predictor
from ..support.atomic import atomic_path
from ..support.errors import InputError, UnknownProcessError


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
process_option = click.option(
    "--process",
    "selection",
    multiple=True,
    metavar="P",
    callback=_check_processes,
    help=f"A family ({', '.join(FAMILIES)}) or two PDG codes (1000021,1000001). Repeatable.  [default: all]",
)


def chosen(predictor: Predictor, selection: Sequence[str]) -> tuple[Process, ...]:
    """The processes that --process asks for, or all that the models have."""
    processes = select(selection) if selection else tuple(predictor.processes)
    if lacking := [process for process in processes if process not in predictor.processes]:
        more = f" and {len(lacking) - 1} more" if len(lacking) > 1 else ""
        raise UnknownProcessError(f"{predictor.directory} has no model for {process_name(lacking[0])}{more}")
    return processes


def protect_inputs(output: Path | None, inputs: Iterable[str]) -> None:
    """Refuse an output that would replace an input."""
    if output and output.is_file() and any(Path(name).exists() and output.samefile(name) for name in inputs):
        raise InputError(f"the output {output} is also an input; choose another name")


@contextmanager
def text_output(path: Path | None) -> Iterator[TextIO]:
    """Standard output, a device or pipe, or a file that appears once it is complete."""
    if path is None or str(path) == "-":
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        yield sys.stdout
    elif path.exists() and not path.is_file():
        with path.open("w", encoding="utf-8") as stream:
            yield stream
    else:
        with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as stream:
            yield stream
