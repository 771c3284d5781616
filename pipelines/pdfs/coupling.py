"""A set's table of alpha_s, checked against itself, against `AlphaS_MZ` and against the running of QCD."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import InputError

from .interpolation import interpolate, pieces

M_Z = 91.1876
SLACK = 1 + 1e-9
"""By this factor a point may lie outside a table, since limits pass through squares and logarithms."""
_AGREEMENT = 5e-4
"""How far the table may be from `AlphaS_MZ`."""
_SLOPES = (0.95, 1.75)
"""Bounds on d(1/alpha_s)/dln(Q). At one loop it is (33 - 2 nf) / (6 pi): 1.11 for six flavours, 1.43 for three."""
_CHECKED_SCALES = (10.0, 2e4)
_ROUNDING = 0.01
"""The relative step in alpha_s that is put down to rounding, or to the matching at a threshold."""


@dataclass(frozen=True, eq=False)
class Coupling:
    """alpha_s at knots in Q, in GeV."""

    source: Path
    scales: Floats
    values: Floats
    stretches: list[slice]

    @classmethod
    def read(cls, settings: Mapping[str, Any], source: Path) -> "Coupling":
        """The table in a header's keys. `source` is the file that errors name."""
        if "AlphaS_Qs" not in settings or "AlphaS_Vals" not in settings:
            kind = settings.get("AlphaS_Type", "ipol")
            raise InputError(
                f"{source} has no table of alpha_s (AlphaS_Qs and AlphaS_Vals), which is needed here"
                + ("" if kind == "ipol" else f": AlphaS_Type {kind!r} is not supported")
            )
        scales, values = np.array(settings["AlphaS_Qs"]), np.array(settings["AlphaS_Vals"])
        if len(scales) != len(values):
            raise InputError(f"{source}: AlphaS_Qs has {len(scales)} knots, but AlphaS_Vals has {len(values)} values")
        try:
            stretches = pieces(scales)
        except ValueError as error:
            raise InputError(f"{source}: AlphaS_Qs {error}") from None
        if not scales[0] <= M_Z <= scales[-1]:
            raise InputError(f"{source}: AlphaS_Qs runs from {scales[0]:g} to {scales[-1]:g} GeV, and so lacks MZ")
        if np.any(wrong := (scales >= _CHECKED_SCALES[0]) & ~((values > 1e-3) & (values < 1))):
            raise InputError(f"{source}: AlphaS_Vals has {values[wrong][0]:g} at Q = {scales[wrong][0]:g} GeV")
        return cls(source, scales, np.clip(values, 1e-3, 1e3), stretches)  # a table may begin at the Landau pole

    @property
    def q_min(self) -> float:
        return float(self.scales[0])

    @property
    def q_max(self) -> float:
        return float(self.scales[-1])

    def __call__(self, q: float) -> float:
        if not self.q_min / SLACK <= q <= self.q_max * SLACK:
            raise InputError(
                f"{self.source} has no alpha_s at Q = {q:g} GeV: its table runs from {self.q_min:g} to {self.q_max:g}"
            )
        part = next((part for part in self.stretches if q < self.scales[part][-1]), self.stretches[-1])
        return float(interpolate(np.log(self.scales[part]), self.values[part], np.log(q)))

    def doubts(self, stated: float | None) -> list[str]:
        """What speaks against the table, given `AlphaS_MZ`. It is an error if both that and the running do."""
        found = []
        agrees = stated is not None and abs(self(M_Z) - stated) <= _AGREEMENT
        if stated is not None and not agrees:
            found.append(f"gives alpha_s(MZ) = {self(M_Z):.4f}, which contradicts AlphaS_MZ = {stated:g}")
        if odd := self._odd_running():
            found.append(f"does not run as in QCD between Q = {odd[0]:g} and {odd[1]:g} GeV")
        if not found:
            return []
        message = f"the alpha_s table of {self.source} {', and '.join(found)}"
        if odd and not agrees:
            raise InputError(f"{message}. AlphaS_Qs must hold Q in GeV, not its square, in step with AlphaS_Vals")
        return [message]

    def _odd_running(self) -> tuple[float, float] | None:
        """The ends of the whole table, or else of one step in it, if alpha_s falls too fast or too slowly there."""
        low, high = max(self.q_min, _CHECKED_SCALES[0]), min(self.q_max, _CHECKED_SCALES[1])
        inner = (self.scales >= low) & (self.scales <= high)
        for scales, values in (([low, high], [self(low), self(high)]), (self.scales[inner], self.values[inner])):
            inverse, widths = 1 / np.asarray(values), np.diff(np.log(scales))
            rises, slack = np.diff(inverse), _ROUNDING * np.abs(inverse[1:])
            odd = np.flatnonzero((rises < _SLOPES[0] * widths - slack) | (rises > _SLOPES[1] * widths + slack))
            if len(odd):
                return float(scales[odd[0]]), float(scales[odd[0] + 1])
        return None
