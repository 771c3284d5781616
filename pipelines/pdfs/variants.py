"""The variants of a calculation: which PDF, alpha_s and scale each one uses."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from xsec_predict.support.errors import InputError

from .checks import check_set
from .members import ALPHAS_STEP, M_Z, Density, Member, Rescaled, ShiftedCoupling
from .sets import PdfSet, find_set

SCALE_FACTORS = {"central": 1.0, "scale_half": 0.5, "scale_double": 2.0}
ALPHAS_VARIANTS = ("alphas_down", "alphas_up")


def variant_names(pdf_members: int) -> tuple[str, ...]:
    """All variants of a set with this many error members."""
    return (*SCALE_FACTORS, *ALPHAS_VARIANTS, *(f"pdf_{member}" for member in range(1, pdf_members + 1)))


def variant_indices(known: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """The positions of `wanted` in `known`."""
    if unknown := [name for name in wanted if name not in known]:
        raise InputError(f"unknown variant {unknown[0]!r}: this PDF set has {', '.join(known[:6])} ... {known[-1]}")
    return [known.index(name) for name in wanted]


@dataclass(frozen=True, eq=False)
class PdfChoice:
    """A set, with the two companion sets that vary its alpha_s if there are any."""

    main: PdfSet
    companions: tuple[PdfSet, ...]

    @classmethod
    def find(cls, pdf: str, alphas_sets: Sequence[str] = ()) -> "PdfChoice":
        if len(alphas_sets) not in (0, 2):
            raise InputError("name two companion sets, one with a lower alpha_s and one with a higher")
        main = find_set(pdf)
        main.check_errors()
        check_set(main, range(main.size))
        companions = tuple(map(find_set, alphas_sets))
        for companion in companions:
            check_set(companion, [0])
        Member(main, 0)  # its grids are checked even where cached luminosities stand in for them
        return cls(main, companions)

    @cached_property
    def description(self) -> dict[str, Any]:
        """The fields of `Provenance` that concern the PDF."""
        method = "companions" if self.companions else "members" if self.main.has_alphas_members else "coupling"
        return {
            "pdf": self.main.name,
            "pdf_id": max(int(self.main.info.get("SetIndex", 0)), 0),
            "pdf_error_type": self.main.error_type,
            "pdf_confidence": self.main.confidence,
            "pdf_members": self.main.error_members,
            "alphas_method": method,
        }

    @property
    def digests(self) -> list[str]:
        return [pdf_set.digest for pdf_set in (self.main, *self.companions)]

    def density(self, variant: str) -> Density:
        """The PDF and alpha_s of a variant."""
        if variant.startswith("pdf_"):
            return Member(self.main, int(variant.removeprefix("pdf_")))
        central = Member(self.main, 0)
        if variant in SCALE_FACTORS:
            return central
        up = variant == "alphas_up"
        if self.companions:
            varied = [Member(companion, 0) for companion in self.companions]
        elif self.main.has_alphas_members:
            varied = [Member(self.main, number) for number in self.main.alphas_members]
        else:
            return ShiftedCoupling(central, ALPHAS_STEP if up else -ALPHAS_STEP)
        varied.sort(key=lambda member: member.alphas(M_Z))
        low, middle, high = (member.alphas(M_Z) for member in (varied[0], central, varied[1]))
        if min(middle - low, high - middle) < 1e-4:
            raise InputError(
                f"the alpha_s variants of {self.main.name} have alpha_s(MZ) = {low:.4f} and {high:.4f}, "
                f"which do not lie on both sides of the central {middle:.4f}"
            )
        return Rescaled(central, varied[up])
