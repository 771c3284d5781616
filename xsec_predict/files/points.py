"""The points in a user's file, whether it is a CSV or a spectrum. The kind is told from the content."""

import re
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import isnan
from pathlib import Path

from ..physics.parameters import COLUMN, as_table
from ..support.arrays import Floats
from ..support.errors import InputError
from .header import HEADER_LINES, Header, find_header
from .lhe import LHE_TAG
from .reading import Reading as Reading
from .slha import HEADER, Blocks
from .spectrum import Spectrum, announce, spectrum_of
from .text import PathLike, TextFile, legible, open_text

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
    kept: Mapping[str, list[str]] = field(default_factory=dict)
    """The cells of the columns that were asked for."""
    header: Header | None = None
    """That of a CSV."""


def iter_points(
    path: PathLike, chunk_rows: int = CHUNK_ROWS, reading: Reading | None = None
) -> Iterator[tuple[list[str], Floats]]:
    """Names and tables of points, from a CSV in bounded memory. A spectrum is one point, named after its file."""
    return ((chunk.names, chunk.table) for chunk in iter_chunks(path, chunk_rows, reading))


def iter_chunks(
    path: PathLike, chunk_rows: int = CHUNK_ROWS, reading: Reading | None = None
) -> Generator[Chunk, None, None]:
    """`iter_points`, with what else is known of the file."""
    reading = reading or Reading()
    with open_text(path) as file:
        if header := _csv_header(file):
            from .sheet import Sheet  # a spectrum's start-up need not pay for it

            first = True
            for names, table, kept in Sheet(file, header, reading).batches():
                for start in range(0, len(names), chunk_rows):
                    rows = slice(start, start + chunk_rows)
                    cells = {heading: column[rows] for heading, column in kept.items()}
                    yield Chunk(names[rows], table[rows], None, file.position, first, cells, header)
                    first = False
        else:
            spectrum = announce(spectrum_of(Blocks(file, file.name)))
            kept = {heading: [_value_of(spectrum, heading)] for heading in reading.keep}
            yield Chunk([legible(Path(file.name).name)], as_table(spectrum), spectrum, file.position, kept=kept)


def starts_a_spectrum(line: str) -> bool:
    """Whether a line opens a section of SLHA or an LHE file."""
    return bool(HEADER.match(line) or LHE_TAG.match(line))


def _csv_header(file: TextFile) -> Header | None:
    """The header of a CSV, or None for what may be a spectrum."""
    head = file.peek(HEADER_LINES)
    named_csv = bool(_CSV_NAME.fullmatch(file.name))
    like_spectrum = any(map(starts_a_spectrum, head))
    header = find_header(head)
    if header and (named_csv or not like_spectrum or _leads(header, head)):
        return header
    if like_spectrum or (not named_csv and len(head) == HEADER_LINES and all(map(_is_comment, head))):
        return None
    if not "".join(islice(file, len(head) + 1)).strip() and len(head) < HEADER_LINES:  # this names a damaged line
        raise InputError(f"{file.name}: the file is empty")
    raise InputError(
        f"{file.name}: neither a spectrum nor a CSV of points: its first {HEADER_LINES} lines have "
        "no SLHA block, and no header with parameter names such as m1000021"
    )


def _leads(header: Header, head: Sequence[str]) -> bool:
    """Whether a header comes first, so that a point or a column called `decay1` does not make a spectrum."""
    *above, line = head[: header.line]
    return len(header.known) > 1 and not _is_comment(line) and header.delimiter != " " and all(map(_is_comment, above))


def _value_of(spectrum: Spectrum, heading: str) -> str:
    """A spectrum has no columns, but its parameters can be kept."""
    try:
        value = spectrum[heading] if heading != "mean" else float(as_table(spectrum)[0, COLUMN[heading]])
    except KeyError:
        return ""
    return "" if isnan(value) else repr(float(value))


def csv_text(name: str) -> str:
    """A name for `csv.writer` that no spreadsheet takes for a formula: one that starts like one gets a `'`."""
    return f"'{name}" if _FORMULA.match(name) and not _PLAIN_NUMBER.fullmatch(name) else name


def _is_comment(line: str) -> bool:
    return not line.partition("#")[0].strip()
