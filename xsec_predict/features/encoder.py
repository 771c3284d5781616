"""What every set of features provides."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from ..support.arrays import Floats

Encoding: TypeAlias = tuple[list[Floats], list[Floats]]
"""The features, and the basis functions of the trend."""


@dataclass(frozen=True, eq=False)
class Encoder:
    """A GP models its target less a trend, which is linear in some basis functions of the arguments."""

    name: str
    features: tuple[str, ...]
    encode: Callable[[Floats, float], Encoding]
    """Takes arguments of shape (arguments, queries) and the collider energy."""
    powers: Callable[[str], tuple[float, ...]] = field(default=lambda function: ())
    """The known coefficients of the first basis functions in a function's cross-section. The others are fitted."""
    arguments: int | None = None
    """How many of the arguments matter, if not all."""
