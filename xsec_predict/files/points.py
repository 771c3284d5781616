"""The points in a user's file, whether it is a CSV or a spectrum. The kind is told from the content."""

import re
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from ..physics.parameters import as_table
from ..support.arrays import Floats
from ..support.errors import InputError
from .sheet import HEADER_LINES, Sheet, find_header
from .slha import HEADER, LHE_TAG, Blocks
from .spectrum import Spectrum, announce, spectrum_of
from .text import PathLike, legible, open_text

CHUNK_ROWS = 4096

_CSV_NAME = re.compile(r".*\.[ct]sv(\.gz)?", re.IGNORECASE)
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_PLAIN_NUMBER = re.compile(r"-\d+(\.\d+)?")


@dataclass(frozen=True, eq=False)
class Chunk:
    """Some consecutive points of a file."""

    names: list[str]
    table: Floats
    spectrum: Spectrum | None
    """The spectrum, if the file is one."""
    position: int
    """How many bytes of the file have been read."""
    first: bool = True
    """Whether these are the file's first points."""


def iter_points(path: PathLike, chunk_rows: int = CHUNK_ROWS) -> Iterator[tuple[list[str], Floats]]:
    """Names and tables of points, from a CSV in bounded memory. A spectrum is one point, named after its file."""
    return ((chunk.names, chunk.table) for chunk in iter_chunks(path, chunk_rows))


def iter_chunks(path: PathLike, chunk_rows: int = CHUNK_ROWS) -> Generator[Chunk, None, None]:
    """`iter_points`, with what else is known of the file."""
    with open_text(path) as file:
        rest = iter(file)
        head = list(islice(rest, HEADER_LINES))
        lines = chain(head, rest)
        if len(head) < HEADER_LINES and not "".join(head).strip():
            raise InputError(f"{file.name}: the file is empty")
        named_csv = bool(_CSV_NAME.fullmatch(file.name))
        like_spectrum = any(HEADER.match(line) or LHE_TAG.match(line) for line in head)
        header = find_header(head) if named_csv or not like_spectrum else None
        if header:
            for index, (names, table) in enumerate(Sheet(lines, header, file.name).chunks(chunk_rows)):
                yield Chunk(names, table, None, file.position, first=index == 0)
        elif not like_spectrum and (named_csv or not all(map(_is_comment, head))):
            raise InputError(
                f"{file.name}: neither a spectrum nor a CSV of points: its first {HEADER_LINES} lines have "
                "no SLHA block, and no header with parameter names such as m1000021"
            )
        else:
            spectrum = announce(spectrum_of(Blocks(lines, file.name)))
            yield Chunk([legible(Path(file.name).name)], as_table(spectrum), spectrum, file.position)


def csv_text(name: str) -> str:
    """A name for `csv.writer` that no spreadsheet takes for a formula: one that starts like one gets a `'`."""
    return f"'{name}" if _FORMULA.match(name) and not _PLAIN_NUMBER.fullmatch(name) else name


def _is_comment(line: str) -> bool:
    return not line.partition("#")[0].strip()
