"""PDF sets of every shape, from the files to the combined error."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from pipeline.pdfs.toy_sets import alphas, write_set, xf
from scipy.integrate import dblquad

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.cli.pipeline import main
from xsec_pipelines.pdfs.members import PARTONS, Member
from xsec_pipelines.pdfs.sets import find_set
from xsec_predict.physics import born
from xsec_predict.physics.parameters import MASSES, as_table
from xsec_predict.support.errors import FileError, InputError
from xsec_train.fitting.uncertainty import pdf_error

POINT = {**dict.fromkeys(MASSES, 900.0), "m1000021": 1300.0, "sbotmix11": 0.3, "stopmix11": 0.6}
GG = (1000021, 1000021)


def results(folder, process=GG, companions=()):
    calculator = TablesCalculator(13000, str(folder), [str(one) for one in companions])
    found = calculator.compute(as_table(POINT), [process], calculator.variants)
    lo, nlo = (dict(zip(calculator.variants, a[0, 0], strict=True)) for a in (found.lo_fb, found.nlo_fb))
    return calculator.provenance, lo, nlo


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return write_set(tmp_path_factory.mktemp("sets"), "plain", [1], "replicas")


def test_a_member_gives_x_f_by_pdg_code_at_q_in_gev(plain):
    member, x = Member(find_set(plain), 0), np.array([1e-4, 0.03, 0.5])
    np.testing.assert_allclose(member.densities(x, 700), [xf(pid, x, 700) for pid in PARTONS], rtol=2e-3)
    assert member.alphas(700) == pytest.approx(alphas(700), rel=1e-4)
    for outside in ((np.array([1e-8]), 700), (x, 5), (x, 30000)):
        with pytest.raises(InputError, match="has no values"):
            member.densities(*outside)


@pytest.mark.parametrize(
    ("process", "partons"),
    [
        ((1000002, 1000021), [(2, 21), (21, 2), (-2, 21), (21, -2)]),
        ((-1000002, 1000001), [(1, -2), (-2, 1), (-1, 2), (2, -1)]),
    ],
)
def test_folding_equals_its_twin_the_double_integral_over_x(plain, process, partons):
    squark, gluino = np.array(900.0), np.array(1300.0)
    associated = process[1] == 1000021
    mu = 1100 if associated else 900
    tau = (2 * mu / 13000) ** 2

    def integrand(log2, log1):
        x1, x2 = np.exp([log1, log2])
        s = np.array(x1 * x2 * 13000**2)
        if associated:
            sigma = born.squark_gluino(s, squark, gluino)
        else:
            sigma = born.momentum_exchange(born.Exchange.of(s, squark, squark, gluino))
        return float(sigma) * born.GEV2_FB * sum(xf(a, x1, mu) * xf(b, x2, mu) for a, b in partons)

    expected = alphas(mu) ** 2 * dblquad(integrand, np.log(tau), 0, lambda log1: np.log(tau) - log1, 0, epsrel=1e-4)[0]
    assert results(plain, process)[1]["central"] == pytest.approx(expected, rel=1e-3)


def test_a_set_shaped_like_the_papers_gives_the_central_value_and_34_variants(tmp_path):
    factors = [1, *(1 + 0.001 * np.arange(1, 31)), 0.99, 1.01]
    folder = write_set(tmp_path, "like_paper", factors, "symmhessian+as", 68.268949, {31: 0.1165, 32: 0.1195})
    (tmp_path / "p.csv").write_text(",".join(POINT) + "\n" + ",".join(map(str, POINT.values())) + "\n")
    command = ["compute", tmp_path / "p.csv", "--pdf", "like_paper", "--process", "gg", "-o", tmp_path / "x.csv"]
    done = CliRunner().invoke(main, list(map(str, command)), env={"LHAPDF_DATA_PATH": f"/none:{folder.parent}"})
    assert done.exit_code == 0, done.output
    with (tmp_path / "x.csv").open() as file:
        lo = {row["variant"]: float(row["lo_fb"]) for row in csv.DictReader(file)}
    fixed = ["central", "scale_half", "scale_double", "alphas_down", "alphas_up"]
    assert list(lo) == fixed + [f"pdf_{n}" for n in range(1, 31)]
    assert lo["pdf_30"] / lo["central"] == pytest.approx(1.03**2, rel=1e-4)
    for name, factor, at_mz in (("alphas_down", 0.99, 0.1165), ("alphas_up", 1.01, 0.1195)):
        assert lo[name] / lo["central"] == pytest.approx((factor * alphas(1300, at_mz) / alphas(1300)) ** 2, rel=3e-4)
    for name, factor in (("scale_half", 0.5), ("scale_double", 2)):
        expected = (np.log(1300 * factor) / np.log(1300) * alphas(1300 * factor) / alphas(1300)) ** 2
        assert lo[name] / lo["central"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("error_type", "level", "ratios", "expected"),
    [
        ("symmhessian", 68, [1.03, 0.96], 0.05),
        ("symmhessian", 90, [1.03, 0.96], 0.05 / 1.644854),
        ("hessian", 90, [1.04, 0.98, 0.95, 1.03], 0.05 / 1.644854),
        ("hessian", None, [1.04, 0.98, 0.95, 1.03], 0.05),
        ("replicas", 90, [0.9, 1.0, 1.1], 0.1),
    ],
)
def test_each_error_type_is_combined_to_68_percent(tmp_path, error_type, level, ratios, expected):
    provenance, _, nlo = results(write_set(tmp_path, "s", np.sqrt([1, *ratios]), error_type, level))
    members = np.array([value for name, value in nlo.items() if name.startswith("pdf_")])
    assert pdf_error(np.array(nlo["central"]), members, provenance) == pytest.approx(expected, rel=1e-3)
    assert provenance.alphas_method == "coupling"


def test_a_negative_member_is_kept_in_the_error(plain):
    provenance = replace(results(plain)[0], pdf_error_type="symmhessian")
    assert pdf_error(np.array(1.0), np.array([-0.5]), provenance) == pytest.approx(1.5)


def test_alphas_varies_alone_without_members_for_it(plain):
    lo = results(plain)[1]
    assert lo["alphas_up"] / lo["central"] == pytest.approx((alphas(1300, 0.1195) / alphas(1300)) ** 2, rel=2e-4)


def test_companion_sets_are_rescaled_to_the_step_in_any_order(tmp_path, plain):
    high = write_set(tmp_path, "high", [1.04], "replicas", at_mz=0.121)
    low = write_set(tmp_path, "low", [0.98], "replicas", at_mz=0.117)
    provenance, lo, _ = results(plain, companions=[high, low])
    assert provenance.alphas_method == "companions"
    for name, factor, at_mz in (("alphas_down", 0.97, 0.1165), ("alphas_up", 1.02, 0.1195)):
        assert lo[name] / lo["central"] == pytest.approx((factor * alphas(1300, at_mz) / alphas(1300)) ** 2, rel=5e-4)
    with pytest.raises(InputError, match="both sides"):
        results(plain, companions=[high, high])


def test_a_negative_central_value_is_no_value_and_says_why(tmp_path):
    def density(pid, x, q):
        return xf(pid, x, q) * (-1 if pid in (-1, -2) else 1)

    folder = write_set(tmp_path, "negative", [1], "replicas", density=density)
    (tmp_path / "p.csv").write_text(",".join(POINT) + "\n" + ",".join(map(str, POINT.values())) + "\n")
    command = ["compute", tmp_path / "p.csv", "--pdf", folder, "--process=-2000001,1000001", "-o", tmp_path / "x.csv"]
    done = CliRunner().invoke(main, list(map(str, command)))
    assert done.exit_code == 0
    assert "not positive" in done.output
    assert (tmp_path / "x.csv").read_text().splitlines()[1].endswith("central,,")

    floored = write_set(tmp_path, "floored", [1], "replicas", density=density, extra="ForcePositive: 1\n")
    assert Member(find_set(floored), 0).densities(np.array([0.3]), 500).min() == 0


def test_missing_and_unusable_sets_are_named(tmp_path, monkeypatch):
    monkeypatch.setenv("LHAPDF_DATA_PATH", str(tmp_path))
    with pytest.raises(FileError, match=rf"{tmp_path}/absent.*lhapdf install absent"):
        find_set("absent")
    (write_set(tmp_path, "holed", [1, 1, 1], "hessian") / "holed_0002.dat").unlink()
    with pytest.raises(FileError, match=r"member 2 .*holed_0002.dat.*lhapdf install"):
        find_set("holed")
    with pytest.raises(InputError, match="does not fit its ErrorType"):
        results(write_set(tmp_path, "odd", [1, 1], "hessian"))
    with pytest.raises(InputError, match="supported types"):
        results(write_set(tmp_path, "other", [1, 1, 1], "bootstrap"))


def test_luminosities_are_cached_and_a_damaged_copy_is_replaced(tmp_path, plain, monkeypatch):
    monkeypatch.setenv("XSEC_CACHE_DIR", str(tmp_path / "a"))
    first = results(plain)[2]
    (entry,) = (tmp_path / "a").iterdir()
    assert results(plain)[2] == first
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / entry.name).write_bytes(entry.read_bytes()[:2000])
    monkeypatch.setenv("XSEC_CACHE_DIR", str(tmp_path / "b"))
    assert results(plain)[2] == first
    assert (tmp_path / "b" / entry.name).stat().st_size == entry.stat().st_size
