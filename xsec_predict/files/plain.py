"""The fast path of the CSV reader: a block of rows with nothing unusual in it goes to a library."""

import csv
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from itertools import repeat
from typing import Any

import numpy as np

from ..support.arrays import Floats


def plain_lines(text: str, delimiter: str, width: int) -> list[str] | None:
    """The lines of a block, less needless quotes, if each is a row of `width` cells that a simple split finds."""
    text = text.removesuffix("\n")
    if "\0" in text:
        return None
    if delimiter == " ":
        text = "\n".join(" ".join(filter(None, line.strip().split(" "))) for line in text.split("\n"))
    if '"' in text:
        parts = text.split('"')
        inside, edges = "".join(parts[1::2]), f"{delimiter}{text}{delimiter}".replace("\n", delimiter)
        if delimiter in inside or "\n" in inside:
            return None
        if not edges.count(f'{delimiter}"') == edges.count(f'"{delimiter}') == (len(parts) - 1) / 2:
            return None
        text = "".join(parts)
    lines = text.split("\n")
    if set(map(str.count, lines, repeat(delimiter))) != {width - 1} or max(map(len, lines)) > csv.field_size_limit():
        return None
    return lines


def text_column(lines: Sequence[str], delimiter: str, column: int) -> list[str]:
    """One cell of each line."""
    return [line.split(delimiter, column + 1)[column] for line in lines]


def number_columns(
    lines: list[str], delimiter: str, columns: Sequence[int], mark: str | None, *, long_file: bool
) -> Floats | None:
    """Some columns as an array, with NaN for empty cells. None if a cell is no plain number with this decimal mark.

    PyArrow is three times as fast as NumPy, which repays its import in a long file.
    """
    text = "\n".join(lines)
    if mark != ".":
        text = text.replace(".", "?")
    if mark == ",":
        if delimiter == ",":
            return None
        text = text.replace(",", ".")
    try:
        if long_file and not ("(" in text and "nan(" in text.lower()) and (arrow := _arrow()):  # it takes nan(1)
            values = _with_arrow(arrow, text, delimiter, columns)
        else:
            values = _with_numpy(text, delimiter, columns)
    except ValueError:
        return None
    return values if len(values) == len(lines) else None


def _with_numpy(text: str, delimiter: str, columns: Sequence[int]) -> Floats:
    def load(rows: str) -> Floats:
        return np.loadtxt(rows.split("\n"), delimiter=delimiter, usecols=columns, comments=None, ndmin=2)

    if not text.strip():
        raise ValueError("no rows")
    try:
        return load(text)
    except ValueError:
        text = f"\n{text}\n"
        for gap in (delimiter * 2, delimiter * 2, "\n" + delimiter, delimiter + "\n"):  # gaps overlap, so twice
            text = text.replace(gap, "nan".join(gap))
        return load(text)


def _with_arrow(arrow: Any, text: str, delimiter: str, columns: Sequence[int]) -> Floats:
    data, names = text.encode(errors="replace") + b"\n", [f"f{column}" for column in columns]
    pool = arrow.system_memory_pool()  # the default one reserves gigabytes, which `ulimit -v` counts
    table = arrow.csv.read_csv(
        arrow.py_buffer(data),
        arrow.csv.ReadOptions(use_threads=False, block_size=len(data) + 1, autogenerate_column_names=True),
        arrow.csv.ParseOptions(delimiter=delimiter, quote_char=False, ignore_empty_lines=False),
        arrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, arrow.float64()), null_values=[""], include_columns=names
        ),
        memory_pool=pool,
    )
    return np.vstack([batch.to_tensor(null_to_nan=True, memory_pool=pool) for batch in table.to_batches()])


@cache
def _arrow() -> Any:
    try:
        import_module("pyarrow.csv")
    except ImportError:
        return None
    return import_module("pyarrow")
