"""The small luminosity tables that a strong family's model carries. `xsec_predict` describes their layout."""

import numpy as np

from xsec_predict.models.model import SHIFTS
from xsec_predict.models.strong import luminosities as layout
from xsec_predict.models.strong.arguments import function_of, strong_record
from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.precision import rounded
from xsec_train.fitting.uncertainty import pdf_directions

from ...calculators.protocol import Calculator
from ...pdfs.cached import luminosities
from ...pdfs.luminosity import Luminosities

_LAST_TAU = 0.93
"""Nothing is left beyond it, even of the heaviest pair."""
_TINY = 1e-30
"""A set may have no heavy quarks at all."""
_SHEETS = {"central": (0.2, 8, 17), "varied": (0.4, 5, 8)}
"""The step in the coordinate of tau, the number of scales, and the bits that are kept of each mantissa."""


def model_tables(family: str, calculator: Calculator) -> Arrays:
    """For the initial states of a family's Born terms. There are none if the PDF grid ends short of light pairs."""
    source, provenance = luminosities(calculator.pdf, tuple(calculator.alphas_sets))[0], calculator.provenance
    first_tau = (2 * layout.LIGHTEST / provenance.energy) ** 2
    if source.grid.x_min > first_tau * 1.25:
        return {}
    functions = map(function_of, strong_record(family).processes)
    channels = sorted({one.luminosity for function in functions for one in function.subprocesses})
    arrays: Arrays = {"channels": np.array([name.encode() for name in channels], np.bytes_)}
    for name, (step, scale_count, bits) in _SHEETS.items():
        tau, scales = _nodes(source, first_tau, step, scale_count)
        values = np.array([_values(source, channel, tau, scales) for channel in channels])
        central, shifted, members = np.split(values, [1, 1 + len(SHIFTS)], axis=-1)
        values = central
        if name == "varied":
            values = np.concatenate(
                [central, shifted - central, pdf_directions(central[..., 0], members, provenance)], axis=-1
            )
            norms = np.linalg.norm(values, axis=-1, keepdims=True) + _TINY
            values, arrays["varied/log_norms"] = values / norms, np.log(norms).astype(np.float32)
        arrays |= {f"{name}/tau": tau, f"{name}/scales": scales, f"{name}/values": rounded(values, bits)}
    return arrays


def _nodes(source: Luminosities, first_tau: float, step: float, scale_count: int) -> tuple[Floats, Floats]:
    """Even steps in the coordinate of tau, and Chebyshev nodes among the scales that can be halved and doubled."""
    first, last = layout.coordinate(np.array([first_tau, _LAST_TAU]))
    low, high = layout.evolution(np.array([2 * source.grid.q_min, source.grid.q_max / 2]))
    evolved = low + (high - low) * (1 + np.polynomial.chebyshev.chebpts1(scale_count)) / 2
    return layout.tau_at(np.linspace(first, last, int((last - first) / step) + 2)), layout.scale_at(evolved)


def _values(source: Luminosities, channel: str, tau: Floats, scales: Floats) -> Floats:
    """alpha_s^2 L over the envelope, with shape (tau, scales, variants)."""
    every_tau, every_scale = (grid.ravel() for grid in np.meshgrid(tau, scales, indexing="ij"))
    partons = source.at(every_scale)
    values = partons.alphas**2 * partons.fold(every_tau[:, None], {channel: np.ones((len(every_tau), 1))})
    values /= layout.envelope(every_tau, layout.evolution(every_scale))[:, None]
    return np.asarray(values.reshape(len(tau), len(scales), -1))
