"""The Mellin transform in y = ln(s / threshold^2), and its inverse as real weights on the luminosity.

The contour is a vertical line left of the Landau pole: the minimal prescription of hep-ph/9604351. Far below
threshold the luminosity is faded out smoothly. Its transform then falls like a Gaussian along the line, the integral
is a short Fourier series, and no fit of the PDFs is needed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import irfft
from scipy.special import erfc

from xsec_predict.support.arrays import Floats
from xsec_predict.support.quadrature import gauss

from .soft import Numbers

_NODES, _SAMPLES = 48, 256
_REACH = 8
"""The luminosity fades over this many widths, and the series ends at Im N of as many inverse widths."""


@dataclass(frozen=True, eq=False)
class Contour:
    """The transforms at some points. `tau` is threshold^2 / S, with shape (points, 1)."""

    tau: Floats

    @cached_property
    def rule(self) -> tuple[Floats, Floats]:
        """Nodes and weights for an integral over y."""
        u, weights = gauss(_NODES)
        return self._span * u**2, 2 * self._span * u * weights

    @cached_property
    def moments(self) -> Numbers:
        """N along the upper half of the line, as far as any of the points needs."""
        count = int(np.max(_REACH / self._width * self._period / (2 * np.pi))) + 1
        return np.asarray(self._crossing + 2j * np.pi * np.arange(count) / self._period)

    @cached_property
    def samples(self) -> Floats:
        """The y at which `inverse` weights the luminosity."""
        return np.asarray(self._period * np.arange(_SAMPLES) / _SAMPLES - _REACH * self._width)

    def transform(self, values: Floats) -> Numbers:
        """M[f](N) = int dy exp(-N y) f(y), from f on the nodes of `rule`, with shape (functions, points, nodes)."""
        return np.asarray((values.swapaxes(0, 1) @ self._kernel).view(complex).swapaxes(0, 1))

    def inverse(self, x: Numbers) -> Floats:
        """Weights such that the sum over `samples` of weight x L is int dN / (2 pi i) Lambda(N) X(N)."""
        return np.asarray(irfft(x * self._phases, _SAMPLES) * self._window)

    @cached_property
    def _span(self) -> Floats:
        return -np.log(self.tau)

    @cached_property
    def _crossing(self) -> Floats:
        """Where the line meets the real axis: near the saddle point, where least cancels."""
        return 1 + 12 * self.tau / (1 - self.tau)

    @cached_property
    def _width(self) -> Floats:
        return 1 / (self._crossing + 3)

    @cached_property
    def _period(self) -> Floats:
        return np.maximum(self._span + _REACH * self._width, 14 / (self._crossing + 1))

    @cached_property
    def _kernel(self) -> Floats:
        """The weights times exp(-N y), with shape (points, nodes, moments), as pairs of real numbers."""
        y, weights = self.rule
        steps = np.empty((*y.shape, self.moments.shape[1]), complex)
        steps[..., 0] = weights * np.exp(-self._crossing * y)
        steps[..., 1:] = np.exp(-2j * np.pi * y / self._period)[..., None]
        return np.cumprod(steps, axis=-1, out=steps).view(float)

    @cached_property
    def _phases(self) -> Numbers:
        frequency = self.moments.imag * self._width
        return np.where(frequency < _REACH, np.exp(-1j * _REACH * frequency), 0)

    @cached_property
    def _window(self) -> Floats:
        y = self.samples
        return np.where(y < self._span, np.exp(self._crossing * y) * erfc(-y / self._width - _REACH / 2) / 2, 0)
