"""The Born terms that hold the t-channel squark, which the tables are ratios to.

A quark of one helicity has, with t1 = t - m1^2 and so on,

    dsigma/dt = g^4 [|Qt|^2 t1 t2 + |Qu|^2 u1 u2 + 2 Re(Qt conj Qu) m1 m2 s] / (48 pi s^2)
    Qt = st / (s - boson^2) + xt / (t - squark^2)        Qu = su / (s - boson^2) + xu / (u - squark^2)
"""

import numpy as np

from xsec_predict.support.arrays import Floats

TREES = ("st", "su", "xt", "xu")


def exchange_terms(
    s: Floats, m1: Floats | float, m2: Floats | float, squark: Floats | float, other: Floats | float | None = None
) -> Floats:
    """The coefficient of g^4 Re(X conj xt) in sigma, for each X of `TREES` on a new first axis.

    The first two lack the boson's propagator. The last is half of the whole, since the u side has the other half.
    `other` is the squark in the u channel, if it differs.
    """
    half = np.sqrt(np.maximum((s - (m1 + m2) ** 2) * (s - (m1 - m2) ** 2), 0)) / 2
    centre, b, pole, rest = _propagator(s, m1, m2, squark, half)
    centre_u, b_u, _, rest_u = (centre, b, pole, rest) if other is None else _propagator(s, m1, m2, other, half)
    log, log_u = 2 * (b + b**3 * rest), 2 * (b_u + b_u**3 * rest_u)
    middle = (s**2 - (m1**2 - m2**2) ** 2) / 4
    single = middle * log + 2 * b * half * rest * (half - s * b)
    double = 2 * b * (middle * pole / centre - s * b**2 * (pole - rest) + b * half * (pole - 2 * rest))
    crossed = m1 * m2 * s
    terms = [-2 * single, -2 * crossed * log, double, crossed * (log + log_u) / (centre + centre_u)]
    return np.array(terms) / (48 * np.pi * s**2)


def propagators(s: Floats, boson: Floats | float) -> Floats:
    """The factors that `exchange_terms` lack."""
    factor = 1 / (s - boson**2)
    return np.stack([factor, factor, np.ones_like(factor), np.ones_like(factor)])


def flatness(s: Floats, m1: Floats | float, m2: Floats | float, squark: Floats | float) -> Floats:
    """The product of the least and the greatest squark^2 - t, over the square of their mean."""
    return (s * squark**2 + (squark**2 - m1**2) * (squark**2 - m2**2)) / ((s - m1**2 - m2**2) / 2 + squark**2) ** 2


def _propagator(
    s: Floats, m1: Floats | float, m2: Floats | float, squark: Floats | float, half: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """With squark^2 - t between c (1 - b) and c (1 + b): c, b, 1 / (1 - b^2), and (artanh(b) - b) / b^3."""
    centre = (s - m1**2 - m2**2) / 2 + squark**2
    b = half / centre
    pole = 1 / flatness(s, m1, m2, squark)
    large = np.maximum(b, 0.02)
    exact = (np.log1p(large) + np.log(pole) / 2 - large) / large**3
    return centre, b, pole, np.where(b > 0.02, exact, 1 / 3 + b**2 / 5 + b**4 / 7)
