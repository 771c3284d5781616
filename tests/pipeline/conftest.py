import pytest
from click.testing import CliRunner

from xsec_pipelines.cli.pipeline import main


@pytest.fixture
def pipeline(tmp_path, monkeypatch):
    """Runs `xsec-pipeline` in an empty folder, checks its exit status, and returns all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    return run
