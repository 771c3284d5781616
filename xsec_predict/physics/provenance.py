"""What a set of numbers was computed with. Data sets record it, and models inherit it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Provenance:
    """The physics settings behind a data set or a model."""

    energy: float
    """The collider energy in GeV."""
    calculator: str
    """`tables` or `prospino`."""
    pdf: str
    pdf_id: int
    """The LHAPDF number of the central member, or 0 if the set has none."""
    pdf_error_type: str
    """`hessian`, `symmhessian` or `replicas`."""
    pdf_confidence: float
    """The set's confidence level in percent."""
    pdf_members: int
    """The number of `pdf_N` variants."""
    alphas_method: str
    """`members` of a `+as` set, `companions`, or `coupling` where alpha_s varies alone with the central PDF."""
    code_version: str

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> "Provenance":
        """The inverse of `dataclasses.asdict`."""
        return cls(**{name: values[name] for name in cls.__dataclass_fields__})
