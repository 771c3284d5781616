"""The careful path of the CSV reader: any block of text as rows of cells, each with its line."""

import csv
import io
from collections.abc import Callable, Iterator

from .header import Header
from .text import BOM

RECORD_LINES = 20
"""The most lines that one row's quoted cells may span."""

Row = tuple[int, list[str]]


def split_rows(
    text: str, before: int, header: Header, bad: Callable[[int, str], None], *, last: bool
) -> tuple[list[Row], str]:
    """The rows of a block that follows line `before`, and the text of a row that goes on in the next block.

    Blank rows and repeats of the header are dropped. A line that cannot be split goes to `bad`, and costs no other.
    """
    lines = io.StringIO(text).readlines()
    rows: list[Row] = []
    delimiter, end = header.delimiter, 0
    blank = f" \t\n{delimiter}"
    for start, line in enumerate(lines):
        if start < end or not line.strip(blank):
            continue
        end = start + 1
        if "\0" in line:
            bad(before + end, "null bytes, so the row is damaged")
            continue
        source = _record(lines, start, delimiter)
        reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            cells = next(reader)
        except csv.Error as error:
            if not last and start + reader.line_num == len(lines) and reader.line_num < RECORD_LINES:
                return rows, "".join(lines[start:])
            if not line.startswith("#"):
                bad(before + end, f"a quoted cell is not closed properly, or a cell is too long ({error})")
            continue
        if reader.line_num > 1 and len(cells) != len(header.cells):
            bad(before + end, "a quoted cell is not closed properly")
            continue
        end = start + reader.line_num
        if "".join(cells).strip() and cells != header.cells:
            rows.append((before + end, cells))
    return rows, ""


def _record(lines: list[str], start: int, delimiter: str) -> Iterator[str]:
    for index in range(start, min(start + RECORD_LINES, len(lines))):
        line = lines[index].lstrip(BOM)
        if "\0" in line:
            return
        yield line.strip() if delimiter == " " else line
