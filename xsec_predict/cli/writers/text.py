"""The formats that are text: the table for people, CSV and JSON."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice, repeat
from math import isnan
from typing import Any, TextIO

import click
import numpy as np

from ...files.points import Chunk, csv_text
from ...result import Result
from ...version import __version__
from .columns import Choices, Column, Columns, Labels, Numbers, Report, Texts, shape_of, with_kept
from .numerals import WORD, Words, as_words, numeral, numerals

_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]')
_NEEDS_CARE = re.compile(r'[,;\t"\r\n]|\0\s*[=+\-@\uff1d\uff0b\uff0d\uff20]')
_SIGNED_NUMBER = re.compile(r"[+-](\d+\.?\d*|\.\d+)([ed][+-]?\d+)?", re.ASCII | re.IGNORECASE)
_FEW_ROWS, _BLOCK_ROWS, _LONG_TEXT = 1000, 4096, 500


class TableWriter:
    """Tables for people to read."""

    def __init__(self, stream: TextIO, report: Report) -> None:
        self._stream, self._report, self._first = stream, report, True

    def add(self, chunk: Chunk, result: Result) -> None:
        self._write(self._report.text(chunk, result, first=self._first))
        self._first = False

    def finish(self, warnings: Sequence[str], failures: Sequence[str]) -> None:
        self._write(self._report.last_text())

    def _write(self, lines: Iterator[str]) -> None:
        styled = self._stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        while block := list(islice(lines, _BLOCK_ROWS)):
            text = "\n".join(block) + "\n"
            self._stream.write(text if styled else click.unstyle(text))


class CsvWriter:
    """One row for each point and entry."""

    def __init__(self, stream: TextIO, report: Report) -> None:
        self._stream, self._report, self._first = stream, report, True

    def add(self, chunk: Chunk, result: Result) -> None:
        columns = with_kept(self._report.columns(chunk, result), chunk)
        if self._first:
            self._stream.write(",".join(_csv_cells(Texts(list(columns)))) + "\n")
            self._first = False
        points, entries = shape_of(columns)
        longest = max(max(map(len, column.values)) for column in columns.values() if isinstance(column, Texts))
        quick = points * entries >= _FEW_ROWS and longest <= _LONG_TEXT
        self._stream.writelines((quick_csv if quick else plain_csv)(columns))

    def finish(self, warnings: Sequence[str], failures: Sequence[str]) -> None:
        pass


class JsonWriter:
    """One object, as its schema describes it, with a result on each line."""

    def __init__(self, stream: TextIO, report: Report) -> None:
        self._stream, self._report = stream, report
        head = {"format": f"xsec.{report.kind}", "format_version": 1, "code_version": __version__}
        self._before = json.dumps(head | report.metadata())[:-1] + ', "results": [\n'

    def add(self, chunk: Chunk, result: Result) -> None:
        columns = self._report.columns(chunk, result)
        points, entries = shape_of(columns)
        details = chain(self._report.details(chunk, result), repeat({}))
        for point in range(points):
            kept = {"kept": {heading: cells[point] for heading, cells in chunk.kept.items()}} if chunk.kept else {}
            rows = zip(*(_values(column, point, entries) for column in columns.values()), strict=True)
            records = (dict(zip(columns, row, strict=True)) | next(details) | kept for row in rows)
            self._stream.write(self._before + ",\n".join(map(json.dumps, records)))
            self._before = ",\n"

    def finish(self, warnings: Sequence[str], failures: Sequence[str]) -> None:
        self._stream.write(f'\n], "warnings": {json.dumps(warnings)}, "errors": {json.dumps(failures)}}}\n')


def plain_csv(columns: Columns) -> Iterator[str]:
    """The rows, cell by cell."""
    points, entries = shape_of(columns)
    cells = [Texts(_csv_cells(column)) if isinstance(column, Texts) else column for column in columns.values()]
    for point in range(points):
        texts = (
            [numeral(value, column.digits) for value in column.values[point].tolist()]
            if isinstance(column, Numbers)
            else map(str, _values(column, point, entries))
            for column in cells
        )
        yield from (",".join(row) + "\n" for row in zip(*texts, strict=True))


def quick_csv(columns: Columns) -> Iterator[str]:
    """The same text, from words of eight bytes that are padded with nulls. The first column is the points' names."""
    points, entries = shape_of(columns)
    fixed = [_padded(column, "," if index else "") for index, column in enumerate(columns.values())]
    step = max(1, _BLOCK_ROWS // entries)
    for start in range(0, points, step):
        rows = slice(start, start + step)
        parts: list[Words] = []
        for column, words in zip(columns.values(), fixed, strict=True):
            if isinstance(column, Numbers):
                alike = not column.values.strides[1]  # a broadcast array has one number for all entries
                parts += numerals(column.values[rows, : 1 if alike else None], column.digits)
            elif isinstance(column, Choices):
                parts += [word[column.values[rows]] for word in words]
            else:
                parts += list(words[:, rows, None] if isinstance(column, Texts) else words)
        block = np.empty((min(step, points - start), entries, len(parts) + 1), WORD)
        block[..., -1] = ord("\n")
        for index, part in enumerate(parts):
            block[..., index] = part
        yield block.tobytes().translate(None, b"\0").decode()


def _padded(column: Column, before: str) -> Words:
    """A column's texts, with shape (words, texts)."""
    if isinstance(column, Numbers):
        return np.empty((0, 0), WORD)
    if isinstance(column, Texts):
        return as_words([before + f"\0{before}".join(_csv_cells(column))]).T
    return as_words(f"{before}{word}" for word in (column.words if isinstance(column, Choices) else column.values)).T


def _values(column: Column, point: int, entries: int) -> Sequence[Any]:
    """One point's cells as Python's values."""
    if isinstance(column, Texts):
        return [column.values[point]] * entries
    if isinstance(column, Labels):
        return column.values
    if isinstance(column, Choices):
        return [column.words[code] for code in column.values[point].tolist()]
    return [None if isnan(value) else value for value in column.values[point].tolist()]


def _csv_cells(column: Texts) -> Sequence[str]:
    """The user's text, such that it stays text in a spreadsheet. A kept number stays a number."""
    if not _NEEDS_CARE.search("\0" + "\0".join(column.values)):
        return column.values
    texts = (text if column.kept and _SIGNED_NUMBER.fullmatch(text) else csv_text(text) for text in column.values)
    return ['"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text for text in texts]
