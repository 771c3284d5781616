"""A light squark and a gluino. Left and right have one function."""

from functools import cache

import numpy as np

from ..physics import born
from ..physics.particles import GLUINO, LIGHT_SQUARKS, flavour
from ..support.arrays import Floats
from .encoder import Encoder, Encoding
from .record import Process
from .strong import shared
from .strong.record import Function, StrongFamily, Subprocess, Topology


def _scale(arguments: Floats) -> Floats:
    scale: Floats = (arguments[0] + shared.raised_mean(arguments)) / 2
    return scale


def _lo_encoding(arguments: Floats, energy: float) -> Encoding:
    gluino, mean, squark = arguments
    mass = (gluino + squark) / 2
    scale = np.log((gluino + mean) / (2 * mass))
    return [np.log(mass), np.log(gluino / squark), scale], shared.falling(mass, energy, scale)


def _k_masses(arguments: Floats) -> tuple[Floats, Floats, Floats]:
    gluino, mean = arguments[0], shared.raised_mean(arguments)
    return gluino, mean, (gluino + mean) / 2


_LO = Encoder("associated", ("mass", "gluino / squark", "scale"), _lo_encoding)
_K = shared.KEncoders.of("sg", _k_masses, stretch=3.0)
_TOPOLOGY = Topology(
    "associated",
    produced=(0, 2),
    degenerate=(0, 1),
    scale=_scale,
    born=lambda s, arguments: [born.squark_gluino(s, arguments[2], arguments[0])],
    encoders=shared.factorised("associated", ["squark"], [0, 2], _LO, _K),
)


@cache
def _function(process: Process, squarks: str) -> Function:
    squark = sum(process) - GLUINO
    name, subprocess = f"sg:{shared.QUARKS[flavour(squark) - 1]}", Subprocess(f"qg{flavour(squark)}", 0)
    return Function(_TOPOLOGY, name, shared.light_arguments([squark], squarks), (subprocess,), k_name="sg")


FAMILY = StrongFamily(
    name="sg",
    title="squark-gluino",
    rank=20,
    processes=tuple((min(pid, GLUINO), max(pid, GLUINO)) for pid in LIGHT_SQUARKS),
    citations=shared.CITATIONS,
    function=_function,
    example=(1000002, GLUINO),
)
