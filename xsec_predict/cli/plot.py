"""`xsec plot`."""

from collections.abc import Mapping
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import click

from ..files.points import Reading, iter_chunks
from ..files.spectrum import Spectrum
from ..files.text import STDIN
from ..physics.parameters import names_of
from ..predictor import Predictor
from ..support.atomic import atomic_path
from ..support.errors import InputError, XsecError
from . import options
from .outputs import protect
from .reports.wording import calculations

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
@options.order_option()
@options.squarks_option()
@options.process_option("each family of the varied particles' group")
@options.models_option
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), required=True, metavar="FILE", help=".png, .pdf or .svg"
)
def plot(
    file: str | None,
    vary: tuple[tuple[str, float, float], ...],
    fixed: tuple[tuple[str, float], ...],
    energy: float | None,
    order: str | None,
    squarks: str | None,
    selection: tuple[str, ...],
    directory: Path | None,
    output: Path,
) -> None:
    """Cross-section against a mass, or over a mass plane.

    Each --process is a curve with error bands; a plane shows their sum. A NAME is a parameter (m1000021), a particle
    (gluino, uL, t1, N2, C1, eR), `squarks` for the eight light ones, or several joined by commas. Other values come
    from FILE, a spectrum or a CSV of one point. With no FILE, other particles are decoupled and there is no mixing:
    N1 is a bino, N2 and C1 are winos, and N3, N4 and C2 are higgsinos.

    \b
    xsec plot --vary gluino 500 3000 --set squarks 1500 -o curves.png
    xsec plot --vary gluino 500 3000 --vary squarks 500 3000 --process sg -o plane.pdf
    xsec plot --vary N2,C1 100 1000 -o winos.png
    """
    if len(vary) > 2:
        raise click.UsageError("give --vary once for curves, or twice for a plane")
    if output.suffix.lower() not in _SUFFIXES:
        raise click.UsageError(f"the name of the output must end in one of {', '.join(_SUFFIXES)}")
    if find_spec("matplotlib") is None:
        raise XsecError("plots need matplotlib: install the `plot` extra, with pip install '.[plot]' in the checkout")
    from ..plots.figures import draw_curves, draw_plane
    from ..plots.scans import Axis, scan

    protect(output, [file] if file else [])
    predictor = Predictor.load(energy, directory, order=order, squarks=squarks)
    options.chosen(predictor, selection)
    name, base = _one_point(file, predictor.energy) if file else ("", None)
    found = scan(predictor, [Axis(*axis) for axis in vary], selection, base, dict(fixed))
    if isinstance(base, Spectrum):
        base.warn_for(predictor.energy, found.total.terms)
    settings = [f"{parameter} = {value:g}" for parameter, value in dict(fixed).items()]
    others = f"other values from {name}" if file else "no mixing, and any other sparticles decoupled"
    caption = ", ".join([*settings, others]) + "\n" + calculations(predictor, found.total.terms)
    figure = (draw_curves if len(vary) == 1 else draw_plane)(found, caption)
    with atomic_path(output) as temporary:
        figure.savefig(temporary, format=output.suffix[1:].lower(), dpi=150)


def _one_point(file: str, energy: float) -> tuple[str, Mapping[str, float]]:
    with closing(iter_chunks(file, 2, Reading(energy=energy))) as chunks:
        chunk = next(chunks)
        if len(chunk.names) > 1 or next(chunks, None):
            raise InputError(f"{file} has several points, and a plot starts from one")
    values = chunk.spectrum or dict(zip(names_of(chunk.table), chunk.table[0].tolist(), strict=True))
    return "stdin" if file == STDIN else Path(file).name, values
