"""Folding the Born terms and the remainder of one electroweak pair with luminosities."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from xsec_predict.families.electroweak.couplings import G2
from xsec_predict.families.electroweak.production import Lines, Partons
from xsec_predict.families.electroweak.remainder import CORRECTIONS, PARTS, TREES
from xsec_predict.models.electroweak.folding import rule
from xsec_predict.physics.born import GEV2_FB
from xsec_predict.support.arrays import Floats

from ...calculators.exchange.remainder import Exchange
from ...pdfs.charged import CORRECTION, GLUON, LOGARITHM, channel
from ...pdfs.luminosity import AtScale
from ...pdfs.variants import SCALE_FACTORS

NODES = 40


def drell_yan(
    partons: AtScale, s: Floats, scale: Floats, energy: float, born: Mapping[Partons, Floats]
) -> tuple[Floats, Floats]:
    """Born terms folded with the plain and with the corrected luminosities: (*leading, points, variants).

    `s` has the shape (points, nodes), and each initial state's weights (*leading, points, nodes).
    """
    tau, logarithm = s / energy**2, np.log(s / scale[:, None] ** 2)

    def fold(kind: str, factor: Floats | float = 1.0) -> Floats:
        return partons.fold(tau, {channel(*state, kind): factor * weights for state, weights in born.items()})

    plain, correction = fold(""), fold(CORRECTION) + fold(LOGARITHM, logarithm)
    scales = slice(len(SCALE_FACTORS))
    correction[..., scales] -= 2 * np.log(list(SCALE_FACTORS.values())) * fold(LOGARITHM)[..., scales]
    return plain, plain + partons.alphas / (2 * np.pi) * correction


def incoming(state: Partons, part: str) -> str:
    """The luminosity of one of `PARTS` for a quark line."""
    return channel(*(state, (state[0], GLUON), (state[1], GLUON))[PARTS.index(part)])


@dataclass(frozen=True, eq=False)
class Piece:
    """Some partonic coefficients of the remainder."""

    side: int
    rows: slice
    """Their places in `CORRECTIONS`, which all have the same incoming partons."""
    s: Floats
    """Shape (points, nodes)."""
    weights: Floats
    """In fb at alpha_s = 1, with shape (corrections, trees, points, nodes)."""

    @property
    def part(self) -> str:
        return CORRECTIONS[self.rows.start][0]


def pieces(exchange: Exchange, lines: Lines, squark: Floats, energy: float) -> Iterator[Piece]:
    """All coefficients of one pair's remainder, at one squark mass."""
    s, weights = _vertex(exchange, lines, squark, energy)
    for side, masses in enumerate(((lines.m1[0], lines.m2[0]), (lines.m2[0], lines.m1[0]))):
        yield Piece(side, slice(0, 1), s, weights)
        if not lines.production.scalars:
            for part, nodes, terms in exchange.remainder(*masses, squark, lines.gluino).terms(lines.boson):
                first = CORRECTIONS.index((part, "xt"))
                yield Piece(side, slice(first, first + len(terms)), nodes, GEV2_FB * G2**2 * terms)


def _vertex(exchange: Exchange, lines: Lines, squark: Floats, energy: float) -> tuple[Floats, Floats]:
    """The loop multiplies the boson's coupling by 1 + alpha_s d: this is d times the Born term's derivative."""
    s, weights = rule(lines.m1 + lines.m2, energy, NODES)
    with_boson = lines.born_products(lines.kinematics(s), squark)[: len(TREES)]
    derivative = (2 * GEV2_FB * weights * with_boson)[:, :, 0].swapaxes(1, 2)
    nodes = s[:, 0].T
    return nodes, (derivative * exchange.vertex(nodes, squark[:, None], lines.gluino[:, None]))[None]
