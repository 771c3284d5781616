"""The features of xsec 1.0: the masses and the mixing themselves, for the target ln(sigma m^2)."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..physics.parameters import LIGHT_MASSES
from ..support.arrays import Floats
from .encoder import Encoder, Encoding


def _encode(count: int, produced: Sequence[int], arguments: Floats, energy: float) -> Encoding:
    return list(arguments[:count]), [np.log(arguments[produced].mean(axis=0))]


def _terms(kind: str, squarks: Sequence[str], produced: list[int]) -> dict[str, Encoder]:
    names = ("gluino", "mean", *squarks)
    encoder = Encoder(f"paper-{kind}", names, partial(_encode, len(names), produced), lambda function: (-2,))
    return {"nlo": encoder, "errors": encoder}


TERMS = {
    "gluinos": _terms("gluinos", LIGHT_MASSES, [0]),
    "associated": _terms("associated", ["squark"], [0, 2]),
    "pair": _terms("pair", ["first squark", "second squark"], [2, 3]),
    "twins": _terms("twins", ["squark"], [2]),
    **{kind: _terms(kind, [kind, "partner", "cosine"], [2]) for kind in ("stop", "sbottom")},
}
