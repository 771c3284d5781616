"""Pairs that come from the same initial states through the same graphs, and their couplings at some points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ...physics.parameters import COLUMN, DECOUPLED, GLUINO_MASS, mass_name
from ...physics.particles import antiparticle
from ...support.arrays import Floats, Ints
from ..record import Process
from .bilinear import Bilinear
from .born import Kinematics, fermion_pair, fermion_products, scalar_pair, scalar_products
from .couplings import M_W, M_Z, NAMES, Couplings
from .mixing import SCALARS, STATES, Complex, state_parts

Partons: TypeAlias = tuple[int, int]
"""PDG codes of two incoming partons."""

_NEUTRAL = (((1, -1), (2, -2)), ((3, -3), (4, -4)))
_CHARGED = (((2, -1),), ((4, -3),))


@dataclass(frozen=True, eq=False)
class Production:
    """Each pair stands for two results, itself and its charge conjugate, unless these are the same."""

    name: str
    pairs: tuple[tuple[int, int], ...]
    """The signed codes of particles 1 and 2."""
    couplings: Callable[[Complex, Complex], Couplings]
    charged: bool = False
    """Whether a W makes the pair, from left-handed quarks. Otherwise a photon or a Z does, from either helicity."""
    partner_exchange: bool = False
    """Whether a quark exchanges the squark of its doublet partner, and not its own."""
    charges: int = 2
    """1 if the conjugate initial states give nothing new."""

    @property
    def scalars(self) -> bool:
        return abs(self.pairs[0][0]) in SCALARS

    @cached_property
    def partons(self) -> Ints:
        """The quark and the antiquark, then their conjugates, with shape (charges, generations, quarks, 2)."""
        return np.multiply.outer((1, -1)[: self.charges], _CHARGED if self.charged else _NEUTRAL)

    @cached_property
    def initial_states(self) -> list[list[Partons]]:
        """The same as a flat list for each charge."""
        return [
            [(quark, antiquark) for quark, antiquark in states]
            for states in self.partons.reshape(self.charges, -1, 2).tolist()
        ]

    @cached_property
    def own_squarks(self) -> Ints:
        """The columns of the quark's squark and of the antiquark's: (2, generations, quarks, helicities)."""
        return self._squarks(np.abs(self.partons[0]))

    @cached_property
    def exchanged_squarks(self) -> Ints:
        """The same for the squarks in the t and in the u channel."""
        flavours = np.abs(self.partons[0])
        return self._squarks(flavours + 2 * (flavours % 2) - 1) if self.partner_exchange else self.own_squarks

    def _squarks(self, flavours: Ints) -> Ints:
        codes = np.add.outer(np.moveaxis(flavours, -1, 0), (1000000,) if self.charged else (1000000, 2000000))
        return np.array([COLUMN[mass_name(pid)] for pid in codes.flat]).reshape(codes.shape)

    @cached_property
    def results(self) -> dict[Process, tuple[int, int]]:
        """For each process its charge, which is 1 for a conjugate, and its pair."""
        found: dict[Process, tuple[int, int]] = {}
        for index, pair in enumerate(self.pairs):
            for charge, codes in enumerate((pair, [antiparticle(pid) for pid in pair])):
                found.setdefault((min(codes), max(codes)), (charge % self.charges, index))
        return found

    @cached_property
    def mass_columns(self) -> Ints:
        """Shape (2, pairs)."""
        return np.array([[COLUMN[mass_name(pid)] for pid in pair] for pair in self.pairs]).T

    @cached_property
    def states(self) -> Ints:
        """The places of particles 1 and 2 among `STATES`, with shape (2, pairs)."""
        return np.array([[STATES.index(abs(pid)) for pid in pair] for pair in self.pairs]).T

    @cached_property
    def bilinear(self) -> Bilinear:
        return Bilinear.of(self.couplings)

    @cached_property
    def symmetry(self) -> Floats:
        """A half for two identical particles, with shape (pairs, 1)."""
        return np.array([[0.5 if first == second else 1.0] for first, second in self.pairs])

    def restricted(self, processes: Sequence[Process]) -> "Production | None":
        """The pairs that some of these processes need, if there are any."""
        kept = sorted({self.results[process][1] for process in processes if process in self.results})
        return replace(self, pairs=tuple(self.pairs[index] for index in kept)) if kept else None

    def singles(self) -> list["Production"]:
        """One for each pair."""
        return [replace(self, pairs=(pair,)) for pair in self.pairs]

    def at(self, table: Floats, parts: Complex | None = None) -> "Lines":
        """The masses and couplings at the points of a full table. A spectator that is not given is decoupled."""
        m1, m2 = np.abs(table.T[self.mass_columns])
        parts, (i, j) = state_parts(table) if parts is None else parts, self.states
        first, second = parts[i].swapaxes(0, 1), parts[j].swapaxes(0, 1)
        second[-1, i != j] = 0
        strong = np.fmin(table.T[: COLUMN["mean"] + 1], DECOUPLED)
        return Lines(self, m1, m2, self.bilinear(first, second), strong)


@dataclass(frozen=True, eq=False)
class Lines:
    """The quark lines of a `Production` at some points. Arrays end in the axes (pairs, points)."""

    production: Production
    m1: Floats
    m2: Floats
    values: Complex
    """The couplings, with shape (`NAMES`, quarks, helicities, pairs, points)."""
    strong: Floats
    """The strong parameters, with shape (columns, points)."""

    @cached_property
    def couplings(self) -> Couplings:
        """By name, with an axis for nodes before the pairs. The photon's is real, and is left out if it is zero."""
        named = dict(zip(NAMES, self.values[:, :, :, None], strict=True))
        photon = named.pop("photon")
        return named | {"photon": photon.real} if self.production.bilinear.has_photon else named

    @property
    def mean(self) -> Floats:
        return self.strong[COLUMN["mean"], :]

    @property
    def gluino(self) -> Floats:
        return self.strong[COLUMN[GLUINO_MASS], :]

    @property
    def boson(self) -> float:
        return M_W if self.production.charged else M_Z

    @cached_property
    def degenerate(self) -> bool:
        """Whether the Born terms with all squarks at `mean` are those at the true masses."""
        return self.production.scalars or bool((self.strong[self.production.exchanged_squarks] == self.mean).all())

    def kinematics(self, s: Floats) -> Kinematics:
        """At squared energies of shape (nodes, pairs, points)."""
        return Kinematics(s, self.m1, self.m2, self.boson)

    def born_products(self, pair: Kinematics, squark: Floats) -> Floats:
        """The Born term of each product of couplings in GeV^-2, with shape (products, nodes, pairs, points)."""
        return scalar_products(pair) if self.production.scalars else fermion_products(pair, squark)

    def born(self, pair: Kinematics, *, at_mean: bool = False) -> Floats:
        """The cross-section in GeV^-2, with shape (generations or 1, quarks, nodes, pairs, points)."""
        production = self.production
        if production.scalars:
            return scalar_pair(pair, self.couplings)
        if at_mean or self.degenerate:
            t = u = self.mean.reshape(1, 1, 1, 1, 1, -1)
        else:
            t, u = self.strong[production.exchanged_squarks][..., None, None, :]
        return production.symmetry * fermion_pair(pair, self.couplings, t, u if production.charged else t)
