"""The `tables` calculator against direct Prospino runs, sum rules and symmetries."""

import pickle

import numpy as np
import pytest
import reference

from xsec_pipelines.calculators.conventions import Spectra
from xsec_pipelines.calculators.tables.calculator import SHIPPED_TABLES, TablesCalculator
from xsec_pipelines.families import sb, sg, ss
from xsec_pipelines.numerics import cubic
from xsec_pipelines.pdfs.cached import SHIPPED, luminosities
from xsec_pipelines.pdfs.luminosity import Luminosities
from xsec_pipelines.pdfs.variants import PdfChoice
from xsec_predict.physics import born
from xsec_predict.physics.parameters import COLUMN, LIGHT_MASSES, M_TOP, MASSES, as_table, mass_name
from xsec_predict.physics.particles import TOP, flavour
from xsec_predict.physics.processes import PROCESSES, canonical, select
from xsec_predict.support.errors import InputError
from xsec_predict.support.quadrature import gauss

TABLES = TablesCalculator(13000, "CT18NLO")
POINT = {**dict.fromkeys(MASSES, 1000.0), "m1000021": 1400.0, "sbotmix11": 0.3, "stopmix11": 0.6}
GG, STOP, SBOTTOM = (1000021, 1000021), (-1000006, 1000006), (-1000005, 1000005)


def nlo(point, processes, calculator=TABLES):
    return calculator.compute(as_table(point), select(processes), ["central"]).nlo_fb[..., 0]


def k_factor(point, process):
    found = TABLES.compute(as_table(point), [process], ["central"])
    return (found.nlo_fb / found.lo_fb).ravel()


@pytest.mark.parametrize("energy", [8000, 13000, 100000])
def test_direct_prospino_runs_are_reproduced(energy):
    calculator, points = TablesCalculator(energy, "CT18NLO"), reference.points()
    found = calculator.compute(np.vstack([*map(as_table, points.values())]), PROCESSES, calculator.variants)
    errors = []
    for (point, process, variant), (lo_fb, nlo_fb, _) in reference.values(energy).items():
        index = list(points).index(point), PROCESSES.index(process), calculator.variants.index(variant)
        errors.append([found.lo_fb[index] / lo_fb - 1, found.nlo_fb[index] / nlo_fb - 1])
    assert len(errors) >= 85
    assert np.median(np.abs(errors), axis=0).max() < 0.004
    assert np.abs(errors).max() < 0.012


@pytest.mark.parametrize("physics", [sg.PHYSICS, ss.PHYSICS, sb.PHYSICS], ids=lambda physics: physics.name)
@pytest.mark.parametrize("seed", range(3))
def test_a_familys_results_add_up_to_the_degenerate_lo(physics, seed):
    gluino, squark = np.random.default_rng(seed).uniform(200, 3000, 2)
    table = as_table(POINT | dict.fromkeys(MASSES, squark) | {"m1000021": gluino})
    members = select(physics.name) + (select("tb")[:2] if physics.name == "sb" else ())
    total = TABLES.compute(table, members, ["central"]).lo_fb.sum()

    scale = physics.scale(Spectra.of(table), members[0])
    partons, (u, weights) = luminosities("CT18NLO", ())[0].at(scale), gauss(100)
    span = 2 * np.log(13000 / (2 * scale))
    s = ((2 * scale) ** 2 * np.exp(span * u**2))[None]
    terms = {c: 2 * span * u * weights * v for c, v in physics.degenerate_born(s, gluino, squark).items()}
    assert total == pytest.approx((born.GEV2_FB * partons.alphas**2 * partons.fold(s / 13000**2, terms))[0, 0], 2e-4)


def test_left_right_exchange():
    table = reference.random_table(1, 4)
    direct = TABLES.compute(table, PROCESSES, ["central", "pdf_7"]).nlo_fb
    images = [reference.mirrored(process) for process in PROCESSES]
    np.testing.assert_allclose(
        TABLES.compute(reference.mirrored_table(table), images, ["central", "pdf_7"]).nlo_fb, direct, 1e-9
    )


def test_a_pair_and_its_conjugate_are_one_result():
    point = reference.points()["p000"]
    for pid1, pid2 in PROCESSES:
        conjugate = [pid if pid == 1000021 else -pid for pid in (pid2, pid1)]
        assert canonical(*conjugate) == (pid1, pid2)
    # uL dL* and dL uL* are summed, so it cannot matter which of the two is heavier
    swapped = point | {"m1000001": point["m1000002"], "m1000002": point["m1000001"]}
    assert nlo(swapped, ["1000002,-1000001"]) == pytest.approx(nlo(point, ["1000001,-1000002"]), rel=1e-9)


@pytest.mark.parametrize("energy", [13000, 100000])
def test_every_defined_value_is_finite_and_positive(energy):
    calculator = TablesCalculator(energy, "CT18NLO")
    table = reference.random_table(2, 25, (50, 3500), (50, 3500))
    found = calculator.compute(table, PROCESSES, ["central"]).nlo_fb[..., 0]
    for column, process in enumerate(PROCESSES):
        empty = np.isnan(found[:, column])
        assert all(calculator.explain(point, process) for point in table[empty])
        gap = table[:, COLUMN["m1000021"]] + M_TOP - table[:, COLUMN[mass_name(process[1])]]
        pole = (flavour(process[1]) == TOP) & (gap > -2) & (gap < 15)
        # CT18's strange and charm densities go through zero at large x
        far = sum(table[:, COLUMN[mass_name(pid)]] for pid in process) > 0.66 * energy
        assert np.all(((found[:, column] > 0) | far) & (found[:, column] < np.inf) | empty | pole)
        assert empty.mean() < 0.2


def test_a_batch_equals_single_points():
    table = reference.random_table(3, 40)
    batch = TABLES.compute(table, PROCESSES, TABLES.variants).nlo_fb
    for row in (0, 251, 279):
        np.testing.assert_allclose(TABLES.compute(table[[row]], PROCESSES, TABLES.variants).nlo_fb[0], batch[row], 1e-9)


def test_the_step_and_the_pole_are_resolved():
    below, above = k_factor(POINT | dict.fromkeys(LIGHT_MASSES, 1300.0) | {"m1000021": [999.9, 1000.1]}, SBOTTOM)
    assert 0.02 < above / below - 1 < 0.1
    ks = k_factor(POINT | {"m1000021": 828 + np.array([-1, 1, 8, 25, 72, 172])}, STOP)
    assert ks[1] < 0.75 * ks[0]
    assert np.all(np.diff(ks[1:]) > 0)


@pytest.mark.parametrize(
    ("process", "direct_fb"),
    [
        (GG, 52.827),
        ((1000002, 1000021), 155.63),
        ((1000002, 1000002), 51.806),
        ((-1000002, 1000002), 8.8628),
        (SBOTTOM, 0.50840),
    ],
)
def test_only_stops_have_a_pole_at_the_top_threshold(process, direct_fb):
    """The values are from direct Prospino runs with gluino = mean + m(top) and sbottom = gluino + m(top)."""
    offsets = np.array([-1e-3, -1e-9, 0, 1e-9])
    third = {"m1000005": 1344 + 2 * offsets, "m2000005": 1500, "m1000006": 1100, "m2000006": 1400}
    point = POINT | third | {"m1000021": 1172 + offsets}
    np.testing.assert_allclose(nlo(point, [process]), direct_fb, rtol=0.004)
    resummed = TablesCalculator(13000, "CT18NNLO", order="nnll", squarks="produced")
    sigma_fb = resummed.compute(as_table(point), [process], ["central"]).sigma_fb
    np.testing.assert_allclose(sigma_fb, sigma_fb.mean(), rtol=0.002)


@pytest.mark.parametrize(("process", "gluino"), [(STOP, 828), (SBOTTOM, 1000)])
def test_a_value_at_a_singular_threshold_is_doubted(process, gluino):
    table = as_table(POINT | {"m1000021": gluino + np.array([-2, 0, 0.1, 2, np.inf])})
    (doubt,) = TABLES.doubts(table, [GG, process])
    assert doubt.startswith("2 stop or sbottom pair(s) are within")
    assert not TABLES.doubts(table[[0, 3, 4]], [GG, process])


def test_interpolation_never_crosses_a_break():
    nodes = np.array([-4, -3, -2, -1, 1, 2, 3, 4.0])
    indices, weights = cubic(nodes, np.array([-0.01, 0.01]), [0])
    np.testing.assert_allclose((np.sign(nodes)[indices] * weights).sum(axis=1), [-1, 1])


def test_heavy_spectators_are_capped_in_k_but_not_in_lo():
    heavy = POINT | {"m1000021": [2e4, 1e5, 2e5, 1e9]}
    assert np.ptp(k_factor(heavy, (1000002, 1000002))) < 1e-12
    values = nlo(heavy, ["1000002,1000002", "1000002,2000002"])
    np.testing.assert_allclose(values[1] / values[2], [4, 16], rtol=2e-3)
    assert np.ptp(k_factor(POINT | {"m2000005": [5000, 1e5, np.inf]}, SBOTTOM)) < 1e-12


@pytest.mark.parametrize(
    ("changes", "process"),
    [
        ({"m1000021": 4510}, GG),
        ({"m1000021": 49}, STOP),
        ({"m2000004": 55e3}, (1000001, 1000021)),
        ({"m1000005": 40}, STOP),
    ],
)
def test_nothing_is_extrapolated(changes, process):
    assert np.isnan(nlo(POINT | changes, [process])).all()
    assert "range" in TABLES.explain(as_table(POINT | changes)[0], process)


def test_an_energy_outside_the_tables_is_refused():
    with pytest.raises(InputError, match="7000 to 100000"):
        TablesCalculator(13, "CT18NLO")


def test_the_shipped_data_are_small_and_the_calculator_pickles_without_them():
    assert sum(path.stat().st_size for path in (SHIPPED_TABLES, *SHIPPED.values())) < 15e6
    assert len(TABLES.variants) == 63
    assert len(pickle.dumps(TABLES)) < 1000


def test_the_shipped_luminosities_are_those_of_the_set():
    choice = PdfChoice.find(str(reference.outside("pdfsets/CT18NLO")))
    shipped, digests = luminosities("CT18NLO", ())
    assert digests == choice.digests
    np.testing.assert_allclose(Luminosities.compute(choice).values[:, :120], shipped.values[:, :120], rtol=1e-4)
