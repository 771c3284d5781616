import pytest

from xsec._state import STATE


@pytest.fixture(autouse=True)
def fresh_start(tmp_path, monkeypatch):
    """Each test starts in an empty folder, as if xsec had just been imported."""
    monkeypatch.chdir(tmp_path)
    STATE.__init__()
