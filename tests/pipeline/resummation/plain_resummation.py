"""The slow twin of `correction.added_k`: one point and variant, each part on its own, and the contour summed outright.

It takes twice the nodes and samples, and a line that lies further right and reaches further up.
"""

import numpy as np
from scipy.special import erfc

from xsec_pipelines.resummation import coulomb, hard, soft
from xsec_pipelines.resummation.pair import beta
from xsec_pipelines.resummation.qcd import Coupling, Partons
from xsec_predict.support.quadrature import gauss


def added_k(pair, partons, energy, hards, variant):
    k, a = {1: 0.5, 2: 2.0}.get(variant, 1.0), partons.alphas[0, variant]
    threshold, mass = pair.threshold.item(), pair.reduced_mass
    coupling, log, tau = (
        Coupling(np.array([[a]]), k * pair.threshold / 2, k),
        soft.scale_log(k),
        (threshold / energy) ** 2,
    )

    def luminosity(channel, y):
        repeated = partons[np.zeros(y.size, int)]
        return repeated.fold(tau * np.exp(y).reshape(-1, 1), {channel: np.ones((y.size, 1))})[:, variant]

    span, crossing = -np.log(tau), 1.3 + 15 * tau / (1 - tau)
    u, du = gauss(96)
    y, dy = span * u[None] ** 2, 2 * span * u * du
    width = 1 / (crossing + 3)
    period = 1.2 * max(span + 8 * width, 14 / (crossing + 1))
    samples = -8 * width + period * np.arange(512) / 512
    moments = crossing + 1j * np.arange(0, 10 / width, 2 * np.pi / period)
    n, v, v_beta = np.log(moments + 1), pair.velocity(y), pair.beta_velocity(y)

    def mellin(f):
        return np.exp(-np.outer(moments, y)) @ (dy * f.ravel())

    def inverse(channel, x):
        faded = luminosity(channel, samples) * erfc(-samples / width - 4) / 2 * (samples < span)
        terms = (np.exp(np.outer(moments, samples)) @ faded * x).real / 512
        return 2 * terms.sum() - terms[0]

    leading = added = 0
    for index, part in enumerate(pair.at(y)):
        incoming, d = Partons.of(part.channel), part.coulomb
        charges, exponent = (incoming.casimir, part.casimir), soft.Exponent(a, log, n)
        first, second = soft.first_order(*charges, log), soft.second_order(*charges, log)
        d1, d2, m0 = soft.powers(n) @ first, soft.powers(n) @ second, mellin(part.born)
        folded = dy * luminosity(part.channel, y) * part.born
        leading += folded.sum()
        if hards is None or not d:
            added += inverse(part.channel, m0 * (np.exp(exponent.nll(*charges)) - 1 - a * d1))
            continue
        h, c = hards[index].item() + hard.scale_shift(incoming, k), coulomb.non_coulomb(d, part.spin, beta(y))
        bohr = coulomb.bohr_scale(d, pair, coupling)
        green, alphas = coulomb.factor(d, y, pair, coupling, bohr)
        m1 = mellin(part.born * coulomb.first_order(d, v))
        m2 = mellin(part.born * (coulomb.second_order(d, v, coupling.mu, mass) + c))
        full = mellin(part.born * green * (1 + alphas**2 * c)) * (1 + a * h) * np.exp(exponent.nnll(*charges))
        expansion = m0 + a * (m1 + m0 * (h + d1)) + a**2 * (m2 + m1 * (h + d1) + m0 * (d2 + h * d1))
        added += inverse(part.channel, full - expansion)

        logs = (soft.powers_in_beta(1.5, beta(y)) - soft.powers_in_beta(1.5, np.ones(1))) @ (second + h * first)
        mixed = coulomb.first_order(d, v_beta) * (h + soft.powers_in_beta(1, beta(y)) @ first)
        added += a**2 * np.sum(folded * (logs + mixed + coulomb.second_order(d, v_beta, coupling.mu, mass) + c))
        if d < 0:
            levels, weights = coulomb.bound_states(d, pair, coupling, bohr)
            at_threshold = pair.at(1e-6)[index].born / pair.velocity(1e-6)
            added += np.sum(at_threshold * weights * luminosity(part.channel, levels))
    return added / leading
