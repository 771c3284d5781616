"""Telling several spectra that were joined into one file from one spectrum whose MASS block comes in parts."""

from collections import Counter
from collections.abc import Set
from itertools import chain

from ..physics.particles import GLUINO, LIGHT_SQUARKS, THIRD_SQUARKS
from ..support.errors import InputError
from .slha import SEPARATOR, Blocks

COLOURED = (GLUINO, *LIGHT_SQUARKS, *THIRD_SQUARKS)
SPARTICLES = frozenset({*range(1000001, 1000046), *range(2000001, 2000017)})

_ONCE = ("SPINFO", "MODSEL", "SMINPUTS", "MINPAR", "DCINFO")
"""Blocks that a spectrum has once."""
_ADVICE = "give each a file of its own"


def require_one(blocks: Blocks) -> list[str]:
    """Refuse spectra whose squarks and gluinos would be merged into one point. Returns warnings of lesser doubts."""
    parts = [(part, codes) for part in blocks.named("MASS") if (codes := SPARTICLES & set(map(abs, part.codes())))]
    if len(parts) < 2:
        return []
    first, last = parts[0][0], parts[-1][0]
    where = f"MASS blocks at lines {first.number} and {parts[1][0].number}"
    coloured = [codes.intersection(COLOURED) for _, codes in parts]
    merged = frozenset().union(*coloured) not in coloured
    repeated = {code for code, count in Counter(chain(*(codes for _, codes in parts))).items() if count > 1}
    conflicts = _conflicts(blocks, repeated)
    between = [section.name for section in blocks.sections if first.number < section.number < last.number]
    joined = SEPARATOR in between or any(len(blocks.named(name)) > 1 and name in between for name in _ONCE)
    if clashes := [conflicts[code] for code in COLOURED if code in conflicts]:
        verb = "holds" if joined or len(conflicts) > 1 else "may hold"
        raise InputError(f"{blocks.name}, {clashes[0]}: the file {verb} several spectra ({where}); {_ADVICE}")
    if merged and (joined or conflicts):
        raise InputError(f"{blocks.name}: the file holds several spectra ({where}); {_ADVICE}")
    differ = bool(conflicts) or any(codes != parts[0][1] for _, codes in parts)
    if (joined and differ) or (merged and (repeated or "" in between)):  # the sections with no name are decays
        return [f"the file may hold several spectra ({where}), which are read as one; if it does, {_ADVICE}"]
    return []


def _conflicts(blocks: Blocks, codes: Set[int]) -> dict[int, str]:
    faults = blocks.read("MASS", {(code,) for code in codes})[1]
    return {code: fault for (code,), fault in faults.items()}
