"""The pass over all queries before the GPs: their Born terms, and what each committee is to be asked."""

import numpy as np

from ....families.electroweak.couplings import NAMES
from ....families.electroweak.mixing import PARTS, Complex
from ....physics.parameters import COLUMN, DECOUPLED, GLUINO_MASS
from ....support.arrays import Floats, Ints
from ....support.lanes import compiled
from ..remainder import NEGLIGIBLE
from . import born as partonic
from .folds import add_changes, fill_units, interpolate
from .layout import Pairs, Tables
from .rows import dot, inner
from .weights import add_photon, fill_at_mean, fill_at_squark, project

MEAN, GLUINO = COLUMN["mean"], COLUMN[GLUINO_MASS]
TOTAL, FACTOR, OWN = range(3)
"""What is kept of a query's Born terms: the one that the remainder adds to, what multiplies that sum, and its own."""
_MOST_SQUARKS, _NAMES = 9, len(NAMES)


@inner
def _place(mass: float, masses: Floats, count: int) -> int:
    """Where a mass is among the first so many. A new one is put after them."""
    masses[count], place = mass, 0
    while masses[place] != mass:
        place += 1
    return place


@inner
def _squarks(
    row: Floats, pairs: Pairs, in_mean: bool, masses: Floats, exchanged: Ints, lines: Ints, sizes: Ints
) -> tuple[int, int]:
    """List the distinct squark masses, the place among them of each that is exchanged, and the loops that each is in.

    The remainder is taken at the first so many, and the second number counts them all.
    """
    masses[0], count = row[MEAN], int(in_mean)
    if not in_mean:
        for place in range(len(sizes)):
            sizes[place] = 0
        for index in np.ndindex(pairs.loop_squarks.shape):
            place = _place(row[int(pairs.loop_squarks[index])], masses, count)
            for axis in range(len(index)):
                lines[place, sizes[place], axis] = index[axis]
            count, sizes[place] = max(count, place + 1), sizes[place] + 1
    in_loops = count
    for line in np.ndindex(exchanged.shape):
        exchanged[line] = place = _place(row[int(pairs.exchanged[line])], masses, count)
        count = max(count, place + 1)
    return in_loops, count


@compiled
def prepare(
    table: Floats, parts: Complex, pairs: Pairs, tables: Tables, in_mean: bool, errors: bool
) -> tuple[Floats, Floats, Floats, Ints, Ints, Floats, Floats]:
    """The Born terms, and for each committee how many queries it is asked, which, at what masses and weights."""
    _, _, charges, generations, quarks, nodes = tables.luminosity.shape
    count, (committees, components) = len(table) * pairs.masses.shape[1], tables.largest.shape
    found, stencils = np.full((count, charges, 3), np.nan), np.zeros((count, 5))
    changes, most = np.zeros((count, charges, tables.shifts.shape[5] * errors)), count * (1 if in_mean else 8)
    asked, queries = np.zeros(committees, np.intp), np.empty((committees, most), np.intp)
    masses, weights = np.empty((committees, most, 4)), np.empty((committees, most, charges, components))

    helicities, scalars, trees = pairs.exchanged.shape[3], pairs.scalars, pairs.trees.shape[1]
    numbers, flat = np.empty((2, 2 * PARTS)), np.empty(pairs.coefficients.shape[1])
    couplings = flat.view(np.complex128)[: _NAMES * quarks * helicities].reshape(_NAMES, quarks, helicities)
    luminosity, pair = np.empty((2, charges, generations, quarks, nodes)), np.empty((partonic.KINEMATICS, nodes))
    d, products = np.empty((_MOST_SQUARKS, partonic.PROPAGATOR, nodes)), np.empty((partonic.PRODUCTS, nodes))
    born, by_term = np.empty((generations, quarks, nodes)), np.empty(tables.loading[0, 0].shape[:3])
    units, values = np.zeros((charges, 2, by_term.shape[2])), np.zeros((2, pairs.loops.shape[1], by_term.shape[2]))
    own, row, squarks = np.zeros((committees, charges, components)), np.empty(MEAN + 1), np.empty(_MOST_SQUARKS + 1)
    true_lo, sizes = np.empty(charges), np.empty(_MOST_SQUARKS, np.intp)
    lines = np.empty((_MOST_SQUARKS, pairs.loop_squarks.size, 5), np.intp)
    exchanged, at_mean = np.zeros(pairs.exchanged.shape, np.intp), np.zeros(pairs.exchanged.shape, np.intp)
    for point in range(len(table)):
        for column in range(len(row)):
            row[column] = table[point, column] if table[point, column] < DECOUPLED else DECOUPLED
        in_loops, distinct = _squarks(row, pairs, in_mean, squarks, exchanged, lines, sizes)
        for index in range(pairs.masses.shape[1]):
            query = point * pairs.masses.shape[1] + index
            m1, m2 = abs(table[point, pairs.masses[0, index]]), abs(table[point, pairs.masses[1, index]])
            if not tables.limits[0] <= m1 + m2 <= tables.limits[1]:
                continue
            i, j = pairs.states[0, index], pairs.states[1, index]
            symmetry = 0.5 if i == j and charges == 1 and not scalars else 1.0
            partonic.fill_couplings(parts, point, i, j, pairs, numbers, flat)
            alphas = interpolate(m1 + m2, tables, stencils[query], luminosity) * (0.5 if scalars else 1.0)
            partonic.fill_kinematics(m1, m2, pairs, tables.energy, tables.nodes, pair)
            for place in range(0 if scalars else distinct):
                partonic.fill_propagator(pair, squarks[place] ** 2 - (m1 * m1 + m2 * m2) / 2, d[place])

            for again in range(2 if in_mean and distinct > 1 and not scalars else 1):
                partonic.fill_bosons(m1 * m2, pair, couplings, scalars, born)
                if not scalars:
                    partonic.add_exchange(m1 * m2, pair, couplings, at_mean if again else exchanged, d, born)
                for charge in range(charges):
                    out, lo = found[query, charge], dot(luminosity[0, charge], born)
                    out[TOTAL] = dot(luminosity[1, charge], born)
                    if again:
                        out[FACTOR] = symmetry * true_lo[charge] / lo if lo else 0.0
                    else:
                        out[OWN], out[FACTOR], true_lo[charge] = out[TOTAL], symmetry, lo
                    if errors and not again:
                        add_changes(
                            luminosity[1, charge], born, tables, charge, stencils[query], changes[query, charge]
                        )

            add_photon(m1 + m2, pairs.boson, couplings)
            for place in range(in_loops):
                partonic.fill_products(m1 * m2, pair, d[place], scalars, products)
                fill_units(luminosity[0], products, trees, units)
                if in_mean:
                    fill_at_mean(couplings, pairs, values)
                else:
                    fill_at_squark(squarks[place], lines[place, : sizes[place]], m1 + m2, row, couplings, pairs, values)
                vertex = 1 / (1 + (squarks[place] ** 2 + row[GLUINO] ** 2) / (2 * (m1 + m2) ** 2))
                project(values, units, vertex, m1 < m2, tables, by_term, own)
                for committee in range(committees):
                    slot, matters = asked[committee], False
                    for charge in range(charges):
                        bound = 0.0
                        for component in range(components):
                            weight = alphas * own[committee, charge, component]
                            weights[committee, slot, charge, component] = weight
                            bound += tables.largest[committee, component] * abs(weight)
                        matters |= bound > NEGLIGIBLE * abs(found[query, charge, TOTAL])
                    queries[committee, slot] = query
                    masses[committee, slot, 0], masses[committee, slot, 1] = max(m1, m2), min(m1, m2)
                    masses[committee, slot, 2], masses[committee, slot, 3] = squarks[place], row[GLUINO]
                    asked[committee] += matters
    return found, stencils, changes, asked, queries, masses, weights
