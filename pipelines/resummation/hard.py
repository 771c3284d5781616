"""The hard coefficient (arXiv:1304.6354): the NLO correction at threshold, less its singular terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xsec_predict.support.arrays import Floats

from . import coulomb, soft
from .pair import AT_THRESHOLD, SOFT_KAPPA, Colour, Pair, beta
from .qcd import BETA0, EULER, Partons


@dataclass(frozen=True, eq=False)
class NearThreshold:
    """The partonic NLO correction at the central scale, at two energies close to threshold."""

    y: Floats
    """Shape (2,)."""
    corrections: Mapping[str, Floats]
    """By channel, in the units of the Born terms, with shape (points, 2)."""


def averaged(pair: Pair, nlo: NearThreshold) -> dict[str, Floats]:
    """Cbar, the mean of pi h over the S waves of each channel that has any, with shape (points, 1)."""
    colours, found = pair.at(nlo.y), {}
    logs, v = soft.powers_in_beta(3 / 2, np.sqrt(nlo.y)), pair.beta_velocity(nlo.y)
    near, far = beta(nlo.y)
    for channel in dict.fromkeys(colour.channel for colour in colours if colour.coulomb):
        waves, c = _s_waves(colours, channel), Partons.of(channel).casimir
        singular = [
            coulomb.first_order(wave.coulomb, v) + logs @ soft.first_order(c, wave.casimir, soft.scale_log(1))
            for wave in waves
        ]
        born = sum(colour.born for colour in colours if colour.channel == channel)
        rest = np.pi * (nlo.corrections[channel] / born - _average(waves, singular))
        found[channel] = (far * rest[:, :1] - near * rest[:, 1:]) / (far - near)
    return {channel: found[pair.borrowed.get(channel, channel)] for channel in found}


def coefficients(pair: Pair, nlo: NearThreshold) -> list[Floats]:
    """h = [Cbar + kappa (C_R - mean C_R)] / pi at the central scale, for each part of the pair; 0 unless an S wave."""
    colours, means = pair.at(AT_THRESHOLD), averaged(pair, nlo)

    def coefficient(colour: Colour) -> Floats:
        waves = _s_waves(colours, colour.channel)
        offset = colour.casimir - _average(waves, [wave.casimir for wave in waves])
        return (means[colour.channel] + pair.kappa.get(colour.channel, SOFT_KAPPA) * offset) / np.pi

    return [coefficient(colour) if colour.coulomb else np.zeros_like(pair.m1) for colour in colours]


def scale_shift(partons: Partons, factor: float) -> float:
    """What h gains at `factor` times the central scale."""
    return float(2 * np.log(factor) * (BETA0 / 2 + 2 * partons.casimir * EULER - partons.collinear) / np.pi)


def _s_waves(colours: Sequence[Colour], channel: str) -> list[Colour]:
    return [colour for colour in colours if colour.coulomb and colour.channel == channel]


def _average(waves: Sequence[Colour], values: Sequence[Floats | float]) -> Floats:
    """The mean, weighted by the Born terms. A lone S wave may vanish, and has its own value."""
    if len(waves) == 1:
        return np.asarray(values[0])
    total = sum(wave.born for wave in waves)
    return np.asarray(sum(wave.born / total * value for wave, value in zip(waves, values, strict=True)))
