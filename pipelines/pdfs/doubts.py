"""Warnings about a PDF set."""

import warnings
from functools import cache

from xsec_predict.support.errors import XsecWarning


class PdfSetWarning(XsecWarning):
    """A doubt about a PDF set. Whoever plans a run opens the set and so hears it; the workers need not repeat it."""


@cache
def warn_once(message: str) -> None:
    """Once in a process, since a run opens its set again for each chunk of points."""
    warnings.warn(message, PdfSetWarning, stacklevel=2)
