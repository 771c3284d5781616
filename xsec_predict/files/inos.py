"""The signed masses and the mixing of neutralinos and charginos, with every removable phase removed.

In SLHA's convention the mass matrices are Y = N^T diag(m) N and X = U^T diag(m) V. The columns of N are bino, wino
and the two higgsinos, and those of U and V are wino and higgsino. Row i goes with the i-th code, whatever its mass.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..families.electroweak.couplings import M_W
from ..physics.parameters import MATRICES, mass_name
from ..physics.particles import CHARGINOS, NEUTRALINOS, particle_name
from ..support.arrays import Floats
from .findings import HEAVY, NORM_LIMIT, NORM_WARNING, Findings, read_masses
from .slha import Blocks, Complexes

FIFTH = 1000045
"""The NMSSM's fifth neutralino, which has no results."""
ROUNDING = 1e-5
"""Imaginary parts below this are what is left of a phase that the file gives to a few digits."""
CP_WARNING = 0.01
"""The imaginary part from which a phase gets a warning."""
ZERO_TOLERANCE = 0.03
"""How large Y12, Y33 and Y44 may be, as a fraction of the largest mass."""
MATCH_TOLERANCE = 0.1
"""How far X11 may be from Y22, and X22 from -Y34."""
W_FACTOR = 1.5
"""By what factor the W's mass from X12 and X21 may be off. Loop corrections move it by up to 6%."""

_WIDEST = 8
_ENTRY_ROUNDING = 1e-3
_PURE = (0, 0.5**0.5, 1)


@dataclass(frozen=True)
class _Mixing:
    """A matrix whose unusable rows are NaN, and the masses of its states."""

    block: str
    """SLHA1's name."""
    codes: Sequence[int]
    masses: Floats
    rows: Complexes

    @classmethod
    def empty(cls, block: str, codes: Sequence[int], masses: Mapping[int, float]) -> "_Mixing":
        """With columns to spare for singlinos, which count in a row's norm and do not couple."""
        return cls(block, codes, np.array([masses[code] for code in codes]), np.zeros((len(codes), _WIDEST), complex))

    def names(self, row: int) -> list[str]:
        """The parameters of a row: none for a state beyond the MSSM's."""
        size = len(CHARGINOS if self.codes == CHARGINOS else NEUTRALINOS)
        return [name for prefix in ("", "im") for name in MATRICES[prefix + self.block.lower()][row * size :][:size]]

    def label(self, row: int) -> str:
        return str(FIFTH) if self.codes[row] == FIFTH else particle_name(self.codes[row]).rstrip("+")

    def matters(self, row: int) -> bool:
        return not abs(self.masses[row]) >= HEAVY

    def reject(self, rows: Sequence[int], reason: str, findings: Findings) -> None:
        for row in rows:
            self.rows[row] = np.nan
            findings.withhold(self.names(row), reason)
        if labels := [self.label(row) for row in rows if self.matters(row) and self.names(row)]:
            findings.warnings.append(f"{reason}; pairs with {', '.join(labels)} get no value")


def read_inos(blocks: Blocks, gluino_phase: complex) -> Findings:
    """Nothing here refuses a file: a fault leaves the mass or the row that it touches without a value."""
    findings = Findings()
    masses, faults = read_masses(blocks, (*NEUTRALINOS, FIFTH, *CHARGINOS), findings)
    nmssm = blocks.has_matrix("NMNMIX") and (masses[FIFTH] != np.inf or not blocks.has_matrix("NMIX"))
    neutralinos = (*NEUTRALINOS, FIFTH) if masses[FIFTH] != np.inf else NEUTRALINOS
    n = _Mixing.empty("NMIX", neutralinos, masses)
    u, v = (_Mixing.empty(block, CHARGINOS, masses) for block in ("UMIX", "VMIX"))
    for mixing, source in ((n, "NMNMIX" if nmssm else "NMIX"), (u, "UMIX"), (v, "VMIX")):
        _fill(mixing, blocks, source, findings)
    findings.warnings += [*_contradictions(n, u, v), *_fifth_neutralino(n)]
    _remove_phases(n, u, v, gluino_phase)
    findings.warnings += _cp_phases(n, u, v)
    for mixing in (n, u, v):
        _store(mixing, findings)
    for code, fault in faults.items():
        if code != FIFTH:
            findings.reject([mass_name(code)], fault)
    return findings


def _fill(mixing: _Mixing, blocks: Blocks, source: str, findings: Findings) -> None:
    everything = range(len(mixing.codes))
    if blocks.has_matrix(leptonic := f"RV{mixing.block}"):
        mixing.reject(everything, f"{leptonic} mixes these states with leptons", findings)
    elif not blocks.has_matrix(source):
        mixing.reject(everything, f"there is no {source} block", findings)
    else:
        mixing.rows[:], broken = blocks.matrix(source, *mixing.rows.shape)
        for row, fault in broken.items():
            mixing.reject([row], fault, findings)
        _check_unitarity(mixing, source, findings)


def _check_unitarity(mixing: _Mixing, source: str, findings: Findings) -> None:
    """Rows are never rescaled. A decoupled state's row, which people seldom set, does not spoil a light one's."""
    indices = range(len(mixing.codes))
    light = [row for row in indices if mixing.matters(row)]
    for group in ([(row, row) for row in indices], list(combinations(light, 2))):
        products = mixing.rows @ mixing.rows.conj().T
        for first, second in group:
            size = abs(products[first, second])
            if first == second:
                defect, flaw = abs(size - 1), f"the squares of row {first + 1} sum to {size:.3g}, not to 1"
            else:
                defect, flaw = size, f"rows {first + 1} and {second + 1} overlap by {size:.3g}"
            if defect > NORM_LIMIT:
                mixing.reject(sorted({first, second}), f"{source} is not unitary: {flaw}", findings)
            elif defect > NORM_WARNING and first in light:
                findings.warnings.append(f"{source} is not unitary: {flaw}; it is used as written")


def _contradictions(n: _Mixing, u: _Mixing, v: _Mixing) -> Iterator[str]:
    """Rebuild the mass matrices, and compare them with the form that supersymmetry gives them."""
    sizes = np.abs(np.vstack([n.rows, u.rows, v.rows]))
    pure = (np.abs(sizes[np.isfinite(sizes), None] - _PURE).min(axis=1) < 1e-3).all()
    y, x = _mass_matrix(n, n, light=pure), _mass_matrix(u, v, light=pure)
    largest = np.abs(n.masses).max()
    flaws = []
    if pure and max(abs(y[2, 2]), abs(y[3, 3])) > abs(y[2, 3]) * (1 + ZERO_TOLERANCE):
        flaws.append("the two higgsinos need rows (0, 0, 1, +-1) / sqrt(2) and masses of opposite sign")
    elif not pure and max(abs(y[0, 1]), abs(y[2, 2]), abs(y[3, 3])) > ZERO_TOLERANCE * largest:
        flaws.append("the neutralinos' mass matrix is not zero where it must be")
    for name, charged, neutral in (("M2", x[0, 0], y[1, 1]), ("mu", x[1, 1], -y[2, 3])):
        opposed = (charged * neutral.conjugate()).real < 0
        if opposed if pure else abs(charged - neutral) > MATCH_TOLERANCE * max(abs(charged), abs(neutral)):
            flaws.append(f"{name} is {_shown(neutral)} GeV for the neutralinos but {_shown(charged)} for the charginos")
    w_mass = np.hypot(abs(x[0, 1]), abs(x[1, 0])) / 2**0.5
    rounding = _ENTRY_ROUNDING * np.abs(u.masses).max()
    if not pure and (w_mass > M_W * W_FACTOR + rounding or w_mass < M_W / W_FACTOR - rounding):
        flaws.append(f"the charginos' mixing and masses need a W of {w_mass:.3g} GeV")
    if flaws:
        yield (
            f"the masses of the neutralinos and charginos do not fit their mixing matrices: {'; '.join(flaws)}. "
            "Masses may have been set by hand or lost their signs; all are used as written"
        )


def _mass_matrix(left: _Mixing, right: _Mixing, *, light: bool) -> Complexes:
    """All NaN if a state that it needs is unusable or absent. With `light`, heavy states are left out."""
    rows = [row for row in range(len(left.codes)) if left.matters(row) or not light]
    masses = np.where(np.abs(left.masses[rows]) < 1e100, left.masses[rows], np.nan)
    return (left.rows[rows].T * masses) @ right.rows[rows]


def _shown(value: complex) -> str:
    return f"{value.real + 0:.4g}" if abs(value.imag) <= CP_WARNING * abs(value) else f"{value:.4g}"


def _fifth_neutralino(n: _Mixing) -> Iterator[str]:
    if n.codes[-1] == FIFTH and n.matters(-1):
        share = float((np.abs(n.rows[-1, :4]) ** 2).sum())
        content = f", which is {share:.0%} gaugino and higgsino," if share >= 0 else ""
        yield f"pairs with the fifth neutralino {FIFTH}{content} are not computed, and are in no total"


def _remove_phases(n: _Mixing, u: _Mixing, v: _Mixing, gluino_phase: complex) -> None:
    """Make the gluino's mass real by the R symmetry, then each row as real as its state's own phase allows."""
    half = np.sqrt(complex(gluino_phase))
    for mixing, gauginos in ((n, 2), (u, 1), (v, 1)):
        mixing.rows[:, :gauginos] /= half
        mixing.rows[:, gauginos:] *= half
    imaginary = (n.rows[:, :4] ** 2).sum(axis=1).real < 0
    n.rows[imaginary] *= -1j
    n.masses[imaginary & np.isfinite(n.masses)] *= -1
    phases = np.exp(0.5j * np.nan_to_num(np.angle((u.rows**2).sum(axis=1, keepdims=True))))
    u.rows[:] /= phases
    v.rows[:] *= phases
    for mixing in (n, u, v):
        mixing.rows.imag[np.abs(mixing.rows.imag).max(axis=1) < ROUNDING] = 0


def _cp_phases(*mixings: _Mixing) -> Iterator[str]:
    complex_states = [
        mixing.label(row)
        for mixing in mixings
        for row in range(len(mixing.codes))
        if mixing.matters(row) and np.abs(mixing.rows[row, :4].imag).max() > CP_WARNING
    ]
    if complex_states:
        yield (
            f"the mixing of {', '.join(dict.fromkeys(complex_states))} has a CP phase. The Born terms use the complex "
            "couplings; the NLO terms with squark exchange are checked for real ones only"
        )


def _store(mixing: _Mixing, findings: Findings) -> None:
    for code, mass, (index, row) in zip(mixing.codes, mixing.masses.tolist(), enumerate(mixing.rows), strict=True):
        if names := mixing.names(index):
            entries = row[: len(names) // 2]
            parts = np.where(np.isnan(entries).any(), np.nan, np.concatenate([entries.real, entries.imag]) + 0.0)
            findings.values.update(zip(names, parts.tolist(), strict=True))
            findings.values[mass_name(code)] = mass
