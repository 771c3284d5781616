"""The `[fit]` table of a config. `fit-settings-v1.json` describes each key."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from xsec_predict.support.errors import InputError

_POINTS: dict[str, Any] = {"lo": 600, "k": 600, "nlo": 1200, "errors": 240}
_EARLIER_NAMES = {"identical": "twins"}
"""Configs may still use these."""


@dataclass(frozen=True)
class FitSettings:
    """How models are fitted."""

    features: str | None = None
    """By default `born` if the data set carries luminosities, and otherwise `physical`."""
    orders: Sequence[str] = ()
    """By default NLO, and the order of the data set."""
    seed: int = 0
    light: tuple[float, float] = (200.0, 3000.0)
    third: tuple[float, float] = (100.0, 3000.0)
    heaviest_pair: float | None = None
    """The largest sum of two produced masses, as a share of the collider energy."""
    margin: float = 1.1
    held_out: float = 0.2
    points: Mapping[str, Any] = field(default_factory=dict)
    expert_size: int = 120
    selection: str = "greedy"
    population: int = 6
    generations: int = 60
    max_snr: float = 1e4
    max_condition: float = 1e9
    threads: int = 1

    @classmethod
    def of(cls, table: Mapping[str, Any]) -> "FitSettings":
        """Settings from a table that its schema has passed."""
        if unknown := set(table) - set(cls.__dataclass_fields__):
            raise InputError(f"unknown key {min(unknown)!r} in [fit]")
        ranges = {name: (float(table[name][0]), float(table[name][1])) for name in ("light", "third") if name in table}
        for name, (low, high) in ranges.items():
            if not 0 < low < high:
                raise InputError(f"fit.{name} is {low:g} to {high:g} GeV, but must have 0 < low < high")
        return cls(**{**table, **ranges, "orders": tuple(table.get("orders", ()))})

    def size(self, topology: str, component: str) -> int:
        """The most training points of one component of a topology's model."""
        own = {**self.points.get(_EARLIER_NAMES.get(topology, topology), {}), **self.points.get(topology, {})}
        return int({**_POINTS, **self.points, **own}[component.rpartition("-")[2]])

    def experts(self, component: str, points: int) -> int:
        """How many experts share so many points. The errors get plain GPs."""
        return 1 if component.endswith("errors") else max(1, round(points / self.expert_size))
