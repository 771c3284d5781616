"""How a function's arguments become a GP's inputs, and what is subtracted from its target."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from ..support.arrays import Floats

Encoding: TypeAlias = tuple[Sequence[Floats] | Floats, Sequence[Floats] | Floats]
"""The features, and the basis functions of the trend, along a first axis."""


@dataclass(frozen=True, eq=False)
class Encoder:
    """A GP models its target less a trend, which is linear in some basis functions of the arguments.

    A stored model names its encoders, so what a released name computes never changes: a better one gets a new name.
    """

    name: str
    features: tuple[str, ...]
    encode: Callable[[Floats, float], Encoding]
    """Takes arguments of shape (arguments, queries) and the collider energy."""
    powers: Callable[[str], tuple[float, ...]] = field(default=lambda function: ())
    """The known coefficients of the first basis functions in a function's cross-section. The others are fitted."""
    arguments: int | None = None
    """How many of the arguments matter, if not all."""
    levels_off: bool = True
    """Whether the features stay finite as a spectator decouples, so that the model may claim any heavy one."""
