"""What NLO adds to the Born term with its Drell-Yan correction, interpolated in the tables.

All of it is for the t side: the corrections to the graph in which the quark emits particle 1, in the notation of
`born.py`. The u side is the same with the two particles exchanged. With L as in `pdfs/luminosity.py`,

    sigma = g^4 alpha_s x the sum over terms, loops Y, trees X and nodes of Re(X conj Y) x weight x L(s / S).

No weight depends on the scale.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from xsec_predict.support.arrays import Arrays, Floats, Ints
from xsec_predict.support.errors import FormatError

from ...numerics import cubic, lagrange
from . import nodes
from .born import exchange_terms, propagators

SHIPPED_EXCHANGE = Path(__file__).parents[2] / "data" / "exchange.h5"
_LIGHTEST, _HEAVIEST = nodes.mass_at(nodes.MASS_AXIS[-1]), nodes.mass_at(nodes.MASS_AXIS[0])
"""A produced mass over the squark's. Beyond either end the ratios to the Born term no longer change."""
_TIE = 1e-14
"""A squark exactly as heavy as a produced particle cannot decay to it, so it belongs below the break in the tables."""


class Term(NamedTuple):
    partons: str
    """`qq` for the quark and the antiquark, `qg` for the quark and a gluon, `gq` for a gluon and the antiquark."""
    s: Floats
    """In GeV^2, with shape (points, nodes)."""
    weights: Floats
    """In GeV^-2, with shape (loops, trees, points, nodes). A real term has only the first of the loops."""


@dataclass(frozen=True, eq=False)
class Exchange:
    """The arrays of a tables file."""

    arrays: Arrays

    def __post_init__(self) -> None:
        for name, axis in nodes.axes().items():
            stored = self.arrays.get(name, np.zeros(0))
            if stored.shape != axis.shape or not np.allclose(stored, axis):
                raise FormatError("the electroweak tables have other nodes than this release: tabulate them again")

    def remainder(
        self, m1: Floats, m2: Floats, squark: Floats, gluino: Floats, other: Floats | None = None
    ) -> "Remainder":
        """For finite masses of shape (points,). `other` is the squark in the u channel, if it differs."""
        return Remainder(self, m1, m2, squark, gluino, squark if other is None else other)

    def vertex(self, s: Floats, squark: Floats, gluino: Floats) -> Floats:
        """d, where the loop of squarks and a gluino multiplies the boson's graph by 1 + alpha_s d."""
        s, squark, gluino = np.broadcast_arrays(s, squark, gluino)
        energies, gluinos = nodes.VERTEX_AXES
        i, across = _stencil(energies, nodes.signed_root(np.log(s / (4 * squark**2))), (0,))
        j, down = _stencil(gluinos, np.log(gluino / np.sqrt(squark**2 + s / 4)))
        values = self._vertex[i[..., None], j[..., None, :]]
        ratio = np.einsum("...i,...i->...", across, np.einsum("...ij,...j->...i", values, down))
        return np.asarray(ratio * nodes.vertex_factor(s, squark, gluino))

    @cached_property
    def loops(self) -> Floats:
        """Shape (masses, masses, gluinos, loops, trees, energies)."""
        stored = self.arrays["exchange/loops"]
        first, second = np.triu_indices(len(nodes.MASS_AXIS))
        table: np.ndarray = np.empty((len(nodes.MASS_AXIS),) * 2 + stored.shape[1:], np.float32)
        table[second, first] = stored[:, :, [0, 2, 1, 3]]
        table[first, second] = stored
        return table

    @cached_property
    def emission(self) -> Floats:
        """Shape (masses, masses, emitted partons, bosons, trees, energies)."""
        stored = self.arrays["exchange/emission"]
        return np.asarray(stored.reshape((len(nodes.MASS_AXIS),) * 2 + stored.shape[1:]), np.float32)

    @cached_property
    def _vertex(self) -> Floats:
        return np.asarray(self.arrays["exchange/vertex"], np.float64)


@dataclass(frozen=True, eq=False)
class Remainder:
    """The terms at some masses. What does not depend on the boson is interpolated once."""

    tables: Exchange
    m1: Floats
    m2: Floats
    squark: Floats
    gluino: Floats
    other: Floats

    def terms(self, boson: float) -> list[Term]:
        """The virtual term and the three real ones, for a boson of this mass in the s channel."""
        s, born = self.born(boson)
        threshold = (self._bounded[0] + self._bounded[1]) ** 2
        share = lagrange(nodes.BOSON_AXIS, np.sqrt(1 - boson**2 / np.maximum(threshold, (self.m1 + self.m2) ** 2)))
        terms = [Term("qq", s, self._loop_ratios * born)]
        for partons, (energies, ratios, real_born) in self._emission.items():
            weights = np.einsum("pbxe,pb->xpe", ratios, share) * real_born * propagators(energies, boson)
            terms.append(Term(partons, energies, weights[None]))
        return terms

    def born(self, boson: float) -> tuple[Floats, Floats]:
        """The nodes in s of the virtual term, and the Born term's weights with shape (trees, points, nodes)."""
        s, weights = self._born
        return s, weights * propagators(s, boson)

    @cached_property
    def _born(self) -> tuple[Floats, Floats]:
        y, weights = nodes.loop_energies()
        s = np.outer((self.m1 + self.m2) ** 2, np.exp(y))
        return s, weights * self._born_at(s)

    def _born_at(self, s: Floats) -> Floats:
        return exchange_terms(s, self.m1[:, None], self.m2[:, None], self.squark[:, None], self.other[:, None])

    @cached_property
    def _bounded(self) -> tuple[Floats, Floats, Floats]:
        """The two masses and the squark's, moved to the nearest ratios that the tables have."""
        squark = np.maximum(self.squark, np.maximum(self.m1, self.m2) / _HEAVIEST)
        return np.maximum(self.m1, _LIGHTEST * squark), np.maximum(self.m2, _LIGHTEST * squark), squark

    @cached_property
    def _stencils(self) -> list[tuple[Ints, Floats]]:
        *masses, squark = self._bounded
        return [_stencil(nodes.MASS_AXIS, nodes.signed_root(np.log(squark / mass) - _TIE), (0,)) for mass in masses]

    @cached_property
    def _loop_ratios(self) -> Floats:
        m1, m2, squark = self._bounded
        loop = nodes.loop_mass(m1, m2, squark)
        gluino = np.minimum(self.gluino, loop * np.exp(nodes.GLUINO_AXIS[-1]))
        stencils = [*self._stencils, _stencil(nodes.GLUINO_AXIS, np.log(gluino / loop))]
        ratios = _interpolated(self.tables.loops, stencils)
        for index, mass in ((1, self.m1), (2, self.m2)):
            ratios[:, index] *= nodes.flip_factor(mass, gluino, loop)[:, None, None]
        indices, weights = _stencil(nodes.ENERGY_AXIS, np.log(self._born[0] / (m1 + m2)[:, None] ** 2))
        spread = np.zeros((*indices.shape[:2], len(nodes.ENERGY_AXIS)), np.float32)
        np.put_along_axis(spread, indices, weights, axis=-1)
        return np.moveaxis(ratios @ spread.swapaxes(1, 2)[:, None], 0, 2)

    @cached_property
    def _emission(self) -> dict[str, tuple[Floats, Floats, Floats]]:
        """For each initial state the nodes in s, the tabulated ratios, and the Born term's weights."""
        table, stencils = self.tables.emission, self._stencils
        ratios, mirrored = _interpolated(table, stencils), _interpolated(table[:, :, 1], stencils[::-1])
        (s, born), (mirrored_s, mirrored_born) = self._emission_nodes(1), self._emission_nodes(-1)
        return {
            "qq": (s, ratios[:, 0], born),
            "qg": (s, ratios[:, 1], born),
            "gq": (mirrored_s, mirrored, mirrored_born),
        }

    def _emission_nodes(self, order: int) -> tuple[Floats, Floats]:
        """Nodes that lie as those of the tables do around the energy at which a squark reaches its shell."""
        first, second = (self.m1, self.m2)[::order]
        shell = nodes.shell(first, second, self.squark)
        bounded = self._bounded[:2][::order]
        depth = np.minimum(shell, nodes.shell(bounded[0], bounded[1], self._bounded[2]))
        y, weights = nodes.emission_energies(depth)
        s = (first + second)[:, None] ** 2 * np.exp(shell[:, None] + y)
        return s, weights * self._born_at(s)


def _stencil(axis: Floats, x: Floats, breaks: tuple[float, ...] = ()) -> tuple[Ints, Floats]:
    """Cubic weights, which keep the value at an end of the axis beyond it."""
    return cubic(axis, np.clip(x, axis[0], axis[-1]), breaks)


def _interpolated(table: Floats, stencils: list[tuple[Ints, Floats]]) -> Floats:
    """The table at each point, with one stencil for each of its first axes."""
    points = len(stencils[0][0])
    rows, weights = np.zeros((points, 1), np.intp), np.ones((points, 1))
    for size, (indices, factors) in zip(table.shape, stencils, strict=False):
        rows = (rows[:, :, None] * size + indices[:, None]).reshape(points, 4 * rows.shape[1])
        weights = (weights[:, :, None] * factors[:, None]).reshape(rows.shape)
    shape = table.shape[len(stencils) :]
    flat, single = table.reshape(-1, int(np.prod(shape))), weights.astype(np.float32)[:, None]
    result: np.ndarray = np.empty((points, 1, flat.shape[1]), np.float32)
    for start in range(0, points, 16):  # so that the gathered rows stay in the cache
        block = slice(start, start + 16)
        np.matmul(single[block], flat[rows[block]], out=result[block])
    return result.reshape(points, *shape)
