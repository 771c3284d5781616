"""LO cross-sections and their variants: Born terms, folded with the luminosities that the models carry."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ...families.strong.record import Function, Topology
from ...gp.accelerator import Kernel
from ...physics.born import GEV2_FB
from ...support.arrays import Floats, Ints
from ..evaluation import Workshop
from ..model import Model
from . import luminosities as tables
from .arguments import Arguments

_SLOW_NODES = 48
_CACHED_NUMBERS = 1 << 15
"""So many stay in the level 2 cache."""
_EVOLUTION_STEP = float(tables.EVOLUTION_NODES[1] - tables.EVOLUTION_NODES[0])
_CORNERS = np.array([0, 1, len(tables.EVOLUTION_NODES), len(tables.EVOLUTION_NODES) + 1])
_BILINEAR = np.array([[1.0, 0, 0, 0], [-1, 1, 0, 0], [-1, 0, 1, 0], [1, -1, -1, 1]])
"""From 1, b, a and a b to the weights of the corners."""


def weighted_rows(table: Floats, rows: Ints, weights: Floats) -> Floats:
    """For each n, `weights[n]` times the matrices `table[rows[n]]` stacked. A row outside the table is any row."""
    out = np.empty((len(rows), 1, table.shape[2]))
    step = max(1, _CACHED_NUMBERS // (weights.shape[1] * table.shape[2]))
    for start in range(0, len(rows), step):
        block = slice(start, start + step)
        stacked = table.take(rows[block], axis=0, mode="clip").reshape(-1, weights.shape[1], table.shape[2])
        np.matmul(weights[block, None], stacked, out=out[block])
    return out[:, 0]


class LeadingOrder:
    """For a fixed list of functions, each with its model. Functions with the same arguments share their Born terms."""

    def __init__(
        self, functions: Sequence[Function], models: Sequence[Model], given: Arguments, workshop: Workshop
    ) -> None:
        self._energy, self._workshop = models[0].provenance.energy, workshop
        members: dict[Topology, list[int]] = {}
        for index, function in enumerate(functions):
            members.setdefault(function.topology, []).append(index)
        self._topologies: list[tuple[Topology, Ints, slice]] = []
        pairs, first_terms, term_steps = np.zeros((3, len(functions)), np.intp)
        count = terms = 0
        for topology, indices in members.items():
            rows, places = given.distinct([functions[index] for index in indices])
            self._topologies.append((topology, rows, slice(count, count + rows.shape[1])))
            pairs[indices], first_terms[indices], term_steps[indices] = count + places, terms + places, rows.shape[1]
            count, terms = count + rows.shape[1], terms + rows.shape[1] * _count_terms(topology, len(rows))
        self._pair_count = count

        channels: dict[tuple[Model, str], int] = {}
        parts = [(index, one) for index, function in enumerate(functions) for one in function.subprocesses]
        self._channel = np.array([channels.setdefault((models[i], one.luminosity), len(channels)) for i, one in parts])
        self._channels = list(channels)
        self._pair = np.array([pairs[index] for index, _ in parts])
        self._term = np.array([first_terms[index] + term_steps[index] * one.born for index, one in parts])
        self._factor = np.array([[GEV2_FB * one.multiplicity] for _, one in parts])
        self._starts = np.searchsorted([index for index, _ in parts], np.arange(len(functions)))

        heaviest = min(max(model.range.heaviest_pair for model in models) / self._energy, tables.MOST_OF_ENERGY)
        self._first, last = tables.coordinate(np.array([2 * tables.LIGHTEST / self._energy, heaviest]) ** 2).tolist()
        self._cells = [int((last - self._first) / step) + 1 for step in (tables.CENTRAL_STEP, tables.VARIED_STEP)]
        self._exponents = 1 - tables.gauss_rule(_SLOW_NODES if workshop.slow else tables.NODES)[0][:, None, None]
        self._moments = tables.moment_basis()
        self._tables: dict[str, tuple[Floats, Ints]] = {}

    def __call__(self, given: Floats, errors: bool, kernel: Kernel) -> tuple[Floats, Floats | None, Floats | None]:
        """LO in fb with shape (functions, points); and with `errors`, the changes of its variants on a last axis,
        and the sum of the sizes of its parts, which is larger than LO where a luminosity is negative."""
        tau, evolved, born = self._born(given)
        if self._workshop.slow:
            return self._plain(tau, evolved, born)
        position = tables.coordinate(tau) - self._first
        parts = born * self._central(position, evolved)
        parts *= (tables.envelope(tau, evolved)[self._pair] * self._factor)[..., None]
        moments = parts @ self._moments
        if not errors:
            return self._by_function(moments[..., 0]), None, None
        changes = self._varied(position, evolved, moments)
        sizes = np.abs(parts) @ self._moments[:, 0]
        return self._by_function(moments[..., 0]), self._by_function(changes), self._by_function(sizes)

    def _born(self, given: Floats) -> tuple[Floats, Floats, Floats]:
        """Each pair's threshold tau and `evolution`; and each subprocess's Born term, as (rows, points, nodes)."""
        points = given.shape[1]
        tau, scale = np.empty((2, self._pair_count, points))
        terms: list[Floats] = []
        for topology, rows, pairs in self._topologies:
            arguments = given[rows]
            first, second = topology.produced
            tau[pairs] = own = ((arguments[first] + arguments[second]) / self._energy) ** 2
            scale[pairs] = topology.scale(arguments)
            s = self._energy**2 * np.exp(np.log(own) * self._exponents)
            terms += topology.born(s, arguments[:, None])
        return tau, tables.evolution(scale), np.concatenate(terms, axis=1).take(self._term, axis=1).transpose(1, 2, 0)

    def _central(self, position: Floats, evolved: Floats) -> Floats:
        table, offsets = self._table("central")
        powers = np.ones((2, *position.shape, tables.SCALE_TERMS))
        share, cell = np.modf(position / tables.CENTRAL_STEP)
        powers[0, ..., 1:], powers[1, ..., 1:] = share[..., None], evolved[..., None]
        np.multiply.accumulate(powers, axis=-1, out=powers)
        weights = (powers[0, ..., :4, None] * powers[1, ..., None, :]).take(self._pair, axis=0)
        rows = cell.astype(np.intp).take(self._pair, axis=0) + offsets
        return weighted_rows(table, rows.reshape(-1, 1), weights.reshape(rows.size, -1)).reshape(*rows.shape, -1)

    def _varied(self, position: Floats, evolved: Floats, moments: Floats) -> Floats:
        table, offsets = self._table("varied")
        shares = np.ones((*position.shape, 4))
        down, across = (evolved - tables.EVOLUTION_NODES[0]) / _EVOLUTION_STEP, position / tables.VARIED_STEP
        shares[..., 1], down = np.modf(down)
        shares[..., 2], across = np.modf(across)
        shares[..., 3] = shares[..., 1] * shares[..., 2]
        weights = (shares @ _BILINEAR).take(self._pair, axis=0)[..., None] * moments[..., None, :]
        rows = (across * len(tables.EVOLUTION_NODES) + down).astype(np.intp).take(self._pair, axis=0) + offsets
        found = weighted_rows(table, rows.reshape(-1, 1) + _CORNERS, weights.reshape(rows.size, -1))
        return found.reshape(*rows.shape, -1)

    def _table(self, name: str) -> tuple[Floats, Ints]:
        """The weights of all channels in one array, and where those of each subprocess begin."""
        if name not in self._tables:
            found = [
                self._workshop.once((model, name, channel, *self._cells), partial(self._derive, model, name, channel))
                for model, channel in self._channels
            ]
            self._tables[name] = np.concatenate(found), len(found[0]) * self._channel[:, None]
        return self._tables[name]

    def _derive(self, model: Model, name: str, channel: str) -> Floats:
        sheet = tables.Sheet.of(model.tables, name, channel)
        if name == "central":
            return tables.central_cells(sheet, self._energy, self._first, self._cells[0])
        return tables.varied_nodes(sheet, self._first, self._cells[1])

    def _by_function(self, parts: Floats) -> Floats:
        return parts if len(parts) == len(self._starts) else np.add.reduceat(parts, self._starts)

    def _plain(self, tau: Floats, evolved: Floats, born: Floats) -> tuple[Floats, Floats, Floats]:
        """The slow twin: each variant's own integral, on many nodes, for one subprocess and point at a time."""
        found: list[list[Floats]] = []
        for channel, pair, terms, factor in zip(self._channel, self._pair, born, self._factor, strict=True):
            model, name = self._channels[channel]
            central, varied = (tables.Sheet.of(model.tables, sheet, name) for sheet in ("central", "varied"))
            found.append([])
            for point, own in enumerate(terms):
                place = np.nan_to_num(tau[pair, [point]], nan=1).clip(max=0.99), evolved[pair, [point]], _SLOW_NODES
                parts = factor * own * central.weights(*place)[0, :, 0, 0]
                coarse = own @ varied.weights(*place)[0, :, 0]
                found[-1].append(np.r_[parts.sum(), np.abs(parts).sum(), parts.sum() * coarse[1:] / coarse[0]])
        sums = self._by_function(np.array(found))
        return sums[..., 0], sums[..., 2:], sums[..., 1]


def _count_terms(topology: Topology, arguments: int) -> int:
    return len(topology.born(np.full((1, 1, 1), 9.0), np.ones((arguments, 1, 1, 1))))


def leading_order(function: Function, model: Model, table: Floats, kernel: Kernel) -> Floats:
    """One function's LO in fb at some points."""
    given = Arguments([function])
    return LeadingOrder([function], [model], given, Workshop())(given(table), False, kernel)[0].ravel()
