"""The virtual correction to a pair of stops or sbottoms: its sheets, and their sum.

For the mass m, with s = sin(2 theta), it is

    G0(m, gluino) + s G1(m, gluino) + Q(m, gluino / m, mean / m) + P0(partner / m) + (s^2 - 1) P1(partner / m)
        + X0(other1 / m) + X0(other2 / m) + cos(2 theta) cos(2 theta_other) [X1(other1 / m) - X1(other2 / m)]

The split is exact. Q depends on m only weakly, through m_top / m, and has one sheet for each of a few masses.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from xsec_predict.physics.parameters import M_TOP, THIRD_GENERATION_CAP, mixing_name
from xsec_predict.physics.particles import partner, state
from xsec_predict.support.arrays import Floats

from ...calculators.conventions import Spectra
from ...calculators.prospino.partonic import CHANNELS, Partonic
from ...calculators.tables import nodes
from ...calculators.tables.coefficients import Coefficients
from .degenerate import DegenerateProcess
from .virtual import Sheet, over_born

MEAN_CAP = 21.0
"""Prospino's cap on `mean`, over the produced mass."""
_SPECTATORS = ("mean", "partner", "other1", "other2")
_ANCHOR = 1.7
"""A spectator that a sheet does not vary has this many times the produced mass."""
_TYPICAL_MASS = 1500.0


@dataclass(frozen=True)
class Sector:
    """The stops or the sbottoms."""

    name: str
    final_state: str
    """Prospino's name."""
    quark_mass: float
    """As Prospino has it in these loops."""
    gluino_cap: float
    """Its cap on the gluino, over the produced mass."""
    mean_layers: tuple[int, ...]
    """The produced masses at which Q is tabulated."""

    def sheets(self, family: DegenerateProcess) -> dict[str, Sheet]:
        """By their names in a tables file. The base of the threshold coordinate is the gluino."""
        loops, log_cap = _Loops(family, self), float(np.log(self.gluino_cap))
        axes = nodes.threshold_axes(self.gluino_cap, nodes.MASS_RANGE[1], log_cap, nodes.LOG_SPAN)
        sheets = {"threshold": Sheet(*axes, loops.gluino_row)}
        for mass in self.mean_layers:
            axes = nodes.gluino_axis(self.gluino_cap), nodes.spectator_axis(MEAN_CAP)
            sheets[f"mean{mass}"] = Sheet(*axes, partial(loops.mean_row, float(mass)))
        spectators = nodes.spectator_axis(THIRD_GENERATION_CAP / nodes.MASS_RANGE[0])
        sheets["spectators"] = Sheet(np.zeros(1), spectators, loops.spectator_row)
        return {f"{self.name}/{name}": sheet for name, sheet in sheets.items()}

    def virtual(self, coefficients: Coefficients, spectra: Spectra, pid: int, gluino: Floats) -> Floats:
        """The sum of the sheets for a capped gluino, with shape (points, channels, energies)."""
        mass = spectra.mass(pid)
        *others, other_cosine = spectra.other_sector(pid)
        cosine = spectra.column(mixing_name(pid))[:, None, None]
        sine2 = (2 if state(pid) == 1 else -2) * cosine * np.sqrt(1 - cosine**2)
        cosines2 = (2 * cosine**2 - 1) * (2 * other_cosine[:, None, None] ** 2 - 1)

        g = coefficients.threshold_sheet(self.name, gluino, mass, pole=self.quark_mass > 0)
        q = self._q(coefficients, mass, np.log(gluino / mass), np.log(np.minimum(spectra.mean / mass, MEAN_CAP)))
        p, x1, x2 = (
            coefficients.line(f"{self.name}/spectators", np.log(np.minimum(spectator, THIRD_GENERATION_CAP) / mass))
            for spectator in (spectra.mass(partner(pid)), *others)
        )
        own = g[:, 0] + sine2 * g[:, 1] + q[:, 0] + p[:, 0] + (sine2**2 - 1) * p[:, 1]
        return np.asarray(own + x1[:, 2] + x2[:, 2] + cosines2 * (x1[:, 3] - x2[:, 3]))

    def _q(self, coefficients: Coefficients, mass: Floats, gluino_log: Floats, mean_log: Floats) -> Floats:
        """Q is linear in ln(mass) between its sheets, and has reached its limit for a light top at the last."""
        root, layers = np.copysign(np.sqrt(np.abs(gluino_log)), gluino_log), self.mean_layers
        total = np.zeros((len(mass), 1, len(CHANNELS), len(coefficients.arrays["y"])))
        for layer, indicator in zip(layers, np.eye(len(layers)), strict=True):
            share = np.interp(np.log(mass), np.log(layers), indicator)
            rows = share > 0
            sheet = coefficients.sheet(f"{self.name}/mean{layer}", root[rows], mean_log[rows], row_breaks=[0])
            total[rows] += share[rows, None, None, None] * sheet
        return total


@dataclass(frozen=True)
class _Loops:
    """The rows of a sector's sheets, from Prospino's loop functions."""

    family: DegenerateProcess
    sector: Sector

    def gluino_row(self, prospino: Partonic, log_gluino: float, columns: Floats) -> list[Floats]:
        """G0 and G1."""
        gluino, damping = float(np.exp(log_gluino)), nodes.pole_damping(columns)[:, None, None]
        masses: dict[str, ArrayLike] = {"gluino": gluino, "mass": nodes.threshold_mass(gluino, columns)}
        plus = damping * self._virtual(prospino, masses, s2t=1)
        if not self.sector.quark_mass:  # G1 goes with the quark's mass
            return [plus, np.zeros_like(plus)]
        minus = damping * self._virtual(prospino, masses, s2t=-1)
        return [(plus + minus) / 2, (plus - minus) / 2]

    def mean_row(self, mass: float, prospino: Partonic, root: float, columns: Floats) -> list[Floats]:
        """Q."""
        masses = {"mass": mass, "gluino": mass * np.exp(root * abs(root))}
        return [self._virtual(prospino, {**masses, "mean": mass * np.exp(columns)}) - self._virtual(prospino, masses)]

    def spectator_row(self, prospino: Partonic, _row: float, columns: Floats) -> list[Floats]:
        """P0, P1, X0 and X1."""
        virtual = partial(self._virtual, prospino)
        masses = {"mass": _TYPICAL_MASS, "gluino": _ANCHOR * _TYPICAL_MASS}
        varied = _TYPICAL_MASS * np.exp(columns)
        plus, unmixed, minus = (virtual({**masses, "partner": varied}, s2t=sine) for sine in (1, 0, -1))
        apart = virtual({**masses, "other1": varied})
        return [
            plus - virtual(masses, s2t=1),
            (plus + minus) / 2 - unmixed,
            apart - virtual(masses),
            virtual({**masses, "other1": varied}, c2t=1, c2x=1) - apart,
        ]

    def _virtual(self, prospino: Partonic, masses: Mapping[str, ArrayLike], **mixing: float) -> Floats:
        # Prospino regulates the box functions with a fixed 1e-8 GeV^2, which rounding swamps at TeV masses.
        # The ratio to the Born term has no dimension, so masses are given in units of the produced one.
        unit = np.asarray(masses["mass"])
        given = {**dict.fromkeys(_SPECTATORS, _ANCHOR * unit), "top": M_TOP, **masses}
        scaled = {key: np.asarray(mass) / unit for key, mass in given.items()}
        return over_born(prospino, self.family, self.sector.final_state, scaled["mass"], {**scaled, **mixing})
