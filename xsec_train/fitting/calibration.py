"""Scaling the regression error to the real one, on results that were not trained on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xsec_predict.gp.accelerator import numpy_kernel
from xsec_predict.models.evaluation import Workshop, group_of
from xsec_predict.models.model import Model
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

FEWEST_RESULTS = 20
_TWO_SIGMA = 0.9545
_LEAST_SCALE = 0.5
_BLOCK = 128


def error_scale(pulls: Floats) -> float:
    """The factor with which twice the error covers the share of the results that two sigma should, but at least 1/2."""
    return max(_LEAST_SCALE, float(np.quantile(pulls, _TWO_SIGMA, method="higher")) / 2)


def calibrated(model: Model, table: Floats, processes: Sequence[Process], truth: Floats, squarks: str) -> Model:
    """The model with its error scales and accuracy. `truth` is ln(sigma), and NaN for results that do not count.

    A model with too few results is returned as it is, with no accuracy.
    """
    evaluate = group_of(model).evaluator({model.family: model}, processes, squarks, Workshop())
    rows = np.isfinite(truth).any(axis=1)
    table, truth = table[rows], truth[rows]
    residuals, pulls = np.empty((2, *truth.shape))
    with np.errstate(all="ignore"):
        for block in (slice(start, start + _BLOCK) for start in range(0, len(table), _BLOCK)):
            found = evaluate(table[block], True, numpy_kernel)
            assert found.variance is not None
            residuals[block] = np.log(found.sigma_fb) - truth[block]
            pulls[block] = np.abs(residuals[block]) / np.sqrt(found.variance)
    if np.isfinite(residuals).sum() < FEWEST_RESULTS:
        return model
    scales, together = dict(model.error_scale), np.array([model.record.calibrated_with(p) for p in processes])
    for process, name in zip(processes, together, strict=True):
        own = pulls[:, together == name]
        own = own if np.isfinite(own).sum() >= FEWEST_RESULTS else pulls
        scales[model.record.function_name(process)] = (
            error_scale(own[np.isfinite(own)]) if np.isfinite(own).any() else 1.0
        )
    errors = np.abs(np.expm1(residuals[np.isfinite(residuals)]))
    median, p99 = np.quantile(errors, [0.5, 0.99]).tolist()
    return replace(model, error_scale=scales, accuracy={"points": len(errors), "median": median, "p99": p99})
