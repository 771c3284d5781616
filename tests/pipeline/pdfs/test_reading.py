"""Odd, doubtful and faulty PDF sets."""

import csv
import os
import random
import re
import warnings
from contextlib import suppress

import numpy as np
import pytest
from click.testing import CliRunner
from pipeline.pdfs import edited_sets as sets
from pipeline.pdfs.edited_sets import key, own_alphas, small_set, table
from pipeline.pdfs.toy_sets import alphas

from xsec_pipelines.cli.pipeline import main
from xsec_pipelines.pdfs.sets import ERROR_TYPES, find_set
from xsec_pipelines.pdfs.variants import PdfChoice, variant_names
from xsec_predict.physics.parameters import MASSES
from xsec_predict.support.errors import FileError, InputError, XsecError, XsecWarning

X = np.array([1e-5, 0.02, 0.2, 0.7])


def values(folder, variants=None):
    """The densities and alpha_s of each variant at 700 GeV."""
    choice = PdfChoice.find(str(folder))
    names = variants or variant_names(choice.description["pdf_members"])[2:]
    return np.array([[*pdf.densities(X, 700).ravel(), pdf.alphas(700)] for pdf in map(choice.density, names)])


def compute(folder, tmp_path, *gluinos):
    rows = [["m1000021", *MASSES[1:]], *([gluino, *[900] * 12] for gluino in gluinos)]
    (tmp_path / "p.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    command = ["compute", tmp_path / "p.csv", "--pdf", folder, "--process", "gg", "-o", tmp_path / "x.csv"]
    return CliRunner().invoke(main, list(map(str, command)))


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return values(small_set(tmp_path_factory.mktemp("plain")), ["central"])


@pytest.mark.parametrize("case", sets.HARMLESS | sets.TOLERATED)
def test_oddities_change_nothing(tmp_path, plain, case):
    folder = small_set(tmp_path, *(sets.HARMLESS | sets.TOLERATED)[case])
    np.testing.assert_array_equal(values(folder, ["central"]), plain)


@pytest.mark.parametrize("case", sets.DOUBTFUL)
def test_a_doubt_is_one_warning_and_keeps_the_value(tmp_path, plain, case):
    edits, message = sets.DOUBTFUL[case]
    folder = small_set(tmp_path, *edits)
    with pytest.warns(XsecWarning, match=message) as caught:
        found = values(folder, ["central", "pdf_1"])
    np.testing.assert_array_equal(found[:1], plain)
    assert len(caught) == 1
    PdfChoice.find(str(folder))  # a second warning would fail the test


@pytest.mark.parametrize("case", sets.FAULTY)
def test_a_fault_is_refused_by_name(tmp_path, case):
    edits, message = sets.FAULTY[case]
    with pytest.raises(InputError, match=message):
        values(small_set(tmp_path, *edits))


def test_a_constant_coupling_cannot_be_varied(tmp_path):
    folder = small_set(tmp_path, table(sets.KNOTS, np.full(40, 0.118)))
    with pytest.warns(XsecWarning, match="does not run"), pytest.raises(InputError, match="cannot be varied"):
        values(folder)


def test_a_companion_set_is_checked_too(tmp_path):
    low = small_set(tmp_path, key("AlphaS_Qs", sets.KNOTS**2 / 2), size=1, name="low")
    with pytest.raises(InputError, match=r"low\.info .*not its square"):
        PdfChoice.find(str(small_set(tmp_path)), [str(low), str(low)])


@pytest.mark.parametrize(
    ("error_type", "size", "first"),
    [
        ("hessian+as", 5, 3),
        ("hessian+alphas", 5, 3),
        ("symmhessian+as+mb", 7, 3),
        ("Replicas + mb + AS", 7, 5),
        ("symmhessian+$scale+mc*mb+as", 10, 8),
    ],
)
def test_members_that_vary_parameters_are_no_pdf_error(tmp_path, plain, error_type, size, first):
    edits = [key("ErrorType", error_type), own_alphas(first, 0.1165), own_alphas(first + 1, 0.1195)]
    folder = small_set(tmp_path, *edits, size=size)
    description = PdfChoice.find(str(folder)).description
    assert (description["pdf_members"], description["alphas_method"]) == (2, "members")
    found = values(folder, ["alphas_down", "alphas_up"])
    np.testing.assert_allclose(found[:, 0] / plain[0, 0], [1 + 0.01 * first, 1.01 + 0.01 * first], rtol=1e-5)
    np.testing.assert_allclose(found[:, -1], [alphas(700, 0.1165), alphas(700, 0.1195)], rtol=1e-4)


def test_other_parameters_do_not_stand_in_for_alphas(tmp_path):
    description = PdfChoice.find(str(small_set(tmp_path, key("ErrorType", "hessian+mb"), size=5))).description
    assert (description["pdf_members"], description["alphas_method"]) == (2, "coupling")


@pytest.mark.parametrize("error_type", [None, "none", "hessian+as", "unknown+mb", "symmhessian"])
def test_a_central_member_alone_has_no_pdf_error(tmp_path, error_type):
    folder = small_set(tmp_path, key("ErrorType", error_type), key("ErrorConfLevel", 0), size=1)
    description = PdfChoice.find(str(folder)).description
    assert (description["pdf_members"], description["alphas_method"]) == (0, "coupling")
    assert description["pdf_error_type"] in ERROR_TYPES


def test_a_central_member_alone_gives_the_other_variants(tmp_path):
    done = compute(small_set(tmp_path, key("ErrorType", "none"), size=1), tmp_path, 1300)
    assert done.exit_code == 0, done.output
    with (tmp_path / "x.csv").open() as file:
        found = {row["variant"]: float(row["nlo_fb"]) for row in csv.DictReader(file)}
    assert tuple(found) == variant_names(0)
    assert found["alphas_down"] < found["central"] < found["alphas_up"]


def test_a_scale_beyond_the_alphas_table_costs_that_result_alone(tmp_path):
    folder = small_set(tmp_path, table(np.geomspace(10, 2000, 30)), size=1)
    done = compute(folder, tmp_path, 900, 1300)
    assert done.exit_code == 0
    assert re.search(r"warning: the alpha_s table of .*toy.info ends at Q = 2000", done.output)
    with (tmp_path / "x.csv").open() as file:
        assert [bool(row["nlo_fb"]) for row in csv.DictReader(file)] == [True] * 5 + [False] * 5
    choice = PdfChoice.find(str(folder))
    for variant, at_mz in (("central", 0.118), ("alphas_down", 0.1165), ("alphas_up", 0.1195)):
        assert choice.density(variant).alphas(2000) == pytest.approx(alphas(2000, at_mz), rel=1e-4)
        with pytest.raises(InputError, match=r"toy\.info has no alpha_s at Q = 2001 GeV"):
            choice.density(variant).alphas(2001)


def test_the_command_reports_a_fault_in_one_line(tmp_path):
    done = compute(small_set(tmp_path, *sets.FAULTY["cut in half"][0]), tmp_path, 1300)
    assert done.exit_code == 1
    assert re.search(r"error: .*toy_0001.dat is not a readable", done.output)
    assert not (tmp_path / "x.csv").exists()


def test_a_name_is_sought_where_lhapdf_seeks_it(tmp_path, monkeypatch):
    roots = [tmp_path / "data", tmp_path / "old", tmp_path / "share" / "LHAPDF"]
    for root in roots:
        root.mkdir(parents=True)
        small_set(root, size=1)
    monkeypatch.setattr("sys.prefix", str(tmp_path))
    monkeypatch.setenv("LHAPDF_DATA_PATH", str(roots[0]))
    monkeypatch.setenv("LHAPATH", f"{tmp_path}:{roots[1]}")
    for root, variable in zip(roots, ("LHAPDF_DATA_PATH", "LHAPATH", "unset"), strict=True):
        assert find_set("toy").folder == root / "toy"
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{tmp_path}::")
    with pytest.raises(FileError, match="not found"):
        find_set("toy")


WORDS = b"nan inf -1 0 1e308 1e-320 1e30 99999999999 --- ... [ ] { } : , ' \" # & *a ! | > ? ~ + \\U9 x".split()
WORDS += [b"", b"\n", b"\n---\n", b"\t", b"\r", b"\0", b"\xff", b"\x85"]


def mutated(data, rng):
    """Half of the changes are near the top, where the header and the knots are."""
    parts = re.split(rb"(\n)" if rng.random() < 0.3 else rb"([\s,]+)", data)
    place = rng.randrange(min(len(parts), rng.choice([90, len(parts)])))
    word, other = rng.choice(WORDS), rng.choice(parts)
    old = parts[place]
    parts[place] = rng.choice([word, word, other, old + word, word + old, old * 2, old[:-1], old[1:]])
    return b"".join(parts[: place + 1] if rng.random() < 0.05 else parts)


def test_fuzz(tmp_path):
    """`XSEC_FUZZ_RUNS` makes it longer."""
    edits = [
        key("ErrorType", "symmhessian+as"),
        own_alphas(1, 0.117),
        own_alphas(2, 0.119),
        *sets.UNUSUAL["thresholds"],
    ]
    folders = [small_set(tmp_path, *edits), small_set(tmp_path, size=1, name="alone")]
    outcomes = set()
    for seed in range(int(os.environ.get("XSEC_FUZZ_RUNS", "60"))):
        rng = random.Random(seed)
        folder = rng.choice(folders)
        path = rng.choice(sorted(folder.iterdir()))
        data = original = path.read_bytes()
        for _ in range(rng.randint(1, 2)):
            data = mutated(data, rng)
        path.write_bytes(data)
        found = None
        with warnings.catch_warnings(), suppress(XsecError):
            warnings.simplefilter("ignore", XsecWarning)
            found = values(folder, ["alphas_up"])
            assert np.isfinite(found).all(), seed
        outcomes.add(found is None)
        path.write_bytes(original)
    assert outcomes == {True, False}
