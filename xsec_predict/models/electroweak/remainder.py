"""The remainder from the GPs.

A committee learns some hundreds of coefficients, for each initial state and product of couplings. They are so alike
that a few principal components hold them. Its targets are even mixtures of those, so that the largest components
set its length scales. Each component's error is in proportion to its size.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...families import ENCODERS
from ...families.electroweak.features import Share
from ...families.electroweak.production import Lines, Production
from ...families.encoder import Encoder
from ...formulas.formula import Formula
from ...gp.accelerator import Kernel
from ...support.arrays import Floats
from ..evaluation import Regressor, Workshop
from ..model import Model

NEGLIGIBLE = 3e-5
"""The GPs are not asked where they could add no more than this share of the cross-section."""


def component_name(production: Production, share: Share) -> str:
    return f"{production.name}-{share.name}"


def mixture(size: int) -> Floats:
    """The orthogonal matrix that takes principal components to targets: the discrete cosine transform."""
    matrix = np.sqrt(2 / size) * np.cos(np.pi / size * np.outer(np.arange(size), np.arange(size) + 0.5))
    matrix[0] /= np.sqrt(2)
    return np.asarray(matrix)


def arguments(lines: Lines, squark: Floats) -> Floats:
    """What an encoder takes, with the pairs and points on one axis."""
    found = np.empty((4, *lines.m1.shape))
    found[0], found[1] = np.maximum(lines.m1, lines.m2), np.minimum(lines.m1, lines.m2)
    found[2], found[3] = squark, lines.gluino
    return found.reshape(4, -1)


def heavier_first(lines: Lines, by_side: Floats) -> Floats:
    """An array whose first axis is the sides, in the order that they have if particle 1 is the heavier."""
    return np.where(lines.m1 >= lines.m2, by_side, by_side[::-1])


def _encoded(encoder: Encoder, energy: float, masses: Floats) -> Floats:
    features, basis = encoder.encode(masses, energy)
    return np.stack([*features, *basis])


@dataclass(frozen=True, eq=False)
class Learnt:
    """One committee, in terms of its principal components."""

    corrections: slice
    encode: Formula
    """From `arguments` to the features and then the basis functions."""
    features: int
    regressor: Regressor
    trend: Floats
    loading: Floats
    """Shape (charges, components, coefficients)."""
    signal2: Floats
    """sigma_f^2 of each component, with the model's error scale."""
    largest: Floats
    """The largest value that each component takes in the training data; huge in the slow twin, which skips nothing."""

    @classmethod
    def of(cls, model: Model, production: Production, share: Share, workshop: Workshop) -> "Learnt":
        name = component_name(production, share)
        component = next(one for one in model.components if one.name == name)
        committee, unmix = component.committee, mixture(component.trend.shape[1]).T
        encoder, targets = ENCODERS[component.encoder], committee.targets @ unmix
        sizes = targets.var(axis=0) + np.finfo(float).tiny
        signal2 = sizes / sizes.sum() * (committee.signal**2).sum()
        return cls(
            share.corrections,
            Formula(partial(_encoded, encoder, model.provenance.energy), 4),
            len(encoder.features),
            workshop.solve(replace(committee, targets=targets, signal=np.sqrt(signal2))),
            (component.trend @ unmix).T.copy(),
            model.tables[f"{name}/loading"].astype(np.float64),
            signal2 * model.error_scale[production.name] ** 2,
            model.tables[f"{name}/largest"].astype(np.float64) * (1e100 if workshop.slow else 1),
        )

    def project(self, weights: Floats) -> Floats:
        """From `Hadronic.weights` to those of the principal components: (charges, components, queries)."""
        return self.loading @ weights[:, self.corrections].reshape(len(weights), self.loading.shape[-1], -1)

    def __call__(self, masses: Floats, of_component: Floats, negligible: Floats, kernel: Kernel) -> Floats:
        """The sum of weight x component and its standard deviation: (2, charges, queries).

        It is zero where it is `negligible`.
        """
        found = np.zeros((2, *negligible.shape))
        asked = np.flatnonzero((self.largest @ np.abs(of_component) > negligible).any(axis=0))
        if len(asked):
            encoded = self.encode(masses.take(asked, axis=1))
            mean, unit_variance = self.regressor.predict(encoded[: self.features], kernel)
            of_component = of_component.take(asked, axis=2)
            found[0][:, asked] = np.einsum("ctq,tq->cq", of_component, mean.T + self.trend @ encoded[self.features :])
            found[1][:, asked] = np.sqrt(self.signal2 @ of_component**2 * unit_variance)
        return found
