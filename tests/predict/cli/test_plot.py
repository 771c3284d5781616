"""`xsec plot`, and the numbers that it draws."""

import sys

import numpy as np
import pytest
from matplotlib.mathtext import MathTextParser
from predict.files.spectra import SLHA1, VALUES, save

from xsec_predict.physics.parameters import PARAMETERS
from xsec_predict.physics.processes import GROUPS
from xsec_predict.plots.figures import _symbol, draw_curves, draw_plane
from xsec_predict.plots.scans import STEPS, Axis, scan
from xsec_predict.predictor import Predictor
from xsec_predict.support.errors import XsecWarning

LIGHT = [f"m{side}00000{flavour}" for side in (1, 2) for flavour in range(1, 5)]


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_each_file_type(xsec, tmp_path, suffix, magic):
    path = save(tmp_path, SLHA1, r"$\no_maths$.slha")
    xsec("plot", path, "--vary", "gluino", 500, 2500, "--process", "gg", "-o", f"x.{suffix}")
    assert (tmp_path / f"x.{suffix}").read_bytes().startswith(magic)


def test_curve_and_bands_are_the_predictors():
    predictor, base = Predictor.load(), VALUES | {"m1000021": -900.0}
    found = scan(predictor, [Axis("gluino", 600, 1800)], ["-1000006,1000006"], base, {"t1": 650})
    result = predictor.predict(base | {"m1000021": -found.values[0], "m1000006": 650}, "-1000006,1000006")
    (line,) = draw_curves(found, "").axes[0].get_lines()
    np.testing.assert_allclose(line.get_ydata(), result.nlo_fb[:, 0])
    errors = np.array([result.regression, result.scale, result.pdf, result.alphas])[:, :, 0]
    (item,) = found.sums
    np.testing.assert_allclose(item.scale / item.central - 1, result.scale[:, 0].T)
    np.testing.assert_allclose(abs(item.total / item.central - 1), np.sqrt((errors**2).sum(axis=0)).T)


def test_plane_has_its_axes_the_right_way_round():
    predictor = Predictor.load()
    found = scan(predictor, [Axis("gluino", 800, 2000), Axis("squarks", 500, 1500)], ["gg"], None, {})
    axes = draw_plane(found, "").axes[0]
    corner = predictor.predict({"m1000021": 2000, **dict.fromkeys(LIGHT, 500)}, "gg").nlo_fb[0, 0]
    assert axes.collections[0].get_array()[0, -1] == pytest.approx(corner, rel=1e-4)
    assert (axes.get_xlim(), axes.get_ylim()) == ((800, 2000), (500, 1500))
    assert "10 fb" in [text.get_text() for text in axes.texts]


def test_a_plane_counts_each_process_once():
    predictor, axes = Predictor.load(), [Axis("t1", 500, 900), Axis("b1", 500, 900)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(STEPS, 2, 3)
        found = scan(predictor, axes, ["tb", "-1000006,1000006"], VALUES, {})
    corner = predictor.predict(VALUES | {"m1000006": 900, "m1000005": 900}, "tb")
    assert found.total.central[-1] == pytest.approx(corner.nlo_fb.sum(), rel=1e-4)


def test_a_sum_ends_where_heavy_terms_matter_and_no_band_is_negative():
    predictor = Predictor.load(squarks="produced")
    edge = predictor.domain.limits((-1000006, 1000006))["m1000006"][1]
    stops = ["-1000006,1000006", "-2000006,2000006"]
    found = scan(predictor, [Axis("t2", edge - 500, edge + 500)], stops, VALUES, {"t1": edge - 100})
    np.testing.assert_array_equal(np.isfinite(found.total.central), found.values[0] <= edge)
    assert np.nanmin(found.total.total) >= 0


def test_electroweak_particles_are_pure_states_with_no_file():
    predictor, half = Predictor.load(), 0.5**0.5
    with pytest.warns(XsecWarning, match="left out"):
        found = scan(predictor, [Axis("N3,N4,C2", 200, 400)], [], None, {})
    rows = {"nmix13": half, "nmix14": -half, "nmix23": half, "nmix24": half, "nmix31": 1, "nmix42": 1}
    rows |= dict.fromkeys(("umix12", "umix21", "vmix12", "vmix21"), 1)
    point = {name: 0 if "mix" in name else np.inf for name in PARAMETERS if name != "mean"} | rows
    higgsinos = predictor.predict(point | {"m1000022": 200, "m1000023": -200, "m1000024": 200}, "electroweak")
    assert [item.name for item in found.sums] == ["nn", "nc", "cc"]
    for item in found.sums:
        assert item.central[0] == pytest.approx(higgsinos.total(item.name).sigma_fb[0], rel=1e-3)
    label = draw_curves(found, "").axes[1].get_xlabel()
    assert label == r"common $\tilde{\chi}_3^0$, $\tilde{\chi}_4^0$, $\tilde{\chi}_2^\pm$ mass [GeV]"


def test_two_neutral_winos_with_decoupled_squarks_are_not_drawn():
    with pytest.warns(XsecWarning, match="left out"):
        found = scan(Predictor.load(), [Axis("N2,C1", 100, 3800)], [], None, {})
    assert [item.name for item in found.sums] == ["nc", "cc"]


def test_every_process_has_a_label_that_mathtext_takes():
    particles = {pid for process in GROUPS["all"] for pid in process}
    symbols = {_symbol(pid) for pid in particles}
    assert len(symbols) == len(particles)
    assert MathTextParser("path").parse(f"${''.join(symbols)}$").width > 0


def test_partial_sum_is_labelled():
    with pytest.warns(XsecWarning, match="left out.*b1 b1\\* and 1 more of tb"):
        found = scan(Predictor.load(), [Axis("t1", 500, 900)], ["tb"], None, {"t2": 1000})
    assert draw_curves(found, "").axes[0].get_lines()[0].get_label() == "stop and sbottom pairs (2 of 4)"


@pytest.mark.parametrize(
    ("arguments", "status", "phrase"),
    [
        ("--vary gluino 500 900 -o x.txt", 2, ".png, .pdf, .svg"),
        ("--vary photino 500 900 -o x.png", 1, "unknown name 'photino'"),
        ("--vary gluino 900 500 -o x.png", 1, "must rise"),
        ("--vary gluino 5000 6000 --process gg -o x.png", 1, "is above"),
        ("--vary gluino 500 900 --vary m1000021 500 900 -o x.png", 1, "different masses"),
        ("--vary nmix11 0 1 -o x.png", 1, "only a mass"),
    ],
)
def test_bad_requests(xsec, tmp_path, arguments, status, phrase):
    assert phrase in xsec("plot", *arguments.split(), status=status).stderr
    assert not list(tmp_path.iterdir())


def test_missing_matplotlib_names_the_extra(xsec, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "[plot]" in xsec("plot", "--vary", "gluino", 500, 900, "-o", "x.png", status=1).stderr


def test_a_neutralino_that_is_set_keeps_its_negative_sign():
    predictor, half = Predictor.load(), 0.5**0.5
    base = {name: 0 if "mix" in name else np.inf for name in PARAMETERS if name != "mean"}
    base |= {"m1000022": 300, "nmix13": half, "nmix14": -half, "m1000023": -300, "nmix23": half, "nmix24": half}
    found = scan(predictor, [Axis("N1", 200, 400)], ["1000022,1000023"], base, {"N2": 250})
    expected = predictor.predict(base | {"m1000022": 200, "m1000023": -250}, "1000022,1000023")
    assert found.total.central[0] == pytest.approx(expected.sigma_fb[0, 0], rel=1e-3)
