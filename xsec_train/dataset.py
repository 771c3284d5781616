"""Data sets: cross-sections for some points, processes and variants, with what they were computed with.

A data set is a `storage` file of kind `dataset`, laid out as `dataset-vN.json` says. `NAME.csv` holds the
cross-sections as text, and has such a file beside it, `NAME.csv.h5`, for all that its columns lack.
"""

import csv
import hashlib
import io
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from xsec_predict.files.points import csv_text
from xsec_predict.physics.parameters import STRONG_PARAMETERS, by_name, names_of
from xsec_predict.physics.processes import Process
from xsec_predict.physics.provenance import Provenance
from xsec_predict.support import storage
from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.atomic import atomic_path
from xsec_predict.support.errors import FileError, FormatError, InputError

QUANTITIES = ("lo_fb", "nlo_fb", "rel_error")
SIGMA = "sigma_fb"
"""The value at the data set's order. At NLO it is `nlo_fb`, and is not stored."""
EXTRAS, ATTACHMENTS = "extras/", "attachments/"
CSV_COLUMNS = ("point", "pid1", "pid2", "variant", "lo_fb", "nlo_fb")
MOST_POINTS = 100_000_000
_BLOCK_VALUES = 1 << 20
_SMALLEST_FB = 1e-32
"""Below this, single precision could not hold a value's variants."""


class Gap(IntEnum):
    """Why a process has no value at a point."""

    NONE = 0
    UNDEFINED = 1
    """It is closed, an input is missing, or the calculator does not reach it."""
    NOT_POSITIVE = 2
    """Its central value is negative, which a PDF that is negative at large x can cause."""
    TOO_SMALL = 3
    """It is tiny, or zero because a coupling vanishes."""


@dataclass(frozen=True, eq=False)
class Points:
    """Named spectra."""

    names: Sequence[str]
    priors: Sequence[str]
    """Empty for a point that was not sampled."""
    table: Floats
    seed: int | None

    @property
    def are_strong(self) -> bool:
        """Whether the table has no columns but those of the strong processes."""
        return names_of(self.table) == STRONG_PARAMETERS

    def to_arrays(self) -> Arrays:
        names, priors = (np.array([text.encode() for text in texts], np.bytes_) for texts in (self.names, self.priors))
        table = np.where(np.isnan(self.table), np.nan, self.table)  # one bit pattern, for the digest
        return {"names": names, "priors": priors, "table": table}

    @classmethod
    def from_arrays(cls, arrays: Any, seed: int | None, parameters: Sequence[str] = STRONG_PARAMETERS) -> "Points":
        """`parameters` names the stored columns."""
        names, priors = ([text.decode() for text in arrays[key][()]] for key in ("names", "priors"))
        return cls(names, priors, by_name(arrays["table"][()], parameters), seed)


def check_points(file: h5py.File) -> None:
    """Refuse, before reading it, a file whose names, priors and table do not fit each other."""
    count, width = len(file["names"]), len(storage.metadata_of(file)["parameters"])
    if count > MOST_POINTS:
        raise ValueError(f"it declares {count} points, and the limit is {MOST_POINTS}")
    _check_shapes(file, {"names": (count,), "priors": (count,), "table": (count, width)})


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
    """A table of points."""
    gaps: NDArray[np.uint8]
    """`Gap` values, with shape (points, processes)."""
    sigma_gaps: NDArray[np.uint8]
    """The same for `sigma_fb`, which may lack a value where LO and NLO have one."""
    order: str
    """The highest order that was asked for. A family that lacks it has its own highest in `sigma_fb`."""
    squarks: str

    def __init__(self, path: str | os.PathLike[str], *, verify: bool = True) -> None:
        self.path = Path(path)
        self._file = (_sidecar(self.path) if is_csv(self.path) else self.path).absolute()
        if is_csv(self.path) and not self.path.is_file():
            raise FileError(f"cannot read {path}: there is no such file")
        if is_csv(self.path) and not self._file.is_file():
            raise FileError(f"{path} is not a whole data set: `compute` writes {self._file.name} beside it")
        verified = None if verify else storage.stated_digest(self._file, "dataset")
        with storage.opening(self._file, "dataset", verified, check=_check_layout) as file:
            metadata = storage.metadata_of(file)
            self.provenance = Provenance.from_json(metadata["provenance"])
            self.seed, self.digest = metadata["seed"], str(file.attrs["digest"])
            self.processes = tuple((pid1, pid2) for pid1, pid2 in metadata["processes"])
            self.variants = tuple(metadata["variants"])
            points = Points.from_arrays(file, self.seed, metadata["parameters"])
            self.names, self.priors, self.table = list(points.names), np.array(points.priors), points.table
            self.order, self.squarks = metadata.get("order", "nlo"), metadata.get("squarks", "mean")
            self.gaps = file["gaps"][()]
            self.sigma_gaps = self.gaps if self.order == "nlo" else file["sigma_gaps"][()]
            text_digest = file.attrs.get("csv_sha256")
        if verify and is_csv(self.path):
            with self.path.open("rb") as text:
                if hashlib.file_digest(text, "sha256").hexdigest() != text_digest:
                    raise FormatError(f"{path} was altered or cut short; {self._file.name} has the values as computed")

    def __len__(self) -> int:
        return len(self.table)

    def blocks(self) -> Iterator[tuple[slice, Floats, Floats, Floats]]:
        """Rows, `lo_fb`, `nlo_fb` and `rel_error` in bounded memory, with shape (rows, processes, variants).

        A process with no value is NaN in every variant.
        """
        return self.blocks_of(*QUANTITIES)

    def blocks_of(self, *names: str) -> Iterator[tuple[Any, ...]]:
        """As `blocks`: rows, then the named arrays, from `lo_fb`, `nlo_fb`, `rel_error` and `sigma_fb`."""
        if unknown := set(names) - {*QUANTITIES, SIGMA}:
            raise InputError(f"a data set has no {min(unknown)!r}: choose from {', '.join(QUANTITIES)}, {SIGMA}")
        stored = ["nlo_fb" if name == SIGMA and self.order == "nlo" else name for name in names]
        step = max(1, _BLOCK_VALUES // (len(self.processes) * len(self.variants)))
        with storage.opening(self._file, "dataset", self.digest) as file:
            for start in range(0, len(self), step):
                rows = slice(start, min(start + step, len(self)))
                yield rows, *(np.asarray(file[name][rows], np.float64) for name in stored)

    @cached_property
    def extras(self) -> Arrays:
        """What else the calculator gave, with the points along the first axis. NaN where it gave nothing."""
        return self._group(EXTRAS)

    @cached_property
    def attachments(self) -> Arrays:
        """Arrays that hold for all points, such as luminosity tables."""
        return self._group(ATTACHMENTS)

    def _group(self, name: str) -> Arrays:
        with storage.opening(self._file, "dataset", self.digest) as file:
            return storage.arrays_of(file[name]) if name in file else {}


def is_csv(path: Path) -> bool:
    """Whether a path names the CSV form of a file."""
    return path.suffix.lower() == ".csv"


def write_dataset(
    path: str | os.PathLike[str],
    provenance: Provenance,
    points: Points,
    processes: Sequence[Process],
    variants: Sequence[str],
    blocks: Iterable[Sequence[NDArray[Any]] | Mapping[str, NDArray[Any]]],
    precision: str = "float64",
    *,
    order: str = "nlo",
    squarks: str = "mean",
    attachments: Arrays | None = None,
    sigma_column: bool = False,
) -> None:
    """Write consecutive blocks of points as they come, as HDF5 or as CSV by the suffix.

    A block is (`lo_fb`, `nlo_fb`, `rel_error`), with `sigma_fb` after them above NLO, or a mapping with those names
    and any `extras/NAME`. A process whose central value is not finite and positive is left empty in every variant;
    where that holds for `sigma_fb` alone, LO and NLO stay. A CSV has `sigma_fb` above NLO, or with `sigma_column`.
    """
    path = Path(path)
    if variants[0] != "central":
        raise ValueError("the first variant of a data set must be central")
    metadata = {
        "provenance": asdict(provenance) | {"energy": float(provenance.energy)},
        "seed": points.seed,
        "parameters": names_of(points.table),
        "processes": processes,
        "variants": variants,
    }
    if (order, squarks) != ("nlo", "mean"):
        metadata |= {"order": order, "squarks": squarks}
    shape, quantities = (len(points.table), len(processes), len(variants)), quantities_at(order)
    with storage.creating(_sidecar(path) if is_csv(path) else path, "dataset", metadata) as file:
        for name, array in points.to_arrays().items():
            file.create_dataset(name, data=array, track_times=False)
        for name, array in (attachments or {}).items():
            file.create_dataset(ATTACHMENTS + name, data=array, track_times=False)
        for name, layout in _layout(shape, order).items():
            file.create_dataset(name, layout, precision if name in quantities else np.uint8, track_times=False)
        start = 0
        for block in blocks:
            named = block if isinstance(block, Mapping) else dict(zip(quantities, block, strict=True))
            _write_block(file, slice(start, start := start + len(named["nlo_fb"])), named)
        if start != shape[0]:
            raise ValueError(f"got results for {start} of {shape[0]} points")
        if "order" in metadata or not points.are_strong or EXTRAS in file or ATTACHMENTS in file:
            file.attrs["format_version"] = 2
        if is_csv(path):
            columns = {name: file[name] for name in CSV_COLUMNS[-2:]}
            if sigma_column or SIGMA in file:
                columns[SIGMA] = file.get(SIGMA, file["nlo_fb"])
            file.attrs["csv_sha256"] = _write_csv(path, _csv_lines(points.names, processes, variants, columns))


def quantities_at(order: str) -> tuple[str, ...]:
    """The arrays of cross-sections that a data set of this order stores."""
    return QUANTITIES if order == "nlo" else (*QUANTITIES, SIGMA)


def _layout(shape: tuple[int, int, int], order: str) -> dict[str, tuple[int, ...]]:
    gaps = ("gaps",) if order == "nlo" else ("gaps", "sigma_gaps")
    return {**dict.fromkeys(gaps, shape[:2]), **dict.fromkeys(quantities_at(order), shape)}


def _check_layout(file: h5py.File) -> None:
    check_points(file)
    metadata = storage.metadata_of(file)
    shape = (len(file["names"]), len(metadata["processes"]), len(metadata["variants"]))
    _check_shapes(file, _layout(shape, metadata.get("order", "nlo")))


def _check_shapes(file: h5py.File, shapes: Mapping[str, tuple[int, ...]]) -> None:
    """`storage.opening` adds the file's name to a ValueError."""
    for name, shape in shapes.items():
        if file[name].shape != shape:
            raise ValueError(f"its array {name} has the shape {file[name].shape} where {shape} is due")


def _write_block(file: h5py.File, rows: slice, block: Mapping[str, NDArray[Any]]) -> None:
    file["gaps"][rows] = found = _gaps(block["nlo_fb"][:, :, 0])
    gaps = dict.fromkeys(QUANTITIES, found)
    if SIGMA in file:
        file["sigma_gaps"][rows] = gaps[SIGMA] = np.where(found > 0, found, _gaps(block[SIGMA][:, :, 0]))
    for name, empty in gaps.items():
        values = np.array(block[name], file[name].dtype)
        values[empty > 0] = np.nan
        file[name][rows] = values
    for name, values in block.items():
        if name.startswith(EXTRAS):
            if name not in file:
                shape, blank = (len(file["names"]), *values.shape[1:]), np.nan if values.dtype.kind == "f" else None
                file.create_dataset(name, shape, values.dtype, fillvalue=blank, track_times=False)
            file[name][rows] = values


def _gaps(central: NDArray[Any]) -> NDArray[np.uint8]:
    reasons = [~np.isfinite(central), central < 0, central < _SMALLEST_FB]
    return np.select(reasons, [Gap.UNDEFINED, Gap.NOT_POSITIVE, Gap.TOO_SMALL], Gap.NONE).astype(np.uint8)


def _sidecar(path: Path) -> Path:
    return path.with_name(f"{path.name}.h5")


def _csv_lines(
    names: Sequence[str], processes: Sequence[Process], variants: Sequence[str], columns: Mapping[str, h5py.Dataset]
) -> Iterator[str]:
    """The header, then the text of one point at a time, with digits enough to give each stored number back."""
    yield ",".join(dict.fromkeys([*CSV_COLUMNS, *columns])) + "\n"
    labels = [f"{pid1},{pid2},{variant}" for pid1, pid2 in processes for variant in variants]
    style = ".9g" if columns["nlo_fb"].dtype == np.float32 else ""
    for row, name in enumerate(names):
        csv.writer(cell := io.StringIO()).writerow([csv_text(name), ""])
        start = cell.getvalue().removesuffix("\r\n")
        cells = (
            [format(v, style) if v == v else "" for v in values[row].ravel().tolist()] for values in columns.values()
        )
        yield "".join([f"{start}{','.join(line)}\n" for line in zip(labels, *cells, strict=True)])


def _write_csv(path: Path, pieces: Iterable[str]) -> str:
    digest = hashlib.sha256()
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        for piece in pieces:
            file.write(data := piece.encode())
            digest.update(data)
    return digest.hexdigest()
