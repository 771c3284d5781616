"""Warnings about a PDF set."""

import warnings
from functools import cache

from xsec_predict.support.errors import XsecWarning


@cache
def warn_once(message: str) -> None:
    """Once in a process, since a run opens its set again for each chunk of points."""
    warnings.warn(message, XsecWarning, stacklevel=2)
