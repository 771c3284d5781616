"""The `run` command: every stage of a config, in one folder."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from xsec_jobs.lock import locked
from xsec_jobs.plan import Plan
from xsec_jobs.runner import Execution, run_plan
from xsec_jobs.workfolder import write_record
from xsec_predict.physics.parameters import COLUMN, MIXINGS, widened
from xsec_predict.support.arrays import Arrays
from xsec_predict.support.atomic import PARTIAL_SUFFIX
from xsec_predict.support.errors import FileError, XsecWarning
from xsec_predict.support.revisions import stamp
from xsec_predict.support.storage import file_digest
from xsec_train.dataset import Points

from ..config import Config
from ..sampling.mix import draw
from ..sampling.points import write_points
from .compute import calculator_for
from .datasets import compute_stage
from .models import fit_stage
from .status import RUN_LOCK, RUN_RECORD

POINTS, DATA, MODELS = "points.h5", "data.h5", "models"
TEST_POINTS, TEST_DATA, REPORT = "validation-points.h5", "validation-data.h5", "validation"


def run(config: Config, folder: Path, execution: Execution) -> None:
    """Sample, compute, fit and validate. A stage whose output is up to date is skipped."""
    from xsec_train.fitting import fit
    from xsec_train.validation.report import validate

    # Whatever is wrong with the settings shows here, before anything is written.
    training, fresh = draw(config.sample), draw(config.validate)
    calculator = calculator_for(config.compute)
    calculator.fingerprint_for(config.processes)
    fit.estimate_seconds(config.fit, config.processes, len(training.table))
    if folder.exists() and not folder.is_dir():
        raise FileError(f"cannot write {folder}: it is not a folder")
    if shared := shared_points(training, fresh):
        message = (
            f"{shared} validation points have the masses of training points: take `grid` out of the mix of [validate]"
        )
        warnings.warn(message, XsecWarning, stacklevel=2)

    def write_report(settings: Mapping[str, Any], results: Mapping[str, Arrays], output: Path) -> None:
        validate(folder / MODELS, folder / TEST_DATA, output)

    def record(*, finished: bool) -> None:
        write_record(folder / RUN_RECORD, "run", outputs=[DATA, MODELS, TEST_DATA, REPORT], finished=finished)

    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder / RUN_LOCK, folder):
        record(finished=False)
        for name in (POINTS, TEST_POINTS, RUN_RECORD):
            for partial in folder.glob(f".{name}.*{PARTIAL_SUFFIX}"):
                partial.unlink()
        write_points(folder / POINTS, training, overwrite=execution.overwrite)
        write_points(folder / TEST_POINTS, fresh, overwrite=execution.overwrite)
        compute_stage(calculator, training, config.processes, (), folder / DATA, execution)
        fit_stage((folder / DATA).absolute(), config.fit, config.processes, folder / MODELS, execution)
        compute_stage(calculator, fresh, config.processes, (), folder / TEST_DATA, execution)
        inputs = {path.name: file_digest(path) for path in [*(folder / MODELS).glob("*.h5"), folder / TEST_DATA]}
        report = Plan("validate", {"files": inputs, **stamp("validate")}, [])
        run_plan(report, write_report, folder / REPORT, execution, as_folder=True)
        record(finished=True)


def shared_points(training: Points, fresh: Points) -> int:
    """How many validation points the models will have seen, but for the squark mixings, which a grid draws anew."""
    columns = [column for name, column in COLUMN.items() if name not in MIXINGS]
    seen = {row.tobytes() for row in widened(training.table)[:, columns]}
    return sum(row.tobytes() in seen for row in widened(fresh.table)[:, columns])
