"""Supersymmetric cross-sections at the LHC from distributed Gaussian processes."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .support.errors import XsecError, XsecWarning
from .version import __version__

if TYPE_CHECKING:
    from .files.spectrum import Spectrum, read_spectrum
    from .files.xsection import write_slha
    from .predictor import Predictor
    from .result import Result, Total

__all__ = [
    "Predictor",
    "Result",
    "Spectrum",
    "Total",
    "XsecError",
    "XsecWarning",
    "__version__",
    "read_spectrum",
    "write_slha",
]

_HOMES = {
    "Predictor": "predictor",
    "Result": "result",
    "Total": "result",
    "Spectrum": "files.spectrum",
    "read_spectrum": "files.spectrum",
    "write_slha": "files.xsection",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a command loads only what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
