"""A stand-in for the luminosities of NNLL-fast: the LUXqed set with QED undone, and with b quarks in the proton.

LUXqed is PDF4LHC15 at NNLO plus a photon, which takes 0.7% of the gluon's momentum and is radiated by the quarks.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from types import SimpleNamespace

import numpy as np
from scipy.special import expit

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.pdfs.luminosity import PAIRS, Luminosities
from xsec_pipelines.pdfs.members import PARTONS, Member
from xsec_pipelines.pdfs.sets import find_set
from xsec_predict.support.arrays import Floats
from xsec_predict.support.quadrature import gauss

GLUON_SHARE, ALPHA_QED, QED_START = 0.993, 1 / 129, 10.0
X = expit(np.linspace(-12, 6, 300))


@dataclass(frozen=True)
class Restored:
    """The central member. Each of the four quark slots of a `Density` holds the sum of some flavours."""

    member: Member
    partons: dict[int, Member]
    """The same member for each parton alone, b quarks included."""
    slots: tuple[tuple[int, ...], ...]

    def __getattr__(self, name: str) -> object:
        return getattr(self.member, name)

    def densities(self, x: Floats, q: float) -> Floats:
        def slot(flavours: tuple[int, ...], sign: int) -> Floats:
            quarks = (self._parton(sign * f, x, q) - np.interp(x, X, self._radiated(sign * f, q)) for f in flavours)
            return sum(quarks, np.zeros_like(x))

        antiquarks, quarks = ([slot(flavours, sign) for flavours in self.slots] for sign in (-1, 1))
        return np.array([*antiquarks[::-1], self._parton(21, x, q) / GLUON_SHARE, *quarks])

    def _parton(self, code: int, x: Floats, q: float) -> Floats:
        inside = np.clip(x.ravel(), self.member.grid.x_min, 1)
        return self.partons[code].densities(inside, q).reshape(x.shape) * (x < 1)

    def _radiated(self, code: int, q: float) -> Floats:
        """The first order of QED evolution: the convolution with [(1 + z^2) / (1 - z)]_+, on the nodes `X`."""
        u, weights = gauss(24)
        z, here = X[:, None] + (1 - X[:, None]) * u, self._parton(code, X, q)
        above = (1 - X) * ((1 + z**2) / (1 - z) * (self._parton(code, X[:, None] / z, q) - here[:, None]) @ weights)
        below = here * (X + X**2 / 2 + 2 * np.log1p(-X))
        charge = 1 / 3 if code % 2 else 2 / 3
        return np.asarray(charge**2 * ALPHA_QED / np.pi * np.log(q / QED_START) * (above + below))


@cache
def restored_luminosities(folder: str) -> Luminosities:
    """The pairs with a b quark are added to those with a d quark, so only sums over all squarks mean anything."""
    pdf_set = find_set(folder)
    member = Member(pdf_set, 0)
    partons = {code: Member(pdf_set, 0, (code,)) for code in (*PARTONS, -5, 5)}

    def table(*slots: tuple[int, ...]) -> Luminosities:
        density = Restored(member, partons, slots)
        choice = SimpleNamespace(
            main=SimpleNamespace(error_members=0), density=lambda _: density, description={"pdf_members": 0}
        )
        return Luminosities.compute(choice)

    light, bottom = table((1,), (2,), (3,), (4,)), table((5,), (1, 2, 3, 4), (), ())
    with_bottom = np.isin(PAIRS, ["qg1", "qq11", "qq12", "qqbar11", "qqbar12"])
    return replace(light, values=light.values + bottom.values * with_bottom[:, None, None, None])


class RestoredCalculator(TablesCalculator):
    """Its `pdf` is the folder of the LUXqed set."""

    @cached_property
    def luminosities(self) -> Luminosities:
        return restored_luminosities(self.pdf)
