"""What NLL and NNLL add to a strong family's K."""

import numpy as np

from xsec_predict.physics.parameters import COLUMN, GLUINO_MASS
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

from ...calculators.conventions import Obstacles, Spectra
from ...calculators.prospino.partonic import CHANNELS
from ...calculators.tables.coefficients import Coefficients
from ...calculators.tables.context import TablesContext
from ...pdfs.luminosity import AtScale
from ...resummation import correction, hard
from .colours import Resummation
from .record import StrongFamily

_NEAR_THRESHOLD = slice(1, 3)
"""The tables' energies with beta = 0.021 and 0.042. The lowest is too noisy."""
_RAISE = 2.0
"""The most in GeV that Prospino's raise of `mean` adds to a threshold."""


def obstacles(family: StrongFamily, context: TablesContext, spectra: Spectra, process: Process) -> Obstacles:
    """Why there may be a value at NLO but none at the order that is asked for."""
    if context.order == "nlo" or family.resummation is None:
        return {}
    share = 2 * family.scale(spectra.unraised(), process) / context.energy
    reason = f"there is no resummed value for a pair above {correction.HEAVIEST:.0%} of the collider energy"
    return {reason: share > correction.HEAVIEST}


def standard_error(family: StrongFamily, order: str) -> float:
    """That of the NLO tables and that of the resummation, in quadrature."""
    own = 0 if order == "nlo" or family.resummation is None else family.resummation.errors[order]
    return float(np.hypot(family.standard_error, own))


def added_k(
    family: StrongFamily, context: TablesContext, process: Process, spectra: Spectra, partons: AtScale
) -> Floats:
    """The order's K less that at NLO, with shape (points, variants). It is NaN well above the heaviest pair."""
    if context.order == "nlo" or (resummation := family.resummation) is None:
        return np.zeros_like(partons.alphas)
    added = np.full_like(partons.alphas, np.nan)
    if (rows := 2 * family.scale(spectra, process) <= correction.HEAVIEST * context.energy + 2 * _RAISE).any():
        spectra, coefficients = spectra[rows], Coefficients(context.tables_for(family.name).arrays)
        h = hard_coefficients(family, resummation, coefficients, process, spectra) if context.order == "nnll" else None
        pair = resummation.pair(family.gluinos, *family.degenerate_masses(spectra, process))
        added[rows] = correction.added_k(pair, partons[rows], context.energy, h)
    return added


def hard_coefficients(
    family: StrongFamily, resummation: Resummation, coefficients: Coefficients, process: Process, spectra: Spectra
) -> list[Floats]:
    """h of each colour part, from the NLO tables close to threshold."""
    if resummation.lightest_gluino:
        table = spectra.table.copy()
        table[:, COLUMN[GLUINO_MASS]] = (spectra.gluino**4 + (resummation.lightest_gluino * spectra.mean) ** 4) ** 0.25
        spectra = Spectra(spectra.given, table)
    gluino, squark = family.degenerate_masses(spectra, process)
    pair, y = resummation.pair(family.gluinos, gluino, squark), coefficients.arrays["y"][_NEAR_THRESHOLD]
    virtual = family.virtual(coefficients, spectra, process)[..., _NEAR_THRESHOLD]
    relative = virtual + coefficients.soft_emission(family.name, np.log(gluino / squark), y)
    total = family.total_born(pair.threshold**2 * np.exp(y), gluino[:, None], squark[:, None])
    corrections = dict(zip(CHANNELS, relative.swapaxes(0, 1) * total, strict=True))
    return hard.coefficients(pair, hard.NearThreshold(y, corrections))
