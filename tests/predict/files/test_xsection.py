"""XSECTION blocks, read back by pyslha."""

import gzip
import os
from dataclasses import replace

import numpy as np
import pyslha
import pytest
from predict.files.electroweak import slha2_sleptons, tree_level
from predict.files.spectra import SLHA1, lhe, save, slha2

from xsec_predict.files.xsection import write_slha
from xsec_predict.physics.provenance import Provenance
from xsec_predict.result import Result
from xsec_predict.support.errors import FileError, InputError, XsecWarning

PROVENANCE = Provenance(13000.0, "tables", "SomeSet", 90400, "symmhessian", 68.0, 30, "members", "0")
GG, SG, STOPS = (1000021, 1000021), (1000002, 1000021), (-1000006, 1000006)
N2C1, N2C1_MINUS, STAU_PAIR = (1000023, 1000024), (-1000024, 1000023), (-1000015, 1000015)
INOS = tree_level()


def result(values):
    """Made-up results in fb, with the same errors for each."""
    central = np.array([list(values.values())], dtype=float)
    errors = ([-0.01, 0.01], [0.12, -0.15], [-0.08, 0.08], [0.03, -0.01])
    arrays = [np.broadcast_to(error, (1, len(values), 2)) for error in errors]
    return Result(tuple(values), central, *arrays, np.where(np.isnan(central), 2, 0).astype(np.uint8))


def rows(path):
    """For each pair, the energy, scale factor, PDF id and value in fb of its rows."""
    document = pyslha.readSLHA(path.read_text(), ignorenomass=True)
    return {
        key[2:]: [(x.sqrts, x.kappa_f, x.pdf_id, round(x.value * 1000, 6)) for x in process.xsecs]
        for key, process in document.xsections.items()
    }


def test_central_row_alone_in_pb(tmp_path):
    path = save(tmp_path, SLHA1)
    write_slha(path, result({GG: 250, STOPS: 1.5}), PROVENANCE)
    assert rows(path) == {GG: [(13000, 1, 90400, 250)], STOPS: [(13000, 1, 90400, 1.5)]}
    (row,) = pyslha.read(str(path)).xsections[2212, 2212, *GG].xsecs
    assert (row.scale_scheme, row.qcd_order, row.ew_order, row.code[0]) == (0, 1, 0, "xsec")


def test_variations_are_under_their_true_labels(tmp_path):
    write_slha(tmp_path / "new.slha", result({GG: 100}), PROVENANCE, variations=True)
    expected = [(1, 90400, 100), (0.5, 90400, 112), (2, 90400, 85), (1, 90401, 92), (1, 90402, 108)]
    assert [row[1:] for row in rows(tmp_path / "new.slha")[GG]] == [*expected, (1, 90431, 102), (1, 90432, 98)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("packed", [False, True])
def test_other_bytes_stay_and_rewriting_changes_nothing(tmp_path, encoding, newline, packed):
    original = (SLHA1 + "# \xb5 \x0c \x85 last line").replace("\n", newline).encode(encoding)
    path = save(tmp_path, gzip.compress(original) if packed else original)
    write_slha(path, result({GG: 250}), PROVENANCE)
    first = path.read_bytes()
    data = gzip.decompress(first) if packed else first
    assert data.startswith(original)
    _, header, row, end = data.decode(encoding).partition("last line")[2].split(newline)
    assert (header.split()[0], row.split()[6], end) == ("XSECTION", "2.5000000E-01", "")
    write_slha(path, result({GG: 9}), PROVENANCE, variations=True)
    write_slha(path, result({GG: 250}), PROVENANCE)
    assert path.read_bytes() == first


def test_only_the_same_process_and_energy_is_replaced(tmp_path):
    path = save(
        tmp_path, SLHA1 + "XSECTION 1.3E+04 2212 2212 2 1000021 -1000002\n 0 1 0 1 1 90400 7.0 xsec 1.0.2\n# kept\n"
    )
    write_slha(path, result({GG: 1, STOPS: 2}), PROVENANCE)
    write_slha(path, result({GG: 3}), replace(PROVENANCE, energy=13600))
    write_slha(path, result({GG: 4, SG: 5}), PROVENANCE)
    assert {pair: [(row[0], row[3]) for row in found] for pair, found in rows(path).items()} == {
        STOPS: [(13000, 2)],
        GG: [(13600, 3), (13000, 4)],
        SG: [(13000, 5)],
    }
    assert "# kept\n" in path.read_text()


def test_other_programs_rows_stay_with_a_warning(tmp_path):
    theirs = SLHA1 + "XSECTION 1.3E+04 2212 2212 2 1000021 1000021\n 0 2 0 1 1 0 0.3 other 1\n"
    path = save(tmp_path, theirs + " 0 1 0 1 1 0 0.2 xsec 1.0.2\n")
    with pytest.warns(XsecWarning, match="kept 1 XSECTION blocks of another program"):
        write_slha(path, result({GG: 250}), PROVENANCE)
    assert path.read_text().startswith(theirs)
    assert [row[3] for row in rows(path)[GG]] == [300, 250]


def test_blocks_for_earlier_masses_are_removed(tmp_path):
    path = save(tmp_path, SLHA1)
    write_slha(path, result({GG: 1, STOPS: 2}), PROVENANCE)
    path.write_text(path.read_text().replace("706.5", "800"))
    with pytest.warns(XsecWarning, match="removed 1 of our earlier"):
        write_slha(path, result({GG: 1}), PROVENANCE)
    assert list(rows(path)) == [GG]


def test_no_value_leaves_no_block(tmp_path):
    path = save(tmp_path, SLHA1)
    write_slha(path, result({GG: 1}), PROVENANCE)
    with pytest.warns(XsecWarning, match="no XSECTION block for 1 of 1"):
        write_slha(path, result({GG: np.nan}), PROVENANCE)
    assert path.read_text() == SLHA1


def test_slha2_file_gets_its_own_codes(tmp_path):
    path = save(tmp_path, slha2())
    for _ in range(2):
        write_slha(path, result({STOPS: 2, SG: 5}), PROVENANCE)
    assert rows(path) == {(-1000002, 1000002): [(13000, 1, 90400, 2)], (1000004, 1000021): [(13000, 1, 90400, 5)]}


def test_failed_write_leaves_the_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "full")

    path = save(tmp_path, SLHA1)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FileError, match="No space left"):
        write_slha(path, result({GG: 1}), PROVENANCE)
    assert [item.read_text() for item in tmp_path.iterdir()] == [SLHA1]


def test_refusals(tmp_path):
    one = result({GG: 1})
    with pytest.raises(InputError, match="LHE"):
        write_slha(save(tmp_path, lhe()), one, PROVENANCE)
    with pytest.raises(InputError, match="one point, not of 2"):
        write_slha(tmp_path / "new", replace(one, nlo_fb=np.ones((2, 1))), PROVENANCE)
    with pytest.raises(InputError, match="standard input"):
        write_slha("-", one, PROVENANCE)
    with pytest.raises(FileError, match="not a regular file"):
        write_slha(tmp_path, one, PROVENANCE)


def test_comments_say_what_the_fields_cannot(tmp_path):
    path = tmp_path / "new.slha"
    write_slha(path, result({GG: 1, SG: 2, STOPS: 3}), PROVENANCE, variations=True)
    gluinos, mixed, stops = (section.splitlines()[1:] for section in path.read_text().split("XSECTION")[1:])
    assert all("scale from the mean of the eight" in row for row in mixed)
    assert gluinos[0].endswith("# NLO, SomeSet, pb")
    assert stops[0].endswith("# NLO, SomeSet, pb")
    assert ["only a label, and the PDF set is SomeSet" in row for row in gluinos] == [False] * 3 + [True] * 4
    write_slha(path, replace(result({SG: 2}), squarks="produced"), PROVENANCE)
    assert "mean" not in path.read_text()


def test_stamp_is_that_of_release_2(tmp_path):
    """The digests were written by 2.0.0, and the electroweak inputs do not enter them."""
    for text, stamp in ((SLHA1, "cdce8c03"), (INOS.text(), "cdce8c03"), (slha2(), "03d0297f")):
        path = save(tmp_path, text)
        write_slha(path, result({GG: 1}), PROVENANCE)
        assert f"; spectrum {stamp}\n" in path.read_text()


def mixed_orders(order):
    """A gluino pair at this order with its own PDF set, beside NLO results for two charge states."""
    nlo = result({GG: 100, N2C1: 30, N2C1_MINUS: 10})
    own = replace(PROVENANCE, pdf="OtherSet", pdf_id=14000)
    return replace(
        nlo,
        resummed_fb=np.array([[130.0, 30, 10]]),
        resummed_orders=(order, "nlo", "nlo"),
        squarks="produced",
        provenances=(own, PROVENANCE, PROVENANCE),
    )


@pytest.mark.parametrize(("order", "code"), [("nll", 2), ("nnll", 3)])
def test_each_result_has_its_own_order_and_set(tmp_path, order, code):
    path = save(tmp_path, INOS.text())
    write_slha(path, mixed_orders(order), PROVENANCE)
    assert rows(path) == {
        GG: [(13000, 1, 14000, 130)],
        N2C1: [(13000, 1, 90400, 30)],
        N2C1_MINUS: [(13000, 1, 90400, 10)],
    }
    assert [one.xsecs[0].qcd_order for one in pyslha.read(str(path)).xsections.values()] == [code, 1, 1]
    assert "conjugate" not in path.read_text()
    write_slha(path, result({GG: 100}), PROVENANCE)
    assert rows(path)[GG] == [(13000, 1, 90400, 100)]


def test_one_charge_state_leaves_the_other(tmp_path):
    path = save(tmp_path, INOS.text() + "XSECTION 13000 2212 2212 2 -1000012 1000011\n 0 0 0 1 1 0 0.005 other 1\n")
    write_slha(path, result({N2C1: 30, N2C1_MINUS: 10}), PROVENANCE)
    write_slha(path, result({N2C1: 31, (-1000011, 1000012): 7}), PROVENANCE)
    found = {pair: value for pair, ((*_, value),) in rows(path).items()}
    assert found == {N2C1: 31, N2C1_MINUS: 10, (-1000011, 1000012): 7, (-1000012, 1000011): 5}


@pytest.mark.parametrize(
    ("changed", "left"),
    [
        (INOS.text({1000023: 377.0}), {GG, STAU_PAIR}),
        (replace(INOS, v=INOS.v * [[-1], [1]]).text(), {GG, STAU_PAIR}),
        (INOS.text({1000015: 260.0}), {GG, N2C1}),
        (INOS.text({1000006: 800.0}), {N2C1, STAU_PAIR}),
        (INOS.text({1000002: 800.0}), set()),
    ],
    ids=["neutralino", "mixing", "stau", "stop", "light squark"],
)
def test_blocks_go_stale_with_their_own_inputs(tmp_path, changed, left):
    path = save(tmp_path, INOS.text())
    write_slha(path, result({GG: 1, N2C1: 2, STAU_PAIR: 3}), PROVENANCE)
    path.write_text(path.read_text().replace(INOS.text(), changed))
    with pytest.warns(XsecWarning, match=f"removed {3 - len(left)} of our earlier"):
        write_slha(path, result({SG: 1}), PROVENANCE)
    assert set(rows(path)) == {SG, *left}


def test_sleptons_get_the_codes_of_the_file(tmp_path):
    masses, mixing = slha2_sleptons()
    path = save(tmp_path, INOS.text(sleptons=masses, STAUMIX=mixing))
    for _ in range(2):
        write_slha(path, result({STAU_PAIR: 3, (-1000015, 1000016): 4}), PROVENANCE)
    assert {pair: len(found) for pair, found in rows(path).items()} == {(-1000011, 1000011): 1, (-1000011, 1000012): 1}
