"""Keeping the factorisation of a large committee on disk."""

from contextlib import suppress
from dataclasses import fields

import numpy as np

from ..support import cache, storage
from ..support.errors import FileError
from .committee import Committee
from .posterior import Posterior

_WORTH_CACHING = 1e9
"""The sum of the experts' cubed sizes above which reading and checking the factors beats computing them."""


def posterior(committee: Committee) -> Posterior:
    """The factorised committee, from the cache if that holds an intact copy."""
    if sum(len(rows) ** 3 for rows in committee.members()) < _WORTH_CACHING:
        return Posterior.of(committee)
    contents = (np.asarray(getattr(committee, field.name)) for field in fields(committee))
    digests = [storage.array_digest(array) for array in contents]
    if path := cache.entry("factors", digests):
        with suppress(FileError):
            found = storage.read(path, "factors")
            if found.metadata == {"committee": digests}:
                return Posterior(**found.arrays)
    computed = Posterior.of(committee)
    if path:
        with suppress(FileError), storage.creating(path, "factors", {"committee": digests}) as file:
            for field in fields(computed):
                file[field.name] = getattr(computed, field.name)
    return computed
