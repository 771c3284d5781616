"""Which mixing parameters can be used. Mappings, arrays and columns of a CSV come here unchecked."""

import numpy as np

from ...physics.parameters import COLUMN, MATRICES, STAU_MIXING, mass_name
from ...physics.particles import CHARGINOS, NEUTRALINOS
from ...support.arrays import Bools, Floats
from .mixing import STAUS, entries, matrix

NORM_LIMIT = 0.1
"""How far a matrix times its adjoint may be from the unit matrix."""
HEAVY = 1e4
"""People seldom set the row of a state above this mass in GeV, so it does not spoil a lighter state's row."""
_COMPLETE = 0.998
"""If the given entries' squares add up to this, the other entries of a row are zero."""

_STATES = {"nmix": NEUTRALINOS, "umix": CHARGINOS, "vmix": CHARGINOS}
_MASSES = {block: [COLUMN[mass_name(pid)] for pid in states] for block, states in _STATES.items()}
ROWS = tuple((block, pid) for block, states in _STATES.items() for pid in states)


def row_names(block: str, pid: int) -> tuple[str, ...]:
    """The real parts of a state's row."""
    size = len(_STATES[block])
    return MATRICES[block][size * _STATES[block].index(pid) :][:size]


def mixing_inputs(pid: int) -> tuple[str, ...]:
    """The mixing parameters that a state needs. Imaginary parts are optional."""
    if pid in STAUS:
        return (STAU_MIXING,)
    return tuple(name for block, state in ROWS if state == pid for name in row_names(block, pid))


def row_faults(table: Floats, block: str) -> tuple[Bools, Bools]:
    """Where a row is not given, and where it is no row of a unitary matrix, each with shape (rows, points).

    N may be the four columns that couple of a matrix with a singlino. Then 1 - N N^+ is not zero, but has rank one.
    """
    rows = matrix(table, block)
    gram = np.abs(np.einsum("ikp,jkp->ijp", rows, rows.conj()))
    norm = np.einsum("iip->ip", gram)
    missing = np.isnan(entries(table, block)[0]).any(axis=1) & (norm < _COMPLETE)
    lack = np.maximum(1 - norm, 0)
    wrong = ~(norm <= 1 + NORM_LIMIT)
    if block == "nmix":
        clash = np.abs(gram**2 - lack * lack[:, None]) > NORM_LIMIT * (NORM_LIMIT + np.maximum(lack, lack[:, None]))
    else:
        wrong |= lack > NORM_LIMIT
        clash = gram > NORM_LIMIT
    counts = ~(missing | wrong | (np.abs(table.T[_MASSES[block]]) >= HEAVY))
    clash &= counts & counts[:, None] & ~np.eye(len(rows), dtype=bool)[..., None]
    return missing, ~missing & (wrong | clash.any(axis=1))
