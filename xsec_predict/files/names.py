"""Noticing that two points have one name, in bounded memory."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from .reading import warn
from .text import excerpt

_FEW, _SLOTS, _PROBES = 10_000, 2**21, 24


class Repeats:
    """Warns of the first name that is used twice.

    The first names are kept as they are, and the next million or more as hashes in a table of 16 MB.
    """

    def __init__(self, warn: Callable[[str], None] = warn) -> None:
        self._warn = warn
        self._first: set[str] = set()
        self._hashes = np.zeros(0, np.int64)
        self._warned = False

    def add(self, names: Sequence[str]) -> None:
        """Take the names of some more points."""
        if not self._warned and (name := self._repeated(names)) is not None:
            self._warned = True
            self._warn(
                f"names repeat: more than one point is called {excerpt(name)}. Results are in the order of the input; "
                "to tell them apart, give each row its own name in a column `point`"
            )

    def _repeated(self, names: Sequence[str]) -> str | None:
        distinct = set(names)
        if len(distinct) < len(names):
            return next(name for name, count in Counter(names).items() if count > 1)
        if not self._first.isdisjoint(distinct):
            return next(name for name in names if name in self._first)
        if len(self._first) < _FEW:
            self._first |= distinct
            return None
        if not self._hashes.size:
            self._hashes = np.zeros(_SLOTS, np.int64)
        hashes, rows = np.fromiter(map(hash, names), np.int64, len(names)), np.arange(len(names))
        for probe in range(_PROBES):  # open addressing with double hashing; 0 is a free slot
            slots = (hashes + probe * (hashes >> 32 | 1)) & (_SLOTS - 1)
            held = self._hashes[slots]
            if (known := held == hashes).any():
                return names[int(rows[known.argmax()])]
            self._hashes[slots[held == 0]] = hashes[held == 0]
            if not (pending := self._hashes[slots] != hashes).any():
                break
            hashes, rows = hashes[pending], rows[pending]
        return None
