"""Solving one regression problem: the trend, the choice of points, and the committee."""

import warnings
import zlib
from dataclasses import replace

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from xsec_predict.families import ENCODERS
from xsec_predict.gp.committee import Committee
from xsec_predict.gp.posterior import Posterior
from xsec_predict.models.model import Component
from xsec_predict.support.arrays import Floats, Ints
from xsec_predict.support.precision import rounded

from ..estimator import DistributedGP
from .problems import Problem
from .selection import greedy
from .settings import FitSettings

_MOST_CANDIDATES = 12000
_CANDIDATES_EACH = 3
"""With fewer candidates than so many for each point and basis function, refining the trend would fit noise."""
_ERROR_BITS = 14
"""What is stored of each mantissa of an error's targets."""
_DAMPING = 3e-3
"""Keeps the trend from growing along what the committee can explain by itself."""


def fit_component(problem: Problem, settings: FitSettings) -> Component:
    """With greedy selection, a short fit to random points gives the hyperparameters that choose the final ones."""
    rng = np.random.default_rng([settings.seed, zlib.crc32(problem.key.encode())])
    trend = _trend(problem)
    residuals = problem.targets - problem.basis @ trend

    def fit(rows: Ints, generations: int) -> DistributedGP:
        estimator = DistributedGP(
            settings.experts(problem.component, len(rows)),
            max_snr=settings.max_snr,
            max_condition=settings.max_condition,
            population=settings.population,
            generations=generations,
            n_jobs=settings.threads,
            random_state=int(rng.integers(2**31)),
        )
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # the diagnostics tell of it
            return estimator.fit(problem.features[rows], residuals[rows])

    pool = rng.permutation(len(residuals))[: max(_MOST_CANDIDATES, problem.size)]
    rows = pool[: problem.size]
    if settings.selection == "greedy" and len(pool) > problem.size:
        pilot = fit(rows, max(1, settings.generations // 3)).committee_
        units = pilot.signal if problem.component.endswith("errors") else 1
        trend = _refined_trend(problem, trend, pilot, pool)
        residuals = problem.targets - problem.basis @ trend
        importance = None if problem.importance is None else problem.importance[pool]
        rows = pool[greedy(pilot, problem.features[pool], residuals[pool] / units, problem.size, importance)]
    fitted = fit(rows, settings.generations)
    committee = fitted.committee_
    if len(pool) > problem.size:
        trend = _refined_trend(problem, trend, committee, pool)
        own = _rows_of(committee, problem, pool)
        committee = replace(committee, targets=problem.targets[own] - problem.basis[own] @ trend)

    if problem.component.endswith("errors"):
        committee = replace(committee, targets=rounded(committee.targets, _ERROR_BITS).astype(np.float64))

    names = ENCODERS[problem.encoder].features
    bounded = [*(f"the length scale of {name}" for name in names), "the signal-to-noise ratio"]
    diagnostics = {
        "key": problem.key,
        "candidates": len(residuals),
        "log_likelihood": fitted.log_likelihood_,
        "condition_number": fitted.condition_number_,
        "at_bounds": [
            f"{name} ended at its {'upper' if side > 0 else 'lower'} bound"
            for name, side in zip(bounded, fitted.at_bounds_, strict=True)
            if side
        ],
        "constant": [name for name, span in zip(names, np.ptp(problem.features, axis=0), strict=True) if span < 1e-9],
    }
    return Component(problem.component, problem.encoder, problem.outputs, committee, trend, diagnostics)


def _refined_trend(problem: Problem, trend: Floats, committee: Committee, pool: Ints) -> Floats:
    """The coefficients with which trend and committee together fit all the candidates best.

    The committee's mean is linear in its targets, so this is least squares on what it misses of each basis function.
    The trend then holds what a committee of this size cannot, such as narrow features and weak spectators.
    """
    if len(pool) < _CANDIDATES_EACH * (problem.size + problem.basis.shape[1]):
        return trend
    free, count = problem.basis[:, len(problem.powers) :], problem.targets.shape[1]
    columns = np.hstack([problem.targets - problem.basis @ trend, free])
    posterior = Posterior.of(replace(committee, targets=columns[_rows_of(committee, problem, pool)]))
    missed, unexplained = np.hsplit(columns[pool] - posterior.mean(problem.features[pool].T), [count])
    damped = np.vstack([unexplained, _DAMPING * free[pool]])
    step = np.linalg.lstsq(damped, np.pad(missed, ((0, len(pool)), (0, 0))), rcond=1e-8)[0]
    return np.asarray(trend + np.pad(step, ((len(problem.powers), 0), (0, 0))))


def _rows_of(committee: Committee, problem: Problem, pool: Ints) -> Ints:
    """The candidate behind each of a committee's points."""
    places = {problem.features[row].tobytes(): row for row in pool[::-1].tolist()}
    return np.array([places[inputs.tobytes()] for inputs in committee.inputs])


def _trend(problem: Problem) -> Floats:
    """The known coefficients, then the others by least squares."""
    known, free = np.hsplit(problem.basis, [len(problem.powers)])
    return np.vstack([problem.powers, np.linalg.lstsq(free, problem.targets - known @ problem.powers, rcond=1e-8)[0]])
