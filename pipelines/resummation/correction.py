"""What NLL and NNLL add to the NLO cross-section (arXiv:0909.4418; 1404.3134, 1601.02954 and 1607.07741).

Each term is a set of weights on the luminosity, so PDF members with the same alpha_s share all the work.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xsec_predict.support.arrays import Floats, Ints

from ..pdfs.luminosity import AtScale
from ..pdfs.variants import SCALE_FACTORS
from . import coulomb, hard, soft
from .mellin import Contour
from .pair import AT_THRESHOLD, Colour, Pair, beta
from .qcd import Coupling, Partons
from .soft import Numbers

HEAVIEST = 0.7
"""The largest threshold, over the collider energy, with a resummed value. Beyond, the correction runs away."""
_PROBES = np.eye(2).reshape(2, 2, 1, 1)
"""(C, C_R) = (1, 0) and (0, 1), from which the exponent of any part follows."""

Weights = tuple[Floats, dict[str, Floats]]
"""Values of y, and each channel's weights on the luminosity there."""


def added_k(pair: Pair, partons: AtScale, energy: float, h: Sequence[Floats] | None) -> Floats:
    """What the order adds to K, with shape (points, variants).

    The order is NNLL with `h`, from `hard.coefficients`, and NLL without it.
    """
    contour = Contour((pair.threshold / energy) ** 2)
    terms = Terms(pair, contour, h)

    def fold(weights: Weights) -> Floats:
        return partons.fold(contour.tau * np.exp(weights[0]), weights[1])

    added = np.empty_like(partons.alphas)
    for factor, shared in _same_coupling(partons.alphas):
        coupling = Coupling(partons.alphas[:, shared[:1]], factor * pair.threshold / 2, factor)
        added[:, shared] = sum(map(fold, terms.all(coupling)), np.zeros_like(added))[:, shared]
    with np.errstate(divide="ignore", invalid="ignore"):  # a PDF may vanish near x = 1
        return np.asarray(added / fold(terms.leading()))


def _same_coupling(alphas: Floats) -> Iterator[tuple[float, Ints]]:
    """Each scale factor and the variants that have it, split by their alpha_s."""
    factors = np.ones(alphas.shape[1])
    factors[: len(SCALE_FACTORS)] = list(SCALE_FACTORS.values())
    keys, left = np.vstack([factors, alphas]), np.arange(len(factors))
    while len(left):
        same = (np.abs(keys[:, left] - keys[:, left[:1]]) < 1e-12).all(axis=0) | (left == left[0])
        yield float(keys[0, left[0]]), left[same]
        left = left[~same]


@dataclass(frozen=True, eq=False)
class Terms:
    """The terms of a pair's cross-section, without the Born terms' factor alpha_s^2."""

    pair: Pair
    contour: Contour
    hard: Sequence[Floats] | None
    """h of each part at the central scale, for NNLL."""

    def leading(self) -> Weights:
        y, weights = self.contour.rule
        return y, _by_channel([(colour, weights * colour.born) for colour in self._colours])

    def all(self, coupling: Coupling) -> list[Weights]:
        """All that the order adds."""
        if self.hard is None:
            return [self.resummed(coupling)]
        return [self.resummed(coupling), self.approximate(coupling), *self.bound(coupling)]

    def resummed(self, coupling: Coupling) -> Weights:
        """The resummed cross-section, less its expansion to NLO, or for an S wave at NNLL to NNLO."""
        a, log = coupling.alphas, soft.scale_log(coupling.factor)
        exponent = soft.Exponent(a, log, self._powers[..., 0])
        nll = exponent.nll(*_PROBES)
        nnll = nll if self.hard is None else nll + a * exponent.g3(*_PROBES)
        waves, parts = self._waves(coupling), []
        factors = {d: self._coulomb_factor(d, coupling) for d in {colour.coulomb for colour, _ in waves.values()}}
        for index, (colour, m0) in enumerate(zip(self._colours, self._transforms, strict=True)):
            c, c_r = Partons.of(colour.channel).casimir, colour.casimir
            d1 = self._in_moments(soft.first_order(c, c_r, log))
            if index not in waves:
                parts.append((colour, m0 * (np.exp(c * nll[0] + c_r * nll[1]) - 1 - a * d1)))
                continue
            h, d2 = waves[index][1], self._in_moments(soft.second_order(c, c_r, log))
            green, alphas = factors[colour.coulomb]
            beyond = coulomb.non_coulomb(colour.coulomb, colour.spin, self._beta)
            j1, j2 = self._coulomb_expansion(colour, self._velocity, coupling)
            full, m1, m2 = self.contour.transform(
                colour.born * np.array([green * (1 + alphas**2 * beyond) * (1 + a * h), a * j1, a**2 * j2])
            )
            expansion = (m0 + m1) * (1 + a * (h + d1)) + m2 + m0 * (a**2 * (d2 + h * d1))
            parts.append((colour, full * np.exp(c * nnll[0] + c_r * nnll[1]) - expansion))
        return self.contour.samples, {name: self.contour.inverse(x) for name, x in _by_channel(parts).items()}

    def approximate(self, coupling: Coupling) -> Weights:
        """The NNLO term near threshold of arXiv:0911.5166, which has no constant."""
        (y, weights), log, parts = self.contour.rule, soft.scale_log(coupling.factor), []
        v, (alone, beside_coulomb) = self.pair.beta_velocity(y), self._logs
        for colour, h in self._waves(coupling).values():
            c = Partons.of(colour.channel).casimir
            d1, d2 = soft.first_order(c, colour.casimir, log), soft.second_order(c, colour.casimir, log)
            j1, j2 = self._coulomb_expansion(colour, v, coupling)
            bracket = alone @ d2 + h * (alone @ d1) + j1 * (h + beside_coulomb @ d1) + j2
            parts.append((colour, coupling.alphas**2 * weights * colour.born * bracket))
        return y, _by_channel(parts)

    def bound(self, coupling: Coupling) -> Iterator[Weights]:
        """The bound states of each attractive potential, with no soft or hard factor."""
        for d in sorted({colour.coulomb for colour in self._colours if colour.coulomb < 0}):
            y, weights = coulomb.bound_states(d, self.pair, coupling, coulomb.bohr_scale(d, self.pair, coupling))
            weights = weights / self.pair.velocity(AT_THRESHOLD)
            yield y, _by_channel([(part, weights * part.born) for part in self._at_threshold if part.coulomb == d])

    def _waves(self, coupling: Coupling) -> dict[int, tuple[Colour, Floats]]:
        """The parts that go beyond NLL, by their place, with their h at this scale."""
        return {
            index: (colour, h + hard.scale_shift(Partons.of(colour.channel), coupling.factor))
            for index, (colour, h) in enumerate(zip(self._colours, self.hard or (), strict=False))
            if colour.coulomb
        }

    def _coulomb_factor(self, d: float, coupling: Coupling) -> tuple[Floats, Floats]:
        return coulomb.factor(d, self.contour.rule[0], self.pair, coupling, coulomb.bohr_scale(d, self.pair, coupling))

    def _coulomb_expansion(self, colour: Colour, v: Floats, coupling: Coupling) -> tuple[Floats, Floats]:
        """j1 and j2."""
        second = coulomb.second_order(colour.coulomb, v, coupling.mu, self.pair.reduced_mass)
        second += coulomb.non_coulomb(colour.coulomb, colour.spin, self._beta)
        return coulomb.first_order(colour.coulomb, v), second

    def _in_moments(self, polynomial: Floats) -> Numbers:
        return np.asarray(np.tensordot(self._powers, polynomial, 1))

    @cached_property
    def _colours(self) -> Sequence[Colour]:
        return self.pair.at(self.contour.rule[0])

    @cached_property
    def _at_threshold(self) -> Sequence[Colour]:
        return self.pair.at(AT_THRESHOLD)

    @cached_property
    def _transforms(self) -> Numbers:
        return self.contour.transform(np.array([colour.born for colour in self._colours]))

    @cached_property
    def _powers(self) -> Numbers:
        return soft.powers(np.log(self.contour.moments + 1))

    @cached_property
    def _beta(self) -> Floats:
        return beta(self.contour.rule[0])

    @cached_property
    def _velocity(self) -> Floats:
        return self.pair.velocity(self.contour.rule[0])

    @cached_property
    def _logs(self) -> tuple[Floats, Floats]:
        """The powers of n in beta: on their own and without the constant, and beside the Coulomb term."""
        constant = soft.powers_in_beta(3 / 2, np.ones(1))
        return soft.powers_in_beta(3 / 2, self._beta) - constant, soft.powers_in_beta(1, self._beta)


def _by_channel(parts: Sequence[tuple[Colour, Numbers]]) -> dict[str, Numbers]:
    sums: dict[str, Numbers] = {}
    for colour, value in parts:
        sums[colour.channel] = sums.get(colour.channel, 0) + value
    return sums
