"""The tasks of `tabulate` for the electroweak families, which share one set of tables."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import combinations_with_replacement, product
from pathlib import Path

import numpy as np

from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.errors import CalculationError

from ...calculators.exchange.emission import tabulate_emission
from ...calculators.exchange.loops import tabulate_loops, tabulate_vertex, without_noise
from ...calculators.exchange.nodes import MASS_AXIS, axes, mass_at
from ...calculators.prospino.gauginos import Gauginos
from ..record import Node, Tabulation

_DENSITY = {"standard": 1.0, "draft": 0.6}
_PLACES = range(len(MASS_AXIS))
_PAIRS: dict[str, list[tuple[int, ...]]] = {
    "loops": list(combinations_with_replacement(_PLACES, 2)),
    "emission": list(product(_PLACES, repeat=2)),
}
"""The nodes on the two mass axes. The loops are the same with the two particles exchanged."""


def _nodes(executable: Path, quality: str, timeout: float) -> Iterator[Node]:
    prospino = Gauginos(executable, timeout)
    prospino.require()
    yield Node("exchange-vertex", "the loop at the vertex of the photon, Z and W", partial(tabulate_vertex, prospino))
    for part, tabulate in (("loops", tabulate_loops), ("emission", tabulate_emission)):
        for i, j in _PAIRS[part]:
            first, second = MASS_AXIS[[i, j]].tolist()
            description = f"{part} of gauginos with {mass_at(first):.5g} and {mass_at(second):.5g} squark masses"
            run = partial(tabulate, prospino, first, second, _DENSITY[quality])
            yield Node(f"exchange-{part}-{i}-{j}", description, run, {"quality": quality})


def _arrays(results: Mapping[str, Arrays]) -> Arrays:
    def found(part: str) -> list[Floats]:
        return [results[f"exchange-{part}-{i}-{j}"]["values"] for i, j in _PAIRS[part]]

    loops = [
        without_noise(node, *at) for node, at in zip(found("loops"), np.take(MASS_AXIS, _PAIRS["loops"]), strict=True)
    ]
    parts = {"loops": loops, "emission": found("emission"), "vertex": results["exchange-vertex"]["values"]}
    return axes() | {f"exchange/{part}": _packed(np.array(values)) for part, values in parts.items()}


def _packed(values: Floats) -> Floats:
    """Three digits are enough for a correction of a few percent."""
    if np.abs(values).max() > np.finfo(np.float16).max:
        raise CalculationError(f"Prospino gave a correction of {np.abs(values).max():.3g} times the Born term")
    return values.astype(np.float16)


TABULATION = Tabulation(_nodes, _arrays, by_default=False)
