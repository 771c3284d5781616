"""Which sfermion is which: the states and the third-generation mixing angle of a sector of six.

Matrices are in SLHA2's layout. A row is a state, in the order of the PDG codes 100000(2,4,6), 200000(2,4,6),
and a column is a flavour, in the order uL, cL, tL, uR, cR, tR. Down squarks and charged sleptons are alike.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from math import copysign

import numpy as np
from numpy.typing import NDArray

from ..physics.parameters import STAU_MIXING, mass_name
from ..physics.particles import particle_name
from ..support.arrays import Floats
from .findings import HEAVY, NORM_LIMIT, NORM_WARNING, Findings
from .slha import Blocks, Complexes

MIXING_WARNING = 0.01
MIXING_LIMIT = 0.05
"""The shares of other flavours in a state, as squared matrix elements, that get a warning and that leave no value."""
DEGENERATE = 0.002
"""States whose masses agree to this fraction may mix freely, since any basis of them is as good as another."""
CLOSE = 0.01
"""Mixing among states whose masses agree to this fraction gets no more than a warning: their sum hardly changes."""
PHASE_LIMIT = 0.1
"""The largest |sin(2 theta) sin(phase)| of a stop or sbottom that is taken as real."""

_THIRD = [2, 5]
_LIGHT = [0, 1, 3, 4]


@dataclass(frozen=True)
class Sector:
    """Six sfermions of one charge, and the names of their blocks."""

    codes: tuple[int, ...]
    slha2: str
    slha1: str
    third: str
    cosine: str
    """The parameter that holds cos(theta) of the third generation."""
    kind: str
    """`squarks` or `sleptons`."""
    violating: tuple[int, ...]
    """The values of MODSEL 6 that make these states SLHA2's."""

    @property
    def names(self) -> list[str]:
        """The parameters that hold the masses."""
        return [mass_name(code) for code in self.codes]

    @property
    def coloured(self) -> bool:
        """Whether these are squarks, whose phase matters and whose broken entries refuse the file."""
        return self.kind == "squarks"

    def has(self, blocks: Blocks, block: str) -> bool:
        """Whether a file has one of these matrices. The sleptons' may be wholly imaginary."""
        return block in blocks if self.coloured else blocks.has_matrix(block)


def _codes(first: int) -> tuple[int, ...]:
    return tuple(base + first + step for base in (1000000, 2000000) for step in (0, 2, 4))


SQUARKS = (
    Sector(_codes(1), "DSQMIX", "SBOTMIX", "sbottom", "sbotmix11", "squarks", (1, 3)),
    Sector(_codes(2), "USQMIX", "STOPMIX", "stop", "stopmix11", "squarks", (1, 3)),
)
SLEPTONS = Sector(_codes(11), "SELMIX", "STAUMIX", "stau", STAU_MIXING, "sleptons", (2, 3))


@dataclass(frozen=True)
class Identifier:
    """Finds a sector's six masses and its cosine. `gluino_phase` is what the third generation's is compared with."""

    blocks: Blocks
    sector: Sector
    findings: Findings
    gluino_phase: complex = 1

    def identify(self, masses: Mapping[int, float]) -> None:
        """Add them to the findings, given the masses under the file's own codes."""
        in_file = np.array([masses[code] for code in self.sector.codes])
        self.findings.values[self.sector.cosine] = 1.0
        if self.sector.has(self.blocks, self.sector.slha2):
            self._read_slha2(in_file)
        else:
            self._read_slha1(in_file)

    def _read_slha1(self, masses: Floats) -> None:
        blocks, sector, findings = self.blocks, self.sector, self.findings
        findings.values.update(zip(sector.names, masses.tolist(), strict=True))
        by_mass = blocks.optional("MODSEL", 6) in sector.violating or findings.renumbered
        if not sector.has(blocks, sector.slha1) and by_mass and order_matters(masses):
            reason = f"the {sector.kind} are SLHA2 mass states, and there is no {sector.slha2} to identify them"
            findings.reject(sector.names, reason)
        elif np.isinf(masses[_THIRD]).all():
            return
        elif sector.has(blocks, sector.slha1):
            if (row := self._first_row()) is not None:
                self._set_cosine(sector.slha1, row)
        else:
            findings.warnings.append(
                f"there is no {sector.slha1} or {sector.slha2} block, so no {sector.third} mixing is assumed"
            )
            if _looks_ordered_by_mass(masses):
                findings.warnings.append(
                    f"the masses of {', '.join(map(str, sector.codes))} ascend in SLHA2's order, so these codes may "
                    f"not be flavours. They are taken as flavours; if they go by mass, add {sector.slha2}"
                )

    def _read_slha2(self, masses: Floats) -> None:
        blocks, sector, findings = self.blocks, self.sector, self.findings
        matrix, broken = self._matrix(sector.slha2, 6, 6)
        weights = np.abs(matrix) ** 2
        weights[list(broken)] = 0
        rows = _assign(weights)
        if rows == sorted(rows):
            self._fill_omitted_rows(weights)
        elif sector.has(blocks, sector.slha1) and not _ascending(masses):
            self._settle_two_orders(masses, rows)
            return
        findings.values.update(zip(sector.names, masses[rows].tolist(), strict=True))
        findings.codes.update({code: sector.codes[row] for code, row in zip(sector.codes, rows, strict=True)})
        for slot in np.flatnonzero(~np.isinf(masses[rows])).tolist():
            if rows[slot] in broken:
                findings.reject([sector.names[slot]], broken[rows[slot]])
                continue
            own, label = (_THIRD, sector.third) if slot in _THIRD else ([slot], particle_name(sector.codes[slot]))
            State(sector.codes[slot], sector.slha2, label, slot, own).check(weights[rows[slot]], masses[rows], findings)
        self._read_slha2_cosine(matrix[rows[2], _THIRD], masses[rows], by_flavour=rows == sorted(rows))

    def _read_slha2_cosine(self, pair: Complexes, masses: Floats, *, by_flavour: bool) -> None:
        sector, findings = self.sector, self.findings
        first, second = (findings.unusable.get(sector.names[slot]) for slot in _THIRD)
        if np.isinf(masses[_THIRD]).all() or (sector.coloured and (first or second)):
            return
        if first:
            findings.withhold([sector.cosine], first)
            return
        self._set_cosine(sector.slha2, pair / (np.linalg.norm(pair) or 1))
        if not by_flavour or not sector.has(self.blocks, sector.slha1) or (row := self._first_row()) is None:
            return
        if sector.cosine not in findings.unusable and abs(pair[0] * row[1] - pair[1] * row[0]) > 0.05:
            reason = f"{sector.slha1} and {sector.slha2} give different {sector.third} mixing angles"
            findings.reject([sector.cosine], reason)

    def _fill_omitted_rows(self, weights: Floats) -> None:
        """Cards that give the third generation's rows alone leave the others unmixed."""
        written = self.blocks.codes(self.sector.slha2)
        if written == {slot + 1 for slot in _THIRD} and not weights[_LIGHT].any():
            weights[_LIGHT, _LIGHT] = 1

    def _settle_two_orders(self, masses: Floats, rows: list[int]) -> None:
        """The SLHA2 matrix goes by mass, and MASS does not. It goes by flavour if sorting it fits the matrix."""
        sector = self.sector
        if any(np.allclose(states[rows], masses, rtol=DEGENERATE, atol=0) for states in (np.sort(masses), masses)):
            self._read_slha1(masses)
        else:
            orders = f"{sector.slha2} orders the {sector.kind} by mass and {sector.slha1} by flavour"
            self.findings.reject(sector.names, f"{orders}, and MASS is not ascending")

    def _matrix(self, block: str, height: int, width: int) -> tuple[Complexes, dict[int, str]]:
        matrix, broken = self.blocks.matrix(block, height, width)
        if self.sector.coloured:
            self.blocks.refuse(broken.values())
        return matrix, broken

    def _first_row(self) -> Complexes | None:
        matrix, broken = self._matrix(self.sector.slha1, 1, 2)
        if broken:
            self.findings.reject([self.sector.cosine], broken[0])
        return None if broken else matrix.ravel()

    def _set_cosine(self, block: str, row: Complexes) -> None:
        """cos(theta) with sin(theta) >= 0, from the left and right components of state 1."""
        sector, findings = self.sector, self.findings
        norm = float((np.abs(row) ** 2).sum())
        flaw = f"the squares of the first {sector.third}'s row in {block} sum to {norm:.3g}, not to 1"
        sin_2theta = complex(2 * row[0] * row[1].conjugate()) / self.gluino_phase
        if abs(norm - 1) > NORM_LIMIT:
            findings.reject([sector.cosine], flaw)
        elif sector.coloured and abs(sin_2theta.imag) > PHASE_LIMIT:
            findings.reject([sector.cosine], f"the complex phase of the {sector.third} mixing or of M3 is too large")
        else:
            sign = sin_2theta.real or row[0].real or 1.0
            findings.values[sector.cosine] = copysign(min(float(abs(row[0])), 1.0), sign)
            if abs(norm - 1) > NORM_WARNING:
                findings.warnings.append(f"{flaw}; its first entry is taken as cos(theta)")


@dataclass(frozen=True)
class State:
    """A row of an SLHA2 matrix, taken for the flavour with this code and column. `own` are that flavour's columns."""

    code: int
    block: str
    label: str
    column: int
    own: Sequence[int]

    def check(self, weights: Floats, masses: Floats, findings: Findings) -> None:
        """Warn of, or reject, a state that is not of one flavour. `masses` are in the order of the flavours."""
        state = f"state {findings.codes[self.code]} in {self.block}"
        norm = float(weights.sum())
        if abs(norm - 1) > NORM_LIMIT:
            flaw = f"the squares of the row of {state} sum to {norm:.3g}, not to 1"
            if masses[self.column] >= HEAVY:
                findings.warnings.append(f"{flaw}; it is heavy, and is taken as {self.label}")
            else:
                findings.reject([mass_name(self.code)], flaw)
            return
        purity = weights[list(self.own)].sum() / norm
        share = f"{state} is {purity:.1%} {self.label}"
        if self._foreign(weights, np.minimum(masses, HEAVY), CLOSE) > MIXING_LIMIT:
            findings.reject([mass_name(self.code)], f"flavour mixing is too large: {share}")
        elif self._foreign(weights, masses, DEGENERATE) > MIXING_WARNING:
            findings.warnings.append(f"{share}; the flavour mixing is neglected")
        elif purity < 1 - MIXING_LIMIT:
            findings.warnings.append(
                f"{share}, mixed with states of the same mass; results are for pure flavours, "
                "and hold for the file's codes only when summed over those states"
            )

    def _foreign(self, weights: Floats, masses: Floats, tolerance: float) -> float:
        """The share of other flavours, leaving out those whose mass is this state's to within the tolerance."""
        alike = np.abs(masses - masses[self.column]) <= tolerance * masses[self.column]
        alike[list(self.own)] = True
        return float(weights[~alike].sum() / weights.sum())


def order_matters(masses: Floats) -> bool:
    """Whether it could change a result which flavour has which of these masses."""
    capped = np.minimum(masses, HEAVY)
    return not np.allclose(capped, capped[0], rtol=DEGENERATE, atol=0)


def best_order(overlap: Floats, orders: NDArray[np.int64]) -> list[int]:
    """Of these choices of a row for each column, the first that gives the greatest total overlap."""
    rows: list[int] = orders[overlap[orders, range(len(overlap))].sum(axis=1).round(9).argmax()].tolist()
    return rows


def _assign(weights: Floats) -> list[int]:
    """The row of each flavour. The earlier third-generation row is state 1."""
    overlap = weights.copy()
    overlap[:, _THIRD] = weights[:, _THIRD].sum(axis=1, keepdims=True)
    return best_order(overlap, _orders())


@cache
def _orders() -> NDArray[np.int64]:
    return np.array([order for order in permutations(range(6)) if order[2] < order[5]])


def _ascending(masses: Floats, tolerance: float = DEGENERATE) -> bool:
    return not (masses[1:] < masses[:-1] * (1 - tolerance)).any()


def _looks_ordered_by_mass(masses: Floats) -> bool:
    """Whether all six ascend, without the first two generations pairing up as they do in a simplified model."""
    paired = np.allclose(masses[[0, 3]], masses[[1, 4]], rtol=1e-6, atol=0)
    return bool(np.isfinite(masses).all()) and _ascending(masses, 0) and not paired
