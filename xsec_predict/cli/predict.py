"""`xsec predict`."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import click

from ..files import xsection
from ..files.points import Chunk, iter_chunks
from ..files.text import legible
from ..predictor import Predictor
from ..result import Result
from ..support.errors import InputError, XsecError
from . import options
from .formats import WRITERS
from .guard import describe, report

_PROGRESS_BYTES = 200_000
"""Less input than this is done before a progress bar could be read."""


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@options.energy_option
@options.process_option
@options.models_option
@click.option(
    "--format", "form", type=click.Choice(list(WRITERS)), help="[default: by the suffix of --output, or else table]"
)
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help="Write here, not to stdout.")
@click.option("--write-slha", is_flag=True, help="Also put XSECTION blocks in each SLHA file.")
@click.option("--variations", is_flag=True, help="With --write-slha, add scale, PDF and alpha_s rows. Not for SModelS.")
@click.option(
    "--threads", type=click.IntRange(min=1), metavar="N", help="The most threads to use.  [default: all cores]"
)
def predict(
    files: tuple[str, ...],
    energy: float | None,
    selection: tuple[str, ...],
    directory: Path | None,
    form: str | None,
    output: Path | None,
    write_slha: bool,
    variations: bool,
    threads: int | None,
) -> None:
    """Cross-sections in fb, with their errors.

    Each FILE is an SLHA spectrum, an LHE file with an SLHA header, or a CSV of points, and may be gzipped.
    A file that cannot be read is named, the others go on, and the exit status is 1.
    """
    if variations and not write_slha:
        raise click.UsageError("--variations needs --write-slha")
    options.protect_inputs(output, files)
    predictor = Predictor.load(energy, directory, threads=threads)
    processes = options.chosen(predictor, selection)
    suffix = output.suffix.lower()[1:] if output else ""
    failures: list[str] = []

    def fail(error: XsecError) -> None:
        report(error)
        failures.append(describe(error))

    with options.text_output(output) as stream:
        writer = WRITERS[form or (suffix if suffix in WRITERS else "table")](stream, predictor)
        for path, chunk in _read(files, fail, progress=sys.stderr.isatty() and not stream.isatty()):
            result = predictor.predict_table(chunk.table, processes)
            writer.add(chunk, result)
            if write_slha and chunk.first:
                try:
                    _write_blocks(path, chunk, result, predictor, variations)
                except XsecError as error:
                    fail(error)
        if not writer.started:
            sys.exit(1)  # leaves an earlier output file as it was
        writer.finish(failures)
    if failures:
        sys.exit(1)


def _read(files: Sequence[str], fail: Callable[[XsecError], None], progress: bool) -> Iterator[tuple[str, Chunk]]:
    """The chunks of every file that can be read. Spectra of one name are told apart by their paths."""
    names = Counter(Path(path).name for path in set(files))
    sizes = [_size(path) for path in files]
    hidden = not progress or sum(sizes) < _PROGRESS_BYTES
    with click.progressbar(length=sum(sizes), label="Predicting", file=sys.stderr, hidden=hidden) as bar:
        for path, size in zip(files, sizes, strict=True):
            points = position = 0
            try:
                for chunk in iter_chunks(path):
                    shared = chunk.spectrum is not None and names[Path(path).name] > 1
                    yield path, replace(chunk, names=[legible(path)]) if shared else chunk
                    bar.update(chunk.position - position)
                    points, position = points + len(chunk.names), chunk.position
            except XsecError as error:
                fail(InputError(f"{error}; only its first {points:,} points have results") if points else error)
            bar.update(size - position)


def _size(path: str) -> int:
    try:
        return Path(path).stat().st_size
    except OSError:
        return 0  # reading it gives the message


def _write_blocks(path: str, chunk: Chunk, result: Result, predictor: Predictor, variations: bool) -> None:
    if chunk.spectrum is None:
        raise InputError(f"{path}: --write-slha needs a spectrum, and this is a CSV of points")
    xsection.write_slha(path, result, predictor.provenance, variations=variations)
