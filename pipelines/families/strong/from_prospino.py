"""A strong family in the `prospino` calculator."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xsec_predict.physics.parameters import COLUMN, MIXINGS
from xsec_predict.physics.particles import GLUINO, flavour, state
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import CalculationError

from ...calculators.conventions import Obstacles, Spectra, unobstructed
from ...calculators.prospino import executable
from ...calculators.prospino.context import ProspinoContext
from ...calculators.prospino.request import CTEQ_ORDER, pdf_table
from ...calculators.protocol import CrossSections
from ...pdfs.variants import SCALE_FACTORS
from .record import StrongFamily

PB_FB = 1e3
_HEAVIEST = 1e12
"""Heavier masses would overflow Prospino's matrix elements."""


@dataclass(frozen=True, eq=False)
class Run:
    """One run of Prospino: one point and variant, and processes that share a K."""

    family: StrongFamily
    context: ProspinoContext
    point: Spectra
    processes: Sequence[Process]
    variant: str

    @property
    def squarks(self) -> dict[tuple[int, int], float]:
        """The masses by state and flavour, in Prospino's order."""
        return {(side, q): self.point.mass(side * 1000000 + q)[0] for side in (1, 2) for q in CTEQ_ORDER}

    @property
    def cosines(self) -> list[float]:
        return [self.point.column(mixing)[0] for mixing in MIXINGS]

    def ask(
        self,
        final_state: str,
        squarks: Mapping[tuple[int, int], float],
        cosines: Sequence[float],
        indices: Sequence[Sequence[int]],
        answers: int,
    ) -> tuple[Floats, Floats]:
        """Values in pb and their relative errors, for a `hadronic` request as `xsec_main.f90` reads it."""
        point, energy, factor = self.point, self.context.energy, SCALE_FACTORS.get(self.variant, 1)
        # Prospino raises `mean` itself. A squark that is not given is one that this run does not depend on.
        mean = min(point.given[0, COLUMN["mean"]], point.mean[0])
        masses = np.minimum(np.nan_to_num([point.gluino[0], mean, *squarks.values()], nan=mean), _HEAVIEST)
        scale = self.family.scale(point, self.processes[0])[0]
        lightest = min(2 * scale, *(point.mass(a)[0] + point.mass(b)[0] for a, b in self.processes))
        request = [
            "hadronic",
            f"{final_state} {executable.numbers([energy, factor, *masses, *np.nan_to_num(cosines, nan=1)])}",
            *pdf_table(self.context.density(self.variant), factor * scale, (lightest / energy) ** 2),
            str(len(indices)),
            *(f"{first} {second}" for first, second in indices),
        ]
        values, errors = executable.run(self.context.executable, request, (answers, 2), self.context.timeout).T
        if not values.all():
            raise CalculationError(f"Prospino returned zero for an open {self.family.name} process")
        return values, errors


def lo_times_k(run: Run) -> Floats:
    """LO, NLO and the relative error with shape (3, processes), for gluinos and light squarks."""
    indices = [([_index(pid) for pid in process if pid != GLUINO] + [1, 1])[:2] for process in run.processes]
    values, errors = run.ask(run.family.name, run.squarks, run.cosines, indices, len(indices) + 2)
    # For a squark and a different antisquark, Prospino gives half of the sum with the conjugate.
    lo = PB_FB * values[:-2] * [2 if pid1 < 0 and -pid1 != pid2 else 1 for pid1, pid2 in run.processes]
    return np.array([lo, lo * values[-1] / values[-2], np.hypot(errors[:-2], np.hypot(*errors[-2:]))])


def _index(pid: int) -> int:
    """Prospino's number of a light squark: negative if left-handed."""
    return (CTEQ_ORDER.index(flavour(pid)) + 1) * (-1 if state(pid) == 1 else 1)


@dataclass(frozen=True)
class Driver:
    """How Prospino is run for a family."""

    family: StrongFamily
    results: Callable[[Run], Floats] = lo_times_k
    singularities: Callable[[Spectra, Process], Obstacles] = lambda _spectra, _process: {}
    doubts: Callable[[Floats, Sequence[Process]], Iterable[str]] = lambda _table, _processes: ()

    def compute(
        self, context: ProspinoContext, table: Floats, processes: Sequence[Process], variants: Sequence[str]
    ) -> CrossSections:
        """For one point. Processes share a run if the scheme gives them the same `mean`."""
        spectra, results = Spectra.of(table), np.full((3, 1, len(processes), len(variants)), np.nan)
        runs: dict[float, list[int]] = {}
        for index, process in enumerate(processes):
            if unobstructed(self.obstacles(context, table, process))[0]:
                mean = self.family.in_scheme(spectra, process, context.squarks).given[0, COLUMN["mean"]]
                runs.setdefault(mean, []).append(index)
        for members in runs.values():
            chosen = [processes[index] for index in members]
            point = spectra.produced(*chosen) if self._produced(context.squarks) else spectra
            for column, variant in enumerate(variants):
                results[:, 0, members, column] = self.results(Run(self.family, context, point, chosen, variant))
        return CrossSections(results[0], results[1], results[2])

    def obstacles(self, context: ProspinoContext, table: Floats, process: Process) -> Obstacles:
        spectra = self.family.in_scheme(Spectra.of(table), process, context.squarks)
        scale, grid = self.family.scale(spectra, process), context.density("central").grid
        own = self.singularities(spectra, process)
        return spectra.obstacles(process, self.family.optional_inputs(), scale, context.energy, grid, own)

    def seconds(self, processes: Sequence[Process], squarks: str) -> float:
        """In the `produced` scheme this is for squarks that all differ in mass."""
        return self.family.prospino_seconds * (len(processes) if self._produced(squarks) else 1)

    def _produced(self, squarks: str) -> bool:
        return squarks == "produced" and self.family.follows_scheme
