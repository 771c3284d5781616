"""Two light squarks."""

from functools import cache, partial

from .strong import shared, squark_pairs
from .strong.record import StrongFamily, Subprocess


def _subprocesses(squarks: squark_pairs.Squarks) -> tuple[Subprocess, ...]:
    if squarks.identical:
        return (squarks.exchange("qq", squark_pairs.IDENTICAL_SQUARKS),)
    same = squarks.same_chirality
    return (squarks.exchange("qq", squark_pairs.MASS_INSERTION if same else squark_pairs.MOMENTUM_EXCHANGE),)


FAMILY = StrongFamily(
    name="ss",
    title="squark-squark",
    rank=30,
    processes=squark_pairs.PAIRS,
    citations=shared.CITATIONS,
    function=cache(partial(squark_pairs.function, "ss", _subprocesses)),
    example=(1000002, 1000002),
)
