"""Files of points: those that `sample` writes, and all that `compute` reads."""

import csv
from collections.abc import Iterator, Sequence
from math import isnan
from pathlib import Path

import numpy as np

from xsec_predict.files.points import Reading, csv_text, iter_chunks
from xsec_predict.files.text import STDIN
from xsec_predict.physics.parameters import PARAMETERS, STRONG_PARAMETERS, as_table, names_of, widened
from xsec_predict.physics.processes import Process, inputs
from xsec_predict.support import storage
from xsec_predict.support.atomic import atomic_path
from xsec_predict.support.errors import FileError, InputError, XsecError
from xsec_train.dataset import Points, check_points, is_csv

from .mix import origin

HDF5_SUFFIXES = (".h5", ".hdf5")


def write_points(path: Path, points: Points, *, overwrite: bool = False) -> None:
    """Write HDF5, or CSV by the suffix. A file with other content is replaced only with `overwrite`."""
    if path.exists() and not path.is_file():
        raise FileError(f"cannot write {path}: it is not a regular file")
    if path.exists() and not overwrite:
        if not _holds(path, points):
            raise FileError(f"{path} holds other points: give --overwrite to replace it, or choose another output")
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    if not is_csv(path):
        metadata = {"seed": points.seed, "parameters": names_of(points.table)}
        storage.write(path, "points", metadata, points.to_arrays(), version=1 if points.are_strong else 2)
        return
    with atomic_path(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["point", "prior", *names_of(points.table)])
        for name, prior, row in zip(points.names, points.priors, points.table, strict=True):
            writer.writerow([csv_text(name), prior, *("" if isnan(value) else value for value in row.tolist())])


def parameters_for(processes: Sequence[Process]) -> tuple[str, ...]:
    """The columns of a table that can bear on some processes."""
    strong = all(name in STRONG_PARAMETERS for process in processes for name in inputs(process))
    return STRONG_PARAMETERS if strong else PARAMETERS


def read_points(
    paths: Sequence[Path],
    unread: list[XsecError] | None = None,
    *,
    processes: Sequence[Process] = (),
    energy: float | None = None,
) -> Points:
    """The points of HDF5, CSV and spectrum files, and of the files in folders, in order.

    Given the list `unread`, a bad file or row is left out and its error is added there, unless nothing is good.
    `processes` and `energy` say what will be computed, and so which columns are read and what deserves a warning.
    """
    parameters = parameters_for(processes) if processes else PARAMETERS
    reading = Reading(parameters, energy=energy, skip=None if unread is None else unread.append)
    files = [file for path in paths for file in (_files_in(path) if path.is_dir() else [path])]
    parts: list[Points] = []
    for file in files:
        try:
            parts += list(_read(file, reading, processes))
        except XsecError as error:
            if unread is None:
                raise
            unread.append(error)
    if unread and not any(len(part.table) for part in parts):
        raise InputError("; ".join(map(str, unread[:5])) + ("; and so on" if unread[5:] else ""))
    if not sum(len(part.table) for part in parts):
        raise InputError(f"there are no points in {', '.join(map(str, paths))}")
    seeds = {part.seed for part in parts}
    strong = all(part.are_strong for part in parts)
    return Points(
        [name for part in parts for name in part.names],
        [prior for part in parts for prior in part.priors],
        np.vstack([part.table if strong else widened(part.table) for part in parts]),
        seeds.pop() if len(seeds) == 1 else None,
    )


def _files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.is_dir() and not path.name.startswith("."))


def _read(path: Path, reading: Reading, processes: Sequence[Process]) -> Iterator[Points]:
    if path.suffix.lower() in HDF5_SUFFIXES:
        with storage.opening(path, "points", check=check_points) as file:
            metadata = storage.metadata_of(file)
            found = Points.from_arrays(file, metadata["seed"], metadata["parameters"])
        yield found
        return
    for chunk in iter_chunks(STDIN if str(path) == STDIN and not path.exists() else path, reading=reading):
        names, table = chunk.names, chunk.table
        if chunk.spectrum is not None:
            chunk.spectrum.warn_for(reading.energy, processes)
            table = as_table(chunk.spectrum.parameters)[:, : len(reading.parameters)]
        origins = [origin(name) for name in names]
        seeds = {seed for _, seed in origins}
        yield Points(names, [prior for prior, _ in origins], table, seeds.pop() if len(seeds) == 1 else None)


def _holds(path: Path, points: Points) -> bool:
    try:
        found = read_points([path])
    except XsecError:
        return False
    return found.names == points.names and np.array_equal(widened(found.table), widened(points.table), equal_nan=True)
