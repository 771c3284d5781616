"""`hadronic.py` and the sums of `evaluator.py` as compiled loops, around the same committees.

The formulae are those of `families/electroweak`, which has their meaning. Arrays have the layouts that they have
there, with the grid first and without the axes of pairs and points. A query is one pair at one point.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numba
import numpy as np

from ...families.electroweak.couplings import G2, M_W, M_Z, NAMES
from ...families.electroweak.mixing import PARTS, Complex
from ...families.electroweak.production import Production
from ...families.electroweak.remainder import LOOP_NAMES, LOOP_OF, LOOPS, TREE_NAMES, TYPICAL_S, loop_squarks, shape_of
from ...gp.accelerator import Kernel
from ...physics.parameters import COLUMN, DECOUPLED, GLUINO_MASS
from ...support.arrays import Floats, Ints
from ...support.lanes import compiled
from .folding import LAST_SHARE, SOFTEST, STEEPNESS, coordinate, gauss
from .part import FOLDING_ERROR, UNKNOWN_LOOP_ERROR, Part
from .remainder import NEGLIGIBLE

_Function = TypeVar("_Function", bound=Callable[..., Any])

_PHOTON, _ZT, _ZU, _XT, _XU = (NAMES.index(name) for name in ("photon", "zt", "zu", "xt", "xu"))
_BOX, _MEAN, _GLUINO = LOOPS.index("bt"), COLUMN["mean"], COLUMN[GLUINO_MASS]
_FLUX = G2**2 / (48 * np.pi)
_S, _WIDTH, _POLE, _FLOW, _A, _B, _C, _CURRENT = range(8)
"""The rows of a pair's kinematics. `_FLOW` is the flux factor."""
_CENTRE, _SINGLE, _LINEAR, _SQUARED = range(4)
"""The rows of a propagator."""
_TOTAL, _FACTOR, _OWN = range(3)
"""What is kept of a query's Born terms: the one that the remainder adds to, what multiplies that sum, and its own."""


def _inner(function: _Function) -> _Function:
    """For a function that only other loops call. Without an entry from Python it compiles much sooner."""
    jit = numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return jit(function)  # type: ignore[no-any-return]


class _Pairs(NamedTuple):
    """What the loops need of a production."""

    masses: Ints
    states: Ints
    terms: Ints
    """Of each coefficient of the bilinear form that is not zero: its coupling, quark, helicity and two factors."""
    coefficients: Complex
    exchanged: Ints
    loop_squarks: Ints
    trees: Ints
    loops: Ints
    """For each side and correction, the coupling and the place among the loops."""
    boson: float
    scalars: bool


class _Tables(NamedTuple):
    """What they need of its model."""

    energy: float
    limits: Floats
    """The range of thresholds; the first coordinate of the grid, and the steps in one unit of it."""
    nodes: Floats
    luminosity: Floats
    scalings: Floats
    """`log_unit` and alpha_s."""
    basis: Floats
    shifts: Floats
    remainder_shifts: Floats
    committee_of: Ints
    """For each correction."""
    loading: Floats
    """Shape (charges, corrections, sides, trees, generations, quarks, components), padded with zeros."""
    largest: Floats


class CompiledPart:
    """It has the method of `Part`."""

    def __init__(self, part: Part) -> None:
        self._part, self._pairs, self._tables = part, _pairs(part.production), _tables(part)

    def fill(self, table: Floats, parts: Complex, squarks: str, out: Sequence[Floats], kernel: Kernel) -> None:
        sigma, variance, changes = out
        table, in_mean = np.ascontiguousarray(table), squarks == "mean"
        born, stencils, own_changes, asked, queries, masses, of_component = _prepare(
            table, parts, self._pairs, self._tables, in_mean, changes.shape[-1]
        )
        remainders = np.zeros((len(asked), *born.shape[:2], 2))
        for index, (count, committee) in enumerate(zip(asked.tolist(), self._part.committees, strict=True)):
            if count:
                encoded = committee.encode(masses[index, :count].T, compiled=True)
                mean, unit_variance = committee.regressor.predict(encoded[: committee.features], kernel)
                found = mean, unit_variance, encoded[committee.features :], committee.trend, committee.signal2
                _add(queries[index], of_component[index], *found, remainders[index])
        unknown = np.isnan(table[:, _MEAN] + table[:, _GLUINO]) if self._pairs.scalars else _NONE
        shifts = self._tables.remainder_shifts
        _finish(born, remainders, stencils, own_changes, shifts, unknown, self._part.places, sigma, variance, changes)


_NONE = np.zeros(0, bool)


def _pairs(production: Production) -> _Pairs:
    bilinear, (corrections, trees) = production.bilinear, shape_of(production)
    *couplings, term = places = bilinear.coefficients.nonzero()
    sides = [0, 0] if production.scalars else [0, 1]
    loops = [[(LOOP_NAMES[side, loop], loop) for loop in LOOP_OF[:corrections]] for side in sides]
    arrays = (
        production.mass_columns,
        production.states,
        np.column_stack([*couplings, *bilinear.factors[:, term]]),
        bilinear.coefficients[places],
        production.exchanged_squarks,
        loop_squarks(production),
        TREE_NAMES[sides, :trees],
        np.array(loops),
    )
    boson = M_W if production.charged else M_Z
    return _Pairs(*(array.copy() for array in arrays), boson, production.scalars)  # type: ignore[arg-type, call-arg]


def _tables(part: Part) -> _Tables:
    folding, production, (corrections, trees) = part.folding, part.production, shape_of(part.production)
    first, last = coordinate(folding.thresholds[[0, -1]], part.energy)
    most = max(len(committee.largest) for committee in part.committees)
    loading = np.zeros((production.charges, corrections, 2, trees, *production.partons.shape[1:3], most))
    committee_of, largest = np.zeros(corrections, np.intp), np.zeros((len(part.committees), most))
    for index, committee in enumerate(part.committees):
        own = loading[:, committee.corrections, ..., : len(committee.largest)]
        own[:] = committee.loading.swapaxes(1, 2).reshape(own.shape)
        committee_of[committee.corrections], largest[index, : len(committee.largest)] = index, committee.largest

    def grid_first(table: Floats) -> Floats:
        return np.moveaxis(table, -1, 0).copy()

    return _Tables(
        float(part.energy),
        np.array([*part.pair_range, first, (len(folding.thresholds) - 1) / (last - first)]),
        gauss(folding.nodes)[0],
        grid_first(folding.luminosity),
        grid_first(np.array([folding.log_unit, folding.alphas])),
        folding.basis.copy(),
        grid_first(folding.shifts),
        grid_first(folding.remainder_shifts),
        committee_of,
        loading,
        largest,
    )


@_inner
def _overlap(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@_inner
def _spectator(mass: float) -> float:
    return mass if mass < DECOUPLED else DECOUPLED


@_inner
def _couplings(parts: Complex, point: int, i: int, j: int, pairs: _Pairs, numbers: Floats, out: Complex) -> None:
    for part in range(PARTS):
        numbers[0, part], numbers[0, PARTS + part] = parts[i, part, point].real, parts[i, part, point].imag
        numbers[1, part], numbers[1, PARTS + part] = parts[j, part, point].real, parts[j, part, point].imag
    numbers[1, PARTS - 1] = i == j
    out.fill(0)
    terms = pairs.terms
    for term in range(len(terms)):
        product = numbers[0, terms[term, 3]] * numbers[1, terms[term, 4]]
        if product:
            out[terms[term, 0], terms[term, 1], terms[term, 2]] += pairs.coefficients[term] * product


@_inner
def _interpolate(threshold: float, tables: _Tables, stencil: Floats, luminosity: Floats) -> float:
    """Fill in the cubic's weights and its first node, and the luminosities. The result is alpha_s."""
    share = threshold / tables.energy
    position = (np.log(share) + STEEPNESS * share - tables.limits[2]) * tables.limits[3]
    start = min(max(int(position) - 1, 0), len(tables.scalings) - 4)
    y = min(max(position - start, 0.0), 3.0)
    stencil[0], stencil[1] = (1 - y) * (2 - y) * (3 - y) / 6, y * (2 - y) * (3 - y) / 2
    stencil[2], stencil[3], stencil[4] = y * (y - 1) * (3 - y) / 2, y * (y - 1) * (y - 2) / 6, start
    log_unit = alphas = 0.0
    for step in range(4):
        log_unit += stencil[step] * tables.scalings[start + step, 0]
        alphas += stencil[step] * tables.scalings[start + step, 1]
    flat, unit, rows = luminosity.reshape(-1), np.exp(log_unit), tables.luminosity.reshape(len(tables.scalings), -1)
    flat.fill(0)
    for step in range(4):
        weight = unit * stencil[step]
        for index in range(len(flat)):
            flat[index] += weight * rows[start + step, index]
    return alphas


@_inner
def _kinematics(m1: float, m2: float, pairs: _Pairs, tables: _Tables, out: Floats) -> None:
    threshold = m1 + m2
    span = np.arcsinh(np.sqrt(2 / SOFTEST * np.log(LAST_SHARE * tables.energy / threshold + 1 - LAST_SHARE)))
    for node in range(len(tables.nodes)):
        grown = np.exp(2 * span * tables.nodes[node])
        s = threshold**2 * np.exp(SOFTEST * (grown + 1 / grown - 2) / 4)
        width2 = (s - threshold**2) * (s - (m1 - m2) ** 2)
        width, a = np.sqrt(width2), (s * s - (m1 * m1 - m2 * m2) ** 2) / 4
        out[_S, node], out[_WIDTH, node], out[_POLE, node] = s, width, s / (s - pairs.boson**2)
        out[_FLOW, node] = _FLUX * width / (s * s)
        out[_A, node], out[_B, node], out[_C, node] = a, s * width / 2, width2 / 4
        out[_CURRENT, node] = (width2 / 6 if pairs.scalars else a + width2 / 12) / (s * s)


@_inner
def _propagator(pair: Floats, offset: float, out: Floats) -> None:
    """`offset` is the squark's squared mass less half of the pair's two. `out` is left alone if it is for that."""
    if out[_CENTRE, 0] == offset + pair[_S, 0] / 2:
        return
    for node in range(pair.shape[1]):
        centre = offset + pair[_S, node] / 2
        inverse = 1 / centre
        delta = inverse * pair[_WIDTH, node] / 2
        d2 = delta * delta
        if delta < 0.15:
            excess = 1 / 3 + d2 * (1 / 5 + d2 * (1 / 7 + d2 * (1 / 9 + d2 * (1 / 11 + d2 * (1 / 13)))))
        else:
            excess = (np.log((1 + delta) / (1 - delta)) / (2 * delta) - 1) / d2
        a, c = pair[_A, node], pair[_C, node]
        slope = c - pair[_B, node] * delta
        out[_CENTRE, node], out[_SINGLE, node] = centre, inverse * (1 + d2 * excess)
        out[_LINEAR, node] = inverse * (a + (a * d2 + slope) * excess)
        out[_SQUARED, node] = inverse * inverse * ((a + slope) / (1 - d2) - (slope + c) * excess)


@_inner
def _born(m1: float, m2: float, pair: Floats, couplings: Complex, squarks: Floats, d: Floats, out: Floats) -> None:
    """`squarks` are those of the t and the u channel, and `d` has room for their propagators."""
    out.fill(0)
    masses, half = m1 * m2, (m1 * m1 + m2 * m2) / 2
    for generation, quark, helicity in np.ndindex(squarks.shape[1], squarks.shape[2], squarks.shape[3]):
        photon = couplings[_PHOTON, quark, helicity].real
        zt, zu = couplings[_ZT, quark, helicity], couplings[_ZU, quark, helicity]
        xt, xu = couplings[_XT, quark, helicity], couplings[_XU, quark, helicity]
        t, u = squarks[0, generation, quark, helicity], squarks[1, generation, quark, helicity]
        other = int(t != u)
        if xt != 0 or xu != 0:
            _propagator(pair, t * t - half, d[0])
            _propagator(pair, u * u - half, d[other])
        for node in range(pair.shape[1]):
            s = pair[_S, node]
            st, su = photon + zt * pair[_POLE, node], photon + zu * pair[_POLE, node]
            total = pair[_CURRENT, node] * _overlap(st, st)
            if len(squarks) > 2:  # scalars have the one charge
                out[generation, quark, node] += pair[_FLOW, node] * total
                continue
            total += pair[_CURRENT, node] * _overlap(su, su) + 2 * masses / s * _overlap(st, su)
            if xt != 0 or xu != 0:
                one, two = d[0, _SINGLE, node], d[other, _SINGLE, node]
                total += _overlap(xt, xt) * d[0, _SQUARED, node] + _overlap(xu, xu) * d[other, _SQUARED, node]
                total -= 2 / s * (_overlap(xt, st) * d[0, _LINEAR, node] + _overlap(xu, su) * d[other, _LINEAR, node])
                total -= 2 * masses * (_overlap(xt, su) * one + _overlap(xu, st) * two)
                total += (
                    2 * masses * s * _overlap(xt, xu) * (one + two) / (d[0, _CENTRE, node] + d[other, _CENTRE, node])
                )
            out[generation, quark, node] += pair[_FLOW, node] * total


@_inner
def _fold(luminosity: Floats, born: Floats) -> float:
    first, second, total = luminosity.reshape(-1), born.reshape(-1), 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


@_inner
def _changes(corrected: Floats, born: Floats, tables: _Tables, charge: int, stencil: Floats, out: Floats) -> None:
    start = int(stencil[4])
    for generation, quark, moment in np.ndindex(born.shape[0], born.shape[1], len(tables.basis)):
        total = 0.0
        for node in range(born.shape[2]):
            total += tables.basis[moment, node] * corrected[generation, quark, node] * born[generation, quark, node]
        for step in range(4):
            weight, row = total * stencil[step], tables.shifts[start + step, charge, generation, quark, moment]
            for variant in range(len(out)):
                out[variant] += weight * row[variant]


@_inner
def _units(masses: float, pair: Floats, d: Floats, plain: Floats, scalars: bool, products: Floats, out: Floats) -> None:
    """The folds of `born.fermion_products`: (charges, generations, quarks, products)."""
    for node in range(pair.shape[1]):
        s, pole, flux = pair[_S, node], pair[_POLE, node], pair[_FLOW, node]
        products[0, node] = flux * pair[_CURRENT, node] * pole * pole
        if not scalars:
            products[1, node] = flux * masses * pole * pole / s
            products[2, node] = -flux * pole / s * d[_LINEAR, node]
            products[3, node] = -flux * masses * pole * d[_SINGLE, node]
            products[4, node] = flux * d[_SQUARED, node]
            products[5, node] = flux * masses * s * d[_SINGLE, node] / d[_CENTRE, node]
    states, flat = plain.reshape(-1, pair.shape[1]), out.reshape(-1, 6)
    for state in range(len(states)):
        for product in range(1 if scalars else 6):
            total = 0.0
            for node in range(pair.shape[1]):
                total += abs(states[state, node]) * products[product, node]
            flat[state, product] = total


@_inner
def _project(
    m1: float,
    m2: float,
    row: Floats,
    squark: float,
    in_mean: bool,
    couplings: Complex,
    units: Floats,
    pairs: _Pairs,
    tables: _Tables,
    out: Floats,
) -> None:
    """Add the weights of the corrections at one squark mass, by committee, charge and principal component."""
    spacelike, columns, loading = (m1 + m2) ** 2 / 4, pairs.loop_squarks, tables.loading
    vertex = 1 / (1 + (squark**2 + row[_GLUINO] ** 2) / (8 * spacelike))
    for side, correction, generation, quark in np.ndindex(2, loading.shape[1], loading.shape[4], loading.shape[5]):
        name, loop, place = pairs.loops[side, correction, 0], pairs.loops[side, correction, 1], side ^ (m1 < m2)
        for tree in range(loading.shape[3]):
            value = 0.0
            for helicity in range(columns.shape[4]):
                if not (in_mean or row[columns[side, loop, generation, quark, helicity]] == squark):
                    continue
                product = _overlap(
                    couplings[pairs.trees[side, tree], quark, helicity], couplings[name, quark, helicity]
                )
                if not in_mean and tree >= 2:
                    other = row[pairs.exchanged[side ^ (tree - 2), generation, quark, helicity]]
                    product *= (squark**2 + spacelike) / (other**2 + spacelike)
                if not in_mean and loop == _BOX:
                    other = row[columns[1 - side, loop, generation, quark, helicity]]
                    product *= min(1.0, (squark**2 + spacelike) / (other**2 + spacelike))
                value += product
            if value:
                for charge in range(len(loading)):
                    weight = value * units[charge, generation, quark, tree + 2 if correction else tree]
                    weight *= 1.0 if correction else vertex
                    total = out[tables.committee_of[correction], charge]
                    axes = loading[charge, correction, place, tree, generation, quark]
                    for component in range(len(total)):
                        total[component] += weight * axes[component]


@_inner
def _distinct(row: Floats, columns: Ints, out: Floats) -> int:
    """Put the distinct masses in some columns into `out`, and count them."""
    count = 0
    for column in columns.reshape(-1):
        out[count], place = row[column], 0
        while out[place] != row[column]:
            place += 1
        count += place == count
    return count


@compiled
def _prepare(
    table: Floats, parts: Complex, pairs: _Pairs, tables: _Tables, in_mean: bool, variants: int
) -> tuple[Floats, Floats, Floats, Ints, Ints, Floats, Floats]:
    """The Born terms, and for each committee how many queries it is asked, which, at what masses and weights."""
    _, _, charges, generations, quarks, nodes = tables.luminosity.shape
    count, (committees, components) = len(table) * pairs.masses.shape[1], tables.largest.shape
    found, stencils = np.full((count, charges, 3), np.nan), np.zeros((count, 5))
    changes, most = np.zeros((count, charges, variants)), count * (1 if in_mean else 8)
    asked, queries = np.zeros(committees, np.intp), np.empty((committees, most), np.intp)
    masses, weights = np.empty((committees, most, 4)), np.empty((committees, most, charges, components))

    helicities = pairs.exchanged.shape[3]
    couplings, numbers = np.empty((len(NAMES), quarks, helicities), np.complex128), np.empty((2, 2 * PARTS))
    luminosity, pair = np.empty((2, charges, generations, quarks, nodes)), np.empty((8, nodes))
    d, born, products = np.empty((2, 4, nodes)), np.empty((generations, quarks, nodes)), np.empty((6, nodes))
    true, at_mean = np.empty((3, generations, quarks, helicities)), np.empty((3, generations, quarks, helicities))
    units, own = np.empty((charges, generations, quarks, 6)), np.empty((committees, charges, components))
    row, squarks, sides = np.empty(_MEAN + 1), np.empty(9), 3 if pairs.scalars else 2
    for point in range(len(table)):
        for column in range(len(row)):
            row[column] = _spectator(table[point, column])
        for index, column in enumerate(pairs.exchanged.reshape(-1)):
            true.reshape(-1)[index] = row[column]
        at_mean.fill(row[_MEAN])
        squarks[0] = row[_MEAN]
        distinct = 1 if in_mean else _distinct(row, pairs.loop_squarks, squarks)
        for index in range(pairs.masses.shape[1]):
            query = point * pairs.masses.shape[1] + index
            m1, m2 = abs(table[point, pairs.masses[0, index]]), abs(table[point, pairs.masses[1, index]])
            if not tables.limits[0] <= m1 + m2 <= tables.limits[1]:
                continue
            i, j = pairs.states[0, index], pairs.states[1, index]
            symmetry = 0.5 if i == j and charges == 1 and not pairs.scalars else 1.0
            _couplings(parts, point, i, j, pairs, numbers, couplings)
            alphas = _interpolate(m1 + m2, tables, stencils[query], luminosity)
            _kinematics(m1, m2, pairs, tables, pair)
            d.fill(0)
            _born(m1, m2, pair, couplings, true[:sides], d, born)
            for charge in range(charges):
                found[query, charge, _TOTAL] = found[query, charge, _OWN] = _fold(luminosity[1, charge], born)
                found[query, charge, _FACTOR] = _fold(luminosity[0, charge], born) if in_mean else 1.0
                if variants:
                    _changes(luminosity[1, charge], born, tables, charge, stencils[query], changes[query, charge])
            if in_mean and not pairs.scalars:
                _born(m1, m2, pair, couplings, at_mean[:sides], d, born)
            for charge in range(charges):
                lo = _fold(luminosity[0, charge], born) if in_mean else 1.0
                found[query, charge, _FACTOR] *= symmetry / lo if lo else 0.0
                found[query, charge, _TOTAL] = _fold(luminosity[1, charge], born)

            photon = 1 - pairs.boson**2 / (TYPICAL_S * (m1 + m2) ** 2)
            for name, quark, helicity in np.ndindex(2, quarks, helicities):
                couplings[_ZT + name, quark, helicity] += photon * couplings[_PHOTON, quark, helicity]
            for squark in squarks[:distinct]:
                if not pairs.scalars:
                    _propagator(pair, squark**2 - (m1 * m1 + m2 * m2) / 2, d[0])
                _units(m1 * m2, pair, d[0], luminosity[0], pairs.scalars, products, units)
                own.fill(0)
                _project(m1, m2, row, squark, in_mean, couplings, units, pairs, tables, own)
                for committee in range(committees):
                    place, matters = asked[committee], False
                    for charge in range(charges):
                        bound = 0.0
                        for component in range(components):
                            weight = own[committee, charge, component] * (alphas / 2 if pairs.scalars else alphas)
                            weights[committee, place, charge, component] = weight
                            bound += tables.largest[committee, component] * abs(weight)
                        matters |= bound > NEGLIGIBLE * abs(found[query, charge, _TOTAL])
                    queries[committee, place] = query
                    masses[committee, place, 0], masses[committee, place, 1] = max(m1, m2), min(m1, m2)
                    masses[committee, place, 2], masses[committee, place, 3] = squark, row[_GLUINO]
                    asked[committee] += matters
    return found, stencils, changes, asked, queries, masses, weights


@compiled
def _add(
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
def _finish(
    born: Floats,
    remainders: Floats,
    stencils: Floats,
    own_changes: Floats,
    remainder_shifts: Floats,
    unknown: Floats,
    places: Ints,
    sigma: Floats,
    variance: Floats,
    changes: Floats,
) -> None:
    for point, result in np.ndindex(len(sigma), places.shape[1]):
        place, charge = places[0, result], places[1, result]
        query = point * (len(born) // len(sigma)) + places[2, result]
        total, squares, own = born[query, charge, _TOTAL], 0.0, born[query, charge, _OWN]
        for committee in range(len(remainders)):
            total += remainders[committee, query, charge, 0]
            squares += remainders[committee, query, charge, 1] ** 2
        sigma[point, place] = born[query, charge, _FACTOR] * total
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
