"""The functions of `couplings.py` as matrices, so that all couplings of all pairs cost one product."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ...support.arrays import Ints
from .couplings import NAMES, Couplings
from .mixing import PARTS, Complex


@dataclass(frozen=True, eq=False)
class Bilinear:
    """A sum of terms, each the product of one real number of particle 1 and one of particle 2.

    A particle's numbers are the real parts of its `state_parts`, and then the imaginary parts.
    """

    factors: Ints
    """Which two numbers each term has: (2, terms)."""
    coefficients: Complex
    """Shape (`NAMES`, quarks, helicities, terms)."""

    @staticmethod
    @cache
    def of(function: Callable[[Complex, Complex], Couplings]) -> "Bilinear":
        """A function that is linear in both arguments is known from its values at unit vectors."""
        units, factors = np.vstack([np.eye(PARTS), 1j * np.eye(PARTS)]), np.indices((2 * PARTS,) * 2).reshape(2, -1)
        named = function(*units[factors][..., None])
        shape = np.broadcast_shapes((1, 1, 1, 1), *(value.shape for value in named.values()))
        values = np.array([np.broadcast_to(named.get(name, 0j), shape)[..., 0] for name in NAMES])
        used = values.any(axis=(0, 1, 2))
        return Bilinear(factors[:, used], np.ascontiguousarray(values[..., used]))

    @cached_property
    def has_photon(self) -> bool:
        return bool(self.coefficients[NAMES.index("photon")].any())

    def __call__(self, first: Complex, second: Complex) -> Complex:
        """From the two particles' parts (parts, pairs, points) to (`NAMES`, quarks, helicities, pairs, points)."""
        one, other = (np.concatenate([parts.real, parts.imag]) for parts in (first, second))
        terms = (one[self.factors[0]] * other[self.factors[1]]).reshape(self.factors.shape[1], -1)
        values: Complex = self.coefficients.reshape(-1, len(terms)) @ terms
        return values.reshape(*self.coefficients.shape[:-1], *first.shape[1:])
