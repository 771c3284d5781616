"""The distributed Gaussian process as a scikit-learn estimator."""

import warnings
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import ArrayLike
from scipy.optimize import differential_evolution
from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval
from sklearn.utils.validation import check_is_fitted, validate_data

from xsec_predict.gp.committee import Committee, unit_box
from xsec_predict.gp.posterior import Posterior
from xsec_predict.support.arrays import Floats, Ints

from .fitting.likelihood import expert_terms, log_likelihood, regularised, snr_penalty

_AT_BOUND = 0.01
"""A hyperparameter has ended at a bound if it is within this share of its logarithmic range."""
_QUERIES = 1024


class DistributedGP(MultiOutputMixin, RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A generalised robust Bayesian committee machine with the multiplicative Matern 3/2 kernel and white noise.

    Several targets share the length scales and the signal-to-noise ratio, and each has its own sigma_f.

    Parameters
    ----------
    n_experts
        The number of equal parts of the data, the communication expert included. With 1 this is a plain GP.
    length_bounds
        The range of each length scale, for inputs scaled to [0, 1].
    max_snr
        Where the penalty on sigma_f / sigma_epsilon sets in. The search reaches ten times further.
    max_condition
        Noise is added until no covariance matrix has a larger condition number.
    population, generations : Differential evolution's members per hyperparameter, and its most generations.
    n_jobs
        Threads over which the experts' likelihoods are spread. It does not change the result.
    random_state
        Seeds the partition and the evolution.

    Attributes
    ----------
    committee_
        The training data, split into experts, and the hyperparameters.
    log_likelihood_
        The summed log-likelihood, averaged over targets and without the penalty.
    condition_number_
        The largest one before any noise was added.
    at_bounds_
        For each length scale and then the signal-to-noise ratio, -1 or 1 if it ended at a bound, else 0.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        **{name: [Interval(Integral, 1, None, closed="left")] for name in ("n_experts", "population", "generations")},
        **{name: [Interval(Real, 1, None, closed="neither")] for name in ("max_snr", "max_condition")},
        "length_bounds": ["array-like"],
        "n_jobs": [Integral, None],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        n_experts: int = 4,
        *,
        length_bounds: Sequence[float] = (0.02, 1000.0),
        max_snr: float = 1e4,
        max_condition: float = 1e9,
        population: int = 6,
        generations: int = 60,
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        self.n_experts = n_experts
        self.length_bounds = length_bounds
        self.max_snr = max_snr
        self.max_condition = max_condition
        self.population = population
        self.generations = generations
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Split along the feature of shortest length scale, which a short first search finds, and fit."""
        self._validate_params()
        if len(self.length_bounds) != 2 or not 0 < self.length_bounds[0] < self.length_bounds[1]:
            raise ValueError(f"length_bounds must be two increasing positive numbers, not {self.length_bounds}")
        inputs, values = validate_data(self, X, y, multi_output=True, y_numeric=True, dtype=np.float64)
        self._flat_ = values.ndim == 1
        targets = np.asarray(values, dtype=np.float64).reshape(len(inputs), -1)
        seed = check_random_state(self.random_state).randint(2**31)
        rng = np.random.default_rng(seed)
        order = rng.permutation(len(inputs))
        parts = np.array_split(order, min(self.n_experts, len(inputs)))  # views, which follow the sorting below
        if len(parts) > 2:
            lengths, _, _ = self._evolve(inputs, targets, parts, max(1, self.generations // 4), rng)
            along = inputs[:, np.where(np.ptp(inputs, axis=0) > 0, lengths, np.inf).argmin()]
            others = order[len(parts[0]) :]
            others[:] = others[np.argsort(along[others], kind="stable")]
        lengths, signal, noise = self._evolve(inputs, targets, parts, self.generations, rng)
        committee = Committee(inputs[order], targets[order], np.array([len(p) for p in parts]), lengths, signal, noise)
        self.committee_, self.condition_number_ = regularised(committee, self.max_condition)
        self._posterior_ = Posterior.of(self.committee_)
        names = [*(f"length scale {d}" for d in range(inputs.shape[1])), "the signal-to-noise ratio"]
        if bounded := [name for name, side in zip(names, self.at_bounds_, strict=True) if side]:
            warnings.warn(f"ended at a bound: {', '.join(bounded)}", ConvergenceWarning, stacklevel=2)
        return self

    def predict(self, X: ArrayLike, return_std: bool = False) -> Floats | tuple[Floats, Floats]:
        """The aggregated mean and, if asked, the standard deviation with the noise and the Cramer-Rao term."""
        check_is_fitted(self)
        inputs = validate_data(self, X, reset=False, dtype=np.float64)
        blocks = [self._posterior_.predict(inputs[i : i + _QUERIES].T) for i in range(0, len(inputs), _QUERIES)]
        mean, variance = (np.concatenate(arrays) for arrays in zip(*blocks, strict=True))
        std = np.sqrt(variance)[:, None] * self.committee_.signal
        if self._flat_:
            mean, std = mean[:, 0], std[:, 0]
        return (mean, std) if return_std else mean

    def _evolve(
        self, inputs: Floats, targets: Floats, parts: Sequence[Ints], generations: int, rng: np.random.Generator
    ) -> tuple[Floats, Floats, float]:
        """The length scales, sigma_f and (sigma_epsilon / sigma_f)^2 that maximise the penalised likelihood."""
        origin, span = unit_box(inputs)
        residuals = targets - targets.mean(axis=0)
        experts = [(np.ascontiguousarray(((inputs[rows] - origin) / span).T), residuals[rows]) for rows in parts]
        bounds = np.log([*[self.length_bounds] * inputs.shape[1], (1, 10 * self.max_snr)])

        with Parallel(self.n_jobs, prefer="threads") as parallel:

            def likelihood(logs: Floats) -> tuple[float, Floats]:
                jobs = [(*expert, np.exp(logs[:-1]), np.exp(-2 * logs[-1])) for expert in experts]
                if self.n_jobs in (None, 1):
                    return log_likelihood([expert_terms(*job) for job in jobs], len(inputs))
                return log_likelihood(parallel(delayed(expert_terms)(*job) for job in jobs), len(inputs))

            def objective(logs: Floats) -> float:
                try:
                    return snr_penalty(np.exp(logs[-1]), self.max_snr) - likelihood(logs)[0]
                except np.linalg.LinAlgError:
                    return np.inf

            settings = {"popsize": self.population, "maxiter": generations, "tol": 0, "atol": 0.5}
            best = differential_evolution(objective, bounds, polish=False, rng=rng, **settings).x
            self.log_likelihood_, signal = likelihood(best)

        position = (best - bounds[:, 0]) / (bounds[:, 1] - bounds[:, 0])
        self.at_bounds_ = (position > 1 - _AT_BOUND).astype(int) - (position < _AT_BOUND)
        return np.exp(best[:-1]), signal, float(np.exp(-2 * best[-1]))
