"""LHAPDF 6 as the oracle. It runs in this Python, or in the one that `XSEC_LHAPDF_PYTHON` names."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from pipeline.pdfs import edited_sets as sets
from pipeline.pdfs.toy_sets import Q
from reference import outside

from xsec_pipelines.pdfs.members import PARTONS
from xsec_pipelines.pdfs.variants import PdfChoice

PYTHON = os.environ.get("XSEC_LHAPDF_PYTHON") or (find_spec("lhapdf") and sys.executable)
pytestmark = pytest.mark.skipif(not PYTHON, reason="LHAPDF 6 is absent; XSEC_LHAPDF_PYTHON can name a Python with it")

X = [*np.geomspace(1e-5, 0.1, 7), *np.linspace(0.13, 1, 9)]
SCALES = [*np.geomspace(10.5, 19000, 17), *(float(f"{q:.8e}") for q in Q[3:5])]
ASK = """
import json, os, sys, lhapdf
lhapdf.setVerbosity(0)
folder, member, partons, xs, scales = json.load(sys.stdin)
lhapdf.setPaths([os.path.dirname(folder)])
pdf = lhapdf.mkPDF(os.path.basename(folder), member)
densities = [[[pdf.xfxQ(pid, x, q) for x in xs] for pid in partons] for q in scales]
print(json.dumps([densities, [pdf.alphasQ(q) for q in scales], pdf.set().errorInfo.nmemCore]))
"""


def compare(folder, member=0):
    request = json.dumps([str(folder), member, PARTONS, X, SCALES])
    run = subprocess.run([PYTHON, "-I", "-c", ASK], input=request, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    densities, alphas, error_members = json.loads(run.stdout.splitlines()[0])
    choice = PdfChoice.find(str(folder))
    ours = choice.density(f"pdf_{member}" if member else "central")
    np.testing.assert_allclose([ours.densities(np.array(X), q) for q in SCALES], densities, rtol=1e-9, atol=1e-14)
    np.testing.assert_allclose([ours.alphas(q) for q in SCALES], alphas, rtol=1e-9)
    assert choice.main.error_members == error_members


@pytest.mark.parametrize("case", sets.HARMLESS | sets.UNUSUAL)
def test_what_it_reads_is_read_alike(tmp_path, case):
    compare(sets.small_set(tmp_path, *(sets.HARMLESS | sets.UNUSUAL)[case]))


@pytest.mark.parametrize("error_type", ["hessian+alphas", "symmhessian+as+mb", "replicas+$scale+mc*mb"])
def test_error_members_are_counted_alike(tmp_path, error_type):
    compare(sets.small_set(tmp_path, sets.key("ErrorType", error_type), size=9), 1)


@pytest.mark.parametrize(
    ("name", "member"),
    [("CT18NLO", 0), ("CT18NNLO", 58), ("LUXqed17_plus_PDF4LHC15_nnlo_30", 7), ("cteq66_central", 0)],
)
def test_published_sets(name, member):
    compare(outside(f"pdfsets/{name}"), member)
