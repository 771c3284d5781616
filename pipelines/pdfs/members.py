"""Densities and alpha_s of one PDF member, through neopdf.

neopdf extrapolates beyond a grid without saying so, prefers the set's alpha_s table to a member's own, ignores
`ForcePositive`, and guesses Lambda for a set with no alpha_s table. This module guards against each.
"""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from neopdf.pdf import PDF
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import InputError

from .sets import PdfSet, read_header

M_Z = 91.1876
ALPHAS_STEP = 0.0015
"""How far alpha_s(MZ) is varied."""
PARTONS = (-4, -3, -2, -1, 21, 1, 2, 3, 4)
"""PDG codes along the first axis of `densities`: quark f is at index 4 + f, and the gluon at 4."""
_POSITIVE_FLOORS = {1: 0.0, 2: 1e-10}


@dataclass(frozen=True)
class Grid:
    """Where a member has values."""

    x_min: float
    q_min: float
    q_max: float

    def within(self, other: "Grid") -> "Grid":
        """The part that both cover."""
        return Grid(max(self.x_min, other.x_min), max(self.q_min, other.q_min), min(self.q_max, other.q_max))


class Density(Protocol):
    """A PDF with its alpha_s."""

    @property
    def grid(self) -> Grid: ...

    def densities(self, x: Floats, q: float) -> Floats:
        """x f(x, Q) with shape (partons, *x.shape), for Q in GeV."""

    def alphas(self, q: float) -> float: ...


class Member:
    """One member file of a set."""

    def __init__(self, pdf_set: PdfSet, number: int) -> None:
        self._path = pdf_set.member_path(number)
        self._header = read_header(self._path)
        settings = {**pdf_set.info, **self._header}
        if not settings.get("AlphaS_Vals") or not settings.get("AlphaS_Qs"):
            raise InputError(f"{self._path} has no table of alpha_s (AlphaS_Qs and AlphaS_Vals), which is needed here")
        self._floor = _POSITIVE_FLOORS.get(settings.get("ForcePositive", 0), -np.inf)
        self._own_alphas = (settings["AlphaS_Qs"], settings["AlphaS_Vals"]) if "AlphaS_Vals" in self._header else None
        self._pdf = _open(str(self._path))
        self.grid = Grid(self._pdf.x_min(), self._pdf.q2_min() ** 0.5, self._pdf.q2_max() ** 0.5)

    def densities(self, x: Floats, q: float) -> Floats:
        slack = 1 + 1e-9
        if x.min() * slack < self.grid.x_min or not self.grid.q_min / slack <= q <= self.grid.q_max * slack:
            raise InputError(f"{self._path} has no values at x = {x.min():g} and Q = {q:g} GeV")
        inside = np.clip(x.ravel(), self.grid.x_min, self._pdf.x_max())
        q2 = np.clip([q * q], self._pdf.q2_min(), self._pdf.q2_max())
        values = np.maximum(self._pdf.xfxQ2s(list(PARTONS), inside, q2), self._floor).reshape(-1, *x.shape)
        return np.where(x > self._pdf.x_max(), 0.0, values)

    def alphas(self, q: float) -> float:
        if self._own_alphas is None:
            return float(self._pdf.alphasQ(q))
        knots, values = (np.array(column, dtype=float) for column in self._own_alphas)
        pieces = np.split(np.arange(len(knots)), np.flatnonzero(np.diff(knots) == 0) + 1)  # a threshold repeats its Q
        piece = next((piece for piece in pieces if q <= knots[piece[-1]]), pieces[-1])
        return float(CubicSpline(np.log(knots[piece]), values[piece])(np.log(q)))


def _open(path: str) -> Any:
    try:
        return PDF.mkPDF_lhapdf_file(path)
    except BaseException as error:  # a panic in neopdf is no Exception, and its class cannot be imported
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{path} is not a readable LHAPDF6 member: {error}") from None


class Rescaled:
    """A member with another alpha_s, moved along the line from the central one to a shift of `ALPHAS_STEP`."""

    def __init__(self, central: Density, varied: Density) -> None:
        self._central, self._varied = central, varied
        self._share = ALPHAS_STEP / abs(varied.alphas(M_Z) - central.alphas(M_Z))
        self.grid = central.grid.within(varied.grid)

    def densities(self, x: Floats, q: float) -> Floats:
        return (1 - self._share) * self._central.densities(x, q) + self._share * self._varied.densities(x, q)

    def alphas(self, q: float) -> float:
        return (1 - self._share) * self._central.alphas(q) + self._share * self._varied.alphas(q)


class ShiftedCoupling:
    """The central densities with another alpha_s(MZ). Changing Lambda rescales Q, so the set's own running is kept."""

    def __init__(self, central: Density, shift: float) -> None:
        self._central = central
        self._stretch = float(brentq(lambda k: central.alphas(k * M_Z) - central.alphas(M_Z) - shift, 0.5, 2))
        self.grid = central.grid

    def densities(self, x: Floats, q: float) -> Floats:
        return self._central.densities(x, q)

    def alphas(self, q: float) -> float:
        return self._central.alphas(self._stretch * q)
