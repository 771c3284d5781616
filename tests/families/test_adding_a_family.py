"""A family is two modules, and no other code knows one by name."""

import ast
import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import xsec_jobs
import xsec_pipelines
import xsec_predict
import xsec_train
from xsec_predict.families import FAMILIES

TOY = Path(__file__).parent / "toy"
SCRIPT = """
from xsec_pipelines.cli import pipeline, train
from xsec_predict import cli

for main, line in [
    (pipeline.main, "sample --prior hybrid --points 300 --light 190 3100 --third 95 3100 -o points.h5"),
    (pipeline.main, "compute points.h5 --process toy --workers 1 -o data.h5"),
    (train.main, "fit data.h5 --config small.toml --workers 1 -o models"),
    (pipeline.main, "sample --prior all_close --points 20 --seed 1 --light 500 1500 --third 500 1500 -o fresh.csv"),
    (pipeline.main, "compute fresh.csv --process toy --variant scale_half --workers 1 -o truth.csv"),
    (cli.main, "predict fresh.csv --models models --process toy -o found.csv"),
]:
    main(line.split(), standalone_mode=False)
"""


def folder(package):
    return Path(package.__file__).resolve().parent


def test_a_new_family_is_sampled_computed_fitted_and_predicted(tmp_path):
    for package, module in ((xsec_predict, "predictor_side.py"), (xsec_pipelines, "pipeline_side.py")):
        copy = shutil.copytree(folder(package), tmp_path / "path" / package.__name__, copy_function=os.symlink)
        shutil.copy(TOY / module, copy / "families" / "toy.py")
    (tmp_path / "small.toml").write_text("format_version = 1\n[fit]\ngenerations = 5\npoints = {k = 60, errors = 30}\n")
    path = os.pathsep.join([str(tmp_path / "path"), os.environ.get("PYTHONPATH", "")])
    done = subprocess.run(
        [sys.executable, "-B", "-c", SCRIPT],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and (tmp_path / "found.csv").exists(), done.stderr

    found, truth = (
        list(csv.DictReader((tmp_path / name).read_text().splitlines())) for name in ("found.csv", "truth.csv")
    )
    central, half = (np.array([float(row["nlo_fb"]) for row in truth[start::2]]) for start in (0, 1))
    np.testing.assert_allclose([float(row["nlo_fb"]) for row in found], central, rtol=0.02)
    np.testing.assert_allclose([float(row["scale_up"]) for row in found], half / central - 1, atol=0.005)


def test_no_other_source_file_names_a_family():
    """`born.GLUONS`, the initial state of two gluons, happens to be spelt as the family of gluino pairs is."""
    naming = []
    for root in map(folder, (xsec_predict, xsec_train, xsec_jobs, xsec_pipelines)):
        for path in root.rglob("*.py"):
            if not {"families", "classic", "classic.py"} & set(path.relative_to(root).parts):
                nodes = (node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Constant))
                naming += [(path.name, node.value) for node in nodes if node.value in FAMILIES]
    assert naming == [("born.py", "gg")]
