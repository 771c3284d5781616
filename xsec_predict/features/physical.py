"""Features in which the cross-sections are smooth, and which level off where a spectator decouples.

A light family's cross-section is LO times K, and each gets a GP of its own: LO is smooth in many masses, and K has
thresholds in only two.
"""

from functools import partial

import numpy as np

from ..physics.parameters import M_TOP, THIRD_GENERATION_CAP
from ..support.arrays import Floats
from .encoder import Encoder, Encoding

_HEAVY_RATIO, _MEAN_RATIO, _STOP_RATIO, _SBOTTOM_RATIO = 11.0, 21.0, 6.0, 3.0
"""Prospino's caps on a spectator's mass in K, over the produced mass."""
_POLE_EDGE = 15.0
_FAR_RATIO = 300.0
"""A squark this many times heavier than the gluino has no effect on gluino pairs."""
_ENERGY_NODES, _ENERGY_WEIGHTS = np.array([[0.92], [4.08]]), np.array([0.95, 0.05])


def _falling(mass: Floats, energy: float, scale: Floats | None = None) -> list[Floats]:
    """Basis functions for the fall of the parton luminosity with the threshold 2 m, and its change with the scale."""
    x = mass * (2 / energy)
    basis = [np.ones_like(x), np.log(x), np.log1p(-x), x, x * x]
    return basis if scale is None else [*basis, scale, scale * x, scale * basis[1], scale * scale]


def _typical_energies(x: Floats) -> Floats:
    """Two values of s over its threshold, with shape (2, queries), that stand for the integral over the luminosity."""
    return np.asarray(np.exp(_ENERGY_NODES * ((1 - x) / (1 + 6 * x))))


def _gluinos(arguments: Floats, energy: float) -> Encoding:
    """The eight squarks act through quark annihilation, in which their effects add up.

    `rates` is that Born term (Nucl. Phys. B492 (1997) 51) over its part from gluon exchange.
    Masses are in units of the gluino's.
    """
    gluino = arguments[0]
    x = gluino * (2 / energy)
    s = 4 * _typical_energies(x)[:, None]
    beta, squark2 = np.sqrt(1 - 4 / s), np.minimum(arguments[2:] / gluino, _FAR_RATIO) ** 2
    split = (1 - squark2) / s
    log = np.log1p(2 * beta / (1 - 2 * split - beta)) / beta
    interference = 36 + 72 * split + 72 * (1 / s + split * split) * log
    exchange = 32 + 32 * split * split / (split * split + squark2 / s) + (64 * split + 8 / (s - 2 * s * split)) * log
    rates = (1 + (exchange - interference) / (24 + 48 / s)).reshape(2, 2, 4, -1).sum(axis=1) / 2
    down, up, strange, charm = 0.8 * rates[0] + 0.2 * rates[1]
    sea, down_share, sea_share = (2 * strange + charm) / 3, 0.38 - 0.42 * x, 0.08 * np.exp(-12 * x)
    total = up + down_share * (down - up) + sea_share * (sea - up)
    slope = rates[1] - rates[0]
    features = [np.log(gluino), np.log(total), (slope[1] + down_share * (slope[0] - slope[1])) / total]
    features += [(down - up) / total, sea_share * (sea - up) / total]
    return features, [*_falling(gluino, energy), features[1], features[1] * x, features[1] * np.log(x)]


def _associated(arguments: Floats, energy: float) -> Encoding:
    gluino, mean, squark = arguments
    mass = (gluino + squark) / 2
    scale = np.log((gluino + mean) / (2 * mass))
    return [np.log(mass), np.log(gluino / squark), scale], _falling(mass, energy, scale)


def _squarks(identical: bool, arguments: Floats, energy: float) -> Encoding:
    """The first two basis functions are the logarithms of gluino exchange with and without a mass insertion.

    They are taken at two typical partonic energies, and hold the exact powers of a heavy gluino's mass.
    """
    gluino, mean, m1, m2 = arguments
    mass, gluino2, product = (m1 + m2) / 2, gluino * gluino, m1 * m2
    x = mass * (2 / energy)
    s = 4 * mass * mass * _typical_energies(x)
    rest = s - m1 * m1 - m2 * m2
    width2 = rest * rest - 4 * product * product
    propagators = gluino2 * (gluino2 + rest) + product * product
    flux = np.sqrt(width2) / s
    insertion = np.log(gluino2 * (_ENERGY_WEIGHTS @ (flux / propagators)))
    momentum = np.log(_ENERGY_WEIGHTS @ (flux / s * np.log1p(width2 / (6 * propagators))))
    scale = np.log(mean / mass)
    features = [np.log(mass), np.tanh(0.3 * np.log(2 * gluino2 / rest[0])), scale]
    if not identical:
        features.append(np.sqrt(1 + 4 * np.log(mass * mass / product)))
    return features, [insertion, momentum, *_falling(mass, energy, scale)]


def _exchange(function: str) -> tuple[float, float]:
    family, flavours, chiralities = function.split(":")
    if family == "sb" and chiralities == "same" and flavours[0] == flavours[1]:
        return 0, 0  # gluons make these pairs too
    return (1, 0) if (family == "ss") == (chiralities == "same") else (0, 1)


def _k_factor(family: str, arguments: Floats, energy: float) -> Encoding:
    """The second feature goes as the root of the distance to gluino = `mean` and to `mean` + m_top, as loops do."""
    gluino, mean = arguments
    mean = mean + (np.abs(mean - gluino) < 1)  # as Prospino does
    if family == "gg":
        mean, scale = np.minimum(mean, _HEAVY_RATIO * gluino), gluino
    elif family == "sg":
        scale = (gluino + mean) / 2
    else:
        gluino, scale = np.minimum(gluino, _HEAVY_RATIO * mean), mean
    x, top = np.log(gluino / mean), np.log1p(M_TOP / mean)
    between = np.arcsin(np.sqrt(np.minimum(np.maximum(x / top, 0), 1))) / np.pi
    along = between - np.sqrt(np.maximum(-x, 0)) + np.sqrt(np.maximum(x - top, 0))
    return [np.log(scale), along], _falling(scale, energy)


def _spectators(arguments: Floats, gluino_ratio: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Gluino / produced mass with its cap; `mean` and the partner on scales that level off; and sin(2 theta)."""
    gluino, mean, mass, partner, cosine = arguments
    return (
        np.minimum(gluino / mass, gluino_ratio),
        np.tanh(0.6 * np.log(np.minimum(mean / mass, _MEAN_RATIO))),
        np.tanh(0.6 * np.log(np.minimum(partner, THIRD_GENERATION_CAP) / mass)),
        2 * cosine * np.sqrt(1 - cosine * cosine),
    )


def _products(*factors: list[Floats]) -> list[Floats]:
    """Every product of one function from each list."""
    result = np.array(factors[0])
    for factor in factors[1:]:
        result = (result[:, None] * np.array(factor)).reshape(-1, result.shape[-1])
    return list(result)


def _stop(arguments: Floats, energy: float) -> Encoding:
    """`pole` follows the 1 / sqrt(d) pole down to the edge of the `near_threshold` window, and is zero for d < 0."""
    ratio, mean, partner, sine = _spectators(arguments, _STOP_RATIO)
    mass = arguments[2]
    gap, top, basis = (ratio - 1) * mass + M_TOP, M_TOP / mass, _falling(mass, energy)
    one, x, stable = basis[0], basis[3], (gap > 0) * 1.0
    pole = stable * np.sqrt(M_TOP / np.maximum(gap, _POLE_EDGE))
    basis += [*_products([pole, stable, pole * top, top], [one, sine], [one, x]), partner, partner**2, mean, mean * x]
    return [np.log(mass), np.arcsinh(10 * np.log(ratio)), mean, partner, sine, pole], basis


def _sbottom(arguments: Floats, energy: float) -> Encoding:
    """The gluino's coordinate is stretched on both sides of the step at equal masses, and jumps across it."""
    ratio, mean, partner, sine = _spectators(arguments, _SBOTTOM_RATIO)
    mass, log, stable = arguments[2], np.log(ratio), (ratio > 1) * 1.0
    along, basis = 0.4 * np.arcsinh(log / 0.03) + log + ratio, _falling(mass, energy)
    one, x = basis[0], basis[3]
    basis += _products([stable, 1 - stable], [one, along, along**2], [one, mean], [one, x])
    basis += [partner, partner**2, (sine * partner) ** 2]
    return [np.log(mass), along + stable, mean, partner], basis


_GLUINOS = Encoder("gluinos", ("mass", "squark exchange", "its slope", "d less u", "sea less u"), _gluinos)
_ASSOCIATED = Encoder("associated", ("mass", "gluino / squark", "scale"), _associated)
_PAIR = Encoder("pair", ("mass", "gluino", "scale", "asymmetry"), partial(_squarks, False), _exchange)
_TWINS = Encoder("twins", ("mass", "gluino", "scale"), partial(_squarks, True), _exchange)
_K = {
    name: Encoder(f"k-{name}", ("scale", "gluino / mean"), partial(_k_factor, name), arguments=2)
    for name in ("gg", "sg", "squarks")
}
_STOP = Encoder("stop", ("mass", "gluino", "mean", "partner", "mixing", "pole"), _stop)
_SBOTTOM = Encoder("sbottom", ("mass", "gluino", "mean", "partner"), _sbottom)


def _factorised(lo: Encoder, k: Encoder) -> dict[str, Encoder]:
    return {"lo": lo, "lo-errors": lo, "k": k, "k-errors": k}


TERMS = {
    "gluinos": _factorised(_GLUINOS, _K["gg"]),
    "associated": _factorised(_ASSOCIATED, _K["sg"]),
    "pair": _factorised(_PAIR, _K["squarks"]),
    "twins": _factorised(_TWINS, _K["squarks"]),
    "stop": {"nlo": _STOP, "errors": _STOP},
    "sbottom": {"nlo": _SBOTTOM, "errors": _SBOTTOM},
}
