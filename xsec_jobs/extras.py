"""Saying which extra to install, in place of an ImportError."""

from importlib.util import find_spec

from xsec_predict.support.errors import XsecError

_MODULES = {
    "train": ("scipy", "sklearn", "joblib", "jsonschema", "tqdm", "yaml", "matplotlib"),
    "cluster": ("distributed", "dask_jobqueue"),
}


def require(extra: str) -> None:
    """Raise an XsecError unless the packages of `train` or `cluster` are installed."""
    if missing := [name for name in _MODULES[extra] if find_spec(name) is None]:
        raise XsecError(
            f"this needs the [{extra}] extra (cannot import {', '.join(missing)}). "
            f'In a checkout of xsec-toolkit, run: pip install ".[{extra}]"'
        )
