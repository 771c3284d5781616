"""Densities and alpha_s of one PDF member, interpolated as LHAPDF 6 does. Nothing is extrapolated."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.optimize import brentq

from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import InputError

from .coupling import M_Z, SLACK
from .doubts import warn_once
from .grids import INTERPOLATORS, read_grids
from .sets import PdfSet

__all__ = ["ALPHAS_STEP", "M_Z", "PARTONS", "Density", "Grid", "Member", "Rescaled", "ShiftedCoupling"]

ALPHAS_STEP = 0.0015
"""How far alpha_s(MZ) is varied."""
PARTONS = (-4, -3, -2, -1, 21, 1, 2, 3, 4)
"""PDG codes along the first axis of `densities`: quark f is at index 4 + f, and the gluon at 4."""
_POSITIVE_FLOORS = {1: 0.0, 2: 1e-10}
_LEAST_X, _LEAST_Q = 0.01, 100.0
"""A grid serves no process unless it reaches down to this x, and has room to vary a scale near this Q in GeV."""
_HIGH_X = 0.9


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
    """One member file of a set. Its `grid` is where it has both densities and alpha_s."""

    def __init__(self, pdf_set: PdfSet, number: int, partons: tuple[int, ...] = PARTONS) -> None:
        self._path = pdf_set.member_path(number)
        settings = pdf_set.settings(number)
        self.coupling = pdf_set.coupling(number)
        self._floor = _POSITIVE_FLOORS.get(settings.get("ForcePositive", 0), -np.inf)
        self._interpolator = settings.get("Interpolator", INTERPOLATORS[0])
        self._subgrids = parts = read_grids(self._path, partons, settings.get("Flavors"))
        self._extent = Grid(max(float(part.x[0]) for part in parts), float(parts[0].q[0]), float(parts[-1].q[-1]))
        self.grid = self._extent.within(Grid(0.0, self.coupling.q_min, self.coupling.q_max))
        self._check_extent(settings.get("QMax"))

    def densities(self, x: Floats, q: float) -> Floats:
        extent = self._extent
        if x.min() * SLACK < extent.x_min or not extent.q_min / SLACK <= q <= extent.q_max * SLACK:
            raise InputError(f"{self._path} has no values at x = {x.min():g} and Q = {q:g} GeV")
        part = next((part for part in self._subgrids if q < part.q[-1]), self._subgrids[-1])
        values = part.at(np.minimum(x, part.x[-1]), q, self._interpolator)
        if np.isnan(values).any():
            place = x[np.isnan(values).any(axis=0)].flat[0]
            raise InputError(f"{self._path} has a density that is NaN or huge near x = {place:g} and Q = {q:g} GeV")
        return np.where(x > part.x[-1], 0.0, np.maximum(values, self._floor))

    def alphas(self, q: float) -> float:
        return self.coupling(q)

    def _check_extent(self, stated: float | None) -> None:
        """Compare the knots with what is needed, and with the set's `QMax`."""
        grid, top = self.grid, self._extent.q_max
        if grid.x_min > _LEAST_X or grid.q_min > 10 * _LEAST_Q or grid.q_max < max(_LEAST_Q, 4 * grid.q_min):
            raise InputError(
                f"{self._path} covers only x from {grid.x_min:g} and Q from {grid.q_min:g} to {grid.q_max:g} GeV"
            )
        if stated is not None and stated > 0 and not 0.5 < top / stated < 2:
            mismatch = f"end at {top:g}, but QMax is {stated:g}"
            if abs(top**0.5 / stated - 1) < 0.01:
                raise InputError(f"the Q knots of {self._path} {mismatch}: they must be Q in GeV, not its square")
            warn_once(f"the Q knots of a member of {self._path.parent} {mismatch}")
        if (x_max := min(part.x[-1] for part in self._subgrids)) < _HIGH_X:
            warn_once(f"the x knots of {self._path.parent} end at {x_max:g}; densities above that count as zero")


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

    def __init__(self, central: Member, shift: float) -> None:
        self._central, table = central, central.coupling
        bracket = max(0.5, table.q_min / M_Z), min(2.0, table.q_max / M_Z)
        try:
            self._stretch = float(brentq(lambda k: table(k * M_Z) - table(M_Z) - shift, *bracket))
        except ValueError:
            message = f"the alpha_s table of {table.source} does not fall through MZ, so alpha_s cannot be varied"
            raise InputError(message) from None
        self.grid = central.grid

    def densities(self, x: Floats, q: float) -> Floats:
        return self._central.densities(x, q)

    def alphas(self, q: float) -> float:
        """Where the rescaled Q would leave the table, the shift of 1/alpha_s is held, as one-loop running has it."""
        table = self._central.coupling
        inside = min(max(q, table.q_min / self._stretch), table.q_max / self._stretch)
        return 1 / (1 / table(q) - 1 / table(inside) + 1 / table(self._stretch * inside))
