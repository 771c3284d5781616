"""The Born terms of whole families."""

import numpy as np

from xsec_predict.physics.born import (
    GEV2_FB,
    Exchange,
    annihilation,
    gluons_to_gluinos,
    gluons_to_squarks,
    identical_squarks,
    mass_insertion,
    momentum_exchange,
    own_flavour,
    quarks_to_gluinos,
    squark_gluino,
)
from xsec_predict.support.arrays import Floats


def degenerate(family: str, s: Floats, gluino: Floats, squark: Floats) -> dict[str, Floats]:
    """A whole family with equal squark masses, by channel. `sb` counts ten squarks, and `tb` one."""
    if family == "gg":
        return {"gg": gluons_to_gluinos(s, gluino), "qqbar": quarks_to_gluinos(s, gluino, squark, squark)}
    if family == "sg":
        return {"qg": 2 * squark_gluino(s, squark, gluino)}
    if family == "tb":
        return {"gg": gluons_to_squarks(s, squark), "qqbar": annihilation(s, squark)}
    exchange = Exchange.of(s, squark, squark, gluino)
    mass, momentum = mass_insertion(exchange), momentum_exchange(exchange)
    if family == "ss":
        return {"qq": 2 * identical_squarks(exchange) + 2 * momentum, "qq'": 2 * mass + 2 * momentum}
    return {
        "gg": 10 * gluons_to_squarks(s, squark),
        "qqbar": 10 * annihilation(s, squark) + 2 * own_flavour(exchange) + 2 * mass,
        "qqbar'": 2 * mass + 2 * momentum,
    }


def total(family: str, s: Floats, gluino: Floats, squark: Floats) -> Floats:
    """The sum of `degenerate` over channels: smooth and positive, so the tables hold corrections divided by it."""
    return np.asarray(sum(degenerate(family, s, gluino, squark).values()))


def total_pb(family: str, s: Floats, gluino: Floats, squark: Floats) -> Floats:
    """`total` in Prospino's unit."""
    return total(family, s, gluino, squark) * (GEV2_FB / 1e3)
