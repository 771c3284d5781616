"""Scaling the regression error to the real one, on results that were not trained on."""

from dataclasses import replace

import numpy as np

from xsec_predict.gp.posterior import Posterior
from xsec_predict.models.functions import call
from xsec_predict.models.model import Model
from xsec_predict.models.program import Program, share
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

FEWEST_RESULTS = 20
_TWO_SIGMA = 0.9545
_LEAST_SCALE = 0.5
_BLOCK = 128


def calibrated(model: Model, table: Floats, processes: list[Process], truth: Floats) -> Model:
    """The model with its error scales and accuracy. `truth` is ln(sigma), and NaN for results that do not count.

    For each kind of function, the GPs' error is scaled so that twice it covers the share that two sigma should,
    but at most halved. A model with too few results is returned as it is, with no accuracy.
    """
    if np.isfinite(truth).sum() < FEWEST_RESULTS:
        return model
    program = Program(share([model]), processes, model.provenance.energy, lambda part: Posterior.of(part.committee))
    with np.errstate(all="ignore"):
        blocks = [program.run(table[start : start + _BLOCK]) for start in range(0, len(table), _BLOCK)]
        residuals = np.hstack([logs[0] for logs, _ in blocks]).T - truth
        pulls = np.abs(residuals) / np.sqrt(np.hstack([variance for _, variance in blocks]).T)
    scales = dict(model.error_scale)
    calls = [call(process) for process in processes]
    for kind in {one.kind for one in calls}:
        own = pulls[:, [one.kind == kind for one in calls]]
        own = own[np.isfinite(own)] if np.isfinite(own).sum() >= FEWEST_RESULTS else pulls[np.isfinite(pulls)]
        scale = max(_LEAST_SCALE, float(np.quantile(own, _TWO_SIGMA, method="higher")) / 2)
        scales |= {one.function: scale for one in calls if one.kind == kind}
    errors = np.abs(np.expm1(residuals[np.isfinite(truth)]))
    median, p99 = np.quantile(errors, [0.5, 0.99]).tolist()
    return replace(model, error_scale=scales, accuracy={"points": len(errors), "median": median, "p99": p99})
