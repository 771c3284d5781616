"""The masses of the charged sleptons and the sneutrinos by flavour, and the staus' mixing."""

from itertools import permutations

import numpy as np

from ..physics.parameters import mass_name
from ..physics.particles import SNEUTRINOS, particle_name
from ..support.arrays import Floats
from .findings import Findings, read_masses
from .flavour import SLEPTONS, Identifier, State, best_order, order_matters
from .slha import Blocks

_NAMES = [mass_name(code) for code in SNEUTRINOS]
_PSEUDOSCALARS = {1000017, 1000018, 1000019}


def read_sleptons(blocks: Blocks) -> Findings:
    """Nothing here refuses a file: a fault leaves the parameters that it touches without a value."""
    findings = Findings()
    masses, faults = read_masses(blocks, (*SLEPTONS.codes, *SNEUTRINOS), findings)
    faults |= {code: f"MASS {code} is negative, which marks a tachyon" for code, mass in masses.items() if mass < 0}
    if blocks.has_matrix("RVLMIX"):
        reason = "RVLMIX mixes the charged sleptons with Higgs bosons"
        findings.reject([*SLEPTONS.names, SLEPTONS.cosine], reason, "them")
    else:
        Identifier(blocks, SLEPTONS, findings).identify(masses)
    if blocks.has_matrix("RVHMIX") or blocks.has_matrix("RVAMIX"):
        findings.reject(_NAMES, "RVHMIX and RVAMIX mix the sneutrinos with Higgs bosons", "them")
    elif "SNSMIX" in blocks or "SNAMIX" in blocks or _PSEUDOSCALARS & blocks.codes("MASS"):
        reason = "the sneutrinos are split into scalars and pseudoscalars (SNSMIX, SNAMIX, or 1000017 to 1000019)"
        findings.reject(_NAMES, reason, "them")
    else:
        _identify_sneutrinos(blocks, np.array([masses[code] for code in SNEUTRINOS]), findings)
    for pid in masses:
        if (fault := faults.get(findings.codes.get(pid, pid))) and mass_name(pid) not in findings.unusable:
            findings.reject([mass_name(pid)], fault)
    return findings


def _identify_sneutrinos(blocks: Blocks, masses: Floats, findings: Findings) -> None:
    findings.values.update(zip(_NAMES, masses.tolist(), strict=True))
    if not blocks.has_matrix("SNUMIX"):
        unidentified = not (blocks.has_matrix(SLEPTONS.slha1) or blocks.has_matrix(SLEPTONS.slha2))
        by_mass = findings.renumbered or (unidentified and blocks.optional("MODSEL", 6) in SLEPTONS.violating)
        if by_mass and order_matters(masses):
            findings.reject(_NAMES, "the sneutrinos are SLHA2 mass states, and there is no SNUMIX to identify them")
        return
    matrix, broken = blocks.matrix("SNUMIX", 3, 3)
    weights = np.abs(matrix) ** 2
    weights[list(broken)] = 0
    rows = best_order(weights, np.array(list(permutations(range(3)))))
    findings.values.update(zip(_NAMES, masses[rows].tolist(), strict=True))
    findings.codes.update({code: SNEUTRINOS[row] for code, row in zip(SNEUTRINOS, rows, strict=True)})
    for slot, (code, row) in enumerate(zip(SNEUTRINOS, rows, strict=True)):
        if np.isinf(masses[row]):
            continue
        if row in broken:
            findings.reject([_NAMES[slot]], broken[row])
        else:
            State(code, "SNUMIX", particle_name(code), slot, [slot]).check(weights[row], masses[rows], findings)
