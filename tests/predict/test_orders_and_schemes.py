"""The resummed orders, and the two schemes for squarks."""

import pickle
import shutil
import warnings

import numpy as np
import pytest

from xsec_predict import Predictor, XsecError, XsecWarning
from xsec_predict.physics.parameters import LIGHT_MASSES, MASSES

POINT = {**dict.fromkeys(MASSES, 1000.0), "m1000021": 1400.0, "sbotmix11": 0.3, "stopmix11": 0.6}
CHARM_PAIR = (-1000004, 1000004)
ONE_LIGHT = {**dict.fromkeys(LIGHT_MASSES, 3000.0), "m1000004": 500.0, "m1000021": np.inf}


def test_the_schemes_agree_for_degenerate_squarks():
    mean, produced = (Predictor.load(squarks=name).predict(POINT) for name in ("mean", "produced"))
    np.testing.assert_allclose(produced.nlo_fb, mean.nlo_fb, rtol=1e-9)
    assert (mean.squarks, produced.squarks) == ("mean", "produced")


@pytest.mark.parametrize("others", [np.nan, np.inf, 3000, 20, -5])
def test_in_the_produced_scheme_other_squarks_do_not_matter(others):
    """493 fb is from the calculator. A tenth of the ten-squark NLO total of NNLL-fast is 509 fb."""
    point = ONE_LIGHT | dict.fromkeys(LIGHT_MASSES, others) | {"m1000004": 500}
    assert Predictor.load(squarks="produced").predict(point, CHARM_PAIR).nlo_fb.item() == pytest.approx(493, rel=0.006)


@pytest.mark.parametrize(("changes", "message"), [({}, "40% lower"), ({"m2000001": np.inf}, "has no value")])
def test_the_mean_scheme_warns_once_where_it_is_far_off(changes, message):
    predictor = Predictor.load()
    with pytest.warns(XsecWarning, match=rf"cL cL\* (is )?{message}.*--squarks produced") as caught:
        for _ in range(2):
            predictor.predict(ONE_LIGHT | changes | {"m1000004": [500, 510]}, CHARM_PAIR)
    assert len(caught) == 1


def test_it_is_quiet_where_the_schemes_are_close_or_the_same():
    with warnings.catch_warnings(action="error"):
        predictor = Predictor.load()
        assert (predictor.predict(POINT | {"m1000002": 1120}).status == "ok").all()
        assert (predictor.predict(POINT | ONE_LIGHT | {"m1000021": 1400}, ["gg", "tb"]).status == "ok").all()


def test_nlo_fb_is_the_nlo_value_at_every_order():
    nlo, nll, nnll = (Predictor.load(order=o, squarks="produced").predict(POINT) for o in ("nlo", "nll", "nnll"))
    assert nlo.sigma_fb is nlo.nlo_fb
    assert set(nnll.orders) == {"nnll"} and nnll.provenances[0].pdf == "CT18NNLO"
    for result in (nll, pickle.loads(pickle.dumps(nnll))):
        np.testing.assert_allclose(result.nlo_fb, nlo.nlo_fb, rtol=1e-7)
    assert np.all(nll.sigma_fb > nlo.sigma_fb)
    assert nnll.total().sigma_fb > nll.total().sigma_fb
    assert np.ptp(nnll.total().scale) < np.ptp(nlo.total().scale)


def test_without_errors_the_values_and_statuses_are_the_same():
    points = POINT | {"m1000021": [50, 830, 1400, 9000]}
    for predictor in (Predictor.load(), Predictor.load(order="nnll")):
        whole, plain = predictor.predict(points), predictor.predict(points, errors=False)
        np.testing.assert_allclose(plain.sigma_fb, whole.sigma_fb, rtol=1e-7)
        np.testing.assert_array_equal(plain.status, whole.status)
        assert np.isnan([plain.regression, plain.scale, plain.pdf, plain.alphas]).all()
        np.testing.assert_allclose(plain.total().sigma_fb, whole.total().sigma_fb, rtol=1e-7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"order": "n3lo"}, "unknown order"),
        ({"squarks": "own"}, "unknown scheme"),
        ({"order": "nll", "squarks": "mean"}, "needs the `produced`"),
    ],
)
def test_bad_options_are_named(arguments, message):
    with pytest.raises(XsecError, match=message):
        Predictor.load(**arguments)


def test_a_folder_without_an_order_says_so(tmp_path):
    for name in ("gg.h5", "gg-nll.h5"):
        shutil.copy(Predictor.load().directory / name, tmp_path)
    assert Predictor.load(directory=tmp_path, order="nll").predict(POINT).orders == ("nll",)
    with pytest.raises(XsecError, match="no models of the order nnll, only of nlo, nll"):
        Predictor.load(directory=tmp_path, order="nnll")


def test_a_family_without_the_order_gives_its_highest_and_says_so(tmp_path):
    for name in ("gg.h5", "gg-nnll.h5", "tb.h5"):
        shutil.copy(Predictor.load().directory / name, tmp_path)
    with pytest.warns(XsecWarning, match="no model of tb at the order nnll, so its results are at nlo"):
        result = Predictor.load(directory=tmp_path, order="nnll").predict(POINT)
    assert result.orders == ("nnll", *["nlo"] * 4)
    for columns, family, order in ((slice(1), "gg", "nnll"), (slice(1, None), "tb", "nlo")):
        alone = Predictor.load(order=order).predict(POINT, family)
        np.testing.assert_allclose(result.sigma_fb[:, columns], alone.sigma_fb, rtol=1e-9)
        np.testing.assert_allclose(result.total(family).pdf, alone.total().pdf, rtol=0.01)
