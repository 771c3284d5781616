"""What is learnt of one sector of a spectrum, starting from its masses."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import inf, isclose, nan

from .slha import Blocks

NORM_WARNING = 0.01
NORM_LIMIT = 0.1
"""How far the squares of a mixing row may sum from 1 before it gets a warning, and before it leaves no value."""
HEAVY = 1e4
"""The mass in GeV from which no LHC run makes a state, so that a fault in its mixing costs nothing else."""


@dataclass
class Findings:
    """Parameters by name, the file's code for each flavour code, the reason for each NaN, and warnings."""

    values: dict[str, float] = field(default_factory=dict)
    codes: dict[int, int] = field(default_factory=dict)
    unusable: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def withhold(self, names: Sequence[str], reason: str) -> None:
        """Give these parameters no value, and keep the reason."""
        self.values.update(dict.fromkeys(names, nan))
        self.unusable.update(dict.fromkeys(names, reason))

    def reject(self, names: Sequence[str], reason: str, label: str = "") -> None:
        """Give these parameters no value, and say why. A label stands for them in the warning."""
        self.withhold(names, reason)
        self.warnings.append(f"{reason}; results that depend on {label or ', '.join(names)} get no value")

    @property
    def renumbered(self) -> bool:
        """Whether any state has another code in the file than its flavour's."""
        return any(pid != code for pid, code in self.codes.items())


def read_masses(blocks: Blocks, codes: Iterable[int], findings: Findings) -> tuple[dict[int, float], dict[int, str]]:
    """The mass under each code, or else under its antiparticle's, and the fault of each broken one.

    An absent mass is infinite, and a broken one is NaN.
    """
    masses = dict.fromkeys(codes, inf)
    values, broken = blocks.read("MASS", {(sign * code,) for code in masses for sign in (1, -1)})
    faults = {}
    for code in masses:
        key = (code,) if (code,) in values or (code,) in broken else (-code,)
        masses[code] = values.get(key, nan if key in broken else inf)
        if key in broken:
            faults[code] = broken[key]
        elif (other := values.get((-code,))) is not None and not isclose(other, masses[code], rel_tol=1e-6):
            findings.warnings.append(
                f"MASS {code} is {masses[code]:.9g}, but its antiparticle {-code} has {other:.9g}; the first is used"
            )
    return masses, faults
