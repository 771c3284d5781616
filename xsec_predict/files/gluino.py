"""The phase of the gluino's mass, wherever a generator puts it."""

from cmath import exp
from dataclasses import dataclass
from math import copysign, isfinite, sqrt

from .findings import NORM_LIMIT
from .slha import Blocks

_REAL = 1e-6
_ANGLE_ENTRIES = {3, 11, 12, 13, 61, 62, 65}


@dataclass(frozen=True)
class Gluino:
    """The mass term `mass * phase`, in which the phase is a unit number with no negative real part."""

    mass: float
    phase: complex = 1


def read_gluino(blocks: Blocks, mass: float) -> Gluino:
    """Join the entry of MASS with an imaginary part of M3, or with the phase of the gluino's field."""
    unit = _phase_of_m3(blocks) or _phase_of_field(blocks) ** 2
    if not isfinite(mass):
        return Gluino(mass, unit * copysign(1, unit.real))
    if unit.real >= 0:
        return Gluino(mass, unit)
    sign_given_twice = mass < 0 and (_m3(blocks, "MSOFT").real < 0 or _m3(blocks, "EXTPAR").real < 0)
    return Gluino(mass if sign_given_twice else -mass, -unit)


def _m3(blocks: Blocks, block: str) -> complex:
    return complex(blocks.optional(block, 3) or 0, blocks.optional(f"IM{block}", 3) or 0) / 2  # abs must not overflow


def _phase_of_m3(blocks: Blocks) -> complex | None:
    """M3 / |M3| if it is complex."""
    for block in ("MSOFT", "EXTPAR"):
        m3 = _m3(blocks, block)
        if abs(m3.imag) > _REAL * abs(m3):
            return m3 / abs(m3)
    if _holds_angles(blocks) and (angle := blocks.optional("PHASES", 3)):
        return exp(1j * angle)
    return None


def _phase_of_field(blocks: Blocks) -> complex:
    """exp(i arg(M3) / 2), which SARAH's SPheno and FlexibleSUSY write as entry 1 of PHASES and IMPHASES."""
    real, imaginary = blocks.optional("PHASES", 1), blocks.optional("IMPHASES", 1)
    if _holds_angles(blocks):
        return 1
    if imaginary is None and real is not None and abs(real) < 1 - _REAL and _names_the_field(blocks):
        imaginary = sqrt(1 - real**2)  # a model with real parameters may write no IMPHASES
    phase = complex(real or 0, imaginary or 0) / 2
    return phase / abs(phase) if abs(abs(phase) - 0.5) < NORM_LIMIT / 2 else 1


def _holds_angles(blocks: Blocks) -> bool:
    """Whether PHASES is NMSSMTools' block, whose entries are those of EXTPAR."""
    by_nmssmtools = "nmssmtools" in " ".join(blocks.texts("SPINFO", 1)).lower()
    return by_nmssmtools or ("IMPHASES" not in blocks and not _ANGLE_ENTRIES.isdisjoint(blocks.codes("PHASES")))


def _names_the_field(blocks: Blocks) -> bool:
    words = " ".join([*blocks.texts("SPINFO", 1), *blocks.texts("PHASES", 1)]).lower()
    return any(word in words for word in ("sarah", "flexiblesusy", "phaseglu", "pg"))
