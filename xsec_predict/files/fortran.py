"""Numbers as Fortran and C programs write them."""

import re
from math import isfinite

_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|([+-]\d{3}))?", re.IGNORECASE | re.ASCII)


def read_number(word: str) -> float | None:
    """A finite number in Fortran's or C's spelling, or None."""
    match = _NUMBER.fullmatch(word)
    if not match:
        return None
    value = float(f"{match[1]}e{match[2] or match[3] or 0}")
    return value if isfinite(value) else None
