"""Keeping a batch's temporary arrays from being fetched from the system again for each block."""

from functools import cache

import numpy as np

_BYTES = 32_000_000
"""Just below the most that glibc adapts to."""


@cache
def retain_freed_memory() -> None:
    """glibc gives free memory back once it exceeds twice the largest array that was freed, and touching it anew can
    take a third of a batch's time. So this frees a large one. It is never touched, and costs nothing elsewhere."""
    np.empty(_BYTES, np.uint8)
