"""LO cross-sections and their variants: Born terms, folded with the luminosities that the models carry."""

from collections.abc import Sequence
from functools import partial
from math import prod
from typing import NamedTuple

import numpy as np

from ...families.strong.record import Function, Topology
from ...formulas import Formula
from ...physics.born import GEV2_FB
from ...support.arrays import Floats, Ints
from ..evaluation import Workshop
from ..model import Model
from . import luminosities as tables
from . import pairs
from .arguments import Arguments

CANCELLATION_ERROR = 2e-3
"""The error of LO, as a share of what cancels in it where a luminosity changes sign."""
SPARE_ENTRIES = 8
"""A table may be read so far beyond its end."""
_SLOW_NODES = 48
_CACHED_NUMBERS = 1 << 17
"""So many stay in the cache. With fewer, threads would hand Python's lock back and forth too often."""


def weighted_rows(table: Floats, rows: Ints, weights: Floats) -> Floats:
    """For each n, `weights[n]` times the matrices `table[rows[n]]` stacked. A row outside the table is any row."""
    out = np.empty((len(rows), 1, table.shape[2]))
    step = max(1, _CACHED_NUMBERS // (weights.shape[1] * table.shape[2]))
    for start in range(0, len(rows), step):
        block = slice(start, start + step)
        stacked = table.take(rows[block], axis=0, mode="clip").reshape(-1, weights.shape[1], table.shape[2])
        np.matmul(weights[block, None], stacked, out=out[block])
    return out[:, 0]


class Pairs(NamedTuple):
    """The distinct pairs of one topology, and the subprocesses that make them."""

    topology: Topology
    arguments: Ints
    """Their rows among all arguments, with shape (arguments, pairs)."""
    subprocesses: Ints
    """A row for each: its function, its pair, its Born term and its channel."""
    factors: Floats
    """From each one's Born term to fb."""


class LeadingOrder:
    """For a fixed list of functions, each with its model. Functions with the same arguments share their Born terms."""

    def __init__(
        self, functions: Sequence[Function], models: Sequence[Model], given: Arguments, workshop: Workshop
    ) -> None:
        self._energy, self._workshop = models[0].provenance.energy, workshop
        members: dict[Topology, list[int]] = {}
        for index, function in enumerate(functions):
            members.setdefault(function.topology, []).append(index)
        channels: dict[tuple[Model, str], int] = {}
        self.pairs: list[Pairs] = []
        listed, count, terms = [], 0, 0
        for topology, indices in members.items():
            rows, places = given.distinct([functions[index] for index in indices])
            parts = [
                (i, pair, one) for i, pair in zip(indices, places, strict=True) for one in functions[i].subprocesses
            ]
            own = [
                (i, p, one.born, channels.setdefault((models[i], one.luminosity), len(channels))) for i, p, one in parts
            ]
            factors = np.array([GEV2_FB * one.multiplicity for _, _, one in parts])
            self.pairs.append(Pairs(topology, rows, np.array(own), factors))
            listed += [
                (i, count + pair, terms + rows.shape[1] * term + pair, channel) for i, pair, term, channel in own
            ]
            count, terms = count + rows.shape[1], terms + rows.shape[1] * count_terms(topology, len(rows))
        order = np.argsort([row[0] for row in listed], kind="stable")
        owners, self._pair, self._term, self._channel = np.array(listed)[order].T.copy()
        self._factor = np.concatenate([one.factors for one in self.pairs])[order, None]
        self._channels, self._starts = list(channels), np.searchsorted(owners, np.arange(len(functions)))
        ranks = np.arange(len(owners)) - self._starts[owners]
        self._further = [(owners[ranks == n], np.flatnonzero(ranks == n)) for n in range(1, ranks.max() + 1)]

        heaviest = min(max(model.range.heaviest_pair for model in models) / self._energy, tables.MOST_OF_ENERGY)
        self._first, last = tables.coordinate(np.array([2 * tables.LIGHTEST / self._energy, heaviest]) ** 2).tolist()
        self._cells = [int((last - self._first) / step) + 1 for step in (tables.CENTRAL_STEP, tables.VARIED_STEP)]
        self._u2 = tables.gauss_rule(_SLOW_NODES if workshop.slow else tables.NODES)[0]
        self.moments = tables.moment_basis()
        self._tables: dict[str, Floats] = {}

    def __call__(self, given: Floats, errors: bool) -> tuple[Floats, Floats | None, Floats | None]:
        """LO in fb with shape (functions, points); and with `errors`, the changes of its variants on a last axis,
        and the sum of the sizes of its parts, which is larger than LO where a luminosity is negative."""
        if self._workshop.slow:
            tau, scale, born = self._born(given)
            return self._plain(tau, tables.evolution(scale), born)
        places, moments, sizes = self._central(given, errors)
        lo = self._by_function(moments[..., 0])
        if sizes is None:
            return lo, None, None
        weights = places[pairs.CORNER_WEIGHTS].transpose(1, 2, 0)[..., None]
        weights = np.multiply(weights, moments[..., None, :], order="C")
        changes = self._look_up("varied", places[pairs.CORNER, ..., None] + pairs.CORNERS, weights)
        return lo, self._by_function(changes), self._by_function(sizes)

    def _central(self, given: Floats, errors: bool) -> tuple[Floats, Floats, Floats | None]:
        """For each subprocess and point: its stencil without the powers, the moments of its parts, and their sizes."""
        tau, scale, born = self._born(given)
        stencil = pairs.stencil(self._first, tau.ravel(), scale.ravel()).reshape(-1, *tau.shape)
        places = np.take(stencil[: pairs.POWERS.start], self._pair, axis=1)
        powers = np.take(stencil[pairs.POWERS].transpose(1, 2, 0), self._pair, axis=0)
        parts = self._look_up("central", places[pairs.CELL, ..., None], powers)
        parts *= born
        parts *= (places[pairs.ENVELOPE] * self._factor)[..., None]
        return places, parts @ self.moments, np.abs(parts) @ self.moments[:, 0] if errors else None

    def formula(self, own: Pairs) -> Formula:
        key = own.topology, len(own.arguments), self._energy, self._first
        return self._workshop.once(key, partial(pairs.formula, *key))

    def node_formulas(self, own: Pairs) -> tuple[Formula, Formula]:
        key = own.topology, len(own.arguments), self._energy, self._first
        return self._workshop.once((*key, "node"), partial(pairs.node_formulas, *key))

    def table(self, name: str) -> Floats:
        """The `central` or the `varied` weights, with the channels on a first axis."""
        if name not in self._tables:
            shape = len(self._channels), *self._weights(name, *self._channels[0], None).shape
            table = np.zeros(prod(shape) + SPARE_ENTRIES)[:-SPARE_ENTRIES].reshape(shape)
            for own, (model, channel) in zip(table, self._channels, strict=True):
                own[...] = self._weights(name, model, channel, own)
            self._tables[name] = table
        return self._tables[name]

    def _born(self, given: Floats) -> tuple[Floats, Floats, Floats]:
        """Each pair's threshold tau and scale; and each subprocess's Born term, as (subprocesses, points, nodes)."""
        taus, scales, terms = [], [], []
        for own in self.pairs:
            arguments = given.take(own.arguments, axis=0).reshape(len(own.arguments), -1)
            tau, scale, born = pairs.born_terms(own.topology, self._energy, self._u2, arguments)
            taus.append(tau)
            scales.append(scale)
            terms += born
        points = given.shape[1]
        tau, scale = np.concatenate(taus + scales).reshape(2, -1, points)
        stacked = np.concatenate(terms, axis=1).reshape(len(self._u2), -1, points)
        return tau, scale, np.take(stacked, self._term, axis=1).transpose(1, 2, 0)

    def _look_up(self, name: str, rows: Floats, weights: Floats) -> Floats:
        """Each subprocess's weighted sum of some rows of its channel's table, for each point."""
        table, (subprocesses, points, count) = self.table(name), rows.shape
        places = (rows.astype(np.intp) + table.shape[1] * self._channel[:, None, None]).reshape(-1, count)
        found = weighted_rows(
            table.reshape(table.shape[0] * table.shape[1], *table.shape[2:]), places, weights.reshape(len(places), -1)
        )
        return found.reshape(subprocesses, points, -1)

    def _weights(self, name: str, model: Model, channel: str, out: Floats | None) -> Floats:
        """One channel's. If they are new they are kept in `out`, so that the first table to have them is no copy."""
        return self._workshop.once(
            (model, name, channel, *self._cells), partial(self._derive, name, model, channel, out)
        )

    def _derive(self, name: str, model: Model, channel: str, out: Floats | None) -> Floats:
        sheet = tables.Sheet.of(model.tables, name, channel)
        if name == "central":
            prepare = partial(tables.central_cells, sheet, self._energy, self._first, self._cells[0])
        else:
            prepare = partial(tables.varied_nodes, sheet, self._first, self._cells[1])
        key = name, sheet.tau.tobytes(), sheet.evolved.tobytes(), *self._cells
        return np.positive(self._workshop.once(key, prepare)(sheet), out=out)

    def _by_function(self, parts: Floats) -> Floats:
        """`np.add.reduceat`, which is slow along the first axis of a large array."""
        if len(parts) == len(self._starts):
            return parts
        if parts.shape[1] == 1:
            return np.add.reduceat(parts, self._starts)
        sums = parts.take(self._starts, axis=0)
        for functions, rows in self._further:
            sums[functions] += parts[rows]
        return sums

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


def count_terms(topology: Topology, arguments: int) -> int:
    return len(topology.born(np.full((1, 1, 1), 9.0), np.ones((arguments, 1, 1, 1))))


def leading_order(function: Function, model: Model, table: Floats) -> Floats:
    """One function's LO in fb at some points."""
    given = Arguments([function])
    return LeadingOrder([function], [model], given, Workshop())(given(table), False)[0].ravel()
