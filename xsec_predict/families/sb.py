"""A light squark and an antisquark."""

from functools import cache, partial

from ..physics.born import GLUONS
from .strong import shared, squark_pairs
from .strong.record import StrongFamily, Subprocess


def _subprocesses(squarks: squark_pairs.Squarks) -> tuple[Subprocess, ...]:
    if squarks.identical:
        own = squarks.exchange("qqbar", squark_pairs.OWN_FLAVOUR)
        return own, Subprocess(GLUONS, squark_pairs.FROM_GLUONS), Subprocess("qqbar", squark_pairs.ANNIHILATION)
    same = squarks.same_chirality
    return (squarks.exchange("qqbar", squark_pairs.MOMENTUM_EXCHANGE if same else squark_pairs.MASS_INSERTION),)


FAMILY = StrongFamily(
    name="sb",
    title="squark-antisquark",
    rank=40,
    processes=tuple((-high, low) for low, high in squark_pairs.PAIRS),
    citations=shared.CITATIONS,
    function=cache(partial(squark_pairs.function, "sb", _subprocesses)),
    example=(-1000002, 1000002),
)
