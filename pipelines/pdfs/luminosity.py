"""Parton luminosities of every variant of a PDF set, and folding partonic cross-sections with them.

With F = x f(x, mu) and tau = s / S, a luminosity is L(tau, mu) = int dln(x) F_a(x) F_b(tau / x), summed over both
beams and the charge conjugates, so that sigma = int dln(tau) L sigma_partonic. It depends on neither the collider
energy nor the spectrum. The table holds L over a smooth envelope, and is interpolated linearly in its values,
because L can be negative.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Any, Self

import numpy as np

from xsec_predict.physics.born import GLUONS
from xsec_predict.support import storage
from xsec_predict.support.arrays import Bools, Floats, Ints
from xsec_predict.support.quadrature import gauss
from xsec_predict.version import __version__

from ..numerics import lagrange
from .axes import TAU_MAX, coordinate, envelope, evolution, scale_nodes, softening, tau_nodes
from .members import Density, Grid
from .variants import SCALE_FACTORS, PdfChoice, variant_names

_QUARKS = (1, 2, 3, 4)
_QUARK_PAIRS = tuple(combinations_with_replacement(_QUARKS, 2))
PAIRS = (
    GLUONS,
    *(f"qg{q}" for q in _QUARKS),
    *(f"qq{a}{b}" for a, b in _QUARK_PAIRS),
    *(f"qqbar{a}{b}" for a, b in _QUARK_PAIRS),
)
"""The tabulated initial states. Digits are PDG flavours."""
_SUMS = {
    "qg": [f"qg{q}" for q in _QUARKS],
    **{state: [f"{state}{q}{q}" for q in _QUARKS] for state in ("qq", "qqbar")},
    **{f"{state}'": [f"{state}{a}{b}" for a, b in _QUARK_PAIRS if a != b] for state in ("qq", "qqbar")},
}

_WIDEST = Grid(x_min=9e-7, q_min=24.0, q_max=9100.0)
"""Enough for central scales of 50 to 4500 GeV, halved and doubled, up to 100 TeV."""
_CHEBYSHEV_END = 7200.0
"""Where the interval of the nodes in the scale ends. In ln ln(mu), the rest of the range is 3% of it, and there the
polynomial is as close to the PDF as it is between its nodes."""
_SCALE_NODES, _X_NODES = 8, 64
_KEPT_BITS = 17
"""Mantissa bits that are stored. The rest are zero, which halves the file."""


@dataclass(frozen=True, eq=False)
class Luminosities:
    """The table of one `PdfChoice`. Its columns are the central PDF, the two alpha_s variants and the error members."""

    description: dict[str, Any]
    grid: Grid
    tau: Floats
    scales: Floats
    values: Floats
    """Shape (pairs, tau, scales, columns)."""
    inverse_alphas: Floats
    """Shape (scales, columns)."""

    @classmethod
    def compute(cls, choice: PdfChoice) -> Self:
        exact = cls.tabulate(choice, _convolve, _WIDEST, _SCALE_NODES, _CHEBYSHEV_END)
        rounded = (exact.values.astype(np.float32).view(np.uint32) + (1 << 22 - _KEPT_BITS)) >> 23 - _KEPT_BITS
        return replace(exact, values=(rounded << 23 - _KEPT_BITS).view(np.float32).astype(np.float64, order="C"))

    @classmethod
    def tabulate(
        cls,
        choice: PdfChoice,
        convolve: Callable[[Density, Floats, float], Floats],
        grid: Grid,
        scale_count: int,
        chebyshev_end: float = np.inf,
    ) -> Self:
        """The luminosities that `convolve` gives for tau and a scale, in as much of `grid` as the PDFs cover."""
        names = variant_names(choice.main.error_members)
        densities = [choice.density(name) for name in (names[0], *names[len(SCALE_FACTORS) :])]
        for density in densities:
            grid = grid.within(density.grid)
        tau, scales = tau_nodes(grid.x_min), scale_nodes(grid.q_min, min(grid.q_max, chebyshev_end), scale_count)
        values = np.array([[convolve(density, tau, mu) for density in densities] for mu in scales])
        values = values.transpose(2, 3, 0, 1) / (envelope(tau)[:, None] * softening(tau[:, None], scales))[..., None]
        inverse_alphas = np.array([[1 / density.alphas(mu) for density in densities] for mu in scales])
        return cls(choice.description, grid, tau, scales, values, inverse_alphas)

    def save(self, path: Path, sources: Sequence[str]) -> None:
        """Write the table, with the digests of the sets that it came from."""
        metadata = {
            "pdf": self.description,
            "sources": list(sources),
            "grid": asdict(self.grid),
            "pairs": PAIRS,
            "code_version": __version__,
        }
        arrays = {"tau": self.tau, "scales": self.scales, "inverse_alphas": self.inverse_alphas}
        storage.write(path, "luminosities", metadata, {**arrays, "values": self.values.astype(np.float32)})

    @classmethod
    def from_contents(cls, contents: storage.Contents) -> Self:
        arrays = {name: array.astype(np.float64) for name, array in contents.arrays.items()}
        return cls(contents.metadata["pdf"], Grid(**contents.metadata["grid"]), **arrays)

    @cached_property
    def channels(self) -> dict[str, Floats]:
        """The table of each pair, and of each sum over flavours; a prime sums over two different ones."""
        pairs = dict(zip(PAIRS, self.values, strict=True))
        return pairs | {name: np.sum([pairs[pair] for pair in summed], axis=0) for name, summed in _SUMS.items()}

    @property
    def variant_count(self) -> int:
        return len(self.inverse_alphas.T) + len(SCALE_FACTORS) - 1

    @cached_property
    def _narrowed(self) -> dict[tuple[int, ...], "Luminosities"]:
        return {}

    def narrowed(self, variants: Sequence[int]) -> tuple["Luminosities", list[int]]:
        """A table with the three scales and only those other variants, and the places of the variants in it."""
        scales = len(SCALE_FACTORS)
        kept = sorted({*range(scales), *variants})
        if len(kept) == self.variant_count:
            return self, list(variants)
        columns = (0, *(variant - scales + 1 for variant in kept[scales:]))
        if (table := self._narrowed.get(columns)) is None:
            values, inverse = (np.take(array, columns, axis=-1) for array in (self.values, self.inverse_alphas))
            self._narrowed.clear()
            self._narrowed[columns] = table = replace(self, values=values, inverse_alphas=inverse)
        return table, [kept.index(variant) for variant in variants]

    def at(self, mu: Floats) -> "AtScale":
        """The luminosities and couplings of points with these central scales."""
        varied = np.multiply.outer(list(SCALE_FACTORS.values()), mu)
        weights = lagrange(evolution(self.scales), evolution(varied))
        inverse = _by_variant(weights[0] @ self.inverse_alphas, weights[1:] @ self.inverse_alphas[:, 0])
        return AtScale(self, weights, softening(self.tau, varied[..., None]), 1 / inverse)


@dataclass(frozen=True, eq=False)
class AtScale:
    """Luminosities at the scales of some points."""

    table: Luminosities
    scale_weights: Floats
    """Shape (scale factors, points, scales)."""
    softening: Floats
    """Shape (scale factors, points, tau)."""
    alphas: Floats
    """Shape (points, variants)."""

    def __getitem__(self, rows: Bools | Ints | slice) -> "AtScale":
        return AtScale(self.table, self.scale_weights[:, rows], self.softening[:, rows], self.alphas[rows])

    def fold(self, tau: Floats, by_channel: dict[str, Floats]) -> Floats:
        """The sum over channels and nodes of weight x L(tau), with shape (*leading, points, variants).

        `tau` has shape (points, nodes), and each channel's weights (*leading, points, nodes).
        """
        points, size = len(tau), len(self.table.tau)
        first, last = coordinate(self.table.tau[[0, -1]])
        inside = np.minimum(tau, TAU_MAX)
        position = (coordinate(inside) - first) * ((size - 1) / (last - first))
        start = np.clip(position.astype(np.intp) - 1, 0, size - 4)
        stencil = lagrange(np.arange(4.0), position - start) * (envelope(inside) * (tau < TAU_MAX))[..., None]
        cells = ((start + size * np.arange(points)[:, None])[..., None] + np.arange(4)).ravel()
        total: Floats = np.zeros(())
        for channel, weights in by_channel.items():
            rows = weights.reshape(-1, *tau.shape, 1)
            on_grid: Floats = np.array([np.bincount(cells, (row * stencil).ravel(), points * size) for row in rows])
            folded = self._contract(on_grid.reshape(len(rows), points, size), self.table.channels[channel])
            total = total + folded.reshape(*weights.shape[:-1], -1)
        return total

    def _contract(self, on_grid: Floats, values: Floats) -> Floats:
        size, scales, columns = values.shape
        central = (on_grid * self.softening[0]).reshape(-1, size) @ values.reshape(size, -1)
        central = np.einsum("rpsc,ps->rpc", central.reshape(len(on_grid), -1, scales, columns), self.scale_weights[0])
        varied = (on_grid * self.softening[1:, None]) @ np.ascontiguousarray(values[:, :, 0])
        return _by_variant(central, np.einsum("frps,fps->frp", varied, self.scale_weights[1:]))


def _by_variant(columns: Floats, scale_variants: Floats) -> Floats:
    """Put the two scale variants (first axis) after the central column."""
    return np.concatenate([columns[..., :1], np.moveaxis(scale_variants, 0, -1), columns[..., 1:]], axis=-1)


def _convolve(density: Density, tau: Floats, mu: float) -> Floats:
    """The luminosity of each of `PAIRS`, with shape (pairs, tau)."""
    nodes, weights = gauss(_X_NODES)
    f = density.densities(tau[:, None] ** nodes, mu)
    both = np.einsum("atx,btx->abt", f * weights, f[..., ::-1]) * -np.log(tau)  # the rule is symmetric

    def pair(a: int, b: int) -> Floats:
        states = {(a, b), (b, a), (-a, -b), (-b, -a)}
        return np.asarray(np.sum([both[4 + i, 4 + j] for i, j in sorted(states)], axis=0))

    quarks = [*((a, b) for a, b in _QUARK_PAIRS), *((a, -b) for a, b in _QUARK_PAIRS)]
    return np.array([pair(a, b) for a, b in [(0, 0), *((q, 0) for q in _QUARKS), *quarks]])
