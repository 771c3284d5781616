"""The record of an electroweak family."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from ...physics.parameters import GLUINO_MASS, PARAMETERS, mass_name
from ..encoder import Encoder
from ..record import Family, Process
from .features import shares_of
from .production import Production
from .usable import mixing_inputs

_PAPERS = ("Beenakker:1999xh",)


@dataclass(frozen=True, eq=False, kw_only=True)
class ElectroweakFamily(Family):
    """A result is one charge state, at NLO."""

    group = "electroweak"
    includes_conjugate = False

    productions: tuple[Production, ...]

    @classmethod
    def of(cls, name: str, title: str, rank: int, *productions: Production) -> "ElectroweakFamily":
        return cls(
            name=name,
            title=title,
            rank=rank,
            processes=tuple(process for production in productions for process in production.results),
            citations={"nlo": _PAPERS},
            productions=productions,
        )

    @property
    def encoders(self) -> Iterable[Encoder]:
        return (share.encoder for production in self.productions for share in shares_of(production))

    def production(self, process: Process) -> Production:
        return next(production for production in self.productions if process in production.results)

    def needed(self, processes: Sequence[Process]) -> Iterator[Production]:
        """The productions, cut down to the pairs of these processes."""
        return filter(None, (production.restricted(processes) for production in self.productions))

    def spectators(self, process: Process, squarks: str) -> tuple[str, ...]:
        """The gluino and the squark masses that enter a result."""
        production = self.production(process)
        columns = [] if production.scalars else [production.exchanged_squarks[..., 0]]
        if squarks == "produced" or not (production.scalars or production.partner_exchange):
            columns.append(production.own_squarks)
        names = [PARAMETERS[column] for column in sorted({int(c) for array in columns for c in np.ravel(array)})]
        return (GLUINO_MASS, *names, *(("mean",) if squarks == "mean" else ()))

    def inputs(self, process: Process, squarks: str = "mean") -> tuple[str, ...]:
        """Sleptons feel the spectators in a small loop alone, and take those that are not given as decoupled."""
        own = [*map(mass_name, process), *(name for pid in process for name in mixing_inputs(abs(pid)))]
        spectators = () if self.production(process).scalars else self.spectators(process, squarks)
        return tuple(dict.fromkeys((*own, *spectators)))

    def function_name(self, process: Process) -> str:
        return self.production(process).name

    def calibrated_with(self, process: Process) -> str:
        return self.function_name(process)

    def depends_on_scheme(self, process: Process) -> bool:
        """LO and the scale are the same in both, so a split spectrum is not worth a second evaluation."""
        return False


def electroweak(family: Family) -> ElectroweakFamily:
    """The same record, for code that is given only those of this group."""
    return cast(ElectroweakFamily, family)
