"""The `validate` stage."""

import json
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from xsec_predict.models.library import read_models
from xsec_predict.predictor import Predictor
from xsec_predict.support.atomic import atomic_path
from xsec_predict.support.errors import InputError, XsecWarning

from ..dataset import DataSet
from . import figures
from .comparison import Comparison
from .page import render

PAGE, SUMMARY = "report.html", "summary.json"


def validate(
    models_dir: str | os.PathLike[str],
    data_path: str | os.PathLike[str],
    output_dir: str | os.PathLike[str],
    order: str | None = None,
) -> dict[str, Any]:
    """Write `report.html` and `summary.json` into a folder, and return the summary.

    The default order is that of the data set, and the scheme for squarks is always its own.
    """
    data, notes = DataSet(data_path), []
    if (order := order or data.order) not in ("nlo", data.order):
        raise InputError(f"{data_path} has no values of the order {order}: run `compute --order {order}`")
    comparison = Comparison.of(Predictor.load(directory=models_dir, order=order, squarks=data.squarks), data)
    trained_on = [model.training for model in read_models(Path(models_dir).expanduser(), None, order)]
    if any(data.digest == one["data"] or (data.seed is not None and data.seed == one["seed"]) for one in trained_on):
        notes.append("These points have the seed or the content of the training data, so the errors look too small.")
        warnings.warn(notes[0], XsecWarning, stacklevel=2)
    summary = comparison.summary()
    with np.errstate(invalid="ignore"):
        plots = {"Relative error and standardised residual": figures.distributions(comparison)}
        if figures.strong_families(comparison):
            plots["Mass slices with error bands"] = figures.slices(comparison)
            plots["The error over mass planes"] = figures.maps(comparison)
        texts = {PAGE: render(summary, plots, notes), SUMMARY: json.dumps(summary, indent=1, allow_nan=False) + "\n"}
    Path(output_dir).mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        with atomic_path(Path(output_dir, name)) as temporary:
            temporary.write_text(text, encoding="utf-8")
    return summary


def overview(summary: Mapping[str, Any]) -> str:
    """One line for each family."""
    line = "median error {median:.3%}, 99% under {p99:.2%}, {within_two:.1%} within two errors, on {results} results"
    return "\n".join(f"{name}: {line.format(**found['all'])}" for name, found in summary["families"].items())
