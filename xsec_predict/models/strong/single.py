"""`BornTimesK` for one process at one point, in as few NumPy calls as will do."""

from math import exp, nan, sqrt

import numpy as np

from ...gp.posterior import Posterior
from ..evaluation import OneEstimate
from ..model import SHIFTS
from . import pairs
from .arguments import Arguments
from .factors import KFactors
from .leading import CANCELLATION_ERROR, LeadingOrder, count_terms
from .luminosities import NODES


class OneResult:
    def __init__(self, given: Arguments, leading: LeadingOrder, ks: KFactors) -> None:
        (own,) = leading.pairs
        self._given, self._leading, self._ks = given, leading, ks
        self._stencil, self._born = leading.node_formulas(own)
        self._arguments, self._factors = own.arguments.ravel().tolist(), own.factors.repeat(NODES).reshape(-1, NODES)
        count = count_terms(own.topology, len(self._arguments))
        self._terms = pairs.POWERS.stop + NODES + own.subprocesses[:, 2, None] + count * np.arange(NODES)
        channels = own.subprocesses[:, 3]
        self._channels = slice(None) if (channels == np.arange(len(channels))).all() else channels

    def __call__(self, row: list[float], errors: bool) -> OneEstimate:
        """For a point in range. It raises ArithmeticError or ValueError where NumPy would give an infinity or NaN."""
        given, leading = self._given.of_floats(row), self._leading
        arguments = [given[place] for place in self._arguments]
        listed, born = self._stencil.of_floats(arguments), self._born.scalar
        for s in listed[pairs.POWERS.stop :]:
            listed += born(s, *arguments)
        values = np.fromiter(listed, np.float64, len(listed))
        parts = values[pairs.POWERS] @ leading.table("central")[self._channels, int(listed[pairs.CELL])]
        parts *= values.take(self._terms)
        parts *= self._factors
        terms = parts.ravel().tolist()
        total = sum(terms)
        sigma, variance, of_k = total * listed[pairs.ENVELOPE], 0.0, None
        for step in self._ks.plan(errors):
            encoded = step.formula.of_floats([given[place] for place in step.arguments.ravel().tolist()])
            count = len(step.encoder.features)
            features, basis = encoded[:count], np.fromiter(encoded[count:], np.float64, len(encoded) - count)
            for one in step.factors:
                assert isinstance(one.regressor, Posterior)
                if one.signal2 is None:
                    of_k = one.regressor.mean_at(features) + basis.dot(one.trend)
                else:
                    mean, variance = one.regressor.at(features)
                    sigma *= exp(mean.item() + basis.dot(one.trend).item())
                    variance *= one.signal2.item()
        if not errors:
            return OneEstimate(sigma)

        corners = leading.table("varied").take(pairs.CORNERS + int(listed[pairs.CORNER]), axis=1)[self._channels]
        weights = (values[pairs.CORNER_WEIGHTS, None] * parts.dot(leading.moments)[:, None]).ravel()
        changes = weights.dot(corners.reshape(len(weights), -1))
        changes *= 1 / total
        of_k = changes * nan if of_k is None else of_k
        shifts = [
            (1 + change) * exp(own) - 1 for _, change, own in zip(SHIFTS, changes.tolist(), of_k.tolist(), strict=False)
        ]
        changes += of_k
        directions = changes[len(SHIFTS) :]
        variance += (CANCELLATION_ERROR * (sum(map(abs, terms)) / total - 1)) ** 2
        return OneEstimate(
            sigma, variance, shifts, sqrt(directions.dot(directions)) if len(directions) else nan, directions
        )
