"""The `tables` calculator: the LO factor at the true masses, times K from Prospino's tabulated coefficients."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from xsec_predict.physics.parameters import COLUMN, MIXINGS, mass_name
from xsec_predict.physics.particles import THIRD_SQUARKS
from xsec_predict.physics.processes import Process, family, inputs
from xsec_predict.physics.provenance import Provenance
from xsec_predict.support import storage
from xsec_predict.support.arrays import Bools, Floats
from xsec_predict.support.errors import InputError
from xsec_predict.version import __version__

from ...pdfs.cached import luminosities
from ...pdfs.luminosity import Luminosities
from ...pdfs.variants import variant_indices, variant_names
from ..conventions import Spectra, first_obstacle, in_any, prospino_runs, unobstructed
from ..protocol import CrossSections
from .kfactor import Coefficients
from .leading import leading_order
from .nodes import MASS_RANGE

SHIPPED_TABLES = Path(__file__).parents[2] / "data" / "tables.h5"
ENERGY_RANGE = (7000.0, 100000.0)
STANDARD_ERROR = {"gg": 0.0025, "sg": 0.0015, "ss": 0.0015, "sb": 0.0015, "tb": 0.003}
"""The root mean square distance of direct Prospino runs from `benchmarks/tables_accuracy.py`, rounded up."""
_BLOCK = 250


@dataclass(frozen=True)
class TablesCalculator:
    """Folds the shipped tables, or those that `tables` names, with any PDF set."""

    energy: float
    pdf: str
    alphas_sets: Sequence[str] = ()
    tables: Path | None = None

    def __post_init__(self) -> None:
        if not ENERGY_RANGE[0] <= self.energy <= ENERGY_RANGE[1]:
            raise InputError(
                f"the tables cover energies from {ENERGY_RANGE[0]:g} to {ENERGY_RANGE[1]:g} GeV, not {self.energy:g}"
            )

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def _partons(self) -> tuple[Luminosities, list[str]]:
        return luminosities(self.pdf, tuple(self.alphas_sets))

    @cached_property
    def _tables(self) -> storage.Contents:
        path = Path(self.tables or SHIPPED_TABLES).absolute()
        return _read(path, path.stat().st_mtime_ns if path.is_file() else 0)

    @property
    def provenance(self) -> Provenance:
        return Provenance(self.energy, "tables", code_version=__version__, **self._partons[0].description)

    @property
    def variants(self) -> tuple[str, ...]:
        return variant_names(self.provenance.pdf_members)

    @property
    def fingerprint(self) -> Mapping[str, Any]:
        return {"tables": self._tables.digest, "energy": self.energy, "pdfs": self._partons[1]}

    def compute(self, table: Floats, processes: Sequence[Process], variants: Sequence[str]) -> CrossSections:
        columns = variant_indices(self.variants, variants)
        if lacking := {family(process) for process in processes} - set(self._tables.metadata["families"]):
            raise InputError(f"{self.tables} has no tables for {min(lacking)}")
        lo, nlo = np.full((2, len(table), len(processes), len(variants)), np.nan)
        for start in range(0, len(table), _BLOCK):
            rows = slice(start, start + _BLOCK)
            spectra = Spectra.of(table[rows])
            for members in prospino_runs(processes).values():
                results = self._family(spectra, [processes[index] for index in members])
                lo[rows, members], nlo[rows, members] = results[..., columns]
        error = np.array([STANDARD_ERROR[family(process)] for process in processes])
        return CrossSections(lo, nlo, np.where(np.isnan(nlo), np.nan, error[:, None]))

    def explain(self, point: Floats, process: Process) -> str:
        return first_obstacle(self._obstacles(Spectra.of(point.reshape(1, -1)), process))

    def _family(self, spectra: Spectra, processes: Sequence[Process]) -> Floats:
        """LO and NLO with shape (2, points, processes, variants), for processes that share one K."""
        results = np.full((2, len(spectra.table), len(processes), len(self.variants)), np.nan)
        defined = np.array([unobstructed(self._obstacles(spectra, process)) for process in processes])
        if not (wanted := in_any(defined.T)).any():
            return results
        partons = self._partons[0].at(spectra[wanted].scale(processes[0]))
        k = Coefficients(self._tables.arrays).k_factor(processes[0], spectra[wanted], partons, self.energy)
        for index, (process, rows) in enumerate(zip(processes, defined, strict=True)):
            if rows.any():
                lo = leading_order(process, spectra[rows], partons[rows[wanted]], self.energy)
                results[:, rows, index] = lo, lo * k[rows[wanted]]
        return results

    def _obstacles(self, spectra: Spectra, process: Process) -> dict[str, Bools]:
        low, high = MASS_RANGE
        names = [name for name in inputs(process) if name not in MIXINGS]
        names += [mass_name(pid) for pid in THIRD_SQUARKS if family(process) == "tb"]
        bounded = [*map(mass_name, process), *(["mean"] if family(process) in ("sg", "ss", "sb") else [])]
        too_light = in_any(spectra.given[:, [COLUMN[name] for name in names]] < low)
        too_heavy = in_any(spectra.given[:, [COLUMN[name] for name in bounded]] > high)
        own = {f"a mass is outside the tables' range of {low:g} to {high:g} GeV": too_light | too_heavy}
        return spectra.obstacles(process, self.energy, self._partons[0].grid, own)


@lru_cache(maxsize=2)
def _read(path: Path, _modified: int) -> storage.Contents:
    return storage.read(path, "tables")
