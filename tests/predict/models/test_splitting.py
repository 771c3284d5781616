"""The check of `mean` against `produced` skips only points at which the two agree."""

import numpy as np
import pytest

from xsec_predict import Predictor
from xsec_predict.models.library import shipped_energies
from xsec_predict.models.splitting import TOLERANCE, SplitCheck, safe_split
from xsec_predict.physics.parameters import LIGHT_MASSES, as_table
from xsec_predict.physics.processes import select
from xsec_predict.support.errors import XsecWarning


@pytest.mark.parametrize("energy", [shipped_energies()[0], shipped_energies()[-1]])
def test_the_schemes_agree_up_to_the_safe_split(energy):
    rng, points = np.random.default_rng(0), 3000
    mean = np.exp(rng.uniform(np.log(100), np.log(0.3 * energy), points))
    gluino = mean * np.exp(rng.normal(0, 0.3, points) + rng.choice([-1.5, 0, 0, 1.3, 2.3], points))
    predictors = [Predictor.load(energy, squarks=squarks) for squarks in ("mean", "produced")]
    split, worst = safe_split(gluino, mean, energy) * rng.choice([-1, 1], points), 0
    for left, right in ((1000001, 2000001), (1000002, 2000002), (1000003, 2000004)):
        values = {"m1000021": gluino, "mean": mean} | {f"m{pid}": mean * (1 + split) for pid in (left, right)}
        processes = [(left, 1000021), (left, left), (left, right), (-left, left), (-right, left)]
        ours, theirs = (one.predict(values, processes, errors=False).sigma_fb for one in predictors)
        worst = max(worst, np.nanmax(np.abs(ours / theirs - 1)))
    assert TOLERANCE / 2 < worst < TOLERANCE


@pytest.mark.parametrize("points", [1, 2])
def test_a_small_split_is_noticed_beside_a_heavy_gluino(points):
    values = dict.fromkeys(LIGHT_MASSES, 300.0) | {"m1000002": 318.0, "m1000021": np.full(points, 3000.0)}
    with pytest.warns(XsecWarning, match="uL uL is 2.% higher"):
        Predictor.load().predict(values, "1000002,1000002")


@pytest.mark.parametrize(("points", "squark", "expected"), [(1, 1550, 0), (5, 1550, 0), (1, 2000, 1), (5, 2000, 2)])
def test_the_other_scheme_is_computed_only_where_it_could_differ(points, squark, expected):
    check, calls = SplitCheck(select("1000002,1000021"), 13000), []
    table = as_table(dict.fromkeys(LIGHT_MASSES, 1500) | {"m1000002": squark, "m1000021": np.full(points, 1800)})
    sigma, causes = np.ones((points, 1)), np.zeros((points, 1), np.uint8)
    for _ in range(2):
        assert not check.doubt(table, sigma, causes, lambda rows: calls.append(rows) or sigma)
    assert len(calls) == expected
