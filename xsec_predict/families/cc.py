"""Two charginos. C1+ C2- and C2+ C1- have one Born term, and differ at NLO."""

from itertools import combinations_with_replacement

from ..physics.particles import CHARGINOS
from .electroweak import couplings
from .electroweak.production import Production
from .electroweak.record import ElectroweakFamily

_PAIRS = tuple((-first, second) for first, second in combinations_with_replacement(CHARGINOS, 2))

FAMILY = ElectroweakFamily.of(
    "cc", "chargino pairs", 80, Production("charginos", _PAIRS, couplings.charginos, partner_exchange=True)
)
