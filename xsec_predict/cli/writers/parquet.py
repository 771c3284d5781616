"""Parquet: the columns of the CSV, with every digit."""

import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from ...files.points import Chunk
from ...result import Result
from ...support.atomic import atomic_path
from ...version import __version__
from .columns import Choices, Column, Numbers, Report, Texts, shape_of, with_kept

_GROUP_ROWS = 2**16


@contextmanager
def parquet_writer(path: Path, report: Report) -> Iterator["ParquetWriter"]:
    """A writer whose file appears once it is complete."""
    with atomic_path(path) as temporary, temporary.open("wb") as file, ExitStack() as stack:
        pa.set_memory_pool(pa.system_memory_pool())  # the default one reserves gigabytes, which `ulimit -v` counts
        yield ParquetWriter(file, report, stack)


class ParquetWriter:
    """A result with no value is null. The file's metadata has the key `xsec`, with JSON."""

    def __init__(self, file: Any, report: Report, stack: ExitStack) -> None:
        self._file, self._report, self._stack = file, report, stack
        self._writer: Any = None
        self._batches: list[Any] = []

    def add(self, chunk: Chunk, result: Result) -> None:
        columns = with_kept(self._report.columns(chunk, result), chunk)
        arrays = [_array(column, *shape_of(columns)) for column in columns.values()]
        batch = pa.RecordBatch.from_arrays(arrays, list(columns))
        if self._writer is None:
            head = {"format": f"xsec.{self._report.kind}", "format_version": 1, "code_version": __version__}
            schema = batch.schema.with_metadata({"xsec": json.dumps(head | self._report.metadata())})
            words = [name for name, column in columns.items() if not isinstance(column, Numbers)]
            self._writer = self._stack.enter_context(pq.ParquetWriter(self._file, schema, use_dictionary=words))
        self._batches.append(batch)
        if sum(map(len, self._batches)) >= _GROUP_ROWS:
            self._flush()

    def finish(self, warnings: Sequence[str], failures: Sequence[str]) -> None:
        self._flush()

    def _flush(self) -> None:
        if self._batches:
            self._writer.write_table(pa.Table.from_batches(self._batches))
            self._batches.clear()


def _array(column: Column, points: int, entries: int) -> Any:
    if isinstance(column, Numbers):
        return _numeric(column.values, ~np.isnan(column.values))
    if isinstance(column, Choices):
        return _strings(column.words).take(_numeric(column.values))
    if isinstance(column, Texts):
        return _strings(column.values).take(_numeric(np.repeat(np.arange(points), entries)))
    if isinstance(column.values[0], str):
        return _strings(list(map(str, column.values))).take(_numeric(np.tile(np.arange(entries), points)))
    return _numeric(np.tile(np.array(column.values, np.int64), points))


def _numeric(values: NDArray[Any], valid: NDArray[np.bool_] | None = None) -> Any:
    """From buffers, since `pa.array` spends half a second on importing pandas where that is installed."""
    mask = None if valid is None else pa.py_buffer(np.packbits(valid.ravel(), bitorder="little"))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), values.size, [mask, pa.py_buffer(values.ravel())])


def _strings(texts: Sequence[str]) -> Any:
    encoded = [text.encode(errors="backslashreplace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.StringArray.from_buffers(len(texts), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded)))
