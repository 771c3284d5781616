"""What the couplings of each electroweak state are made of, in the convention of positive masses."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...physics.parameters import COLUMN, INO_MASSES, MATRICES, STAU_MIXING
from ...physics.particles import CHARGINOS, NEUTRALINOS, SLEPTONS, SNEUTRINOS
from ...support.arrays import Floats

Complex: TypeAlias = NDArray[np.complex128]

STAUS = SLEPTONS[-2:]
SCALARS = (*SLEPTONS, *SNEUTRINOS)
STATES = (*NEUTRALINOS, *CHARGINOS, *SCALARS)
PARTS = 5

_INOS = len(INO_MASSES)
_MASSES = np.array([COLUMN[name] for name in INO_MASSES])
_STAUS = slice(STATES.index(STAUS[0]), STATES.index(STAUS[1]) + 1)
_OF_NEGATIVE_MASS = np.array([[1j] * 4] * len(NEUTRALINOS) + [[-1, -1, 1, 1]] * len(CHARGINOS))[..., None]
_UNMIXED = np.zeros((len(STATES), PARTS, 1), complex)
_UNMIXED[:, -1] = 1
_UNMIXED[_INOS:, :3, 0] = [
    (1, 0.5, 0) if pid in SNEUTRINOS else (1, -0.5, -1) if pid < 2000000 or pid in STAUS else (0, 0, -1)
    for pid in SCALARS
]


def _rows(prefix: str) -> NDArray[np.intp]:
    n, u, v = (np.array([COLUMN[name] for name in MATRICES[prefix + block]]) for block in ("nmix", "umix", "vmix"))
    return np.vstack([n.reshape(4, 4), np.hstack([u.reshape(2, 2), v.reshape(2, 2)])])


ROW_COLUMNS = np.array([_rows(""), _rows("im")])
"""The real and the imaginary parts of each neutralino's row of N, and of each chargino's rows of U and V."""


def mixing_rows(table: Floats) -> Complex:
    """Those rows with shape (neutralinos and charginos, 4, points). An entry that is not given is zero."""
    parts = table.T[ROW_COLUMNS]
    parts[np.isnan(parts)] = 0
    return np.asarray(parts[0] + 1j * parts[1])


def state_parts(table: Floats) -> Complex:
    """For each of `STATES`, the numbers that its couplings are linear in, with shape (states, parts, points).

    | State      | Parts                                         | For a negative mass |
    |------------|-----------------------------------------------|---------------------|
    | neutralino | its row of N, and 1                           | N times i           |
    | chargino   | its rows of U and of V, and 1                 | U negated           |
    | slepton    | its left-handed part L, T3 L, charge, 0 and 1 |                     |
    """
    parts = _UNMIXED.repeat(len(table), axis=2)
    parts[:_INOS, :4] = mixing_rows(table) * np.where(table.T[_MASSES, None] < 0, _OF_NEGATIVE_MASS, 1)
    cosine = np.fmax(table[:, COLUMN[STAU_MIXING]], -1)
    parts[_STAUS, :2] *= np.array([cosine, -np.sqrt(np.maximum(1 - cosine**2, 0))])[:, None]
    return parts
