"""A made-up family: a gluino and the lighter stop from two gluons. It goes into `xsec_predict.families`."""

import numpy as np

from xsec_predict.families.encoder import Encoder
from xsec_predict.families.strong import shared
from xsec_predict.families.strong.record import Argument, Function, StrongFamily, Subprocess, Topology
from xsec_predict.physics.born import GLUONS, momentum_range

PAIR = (1000006, 1000021)


def born(s, arguments):
    return [momentum_range(s, arguments[0], arguments[2]) / s**2]


def encode(arguments, energy):
    return [np.log(arguments[0]), np.log(arguments[2])], [np.ones_like(arguments[0])]


K = Encoder("k-toy", ("gluino", "stop"), encode)
TOPOLOGY = Topology("toy", (0, 2), lambda a: (a[0] + a[2]) / 2, born, {"born": {"k": K, "k-errors": K}})
ARGUMENTS = (shared.GLUINO_ARGUMENT, shared.MEAN_ARGUMENT, Argument.of("third", "m1000006"))

FAMILY = StrongFamily(
    name="toy",
    title="a toy",
    rank=55,
    processes=(PAIR,),
    citations={"nlo": ()},
    function=lambda process, squarks: Function(TOPOLOGY, "toy", ARGUMENTS, (Subprocess(GLUONS, 0),), k_name="toy"),
    example=PAIR,
)
