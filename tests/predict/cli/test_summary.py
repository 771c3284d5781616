"""`xsec summary`, against the Predictor that it calls."""

import json
import os
import pty
import re
import shutil
import subprocess

import jsonschema
import numpy as np
import pytest
from predict.cli.commands import COMMAND, ERRORS, records
from predict.files.spectra import EXAMPLE, MASSES, ROOT, SBOTMIX, SHARED, SLHA1, STOPMIX, block, save

from xsec_predict import Predictor, read_spectrum
from xsec_predict.cli.reports.wording import percent
from xsec_predict.models.library import shipped_directory
from xsec_predict.physics.processes import GROUPS, process_name, record

HIGHEST = "nnll"
STRONG = ("--process", "strong")


def spectrum_with(folder, changes, name="point.slha"):
    masses = {pid: mass for pid, mass in (MASSES | changes).items() if mass}
    return save(folder, block("MASS", masses) + STOPMIX + SBOTMIX, name)


def by_family(xsec, *words):
    return {row["family"]: row for row in records(xsec("summary", *words, "--format", "csv").stdout)}


def prose(text):
    return " ".join(text.split())


def test_csv_has_each_total_at_the_highest_order(xsec):
    result = Predictor.load(order=HIGHEST, squarks="produced").predict(read_spectrum(EXAMPLE), "all")
    rows = by_family(xsec, EXAMPLE)
    assert list(rows["all"]) == ["point", "family", "order", "sigma_fb", *ERRORS, "status"]
    assert set(rows) == {"all", *(name for p in result.processes for name in (record(p).name, record(p).group))}
    for name, row in rows.items():
        total = result.total(name)
        expected = [total.sigma_fb[0], *total.regression[0], *total.scale[0], *total.pdf[0], *total.alphas[0]]
        np.testing.assert_allclose([float(row[column]) for column in ("sigma_fb", *ERRORS)], expected, rtol=1e-5)
        assert row["status"] == "ok"
    assert float(rows["all"]["sigma_fb"]) == pytest.approx(np.nansum(result.sigma_fb))
    assert [rows[name]["order"] for name in ("gg", "strong", "all")] == [HIGHEST] * 3


def test_electroweak_pairs_are_marked_as_nlo(xsec):
    assert {row["order"] for row in by_family(xsec, EXAMPLE, "--process", "electroweak").values()} == {"nlo"}
    rows = {line.split()[0]: line.split() for line in xsec("summary", EXAMPLE).stdout.splitlines()[4:16]}
    assert (rows["strong"][1], rows["electroweak"][1]) == (HIGHEST.upper(), "NLO")


def test_options_choose_the_models(xsec):
    result = Predictor.load(13600).predict(read_spectrum(EXAMPLE), ["sb", "1000002,1000021"])
    words = ("--energy", 13600, "--squarks", "mean", "--process", "sb", "--process", "1000002,1000021", "--no-errors")
    rows = by_family(xsec, EXAMPLE, *words)
    assert list(rows) == ["sg", "sb", "strong", "all"]
    assert float(rows["all"]["sigma_fb"]) == pytest.approx(result.nlo_fb.sum(), rel=2e-4)
    assert {(row["order"], row[name]) for row in rows.values() for name in ERRORS} == {("nlo", "")}


def test_the_screen(xsec):
    result = Predictor.load(order=HIGHEST, squarks="produced").predict(read_spectrum(EXAMPLE), "all")
    output, total = xsec("summary", EXAMPLE), result.total()
    lines = output.stdout.splitlines()
    assert (max(map(len, lines)) <= 100, len(lines) <= 36, "\x1b" in output.stdout) == (True, True, False)
    value, down, up = re.fullmatch(r"Total: (\S+) fb (\S+)% (\S+)% .*", lines[1]).groups()
    assert float(value) == pytest.approx(total.sigma_fb[0], rel=1e-3)
    assert [float(down), float(up)] == pytest.approx(100 * total.combined[0], abs=0.06)
    first = lines[next(index for index, line in enumerate(lines) if line.startswith("Leading")) + 1].split()
    largest = np.nanargmax(result.sigma_fb[0])
    assert " ".join(first[:2]) == process_name(result.processes[largest])
    assert float(first[3][:-1]) == pytest.approx(100 * result.sigma_fb[0, largest] / total.sigma_fb[0], abs=0.06)
    assert result.provenances[0].pdf in output.stdout
    assert bool(output.stderr) == (result.processes != GROUPS["all"])

    command = lines[-1].replace("FILE", str(EXAMPLE)).split()[2:]
    cited = re.findall(r"\w+:\d{4}\w+", output.stdout)
    assert cited == re.findall(r"^@\w+\{(.*),", xsec(*command).stdout, re.MULTILINE) != []


def test_a_light_term_makes_its_totals_partial(xsec, tmp_path):
    path = spectrum_with(tmp_path, {1000005: 30.0})
    rows = by_family(xsec, path, *STRONG)
    assert [name for name, row in rows.items() if row["status"] == "partial"] == ["tb", "strong", "all"]
    text = xsec("summary", path, *STRONG).stdout
    assert all(
        words in text for words in ("Partial total:", "leaving out 2 processes", "b1 b1*", "m1000005 = 30 is below")
    )


def test_absent_and_decoupled_terms_are_zero(xsec, tmp_path):
    path = spectrum_with(tmp_path, {1000021: None, 2000006: 1e9, 1000002: 5e4})
    rows = by_family(xsec, path, *STRONG)
    assert {row["status"] for row in rows.values()} == {"ok"}
    assert {rows["gg"][name] for name in ("sigma_fb", *ERRORS)} == {"0"}
    text = prose(xsec("summary", path, *STRONG).stdout)
    assert re.search(r"zero, being too heavy .*1 of tb\. .* being absent .*: gg, sg\.", text)
    assert "could add" not in text


def test_a_bound_where_heavy_terms_could_matter(xsec, tmp_path):
    predictor = Predictor.load(order=HIGHEST, squarks="produced")
    edge = predictor.domain.limits((-1000006, 1000006))["m1000006"][1]
    path = spectrum_with(tmp_path, {1000006: edge - 100, 2000006: edge + 100})
    words = ("summary", path, "--process", "-1000006,1000006", "--process", "-2000006,2000006")
    row = json.loads(xsec(*words, "--format", "json").stdout)["results"][-1]
    beyond = predictor.predict(read_spectrum(path).parameters | {"m2000006": edge - 0.01}, "-2000006,2000006")
    assert row["too_heavy_fb"] == pytest.approx(beyond.sigma_fb[0, 0], rel=0.01)
    for more in ([], [EXAMPLE]):
        assert f"could add up to {row['too_heavy_fb']:.2g} fb" in prose(xsec(*words, *more).stdout)


def test_json_follows_its_schema(xsec, tmp_path):
    paths = [spectrum_with(tmp_path, {1000005: 30.0}), ROOT / "examples" / "points.csv", "absent"]
    document = json.loads(xsec("summary", *paths, "--keep", "m1000021", "--format", "json", status=1).stdout)
    jsonschema.validate(document, json.loads((ROOT / "data_schemas" / "summary-v1.json").read_text()))
    third = next(row for row in document["results"] if row["family"] == "tb")
    assert (third["left_out"][0]["pid2"], third["leading"][0]["pid2"]) == (1000005, 1000006)
    assert sum(term["share"] for term in third["leading"]) == pytest.approx(1)
    assert "absent" in document["errors"][0]


def test_many_points_get_a_row_for_each_family(xsec, tmp_path):
    name = "a very long name " * 3 + "end"
    points = save(tmp_path, f"point,m1000021,m1000001\nnan,900,700\n{name},1500,1000\n", "a.csv")
    words = (points, save(tmp_path, SLHA1), "--process", "gg", "--process", "1000001,1000021")
    text = xsec("summary", *words).stdout
    assert max(map(len, text.splitlines())) <= 100
    rows = [line.split() for line in text.splitlines() if line.endswith((" ok", " partial"))]
    wanted = [row for row in records(xsec("summary", *words, "--format", "csv").stdout) if row["family"] != "all"]
    assert [(row[-9], row[-1]) for row in rows] == [(row["family"], row["status"]) for row in wanted]
    for row, right in zip(rows, wanted, strict=True):
        assert float(row[-7].rstrip("-") or 0) == pytest.approx(float(right["sigma_fb"]), rel=1e-3)
        assert float(row[-4].rstrip("-") or 0) == pytest.approx(100 * float(right["pdf_up"]), abs=0.06)
    assert (rows[0][0], name in text, "2 points have a partial total" in text) == ("nan", True, True)


def test_own_models_say_what_they_lack(xsec, tmp_path):
    save(tmp_path, (shipped_directory(14000) / "gg.h5").read_bytes(), "own/gg.h5")
    result = xsec("summary", EXAMPLE, "--models", "own")
    assert re.search("the totals leave out .* of sg, ss, sb, tb.* own has no models", result.stderr)
    assert "at 14 TeV" in result.stdout
    assert (
        "no models of the order nll" in xsec("summary", EXAMPLE, "--models", "own", "--order", "nll", status=1).stderr
    )


def test_a_terminal_gets_bold_totals():
    ours, theirs = pty.openpty()
    words = [*COMMAND, "summary", EXAMPLE, "--process", "gg"]
    subprocess.run(words, stdout=theirs, check=True, env=os.environ | {"TERM": "xterm", "NO_COLOR": ""})
    assert b"\x1b[1mTotal: " in os.read(ours, 10000)
    os.close(ours)
    os.close(theirs)


def test_percentages_keep_their_width():
    values = (0.00123, 0.09996, 0.99996, 1.5, 9.99, 123, np.nan)
    assert [percent(value, "±", 2) for value in values] == ["±0.12%", "±10.0%", "±100%", "±150%", "±999%", ">999%", "-"]


@pytest.mark.skipif(not (SHARED / "slha").is_dir(), reason="the outside spectra in ../shared/slha are absent")
@pytest.mark.parametrize("name", ["cms_gluino_minimal.txt", "flexiblesusy_slha2.in", "spheno_sarah_mssm.spc"])
def test_real_spectra_fit_a_screen(xsec, name):
    lines = xsec("summary", SHARED / "slha" / name).stdout.splitlines()
    assert (max(map(len, lines)) <= 100, len(lines) <= 45) == (True, True)
    assert re.match(r"(Partial t|T)otal: \d", lines[1])


def test_each_row_has_the_order_of_its_own_model(xsec, tmp_path):
    for name in ("gg.h5", "gg-nnll.h5", "tb.h5"):
        shutil.copy(shipped_directory(13000) / name, tmp_path)
    done = xsec("summary", EXAMPLE, "--models", tmp_path, "--format", "csv")
    orders = {row["family"]: row["order"] for row in records(done.stdout)}
    assert (orders["gg"], orders["tb"]) == ("nnll", "nlo")
    assert "no model of tb at the order nnll" in done.stderr
