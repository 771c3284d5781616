"""`xsec models`, `xsec cite` and the top of the command."""

import re

from predict.files.spectra import EXAMPLE

from xsec_predict.physics.citations import bibtex
from xsec_predict.predictor import Predictor
from xsec_predict.version import __version__

COMMON = {"Buckley:2020bxg", "Beenakker:1996ed", "Buckley:2014ana", "Butterworth:2015oua"}


def keys(text):
    return set(re.findall(r"@article\{(.*),", text))


def test_version_and_help(xsec):
    assert xsec("--version").stdout == f"xsec-toolkit {__version__}\n"
    assert re.findall(r"^  (\w+)  ", xsec("--help").stdout, re.MULTILINE) == ["predict", "plot", "models", "cite"]
    assert "No such command" in xsec("predikt", status=2).stderr


def test_models(xsec):
    assert re.findall(r"^(\d+) GeV", xsec("models").stdout, re.MULTILINE) == ["13000", "13600", "14000"]
    output = xsec("models", "--energy", 13600).stdout
    for phrase in ("CT18NLO", "200-3000 GeV", "100-3000 GeV", f"{Predictor.load(13600).accuracy['tb']['p99']:.3%}"):
        assert phrase in output


def test_cite_follows_what_was_used(xsec):
    assert keys(xsec("cite", "--process", "gg").stdout) == COMMON | {"Hou:2019efy", "Beenakker:1996ch"}
    stops = keys(xsec("cite", EXAMPLE, "--process", "tb").stdout)
    assert stops == COMMON | {"Hou:2019efy", "Beenakker:1997ut", "Skands:2003cj", "Buckley:2013jua"}


def test_unknown_pdf_set_gets_a_reminder():
    text = bibtex([(1000021, 1000021)], ["MySet"])
    assert text.startswith("% Cite the PDF set MySet")
    assert keys(text) == COMMON | {"Beenakker:1996ch"}
    assert text.count("{") == text.count("}")
