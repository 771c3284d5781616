"""Where a model gives a value, and why a result may have none."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum, IntFlag
from math import inf
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Codes: TypeAlias = NDArray[np.uint8]


class Status(IntEnum):
    """The status of one result. The last two have no value."""

    OK = 0
    NEAR_THRESHOLD = 1
    OUT_OF_RANGE = 2
    MISSING_INPUT = 3


class Cause(IntEnum):
    """What a result does to a total. The first three count, the second and third as zero. The others are left out."""

    VALUE = 0
    TOO_HEAVY = 1
    ABSENT = 2
    TOO_LIGHT = 3
    MISSING = 4
    UNCOVERED = 5
    """An input other than a produced mass lies outside the range, or cannot be right."""
    NEGATIVE = 6


class Flag(IntFlag):
    """All that is found of one result. Its `Status` and its `Cause` follow, each by its own precedence."""

    NEAR_THRESHOLD = 1
    NEGATIVE = 2
    UNCOVERED = 4
    TOO_LIGHT = 8
    MISSING = 16
    TOO_HEAVY = 32
    ABSENT = 64


def _status(flags: int) -> Status:
    if flags & (Flag.MISSING | Flag.ABSENT):
        return Status.MISSING_INPUT
    return Status.OUT_OF_RANGE if flags > Flag.NEAR_THRESHOLD else Status(flags)


def _cause(flags: int) -> Cause:
    return Cause[str(Flag(1 << flags.bit_length() - 1).name)] if flags > Flag.NEAR_THRESHOLD else Cause.VALUE


STATUS_OF, CAUSE_OF = (
    np.array([rule(flags) for flags in range(2 * Flag.ABSENT)], np.uint8) for rule in (_status, _cause)
)
"""To be indexed with flags."""


@dataclass(frozen=True)
class Range:
    """What one family's model covers, in GeV. Limits are inclusive."""

    limits: Mapping[str, tuple[float, float]]
    """By the role of an input in the family's functions. A spectator that may decouple has no upper limit."""
    heaviest_pair: float = inf
    """The largest sum of two produced masses."""

    def to_json(self) -> dict[str, Any]:
        limits = {role: [low, _or_null(high)] for role, (low, high) in self.limits.items()}
        return {"limits": limits, "heaviest_pair": _or_null(self.heaviest_pair)}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> "Range":
        limits = {role: (low, inf if high is None else high) for role, (low, high) in values["limits"].items()}
        return cls(limits, values["heaviest_pair"] or inf)


def _or_null(limit: float) -> float | None:
    return None if limit == inf else limit
