"""What NLO adds to the Born term with its Drell-Yan correction, as a sum over products of couplings.

The remainder is alpha_s times the sum of Re(tree x loop*) x coefficient, where a coefficient depends on four masses
alone: the pair's, one squark's and the gluino's. A term belongs to the t side, where the quark emits particle 1, or
to the u side, which has the same coefficients with the two particles exchanged. On the t side the trees are zt, zu,
xt and xu of `couplings.py`, and the loops are those of `CORRECTIONS`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats, Ints
from .born import overlap
from .couplings import NAMES
from .mixing import Complex
from .production import Lines, Production

CORRECTIONS = (
    ("qq", "zt"),  # a squark and a gluino at the boson's vertex
    ("qq", "xt"),  # gluons on the squark's line, and gluino loops that keep the chirality
    ("qq", "xt1"),
    ("qq", "xt2"),
    ("qq", "bt"),  # the box with a gluino and two squarks
    ("qg", "xt"),  # the quark and a gluon, less the squarks on their mass shell
    ("gq", "xt"),  # the same for the antiquark
)
"""The incoming partons and the loop of each correction. Scalars have only the first, and only the first tree."""
PARTS = ("qq", "qg", "gq")
TREES = ("zt", "zu", "xt", "xu")
LOOPS = tuple(dict.fromkeys(loop for _, loop in CORRECTIONS))
LOOP_OF = np.array([LOOPS.index(loop) for _, loop in CORRECTIONS])

_MIRROR = {"zt": "zu", "zu": "zt", "xt": "xu", "xu": "xt", "xt1": "xu2", "xt2": "xu1", "bt": "bu"}
TREE_NAMES, LOOP_NAMES = (
    np.array([[NAMES.index(name) for name in side] for side in (names, map(_MIRROR.__getitem__, names))])
    for names in (TREES, LOOPS)
)
"""On each side, their places among the couplings."""
_OWN_SQUARK = np.isin(LOOPS, ("zt", "bt")).reshape(-1, 1, 1, 1)
TYPICAL_S = 2.0
"""A typical s over its threshold."""


@dataclass(frozen=True, eq=False)
class Products:
    """The part of the remainder that is taken at one squark mass."""

    squark: Floats
    """Shape (points,)."""
    values: Floats
    """Re(tree x loop*) summed over helicities: (sides, loops, trees, generations or 1, quarks, pairs, points)."""


def products(lines: Lines, squarks: str) -> Iterator[Products]:
    """In the `mean` scheme one part. In the `produced` scheme one for each distinct squark mass."""
    trees, loops = _sides(lines)
    if squarks == "mean":
        yield Products(lines.mean, overlap(trees[:, None], loops[:, :, None]).sum(axis=-3)[:, :, :, None])
        return
    production, strong = lines.production, lines.strong
    columns = loop_squarks(production)
    values = overlap(trees[:, None, :, None], loops[:, :, None, None])
    if not production.scalars:
        values = values * _unequal_squarks(lines, columns)
    masses, left = strong[columns], np.ones((*columns.shape, strong.shape[1]), bool)
    for squark in strong[np.unique(columns)]:
        if (taken := left & (masses == squark)).any():
            left &= ~taken
            yield Products(squark, (values * taken[:, :, None, ..., None, :]).sum(axis=-3))


def loop_squarks(production: Production) -> Ints:
    """The column of each loop's squark in the `produced` scheme: (sides, loops, generations, quarks, helicities)."""
    columns = np.where(_OWN_SQUARK, production.own_squarks[:, None], production.exchanged_squarks[:, None])
    return columns[:, :1] if production.scalars else columns


def shape_of(production: Production) -> tuple[int, int]:
    """How many corrections and trees there are."""
    return (1, 1) if production.scalars else (len(CORRECTIONS), len(TREES))


def coefficients_name(pair: tuple[int, int]) -> str:
    """The name of a pair's coefficients among the extras of a data set."""
    return "remainder/{},{}".format(*pair)


def _sides(lines: Lines) -> tuple[Complex, Complex]:
    """The trees and the loops, each with shape (sides, names, quarks, helicities, pairs, points).

    The photon counts as a Z with the coupling that has the same effect at a typical energy.
    """
    values = lines.values
    if lines.production.bilinear.has_photon:
        values = values.copy()
        values[TREE_NAMES[0, :2]] += values[NAMES.index("photon")] * (
            1 - lines.boson**2 / (TYPICAL_S * (lines.m1 + lines.m2) ** 2)
        )
    if lines.production.scalars:
        both = values[TREE_NAMES[[0, 0], :1]]
        return both, both / 2
    return values[TREE_NAMES], values[LOOP_NAMES] * lines.production.symmetry


def _unequal_squarks(lines: Lines, columns: Ints) -> Floats:
    """What a product is multiplied by where a tree exchanges another squark than the loop, or a box has two.

    Each propagator is taken at a typical momentum. The shape is (sides, loops, trees, generations, ...).
    """
    production, spacelike = lines.production, (lines.m1 + lines.m2) ** 2 / 4

    def denominator(squarks: Ints) -> Floats:
        return np.asarray(lines.strong[squarks][..., None, :] ** 2 + spacelike)

    loop, exchanged = denominator(columns), denominator(production.exchanged_squarks)
    factors = np.ones((*loop.shape[:2], len(TREES), *loop.shape[2:]))
    factors[:, :, TREES.index("xt")] = loop / exchanged[:, None]
    factors[:, :, TREES.index("xu")] = loop / exchanged[::-1, None]
    box = LOOPS.index("bt")
    factors[:, box] *= np.minimum(1, loop[:, box] / loop[::-1, box])[:, None]
    return factors
