"""The 24 functions of xsec 1.0, and the modules that scripts reach into."""

import copy
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyslha
import pytest
from click.testing import CliRunner
from predict.files.spectra import SHARED, SLHA1, VALUES, block, save

import xsec
from xsec_predict.cli import main
from xsec_predict.predictor import Predictor, shipped_directory
from xsec_predict.support.errors import XsecWarning

GG, SG, STOPS = (1000021, 1000021), (1000001, 1000021), (-1000006, 1000006)


def start(*processes):
    xsec.init()
    xsec.set_energy(13000)
    xsec.load_processes(processes)
    xsec.import_slha_string(SLHA1)


def written(path, process):
    return pyslha.read(path, ignorenomass=True).xsections[2212, 2212, *process].xsecs


def test_public_names():
    assert len(xsec.__all__) == 25
    assert (len(xsec.features.FEATURES_LIST), len(xsec.get_parameters())) == (85, 46)
    assert sorted(xsec.parameters.ALL_GEN3_IDS)[::4] == [-2000006, 1000005]
    xsec.init()
    assert Path(xsec.gploader.DATA_DIR) == Path("gprocs").absolute()


def test_rows_equal_the_predictor(capsys):
    start((1000021, -1000001), GG, SG, (1000006, -1000006))
    assert xsec.get_processes() == [SG, GG, STOPS]
    rows = xsec.eval_xsection(verbose=0)
    result = Predictor.load().predict(VALUES, [SG, GG, STOPS])
    errors = [getattr(result, name)[0, :, side] for name in ("regression", "scale", "pdf", "alphas") for side in (0, 1)]
    np.testing.assert_allclose(rows, [result.nlo_fb[0], *errors])
    assert (rows.dtype, capsys.readouterr().out) == (float, "")


def test_printed_formats(capsys):
    start(STOPS, GG)
    options = np.get_printoptions()
    rows = xsec.eval_xsection(verbose=1)
    first = capsys.readouterr().out.splitlines()[0]
    assert re.fullmatch(r"  -1000006  1000006(  [ -]\d\.\d{4}e[+-]\d\d){9}", first)
    np.testing.assert_allclose(list(map(float, first.split()[2:])), rows[:, 0], rtol=1e-4)
    xsec.eval_xsection()
    with_banner = capsys.readouterr().out
    xsec.eval_xsection()
    report = capsys.readouterr().out
    assert with_banner.endswith(report)
    assert with_banner != report
    assert f"* xsection_central (fb): [ {rows[0, 0]:.4e}  {rows[0, 1]:.4e}]\n* regdown_rel:    [-" in report
    assert "[m1000021 = 1400.5, m1000006 = 706.5, m2000006 = 1306.0,\n" in report
    assert np.get_printoptions() == options
    xsec.list_all_xsec_processes()
    assert capsys.readouterr().out.count("\t(") == 85


@pytest.mark.parametrize(
    ("pair", "names"),
    [
        ((1000021, 2000003), "m1000021 m2000003 mean"),
        ((1000002, 2000001), "m1000021 m2000001 m1000002 mean"),
        ((2000002, 1000002), "m1000021 m1000002 m2000002 mean"),
        ((-1000002, 2000001), "m1000021 m1000002 m2000001 mean"),
        ((-1000003, 1000003), "m1000021 m1000003 mean"),
        ((2000005, -2000005), "m1000021 m1000005 m2000005 mean sbotmix11"),
    ],
)
def test_feature_order(pair, names):
    assert xsec.get_features(*pair) == xsec.get_unique_features([pair, pair]) == names.split()


def test_feature_values():
    start(STOPS)
    raw = [1400.5, 706.5, 1306, 1182.5, 0.6]
    assert xsec.get_features_dict([STOPS[::-1]], auto_normf=False) == {STOPS[::-1]: raw}
    scaled = [*((mass - 100) / 3800 for mass in raw[:4]), 0.8]
    assert xsec.get_features_dict([STOPS])[STOPS] == pytest.approx(scaled)


@pytest.mark.parametrize(
    ("call", "arguments", "error", "phrase"),
    [
        (xsec.init, [""], OSError, "empty"),
        (xsec.init, ["absent"], OSError, "no folder"),
        (xsec.set_energy, [7000], ValueError, "xsec-pipeline"),
        (xsec.load_processes, [[]], ValueError, "empty"),
        (xsec.load_processes, [GG], ValueError, "pair of PDG codes"),
        (xsec.load_processes, [[(1000011, -1000011)]], ValueError, "not a squark"),
        (xsec.load_processes, [[(-1000021, 1000021)]], ValueError, "not a squark"),
        (xsec.load_processes, [[SG, (1000006, 1000006)]], KeyError, "no cross-section"),
        (xsec.load_processes, [[(1000022, 1000023)]], OSError, "neutralino"),
        (xsec.unload_processes, [[GG, (1000006, 1000021)]], KeyError, "no cross-section"),
        (xsec.set_parameters, [{"mean": 1, "m100021": 1}], KeyError, "nearest name is 'm1000021'"),
        (xsec.set_parameter, ["mean", None], TypeError, "mean must be a number"),
        (xsec.set_parameter, ["mean", "heavy"], ValueError, "mean must be a number"),
        (xsec.get_parameter, ["stopmix"], KeyError, "stopmix11"),
        (xsec.get_features_dict, [[SG]], KeyError, "not a loaded"),
        (xsec.import_slha, ["absent"], OSError, "no such file"),
        (xsec.import_slha_string, ["BLOCK MODSEL\n 1 1\n"], pyslha.ParseError, "no MASS block"),
        (xsec.import_slha_string, [SLHA1.replace("0.96", "nan")], ValueError, "line 21"),
        (xsec.eval_xsection, [3], ValueError, "verbose"),
        (xsec.write_slha, ["x.slha", np.ones((9, 2))], ValueError, "shape"),
    ],
)
def test_errors_keep_their_types_and_change_nothing(call, arguments, error, phrase):
    start(GG)
    before = (xsec.get_parameters(), xsec.get_processes(), xsec.get_energy())
    with pytest.raises(error, match=phrase):
        call(*arguments)
    assert (xsec.get_parameters(), xsec.get_processes(), xsec.get_energy()) == before


def test_calls_out_of_order():
    with pytest.raises(ValueError, match="set_energy"):
        xsec.load_processes([GG])
    with pytest.raises(ValueError, match="load_processes"):
        xsec.eval_xsection()


def test_setters_and_getters():
    xsec.set_all_squark_masses(500)
    xsec.set_12gen_squark_masses("800")
    xsec.set_gluino_mass(1000)
    xsec.set_parameters({"m1000001": 1600, "energy": 13600.9, "nmix12": 0.5})
    names = ["m1000021", "m2000006", "m2000004", "mean", "nmix12", "stopmix11"]
    assert xsec.get_parameters(names) == [1000, 500, 800, 800, 0.5, None]
    xsec.parameters.calc_mean_squark_mass()
    xsec.get_parameters()["mean"] = 0
    assert xsec.get_parameter("mean") == 900
    xsec.clear_parameter("mean")
    assert xsec.get_parameters(["mean", "m1000021"]) == [None, 1000]
    xsec.clear_parameters()
    assert (set(xsec.get_parameters().values()), xsec.get_energy()) == ({None}, 13600)


def test_import_replaces_everything_and_keeps_signs():
    xsec.set_parameter("vmix11", 1)
    xsec.import_slha_string(SLHA1.replace("1400.5", "-1400.5\n 1000023 -200") + block("NMIX", {(1, 2): 0.5}))
    assert xsec.get_parameters(["m1000021", "m1000023", "nmix12", "vmix11"]) == [-1400.5, -200, 0.5, None]


def test_unloading():
    start(GG, SG, STOPS)
    xsec.unload_processes([SG[::-1]])
    with pytest.warns(XsecWarning, match="not a loaded process"):
        xsec.unload_processes([SG, (1,)])
    xsec.get_processes().clear()
    assert xsec.get_processes() == [GG, STOPS]
    xsec.unload_processes()
    assert xsec.get_processes() == []


def test_checks():
    start(GG, SG)
    xsec.set_parameter("m1000001", 7900)
    with pytest.raises(ValueError, match=r"mean is 1182\.5"):
        xsec.eval_xsection(0)
    xsec.parameters.calc_mean_squark_mass()
    with pytest.raises(ValueError, match="m1000001 = 7900 is above 7800"):
        xsec.eval_xsection(0)
    with pytest.warns(XsecWarning, match="out_of_range"):
        assert np.isnan(xsec.eval_xsection(0, check_consistency=False)[0]).tolist() == [False, True]
    xsec.clear_parameter("m1000021")
    for check, error in ((True, ValueError), (False, TypeError)):
        with pytest.raises(error, match="not set: m1000021"):
            xsec.eval_xsection(0, check)


def test_stale_mean_is_never_used():
    start(SG)
    expected = xsec.eval_xsection(0)
    xsec.set_parameter("mean", 500)
    with pytest.warns(XsecWarning, match="their average is used"):
        np.testing.assert_array_equal(xsec.eval_xsection(0, check_consistency=False), expected)


def test_unset_mixing_is_none():
    start(STOPS)
    xsec.set_parameter("stopmix11", 1)
    expected = xsec.eval_xsection(0)
    xsec.clear_parameter("stopmix11")
    with pytest.warns(XsecWarning, match="no mixing is assumed"):
        np.testing.assert_array_equal(xsec.eval_xsection(0), expected)


def test_energy_switches_models_and_results_keep_their_own():
    start(GG)
    earlier = xsec.eval_xsection(0)
    xsec.set_energy(14000)
    assert xsec.eval_xsection(0)[0, 0] > 1.2 * earlier[0, 0]
    for _ in range(2):
        xsec.write_slha("out.slha", earlier.copy())
    rows = written("out.slha", GG)
    labels = [(1, 0), (0.5, 0), (2, 0), (1, 1), (1, 2), (1, 59), (1, 60)]
    assert [(row.sqrts, row.kappa_f, row.pdf_id - 14400) for row in rows] == [(13000, *label) for label in labels]
    expected = earlier[0, 0] * (1 + np.array([0, *earlier[[4, 3, 5, 6, 7, 8], 0]]))
    np.testing.assert_allclose([row.value * 1000 for row in rows], expected, rtol=1e-6)


def test_unusual_direction_of_the_scale_is_kept(monkeypatch):
    start(GG)
    usual = Predictor.load().predict(VALUES, "gg")
    monkeypatch.setattr(Predictor, "predict", lambda *_: replace(usual, scale_shifts=np.array([[[-0.1, 0.05]]])))
    xsec.write_slha("out.slha", xsec.eval_xsection(0))
    central, half, double = (row.value for row in written("out.slha", GG)[:3])
    assert (half / central, double / central) == pytest.approx((0.9, 1.05))


def test_results_of_unknown_or_other_origin():
    start(GG)
    rows = xsec.eval_xsection(0)
    with pytest.warns(XsecWarning, match="not from a recent"):
        xsec.write_slha("out.slha", rows.round(3))
    central, half, *_ = written("out.slha", GG)
    assert half.value / central.value == pytest.approx(1 + rows[4, 0], abs=1e-3)
    xsec.unload_processes()
    xsec.load_processes([SG])
    with pytest.raises(ValueError, match="these results are for"):
        xsec.write_slha("out.slha", rows)


def test_folders(tmp_path, monkeypatch):
    save(tmp_path, (shipped_directory(14000) / "gg.h5").read_bytes(), "own/gg.h5")
    monkeypatch.setenv("MODELS", "own")
    xsec.init("$MODELS")
    for energy, process in ((13000, GG), (14000, SG)):
        xsec.set_energy(energy)
        with pytest.raises(OSError, match="own"):
            xsec.load_processes([process])
    xsec.load_processes([GG])
    (tmp_path / "old").mkdir()
    save(tmp_path, "", "old/1000021_1000021_NLO_13000/1.gproc")
    with pytest.warns(XsecWarning, match=r"data of xsec 1\.0"):
        xsec.init("old")
    xsec.load_processes([SG])
    assert xsec.get_processes() == [GG, SG]


def test_finalise(capsys):
    xsec.init(use_cache=True)
    cache = Path(capsys.readouterr().out.removeprefix("Cache folder: ").strip())
    assert cache.is_dir()
    start(STOPS)
    xsec.finalise()
    keys = re.findall(r"@article\{(.*),", Path("xsec.bib").read_text())
    assert {"Buckley:2020bxg", "Beenakker:1997ut", "Skands:2003cj", "Hou:2019efy"} <= set(keys)
    assert "Beenakker:1996ch" not in keys
    assert (len(capsys.readouterr().out.splitlines()), cache.exists()) == (2, False)
    assert xsec.eval_xsection(0)[0, 0] > 0


def test_home_and_variables_in_paths(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    save(tmp_path / "home", SLHA1, "point.slha")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("SCAN", "home")
    start(GG)
    for name in ("~/point.slha", "$SCAN/point.slha", Path("${SCAN}/point.slha")):
        xsec.clear_parameters()
        xsec.import_slha(name)
        assert xsec.get_parameter("m1000021") == VALUES["m1000021"]
    rows = xsec.eval_xsection(verbose=0)
    xsec.write_slha("~/a.slha", rows)
    xsec.write_slha("$SCAN/b.slha", rows)
    done = CliRunner().invoke(main, ["13000", "1000021", "1000021", "-r", "$SCAN/point.slha", "-w", "~/c.slha"])
    assert done.exit_code == 0, done.output
    for name in "abc":
        assert written(f"home/{name}.slha", GG)[0].value * 1000 == pytest.approx(rows[0, 0], rel=1e-4)


def test_params_is_live_in_both_directions():
    params = xsec.parameters.PARAMS
    assert params == dict.fromkeys(xsec.parameters.PARAM_NAMES)
    start(GG)
    before, saved = xsec.eval_xsection(verbose=0)[0, 0], copy.deepcopy(params)
    assert params["m1000021"] == VALUES["m1000021"]
    params["m1000021"] += 100
    assert xsec.eval_xsection(verbose=0)[0, 0] < before
    params.update(saved)
    assert xsec.eval_xsection(verbose=0)[0, 0] == before
    params["mean"] = None
    assert xsec.get_parameter("mean") is None
    with pytest.raises(KeyError, match="nearest name is 'm1000021'"):
        params["m100021"] = 500
    params.clear()
    assert set(params.values()) == {None}


def test_utils_print_what_evaluation_and_finalise_do(capsys):
    start(GG, STOPS)
    xsec.eval_xsection()
    capsys.readouterr()
    for verbose in (0, 1, 2):
        rows = xsec.eval_xsection(verbose)
        expected = capsys.readouterr().out
        xsec.utils.print_result(rows, xsec.get_processes(), verbose)
        assert capsys.readouterr().out == expected
    with pytest.raises(ValueError, match="shape"):
        xsec.utils.print_result(rows, [GG])
    xsec.utils.print_references()
    printed = capsys.readouterr().out
    xsec.finalise()
    assert printed.strip() == Path("xsec.bib").read_text().strip()
    assert xsec.utils.list_all_xsec_processes is xsec.list_all_xsec_processes


@pytest.mark.parametrize("pair", [(-1000024, 1000024), (1000023, 1000024)])
def test_electroweak_pairs_are_not_among_the_processes(pair):
    start(GG)
    for call in (lambda: xsec.load_processes([pair]), lambda: xsec.get_features(*pair)):
        with pytest.raises(KeyError, match="no cross-section"):
            call()


@pytest.mark.skipif(not (SHARED / "paper.tex").exists(), reason="the paper in ../shared is absent")
def test_script_of_the_paper(tmp_path):
    listing = re.findall(r"\\begin\{lstlisting\}\[style=python\](.*?)\\end", (SHARED / "paper.tex").read_text(), re.S)
    save(tmp_path, (SHARED / "slha" / "xsec_sps1a.slha").read_bytes(), "sps1a.slha")
    run = subprocess.run([sys.executable, "-c", listing[-1]], capture_output=True, text=True, check=True)
    first, second = map(float, re.findall(r"xsection_central \(fb\): \[(.*)\]", run.stdout))
    assert 245 < first < 255
    assert written("sps1a.slha", GG)[0].value * 1000 == pytest.approx(second, rel=1e-4)
    assert (run.stderr, Path("xsec.bib").exists()) == ("", True)
