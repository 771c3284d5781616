"""The options and data of the `tables` calculator, as a family sees them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from xsec_predict.physics.options import scheme_for
from xsec_predict.physics.provenance import Provenance
from xsec_predict.support import storage
from xsec_predict.support.errors import InputError
from xsec_predict.version import __version__

from ...pdfs.cached import luminosities
from ...pdfs.luminosity import Luminosities
from ...pdfs.variants import variant_names

SHIPPED_TABLES = Path(__file__).parents[2] / "data" / "tables.h5"
ENERGY_RANGE = (7000.0, 100000.0)


@dataclass(frozen=True)
class TablesContext:
    """It pickles without its data, which it loads on first use."""

    energy: float
    pdf: str
    alphas_sets: Sequence[str] = ()
    tables: Path | None = None
    order: str = "nlo"
    squarks: str = "mean"

    def __post_init__(self) -> None:
        scheme_for(self.order, self.squarks)
        if not ENERGY_RANGE[0] <= self.energy <= ENERGY_RANGE[1]:
            raise InputError(
                f"the tables cover energies from {ENERGY_RANGE[0]:g} to {ENERGY_RANGE[1]:g} GeV, not {self.energy:g}"
            )

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def _partons(self) -> tuple[Luminosities, list[str]]:
        return luminosities(self.pdf, tuple(self.alphas_sets))

    @property
    def luminosities(self) -> Luminosities:
        return self._partons[0]

    @property
    def pdf_digests(self) -> list[str]:
        return self._partons[1]

    @property
    def provenance(self) -> Provenance:
        return Provenance(self.energy, "tables", code_version=__version__, **self.luminosities.description)

    @property
    def variants(self) -> tuple[str, ...]:
        return variant_names(self.luminosities.description["pdf_members"])

    @cached_property
    def _files(self) -> dict[Path, storage.Contents]:
        return {}

    def tables_file(self, shipped: Path = SHIPPED_TABLES) -> storage.Contents:
        """The file that `tables` names, or else the shipped one."""
        path = Path(self.tables or shipped)
        if path not in self._files:
            self._files[path] = _read(path.absolute(), path.stat().st_mtime_ns if path.is_file() else 0)
        return self._files[path]

    def tables_for(self, family: str, shipped: Path = SHIPPED_TABLES) -> storage.Contents:
        """`tables_file`, which must hold this family."""
        contents = self.tables_file(shipped)
        if family not in contents.metadata["families"]:
            raise InputError(f"{self.tables or shipped} has no tables for {family}")
        return contents


@lru_cache(maxsize=3)
def _read(path: Path, _modified: int) -> storage.Contents:
    return storage.read(path, "tables")
