"""Data sets: cross-sections for some points, processes and variants, with what they were computed with.

A data set is a `storage` file of kind `dataset`, laid out as `dataset-v1.json` says. `NAME.csv` holds the
cross-sections as text, and has such a file beside it, `NAME.csv.h5`, for all that its columns lack.
"""

import csv
import hashlib
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xsec_predict.files.points import csv_text
from xsec_predict.physics.parameters import STRONG_PARAMETERS
from xsec_predict.physics.processes import Process
from xsec_predict.physics.provenance import Provenance
from xsec_predict.support import storage
from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.atomic import atomic_path
from xsec_predict.support.errors import FileError, FormatError

QUANTITIES = ("lo_fb", "nlo_fb", "rel_error")
CSV_COLUMNS = ("point", "pid1", "pid2", "variant", "lo_fb", "nlo_fb")
_BLOCK_VALUES = 1 << 20
_SMALLEST_FB = 1e-32
"""Below this, single precision could not hold a value's variants."""


class Gap(IntEnum):
    """Why a process has no value at a point."""

    NONE = 0
    UNDEFINED = 1
    """It is closed, an input is missing, or the calculator does not reach it."""
    NOT_POSITIVE = 2
    """Its central value is not positive, which a PDF that is negative at large x can cause."""
    TOO_SMALL = 3


@dataclass(frozen=True, eq=False)
class Points:
    """Named spectra."""

    names: Sequence[str]
    priors: Sequence[str]
    """Empty for a point that was not sampled."""
    table: Floats
    seed: int | None

    def to_arrays(self) -> Arrays:
        names, priors = (np.array([text.encode() for text in texts], np.bytes_) for texts in (self.names, self.priors))
        table = np.where(np.isnan(self.table), np.nan, self.table)  # one bit pattern, for the digest
        return {"names": names, "priors": priors, "table": table}

    @classmethod
    def from_arrays(cls, arrays: Any, seed: int | None) -> "Points":
        names, priors = ([text.decode() for text in arrays[key][()]] for key in ("names", "priors"))
        return cls(names, priors, arrays["table"][()], seed)


class DataSet:
    """A data set on disk, checked against its digest. It holds no open file, and is picklable."""

    provenance: Provenance
    seed: int | None
    """The seed of the points, if they were sampled."""
    digest: str
    """The same for the same content, in either form."""
    processes: tuple[Process, ...]
    variants: tuple[str, ...]
    """`central` is the first."""
    names: list[str]
    priors: NDArray[np.str_]
    """The name of each point's prior, or an empty string."""
    table: Floats
    """Shape (points, 16)."""
    gaps: NDArray[np.uint8]
    """`Gap` values, with shape (points, processes)."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._file = (_sidecar(self.path) if is_csv(self.path) else self.path).absolute()
        if is_csv(self.path) and not self.path.is_file():
            raise FileError(f"cannot read {path}: there is no such file")
        if is_csv(self.path) and not self._file.is_file():
            raise FileError(f"{path} is not a whole data set: `compute` writes {self._file.name} beside it")
        with storage.opening(self._file, "dataset") as file:
            metadata = storage.metadata_of(file)
            self.provenance = Provenance.from_json(metadata["provenance"])
            self.seed, self.digest = metadata["seed"], str(file.attrs["digest"])
            self.processes = tuple((pid1, pid2) for pid1, pid2 in metadata["processes"])
            self.variants = tuple(metadata["variants"])
            points = Points.from_arrays(file, self.seed)
            self.names, self.priors, self.table = list(points.names), np.array(points.priors), points.table
            self.gaps = file["gaps"][()]
            text_digest = file.attrs.get("csv_sha256")
        if is_csv(self.path):
            with self.path.open("rb") as text:
                if hashlib.file_digest(text, "sha256").hexdigest() != text_digest:
                    raise FormatError(f"{path} was altered or cut short; {self._file.name} has the values as computed")

    def __len__(self) -> int:
        return len(self.table)

    def blocks(self) -> Iterator[tuple[slice, Floats, Floats, Floats]]:
        """Rows, `lo_fb`, `nlo_fb` and `rel_error` in bounded memory, with shape (rows, processes, variants).

        A process with no value is NaN in every variant.
        """
        step = max(1, _BLOCK_VALUES // (len(self.processes) * len(self.variants)))
        with storage.opening(self._file, "dataset", self.digest) as file:
            for start in range(0, len(self), step):
                rows = slice(start, min(start + step, len(self)))
                lo, nlo, error = (np.asarray(file[name][rows], np.float64) for name in QUANTITIES)
                yield rows, lo, nlo, error


def is_csv(path: Path) -> bool:
    """Whether a path names the CSV form of a file."""
    return path.suffix.lower() == ".csv"


def write_dataset(
    path: str | os.PathLike[str],
    provenance: Provenance,
    points: Points,
    processes: Sequence[Process],
    variants: Sequence[str],
    blocks: Iterable[Sequence[NDArray[Any]]],
    precision: str = "float64",
) -> None:
    """Write consecutive blocks of (`lo_fb`, `nlo_fb`, `rel_error`) as they come, as HDF5 or as CSV by the suffix.

    A process whose central value is not finite and positive is left empty in every variant.
    """
    path = Path(path)
    if variants[0] != "central":
        raise ValueError("the first variant of a data set must be central")
    metadata = {
        "provenance": asdict(provenance) | {"energy": float(provenance.energy)},
        "seed": points.seed,
        "parameters": STRONG_PARAMETERS,
        "processes": processes,
        "variants": variants,
    }
    shape = (len(points.table), len(processes), len(variants))
    with storage.creating(_sidecar(path) if is_csv(path) else path, "dataset", metadata) as file:
        for name, array in points.to_arrays().items():
            file.create_dataset(name, data=array, track_times=False)
        gaps = file.create_dataset("gaps", shape[:2], np.uint8, track_times=False)
        stored = [file.create_dataset(name, shape, precision, track_times=False) for name in QUANTITIES]
        start = 0
        for block in blocks:
            rows = slice(start, start := start + len(block[1]))
            gaps[rows] = found = _gaps(block[1][:, :, 0])
            for dataset, values in zip(stored, block, strict=True):
                dataset[rows] = np.where(found[:, :, None] > 0, np.nan, values).astype(precision, copy=False)
        if start != shape[0]:
            raise ValueError(f"got results for {start} of {shape[0]} points")
        if is_csv(path):
            file.attrs["csv_sha256"] = _write_csv(path, _csv_lines(points.names, processes, variants, *stored[:2]))


def _gaps(central: NDArray[Any]) -> NDArray[np.uint8]:
    reasons = [~np.isfinite(central), central <= 0, central < _SMALLEST_FB]
    return np.select(reasons, [Gap.UNDEFINED, Gap.NOT_POSITIVE, Gap.TOO_SMALL], Gap.NONE).astype(np.uint8)


def _sidecar(path: Path) -> Path:
    return path.with_name(f"{path.name}.h5")


def _csv_lines(
    names: Sequence[str], processes: Sequence[Process], variants: Sequence[str], lo_fb: Any, nlo_fb: Any
) -> Iterator[str]:
    """The header, then the text of one point at a time, with digits enough to give each stored number back."""
    yield ",".join(CSV_COLUMNS) + "\n"
    labels = [f"{pid1},{pid2},{variant}" for pid1, pid2 in processes for variant in variants]
    style = ".9g" if nlo_fb.dtype == np.float32 else ""
    for row, name in enumerate(names):
        csv.writer(cell := io.StringIO()).writerow([csv_text(name), ""])
        start = cell.getvalue().removesuffix("\r\n")
        lo, nlo = (
            [format(v, style) if v == v else "" for v in values[row].ravel().tolist()] for values in (lo_fb, nlo_fb)
        )
        yield "".join([f"{start}{label},{a},{b}\n" for label, a, b in zip(labels, lo, nlo, strict=True)])


def _write_csv(path: Path, pieces: Iterable[str]) -> str:
    digest = hashlib.sha256()
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        for piece in pieces:
            file.write(data := piece.encode())
            digest.update(data)
    return digest.hexdigest()
