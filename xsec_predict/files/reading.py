"""What a caller wants of a file of points, and where its faults go."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..physics.parameters import PARAMETERS
from ..support.errors import InputError, XsecWarning


def warn(message: str) -> None:
    """Issue an XsecWarning."""
    warnings.warn(message, XsecWarning, stacklevel=3)


@dataclass(frozen=True)
class Reading:
    """The options of `points.iter_chunks`."""

    parameters: Sequence[str] = PARAMETERS
    """Other columns are not read, so that their faults cost nothing."""
    keep: Sequence[str] = ()
    """The headings of columns to hand on as text."""
    energy: float | None = None
    """The collider energy in GeV. A CSV with a column that gives another gets a warning."""
    skip: Callable[[InputError], None] | None = None
    """What takes the error of a bad row, which is then left out. Without it, the error is raised."""
    warn: Callable[[str], None] = warn
