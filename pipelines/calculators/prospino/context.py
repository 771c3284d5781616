"""The options and PDFs of the `prospino` calculator, as a family sees them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

from xsec_predict.physics.options import ORDER_NAMES, scheme_for
from xsec_predict.physics.provenance import Provenance
from xsec_predict.support.errors import InputError
from xsec_predict.version import __version__

from ...pdfs.members import Density
from ...pdfs.variants import PdfChoice, variant_names


@dataclass(frozen=True)
class ProspinoContext:
    """`timeout` limits each run, in seconds."""

    executable: Path
    energy: float
    pdf: str
    alphas_sets: Sequence[str] = ()
    timeout: float = 600.0
    order: str = "nlo"
    squarks: str = "mean"

    def __post_init__(self) -> None:
        scheme_for(self.order, self.squarks)
        check_order(self.order)

    @property
    def choice(self) -> PdfChoice:
        return _find(self.pdf, tuple(self.alphas_sets))

    def density(self, variant: str) -> Density:
        return _density(self.choice, variant)

    @cached_property
    def provenance(self) -> Provenance:
        return Provenance(self.energy, "prospino", code_version=__version__, **self.choice.description)

    @property
    def variants(self) -> tuple[str, ...]:
        return variant_names(self.provenance.pdf_members)


def check_order(order: str) -> None:
    """Refuse an order that Prospino lacks."""
    if order != "nlo":
        raise InputError(f"Prospino stops at NLO: {ORDER_NAMES[order]} needs the `tables` calculator")


@lru_cache(maxsize=4)
def _find(pdf: str, alphas_sets: tuple[str, ...]) -> PdfChoice:
    return PdfChoice.find(pdf, alphas_sets)


@lru_cache(maxsize=4)
def _density(choice: PdfChoice, variant: str) -> Density:
    return choice.density(variant)
