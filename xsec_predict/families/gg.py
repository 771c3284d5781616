"""Gluino pairs."""

import numpy as np

from ..physics import born
from ..physics.parameters import LIGHT_MASSES
from ..physics.particles import GLUINO
from ..support.arrays import Floats
from .encoder import Encoder, Encoding
from .strong import shared
from .strong.record import Argument, Function, StrongFamily, Subprocess, Topology

_FAR_RATIO = 300.0
"""A squark this many times heavier than the gluino has no effect on gluino pairs."""
_ENERGY_SHARES = (0.8, 0.2)
"""How much each of the two typical energies adds to the rate of quark annihilation."""
_DOWN_SHARE, _DOWN_SLOPE = 0.38, 0.42
"""d dbar makes 0.38 - 0.42 x of the quark-antiquark luminosity: a rough fit to CT18NLO, with x = 2 m / energy."""
_SEA_SHARE, _SEA_FALL = 0.08, 12.0
"""Likewise, strange and charm quarks make 0.08 exp(-12 x)."""


def _born(s: Floats, arguments: Floats) -> list[Floats]:
    gluino = arguments[0]
    squarks = born.squark_to_gluinos(s, gluino, arguments[2:10])
    return [born.gluons_to_gluinos(s, gluino), *(born.gluon_to_gluinos(s, gluino) + squarks[:4] + squarks[4:])]


def _annihilation_rates(s: Floats, squark2: Floats) -> Floats:
    """The Born term of q qbar with two squarks of one mass, over its part from gluon exchange, less 1.

    Masses are in units of the gluino's. The numbers are colour factors, as in `born.quarks_to_gluinos`.
    """
    beta, split = np.sqrt(1 - 4 / s), (1 - squark2) / s
    log = np.log1p(2 * beta / (1 - 2 * split - beta)) / beta
    interference = 36 + 72 * split + 72 * (1 / s + split * split) * log
    exchange = 32 + 32 * split * split / (split * split + squark2 / s) + (64 * split + 8 / (s - 2 * s * split)) * log
    return np.asarray((exchange - interference) / (24 + 48 / s))


def _lo_encoding(arguments: Floats, energy: float) -> Encoding:
    """The eight squarks act through quark annihilation, in which their effects add up."""
    gluino = arguments[0]
    x = gluino * (2 / energy)
    squark2 = np.minimum(arguments[2:] / gluino, _FAR_RATIO) ** 2
    rates = (
        (1 + _annihilation_rates(4 * shared.typical_energies(x)[:, None], squark2)).reshape(2, 2, 4, -1).mean(axis=1)
    )
    down, up, strange, charm = _ENERGY_SHARES[0] * rates[0] + _ENERGY_SHARES[1] * rates[1]
    sea = (2 * strange + charm) / 3
    down_share, sea_share = _DOWN_SHARE - _DOWN_SLOPE * x, _SEA_SHARE * np.exp(-_SEA_FALL * x)
    total = up + down_share * (down - up) + sea_share * (sea - up)
    slope = rates[1] - rates[0]
    features = [np.log(gluino), np.log(total), (slope[1] + down_share * (slope[0] - slope[1])) / total]
    features += [(down - up) / total, sea_share * (sea - up) / total]
    return features, [*shared.falling(gluino, energy), features[1], features[1] * x, features[1] * np.log(x)]


def _k_masses(arguments: Floats) -> tuple[Floats, Floats, Floats]:
    gluino = arguments[0]
    return gluino, np.minimum(shared.raised_mean(arguments), shared.HEAVY_RATIO * gluino), gluino


_LO = Encoder("gluinos", ("mass", "squark exchange", "its slope", "d less u", "sea less u"), _lo_encoding)
_K = shared.KEncoders.of("gg", _k_masses, stretch=8.0)
_FUNCTION = Function(
    Topology(
        "gluinos",
        produced=(0, 0),
        scale=lambda arguments: arguments[0],
        born=_born,
        encoders=shared.factorised("gluinos", LIGHT_MASSES, [0], _LO, _K),
    ),
    "gg",
    (shared.GLUINO_ARGUMENT, shared.MEAN_ARGUMENT, *(Argument.of("squark", name) for name in LIGHT_MASSES)),
    (Subprocess(born.GLUONS, 0), *(Subprocess(f"qqbar{quark}{quark}", quark) for quark in range(1, 5))),
    k_name="gg",
)

FAMILY = StrongFamily(
    name="gg",
    title="gluino pair",
    rank=10,
    processes=((GLUINO, GLUINO),),
    citations=shared.CITATIONS,
    function=lambda process, squarks: _FUNCTION,
    example=(GLUINO, GLUINO),
)
