"""`BornTimesK` for one process at one point, in as few NumPy calls as will do."""

from math import exp, nan, sqrt

import numpy as np

from ...gp.accelerator import Kernel
from ...support.arrays import Floats
from ..evaluation import Estimate
from ..model import SHIFTS
from . import pairs
from .factors import KFactors
from .leading import CANCELLATION_ERROR, LeadingOrder
from .luminosities import NODES


class OneResult:
    def __init__(self, leading: LeadingOrder, ks: KFactors) -> None:
        (own,) = leading.pairs
        self._leading, self._ks, self._formula = leading, ks, leading.formula(own)
        self._arguments, self._factors = own.arguments.ravel(), own.factors[:, None]
        self._terms = pairs.POWERS.stop + NODES * own.subprocesses[:, 2, None] + np.arange(NODES)
        self._channels = own.subprocesses[:, 3].copy()

    def __call__(self, given: Floats, errors: bool) -> Estimate | None:
        """None for a point so far outside the range that Python's floats refuse it."""
        try:
            return self._estimate(given, errors)
        except (ArithmeticError, ValueError, IndexError):
            return None

    def _estimate(self, given: Floats, errors: bool) -> Estimate:
        listed = self._formula.of_floats(given.take(self._arguments).tolist())
        values, leading = np.array(listed, np.float64), self._leading
        weights = values[pairs.POWERS] @ leading.table("central")[:, int(listed[pairs.CELL])].take(self._channels, 0)
        parts = values.take(self._terms) * weights * self._factors
        moments = parts.dot(leading.moments)
        total = sum(moments[:, 0].tolist())
        sigma, variance, of_k = total * listed[pairs.ENVELOPE], 0.0, None
        for one, mean, unit_variance in self._ks(given, errors, Kernel.NUMPY):
            if one.signal2 is None or unit_variance is None:
                of_k = mean[0]
            else:
                sigma, variance = sigma * exp(mean.item()), one.signal2.item() * unit_variance.item()
        if not errors:
            return Estimate(np.array([[sigma]]))

        varied = leading.table("varied")
        corners = varied.take(pairs.CORNERS + int(listed[pairs.CORNER]), axis=1).take(self._channels, axis=0)
        weights = (values[pairs.CORNER_WEIGHTS, None] * moments[:, None]).ravel()
        changes = weights.dot(corners.reshape(len(weights), -1)) / total
        of_k = np.full(len(changes), nan) if of_k is None else of_k
        both = zip(changes[: len(SHIFTS)].tolist(), of_k[: len(SHIFTS)].tolist(), strict=True)
        shifts = [(1 + change) * exp(own) - 1 for change, own in both]
        directions = (changes + of_k)[len(SHIFTS) :]
        pdf = sqrt(directions.dot(directions)) if len(directions) else nan
        variance += (CANCELLATION_ERROR * (sum(map(abs, parts.ravel().tolist())) / total - 1)) ** 2
        found = np.array([[[sigma, variance, pdf, *shifts]]])
        return Estimate(found[..., 0], found[..., 1], found[..., 3:], found[..., 2], directions[None, None])
