"""What the remainder's principal components are multiplied by, for one query."""

from typing import Any

import numpy as np

from ....families.electroweak.mixing import Complex
from ....families.electroweak.remainder import LOOP_OF, LOOPS, TYPICAL_S
from ....support.arrays import Floats, Ints
from ....support.lanes import LANES, load, spread, store
from .born import PHOTON, ZT, ZU
from .layout import Pairs, Tables
from .rows import clear, inner, overlap

_BOX = LOOPS.index("bt")


@inner
def add_photon(threshold: float, boson: float, couplings: Complex) -> None:
    """To the Z's couplings, with the effect that it has at a typical energy."""
    share = 1 - boson**2 / (TYPICAL_S * threshold**2)
    for quark, helicity in np.ndindex(couplings.shape[1:]):
        couplings[ZT, quark, helicity] += share * couplings[PHOTON, quark, helicity]
        couplings[ZU, quark, helicity] += share * couplings[PHOTON, quark, helicity]


@inner
def fill_at_mean(couplings: Complex, pairs: Pairs, out: Floats) -> None:
    """`remainder.products` in the `mean` scheme: (sides, loops, terms)."""
    _, generations, quarks, helicities = pairs.exchanged.shape
    for side, loop in np.ndindex(pairs.loops.shape):
        values, other = out[side, loop], couplings[pairs.loops[side, loop]]
        for tree in range(pairs.trees.shape[1]):
            own = couplings[pairs.trees[side, tree]]
            for quark in range(quarks):
                value = overlap(own[quark, 0], other[quark, 0])
                if helicities > 1:
                    value += overlap(own[quark, 1], other[quark, 1])
                for generation in range(generations):
                    values[(tree * generations + generation) * quarks + quark] = value


@inner
def fill_at_squark(
    squark: float, lines: Ints, threshold: float, row: Floats, couplings: Complex, pairs: Pairs, out: Floats
) -> None:
    """The same in the `produced` scheme, for one squark mass. `lines` has its places in `pairs.loop_squarks`."""
    columns, spacelike = pairs.loop_squarks, threshold**2 / 4
    own, (_, _, generations, quarks, _) = squark**2 + spacelike, columns.shape
    clear(out)
    for line in range(len(lines)):
        side, loop, generation, quark, helicity = (
            lines[line, 0],
            lines[line, 1],
            lines[line, 2],
            lines[line, 3],
            lines[line, 4],
        )
        other: Any = couplings[pairs.loops[side, loop], quark, helicity]
        if loop == _BOX:
            other *= min(1.0, own / (row[columns[1 - side, loop, generation, quark, helicity]] ** 2 + spacelike))
        for tree in range(pairs.trees.shape[1]):
            value = overlap(couplings[pairs.trees[side, tree], quark, helicity], other)
            if tree >= 2:
                value *= own / (row[pairs.exchanged[side ^ (tree - 2), generation, quark, helicity]] ** 2 + spacelike)
            out[side, loop, (tree * generations + generation) * quarks + quark] += value


@inner
def project(
    values: Floats, units: Floats, vertex: float, swapped: bool, tables: Tables, weights: Floats, out: Floats
) -> None:
    """The weights by committee, charge and principal component. `vertex` multiplies those of the first correction."""
    size = 2 * weights.shape[2]
    for charge in range(len(units)):
        for correction, side in np.ndindex(weights.shape[:2]):
            unit, factor = (units[charge, 1], 1.0) if correction else (units[charge, 0], vertex)
            value, own = values[side, LOOP_OF[correction]], weights[correction, side ^ swapped]
            for at in range(0, len(own), LANES):
                store(own, at, factor * load(value, at) * load(unit, at))
        for committee in range(len(out)):
            first, last, components = tables.committees[committee]
            for at in range(0, components, LANES):
                loading, even, odd = tables.loading[charge, at // LANES], spread(0.0), spread(0.0)
                for term in range(first * size, last * size, 2):
                    even = even + weights.flat[term] * load(loading, term * LANES)
                    odd = odd + weights.flat[term + 1] * load(loading, (term + 1) * LANES)
                store(out[committee, charge], at, even + odd)
