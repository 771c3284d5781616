"""The compact luminosities that electroweak models carry, as `xsec_predict.models.electroweak.folding` reads them."""

from collections.abc import Sequence

import numpy as np

from xsec_predict.families import FAMILIES
from xsec_predict.families.electroweak.checks import LIGHTEST_PAIR
from xsec_predict.families.electroweak.production import Partons, Production
from xsec_predict.families.electroweak.record import electroweak
from xsec_predict.families.electroweak.remainder import PARTS
from xsec_predict.models.electroweak.folding import coordinate, moment_basis, rule
from xsec_predict.models.model import SHIFTS
from xsec_predict.physics.born import GEV2_FB
from xsec_predict.physics.provenance import Provenance
from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.precision import rounded
from xsec_train.fitting.uncertainty import pdf_directions

from ...calculators.protocol import Calculator
from ...pdfs.charged import ChargedLuminosities, charged_luminosities
from ...pdfs.luminosity import AtScale
from .conventions import HEAVIEST_SHARE
from .folds import drell_yan, incoming

THRESHOLDS, MOMENTS = 48, 3
NODES, MAJORANA_NODES = 10, 14
"""Two binos with heavy squarks have no boson to keep them near their threshold, and so need a longer rule."""
_VALUE_BITS, _SHIFT_BITS = 17, 8


def attachments(family: str, calculator: Calculator) -> Arrays:
    """Arrays named `PRODUCTION/FIELD`."""
    luminosities = charged_luminosities(calculator.pdf, calculator.alphas_sets)
    return {
        f"{production.name}/{name}": array
        for production in electroweak(FAMILIES[family]).productions
        for name, array in folding_tables(production, luminosities, calculator.provenance).items()
    }


def folding_tables(production: Production, luminosities: ChargedLuminosities, provenance: Provenance) -> Arrays:
    """The fields of `Folding`."""
    energy, states = provenance.energy, [state for states in production.initial_states for state in states]
    thresholds = _thresholds(luminosities, energy)
    nodes = MAJORANA_NODES if production.symmetry.min() < 1 else NODES
    s, weights = (array.T for array in rule(thresholds, energy, nodes))
    partons, each_node = luminosities.at(thresholds / 2), GEV2_FB * np.eye(nodes)[:, None] * weights
    folded = np.array([drell_yan(partons, s, thresholds / 2, energy, {state: each_node}) for state in states])
    plain, corrected = folded.transpose(1, 0, 3, 2, 4)  # (states, thresholds, nodes, variants)

    typical = np.sqrt(1 - thresholds[:, None] ** 2 / s) / s
    unit = np.abs(plain[..., 0]).sum(axis=(0, 2))
    sums = [_typical(partons, s, thresholds / 2, typical * weights, energy, one) for one in production.initial_states]
    lo, nlo, gluon = np.swapaxes(sums, 0, 1)
    of_remainder = np.array([_changes(lo, provenance) - _changes(nlo, provenance), _changes(gluon, provenance)])

    def by_state(array: Floats, axis: int, bits: int) -> Floats:
        return rounded(array.reshape(array.shape[:axis] + production.partons.shape[:3] + array.shape[axis + 1 :]), bits)

    return {
        "thresholds": thresholds,
        "log_unit": np.log(unit),
        "luminosity": by_state(folded[..., 0].swapaxes(0, 1) / unit, 1, _VALUE_BITS),
        "alphas": partons.alphas[:, 0],
        "shifts": by_state(_shifts(corrected, s, typical, provenance), 0, _SHIFT_BITS),
        "remainder_shifts": rounded(of_remainder.swapaxes(2, 3), _SHIFT_BITS),
    }


def _thresholds(luminosities: ChargedLuminosities, energy: float) -> Floats:
    """Evenly spaced in `coordinate`, over all that the calculator and the PDF grid reach."""
    grid = luminosities.grid
    low = max(LIGHTEST_PAIR, 4 * grid.q_min, energy * grid.x_min**0.5)
    fine = np.geomspace(low, min(HEAVIEST_SHARE * energy, grid.q_max), 100_000)
    places = coordinate(fine, energy)
    return np.interp(np.linspace(places[0], places[-1], THRESHOLDS), places, fine)


def _typical(
    partons: AtScale, s: Floats, scale: Floats, weights: Floats, energy: float, states: Sequence[Partons]
) -> list[Floats]:
    """Some states' sum of alpha_s L, of the corrected L, and of alpha_s L with a gluon: (thresholds, variants)."""
    plain, corrected = drell_yan(partons, s, scale, energy, dict.fromkeys(states, weights))
    gluon = partons.fold(s / energy**2, {incoming(state, part): weights for state in states for part in PARTS[1:]})
    return [partons.alphas * plain, corrected, partons.alphas * gluon]


def _changes(values: Floats, provenance: Provenance) -> Floats:
    """From the variants on a last axis to the relative shifts and PDF directions."""
    central, shifted, members = np.split(values, [1, 1 + len(SHIFTS)], axis=-1)
    changes = np.concatenate([shifted - central, pdf_directions(central[..., 0], members, provenance)], axis=-1)
    return np.asarray(changes / np.where(central == 0, np.inf, central))


def _shifts(corrected: Floats, s: Floats, typical: Floats, provenance: Provenance) -> Floats:
    """Polynomials through the relative changes, with shape (states, moments, variants, thresholds).

    They are fitted where a cross-section lies: by a boson near the threshold, and by heavy squarks far above it.
    """
    shares = np.abs(corrected[..., 0]) * np.array([typical, typical**3 * s**4])[:, None]
    roots = np.sqrt((shares / shares.sum(axis=-1, keepdims=True)).sum(axis=0))[..., None]
    fitted: Floats = np.linalg.pinv(roots * moment_basis(s.shape[1], MOMENTS).T) @ (
        roots * _changes(corrected, provenance)
    )
    return np.moveaxis(fitted, 1, -1)
