"""`fit --overwrite` into a folder that holds other models."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from xsec_jobs.plan import Plan
from xsec_jobs.runner import Execution, run_plan
from xsec_pipelines.stages.models import assembler_into
from xsec_predict import Predictor
from xsec_predict.models.model_file import file_name, read_model, write_model
from xsec_predict.support.errors import XsecWarning

RELEASED = Path(__file__).parents[2] / "released" / "2.0.0" / "models"


@pytest.fixture
def fit(pipeline, monkeypatch):
    """Stands in for a fit: writes released models into `models`, with some of their provenance changed."""

    def assemble(settings, results, output):
        for name in settings["families"]:
            model = read_model(RELEASED / f"{name}.h5")
            provenance = replace(model.provenance, **settings["new"])
            write_model(
                output / file_name(name, settings["order"]),
                replace(model, provenance=provenance, order=settings["order"]),
            )

    def run(*families, order="nlo", **new):
        plan, execution = (
            Plan("fit", {"families": families, "order": order, "new": new}, []),
            Execution(overwrite=True, quiet=True),
        )
        run_plan(plan, assembler_into(Path("models")), "models", execution, as_folder=True)
        return sorted(path.name for path in Path("models").iterdir())

    monkeypatch.setattr("xsec_train.fitting.fit.assemble", assemble)
    return run


def test_other_families_stay_while_they_agree_and_are_named_when_they_go(fit):
    fit("gg", "tb")
    kept = Path("models/tb.h5").read_bytes()
    assert fit("gg", calculator="prospino") == ["gg.h5", "tb.h5"]
    assert Path("models/tb.h5").read_bytes() == kept
    assert len(Predictor.load(directory="models").processes) == 5
    with pytest.warns(XsecWarning, match=r"tb.h5 is removed: its pdf is CT18NLO, and that of the new models is other"):
        assert fit("gg", pdf="other") == ["gg.h5"]


def test_another_order_may_have_another_pdf_set_but_not_another_energy(fit):
    fit("gg")
    assert fit("gg", order="nnll", pdf="other") == ["gg-nnll.h5", "gg.h5"]
    with pytest.warns(XsecWarning, match=r"gg-nnll.h5 is removed: its energy is 13000"):
        assert fit("gg", energy=14000.0) == ["gg.h5"]


def test_a_model_that_no_fit_wrote_there_is_never_removed(fit):
    Path("models").mkdir()
    shutil.copy(RELEASED / "tb.h5", "models")
    Path("models/notes.h5").write_text("mine")
    assert fit("gg") == ["gg.h5", "notes.h5", "tb.h5"]
    with pytest.warns(XsecWarning, match=r"tb.h5 was not written by a fit, so it stays.*its energy is 13000"):
        assert fit("gg", energy=14000.0) == ["gg.h5", "notes.h5", "tb.h5"]
