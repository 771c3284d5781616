"""A CSV of points, as programs and spreadsheets save it, read block by block."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..physics.parameters import GLUINO_MASS, as_table
from ..support.arrays import Floats, Ints
from ..support.errors import InputError
from . import plain
from .cells import Numbers, may_mean
from .header import NAME, Header, find_header
from .reading import Reading
from .rows import Row, split_rows
from .text import BOM, MAX_LINE, MAX_TEXT, TextFile, excerpt, legible, warn_of_code_page

FIRST_BLOCK, BLOCK = 2**16, 2**20
"""How many characters are read at once. The first block shows the rows' width and the decimal mark."""
LONG_FILE = 2**22
"""After this many characters a faster library is worth importing."""
NAMED_ROWS = 1000
"""So many bad rows of a file are named, and the rest are counted."""
IDLE_ROWS = 100_000
"""Reading stops after this many bad rows or comments with no point among them."""

_FOOTER = re.compile(r"((grand |sub-?)?totals?|sum|average|mean):?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class _Block:
    lines: Sequence[int]
    """The line of each row."""
    values: Floats
    texts: Mapping[int, list[str]]
    """The cells of the columns that are not numbers."""


class Sheet:
    """The points below a header."""

    def __init__(self, file: TextFile, header: Header, reading: Reading) -> None:
        self._file, self._header, self._reading = file, header, reading
        self._columns = self._find_columns()
        self._name_column = self._columns.pop(NAME, None)
        self._kept = {heading: self._find_kept(heading) for heading in reading.keep}
        self._energies = {} if reading.energy is None else dict(header.energies)
        self._numbers = Numbers(header.delimiter)
        self._width = self._counted = self._bad_rows = 0
        self._line = header.line
        self._faults: dict[int, str] = {}
        """The bad rows of this block, by line."""
        self._warned = False

    def batches(self) -> Iterator[tuple[list[str], Floats, dict[str, list[str]]]]:
        """Names, a table and the kept columns. A point with no name gets its row's number, counted from 1."""
        last = ""
        try:
            for block in self._blocks():
                good, table = self._table(block, np.arange(len(block.lines)))
                names = self._names(block)
                kept = {heading: self._texts(block, column) for heading, column in self._kept.items()}
                self._check_energy(block)
                self._report_faults()
                if len(good) < len(names):
                    names = [names[row] for row in good]
                    kept = {heading: [cells[row] for row in good] for heading, cells in kept.items()}
                if names:
                    last = names[-1]
                    yield names, table, kept
        finally:
            if self._reading.skip and self._bad_rows > NAMED_ROWS:
                more = self._bad_rows - NAMED_ROWS
                self._reading.skip(InputError(f"{self._file.name}: {more:,} more bad rows are left out"))
        if _FOOTER.fullmatch(last):
            self._reading.warn(f"{self._file.name}: its last row, {excerpt(last)}, is read as a point like any other")
        if not last and not self._bad_rows:
            raise self._error(self._header.line, "there are no points below the header")

    def _find_columns(self) -> dict[str, int]:
        columns: dict[str, int] = {}
        for index, name, unit in self._header.known:
            if name != NAME and name not in self._reading.parameters:
                continue
            if unit not in (None, "gev"):
                raise self._error(self._header.line, f"column {excerpt(self._header.cells[index])} must be in GeV")
            if columns.setdefault(name, index) != index:
                raise self._error(self._header.line, f"columns {columns[name] + 1} and {index + 1} are both {name}")
        return columns

    def _find_kept(self, heading: str) -> int:
        columns = self._header.find(heading)
        if len(columns) != 1:
            fault = f"{len(columns)} columns are" if columns else "no column is"
            headings = excerpt(", ".join(self._header.cells[:100]), 300)
            raise self._error(self._header.line, f"{fault} called {excerpt(heading)}; the headings are {headings}")
        return columns[0]

    def _blocks(self) -> Iterator[_Block]:
        """The rest of the file, within the limits on a line and on a stretch with no points."""
        rest, size, idle_text, idle_rows, last = "", 0, 0, 0, False
        self._file.skip_lines(self._header.line)
        while not last:
            new = self._file.read_block(BLOCK if size else FIRST_BLOCK)
            text, last, size, stop = rest + new, not new, size + len(new), None
            if len(text) - (start := text.rfind("\n", 0, -1) + 1) > MAX_LINE:
                text, last, stop = text[:start], True, f"longer than the limit of {MAX_LINE:,} characters"
            if self._width and (block := self._plain(text, long_file=size > LONG_FILE)):
                rest, rows = "", len(block.lines)
                self._line += rows
            else:
                found, rest = self._split(text, last=last)
                rows = len(found) + len(self._faults)
                found, other = self._before_other_header(found)
                if other:
                    stop = "a second header with other columns, so reading stops; give that part a file of its own"
                block = self._careful(found)
                self._line = other - 1 if other else self._line + text.count("\n") - rest.count("\n")
            yield block
            idle_text, idle_rows = (0, 0) if block.lines else (idle_text + len(new), idle_rows + rows)
            if idle_text > MAX_TEXT or idle_rows > IDLE_ROWS:
                stop = f"no point within the limit of {MAX_TEXT >> 20} MB of blank lines or {IDLE_ROWS:,} other rows"
            if stop:
                raise self._error(self._line + 1, stop)

    def _plain(self, text: str, *, long_file: bool) -> _Block | None:
        """A block by the fast path, if it needs no care."""
        delimiter, columns = self._header.delimiter, list(self._columns.values())
        if (
            not columns
            or text.isspace()
            or BOM in text
            or not (lines := plain.plain_lines(text, delimiter, self._width))
        ):
            return None
        if any("".join(plain.text_column(lines, delimiter, i)).strip() for i in self._beyond_header()):
            return None
        values = plain.number_columns(lines, delimiter, columns, self._numbers.mark, long_file=long_file)
        if values is None or np.isnan(values).all(axis=1).any():
            return None
        self._numbers.learn(line.split(delimiter)[column] for line in lines[:20] for column in columns)
        texts = {column: plain.text_column(lines, delimiter, column) for column in self._text_columns()}
        return _Block(range(self._line + 1, self._line + 1 + len(lines)), values, texts)

    def _beyond_header(self) -> range:
        return range(len(self._header.cells), self._width)

    def _text_columns(self) -> set[int]:
        columns = (self._name_column, *self._kept.values(), *self._energies)
        return {column for column in columns if column is not None}

    def _split(self, text: str, *, last: bool) -> tuple[list[Row], str]:
        if text.isspace() or not text.strip(f" \t\n{self._header.delimiter}"):
            return [], ""
        return split_rows(text, self._line, self._header, self._faults.__setitem__, last=last)

    def _before_other_header(self, rows: list[Row]) -> tuple[list[Row], int]:
        """The rows up to a header that moves the columns, as where two files were joined; and its line, or 0."""
        header, kept = self._header, []
        for line, cells in rows:
            found = find_header([header.delimiter.join(cells)])
            if not found or len(found.known) < min(2, len(header.known)):
                kept.append((line, cells))
            elif found.headings != header.headings and not _is_remark(found, header):
                self._faults = {earlier: fault for earlier, fault in self._faults.items() if earlier < line}
                return kept, line
        return kept, 0

    def _careful(self, rows: list[Row]) -> _Block:
        rows = self._of_one_width(rows)
        values = np.empty((len(rows), len(self._columns)))
        self._numbers.learn(cells[column] for _, cells in rows for column in self._columns.values())
        for index, (name, column) in enumerate(self._columns.items()):
            found = self._numbers.values([cells[column] for _, cells in rows]) if rows else None
            values[:, index] = [self._value(row, name) for row in rows] if found is None else found
        good = [row for row in rows if row[0] not in self._faults]
        values = values[np.array([line not in self._faults for line, _ in rows], bool)]
        texts = {column: [cells[column] for _, cells in good] for column in self._text_columns()}
        return _Block([line for line, _ in good], values, texts)

    def _of_one_width(self, rows: list[Row]) -> list[Row]:
        """The rows of the usual width, since a cell more or less would shift the others."""
        headings = self._header.cells
        named = max(index for index, cell in enumerate(headings) if cell.strip()) + 1

        def fits(cells: list[str]) -> bool:
            return len(cells) >= named and not "".join(cells[len(headings) :]).strip()

        if not self._width and (widths := Counter(len(cells) for _, cells in rows if fits(cells))):
            self._width = max(widths, key=lambda width: (widths[width], width == len(headings)))
        good = []
        for line, cells in rows:
            if len(cells) == self._width and fits(cells):
                good.append((line, cells))
            elif not cells[0].startswith("#"):
                expected = self._width if self._width not in (0, len(cells)) else len(headings)
                self._faults[line] = f"{len(cells)} cell{'s' * (len(cells) > 1)} where {expected} are expected"
                if len(cells) > expected and self._header.delimiter == ",":
                    self._faults[line] += "; with decimal commas, put semicolons between the cells"
        return good

    def _value(self, row: Row, name: str) -> float:
        line, cells = row
        cell = legible(cells[self._columns[name]])
        try:
            return self._numbers.value(cell)
        except ValueError as error:
            self._faults.setdefault(line, f"{name} = {excerpt(cell)} {error}")
            return np.nan

    def _table(self, block: _Block, rows: Ints) -> tuple[list[int], Floats]:
        """Those of the rows whose values agree with each other, and their table. Bisection finds the others."""
        values = block.values if len(rows) == len(block.values) else block.values[rows]
        given = dict(zip(self._columns, values.T, strict=True)) or {GLUINO_MASS: np.full(len(rows), np.nan)}
        try:
            return rows.tolist(), as_table(given)
        except InputError as error:
            if len(rows) == 1:
                self._faults[block.lines[rows[0]]] = str(error)
                return self._table(block, rows[:0])
        (first, top), (second, bottom) = (self._table(block, half) for half in np.array_split(rows, 2))
        return first + second, np.vstack([top, bottom])

    def _names(self, block: _Block) -> list[str]:
        """Bad rows are counted too, so that a number is always that of the row."""
        count, before = len(block.lines), self._counted
        numbers: Sequence[int] = range(before + 1, before + count + 1)
        if self._faults:
            every = np.union1d(block.lines, list(self._faults))
            numbers, count = (before + 1 + every.searchsorted(block.lines)).tolist(), len(every)
        self._counted += count
        if self._name_column is None:
            return list(map(str, numbers))
        names = self._texts(block, self._name_column)
        return names if all(names) else [name or str(number) for name, number in zip(names, numbers, strict=True)]

    def _texts(self, block: _Block, column: int) -> list[str]:
        texts = list(map(str.strip, block.texts[column]))
        if (joined := "".join(texts)).isascii() or legible(joined) == joined:
            return texts
        if not self._warned:
            self._warned = True
            warn_of_code_page(self._file.name)
        return list(map(legible, texts))

    def _check_energy(self, block: _Block) -> None:
        """Warn, once for a column, of an energy that is not the one in use."""
        energy = self._reading.energy or 0
        for column, factor in list(self._energies.items()):
            cells = block.texts[column]
            if cell := next((cell for cell in dict.fromkeys(cells) if not may_mean(cell, energy / factor)), None):
                del self._energies[column]
                self._reading.warn(
                    f"{self._file.name}, line {block.lines[cells.index(cell)]}: column "
                    f"{excerpt(self._header.cells[column])} says {excerpt(cell)}, but it is not used: every result is "
                    f"for {energy:g} GeV. Choose the energy with --energy"
                )

    def _report_faults(self) -> None:
        faults, skip = sorted(self._faults.items()), self._reading.skip
        self._faults.clear()
        for line, fault in faults:
            if skip is None:
                raise self._error(line, fault)
            self._bad_rows += 1
            if self._bad_rows <= NAMED_ROWS:
                skip(self._error(line, f"{fault}; the row is left out"))

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self._file.name}, line {line}: {message}")


def _is_remark(line: Header, header: Header) -> bool:
    """Whether a line that names parameters is only a comment."""
    return line.cells[0].startswith("#") and not line.is_bare and len(line.cells) != len(header.cells)
