"""Electroweak spectra of our own, from tree-level mass matrices, and the ways in which files write them."""

from dataclasses import dataclass, replace

import numpy as np
from predict.files.spectra import MASSES, SBOTMIX, STOPMIX, block

NEUTRALINOS, CHARGINOS = (1000022, 1000023, 1000025, 1000035), (1000024, 1000037)
SLEPTONS = {1000011: 402.0, 1000013: 411.0, 1000015: 255.0, 2000011: 305.0, 2000013: 322.0, 2000015: 433.0}
SNEUTRINOS = {1000012: 394.0, 1000014: 403.0, 1000016: 381.0}
STAUS = np.array([[0.28, 0.96], [-0.96, 0.28]])


def matrix(name, rows, imaginary=None):
    """A block without its zeros, and one for the imaginary parts if there are any."""
    parts = ((name, np.real(rows)), (imaginary or f"IM{name}", np.imag(rows)))
    entries = (
        (title, {(i + 1, j + 1): f"{x:.10E}" for (i, j), x in np.ndenumerate(part) if x}) for title, part in parts
    )
    return "".join(block(title, found) for title, found in entries if found)


@dataclass(frozen=True)
class Inos:
    masses: np.ndarray
    n: np.ndarray
    charginos: np.ndarray
    u: np.ndarray
    v: np.ndarray

    def text(self, masses=None, *, sleptons=None, extra="", **blocks):
        """An SLHA1 file. A keyword replaces the block of that name, and a mass of None is left out."""
        inos = dict(zip((*NEUTRALINOS, 1000045), self.masses, strict=False))
        values = MASSES | inos | dict(zip(CHARGINOS, self.charginos, strict=True))
        values |= (SLEPTONS | SNEUTRINOS if sleptons is None else sleptons) | (masses or {})
        usual = {"NMIX": self.n, "UMIX": self.u, "VMIX": self.v, "STAUMIX": STAUS}
        mixing = {name: matrix(name, rows) for name, rows in usual.items()} | blocks
        given = {pid: mass for pid, mass in values.items() if mass is not None}
        return block("MASS", given) + STOPMIX + SBOTMIX + "".join(mixing.values()) + extra

    def positive(self):
        """Positive masses and imaginary rows."""
        return replace(self, masses=abs(self.masses), n=self.n * np.where(self.masses < 0, 1j, 1)[:, None])

    def rotated(self, angle):
        """The R symmetry, under which the gluino's field has the phase exp(i angle)."""
        phase = np.exp(1j * angle)
        pair = np.array([phase, 1 / phase])
        return replace(self, n=self.n * pair.repeat(2), u=self.u * pair, v=self.v * pair)


def tree_level(m1=210.0, m2=380.0, mu=520.0, tan_beta=8.0, singlino=None):
    sin, cos = np.array([tan_beta, 1]) / np.hypot(tan_beta, 1)
    y = np.zeros((5, 5))
    y[:2, 2:4] = np.outer([43.0, -80.4], [-cos, sin])
    y[2, 3], y[2:4, 4] = -mu, (-70 * sin, -70 * cos)
    y = y + y.T + np.diag([m1, m2, 0, 0, singlino or 0])
    masses, vectors = np.linalg.eigh(y if singlino else y[:4, :4])
    order = abs(masses).argsort()
    left, charginos, right = np.linalg.svd([[m2, 2**0.5 * 80.4 * sin], [2**0.5 * 80.4 * cos, mu]])
    return Inos(masses[order], vectors.T[order], charginos[::-1], left.T[::-1], right[::-1])


def slha2_sleptons(*, by_mass=True, phases=1):
    """The masses under the file's codes, SELMIX and SNUMIX."""
    charged = np.eye(6, dtype=complex)
    charged[np.ix_([2, 5], [2, 5])] = STAUS
    masses, text = {}, ""
    for name, states, rows in (("SELMIX", SLEPTONS, charged * phases), ("SNUMIX", SNEUTRINOS, np.eye(3))):
        values = np.array(list(states.values()))
        order = values.argsort() if by_mass else np.arange(len(values))
        masses |= dict(zip(states, values[order], strict=True))
        text += matrix(name, rows[order])
    return masses, text
