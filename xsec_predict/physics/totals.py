"""Adding up results with their errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Bools, Floats
from .processes import Process
from .ranges import Cause, Codes

SIGNS = np.array([-1.0, 1.0])
_BLOCK_POINTS = 512


def half_gap(shifts: Floats) -> Floats:
    """Minus and plus half the gap between two shifts on the last axis."""
    return np.asarray(np.abs(shifts[..., 1:] - shifts[..., :1]) * (SIGNS / 2) + 0.0)


@dataclass(frozen=True, eq=False)
class Total:
    """A sum of results. Errors have shape (points, 2), are signed fractions of it, and are never below -1."""

    processes: tuple[Process, ...]
    sigma_fb: Floats
    """Shape (points,). A term that is too heavy or absent is zero, and one that cannot be judged is left out."""
    partial: Bools
    """Where a term was left out."""
    regression: Floats
    """The terms' errors added linearly, since they share their K and their calculator."""
    scale_shifts: Floats
    pdf: Floats
    """That of the sum over the set's members. A term whose model has no signed directions adds linearly."""
    alphas_shifts: Floats

    @property
    def status(self) -> NDArray[np.str_]:
        """`ok`, or `partial` where a term was left out."""
        return np.where(self.partial, "partial", "ok")

    @property
    def scale(self) -> Floats:
        """The lower and the higher of the two scale shifts. They can share a sign."""
        return np.sort(self.scale_shifts, axis=-1)

    @property
    def alphas(self) -> Floats:
        """Minus and plus half the gap between the two alpha_s shifts."""
        return half_gap(self.alphas_shifts)

    @property
    def combined(self) -> Floats:
        """All four errors in quadrature. The scale error spans both shifts and the central value."""
        scale = np.maximum(self.scale * SIGNS, 0)
        return _bounded(np.sqrt(scale**2 + self.regression**2 + self.pdf**2 + self.alphas**2) * SIGNS)


def add_up(
    processes: tuple[Process, ...],
    columns: slice | list[int],
    sigma_fb: Floats,
    causes: Codes,
    regression: Floats,
    scale_shifts: Floats,
    alphas_shifts: Floats,
    pdf: Floats,
    directions: NDArray[np.int8] | None,
) -> Total:
    """The total of some columns of a result's arrays."""
    total, errors = np.empty(len(sigma_fb)), np.empty((4, len(sigma_fb), 2))
    for start in range(0, len(total), _BLOCK_POINTS):
        block = slice(start, start + _BLOCK_POINTS), columns
        valued = causes[block] == Cause.VALUE
        terms = np.where(valued, sigma_fb[block], 0)
        total[block[0]] = own = terms.sum(axis=1)
        shares = terms / np.where(own > 0, own, 1)[:, None]
        for out, error in zip(errors, (regression, scale_shifts, alphas_shifts), strict=False):
            out[block[0]] = (shares[:, None] @ np.where(valued[..., None], error[block], 0))[:, 0]
        sizes = np.where(valued, shares * pdf[block], 0)
        found = sizes.sum(axis=1) if directions is None else _pdf_error(sizes, directions[block])
        errors[-1, block[0]] = found[:, None] * SIGNS
    regression, scale_shifts, alphas_shifts, pdf = _bounded(errors)
    return Total(
        processes,
        total,
        np.asarray((causes[:, columns] > Cause.ABSENT).any(axis=1)),
        regression,
        scale_shifts,
        pdf,
        alphas_shifts,
    )


def _pdf_error(sizes: Floats, directions: NDArray[np.int8]) -> Floats:
    """The length of the sum of vectors of these sizes and directions, plus the sizes of those with no direction."""
    vectors = directions.astype(np.float64)
    lengths = np.sqrt(np.einsum("ptd,ptd->pt", vectors, vectors))
    signed = ((sizes / np.maximum(lengths, 1))[:, None] @ vectors)[:, 0]
    return np.asarray(np.linalg.norm(signed, axis=1) + (sizes * (lengths == 0)).sum(axis=1))


def _bounded(errors: Floats) -> Floats:
    return np.asarray(np.maximum(errors, -1) + 0.0)  # and no negative zero
