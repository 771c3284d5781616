"""HDF5: an array for each column of the CSV, over points, over entries or over both."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import h5py
import numpy as np
from numpy.typing import NDArray

from ...files.points import Chunk
from ...files.text import excerpt
from ...result import Result
from ...support import storage
from ...support.errors import InputError
from ...version import __version__
from .columns import Choices, Labels, Report, Texts, shape_of

LONGEST_TEXT = 1024
"""The most bytes in a name or a kept cell. Every text of an array takes as much room as its longest."""
_PIECE = 2**13


@contextmanager
def hdf5_writer(path: Path, report: Report) -> Iterator["Hdf5Writer"]:
    """A writer whose file appears once it is complete."""
    metadata = {"code_version": __version__} | report.metadata()
    with storage.creating(path, report.kind, metadata) as file, tempfile.TemporaryFile(dir=path.parent) as spool:
        yield Hdf5Writer(file, report, spool)


class Hdf5Writer:
    """Texts wait in a file of their own until the end, when the longest is known."""

    def __init__(self, file: h5py.File, report: Report, spool: IO[bytes]) -> None:
        self._file, self._report, self._spool = file, report, spool
        self._arrays: dict[str, h5py.Dataset] = {}
        self._widths: dict[str, int] = {}
        self._points = 0

    def add(self, chunk: Chunk, result: Result) -> None:
        columns = self._report.columns(chunk, result)
        columns |= {f"kept/{_legal(heading)}": Texts(cells) for heading, cells in chunk.kept.items()}
        for name, column in columns.items():
            if isinstance(column, Texts):
                texts = _encoded(column.values)
                self._widths[name] = max(self._widths.get(name, 1), texts.itemsize)
                np.save(self._spool, texts)
            elif isinstance(column, Labels):
                if not self._points:
                    labels = np.array(column.values)
                    self._file[name] = labels.astype("S") if labels.dtype.kind == "U" else labels
            elif isinstance(column, Choices):
                self._append(name, np.array(column.words, "S")[column.values])
            else:
                self._append(name, column.values)
        self._points += shape_of(columns)[0]

    def finish(self, warnings: Sequence[str], failures: Sequence[str]) -> None:
        arrays = [
            self._file.create_dataset(name, (self._points,), f"S{width}", track_times=False)
            for name, width in self._widths.items()
        ]
        self._spool.seek(0)
        start = 0
        while start < self._points:
            for array in arrays:
                texts = np.load(self._spool)
                array[start : start + len(texts)] = texts.astype(array.dtype)
            start += len(texts)

    def _append(self, name: str, values: NDArray[Any]) -> None:
        entries = values.shape[1]
        if name not in self._arrays:
            self._arrays[name] = self._file.create_dataset(
                name,
                (0, entries),
                values.dtype,
                maxshape=(None, entries),
                chunks=(max(1, _PIECE // entries), entries),
                track_times=False,
            )
        self._arrays[name].resize(self._points + len(values), axis=0)
        self._arrays[name][self._points :] = values


def _encoded(texts: Sequence[str]) -> NDArray[np.bytes_]:
    encoded = [text.encode(errors="backslashreplace") for text in texts]
    if len(longest := max(encoded, key=len)) > LONGEST_TEXT:
        raise InputError(
            f"the text {excerpt(longest.decode(), 30)} is longer than the limit of {LONGEST_TEXT} bytes in HDF5; "
            "write CSV or Parquet"
        )
    return np.array(encoded)


def _legal(heading: str) -> str:
    """A heading as the name of an array, in which a slash would make a group."""
    return heading.replace("%", "%25").replace("/", "%2F") if heading != "." else "%2E"
