"""A data set reduced to what models are trained on and judged by."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xsec_predict.models.model import QUANTITIES, SHIFTS
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Bools, Floats

from ..dataset import DataSet, Gap
from .uncertainty import pdf_directions

SHARED_DESIGN = "pairs"
"""The name of the rows that evaluate all functions of a topology at the same arguments."""


@dataclass(frozen=True, eq=False)
class Samples:
    """Logarithms at one order, with shape (points, processes), NaN where there is no value."""

    table: Floats
    processes: tuple[Process, ...]
    order: str
    logs: dict[str, Floats]
    """`lo`, `k`, `sigma`, the errors in `QUANTITIES` that the variants allow, and `k NAME` for K's part of a shift."""
    k_directions: NDArray[np.float32]
    """The relative PDF directions of sigma less those of LO, on a last axis, which is empty without all members."""
    rel_error: Floats
    not_positive: Bools
    """Where there is no value because the PDF makes it negative."""

    @classmethod
    def read(cls, data: DataSet, processes: Sequence[Process], order: str = "nlo") -> "Samples":
        columns = [data.processes.index(process) for process in processes]
        members = member_places(data)
        blocks = []
        for _, lo, sigma, error in data.blocks_of("lo_fb", "nlo_fb" if order == "nlo" else "sigma_fb", "rel_error"):
            sigma, lo = sigma[:, columns], lo[:, columns]
            central = sigma[..., 0]
            with np.errstate(all="ignore"):
                values = {"lo": lo[..., 0], "k": central / lo[..., 0], "sigma": central}
                for name in (name for name in SHIFTS if name in data.variants):
                    variant = data.variants.index(name)
                    values[name] = sigma[..., variant] / central
                    values[f"k {name}"] = sigma[..., variant] / lo[..., variant] / values["k"]
                whole, born = (
                    pdf_directions(v[..., 0], v[..., members], data.provenance) / v[..., :1] for v in (sigma, lo)
                )
                if whole.size:
                    values["pdf"] = np.linalg.norm(whole, axis=-1)
                logs = {name: np.log(np.where(value > 0, value, np.nan)) for name, value in values.items()}
                blocks.append(
                    {**logs, "rel_error": error[:, columns, 0], "directions": (whole - born).astype(np.float32)}
                )
        joined = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
        directions, rel_error = joined.pop("directions"), joined.pop("rel_error")
        negative = (data.gaps if order == "nlo" else data.sigma_gaps)[:, columns] == Gap.NOT_POSITIVE
        return cls(data.table, tuple(processes), order, joined, directions, rel_error, negative)

    @property
    def errors(self) -> list[str]:
        return [name for name in QUANTITIES if name in self.logs]


def member_places(data: DataSet) -> list[int]:
    """Where the set's error members are among the variants, in their order; nowhere unless all are there."""
    names = [f"pdf_{number}" for number in range(1, data.provenance.pdf_members + 1)]
    places = {name: place for place, name in enumerate(data.variants)}
    return [places[name] for name in names] if set(names) <= set(places) else []
