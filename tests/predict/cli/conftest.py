from functools import cache

import pytest
from click.testing import CliRunner

from xsec_predict.cli import main
from xsec_predict.predictor import Predictor


@pytest.fixture
def xsec(tmp_path, monkeypatch):
    """Run the command in an empty folder, and check its exit status. An unexpected exception is raised."""
    monkeypatch.chdir(tmp_path)

    def run(*args, status=0, stdin=None):
        result = CliRunner().invoke(main, list(map(str, args)), stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture(scope="session")
def loaded():
    return cache(Predictor.load)


@pytest.fixture(autouse=True)
def load_once(loaded, monkeypatch):
    """The shipped models are read once for all tests of commands."""
    load = Predictor.load

    def shared(energy=None, directory=None, **options):
        given = {name: value for name, value in options.items() if value is not None}
        return load(energy, directory, **options) if directory else loaded(energy, **given)

    monkeypatch.setattr(Predictor, "load", shared)
