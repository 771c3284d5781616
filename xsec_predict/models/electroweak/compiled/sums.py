"""The passes after the GPs: each committee's remainder, and the results with their errors."""

import numpy as np

from ....support.arrays import Bools, Floats, Ints
from ....support.lanes import compiled
from ..part import FOLDING_ERROR, UNKNOWN_LOOP_ERROR
from .queries import FACTOR, OWN, TOTAL


@compiled
def add_remainder(
    queries: Ints,
    weights: Floats,
    mean: Floats,
    unit_variance: Floats,
    basis: Floats,
    trend: Floats,
    signal2: Floats,
    out: Floats,
) -> None:
    """One committee's remainder and its error, by query and charge."""
    for place, charge in np.ndindex(len(mean), weights.shape[1]):
        total = variance = 0.0
        for component in range(len(signal2)):
            value, weight = mean[place, component], weights[place, charge, component]
            for function in range(len(basis)):
                value += trend[component, function] * basis[function, place]
            total += weight * value
            variance += signal2[component] * weight * weight
        out[queries[place], charge, 0] += total
        out[queries[place], charge, 1] += np.sqrt(variance * unit_variance[place])


@compiled
def finish(
    born: Floats,
    remainders: Floats,
    stencils: Floats,
    own_changes: Floats,
    remainder_shifts: Floats,
    unknown: Bools,
    places: Ints,
    sigma: Floats,
    variance: Floats,
    changes: Floats,
) -> None:
    for point, result in np.ndindex(len(sigma), places.shape[1]):
        place, charge = places[0, result], places[1, result]
        query = point * (len(born) // len(sigma)) + places[2, result]
        total, squares, own = born[query, charge, TOTAL], 0.0, born[query, charge, OWN]
        for committee in range(len(remainders)):
            total += remainders[committee, query, charge, 0]
            squares += remainders[committee, query, charge, 1] ** 2
        sigma[point, place] = born[query, charge, FACTOR] * total
        inverse, out = 1 / total if total else 0.0, changes[point, place]
        variance[point, place] = squares * inverse**2 + FOLDING_ERROR**2
        if len(unknown) and unknown[point]:
            variance[point, place] += UNKNOWN_LOOP_ERROR**2
        kept = 1 - remainders[1, query, charge, 0] * inverse if len(remainders) > 1 else 1.0
        kept = kept / own if own else 0.0
        for variant in range(len(out)):
            out[variant] = kept * own_changes[query, charge, variant]
        for committee, step in np.ndindex(len(remainders), 4):
            weight = remainders[committee, query, charge, 0] * inverse * stencils[query, step]
            row = remainder_shifts[int(stencils[query, 4]) + step, committee, charge]
            for variant in range(len(out)):
                out[variant] += weight * row[variant]
