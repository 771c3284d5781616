"""Two neutralinos."""

from itertools import combinations_with_replacement

from ..physics.particles import NEUTRALINOS
from .electroweak import couplings
from .electroweak.production import Production
from .electroweak.record import ElectroweakFamily

_PAIRS = tuple(combinations_with_replacement(NEUTRALINOS, 2))

FAMILY = ElectroweakFamily.of(
    "nn", "neutralino pairs", 60, Production("neutralinos", _PAIRS, couplings.neutralinos, charges=1)
)
