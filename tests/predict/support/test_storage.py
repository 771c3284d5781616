"""HDF5 files that declare more than they hold, and files that are open elsewhere."""

import os
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest

from xsec_pipelines.sampling.points import read_points
from xsec_predict.models.model_file import read_model
from xsec_predict.support import storage
from xsec_predict.support.errors import FormatError
from xsec_train.dataset import DataSet

V1 = Path(__file__).parents[2] / "formats" / "v1"
READERS = {
    "model": (V1 / "models" / "gg.h5", "0/inputs", read_model),
    "points": (V1 / "points.h5", "table", lambda path: read_points([path])),
    "dataset": (V1 / "run" / "data.csv.h5", "nlo_fb", DataSet),
}


def one_chunk(file, name):
    file.create_dataset(name, (10**9, 16), "f8", chunks=(100, 16), compression="gzip")[0] = 1


def virtual(file, name):
    file.create_virtual_dataset(name, h5py.VirtualLayout((10**9, 16), "f8"))


DECLARATIONS = {
    "chunked": lambda file, name: file.create_dataset(name, (10**12, 1, 2), "f4", chunks=(1000, 1, 2)),
    "contiguous": lambda file, name: file.create_dataset(name, (10**9, 16), "f8"),
    "one chunk": one_chunk,
    "wide": lambda file, name: file.create_dataset(name, (3,), "S1000000000"),
    "external": lambda file, name: file.create_dataset(name, (10**9,), "f8", external=[("none", 0, 8 * 10**9)]),
    "virtual": virtual,
    "ragged": lambda file, name: file.create_dataset(name, data=["text"]),
}


@pytest.mark.parametrize("declaration", DECLARATIONS)
@pytest.mark.parametrize("kind", READERS)
def test_an_array_without_its_data_is_refused_by_name_before_it_is_read(tmp_path, kind, declaration):
    original, name, read = READERS[kind]
    shutil.copyfile(original, path := tmp_path / "odd.h5")
    with h5py.File(path, "r+") as file:
        del file[name]
        DECLARATIONS[declaration](file, name)
    tracemalloc.start()
    try:
        with pytest.raises(FormatError, match=f"odd.h5 is damaged: its array {name}"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("kind", ["points", "dataset"])
def test_an_array_that_does_not_fit_the_others_is_refused(tmp_path, kind):
    original, name, read = READERS[kind]
    contents = storage.read(original, kind)
    arrays = contents.arrays | {name: contents.arrays[name][:-1]}
    storage.write(tmp_path / "odd.h5", kind, contents.metadata, arrays)
    with pytest.raises(FormatError, match=rf"odd.h5 .* its array {name} has the shape \(2,"):
        read(tmp_path / "odd.h5")


def test_tightly_packed_arrays_are_read_up_to_the_stated_limit(tmp_path, monkeypatch):
    arrays = {"zeros": np.zeros(1 << 20), "empty": np.zeros((0, 3)), "number": np.array(2.0)}
    storage.write(path := tmp_path / "file.h5", "model", {}, arrays, version=2)
    contents = storage.read(path, "model")
    assert contents.version == 2
    assert all(np.array_equal(contents.arrays[name], array) for name, array in arrays.items())
    monkeypatch.setattr(storage, "MOST_BYTES", 1 << 22)
    with pytest.raises(FormatError, match=r"file.h5 holds 0.00781 GiB, and the limit is 0.00391 GiB"):
        storage.read(path, "model")


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_file_that_this_process_has_open_is_read(tmp_path, mode):
    shutil.copyfile(READERS["dataset"][0], path := tmp_path / "data.h5")
    with h5py.File(path, mode) as file:
        assert np.array_equal(next(DataSet(path).blocks())[2], file["nlo_fb"][()])


def test_a_file_that_another_process_has_locked_is_read(tmp_path):
    storage.write(path := tmp_path / "file.h5", "points", {"seed": 5}, {})
    script = "import sys; from xsec_predict.support import storage; print(storage.read(sys.argv[1], 'points').metadata)"
    locking = os.environ | {"HDF5_USE_FILE_LOCKING": "TRUE"}
    with h5py.File(path, "r+", locking=True):
        done = subprocess.run([sys.executable, "-c", script, path], env=locking, capture_output=True, text=True)
    assert done.stdout == "{'seed': 5}\n", done.stderr
