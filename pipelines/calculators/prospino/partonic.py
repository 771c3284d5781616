"""Prospino's partonic cross-sections at fixed energies, with no PDF."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from xsec_predict.physics.born import GLUONS
from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import CalculationError

from .executable import numbers, run

CHANNELS = (GLUONS, "qg", "qqbar", "qqbar'", "qq", "qq'")
"""A prime marks two different flavours."""
_CASE = (
    "s",
    "mu",
    "crowd1",
    "crowd2",
    "top",
    "gluino",
    "mean",
    "mass",
    "partner",
    "other1",
    "other2",
    "s2t",
    "c2t",
    "c2x",
)
_MOST_LOST = 1e-4
"""The share of the volume in which the integrand may fail. Rounding loses a little at the very edges."""


@dataclass(frozen=True)
class Partonic:
    """The partonic requests of one executable."""

    executable: Path
    timeout: float

    def integrate(self, family: str, part: str, rule: Floats, cases: Mapping[str, ArrayLike]) -> Floats:
        """Cross-sections in pb at alpha_s = 1, with shape (*broadcast cases, channels).

        `family` is Prospino's: `tb` for stops and `bb` for sbottoms. `part` is `born`, `virtual`, `real`,
        `crossed` or `resonant`. A row of `rule` is three variables in [0, 1] and a weight.
        Absent case variables are zero.
        """
        columns = np.stack(np.broadcast_arrays(*(np.asarray(cases.get(name, 0.0)) for name in _CASE)), axis=-1)
        rows = columns.reshape(-1, len(_CASE))
        request = ["partonic", f"{family} {part} {len(rule)} {len(rows)}", *map(numbers, rule), *map(numbers, rows)]
        answers = run(self.executable, request, (len(rows), len(CHANNELS) + 1), self.timeout)
        if answers[:, -1].max() > _MOST_LOST:
            case = dict(zip(_CASE, rows[answers[:, -1].argmax()].tolist(), strict=True))
            raise CalculationError(f"Prospino's {part} term of {family} is NaN at {case}")
        return answers[:, :-1].reshape(*columns.shape[:-1], len(CHANNELS))
