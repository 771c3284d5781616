"""Stop and sbottom pairs. A flavour's two states are one function, with masses exchanged and sin(2 theta) reversed."""

from functools import cache, reduce

import numpy as np

from ..physics.born import GLUONS
from ..physics.parameters import M_TOP, THIRD_GENERATION_CAP, mass_name, mixing_name
from ..physics.particles import BOTTOM, THIRD_SQUARKS, TOP, flavour, partner, state
from ..support.arrays import Floats
from .encoder import Encoder, Encoding
from .record import Process
from .strong import shared
from .strong.record import Argument, Function, StrongFamily, Subprocess, Threshold, Topology

_MEAN_RATIO, _STOP_RATIO, _SBOTTOM_RATIO = 21.0, 6.0, 3.0
"""Prospino's caps in K on `mean`, and on the gluino for stops and for sbottoms, over the produced mass."""
_POLE_EDGE = 15.0
"""The stop's pole is followed down to this distance in GeV."""
_SPECTATOR_SLOPE = 0.6
"""A spectator's loops change K most within a factor of five of the produced mass, which this maps into tanh."""
_STOP_STRETCH = 10.0
"""The gluino's coordinate is linear within 10% of the stop's mass, and logarithmic beyond."""
_STEP_WIDTH, _STEP_STRETCH = 0.03, 0.4
"""It is stretched within 3% of the sbottom's mass, by a factor that was tuned on the calculator."""
_MASS_STRETCH = 5.0
"""The `born` features give heavy pairs more room, as the PDFs change fastest there."""
_BUMP_CENTRES, _BUMP_WIDTHS = np.array([[-0.9, -0.3, 0.1, 0.45, 1.0], [0.5, 0.3, 0.2, 0.3, 0.5]])[..., None, None]
"""Gaussians in ln(spectator / produced mass), which crowd where the spectator pair opens beside the produced one."""
_LIGHTEST_SPECTATOR = 50.0
"""That of the calculator. The other flavour's squarks are no inputs, so they have no range of their own."""
_THIRD_SPECTATORS = np.array([3, 5, 6])
"""Their places among the arguments, after the partner's."""


def _spectator(ratio: Floats) -> Floats:
    return np.asanyarray(np.tanh(_SPECTATOR_SLOPE * np.log(ratio)))


def _spectators(arguments: Floats, gluino_ratio: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Gluino / produced mass with its cap; `mean` and the partner on scales that level off; and sin(2 theta)."""
    gluino, mean, mass, partner, cosine = arguments[:5]
    return (
        np.minimum(gluino / mass, gluino_ratio),
        _spectator(np.minimum(mean / mass, _MEAN_RATIO)),
        _spectator(np.minimum(partner, THIRD_GENERATION_CAP) / mass),
        2 * cosine * np.sqrt(1 - cosine * cosine),
    )


def _products(*factors: list[Floats]) -> list[Floats]:
    """Every product of one function from each list."""
    return list(reduce(shared.products, [np.array(factor) for factor in factors]))


def _stop_encoding(arguments: Floats, energy: float) -> Encoding:
    """`pole` follows the 1 / sqrt(d) pole down to the edge of the `near_threshold` window, and is zero for d < 0."""
    ratio, mean, partner, sine = _spectators(arguments, _STOP_RATIO)
    mass = arguments[2]
    gap, top, basis = (ratio - 1) * mass + M_TOP, M_TOP / mass, shared.falling(mass, energy)
    one, x, stable = basis[0], basis[3], (gap > 0) * 1.0
    pole = stable * np.sqrt(M_TOP / np.maximum(gap, _POLE_EDGE))
    basis += [*_products([pole, stable, pole * top, top], [one, sine], [one, x]), partner, partner**2, mean, mean * x]
    return [np.log(mass), np.arcsinh(_STOP_STRETCH * np.log(ratio)), mean, partner, sine, pole], basis


def _sbottom_encoding(arguments: Floats, energy: float) -> Encoding:
    """The gluino's coordinate is stretched on both sides of the step at equal masses, and jumps across it."""
    ratio, mean, partner, sine = _spectators(arguments, _SBOTTOM_RATIO)
    mass, log, stable = arguments[2], np.log(ratio), (ratio > 1) * 1.0
    along, basis = _STEP_STRETCH * np.arcsinh(log / _STEP_WIDTH) + log + ratio, shared.falling(mass, energy)
    one, x = basis[0], basis[3]
    basis += _products([stable, 1 - stable], [one, along, along**2], [one, mean], [one, x])
    basis += [partner, partner**2, (sine * partner) ** 2]
    return [np.log(mass), along + stable, mean, partner], basis


def _spectator_basis(arguments: Floats, smooth: Floats, sine: Floats) -> Floats:
    """The loops of the partner, and of the other flavour's two squarks, only add to K, so the trend can hold them.

    If those two are not given, they count as being at `mean`.
    """
    masses = np.where(np.isnan(arguments[_THIRD_SPECTATORS]), arguments[1], arguments[_THIRD_SPECTATORS])
    logs = np.log(np.minimum(np.maximum(masses, _LIGHTEST_SPECTATOR), THIRD_GENERATION_CAP) / arguments[2])
    bumps = np.exp(-np.square((logs - _BUMP_CENTRES) / _BUMP_WIDTHS))
    shapes = np.concatenate([bumps, np.tanh(_SPECTATOR_SLOPE * logs)[None], np.maximum(logs, 0)[None]])
    partner = shapes[:, 0]
    return shared.products(np.concatenate([partner, partner * (sine * sine), shapes[:, 1] + shapes[:, 2]]), smooth[:3])


def _stop_k_encoding(arguments: Floats, energy: float) -> Encoding:
    """As `_stop_encoding`, for K alone and with the third generation's spectators in the trend."""
    gluino, mean, mass, _, cosine = arguments[:5]
    ratio, mean = np.minimum(gluino / mass, _STOP_RATIO), _spectator(np.minimum(mean / mass, _MEAN_RATIO))
    smooth, sine = shared.fall_basis(mass * (2 / energy)), 2 * cosine * np.sqrt(1 - cosine * cosine)
    gap, top = (ratio - 1) * mass + M_TOP, M_TOP / mass
    stable = (gap > 0) * 1.0
    pole = stable * np.sqrt(M_TOP / np.maximum(gap, _POLE_EDGE))
    edges = np.stack([pole, stable, pole * top, top])
    own = shared.products(np.concatenate([edges, edges * sine, mean[None]]), smooth[:3:2])
    features = [smooth[1] + _MASS_STRETCH * smooth[2], np.arcsinh(_STOP_STRETCH * np.log(ratio)), mean, sine, pole]
    return features, np.concatenate([smooth, own, _spectator_basis(arguments, smooth, sine)])


def _sbottom_k_encoding(arguments: Floats, energy: float) -> Encoding:
    """The same for sbottoms."""
    gluino, mean, mass, _, cosine = arguments[:5]
    ratio, mean = np.minimum(gluino / mass, _SBOTTOM_RATIO), _spectator(np.minimum(mean / mass, _MEAN_RATIO))
    smooth, sine = shared.fall_basis(mass * (2 / energy)), 2 * cosine * np.sqrt(1 - cosine * cosine)
    log = np.log(ratio)
    stable, along = (log > 0) * 1.0, _STEP_STRETCH * np.arcsinh(log / _STEP_WIDTH) + log + ratio
    powers = np.stack([smooth[0], along, along * along])
    sides = np.concatenate([powers, powers * stable])
    own = shared.products(np.concatenate([sides[1:], sides * mean]), smooth[:3:2])
    features = [smooth[1] + _MASS_STRETCH * smooth[2], along + stable, mean]
    return features, np.concatenate([smooth, own, _spectator_basis(arguments, smooth, sine)])


def _topology(whole: Encoder, k: Encoder, threshold: Threshold) -> Topology:
    encoders = {
        "born": {"nlo": k, "errors": k},
        "physical": {"nlo": whole, "errors": whole},
        "paper": shared.papers(whole.name, [whole.name, "partner", "cosine"], [2]),
    }
    return Topology(
        whole.name,
        produced=(2, 2),
        scale=lambda arguments: arguments[2],
        born=lambda s, arguments: shared.squark_and_antiparticle(s, arguments[2]),
        encoders=encoders,
        threshold=threshold,
    )


_STOP = Encoder("stop", ("mass", "gluino", "mean", "partner", "mixing", "pole"), _stop_encoding, arguments=5)
_SBOTTOM = Encoder("sbottom", ("mass", "gluino", "mean", "partner"), _sbottom_encoding, arguments=5)
_STOP_K = Encoder("k-stop", ("mass", "gluino", "mean", "mixing", "pole"), _stop_k_encoding)
_SBOTTOM_K = Encoder("k-sbottom", ("mass", "gluino", "mean"), _sbottom_k_encoding)
_TOPOLOGIES = {
    TOP: _topology(_STOP, _STOP_K, Threshold(-2 - M_TOP, _POLE_EDGE - M_TOP, error=0.25)),
    BOTTOM: _topology(_SBOTTOM, _SBOTTOM_K, Threshold(-5.0, 5.0, error=0.05)),
}


@cache
def _function(process: Process, squarks: str) -> Function:
    pid = process[1]
    topology, other = _TOPOLOGIES[flavour(pid)], BOTTOM + TOP - flavour(pid)
    arguments = (
        shared.GLUINO_ARGUMENT,
        shared.MEAN_ARGUMENT,
        Argument.of("third", mass_name(pid)),
        Argument.of("partner", mass_name(partner(pid))),
        Argument.of("mixing", mixing_name(pid), 1.0 if state(pid) == 1 else -1.0),
        *(Argument.of("optional", mass_name(first + other)) for first in (1000000, 2000000)),
    )
    name = f"tb:{topology.name}"
    return Function(topology, name, arguments, (Subprocess(GLUONS, 0), Subprocess("qqbar", 1)), k_name=name)


FAMILY = StrongFamily(
    name="tb",
    title="stop and sbottom pairs",
    rank=50,
    processes=tuple((-pid, pid) for pid in THIRD_SQUARKS),
    citations={
        "nlo": ("Beenakker:1997ut",),
        "nll": ("Beenakker:2010nq",),
        "nnll": ("Beenakker:2016gmf", "Beenakker:2016lwe"),
    },
    function=_function,
    example=(-1000006, 1000006),
)
