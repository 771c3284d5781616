"""`xsec predict`."""

from functools import partial
from pathlib import Path

import click

from ..files.points import Chunk
from ..files.text import STDIN
from ..predictor import Predictor
from ..result import Result
from ..support.errors import InputError
from . import options
from .reports.prediction import Prediction
from .scan import Scan


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@options.energy_option
@options.order_option()
@options.squarks_option()
@options.process_option()
@options.models_option
@options.scan_options
@click.option("--write-slha", is_flag=True, help="Also put XSECTION blocks in each SLHA file.")
@click.option("--variations", is_flag=True, help="With --write-slha, add scale, PDF and alpha_s rows. Not for SModelS.")
def predict(
    files: tuple[str, ...],
    energy: float | None,
    order: str | None,
    squarks: str | None,
    selection: tuple[str, ...],
    directory: Path | None,
    form: str | None,
    output: Path | None,
    keep: tuple[str, ...],
    no_errors: bool,
    threads: int | None,
    write_slha: bool,
    variations: bool,
) -> None:
    """The cross-section of each process in fb, with its errors.

    Each FILE is an SLHA spectrum, an LHE file with an SLHA header, a CSV of points, a folder of these, or - for
    standard input, and may be gzipped. A file or a row that cannot be read is named, the others go on, and the exit
    status is 1.
    """
    if variations and (no_errors or not write_slha):
        raise click.UsageError("--variations needs " + ("the errors" if write_slha else "--write-slha"))
    scan = Scan(files, output, form, keep, errors=not no_errors)
    predictor = Predictor.load(energy, directory, threads=threads, order=order, squarks=squarks)
    processes = options.chosen(predictor, selection)
    report = Prediction(predictor, processes, not no_errors, ordered=order is not None, schemed=squarks is not None)
    scan.run(predictor, processes, report, partial(_write_blocks, predictor, variations) if write_slha else None)


def _write_blocks(predictor: Predictor, variations: bool, path: str, chunk: Chunk, result: Result) -> None:
    from ..files import xsection

    if chunk.spectrum is None:
        raise InputError(f"{path}: --write-slha needs a spectrum, and this is a CSV of points")
    if path == STDIN:
        raise InputError("--write-slha needs a file to write into, and this spectrum came from standard input")
    xsection.write_slha(path, result, predictor.provenance, variations=variations)
