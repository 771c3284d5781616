"""The `prospino` calculator: one run of the user's Prospino for each point, family and variant."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from xsec_predict.physics.parameters import COLUMN, M_TOP, MIXINGS, THIRD_GENERATION_CAP
from xsec_predict.physics.particles import GLUINO, flavour, state
from xsec_predict.physics.processes import Process, family
from xsec_predict.physics.provenance import Provenance
from xsec_predict.support.arrays import Bools, Floats
from xsec_predict.support.errors import CalculationError
from xsec_predict.support.storage import file_digest
from xsec_predict.version import __version__

from ...pdfs.members import Density
from ...pdfs.variants import SCALE_FACTORS, PdfChoice, variant_indices, variant_names
from ..conventions import Spectra, first_obstacle, prospino_runs, unobstructed
from ..protocol import CrossSections
from . import executable

_CTEQ_ORDER = (2, 1, 3, 4, 5, 6)
"""PDG flavours in Prospino's order: u, d, s, c, b, t."""
_PARTON_ORDER = [4 + sign * q for sign, quarks in ((-1, (4, 3, 1, 2)), (1, (0, 2, 1, 3, 4))) for q in quarks]
"""Rows of `Density.densities` for Prospino's partons -4 to 4."""
_X_NODES, _LOGIT_MAX = 1200, 7.0
_HEAVIEST = 1e12
"""Heavier masses would overflow Prospino's matrix elements."""
_PB_FB = 1e3


@dataclass(frozen=True)
class ProspinoCalculator:
    """Runs Prospino's own VEGAS integration, with a time limit in seconds on each run."""

    executable: Path
    energy: float
    pdf: str
    alphas_sets: Sequence[str] = ()
    timeout: float = 600.0

    @property
    def _choice(self) -> PdfChoice:
        return _find(self.pdf, tuple(self.alphas_sets))

    @cached_property
    def provenance(self) -> Provenance:
        return Provenance(self.energy, "prospino", code_version=__version__, **self._choice.description)

    @property
    def variants(self) -> tuple[str, ...]:
        return variant_names(self.provenance.pdf_members)

    @property
    def fingerprint(self) -> Mapping[str, Any]:
        return {"prospino": file_digest(self.executable), "energy": self.energy, "pdfs": self._choice.digests}

    def compute(self, table: Floats, processes: Sequence[Process], variants: Sequence[str]) -> CrossSections:
        variant_indices(self.variants, variants)
        results = np.full((3, len(table), len(processes), len(variants)), np.nan)
        for row in range(len(table)):
            point = Spectra.of(table[row : row + 1])
            defined = [unobstructed(self._obstacles(point, process))[0] for process in processes]
            for group in prospino_runs(processes).values():
                if not (members := [index for index in group if defined[index]]):
                    continue
                for column, variant in enumerate(variants):
                    results[:, row, members, column] = self._run(point, [processes[i] for i in members], variant)
        return CrossSections(*results)

    def explain(self, point: Floats, process: Process) -> str:
        return first_obstacle(self._obstacles(Spectra.of(point.reshape(1, -1)), process))

    def _obstacles(self, point: Spectra, process: Process) -> dict[str, Bools]:
        own = {}
        if family(process) == "tb":
            gap = point.gluino - point.mass(process[1])
            singular = np.abs(gap) == (M_TOP if flavour(process[1]) == 6 else 0)
            own["Prospino is singular exactly at this threshold"] = singular
        return point.obstacles(process, self.energy, _density(self._choice, "central").grid, own)

    def _run(self, point: Spectra, processes: Sequence[Process], variant: str) -> Floats:
        """LO, NLO and the relative error, with shape (3, processes), for processes that share one K."""
        third = family(processes[0]) == "tb"
        request = _request(
            point, processes, self.energy, SCALE_FACTORS.get(variant, 1), _density(self._choice, variant)
        )
        shape = (4 if third else len(processes) + 2, 2)
        values, errors = executable.run(self.executable, request, shape, self.timeout).T
        if not values.all():
            raise CalculationError(f"Prospino returned zero for an open {family(processes[0])} process")
        if third:
            total = values.sum()
            return np.array([[_PB_FB * values[0]], [_PB_FB * total], [np.linalg.norm(values * errors / total)]])
        # For two different squarks, `sb` gives half of the sum with the conjugate.
        lo = _PB_FB * values[:-2] * [2 if pid1 < 0 and -pid1 != pid2 else 1 for pid1, pid2 in processes]
        return np.array([lo, lo * values[-1] / values[-2], np.hypot(errors[:-2], np.hypot(*errors[-2:]))])


@lru_cache(maxsize=4)
def _find(pdf: str, alphas_sets: tuple[str, ...]) -> PdfChoice:
    return PdfChoice.find(pdf, alphas_sets)


@lru_cache(maxsize=4)
def _density(choice: PdfChoice, variant: str) -> Density:
    return choice.density(variant)


def _request(point: Spectra, processes: Sequence[Process], energy: float, factor: float, pdf: Density) -> list[str]:
    """The lines of a `hadronic` request, as `xsec_main.f90` reads them."""
    name, pid = family(processes[0]), processes[0][1]
    squarks = {(side, q): point.mass(side * 1000000 + q)[0] for side in (1, 2) for q in _CTEQ_ORDER}
    cosines = [point.column(mixing)[0] for mixing in MIXINGS]
    if name == "tb":
        name, other = ("bb", 6) if flavour(pid) == 5 else ("tb", 5)
        squarks[1, other], squarks[2, other], cosines[other - 5] = (value[0] for value in point.other_sector(pid))
        for key in set(squarks) - {(state(pid), flavour(pid))}:
            squarks[key] = min(squarks[key], THIRD_GENERATION_CAP)
        indices = [[state(pid), 1]]
    else:
        indices = [([_index(p) for p in process if p != GLUINO] + [1, 1])[:2] for process in processes]
    # Prospino raises `mean` itself. A squark that is not given is one that this run does not depend on.
    mean = min(point.given[0, COLUMN["mean"]], point.mean[0])
    masses = np.minimum(np.nan_to_num([point.gluino[0], mean, *squarks.values()], nan=mean), _HEAVIEST)
    scale = factor * point.scale(processes[0])[0]
    lightest = min(2 * point.scale(processes[0])[0], *(point.mass(a)[0] + point.mass(b)[0] for a, b in processes))
    return [
        "hadronic",
        f"{name} {executable.numbers([energy, factor, *masses, *np.nan_to_num(cosines, nan=1)])}",
        *_pdf_table(pdf, scale, (lightest / energy) ** 2),
        str(len(indices)),
        *(f"{first} {second}" for first, second in indices),
    ]


def _index(pid: int) -> int:
    """Prospino's number of a light squark: negative if left-handed."""
    return (_CTEQ_ORDER.index(flavour(pid)) + 1) * (-1 if state(pid) == 1 else 1)


def _pdf_table(pdf: Density, scale: float, x_min: float) -> list[str]:
    logits, step = np.linspace(np.log(x_min / (1 - x_min)), _LOGIT_MAX, _X_NODES, retstep=True)
    densities = pdf.densities(1 / (1 + np.exp(-logits)), scale)[_PARTON_ORDER]
    header = f"{executable.numbers([scale, pdf.alphas(scale), logits[0], step])} {_X_NODES}"
    return [header, *map(executable.numbers, densities.T)]
