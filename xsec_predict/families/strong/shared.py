"""The arguments, features and Born terms that several strong families use."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ...physics import born
from ...physics.parameters import GLUINO_MASS, M_TOP, mass_name
from ...support.arrays import Floats
from ..encoder import Encoder, Encoding
from .record import Argument

GLUINO_ARGUMENT, MEAN_ARGUMENT = Argument.of("gluino", GLUINO_MASS), Argument.of("mean", "mean")
QUARKS = "duscbt"
"""By PDG code, from 1."""
HEAVY_RATIO = 11.0
"""Prospino's cap in K on the heavier of gluino and `mean`, over the other, where that is the produced one."""
CITATIONS = {
    "nlo": ("Beenakker:1996ch",),
    "nll": ("Kulesza:2008jb", "Kulesza:2009kq", "Beenakker:2009ha"),
    "nnll": ("Beenakker:2011sf", "Beenakker:2013mva", "Beenakker:2014sma", "Beenakker:2016lwe"),
}
"""For gluinos and light squarks."""

_LAGUERRE_NODES, LAGUERRE_WEIGHTS = np.array([[0.92], [4.08]]), np.array([0.95, 0.05])
"""The two nodes of Gauss-Laguerre quadrature for sqrt(y) exp(-y). Their weights were tuned on the calculator."""
_FALL = 6.0
"""A luminosity falls by e over about (1 - x) / (1 + 6 x) in ln(s), where x is the threshold over the energy."""


def light_arguments(squarks: Sequence[int], scheme: str) -> tuple[Argument, ...]:
    """The gluino, the squark mass that sets K and the scale, and the produced squarks."""
    masses = [mass_name(pid) for pid in squarks]
    mean = MEAN_ARGUMENT if scheme == "mean" else Argument("mean", masses[0], masses[-1])
    return GLUINO_ARGUMENT, mean, *(Argument.of("squark", name) for name in masses)


def raised_mean(arguments: Floats) -> Floats:
    """Prospino raises `mean` by 1 GeV where it is within 1 GeV of the gluino's mass."""
    return np.asarray(arguments[1] + (np.abs(arguments[1] - arguments[0]) < 1))


def squark_and_antiparticle(s: Floats, mass: Floats) -> list[Floats]:
    """The Born terms from two gluons, and from annihilation through a gluon."""
    return [born.gluons_to_squarks(s, mass), born.annihilation(s, mass)]


def falling(mass: Floats, energy: float, scale: Floats | None = None) -> list[Floats]:
    """Basis functions for the fall of the parton luminosity with the threshold 2 m, and its change with the scale."""
    x = mass * (2 / energy)
    basis = [np.ones_like(x), np.log(x), np.log1p(-x), x, x * x]
    return basis if scale is None else [*basis, scale, scale * x, scale * basis[1], scale * scale]


def typical_energies(x: Floats) -> Floats:
    """Two values of s over its threshold, with shape (2, queries), that stand for the integral over the luminosity."""
    return np.asarray(np.exp(_LAGUERRE_NODES * ((1 - x) / (1 + _FALL * x))))


def k_encoding(gluino: Floats, mean: Floats, scale: Floats, energy: float) -> Encoding:
    """The second feature goes as the root of the distance to gluino = `mean` and to `mean` + m_top, as loops do."""
    x, top = np.log(gluino / mean), np.log1p(M_TOP / mean)
    between = np.arcsin(np.sqrt(np.minimum(np.maximum(x / top, 0), 1))) / np.pi
    along = between - np.sqrt(np.maximum(-x, 0)) + np.sqrt(np.maximum(x - top, 0))
    return [np.log(scale), along], falling(scale, energy)


def factorised(
    name: str, squarks: Sequence[str], produced: Sequence[int], lo: Encoder, k: Encoder
) -> dict[str, dict[str, Encoder]]:
    """The encoders of a light family. Its LO is smooth in many masses, and its K has thresholds in only two."""
    of_k = {"k": k, "k-errors": k}
    return {"born": of_k, "physical": {"lo": lo, "lo-errors": lo, **of_k}, "paper": papers(name, squarks, produced)}


def papers(name: str, squarks: Sequence[str], produced: Sequence[int]) -> dict[str, Encoder]:
    """The features of xsec 1.0: the masses and the mixing themselves, for the target ln(sigma m^2)."""
    names = ("gluino", "mean", *squarks)
    encode = partial(_as_in_the_paper, len(names), list(produced))
    encoder = Encoder(f"paper-{name}", names, encode, lambda function: (-2,), len(names), levels_off=False)
    return {"nlo": encoder, "errors": encoder}


def _as_in_the_paper(count: int, produced: list[int], arguments: Floats, energy: float) -> Encoding:
    return list(arguments[:count]), [np.log(arguments[produced].mean(axis=0))]
