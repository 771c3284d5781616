"""The part that all hadronic requests share: the PDF, as `xsec_pdf.f` reads it."""

import numpy as np

from ...pdfs.members import Density
from .executable import numbers

CTEQ_ORDER = (2, 1, 3, 4, 5, 6)
"""PDG flavours in Prospino's order: u, d, s, c, b, t."""
_PARTON_ORDER = [4 + sign * q for sign, quarks in ((-1, (4, 3, 1, 2)), (1, (0, 2, 1, 3, 4))) for q in quarks]
"""Rows of `Density.densities` for Prospino's partons -4 to 4."""
_X_NODES, _LOGIT_MAX = 1200, 7.0


def pdf_table(pdf: Density, scale: float, x_min: float) -> list[str]:
    """The lines that give the densities and alpha_s at one scale."""
    logits, step = np.linspace(np.log(x_min / (1 - x_min)), _LOGIT_MAX, _X_NODES, retstep=True)
    densities = pdf.densities(1 / (1 + np.exp(-logits)), scale)[_PARTON_ORDER]
    header = f"{numbers([scale, pdf.alphas(scale), logits[0], step])} {_X_NODES}"
    return [header, *map(numbers, densities.T)]
