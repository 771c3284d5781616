"""Which squark is which: the states and the third-generation mixing angle of the up or the down sector.

Matrices are in SLHA2's layout. A row is a state, in the order of the PDG codes 100000(2,4,6), 200000(2,4,6),
and a column is a flavour, in the order uL, cL, tL, uR, cR, tR. The down sector is alike.
"""

from dataclasses import dataclass, field
from itertools import permutations, product
from math import copysign, inf, nan

import numpy as np
from numpy.typing import NDArray

from ..physics.parameters import mass_name, mixing_name
from ..physics.particles import particle_name
from ..support.arrays import Floats
from .slha import Blocks

MIXING_WARNING = 0.01
MIXING_LIMIT = 0.05
"""The shares of other flavours in a state, as squared matrix elements, that get a warning and that leave no value."""
DEGENERATE = 0.002
"""Light squarks whose masses agree to this fraction may mix freely, since any basis of them is as good as another."""
PHASE_LIMIT = 0.1
"""The largest |sin(2 theta) sin(phase)| of a stop or sbottom that is taken as real."""
NORM_WARNING = 0.01
NORM_LIMIT = 0.1
"""The same two levels for how far the squares of a row may sum from 1."""

_THIRD = [2, 5]
_LIGHT = [0, 1, 3, 4]

Complexes = NDArray[np.complex128]


@dataclass(frozen=True)
class Sector:
    """The up or the down squarks, and the names of their blocks."""

    codes: tuple[int, ...]
    slha2: str
    slha1: str
    third: str


SECTORS = (
    Sector((1000001, 1000003, 1000005, 2000001, 2000003, 2000005), "DSQMIX", "SBOTMIX", "sbottom"),
    Sector((1000002, 1000004, 1000006, 2000002, 2000004, 2000006), "USQMIX", "STOPMIX", "stop"),
)


@dataclass
class Findings:
    """What has been learnt about a spectrum so far."""

    values: dict[str, float] = field(default_factory=dict)
    codes: dict[int, int] = field(default_factory=dict)
    unusable: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def reject(self, names: list[str], reason: str) -> None:
        """Give these parameters no value, and say why."""
        self.values.update(dict.fromkeys(names, nan))
        self.unusable.update(dict.fromkeys(names, reason))
        self.warnings.append(f"{reason}; results that depend on {', '.join(names)} get no value")


def identify(blocks: Blocks, masses: dict[int, float], findings: Findings) -> None:
    """Find the twelve squark masses and the two cosines, given the masses under the file's own codes."""
    for sector in sorted(SECTORS, key=lambda sector: sector.slha2 not in blocks):
        row_masses = np.array([masses.get(code, inf) for code in sector.codes])
        findings.values[mixing_name(sector.codes[2])] = 1.0
        if sector.slha2 in blocks:
            _read_slha2(blocks, sector, row_masses, findings)
        else:
            _read_slha1(blocks, sector, row_masses, findings)


def _read_slha1(blocks: Blocks, sector: Sector, masses: Floats, findings: Findings) -> None:
    names = [mass_name(code) for code in sector.codes]
    findings.values.update(zip(names, masses.tolist(), strict=True))
    flavour_violating = blocks.optional("MODSEL", 6) in (1, 3) or any(a != b for a, b in findings.codes.items())
    if sector.slha1 not in blocks and flavour_violating and np.isfinite(masses).any():
        findings.reject(names, f"the squarks are SLHA2 mass states, and there is no {sector.slha2} to identify them")
    elif np.isinf(masses[_THIRD]).all():
        return
    elif sector.slha1 in blocks:
        _set_cosine(blocks, sector, sector.slha1, _first_row(blocks, sector.slha1), findings)
    else:
        findings.warnings.append(
            f"there is no {sector.slha1} or {sector.slha2} block, so no {sector.third} mixing is assumed"
        )


def _read_slha2(blocks: Blocks, sector: Sector, masses: Floats, findings: Findings) -> None:
    matrix = _matrix(blocks, sector.slha2, 6, 6)
    weights = np.abs(matrix) ** 2
    rows = _assign(weights)
    names = [mass_name(code) for code in sector.codes]
    findings.values.update(zip(names, masses[rows].tolist(), strict=True))
    if rows != sorted(rows) and sector.slha1 in blocks and (masses[1:] < masses[:-1] * (1 - DEGENERATE)).any():
        reason = f"{sector.slha2} orders the squarks by mass and {sector.slha1} by flavour, and MASS is not ascending"
        findings.reject(names, reason)
        return
    findings.codes.update({code: sector.codes[row] for code, row in zip(sector.codes, rows, strict=True)})
    for slot in np.flatnonzero(np.isfinite(masses[rows])):
        _check_purity(sector, int(slot), weights[rows[slot]], masses[rows], findings)
    if np.isinf(masses[rows][_THIRD]).all() or any(names[slot] in findings.unusable for slot in _THIRD):
        return
    pair = matrix[rows[2], _THIRD]
    _set_cosine(blocks, sector, sector.slha2, pair / (np.linalg.norm(pair) or 1), findings)
    if sector.slha1 in blocks and rows == sorted(rows):
        _check_agreement(sector, pair, _first_row(blocks, sector.slha1), findings)


def _matrix(blocks: Blocks, block: str, height: int, width: int) -> Complexes:
    """The top rows of a block and its imaginary part. An entry that is left out is zero."""
    keys = set(product(range(1, height + 1), range(1, width + 1)))
    matrix = np.zeros((height, width), dtype=np.complex128)
    for name, unit in ((block, 1), (f"IM{block}", 1j)):
        for (row, column), value in blocks.entries(name, keys, rank=2).items():
            matrix[row - 1, column - 1] += unit * min(max(value, -1e3), 1e3)  # squares must not overflow
    return matrix


def _first_row(blocks: Blocks, block: str) -> Complexes:
    return _matrix(blocks, block, 1, 2).ravel()


def _assign(weights: Floats) -> list[int]:
    """The row of each flavour that gives the greatest total overlap. The earlier third-generation row is state 1."""
    overlap = weights.copy()
    overlap[:, _THIRD] = weights[:, _THIRD].sum(axis=1, keepdims=True)
    orders = np.array([order for order in permutations(range(6)) if order[2] < order[5]])
    rows: list[int] = orders[overlap[orders, range(6)].sum(axis=1).round(9).argmax()].tolist()
    return rows


def _check_purity(sector: Sector, slot: int, weights: Floats, masses: Floats, findings: Findings) -> None:
    """Warn of, or reject, a state that is not of one flavour. `masses` are in the order of the flavours."""
    code = sector.codes[slot]
    state = f"state {findings.codes[code]} in {sector.slha2}"
    norm = float(weights.sum())
    if abs(norm - 1) > NORM_LIMIT:
        findings.reject([mass_name(code)], f"the squares of the row of {state} sum to {norm:.3g}, not to 1")
        return
    own = _THIRD if slot in _THIRD else [slot]
    twins = [
        other for other in _LIGHT if slot in _LIGHT and abs(masses[other] - masses[slot]) <= DEGENERATE * masses[slot]
    ]
    purity = weights[own].sum() / norm
    foreign = 1 - weights[twins or own].sum() / norm
    share = f"{state} is {purity:.1%} {sector.third if slot in _THIRD else particle_name(code)}"
    if foreign > MIXING_LIMIT:
        findings.reject([mass_name(code)], f"flavour mixing is too large: {share}")
    elif foreign > MIXING_WARNING:
        findings.warnings.append(f"{share}; the flavour mixing is neglected")
    elif purity < 1 - MIXING_LIMIT:
        findings.warnings.append(
            f"{share}, mixed with squarks of the same mass; results are for pure flavours, "
            "and hold for the file's codes only when summed over those squarks"
        )


def _set_cosine(blocks: Blocks, sector: Sector, block: str, row: Complexes, findings: Findings) -> None:
    """cos(theta) with sin(theta) >= 0, from the left and right components of state 1."""
    name = mixing_name(sector.codes[2])
    norm = float((np.abs(row) ** 2).sum())
    flaw = f"the squares of the first {sector.third}'s row in {block} sum to {norm:.3g}, not to 1"
    sin_2theta = complex(2 * row[0] * row[1].conjugate())
    if abs(norm - 1) > NORM_LIMIT:
        findings.reject([name], flaw)
    elif abs(sin_2theta.imag) + abs(sin_2theta) * _gluino_phase(blocks) > PHASE_LIMIT:
        findings.reject([name], f"the complex phase of the {sector.third} mixing or of M3 is too large")
    else:
        sign = sin_2theta.real or row[0].real or 1.0
        findings.values[name] = copysign(min(float(abs(row[0])), 1.0), sign)
        if abs(norm - 1) > NORM_WARNING:
            findings.warnings.append(f"{flaw}; its first entry is taken as cos(theta)")


def _gluino_phase(blocks: Blocks) -> float:
    """|sin| of the phase of M3."""
    for block in ("MSOFT", "EXTPAR"):
        if imaginary := blocks.optional(f"IM{block}", 3):
            return abs(imaginary) / float(np.hypot(blocks.optional(block, 3) or 0, imaginary))
    return 0.0


def _check_agreement(sector: Sector, first: Complexes, second: Complexes, findings: Findings) -> None:
    """Two rows for one state must be parallel."""
    name = mixing_name(sector.codes[2])
    if name not in findings.unusable and abs(first[0] * second[1] - first[1] * second[0]) > 0.05:
        findings.reject([name], f"{sector.slha1} and {sector.slha2} give different {sector.third} mixing angles")
