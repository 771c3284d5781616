"""Sleptons and sneutrinos. Only the staus mix."""

from ..physics.particles import SNEUTRINOS, flavour
from .electroweak import couplings
from .electroweak.mixing import SCALARS, STAUS
from .electroweak.production import Production
from .electroweak.record import ElectroweakFamily

_NEUTRAL = (*((-pid, pid) for pid in sorted(SCALARS, key=flavour)), (-STAUS[0], STAUS[1]))
_CHARGED = (*((1 - pid, pid) for pid in SNEUTRINOS), (-STAUS[1], SNEUTRINOS[-1]))

FAMILY = ElectroweakFamily.of(
    "ll",
    "slepton and sneutrino pairs",
    90,
    Production("neutral-sleptons", _NEUTRAL, couplings.neutral_sleptons, charges=1),
    Production("slepton-sneutrino", _CHARGED, couplings.slepton_sneutrino, charged=True),
)
