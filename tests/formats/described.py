"""An HDF5 file as the schemas describe it."""

import h5py

from xsec_pipelines.config import schema_validator
from xsec_predict.support import storage


def described(path):
    with h5py.File(path) as file:
        arrays = {name: {"dtype": a.dtype.str, "shape": list(a.shape)} for name, a in storage.datasets_of(file).items()}
        attributes = {"format_version": int(file.attrs["format_version"]), "metadata": storage.metadata_of(file)}
        return {**file.attrs, **attributes, "arrays": arrays}


def check(path):
    """Check a file against the schema of its kind and version, and return the kind."""
    document = described(path)
    kind = document["format"].removeprefix("xsec.")
    schema_validator(kind, document["format_version"]).validate(document)
    return kind
