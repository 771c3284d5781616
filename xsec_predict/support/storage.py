"""The HDF5 container of every binary file that the project writes.

The root's attributes are `format` (`xsec.KIND`), `format_version`, `metadata` (JSON text) and `digest`,
a SHA-256 of the metadata and of every array. Nothing in a file is executed.
"""

import hashlib
import json
import math
import os
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import h5py
import numpy as np
from numpy.typing import NDArray

from .arrays import Arrays
from .atomic import NO_SPACE, atomic_path
from .errors import FileError, FormatError, XsecError

LATEST_VERSIONS = {"points": 2, "dataset": 2, "model": 2}
"""The newest format of each kind of file, where that is not 1. A writer names the version that it writes."""
MOST_BYTES = 1 << 30
"""The limit on the arrays of a file that is read whole."""
_MOST_PACKING = 1100
"""gzip packs at most 1032 to 1."""
_BLOCK_BYTES = 1 << 24
_IN_USE = re.compile(r"unable to lock|file locking|already open")


@dataclass(frozen=True, eq=False)
class Contents:
    """A file that has been read whole."""

    metadata: dict[str, Any]
    arrays: Arrays
    digest: str
    version: int = 1


def write(
    path: str | os.PathLike[str],
    kind: str,
    metadata: Mapping[str, Any],
    arrays: Mapping[str, NDArray[Any]],
    *,
    version: int = 1,
) -> None:
    """Write numeric or byte-string arrays atomically. A name may hold slashes."""
    with creating(path, kind, metadata, version=version) as file:
        for name, array in arrays.items():
            packing = {"compression": "gzip", "shuffle": True} if array.nbytes > 1 << 14 else {}
            file.create_dataset(name, data=array, track_times=False, **packing)


def read(path: str | os.PathLike[str], kind: str) -> Contents:
    """Read a whole file, after checking its kind, version, sizes and digest."""
    with _open(path, kind) as file:
        datasets = _stored_datasets(path, file)
        if (size := sum(dataset.nbytes for dataset in datasets.values())) > MOST_BYTES:
            raise FormatError(f"{path} holds {size / 2**30:.3g} GiB, and the limit is {MOST_BYTES / 2**30:.3g} GiB")
        arrays = {name: np.asarray(dataset[()]) for name, dataset in datasets.items()}
        _verify(path, file, arrays)
        return Contents(metadata_of(file), arrays, str(file.attrs["digest"]), int(file.attrs["format_version"]))


@contextmanager
def creating(
    path: str | os.PathLike[str], kind: str, metadata: Mapping[str, Any], *, version: int = 1
) -> Iterator[h5py.File]:
    """An open file to fill piece by piece. It gets its digest, and its name, when the block ends."""
    if version > LATEST_VERSIONS.get(kind, 1):
        raise ValueError(f"there is no version {version} of {kind} files")
    with atomic_path(path) as temporary, _new_file(temporary) as file:
        file.attrs["format"] = f"xsec.{kind}"
        file.attrs["format_version"] = version
        file.attrs["metadata"] = json.dumps(metadata, sort_keys=True, allow_nan=False)
        yield file
        file.attrs["digest"] = _digest(file, datasets_of(file))


@contextmanager
def opening(
    path: str | os.PathLike[str],
    kind: str,
    verified: str | None = None,
    *,
    check: Callable[[h5py.File], None] | None = None,
) -> Iterator[h5py.File]:
    """An open file to read piece by piece, after checking its kind, version, sizes and digest.

    To open a file again without reading it all, pass the digest that it had as `verified`.
    `check` sees the file before any array is read.
    """
    with _open(path, kind) as file:
        if verified is None:
            datasets = _stored_datasets(path, file)
            if check:
                check(file)
            _verify(path, file, datasets)
        elif file.attrs["digest"] != verified:
            raise FormatError(f"{path} was replaced while it was in use")
        yield file


def stated_digest(path: str | os.PathLike[str], kind: str) -> str:
    """The digest that a file states, unchecked: for one that is known to be intact."""
    with _open(path, kind) as file:
        return str(file.attrs["digest"])


def file_digest(path: Path) -> str:
    """The SHA-256 of a file's bytes."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def array_digest(array: NDArray[Any]) -> str:
    """The SHA-256 of an array's bytes in C order."""
    return hashlib.sha256(array.tobytes()).hexdigest()


def metadata_of(file: h5py.File) -> dict[str, Any]:
    """The metadata of an open file."""
    return dict(json.loads(file.attrs["metadata"]))


def arrays_of(group: h5py.Group) -> Arrays:
    """Every array below a group of an open file."""
    return {name: np.asarray(dataset[()]) for name, dataset in datasets_of(group).items()}


def datasets_of(group: h5py.Group) -> dict[str, h5py.Dataset]:
    """The same, unread."""
    found: dict[str, h5py.Dataset] = {}
    group.visititems(lambda name, item: found.update({name: item}) if isinstance(item, h5py.Dataset) else None)
    return found


@contextmanager
def _new_file(path: Path) -> Iterator[h5py.File]:
    """A file in which a full disk is an OSError.

    HDF5 crashes the process if a write fails while it closes an object. So no data are buffered, space for the
    rest is reserved before closing, and after a failure the last writes go to a sink.
    """
    access, creation = h5py.h5p.create(h5py.h5p.FILE_ACCESS), h5py.h5p.create(h5py.h5p.FILE_CREATE)
    access.set_libver_bounds(h5py.h5f.LIBVER_EARLIEST, h5py.h5f.LIBVER_LATEST)
    access.set_file_locking(False, True)
    access.set_sieve_buf_size(0)
    access.set_cache(0, 0, 0, 0.0)
    creation.set_obj_track_times(False)
    try:
        with _sink() as sink, h5py.File(h5py.h5f.create(os.fsencode(path), fapl=access, fcpl=creation)) as file:
            try:
                yield file
                _reserve(file.id.get_vfd_handle(), file.id.get_filesize())
                file.flush()
                os.ftruncate(file.id.get_vfd_handle(), file.id.get_filesize())
            except BaseException:
                os.dup2(sink.fileno(), file.id.get_vfd_handle())
                raise
    except (RuntimeError, ValueError) as error:
        if not isinstance(error, XsecError) and (code := re.search(r"errno = (\d+)", str(error))):
            raise OSError(int(code[1]), os.strerror(int(code[1]))) from error
        raise


def _reserve(descriptor: int, size: int) -> None:
    try:
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(descriptor, 0, size)
    except OSError as error:
        if error.errno in NO_SPACE:  # any other says that the file system cannot reserve
            raise


def _sink() -> IO[bytes]:
    return os.fdopen(os.memfd_create("sink"), "r+b") if hasattr(os, "memfd_create") else tempfile.TemporaryFile()


@contextmanager
def _open(path: str | os.PathLike[str], kind: str) -> Iterator[h5py.File]:
    if not Path(path).is_file():
        raise FileError(f"cannot read {path}: there is no such file")
    try:
        with _reader(path) as file:
            found = str(file.attrs.get("format"))
            if found != f"xsec.{kind}":
                content = found.removeprefix("xsec.") if found.startswith("xsec.") else "another program's data"
                raise FormatError(f"{path} is not a {kind} file: it holds {content}")
            if (version := int(file.attrs["format_version"])) > (latest := LATEST_VERSIONS.get(kind, 1)):
                raise FormatError(
                    f"{path} has format version {version}, and this release reads up to {latest}: upgrade xsec-toolkit"
                )
            yield file
    except XsecError:
        raise
    except PermissionError as error:
        raise FileError(f"cannot read {path}: permission denied") from error
    except MemoryError as error:
        raise FileError(f"cannot read {path}: out of memory") from error
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:  # h5py raises each for a damaged file
        raise FormatError(f"{path} is truncated, damaged or not HDF5: {error}") from error


@contextmanager
def _reader(path: str | os.PathLike[str]) -> Iterator[h5py.File]:
    """HDF5 refuses a file that is open elsewhere with other settings, or locked. Its bytes can still be read."""
    with ExitStack() as stack:
        try:
            file = h5py.File(path, "r", locking=False)
        except OSError as error:
            if not _IN_USE.search(str(error)):
                raise
            try:
                file = h5py.File(stack.enter_context(Path(path).open("rb")), "r")
            except OSError as again:
                if not _IN_USE.search(str(again)):
                    raise
                raise FileError(f"cannot read {path}: another program has it open for writing") from again
        yield stack.enter_context(file)


def _stored_datasets(path: str | os.PathLike[str], file: h5py.File) -> dict[str, h5py.Dataset]:
    """The arrays, unread. HDF5 lets a small file declare any size, so each must be backed by bytes in the file."""
    datasets, left = datasets_of(file), Path(path).stat().st_size
    for name, dataset in datasets.items():
        stored, layout = dataset.id.get_storage_size(), dataset.id.get_create_plist()
        packing = _MOST_PACKING if layout.get_nfilters() else 1
        piece = math.prod(dataset.chunks or (0,)) * dataset.dtype.itemsize if dataset.size else 0
        left -= stored
        if dataset.dtype.hasobject or layout.get_external_count():
            raise FormatError(f"{path} is damaged: its array {name} is not plain data in the file")
        if left < 0 or max(dataset.nbytes, piece) > packing * stored:
            raise FormatError(
                f"{path} is damaged: its array {name} declares the shape {dataset.shape}, without the data"
            )
    return datasets


def _verify(path: str | os.PathLike[str], file: h5py.File, arrays: Mapping[str, Any]) -> None:
    if _digest(file, arrays) != file.attrs["digest"]:
        raise FormatError(f"{path} does not match its digest: it was altered or damaged after it was written")


def _digest(file: h5py.File, arrays: Mapping[str, Any]) -> str:
    digest = hashlib.sha256(str(file.attrs["metadata"]).encode())
    for name, array in sorted(arrays.items()):
        digest.update(f"{name} {array.dtype.str} {tuple(array.shape)}".encode())
        if not array.shape or not array.size:
            digest.update(np.asarray(array[()]).tobytes())
            continue
        rows = max(1, _BLOCK_BYTES * len(array) // array.nbytes)
        for start in range(0, len(array), rows):
            digest.update(np.ascontiguousarray(array[start : start + rows]).reshape(-1).view(np.uint8).data)
    return digest.hexdigest()
