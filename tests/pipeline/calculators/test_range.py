"""How far the `tables` calculator reaches, and how it behaves at the ends."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import reference

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.pdfs import cached
from xsec_pipelines.pdfs.axes import envelope, softening
from xsec_pipelines.pdfs.luminosity import PAIRS, _convolve
from xsec_pipelines.pdfs.variants import PdfChoice
from xsec_predict.physics.parameters import MASSES, as_table

GG, SG, SS, SB = (1000021, 1000021), (1000002, 1000021), (1000001, 1000002), (-1000002, 1000002)
STOP, SBOTTOM = (-1000006, 1000006), (-1000005, 1000005)
TABLES = TablesCalculator(14000, "CT18NLO", squarks="produced")
RELEASED_TABLES = Path(__file__).parents[2] / "formats" / "v1" / "tables.h5"


def spectra(gluino, squarks, **others):
    return as_table(dict.fromkeys(MASSES, squarks) | {"m1000021": gluino, "sbotmix11": 0.3, "stopmix11": 0.6} | others)


@pytest.mark.parametrize(
    ("process", "table", "direct_fb", "error"),
    [
        (SG, spectra(8300, 100), 4.317e-05, 0.0009),  # with eight times as many calls of VEGAS
        (SG, spectra(100, 8300), 0.00054099, 0.0026),
        (GG, spectra(4200, 100), 1.3188e-05, 0.0016),
        (SS, spectra(2000, 8200, m1000001=100), 0.00029322, 0.0015),
        (SB, spectra(100, 4200), 5.5692e-07, 0.0016),
        (STOP, spectra(100, 100, m1000006=4200), 1.0551e-07, 0.00048),
    ],
)
def test_direct_prospino_runs_at_the_corners_are_reproduced(process, table, direct_fb, error):
    assert TABLES.compute(table, [process], ["central"]).nlo_fb.item() == pytest.approx(direct_fb, 3 * error, abs=0)


@pytest.mark.parametrize("spectator", [95, 2e4])
@pytest.mark.parametrize("process", [GG, SS, SB, STOP, SBOTTOM])
def test_k_is_smooth_up_to_the_highest_scale(process, spectator):
    produced = {f"m{abs(pid)}": np.linspace(2500, 4500, 101) for pid in process}
    assert_smooth(process, spectra(spectator, spectator, **produced))


@pytest.mark.parametrize("heavy", ["m1000002", "m1000021"])
def test_k_is_smooth_up_to_the_most_unequal_pair(heavy):
    assert_smooth(SG, spectra(50, 50, **{heavy: np.linspace(2500, 8950, 101)}))


def assert_smooth(process, table):
    found = TABLES.compute(table, [process], ["central", "scale_half", "scale_double"])
    k = (found.nlo_fb / found.lo_fb)[:, 0]
    assert np.all((k > 0.8) & (k < 3.5))
    assert np.abs(np.diff(np.log(k), 3, axis=0)).max() < 5e-4


@pytest.mark.parametrize(
    ("process", "inside", "outside"),
    [
        (GG, spectra(4500, 4500), spectra(4500.5, 900)),
        (SS, spectra(4500, 4500), spectra(900, 4500.5)),
        (SG, spectra(1000, 8000), spectra(1001, 8000)),
        (SS, spectra(900, 8950, m1000001=50), spectra(900, 8950, m1000001=49)),
        (STOP, spectra(50, 50, m1000006=4500), spectra(900, 900, m1000006=4500.5)),
    ],
)
def test_the_range_ends_at_a_central_scale_of_4500_gev(process, inside, outside):
    found = TABLES.compute(np.vstack([inside, outside]), [process], ["central"]).nlo_fb.ravel()
    assert found[0] > 0
    assert np.isnan(found[1])
    assert "range" in TABLES.explain(outside[0], process)


def test_released_tables_keep_their_narrower_range():
    released = TablesCalculator(14000, "CT18NLO", tables=RELEASED_TABLES)
    assert released.explain(spectra(3500, 3500)[0], SS) == ""
    assert "50 to 3500 GeV" in released.explain(spectra(900, 3510)[0], SS)


def test_stored_luminosities_keep_their_narrower_range(tmp_path, monkeypatch):
    table, digests = cached.luminosities("CT18NLO", ())
    narrow = replace(table.narrowed([0])[0], grid=replace(table.grid, q_max=7200.0))
    narrow.save(tmp_path / "narrow.h5", digests)
    monkeypatch.setitem(cached.SHIPPED, "narrow", tmp_path / "narrow.h5")
    calculator = TablesCalculator(14000, "narrow")
    assert calculator.explain(spectra(3600, 900)[0], GG) == ""
    assert "does not reach this scale" in calculator.explain(spectra(3610, 900)[0], GG)


@pytest.mark.parametrize("name", ["CT18NLO", "CT18NNLO"])
def test_the_shipped_luminosities_follow_the_set_to_both_ends_of_their_scales(name):
    choice = PdfChoice.find(str(reference.outside(f"pdfsets/{name}")))
    table, digests = cached.luminosities(name, ())
    assert digests == choice.digests
    rows, density = table.tau < 0.45, choice.density("central")
    for mu in (25.0, 9000.0):
        partons, exact = table.at(np.array([mu])), _convolve(density, table.tau, mu)
        ours = table.values[..., 0] @ partons.scale_weights[0, 0] * envelope(table.tau) * softening(table.tau, mu)
        for pair in map(PAIRS.index, ("gg", "qg2", "qq12", "qqbar22")):
            np.testing.assert_allclose(ours[pair, rows], exact[pair, rows], rtol=1e-3)
        assert partons.alphas[0, 0] == pytest.approx(density.alphas(mu), rel=1e-4)


def test_a_set_that_is_shipped_needs_no_download(monkeypatch):
    monkeypatch.delenv("LHAPDF_DATA_PATH", raising=False)
    calculator = TablesCalculator(100000, "CT18NNLO")
    assert calculator.provenance.pdf_id == 14000
    assert np.all(calculator.compute(spectra(50, 50), [GG], calculator.variants).nlo_fb > 0)


def test_a_few_variants_are_the_same_as_among_all():
    table, some = reference.random_table(4, 1), ["pdf_58", "scale_double", "alphas_down", "pdf_1"]
    among_all = TABLES.compute(table, [GG, SB, STOP], TABLES.variants).nlo_fb
    expected = among_all[..., [TABLES.variants.index(name) for name in some]]
    np.testing.assert_allclose(TABLES.compute(table, [GG, SB, STOP], some).nlo_fb, expected, rtol=1e-10)
