"""K from the tables: interpolating Prospino's partonic coefficients, and folding them with luminosities."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xsec_predict.physics.parameters import THIRD_GENERATION_CAP, mixing_name
from xsec_predict.physics.particles import flavour, partner, state
from xsec_predict.physics.processes import Process, family
from xsec_predict.support.arrays import Arrays, Floats

from ...numerics import cubic
from ...pdfs.luminosity import AtScale
from ...pdfs.variants import SCALE_FACTORS
from ..conventions import Spectra
from ..prospino.partonic import CHANNELS
from . import born, nodes


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The arrays of a tables file."""

    arrays: Arrays

    def k_factor(self, process: Process, spectra: Spectra, partons: AtScale, energy: float) -> Floats:
        """NLO over LO of the degenerate family, or of a stop or sbottom pair, with shape (points, variants)."""
        name = family(process)
        gluino, squark = _capped(process, spectra)
        if name == "tb":
            virtual = self._third_generation(process[1], spectra, gluino)
        else:
            virtual = self._threshold(name, squark, gluino)[:, 0]
        threshold, masses = 2 * spectra.scale(process)[:, None], (gluino[:, None], squark[:, None])

        s, weights = threshold**2 * np.exp(self.arrays["y"]), self.arrays["weights"]
        terms = {channel: weights * sigma for channel, sigma in born.degenerate(name, s, *masses).items()}
        leading = partons.fold(s / energy**2, terms)
        correction = partons.fold(s / energy**2, _by_channel(virtual, weights * born.total(name, s, *masses)))

        y, weights, values = self._emission(name, np.log(gluino / squark))
        s = threshold**2 * np.exp(y)
        emission, slope = partons.fold(s / energy**2, _by_channel(values, weights * born.total(name, s, *masses)))
        logs = np.zeros(leading.shape[-1])
        logs[: len(SCALE_FACTORS)] = 2 * np.log(list(SCALE_FACTORS.values()))
        with np.errstate(divide="ignore", invalid="ignore"):  # a PDF may vanish near x = 1
            return np.asarray(1 + partons.alphas * (correction + emission + logs * slope) / leading)

    def _emission(self, name: str, log_ratio: Floats) -> tuple[Floats, Floats, Floats]:
        """The energies and weights of the neighbouring nodes side by side, and values (2, points, channels, energies).

        Each node keeps its own energies, which are split where its resonance opens.
        """
        ratios, y, weights, values = (
            self.arrays[f"{name}/emission/{key}"] for key in ("log_ratio", "y", "weights", "values")
        )
        points = len(log_ratio)
        near, shares = cubic(ratios, log_ratio, [0]) if len(ratios) > 1 else (np.zeros((points, 1), int), np.ones(1))
        values = values[near].transpose(2, 0, 3, 1, 4).reshape(2, points, len(CHANNELS), -1)
        return y[near].reshape(points, -1), (weights[near] * shares[..., None]).reshape(points, -1), values

    def _sheet(
        self,
        name: str,
        row: Floats | None,
        column: Floats,
        breaks: Sequence[float] = (),
        row_breaks: Sequence[float] = (),
    ) -> Floats:
        """A sheet's values with shape (points, terms, channels, energies)."""
        values = self.arrays[f"{name}/values"]
        columns, across = cubic(self.arrays[f"{name}/columns"], column, breaks)
        if row is None:
            return np.asarray(np.einsum("pj,pjtce->ptce", across, values[0, columns]))
        rows, down = cubic(self.arrays[f"{name}/rows"], row, row_breaks)
        weights = down[:, :, None] * across[:, None]
        return np.asarray(np.einsum("pij,pijtce->ptce", weights, values[rows[:, :, None], columns[:, None]]))

    def _threshold(self, name: str, base: Floats, other: Floats) -> Floats:
        coordinate = nodes.threshold_coordinate(base, other)
        damped = self._sheet(f"{name}/threshold", np.log(base), coordinate, nodes.THRESHOLD_BREAKS)
        return damped / nodes.pole_damping(coordinate)[:, None, None, None]

    def _mean(self, name: str, mass: Floats, gluino_log: Floats, mean_log: Floats) -> Floats:
        """The term Q, linear in ln(mass) between its sheets."""
        root, layers = np.copysign(np.sqrt(np.abs(gluino_log)), gluino_log), nodes.MEAN_LAYERS[name]
        total = np.zeros((len(mass), 1, len(CHANNELS), len(self.arrays["y"])))
        for layer, indicator in zip(layers, np.eye(len(layers)), strict=True):
            share = np.interp(np.log(mass), np.log(layers), indicator)
            rows = share > 0
            sheet = self._sheet(f"{name}/mean{layer}", root[rows], mean_log[rows], row_breaks=[0])
            total[rows] += share[rows, None, None, None] * sheet
        return total

    def _third_generation(self, pid: int, spectra: Spectra, gluino: Floats) -> Floats:
        """The sum of sheets that `virtual.py` describes, with shape (points, channels, energies)."""
        name, mass = "stop" if flavour(pid) == 6 else "sbottom", spectra.mass(pid)
        *others, other_cosine = spectra.other_sector(pid)
        cosine = spectra.column(mixing_name(pid))[:, None, None]
        sine2 = (2 if state(pid) == 1 else -2) * cosine * np.sqrt(1 - cosine**2)
        cosines2 = (2 * cosine**2 - 1) * (2 * other_cosine[:, None, None] ** 2 - 1)

        g = self._threshold(name, gluino, mass)
        q = self._mean(name, mass, np.log(gluino / mass), np.log(np.minimum(spectra.mean / mass, nodes.MEAN_RATIO)))
        p, x1, x2 = (
            self._sheet(f"{name}/spectators", None, np.log(np.minimum(spectator, THIRD_GENERATION_CAP) / mass))
            for spectator in (spectra.mass(partner(pid)), *others)
        )
        own = g[:, 0] + sine2 * g[:, 1] + q[:, 0] + p[:, 0] + (sine2**2 - 1) * p[:, 1]
        return np.asarray(own + x1[:, 2] + x2[:, 2] + cosines2 * (x1[:, 3] - x2[:, 3]))


def _capped(process: Process, spectra: Spectra) -> tuple[Floats, Floats]:
    """The gluino and squark masses that K is computed with."""
    gluino, mean = spectra.gluino, spectra.mean
    match family(process):
        case "gg":
            return gluino, np.minimum(mean, nodes.HEAVY_RATIO * gluino)
        case "sg":
            return gluino, mean
        case "tb":
            mass = spectra.mass(process[1])
            return np.minimum(
                gluino, nodes.GLUINO_RATIO["stop" if flavour(process[1]) == 6 else "sbottom"] * mass
            ), mass
    return np.minimum(gluino, nodes.HEAVY_RATIO * mean), mean


def _by_channel(values: Floats, weights: Floats) -> dict[str, Floats]:
    """Weighted values of shape (..., points, channels, energies), for each channel that has any."""
    split = dict(zip(CHANNELS, np.moveaxis(values, -2, 0), strict=True))
    return {channel: value * weights for channel, value in split.items() if value.any()}
