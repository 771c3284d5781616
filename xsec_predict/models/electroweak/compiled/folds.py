"""The luminosities at one query's threshold, and what is folded with them."""

import numpy as np

from ....support.arrays import Floats
from ....support.lanes import LANES, larger, load, spread, total
from ..folding import STEEPNESS
from .layout import Tables
from .rows import add_row, clear, inner


@inner
def interpolate(threshold: float, tables: Tables, stencil: Floats, luminosity: Floats) -> float:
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
    unit = np.exp(log_unit)
    clear(luminosity)
    for step in range(4):
        add_row(unit * stencil[step], tables.luminosity[start + step], luminosity)
    return alphas


@inner
def add_changes(corrected: Floats, born: Floats, tables: Tables, charge: int, stencil: Floats, out: Floats) -> None:
    """The change of the corrected Born term in each variant."""
    start = int(stencil[4])
    for generation, quark, moment in np.ndindex(born.shape[0], born.shape[1], len(tables.basis)):
        sums = spread(0.0)
        for at in range(0, born.shape[2], LANES):
            term = load(corrected[generation, quark], at) * load(born[generation, quark], at)
            sums = sums + term * load(tables.basis[moment], at)
        weight = total(sums)
        for step in range(4):
            add_row(weight * stencil[step], tables.shifts[start + step, charge, generation, quark, moment], out)


@inner
def fill_units(plain: Floats, products: Floats, trees: int, out: Floats) -> None:
    """The Born term's products, folded with the luminosity's modulus: (charges, the vertex or the others, terms)."""
    states = plain.shape[1] * plain.shape[2]
    for charge, state in np.ndindex(len(plain), states):
        for product in range(trees + 2 if trees > 1 else 1):
            sums = spread(0.0)
            for at in range(0, products.shape[1], LANES):
                luminosity = load(plain[charge], state * products.shape[1] + at)
                sums = sums + larger(luminosity, 0 - luminosity) * load(products[product], at)
            if product < trees:
                out[charge, 0, product * states + state] = total(sums)
            if product >= 2:
                out[charge, 1, (product - 2) * states + state] = total(sums)
