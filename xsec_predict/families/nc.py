"""A neutralino and a chargino of either charge."""

from itertools import product

from ..physics.particles import CHARGINOS, NEUTRALINOS
from .electroweak import couplings
from .electroweak.production import Production
from .electroweak.record import ElectroweakFamily

_PAIRS = tuple(product(NEUTRALINOS, CHARGINOS))

FAMILY = ElectroweakFamily.of(
    "nc",
    "neutralino-chargino",
    70,
    Production("neutralino-chargino", _PAIRS, couplings.neutralino_chargino, charged=True),
)
