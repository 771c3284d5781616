"""A CSV of points, as programs and spreadsheets save it, read in chunks."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..physics.parameters import STRONG_PARAMETERS, as_table
from ..support.arrays import Floats
from ..support.errors import InputError
from .cells import Numbers
from .text import excerpt, legible, warn_of_code_page

HEADER_LINES = 100
"""The header must lie within this many lines of the top."""

_DELIMITERS = ",;\t| "
_NAME = "point"
_HEADING = re.compile(rf"({'|'.join((*STRONG_PARAMETERS, _NAME))})(?:[(\[/]?(?:in)?([kmgt]ev)[)\]]?)?")

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Header:
    """The line that names the columns."""

    line: int
    delimiter: str
    cells: list[str]

    @property
    def known(self) -> list[tuple[int, str, str | None]]:
        """The index, the name and the unit of each column that is read."""
        headings = (_HEADING.fullmatch(re.sub(r"^\s*#|[\s_]", "", cell).casefold()) for cell in self.cells)
        return [(index, match[1], match[2]) for index, match in enumerate(headings) if match]


def find_header(head: Sequence[str]) -> Header | None:
    """The first line that names two columns that we know, or else the first that names one parameter."""
    single = None
    for number, line in enumerate(head, 1):
        splits = [Header(number, delimiter, _split(line, delimiter)) for delimiter in _DELIMITERS]
        best = max(splits, key=lambda header: len(header.known))
        if best.delimiter == " " and len(best.known) <= len(best.cells) / 2:
            best = max(splits[:-1], key=lambda header: len(header.known))  # a title may mention parameters
        if len(best.known) > 1:
            return best
        if single is None and best.known and best.known[0][1] != _NAME:
            single = best
    return single


def _split(line: str, delimiter: str) -> list[str]:
    try:
        text = line.strip().lstrip("# ") if delimiter == " " else line
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


class Sheet:
    """The points below a header."""

    def __init__(self, lines: Iterable[str], header: Header, name: str) -> None:
        """`lines` are all the lines of the file, from the first."""
        self._lines = islice(lines, header.line, None)
        self._header = header
        self._name = name
        self._columns = self._find_columns()
        self._name_column = self._columns.pop(_NAME, None)
        self._numbers = Numbers(header.delimiter)
        self._warned = False

    def chunks(self, size: int) -> Iterator[tuple[list[str], Floats]]:
        """Names and tables of up to `size` points. A point with no name gets its number, counted from 1."""
        rows, count = self._rows(), 0
        while chunk := list(islice(rows, size)):
            yield self._names(chunk, count), self._table(chunk)
            count += len(chunk)
        if not count:
            raise self._error(self._header.line, "there are no points below the header")

    def _find_columns(self) -> dict[str, int]:
        columns: dict[str, int] = {}
        for index, name, unit in self._header.known:
            if unit not in (None, "gev"):
                raise self._error(self._header.line, f"column {excerpt(self._header.cells[index])} must be in GeV")
            if columns.setdefault(name, index) != index:
                raise self._error(self._header.line, f"columns {columns[name] + 1} and {index + 1} are both {name}")
        return columns

    def _rows(self) -> Iterator[Row]:
        """Rows with their line numbers. All have one length, since a cell more or less would shift the others."""
        header = self._header
        lines = (line.strip() for line in self._lines) if header.delimiter == " " else self._lines
        reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True, strict=True)
        named = max(index for index, cell in enumerate(header.cells) if cell.strip()) + 1
        width, line = 0, header.line
        try:
            for cells in reader:
                line = header.line + reader.line_num
                if not "".join(cells).strip() or cells == header.cells:
                    continue
                if len(cells) < named or len(cells) != (width or len(cells)) or self._overflows(cells):
                    if cells[0].startswith("#"):
                        continue
                    raise self._error(line, self._ragged(len(cells), width or len(header.cells)))
                width = len(cells)
                yield line, cells
        except csv.Error as error:
            raise self._error(line + 1, f"a quoted cell is not closed properly, or is too long ({error})") from None

    def _overflows(self, cells: list[str]) -> bool:
        named = len(self._header.cells)
        return len(cells) > named and bool("".join(cells[named:]).strip())

    def _ragged(self, found: int, expected: int) -> str:
        message = f"{found} cells where {expected} are expected"
        if found > expected and self._header.delimiter == ",":
            message += "; with decimal commas, put semicolons between the cells"
        return message

    def _names(self, chunk: list[Row], before: int) -> list[str]:
        column = self._name_column
        names = [
            (column is not None and cells[column].strip()) or str(number)
            for number, (_, cells) in enumerate(chunk, before + 1)
        ]
        if legible(joined := "".join(names)) == joined:
            return names
        if not self._warned:
            self._warned = True
            warn_of_code_page(self._name)
        return [legible(name) for name in names]

    def _table(self, chunk: list[Row]) -> Floats:
        columns = list(self._columns.values())
        values = self._numbers.table([cells[index] for _, cells in chunk for index in columns], len(columns))
        if values is None:
            values = np.array([[self._value(row, name) for name in self._columns] for row in chunk])
        try:
            return as_table(dict(zip(self._columns, values.T, strict=True)))
        except InputError:
            for (line, _), point in zip(chunk, values, strict=True):
                try:
                    as_table(dict(zip(self._columns, point, strict=True)))
                except InputError as error:
                    raise self._error(line, str(error)) from None
            raise

    def _value(self, row: Row, name: str) -> float:
        line, cells = row
        cell = legible(cells[self._columns[name]])
        try:
            return self._numbers.value(cell)
        except ValueError as error:
            raise self._error(line, f"{name} = {excerpt(cell)} {error}") from None

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self._name}, line {line}: {message}")
