"""`xsec plot`."""

from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import click

from ..files.points import iter_chunks
from ..physics.parameters import STRONG_PARAMETERS
from ..predictor import Predictor
from ..support.atomic import atomic_path
from ..support.errors import InputError, XsecError
from . import options

_SUFFIXES = (".png", ".pdf", ".svg")


@click.command()
@click.argument("file", required=False)
@click.option(
    "--vary",
    type=(str, float, float),
    multiple=True,
    required=True,
    metavar="NAME LOW HIGH",
    help="A mass and its range in GeV. Once for curves, twice for a plane.",
)
@click.option("--set", "fixed", type=(str, float), multiple=True, metavar="NAME VALUE", help="Fix a mass or a mixing.")
@options.energy_option
@options.process_option
@options.models_option
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), required=True, metavar="FILE", help=".png, .pdf or .svg"
)
def plot(
    file: str | None,
    vary: tuple[tuple[str, float, float], ...],
    fixed: tuple[tuple[str, float], ...],
    energy: float | None,
    selection: tuple[str, ...],
    directory: Path | None,
    output: Path,
) -> None:
    """Cross-section against a mass, or over a mass plane.

    Each --process is a curve with error bands; a plane shows their sum. A NAME is a parameter (m1000021), a particle
    (gluino, uL, t1), or `squarks` for the eight light ones. Other values come from FILE, a spectrum or a CSV of one
    point. With no FILE, other particles are decoupled and there is no mixing.

    \b
    xsec plot --vary gluino 500 3000 --set squarks 1500 -o curves.png
    xsec plot --vary gluino 500 3000 --vary squarks 500 3000 --process sg -o plane.pdf
    """
    if len(vary) > 2:
        raise click.UsageError("give --vary once for curves, or twice for a plane")
    if output.suffix.lower() not in _SUFFIXES:
        raise click.UsageError(f"the name of the output must end in one of {', '.join(_SUFFIXES)}")
    if find_spec("matplotlib") is None:
        raise XsecError("plots need matplotlib: install the `plot` extra, with pip install '.[plot]' in the checkout")
    from ..plots.figures import draw_curves, draw_plane
    from ..plots.scans import Axis, scan

    options.protect_inputs(output, [file] if file else [])
    predictor = Predictor.load(energy, directory)
    options.chosen(predictor, selection)
    name, base = _one_point(file) if file else ("", None)
    found = scan(predictor, [Axis(*axis) for axis in vary], selection, base, dict(fixed))
    settings = [f"{parameter} = {value:g}" for parameter, value in dict(fixed).items()]
    caption = ", ".join([*settings, f"other values from {name}" if file else "any other sparticles decoupled"])
    figure = (draw_curves if len(vary) == 1 else draw_plane)(found, caption)
    with atomic_path(output) as temporary:
        figure.savefig(temporary, format=output.suffix[1:].lower(), dpi=150)


def _one_point(file: str) -> tuple[str, dict[str, float]]:
    with closing(iter_chunks(file, 2)) as chunks:
        chunk = next(chunks)
    if len(chunk.names) > 1:
        raise InputError(f"{file} has several points, and a plot starts from one")
    values = chunk.spectrum or dict(zip(STRONG_PARAMETERS, chunk.table[0].tolist(), strict=True))
    return Path(file).name, dict(values)
