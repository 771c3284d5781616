"""Components of several models that one factorisation can serve."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...families import ENCODERS
from ...families.encoder import Encoder
from ...gp.committee import Committee
from ...support.arrays import Floats
from ..model import VALUE, Component, Model


@dataclass(frozen=True, eq=False)
class Shared:
    """Components with the same inputs and hyperparameters, as one committee."""

    encoder: Encoder
    committee: Committee
    trend: Floats
    outputs: dict[str, dict[str, int]]
    """For each function, the target of each of its quantities."""

    @property
    def gives_value(self) -> bool:
        """Whether it is a factor of the cross-section, and not one of its errors."""
        return VALUE in next(iter(self.outputs.values()))


def share(models: Iterable[Model]) -> list[Shared]:
    """Merge what can be merged. Those with one encoder follow each other, the values first."""
    groups: dict[tuple[object, ...], list[Component]] = {}
    for one in (component for model in models for component in model.components):
        groups.setdefault((one.name, one.encoder, one.committee.design), []).append(one)
    return sorted(map(_merge, groups.values()), key=lambda part: (part.encoder.name, not part.gives_value))


def _merge(components: Sequence[Component]) -> Shared:
    outputs: dict[str, dict[str, int]] = {}
    first = 0
    for component in components:
        for function, quantity, target in component.outputs:
            outputs.setdefault(function, {})[quantity] = first + target
        first += component.trend.shape[1]
    committee = replace(
        components[0].committee,
        targets=np.hstack([one.committee.targets for one in components]),
        signal=np.hstack([one.committee.signal for one in components]),
    )
    return Shared(ENCODERS[components[0].encoder], committee, np.hstack([one.trend for one in components]), outputs)
