"""Priors over spectra with neutralinos, charginos and sleptons. Their tables have every parameter.

Both take the lightest squark or gluino from the bottom of the `light` range, and most masses from below its top.
"""

import numpy as np
from numpy.random import Generator

from xsec_predict.families.electroweak.couplings import M_W, M_Z
from xsec_predict.physics.parameters import (
    COLUMN,
    DECOUPLED,
    GLUINO_MASS,
    INO_MASSES,
    LIGHT_MASSES,
    MATRICES,
    SLEPTON_MASSES,
    STAU_MIXING,
    as_table,
)
from xsec_predict.support.arrays import Floats

from .priors import Prior, Ranges

_LIGHTEST = 50.0


def tree_level(bino: Floats, wino: Floats, mu: Floats, tan_beta: Floats) -> dict[str, Floats]:
    """The signed masses and the real N, U and V for the MSSM's M1, M2 and mu, with states in the order of mass."""
    cos, sin, zero = 1 / np.hypot(1, tan_beta), tan_beta / np.hypot(1, tan_beta), np.zeros_like(mu)
    z = (M_Z**2 - M_W**2) ** 0.5
    neutral = [[bino, zero, zero, zero], [zero, wino, zero, zero], [-z * cos, M_W * cos, zero, zero]]
    masses, columns = np.linalg.eigh(np.moveaxis(np.array([*neutral, [z * sin, -M_W * sin, -mu, zero]]), -1, 0))
    order = np.abs(masses).argsort(axis=1)
    masses, n = np.take_along_axis(masses, order, 1), np.take_along_axis(columns.swapaxes(1, 2), order[..., None], 1)
    charged = np.array([[wino, 2**0.5 * M_W * sin], [2**0.5 * M_W * cos, mu]])
    left, singular, right = np.linalg.svd(np.moveaxis(charged, -1, 0))
    found = dict(zip(INO_MASSES, [*masses.T, *singular.T[::-1]], strict=True))
    for block, matrix in (("nmix", n), ("umix", left.swapaxes(1, 2)[:, ::-1]), ("vmix", right[:, ::-1])):
        found |= dict(zip(MATRICES[block], matrix.reshape(len(mu), -1).T, strict=True))
    return found


def electroweak(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """Log-uniform M1, M2 and mu of either sign, close to each other in a quarter of the spectra, at tree level.

    Half of the spectra have split squarks. In a quarter the squarks are above the range, and so is the gluino.
    """
    top = ranges.light[1]
    sizes = _log_uniform(rng, _LIGHTEST, top, (3, count))
    sizes = np.where(rng.random(count) < 0.25, sizes[0] * rng.uniform(0.85, 1.15, sizes.shape), sizes)
    bino, wino, mu = sizes * rng.choice([-1, 1], sizes.shape)
    inos = tree_level(bino, wino, mu, _log_uniform(rng, 2, 60, (count,)))
    sleptons = _log_uniform(rng, _LIGHTEST, top, (len(SLEPTON_MASSES), count))
    mean, gluino = _spectators(rng, ranges, count)
    spread = np.exp(rng.normal(0, 0.35, (len(LIGHT_MASSES), count)) * (rng.random(count) < 0.5))
    squarks = np.clip(mean * spread, ranges.light[0], DECOUPLED)
    others = {GLUINO_MASS: gluino, STAU_MIXING: np.cos(rng.uniform(0, np.pi, count))}
    return as_table(inos | others | dict(zip((*SLEPTON_MASSES, *LIGHT_MASSES), [*sleptons, *squarks], strict=True)))


def electroweak_extremes(rng: Generator, count: int, ranges: Ranges) -> Floats:
    """Those spectra with the produced masses drawn anew, from zero to twice the top, and some near the squarks'."""
    table = electroweak(rng, count, ranges)
    columns = [COLUMN[name] for name in (*INO_MASSES, *SLEPTON_MASSES)]
    shape, top = (count, len(columns)), ranges.light[1]
    near = table[:, [COLUMN["mean"]]] * np.exp(rng.choice([-1, 1], shape) * rng.random(shape) ** 2)
    choices = [
        _log_uniform(rng, _LIGHTEST, top, shape),
        rng.uniform(0, top, shape),
        rng.uniform(top / 2, 2 * top, shape),
        np.maximum(rng.uniform(-0.2, 2, shape), 0) * _LIGHTEST,
        np.where(near < 2 * top, near, rng.uniform(0, top, shape)),
    ]
    masses = np.choose(rng.choice(len(choices), shape, p=[0.25, 0.25, 0.1, 0.15, 0.25]), choices)
    table[:, columns] = np.copysign(masses, table[:, columns])
    return table


def _spectators(rng: Generator, ranges: Ranges, count: int) -> Floats:
    """A common squark mass and the gluino's. The heavy ones lie mostly within a decade of the range."""
    (low, top), shape = ranges.light, (2, count)
    inside = np.where(rng.random(shape) < 0.5, rng.uniform(low, top, shape), _log_uniform(rng, low, top, shape))
    heavy = top * (max(DECOUPLED, top) / top) ** rng.random(shape) ** 4
    both = np.where(rng.random(count) < 0.3, np.repeat(rng.random((1, count)), 2, axis=0), rng.random(shape))
    return np.where(both < 0.25, heavy, inside)


def _log_uniform(rng: Generator, low: float, high: float, shape: tuple[int, ...]) -> Floats:
    return np.asarray(low * (high / low) ** rng.random(shape))


ELECTROWEAK_PRIORS: dict[str, Prior] = {prior.__name__: prior for prior in (electroweak, electroweak_extremes)}
