"""The scripts in examples/ run from any folder."""

import runpy
import sys

import pytest
from predict.files.spectra import ROOT

OUTPUTS = {
    "one_point.py": "status ok",
    "scan.py": "3000",
    "pandas_table.py": "heavy gluino",
    "for_smodels.py": "wrote with_xsec_spectrum.slha",
}


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name)
def test_example(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(script)])
    monkeypatch.setitem(sys.modules, "smodels", None)
    runpy.run_path(str(script), run_name="__main__")
    output = capsys.readouterr().out
    assert OUTPUTS[script.name] in output
    assert "nan" not in output
