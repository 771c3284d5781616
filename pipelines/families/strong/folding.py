"""The two factors of a strong cross-section, from partonic cross-sections and luminosities."""

import numpy as np

from xsec_predict.physics.born import GEV2_FB
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats
from xsec_predict.support.quadrature import gauss

from ...calculators.conventions import Spectra
from ...calculators.prospino.partonic import CHANNELS
from ...calculators.tables.coefficients import Coefficients
from ...pdfs.luminosity import AtScale
from ...pdfs.variants import SCALE_FACTORS
from .record import StrongFamily

_LO_NODES = 32


def leading_order(family: StrongFamily, process: Process, spectra: Spectra, partons: AtScale, energy: float) -> Floats:
    """The LO cross-section at the true masses in fb, with shape (points, variants)."""
    threshold = (spectra.mass(process[0]) + spectra.mass(process[1]))[:, None]
    span = 2 * np.log(energy / threshold)
    u, weights = gauss(_LO_NODES)
    s = threshold**2 * np.exp(span * u**2)
    born = {name: 2 * span * u * weights * sigma for name, sigma in family.process_born(process, spectra, s).items()}
    return GEV2_FB * partons.alphas**2 * partons.fold(s / energy**2, born)


def k_factor(
    family: StrongFamily,
    coefficients: Coefficients,
    process: Process,
    spectra: Spectra,
    partons: AtScale,
    energy: float,
) -> Floats:
    """NLO over LO of the degenerate process, with shape (points, variants)."""
    gluino, squark = family.degenerate_masses(spectra, process)
    masses = gluino[:, None], squark[:, None]
    threshold = family.threshold(*masses)

    s, weights = threshold**2 * np.exp(coefficients.arrays["y"]), coefficients.arrays["weights"]
    born = {channel: weights * sigma for channel, sigma in family.degenerate_born(s, *masses).items()}
    leading = partons.fold(s / energy**2, born)
    loops = _by_channel(family.virtual(coefficients, spectra, process), np.asarray(sum(born.values())))
    virtual = partons.fold(s / energy**2, loops)

    y, weights, values = coefficients.emission(family.name, np.log(gluino / squark))
    s = threshold**2 * np.exp(y)
    emission, slope = partons.fold(s / energy**2, _by_channel(values, weights * family.total_born(s, *masses)))
    logs = np.zeros(leading.shape[-1])
    logs[: len(SCALE_FACTORS)] = 2 * np.log(list(SCALE_FACTORS.values()))
    with np.errstate(divide="ignore", invalid="ignore"):  # a PDF may vanish near x = 1
        return np.asarray(1 + partons.alphas * (virtual + emission + logs * slope) / leading)


def _by_channel(values: Floats, weights: Floats) -> dict[str, Floats]:
    """Weighted values of shape (..., points, channels, energies), for each channel that has any."""
    split = dict(zip(CHANNELS, np.moveaxis(values, -2, 0), strict=True))
    return {channel: value * weights for channel, value in split.items() if value.any()}
