"""Electroweak pairs in the `tables` calculator."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from xsec_predict.families.electroweak.production import Lines
from xsec_predict.families.electroweak.record import electroweak
from xsec_predict.families.electroweak.remainder import LOOP_OF, Products, coefficients_name, products, shape_of
from xsec_predict.models.electroweak.folding import rule
from xsec_predict.physics.born import GEV2_FB
from xsec_predict.physics.parameters import widened
from xsec_predict.physics.processes import Process, family, record
from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.revisions import revision

from ...calculators.conventions import Obstacles
from ...calculators.exchange.remainder import SHIPPED_EXCHANGE, Exchange
from ...calculators.protocol import CrossSections
from ...calculators.tables.context import TablesContext
from ...pdfs.charged import KIND, ChargedLuminosities, central_values, charged_luminosities
from ...pdfs.luminosity import AtScale
from ...pdfs.variants import variant_indices
from . import conventions
from .folds import NODES, Piece, drell_yan, incoming, pieces

STANDARD_ERROR, REMAINDER_ERROR = 0.001, 0.03
"""The error of a result is the first, and the second times the remainder, in quadrature."""


def luminosities(context: TablesContext) -> ChargedLuminosities:
    return charged_luminosities(context.pdf, context.alphas_sets)


def fingerprint(context: TablesContext) -> Mapping[str, Any]:
    return {"exchange": context.tables_file(SHIPPED_EXCHANGE).digest, KIND: revision(KIND)}


def obstacles(context: TablesContext, table: Floats, process: Process) -> Obstacles:
    return conventions.obstacles(table, process, context.energy, luminosities(context).grid, context.squarks)


def compute(
    context: TablesContext, table: Floats, processes: Sequence[Process], variants: Sequence[str]
) -> CrossSections:
    """The extras are the remainder's coefficients for each pair in fb, with all squarks at `mean`."""
    table, own = widened(table), electroweak(record(processes[0]))
    exchange = Exchange(context.tables_for(family(processes[0]), SHIPPED_EXCHANGE).arrays)
    varied, columns = luminosities(context).narrowed(variant_indices(context.variants, variants))
    usable = conventions.usable(table, processes, context.energy, varied.grid, context.squarks)
    results = np.full((3, len(table), len(processes), len(variants)), np.nan)
    extras: Arrays = {}
    for one in (single for production in own.needed(processes) for single in production.singles()):
        places = [place for place, process in enumerate(processes) if process in one.results]
        rows = usable[:, places[0]]
        shape = (len(table), one.charges, shape_of(one)[0], 2, shape_of(one)[1], *one.partons.shape[1:3])
        extras[coefficients_name(one.pairs[0])] = coefficients = np.full(shape, np.nan, np.float32)
        if rows.any():
            lines = one.at(table[rows])
            partons = varied.at((lines.m1 + lines.m2)[0] / 2)
            at_mean = list(pieces(exchange, lines, lines.mean, context.energy))
            coefficients[rows] = _coefficients(lines, at_mean, partons, context.energy)
            found = _cross_sections(context, exchange, lines, at_mean, partons)[..., columns]
            for place in places:
                results[:, rows, place] = found[:, one.results[processes[place]][0]]
    return CrossSections(results[0], results[1], results[2], extras=extras)


def _cross_sections(
    context: TablesContext, exchange: Exchange, lines: Lines, at_mean: list[Piece], partons: AtScale
) -> Floats:
    """LO, NLO and its relative error, with shape (3, charges, points, variants)."""
    energy, in_mean = context.energy, context.squarks == "mean"
    (lo, lo_for_k), (corrected, corrected_for_k) = _born_terms(lines, partons, energy)
    remainder = np.zeros(lo.shape)
    for part in products(lines, context.squarks):
        terms = at_mean if in_mean else list(pieces(exchange, lines, part.squark, energy))
        remainder += _remainder(lines, part, terms, partons, energy)
    with np.errstate(divide="ignore", invalid="ignore"):
        total = (corrected_for_k if in_mean else corrected) + remainder
        nlo = np.where(lo == 0, 0.0, lo / lo_for_k * total) if in_mean else total
        share = np.where(total == 0, 0.0, remainder / total)
    return np.array([lo, nlo, np.hypot(STANDARD_ERROR, REMAINDER_ERROR * share)])


def _born_terms(lines: Lines, partons: AtScale, energy: float) -> Floats:
    """Plain and corrected, at the true masses and at `mean`: (2, 2, charges, points, variants)."""
    threshold = lines.m1 + lines.m2
    s, weights = rule(threshold, energy, NODES)
    pair, layout = lines.kinematics(s), lines.production.partons.shape[1:3]
    born = np.array([np.broadcast_to(lines.born(pair, at_mean=flag), layout + s.shape) for flag in (False, True)])
    by_state = (GEV2_FB * weights * born).reshape(2, -1, NODES, threshold.size).transpose(1, 0, 3, 2)
    folded = [
        drell_yan(partons, s[:, 0].T, threshold[0] / 2, energy, dict(zip(states, by_state, strict=True)))
        for states in lines.production.initial_states
    ]
    return np.moveaxis(np.array(folded), 0, 2)


def _remainder(lines: Lines, part: Products, terms: list[Piece], partons: AtScale, energy: float) -> Floats:
    """Shape (charges, points, variants)."""
    production, total = lines.production, np.zeros((lines.production.charges, *partons.alphas.shape))
    for piece in terms:
        weights = np.einsum("ltgqp,ltpn->gqpn", part.values[piece.side, LOOP_OF[piece.rows], ..., 0, :], piece.weights)
        by_state = np.broadcast_to(weights, production.partons.shape[1:3] + piece.s.shape).reshape(-1, *piece.s.shape)
        for charge, states in enumerate(production.initial_states):
            named = {incoming(state, piece.part): one for state, one in zip(states, by_state, strict=True) if one.any()}
            total[charge] += partons.fold(piece.s / energy**2, named)
    return np.asarray(partons.alphas * total)


def _coefficients(lines: Lines, terms: list[Piece], partons: AtScale, energy: float) -> Floats:
    """For the central variant, with shape (points, charges, corrections, sides, trees, generations, quarks)."""
    production, points = lines.production, len(partons.alphas)
    states = production.initial_states
    corrections, trees = shape_of(production)
    found = np.zeros((len(states), corrections, 2, trees, len(states[0]), points))
    for piece in terms:
        names = [incoming(state, piece.part) for of_charge in states for state in of_charge]
        values = central_values(partons, piece.s / energy**2, names).reshape(len(states), -1, *piece.s.shape)
        found[:, piece.rows, piece.side] += np.einsum("ltpn,cspn->cltsp", piece.weights, values)
    by_point = np.moveaxis(found * partons.alphas[:, 0], -1, 0)
    return by_point.reshape(*by_point.shape[:-1], *production.partons.shape[1:3])
