"""Luminosities that keep the charges apart, as W+ and W- need them, and their Drell-Yan corrections.

They are those of `luminosity.py` without the sum over charge conjugates. `channel` names them.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from xsec_predict.support import storage
from xsec_predict.support.arrays import Floats, Ints
from xsec_predict.support.precision import rounded
from xsec_predict.support.quadrature import gauss
from xsec_predict.version import __version__

from ..numerics import cubic
from . import drell_yan
from .axes import coordinate, envelope, softening
from .cached import SHIPPED, table_of
from .luminosity import AtScale, Luminosities
from .members import Density, Grid
from .variants import PdfChoice

KIND = "charged-luminosities"
GLUON = 21
ANNIHILATIONS = (*((-quark, quark) for quark in (1, 2, 3, 4)), (-1, 2), (-2, 1), (-3, 4), (-4, 3))
INITIAL_STATES = (*ANNIHILATIONS, *((sign * quark, GLUON) for quark in (1, 2, 3, 4) for sign in (1, -1)))
CORRECTION, LOGARITHM = "correction", "logarithm"
"""With a = alpha_s / (2 pi), the corrected luminosity is L + a (CORRECTION + ln(Q^2 / mu^2) LOGARITHM)."""

_SHIPPED = {name: path.with_stem(f"{name}-charged") for name, path in SHIPPED.items()}
_WIDEST = Grid(x_min=9e-7, q_min=24.0, q_max=66000.0)
"""Enough for pairs from 100 GeV to two thirds of 100 TeV, at half and double scale."""
_SCALE_NODES, _X_NODES = 9, 64
_CENTRAL_BITS, _CHANGE_BITS = 17, 7
"""Mantissa bits that are stored of the central member, and of another's difference from it."""
_KERNELS = {
    CORRECTION: (drell_yan.quark_coefficient, drell_yan.gluon_coefficient),
    LOGARITHM: (drell_yan.quark_splitting, drell_yan.gluon_splitting),
}


def channel(first: int, second: int, kind: str = "") -> str:
    """The name of the luminosity of two partons, or of one of its two corrections."""
    return f"{min(first, second)} {max(first, second)} {kind}".strip()


class ChargedLuminosities(Luminosities):
    """The first axis of `values` runs over `INITIAL_STATES`."""

    @classmethod
    def compute(cls, choice: PdfChoice) -> Self:
        exact = cls.tabulate(choice, _convolve, _WIDEST, _SCALE_NODES)
        return replace(exact, values=_joined(*_split(exact.values)))

    def save(self, path: Path, sources: Sequence[str]) -> None:
        metadata = {
            "pdf": self.description,
            "sources": list(sources),
            "grid": asdict(self.grid),
            "partons": INITIAL_STATES,
            "code_version": __version__,
        }
        central, changes = _split(self.values)
        arrays = {"tau": self.tau, "scales": self.scales, "inverse_alphas": self.inverse_alphas}
        storage.write(path, KIND, metadata, {**arrays, "central": central, "changes": changes})

    @classmethod
    def from_contents(cls, contents: storage.Contents) -> Self:
        arrays = dict(contents.arrays)
        values = _joined(arrays.pop("central"), arrays.pop("changes"))
        return cls(contents.metadata["pdf"], Grid(**contents.metadata["grid"]), values=values, **arrays)

    @cached_property
    def channels(self) -> dict[str, Floats]:
        plain = dict(zip(INITIAL_STATES, self.values, strict=True))
        channels = {channel(*partons): values for partons, values in plain.items()}
        for kind, kernels in _KERNELS.items():
            of_quarks, of_gluon = map(self._operator, kernels)
            for first, second in ANNIHILATIONS:
                gluon = plain[first, GLUON] + plain[second, GLUON]
                by_scale = of_quarks @ plain[first, second].swapaxes(0, 1) + of_gluon @ gluon.swapaxes(0, 1)
                channels[channel(first, second, kind)] = np.ascontiguousarray(by_scale.swapaxes(0, 1))
        return channels

    def _operator(self, kernel: Callable[[Floats, Floats], drell_yan.Kernel]) -> Floats:
        """The convolution as a matrix on the tabulated values, for each scale."""
        nodes, weights = drell_yan.convolution(kernel, self.tau)
        columns, stencil = _stencil(self.tau, nodes)
        weights = weights / envelope(self.tau)[:, None]
        matrix = np.zeros((len(self.tau),) * 2)
        np.add.at(matrix, (np.arange(len(self.tau))[:, None, None], columns), weights[..., None] * stencil)
        soft = softening(self.tau, self.scales[:, None])
        return np.asarray(matrix * soft[:, None] / soft[:, :, None])


def charged_luminosities(pdf: str, alphas_sets: Sequence[str]) -> ChargedLuminosities:
    """The table for a set's name or folder: from the package, from the disk cache, or from the set itself."""
    return table_of(ChargedLuminosities, KIND, _SHIPPED, pdf, tuple(alphas_sets))[0]


def central_values(partons: AtScale, tau: Floats, channels: Sequence[str]) -> Floats:
    """The central variant of some channels at `tau`, which has the shape (points, nodes)."""
    tables = np.array([partons.table.channels[name][..., 0].T for name in channels])
    on_grid = partons.scale_weights[0] @ tables * partons.softening[0]
    columns, stencil = _stencil(partons.table.tau, tau)
    return np.asarray(np.einsum("cpnk,pnk->cpn", on_grid[:, np.arange(len(tau))[:, None, None], columns], stencil))


def _stencil(nodes: Floats, tau: Floats) -> tuple[Ints, Floats]:
    """Four nodes for each `tau`, and the weights that make a luminosity of their values. It is zero past the last."""
    inside = np.minimum(tau, nodes[-1])
    columns, weights = cubic(coordinate(nodes), coordinate(inside))
    return columns, weights * (envelope(inside) * (tau == inside))[..., None]


def _split(values: Floats) -> tuple[Floats, Floats]:
    """The central member, and the others' differences from it with tau last, which packs best."""
    central = rounded(values[..., 0], _CENTRAL_BITS)
    return central, rounded((values[..., 1:] - central[..., None]).swapaxes(1, 3), _CHANGE_BITS)


def _joined(central: Floats, changes: Floats) -> Floats:
    return np.pad(changes.swapaxes(1, 3).astype(np.float64, order="C"), [(0, 0)] * 3 + [(1, 0)]) + central[..., None]


def _convolve(density: Density, tau: Floats, mu: float) -> Floats:
    """The luminosity of each of `INITIAL_STATES`, with shape (states, tau). Either beam may give either parton."""
    nodes, weights = gauss(_X_NODES)
    f = density.densities(tau[:, None] ** nodes, mu)
    first, second = 4 + np.where(np.equal(INITIAL_STATES, GLUON), 0, INITIAL_STATES).T
    return np.asarray(-2 * np.log(tau) * ((f[first] * f[second, :, ::-1]) @ weights))  # the rule is symmetric
