"""Which mixing parameters can be used. Mappings, arrays and columns of a CSV come here unchecked."""

import numpy as np

from ...physics.parameters import COLUMN, MATRICES, STAU_MIXING, mass_name
from ...physics.particles import CHARGINOS, NEUTRALINOS
from ...support.arrays import Bools, Floats
from .mixing import ROW_COLUMNS, STATES, STAUS, mixing_rows

NORM_LIMIT = 0.1
"""How far a matrix times its adjoint may be from the unit matrix."""
HEAVY = 1e4
"""People seldom set the row of a state above this mass in GeV, so it does not spoil a lighter state's row."""
_COMPLETE = 0.998
"""If the given entries' squares add up to this, the other entries of a row are zero."""

_STATES = {"nmix": NEUTRALINOS, "umix": CHARGINOS, "vmix": CHARGINOS}
ROWS = tuple((block, pid) for block, states in _STATES.items() for pid in states)
_STATE = np.array([STATES.index(pid) for _, pid in ROWS])
_MASSES = np.array([COLUMN[mass_name(pid)] for _, pid in ROWS])
_ENTRIES = np.array([[1, 1, 1, 1]] * 4 + [[1, 1, 0, 0]] * 2 + [[0, 0, 1, 1]] * 2, bool)[..., None]
_UNIT = np.eye(4)[..., None]


def row_names(block: str, pid: int) -> tuple[str, ...]:
    """The real parts of a state's row."""
    size = len(_STATES[block])
    return MATRICES[block][size * _STATES[block].index(pid) :][:size]


def mixing_inputs(pid: int) -> tuple[str, ...]:
    """The mixing parameters that a state needs. Imaginary parts are optional."""
    if pid in STAUS:
        return (STAU_MIXING,)
    return tuple(name for block, state in ROWS if state == pid for name in row_names(block, pid))


def row_faults(table: Floats) -> tuple[Bools, Bools]:
    """Where each of `ROWS` is not given, and where it is no row of a unitary matrix, with shape (rows, points).

    N may be the four columns that couple of a matrix with a singlino. Then 1 - N N^+ is not zero, but has rank one.
    """
    rows = mixing_rows(table)[_STATE] * _ENTRIES
    blocks = rows.reshape(2, 4, *rows.shape[1:])  # N, and U and V on the diagonal of a matrix of its size
    gram = np.abs(np.einsum("bikp,bjkp->bijp", blocks, blocks.conj()))
    if np.abs(gram - _UNIT).max() < 1 - _COMPLETE:
        return (none := np.zeros((len(ROWS), len(table)), bool)), none
    norm = np.einsum("biip->bip", gram)
    missing = (np.isnan(table.T[ROW_COLUMNS[0, _STATE]]) & _ENTRIES).any(axis=1).reshape(norm.shape) & (
        norm < _COMPLETE
    )
    lack, wrong = np.maximum(1 - norm, 0), ~(norm <= 1 + NORM_LIMIT)
    wrong[1] |= lack[1] > NORM_LIMIT
    clash, (one, other) = gram > NORM_LIMIT, (lack[0], lack[0, :, None])
    clash[0] = np.abs(gram[0] ** 2 - one * other) > NORM_LIMIT * (NORM_LIMIT + np.maximum(one, other))
    counts = ~(missing | wrong | (np.abs(table.T[_MASSES]) >= HEAVY).reshape(norm.shape))
    wrong |= (clash & counts[:, None] & counts[:, :, None] & (_UNIT == 0)).any(axis=2)
    return missing.reshape(len(ROWS), -1), (wrong & ~missing).reshape(len(ROWS), -1)
