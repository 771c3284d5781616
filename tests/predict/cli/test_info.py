"""`xsec models`, `xsec cite` and the top of the command."""

import re

from predict.files.spectra import EXAMPLE

from xsec_predict.models.library import installed_orders, shipped_energies
from xsec_predict.physics.citations import bibtex
from xsec_predict.physics.options import ORDER_NAMES
from xsec_predict.predictor import Predictor
from xsec_predict.version import __version__

COMMON = {"Buckley:2020bxg", "Beenakker:1996ed", "Buckley:2014ana", "Butterworth:2015oua"}


def keys(text):
    return set(re.findall(r"@article\{(.*),", text))


def test_version_and_help(xsec):
    assert xsec("--version").stdout == f"xsec-toolkit {__version__}\n"
    assert re.findall(r"^  (\w+)  ", xsec("--help").stdout, re.MULTILINE) == [
        "summary",
        "predict",
        "plot",
        "models",
        "cite",
    ]
    assert "No such command" in xsec("predikt", status=2).stderr


def test_models(xsec):
    assert re.findall(r"^(\d+) GeV", xsec("models").stdout, re.MULTILINE) == list(map(str, shipped_energies()))
    for order in installed_orders(13600):
        output, predictor = (
            xsec("models", "--energy", 13600, "--order", order).stdout,
            Predictor.load(13600, order=order),
        )
        ranges = (line.split(";")[0] for line in predictor.domain.describe())
        for phrase in (predictor.provenance.pdf, ORDER_NAMES[order], f"{predictor.accuracy['tb']['p99']:.3%}", *ranges):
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
