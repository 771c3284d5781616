"""The couplings, kinematics and partonic Born terms of one query."""

import numpy as np

from ....families.electroweak.couplings import G2, NAMES
from ....families.electroweak.mixing import PARTS, Complex
from ....support.arrays import Floats, Ints
from ....support.lanes import LANES, load, root, store
from ..folding import LAST_SHARE, SOFTEST
from .layout import Pairs
from .rows import add_row, clear, inner, overlap

PHOTON, ZT, ZU, _XT, _XU = (NAMES.index(name) for name in ("photon", "zt", "zu", "xt", "xu"))
KINEMATICS, PROPAGATOR, PRODUCTS = 8, 4, 6
"""How many rows each of these has."""
_S, _WIDTH, _POLE, _FLUX, _A, _B, _C, _CURRENT = range(KINEMATICS)
_CENTRE, _SINGLE, _LINEAR, _SQUARED = range(PROPAGATOR)
_COUPLING, _HALVINGS = G2**2 / (48 * np.pi), 4


@inner
def fill_couplings(parts: Complex, point: int, i: int, j: int, pairs: Pairs, numbers: Floats, out: Floats) -> None:
    """`out` is like a row of `pairs.coefficients`."""
    for part in range(PARTS):
        numbers[0, part], numbers[0, PARTS + part] = parts[i, part, point].real, parts[i, part, point].imag
        numbers[1, part], numbers[1, PARTS + part] = parts[j, part, point].real, parts[j, part, point].imag
    numbers[1, PARTS - 1] = i == j
    clear(out)
    for term in range(len(pairs.coefficients)):
        product = numbers[0, pairs.factors[0, term]] * numbers[1, pairs.factors[1, term]]
        if product:
            add_row(product, pairs.coefficients[term], out)


@inner
def fill_kinematics(m1: float, m2: float, pairs: Pairs, energy: float, nodes: Floats, out: Floats) -> None:
    threshold = m1 + m2
    sinh2 = 2 / SOFTEST * np.log(LAST_SHARE * energy / threshold + 1 - LAST_SHARE)
    span = np.log(np.sqrt(sinh2) + np.sqrt(sinh2 + 1))
    for node in range(out.shape[1]):
        if node < len(nodes):
            grown = np.exp(2 * span * nodes[node])
            out[_S, node] = threshold**2 * np.exp(SOFTEST * (grown + 1 / grown - 2) / 4)
        else:
            out[_S, node] = out[_S, 0]
    for at in range(0, out.shape[1], LANES):
        s = load(out[_S], at)
        width2, inverse2 = (s - threshold**2) * (s - (m1 - m2) ** 2), 1 / (s * s)
        width, a = root(width2), (s * s - (m1 * m1 - m2 * m2) ** 2) * 0.25
        store(out[_WIDTH], at, width)
        store(out[_POLE], at, s / (s - pairs.boson**2))
        store(out[_FLUX], at, _COUPLING * width * inverse2)
        store(out[_A], at, a)
        store(out[_B], at, s * width * 0.5)
        store(out[_C], at, width2 * 0.25)
        store(out[_CURRENT], at, (width2 * (1 / 6) if pairs.scalars else a + width2 * (1 / 12)) * inverse2)


@inner
def fill_propagator(pair: Floats, offset: float, out: Floats) -> None:
    """`offset` is the squark's squared mass less half of the pair's two.

    E(x) = (atanh(x) / x - 1) / x^2 is c^2 + 2 c^3 E(c x) with c = 1 / (1 + sqrt(1 - x^2)), in which nothing cancels.
    """
    for at in range(0, pair.shape[1], LANES):
        centre = offset + 0.5 * load(pair[_S], at)
        inverse = 1 / centre
        delta = 0.5 * inverse * load(pair[_WIDTH], at)
        x2 = delta2 = delta * delta
        excess, factor = 0 * delta, 1 + 0 * delta
        for _ in range(_HALVINGS):
            half = 1 / (1 + root(1 - x2))
            square = half * half
            excess, factor, x2 = excess + factor * square, 2 * factor * square * half, x2 * square
        excess = excess + factor * (1 / 3 + x2 * (1 / 5 + x2 * (1 / 7 + x2 * (1 / 9 + x2 * (1 / 11 + x2 * (1 / 13))))))
        a, c = load(pair[_A], at), load(pair[_C], at)
        slope = c - load(pair[_B], at) * delta
        store(out[_CENTRE], at, centre)
        store(out[_SINGLE], at, inverse * (1 + delta2 * excess))
        store(out[_LINEAR], at, inverse * (a + (a * delta2 + slope) * excess))
        store(out[_SQUARED], at, inverse * inverse * ((a + slope) / (1 - delta2) - (slope + c) * excess))


@inner
def fill_bosons(masses: float, pair: Floats, couplings: Complex, scalars: bool, out: Floats) -> None:
    """The Born term without squarks: (generations, quarks, nodes). `masses` is m1 m2."""
    clear(out)
    for quark, helicity in np.ndindex(couplings.shape[1:]):
        photon = couplings[PHOTON, quark, helicity].real
        zt, zu = couplings[ZT, quark, helicity], couplings[ZU, quark, helicity]
        for at in range(0, pair.shape[1], LANES):
            pole, current = load(pair[_POLE], at), load(pair[_CURRENT], at)
            t, t_imag, u, u_imag = photon + zt.real * pole, zt.imag * pole, photon + zu.real * pole, zu.imag * pole
            total = current * (t * t + t_imag * t_imag)
            if not scalars:
                crossed = 2 * masses / load(pair[_S], at) * (t * u + t_imag * u_imag)
                total = total + current * (u * u + u_imag * u_imag) + crossed
            for generation in range(len(out)):
                store(out[generation, quark], at, load(out[generation, quark], at) + load(pair[_FLUX], at) * total)


@inner
def add_exchange(masses: float, pair: Floats, couplings: Complex, squarks: Ints, d: Floats, out: Floats) -> None:
    """`squarks` has the places in `d` of the propagators: (channels, generations, quarks, helicities)."""
    for quark, helicity in np.ndindex(couplings.shape[1:]):
        xt, xu = couplings[_XT, quark, helicity], couplings[_XU, quark, helicity]
        if xt == 0 and xu == 0:
            continue
        photon = couplings[PHOTON, quark, helicity].real
        zt, zu = couplings[ZT, quark, helicity], couplings[ZU, quark, helicity]
        for generation in range(len(out)):
            t, u = d[squarks[0, generation, quark, helicity]], d[squarks[1, generation, quark, helicity]]
            for at in range(0, pair.shape[1], LANES):
                s, pole = load(pair[_S], at), load(pair[_POLE], at)
                one, two = load(t[_SINGLE], at), load(u[_SINGLE], at)
                same = (photon * xt.real + overlap(xt, zt) * pole) * load(t[_LINEAR], at)
                same = same + (photon * xu.real + overlap(xu, zu) * pole) * load(u[_LINEAR], at)
                crossed = overlap(xt, xu) * s * (one + two) / (load(t[_CENTRE], at) + load(u[_CENTRE], at))
                crossed = crossed - (photon * xt.real + overlap(xt, zu) * pole) * one
                crossed = crossed - (photon * xu.real + overlap(xu, zt) * pole) * two
                total = overlap(xt, xt) * load(t[_SQUARED], at) + overlap(xu, xu) * load(u[_SQUARED], at)
                total = total - 2 * same / s + 2 * masses * crossed
                store(out[generation, quark], at, load(out[generation, quark], at) + load(pair[_FLUX], at) * total)


@inner
def fill_products(masses: float, pair: Floats, d: Floats, scalars: bool, out: Floats) -> None:
    """Those of `born.fermion_products`. Scalars have the first alone."""
    for at in range(0, pair.shape[1], LANES):
        s, pole, flux = load(pair[_S], at), load(pair[_POLE], at), load(pair[_FLUX], at)
        store(out[0], at, flux * load(pair[_CURRENT], at) * pole * pole)
        if not scalars:
            boson, single = flux * pole / s, flux * masses * load(d[_SINGLE], at)
            store(out[1], at, masses * pole * boson)
            store(out[2], at, -1 * boson * load(d[_LINEAR], at))
            store(out[3], at, -1 * pole * single)
            store(out[4], at, flux * load(d[_SQUARED], at))
            store(out[5], at, s * single / load(d[_CENTRE], at))
