import pytest
from click.testing import CliRunner

from xsec_predict.cli import main


@pytest.fixture
def xsec(tmp_path, monkeypatch):
    """Run the command in an empty folder, and check its exit status. An unexpected exception is raised."""
    monkeypatch.chdir(tmp_path)

    def run(*args, status=0):
        result = CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run
