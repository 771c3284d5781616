"""The mixing matrices of a table of points, in the convention of positive masses. Points are on the last axis."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...physics.parameters import COLUMN, MATRICES, STAU_MIXING, mass_name
from ...physics.particles import CHARGINOS, NEUTRALINOS, SLEPTONS, SNEUTRINOS
from ...support.arrays import Floats

Complex: TypeAlias = NDArray[np.complex128]

STAUS = SLEPTONS[-2:]
SCALARS = (*SLEPTONS, *SNEUTRINOS)
_STATES = {"nmix": NEUTRALINOS, "umix": CHARGINOS, "vmix": CHARGINOS}
_MASSES = {block: np.array([COLUMN[mass_name(pid)] for pid in states]) for block, states in _STATES.items()}
_ENTRIES = {
    block: np.array([COLUMN[name] for name in MATRICES[block] + MATRICES[f"im{block}"]]).reshape(2, len(states), -1)
    for block, states in _STATES.items()
}
_LEFT = np.array([[pid < 2000000] for pid in SCALARS], float)


def entries(table: Floats, block: str) -> Floats:
    """The real and the imaginary parts of `nmix`, `umix` or `vmix` as given: (2, rows, columns, points)."""
    return table.T[_ENTRIES[block]]


def matrix(table: Floats, block: str) -> Complex:
    """A matrix with shape (rows, columns, points), in which an entry that is not given is zero."""
    parts = entries(table, block)
    parts[np.isnan(parts)] = 0
    return np.asarray(parts[0] + 1j * parts[1])


def neutralino_matrix(table: Floats) -> Complex:
    """N, with the row of a negative mass multiplied by i."""
    return matrix(table, "nmix") * np.where(table.T[_MASSES["nmix"], None] < 0, 1j, 1)


def chargino_matrices(table: Floats) -> tuple[Complex, Complex]:
    """U, with the row of a negative mass negated, and V."""
    return matrix(table, "umix") * np.where(table.T[_MASSES["umix"], None] < 0, -1, 1), matrix(table, "vmix")


def left_parts(table: Floats) -> Floats:
    """The left-handed component of each of `SCALARS`, with shape (states, points)."""
    parts = _LEFT.repeat(len(table), axis=1)
    parts[SCALARS.index(STAUS[0])] = cosine = table[:, COLUMN[STAU_MIXING]]
    parts[SCALARS.index(STAUS[1])] = -np.sqrt(np.maximum(1 - cosine**2, 0))
    return parts
