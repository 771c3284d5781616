"""The files that a command is given, read in turn. One that is bad is named, and the others go on."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import click

from ..files.points import Chunk, Reading, iter_chunks
from ..files.text import STDIN, legible
from ..support.errors import FileError, InputError, XsecError

_PROGRESS_BYTES = 200_000
"""Less input than this is done before a progress bar could be read."""


def expand(names: Sequence[str], fail: Callable[[XsecError], None]) -> list[str]:
    """The same names, with each folder replaced by its files in the order of their names, hidden ones aside."""
    files = []
    for name in names:
        try:
            files += _files_in(Path(name)) if name not in ("", STDIN) and Path(name).is_dir() else [name]
        except XsecError as error:
            fail(error)
        except OSError as error:
            fail(FileError(f"cannot read {name}: {(error.strerror or str(error)).lower()}"))
    return files


def read(
    files: Sequence[str], reading: Reading, fail: Callable[[XsecError], None], *, progress: bool
) -> Iterator[tuple[str, Chunk]]:
    """The chunks of every file that can be read. Spectra of one name are told apart by their paths."""
    names = Counter(Path(path).name for path in set(files))
    sizes = [_size(path) for path in files]
    hidden = not progress or sum(sizes) < _PROGRESS_BYTES
    with click.progressbar(length=sum(sizes), label="Predicting", file=sys.stderr, hidden=hidden) as bar:
        for path, size in zip(files, sizes, strict=True):
            points = position = 0
            try:
                for chunk in iter_chunks(path, reading=reading):
                    shared = chunk.spectrum is not None and names[Path(path).name] > 1
                    yield path, replace(chunk, names=[legible(path)]) if shared else chunk
                    bar.update(chunk.position - position)
                    points, position = points + len(chunk.names), chunk.position
            except XsecError as error:
                done = f"{points:,} points have" if points > 1 else "point has"
                fail(InputError(f"{error}; only its first {done} results") if points else error)
            bar.update(size - position)


def _files_in(folder: Path) -> list[str]:
    entries = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    if files := [path for path in entries if not path.is_dir()]:
        return [f"./{path}" if str(path) == STDIN else str(path) for path in files]
    hint = f"; for those in its subfolders, give {folder}/*/" if entries else ""
    raise InputError(f"the folder {folder} holds no files{hint}")


def _size(path: str) -> int:
    try:
        return Path(path).stat().st_size
    except OSError:
        return 0  # reading it gives the message
