from dataclasses import replace

import pytest
from click.testing import CliRunner

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.cli.train import main
from xsec_pipelines.config import SampleSettings
from xsec_pipelines.sampling.mix import draw
from xsec_pipelines.stages.attachments import attachments
from xsec_predict.physics.processes import select
from xsec_train.dataset import write_dataset

SMALL = "format_version = 1\n[fit]\nexpert_size = 40\ngenerations = 6\npopulation = 3\n"
POINTS = "points = { lo = 80, k = 80, nlo = 120, errors = 40 }\n"


@pytest.fixture(scope="session")
def make_data(tmp_path_factory):
    """Writes a data set from the `tables` calculator. `edit` may change its points, and `spoil` its values.

    Without `tables` it carries no luminosities, as those of release 2.0.0 do not.
    """

    def make(
        processes,
        points=300,
        mix=None,
        seed=1,
        ranges=(190, 3100),
        variants=None,
        edit=None,
        spoil=None,
        energy=13000,
        tables=False,
    ):
        settings = SampleSettings(seed, points, ranges={"light": ranges, "third": (ranges[0] / 2, ranges[1])})
        drawn = draw(replace(settings, mix=mix) if mix else settings)
        drawn = edit(drawn) if edit else drawn
        calculator, path = TablesCalculator(energy, "CT18NLO"), tmp_path_factory.mktemp("data") / "data.h5"
        chosen = select(processes), variants or calculator.variants
        found = calculator.compute(drawn.table, *chosen)
        if spoil:
            spoil(found.nlo_fb)
        write_dataset(
            path,
            calculator.provenance,
            drawn,
            *chosen,
            [(found.lo_fb, found.nlo_fb, found.rel_error)],
            attachments=attachments(calculator, chosen[0]) if tables else None,
        )
        return path

    return make


@pytest.fixture(scope="session")
def train():
    def invoke(*arguments):
        return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)

    return invoke


@pytest.fixture(scope="session")
def fit(train, tmp_path_factory):
    """Fits small models, and returns the command's result and their folder."""

    def run(data, *arguments, extra=""):
        folder = tmp_path_factory.mktemp("fit")
        (folder / "small.toml").write_text(SMALL + extra + POINTS)
        options = ["--config", folder / "small.toml", "--workers", 1, "-o", folder / "models"]
        return train("fit", data, *options, *arguments), folder / "models"

    return run
