"""The arguments, features and Born terms that several strong families use."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ...physics import born
from ...physics.parameters import GLUINO_MASS, M_TOP, mass_name
from ...support.arrays import Floats
from ..encoder import Encoder, Encoding
from .record import Argument

KMasses: TypeAlias = Callable[[Floats], tuple[Floats, Floats, Floats]]
"""From a function's arguments to the gluino and squark masses in its K, with their caps, and the scale."""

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
_SIDES, _LINES = np.array([[[-1.0], [1], [-1], [1]], [[0], [0], [1], [1]]])
_FALL = 6.0
"""A luminosity falls by e over about (1 - x) / (1 + 6 x) in ln(s), where x is the threshold over the energy."""


def light_arguments(squarks: Sequence[int], scheme: str) -> tuple[Argument, ...]:
    """The gluino, the squark mass that sets K and the scale, and the produced squarks."""
    masses = [mass_name(pid) for pid in squarks]
    mean = MEAN_ARGUMENT if scheme == "mean" else Argument("mean", masses[0], masses[-1])
    return GLUINO_ARGUMENT, mean, *(Argument.of("squark", name) for name in masses)


def raised_mean(arguments: Floats) -> Floats:
    """Prospino raises `mean` by 1 GeV where it is within 1 GeV of the gluino's mass."""
    raised: Floats = arguments[1] + (np.abs(arguments[1] - arguments[0]) < 1)
    return raised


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


def _cusp_distances(gluino: Floats, mean: Floats) -> tuple[Floats, Floats]:
    """A coordinate that goes as the root of the distance to gluino = `mean` and to `mean` + m_top, as loops do;
    and those roots, below and above each of the two lines, which are zero on the other side."""
    x, top = np.log(gluino / mean), np.log1p(M_TOP / mean)
    roots = np.sqrt(np.maximum(_SIDES * (x - _LINES * top), 0))
    return np.arctan2(roots[1], roots[2]) / np.pi - roots[0] + roots[3], roots


def k_encoding(masses: KMasses, arguments: Floats, energy: float) -> Encoding:
    """For `physical` features."""
    gluino, mean, scale = masses(arguments)
    return [np.log(scale), _cusp_distances(gluino, mean)[0]], falling(scale, energy)


def wide_k_encoding(masses: KMasses, stretch: float, slope: float, arguments: Floats, energy: float) -> Encoding:
    """For `born` features, which reach further. The trend holds the cusps' sizes.

    `stretch` gives more room to heavy pairs, where the PDFs change fastest, and `slope` to a heavy gluino.
    Both were tuned on the calculator.
    """
    gluino, mean, scale = masses(arguments)
    (along, roots), x = _cusp_distances(gluino, mean), scale * (2 / energy)
    smooth = fall_basis(x)
    return [smooth[1] + stretch * x, along + slope * gluino / mean], np.concatenate(
        [smooth, products(roots, smooth[:3])]
    )


def fall_basis(x: Floats) -> Floats:
    """1, ln x, x, ln(1 - x) and x^2, where x is the threshold over the collider energy."""
    return np.stack([x * 0 + 1, np.log(x), x, np.log1p(-x), x * x])


def products(first: Floats, second: Floats) -> Floats:
    """Every product of a function from each of two arrays, whose first axes run over the functions."""
    return np.asanyarray((first[:, None] * second).reshape(-1, first.shape[-1]))


def factorised(
    name: str, squarks: Sequence[str], produced: Sequence[int], lo: Encoder, k: "KEncoders"
) -> dict[str, dict[str, Encoder]]:
    """The encoders of a light family. Its LO is smooth in many masses, and its K has thresholds in only two."""
    return {
        "born": {"k": k.wide, "k-errors": k.wide},
        "physical": {"lo": lo, "lo-errors": lo, "k": k.plain, "k-errors": k.plain},
        "paper": papers(name, squarks, produced),
    }


class KEncoders(NamedTuple):
    plain: Encoder
    wide: Encoder

    @classmethod
    def of(cls, name: str, masses: KMasses, stretch: float, slope: float = 0.0) -> "KEncoders":
        features = ("scale", "gluino / mean")
        return cls(
            Encoder(f"k-{name}", features, partial(k_encoding, masses), arguments=2),
            Encoder(f"k-wide-{name}", features, partial(wide_k_encoding, masses, stretch, slope), arguments=2),
        )


def papers(name: str, squarks: Sequence[str], produced: Sequence[int]) -> dict[str, Encoder]:
    """The features of xsec 1.0: the masses and the mixing themselves, for the target ln(sigma m^2)."""
    names = ("gluino", "mean", *squarks)
    encode = partial(_as_in_the_paper, len(names), list(produced))
    encoder = Encoder(f"paper-{name}", names, encode, lambda function: (-2,), len(names), levels_off=False)
    return {"nlo": encoder, "errors": encoder}


def _as_in_the_paper(count: int, produced: list[int], arguments: Floats, energy: float) -> Encoding:
    return list(arguments[:count]), [np.log(arguments[produced].mean(axis=0))]
