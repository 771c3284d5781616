"""The adapter, called as ColliderBit calls it."""

import math
import shutil
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pytest

import xsec
from xsec import _pairs, gambit
from xsec_predict import Predictor, read_spectrum
from xsec_predict.models.library import shipped_directory
from xsec_predict.support.errors import XsecWarning

pytestmark = pytest.mark.filterwarnings("ignore:.*produced.*:xsec_predict.XsecWarning")

EXAMPLE = Path(__file__).parents[2] / "examples" / "spectrum.slha"
GG, STOPS = (1000021, 1000021), (-1000006, 1000006)
SQUARKS = [side + flavour for side in (1000000, 2000000) for flavour in range(1, 7)]
CHARGED = [*SQUARKS, 1000024, 1000037, *range(1000011, 1000017), 2000011, 2000013, 2000015]
CODES = sorted([1000021, 1000022, 1000023, 1000025, 1000035, *CHARGED, *(-pid for pid in CHARGED)])
PAIRS = list(combinations_with_replacement(CODES, 2))
"""Every signed pair, in ascending order as ColliderBit has them."""


def begin(**changes):
    gambit.set_parameters({"energy": 13000})
    gambit.import_slha_string(EXAMPLE.read_text())
    gambit.set_parameters(changes)


def collider_bit(pairs=PAIRS):
    """The sum over pairs, which like ColliderBit's skips what is not above zero."""
    values = [gambit.get_xsection(pair)["central"] for pair in pairs]
    assert all(type(value) is float and value >= 0 for value in values)
    return sum(value for value in values if value > 0)


def predict(processes=None, energy=13000, **options):
    return Predictor.load(energy, **options).predict(read_spectrum(EXAMPLE), processes)


def test_all_signed_pairs_add_up_to_the_85_results():
    begin()
    result = predict()
    assert result.nlo_fb.size == 85
    assert collider_bit() == pytest.approx(result.nlo_fb.sum(), rel=1e-12)
    assert sum(gambit.get_xsection(pair)["central"] > 0 for pair in PAIRS) == 157


@pytest.mark.parametrize(
    "pairs",
    [
        [GG],
        [STOPS[::-1]],
        [(-2000003, 2000003)],
        [(1000002, 1000021), (-1000002, 1000021)],
        [(1000002, 1000002), (-1000002, -1000002)],
        [(-2000001, 1000001), (-1000001, 2000001)],
    ],
)
def test_a_pair_and_its_conjugate_share_the_result_and_its_errors(pairs):
    begin()
    result = predict(pairs)
    errors = {"reg": result.regression, "scale": result.scale, "pdf": result.pdf, "alphas": result.alphas}
    central = result.nlo_fb.item() / len(pairs)
    expected = {"central": central}
    for index, side in enumerate(("down", "up")):
        relative = {f"{name}{side}_rel": error[0, 0, index] for name, error in errors.items()}
        expected |= {**relative, f"tot_err_{side}": central * math.hypot(*relative.values())}
    for pair in pairs:
        assert gambit.get_xsection(pair) == pytest.approx(expected, rel=1e-5)
        gambit.get_xsection(list(pair)).clear()  # an answer is the caller's own


def test_a_scan_loads_once_and_predicts_once_for_each_point(monkeypatch):
    calls = []
    for name in ("load", "predict_table"):
        original = getattr(Predictor, name)
        monkeypatch.setattr(Predictor, name, lambda *a, f=original, n=name, **k: calls.append(n) or f(*a, **k))
    totals = []
    for gluino in (1400, 1500, 1600):
        begin(m1000021=gluino)
        totals.append(collider_bit())
    assert calls == ["load", *["predict_table"] * 3]
    assert totals[0] > totals[1] > totals[2]


def test_answers_follow_every_change(tmp_path):
    begin()
    first = collider_bit([GG])
    xsec.parameters.PARAMS["m1000021"] += 50
    assert collider_bit([GG]) < first
    begin(energy=14000)
    assert collider_bit([GG]) == pytest.approx(predict("gg", 14000).nlo_fb.item())
    (tmp_path / "few").mkdir()
    shutil.copy(shipped_directory(14000) / "tb.h5", tmp_path / "few")
    xsec.init("few")
    assert collider_bit([STOPS]) == pytest.approx(predict([STOPS], 14000).nlo_fb.item())
    with pytest.raises(OSError, match="xsec-download-gprocs -t gg"):
        gambit.get_xsection(GG)


@pytest.mark.parametrize(("mass", "status"), [(9000, "out_of_range: m1000021 = 9000"), (math.inf, "missing_input")])
def test_too_heavy_is_zero_with_a_warning_at_each_point(mass, status):
    for _ in range(2):
        begin(m1000021=mass)
        assert collider_bit([STOPS]) > 0
        with pytest.warns(XsecWarning, match=f"{status}.*taken as zero"):
            assert set(gambit.get_xsection(GG).values()) == {0}


@pytest.mark.parametrize("mass", [20, math.nan])
def test_any_other_pair_with_no_value_is_an_error_unless_allowed(mass):
    begin(m1000006=mass)
    assert collider_bit([GG]) > 0
    with pytest.raises(ValueError, match=r"m1000006.*no weight.*strict"):
        gambit.get_xsection(STOPS)
    gambit.set_parameters({"strict": False})
    with pytest.warns(XsecWarning, match="m1000006.*taken as zero"):
        assert gambit.get_xsection(STOPS)["central"] == 0


def test_parameters_without_a_spectrum():
    gambit.set_parameters({"energy": 13000, "m1000021": 1200, **{f"m{pid}": 800 for pid in SQUARKS}, "mean": 700})
    with pytest.warns(XsecWarning, match="their average is used"):
        assert collider_bit([GG]) > 0
    with pytest.warns(XsecWarning, match="stopmix11 is not set"):
        found = collider_bit([STOPS])
    point = {"m1000021": 1200, **{f"m{pid}": 800 for pid in SQUARKS}, "stopmix11": 1}
    assert found == pytest.approx(Predictor.load().predict(point, [STOPS]).nlo_fb.item())


def test_a_pair_with_no_model_is_zero_and_is_named_once(caplog):
    _pairs._process_of.cache_clear()
    for _ in range(2):
        begin()
        for pair in ((1000005, 1000021), (1000022, 1000023)):
            assert gambit.get_xsection(pair) == dict.fromkeys(gambit.get_xsection(GG), 0)
    assert len(caplog.messages) == 2
    assert "(1000005, 1000021) gets a cross-section of zero" in caplog.messages[0]


def test_the_scheme_can_be_chosen():
    begin(squarks="produced")
    assert collider_bit() == pytest.approx(predict(squarks="produced").nlo_fb.sum(), rel=1e-12)
    assert collider_bit() != pytest.approx(predict().nlo_fb.sum(), rel=1e-6)


@pytest.mark.parametrize("order", ["nll", "nnll"])
def test_the_order_can_be_chosen_and_is_kept(order):
    gambit.set_parameters({"order": order})
    begin()
    result = predict(order=order)
    assert collider_bit() == pytest.approx(result.sigma_fb.sum(), rel=1e-12)
    assert result.sigma_fb.sum() > 1.01 * result.nlo_fb.sum()
    xsec.finalise()
    assert "Kulesza" in Path("xsec.bib").read_text()


def test_electroweak_pairs_are_one_charge_state_each():
    begin(electroweak=True)
    result = predict("all")
    assert collider_bit() == pytest.approx(np.nansum(result.sigma_fb), rel=1e-6)
    for pair in ((-1000024, 1000023), (1000023, 1000024), (-1000011, 1000012)):
        assert collider_bit([pair]) == pytest.approx(predict([pair]).sigma_fb.item(), rel=1e-6)
    before = collider_bit([(-1000024, 1000024)])
    xsec.set_parameter("m1000024", 1.2 * xsec.get_parameter("m1000024"))
    assert collider_bit([(-1000024, 1000024)]) < before


@pytest.mark.parametrize(
    "wrong", [{"order": "n3ll"}, {"order": "nll", "squarks": "mean"}, {"electroweak": "no"}, {"ordre": "nll"}]
)
def test_a_wrong_option_changes_nothing(wrong):
    begin()
    before = collider_bit([GG])
    with pytest.raises(ValueError, match=r"order|electroweak|ordre"):
        gambit.set_parameters({"m1000021": 2000, **wrong})
    assert collider_bit([GG]) == before
