"""Running `fit` into a folder, which may already hold the models of other families and orders."""

import shutil
import warnings
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from xsec_jobs.plan import Assembler
from xsec_jobs.runner import Execution, run_plan
from xsec_jobs.workfolder import WorkFolder
from xsec_predict.models.library import read_model
from xsec_predict.models.model import Model
from xsec_predict.physics.processes import Selection
from xsec_predict.support.arrays import Arrays
from xsec_predict.support.errors import FileError, XsecWarning

_FREE_TO_DIFFER = ("code_version", "calculator")


def fit_stage(
    data: Path, settings: Mapping[str, Any], processes: Selection, output: Path, execution: Execution
) -> None:
    """Bring a folder of models, or one shard of their fit, up to date."""
    from xsec_train.fitting.fit import plan

    run_plan(plan(data, settings, processes), assembler_into(output), output, execution, as_folder=True)


def assembler_into(folder: Path) -> Assembler:
    """Writes the new models, and with them those in `folder` that they do not replace and that agree with them."""

    def assemble(settings: Mapping[str, Any], results: Mapping[str, Arrays], staged: Path) -> None:
        from xsec_train.fitting import fit

        fit.assemble(settings, results, staged)
        _carry_over(folder.resolve(), staged)

    return assemble


def _carry_over(folder: Path, staged: Path) -> None:
    """Of the models that do not agree, publishing removes those that a fit wrote there. It never removes others."""
    others = [path for path in sorted(folder.glob("*.h5")) if not (staged / path.name).exists()]
    new = [read_model(path) for path in staged.glob("*.h5")] if others else []
    ours = WorkFolder(folder).files()
    for path in others:
        try:
            model = read_model(path)
        except FileError:
            continue
        if conflict := next(filter(None, (_conflict(model, other) for other in new)), None):
            fate = "is removed" if path in ours else "was not written by a fit, so it stays; move it away"
            warnings.warn(f"{path} {fate}: {conflict}", XsecWarning, stacklevel=2)
        elif path in ours:
            shutil.copyfile(path, staged / path.name)


def _conflict(old: Model, new: Model) -> str | None:
    """Why two models cannot be in one folder. Each order has a PDF set of its own."""
    first, second = asdict(old.provenance), asdict(new.provenance)
    same_order = old.order == new.order
    for key in first if same_order else ["energy"]:
        if key not in _FREE_TO_DIFFER and first[key] != second[key]:
            return f"its {key} is {first[key]}, and that of the new models is {second[key]}"
    return None
