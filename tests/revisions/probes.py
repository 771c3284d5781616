"""A few results of each stage that has a revision. A probe gives the digests of the data that it read, and numbers."""

import sys
import warnings
from contextlib import ExitStack, contextmanager
from dataclasses import fields
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np

from xsec_jobs.manifest import digest_of
from xsec_jobs.runner import Execution
from xsec_pipelines.calculators.prospino import executable
from xsec_pipelines.calculators.prospino.calculator import ProspinoCalculator
from xsec_pipelines.calculators.tables import tabulate
from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.config import SampleSettings
from xsec_pipelines.families import FAMILIES as COMPUTED
from xsec_pipelines.pdfs.charged import ChargedLuminosities
from xsec_pipelines.pdfs.luminosity import Luminosities
from xsec_pipelines.pdfs.variants import PdfChoice
from xsec_pipelines.sampling.mix import draw
from xsec_pipelines.stages.attachments import attachments
from xsec_pipelines.stages.datasets import compute_stage
from xsec_pipelines.stages.models import fit_stage
from xsec_predict import Predictor
from xsec_predict.families import FAMILIES
from xsec_predict.gp.committee import Committee
from xsec_predict.gp.posterior import Posterior
from xsec_predict.physics.parameters import COLUMN, LIGHT_COLUMNS, MASSES, MATRICES, SLEPTON_MASSES, as_table
from xsec_predict.physics.processes import select
from xsec_predict.support.errors import XsecWarning
from xsec_predict.support.revisions import REVISIONS
from xsec_train.validation.report import validate

RELEASED = Path(__file__).parents[1] / "released" / "2.0.0"
STAND_IN, TOY_PDF = RELEASED / "prospino" / "stand-in", str(RELEASED / "prospino" / "toy")
ONE = Execution(workers=1, quiet=True)
OPTIONS = [("nlo", "mean"), ("nlo", "produced"), ("nll", "produced"), ("nnll", "produced")]
_ROTATION = np.array([[0.8, 0.6], [-0.6, 0.8]])
_MIXINGS = {"nmix": np.kron(_ROTATION, [[0.28, 0.96], [-0.96, 0.28]]), "umix": _ROTATION, "vmix": _ROTATION.T}
TABLE = as_table(
    {name: np.array([600 + 17 * index, 1900 - 31 * index]) for index, name in enumerate(MASSES)}
    | {"m1000021": [1400, 900], "sbotmix11": 0.9, "stopmix11": -0.4, "staumix11": 0.6}
    | {"m1000022": 150, "m1000023": 260, "m1000025": -410, "m1000035": 440, "m1000024": 255, "m1000037": 445}
    | {name: 200 + 11 * index for index, name in enumerate(SLEPTON_MASSES)}
    | {
        name: entry
        for block, matrix in _MIXINGS.items()
        for name, entry in zip(MATRICES[block], matrix.flat, strict=True)
    }
)


def degenerate():
    table = TABLE.copy()
    table[:, LIGHT_COLUMNS] = table[:, [COLUMN["mean"]]]
    return table


def at_thresholds():
    """The gluino is just short of decaying to a squark and a top, or just above the squarks."""
    table = degenerate()
    table[:, COLUMN["m1000021"]] = table[:, COLUMN["mean"]] + [171.99, 0.5]
    return table


def moments(array):
    """The size, and a weighted sum in which no term cancels another, so that rounding hardly moves it."""
    array = np.asarray(array)
    values = np.frombuffer(array.tobytes(), np.uint8) if array.dtype.kind == "S" else array
    values = np.nan_to_num(values.astype(np.float64)).ravel()
    return [len(values), (1.5 + np.sin(np.arange(len(values)))) @ (np.abs(values) + values / 2)]


def ends(family):
    return list(dict.fromkeys(FAMILIES[family].processes[index] for index in (0, -1)))


def results(calculator, family, variants, table=TABLE):
    found = calculator.compute(table, ends(family), variants)
    arrays = [found.lo_fb, found.nlo_fb, *([] if found.sigma_fb is None else [found.sigma_fb])]
    return [*np.ravel(arrays), *(moments(array)[1] for array in [found.rel_error, *found.extras.values()])]


@contextmanager
def checksums_for_answers():
    """In place of Prospino, answers that depend smoothly on every number of a request."""

    def answer(_executable, request, shape, *_more, **_options):
        words = " ".join(request).split()
        numbers = [float(word) for word in words if word[-1].isdigit() and word[0] in "-0123456789"]
        checksum = 1 + moments(np.log1p(np.abs(numbers)))[1] / len(numbers)
        answers = checksum + np.log1p(checksum * np.arange(np.prod(shape))).reshape(shape)
        answers[:, -1] *= 1e-6  # an error, or a lost share
        return answers

    real = executable.run
    with ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            if name.startswith("xsec_pipelines") and vars(module).get("run") is real:
                stack.enter_context(mock.patch.object(module, "run", answer))
        yield


def tables_data(*families):
    return [REVISIONS["tables"], TablesCalculator(13000, "CT18NLO").fingerprint_for(select(families))]


def tables(folder):
    central = TablesCalculator(13000, "CT18NLO")
    numbers = {f"{family} thresholds": results(central, family, ["central"], at_thresholds()) for family in FAMILIES}
    for order, squarks in OPTIONS:
        calculator = TablesCalculator(13000, "CT18NLO", order=order, squarks=squarks)
        for family in FAMILIES:
            if order in FAMILIES[family].orders:
                numbers[f"{family} {order} {squarks}"] = results(calculator, family, ["scale_half", "pdf_3"])
    return tables_data(*FAMILIES)[1], numbers


def prospino(folder):
    numbers = {}
    with checksums_for_answers():
        for squarks in ("mean", "produced"):
            calculator = ProspinoCalculator(STAND_IN, 13000, TOY_PDF, squarks=squarks)
            for family in FAMILIES:
                if COMPUTED[family].prospino:
                    refused = calculator.explain(TABLE[0], ends(family)[0])  # some runs need equal squarks
                    table = degenerate() if refused else TABLE
                    numbers[f"{family} {squarks}"] = results(calculator, family, ["scale_half"], table)
    return None, numbers


def tabulated(folder):
    """One node of each kind, under its inputs, since a node whose inputs change is another node."""
    tasks = tabulate.plan(STAND_IN, families=list(tabulate.tabulations()), quality="draft").tasks
    kinds = {task.key.rpartition("-")[0]: task for task in reversed(tasks)}
    with checksums_for_answers():
        return None, {
            f"{task.key} {digest_of(dict(task.inputs))[:8]}": [x for a in task.run().values() for x in moments(a)]
            for task in kinds.values()
        }


def attached(folder):
    found = attachments(TablesCalculator(13000, "CT18NLO"), select(list(FAMILIES)))
    return tables_data(*FAMILIES)[1], {name: moments(array) for name, array in found.items()}


def luminosities(folder):
    return None, {"toy": moments(Luminosities.compute(PdfChoice.find(TOY_PDF, ())).values)}


def charged_luminosities(folder):
    return None, {"toy": moments(ChargedLuminosities.compute(PdfChoice.find(TOY_PDF, ())).values)}


def factors(folder):
    inputs = np.random.default_rng(0).random((12, 2))
    committee = Committee(inputs, np.sin(3 * inputs), np.array([4, 5, 3]), np.array([0.5, 0.8]), np.ones(2), 1e-3)
    posterior = Posterior.of(committee)
    return None, {field.name: moments(getattr(posterior, field.name)) for field in fields(posterior)}


@cache
def gluino_data(folder):
    points = draw(SampleSettings(5, 120, ranges={"light": (200, 2500), "third": (200, 2500)}))
    compute_stage(TablesCalculator(13000, "CT18NLO"), points, select("gg"), (), folder / "data.h5", ONE)
    return folder / "data.h5"


def fit(folder):
    """A search this short ends at the same candidate on any machine."""
    settings = {"expert_size": 15, "generations": 1, "population": 2, "points": {"lo": 40, "k": 40, "errors": 20}}
    with warnings.catch_warnings(action="ignore", category=XsecWarning):
        fit_stage(gluino_data(folder), settings, None, folder / "models", ONE)
        result = Predictor.load(directory=folder / "models").predict_table(TABLE[:, :16], select("gg"))
    numbers = {name: getattr(result, name).ravel() for name in ("nlo_fb", "regression", "scale", "pdf")}
    return [tables_data("gg"), REVISIONS["attachments"]], numbers


def validated(folder):
    """Errors are differences of near numbers, so they are pinned as ratios to the truth."""
    with mock.patch("matplotlib.figure.Figure.savefig"):
        summary = validate(RELEASED / "models", gluino_data(folder), folder / "report")
    return tables_data("gg"), {name: [1 + value] for name, value in summary["families"]["gg"]["all"].items()}


PROBES = {
    "prospino": prospino,
    "tables": tables,
    "attachments": attached,
    "tabulate": tabulated,
    "fit": fit,
    "validate": validated,
    "luminosities": luminosities,
    "charged-luminosities": charged_luminosities,
    "factors": factors,
}
