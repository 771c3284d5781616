"""CSVs of points, as programs and spreadsheets save them."""

import gzip
import re

import numpy as np
import pytest
from predict.files.spectra import save

from xsec_predict.files import sheet
from xsec_predict.files.names import Repeats
from xsec_predict.files.points import Reading, csv_text, iter_points
from xsec_predict.physics.parameters import PARAMETERS, as_table
from xsec_predict.support.errors import InputError, XsecWarning

PLAIN = "point,m1000021,m1000006,mean,stopmix11\na,1400.5,700,1200,-0.25\nb,1500,,1300.75,0.5\n"
TABLE = as_table(
    {"m1000021": [1400.5, 1500], "m1000006": [700, np.nan], "mean": [1200, 1300.75], "stopmix11": [-0.25, 0.5]}
)
CONTINENTAL = PLAIN.replace(",", ";").replace(".", ",")

SAME = {
    "plain": PLAIN,
    "semicolons and decimal commas": CONTINENTAL,
    "grouped thousands": CONTINENTAL.replace("1400,5", "1.400,5").replace("1300,75", "1\xa0300,75"),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', PLAIN),
    "utf-16 with tabs": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-8 mark": PLAIN.encode("utf-8-sig"),
    "title": "Scan of m1000021, second try,,,\n\n" + PLAIN,
    "separator line": "sep=;\n" + CONTINENTAL,
    "blank rows": PLAIN.replace("\n", "\n,,,,\n\n"),
    "case, spaces and units": PLAIN.replace("point,m1000021,m1000006", " Point , M1000021 [GeV],m 1000006"),
    "other columns": "".join(f"x,{line},y\n" for line in PLAIN.splitlines()),
    "gzip": gzip.compress(PLAIN.encode()),
}


def read(path, rows=100):
    chunks = list(iter_points(path, rows))
    return [name for names, _ in chunks for name in names], np.concatenate([table for _, table in chunks])


@pytest.mark.parametrize("rows", [1, 100])
@pytest.mark.parametrize("kind", SAME)
def test_each_saving_gives_the_same_points(tmp_path, kind, rows):
    names, table = read(save(tmp_path, SAME[kind], "points.csv"), rows)
    assert names == ["a", "b"]
    np.testing.assert_array_equal(table, TABLE)


EIGHT = ",".join(f"m{side}00000{flavour}" for side in (1, 2) for flavour in range(1, 5))
REFUSED = {
    "line 2: m1000021 = '1.400' is ambiguous": "m1000021;mean\n1.400;900\n",
    "line 2: m1000021 = '1,400' is ambiguous": 'm1000021,mean\n"1,400",900\n',
    "line 3: mean = '900.5' has a decimal point, but other cells": "m1000021;mean\n1400,5;900\n1400;900.5\n",
    "line 2: 3 cells where 2 are expected; with decimal commas": "m1000021,mean\n1400,5,900\n",
    "line 3: 4 cells where 5 are expected": PLAIN.replace("1500,,", "1500,"),
    "line 2: m1000021 = '#REF!' is not a number": PLAIN.replace("1400.5", "#REF!"),
    "columns 2 and 3 are both m1000021": PLAIN.replace("m1000006", "M1000021"),
    "must be in GeV": PLAIN.replace("m1000021", "m1000021 (TeV)"),
    "line 3: mean is 600 GeV, but": f"{EIGHT},mean\n{'500,' * 8}500\n{'500,' * 8}600\n",
    "not closed": PLAIN.replace("a,", '"a,'),
    "no points below the header": PLAIN.splitlines()[0],
    "no header with parameter names": "mass,other\n1,2\n",
    "the file is empty": "\n",
    "save the sheet as CSV": b"PK\x03\x04",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusal_names_file_and_cause(tmp_path, cause):
    with pytest.raises(InputError, match=f"points.csv.*{re.escape(cause)}"):
        read(save(tmp_path, REFUSED[cause], "points.csv"))


def test_points_without_names_are_numbered_across_chunks(tmp_path):
    assert read(save(tmp_path, "m1000021\n500\n600\n700\n", "points.csv"), 2)[0] == ["1", "2", "3"]


def test_code_page_is_guessed_aloud(tmp_path):
    with pytest.warns(XsecWarning, match="Windows-1252"):
        names, _ = read(save(tmp_path, PLAIN.replace("\na", "\n\xe5").encode("cp1252"), "points.csv"))
    assert names == ["\xe5", "b"]


def test_names_never_become_formulae():
    for name in ("=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\tx"):
        assert csv_text(name) == f"'{name}"
    for name in ("p1", "-12", "a=b"):
        assert csv_text(name) == name


def test_a_row_of_totals_is_pointed_out(tmp_path):
    with pytest.warns(XsecWarning, match="last row, 'TOTAL', is read as a point"):
        read(save(tmp_path, PLAIN + "TOTAL,2900.5,700,2500.75,0.25\n", "points.csv"))


def test_every_parameter_has_a_column(tmp_path):
    values = {name: 0.5 + index for index, name in enumerate(PARAMETERS) if name != "mean"}
    text = ",".join(values).upper() + "\n" + ",".join(map(str, values.values()))
    np.testing.assert_array_equal(read(save(tmp_path, text, "points.csv"))[1], as_table(values))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("m1000021;mean\n1400.5;900\n1500,5;900\n1600,5;900\n", "has a decimal point"),
        ("m1000021,mean\n1400,900,\n1500.5,900\n1600.5,900\n", "3 cells where 2"),
        (f"m1000021,{EIGHT},mean\n1,{'500,' * 8}600\n1500.5,{'500,' * 8}500\n1600.5,{'500,' * 8}\n", "mean is 600"),
    ],
)
def test_an_odd_first_row_does_not_set_the_rule(tmp_path, text, cause):
    errors = []
    ((names, table),) = iter_points(save(tmp_path, text, "points.csv"), reading=Reading(skip=errors.append))
    assert (names, table[:, 0].tolist(), len(errors)) == (["2", "3"], [1500.5, 1600.5], 1)
    assert re.search(f"line 2: .*{cause}", str(errors[0]))


def test_a_quoted_cell_may_span_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(sheet, "FIRST_BLOCK", 9)
    monkeypatch.setattr(sheet, "BLOCK", 9)
    names = [f"row\n{index}\n\nof many" for index in range(60)]
    path = save(tmp_path, "point,m1000021\n" + "".join(f'"{name}",900\n' for name in names) + "x,?\n", "points.csv")
    errors = []
    assert [name for found, _ in iter_points(path, reading=Reading(skip=errors.append)) for name in found] == names
    assert "line 242:" in str(errors[0])


@pytest.mark.parametrize(
    "filler", ["\n" * 30_000, "# remark\n" * 1000, "x,y\n" * 2000], ids=["blank", "remarks", "bad"]
)
def test_a_stretch_with_no_point_has_a_limit(tmp_path, monkeypatch, filler):
    for name, value in {"FIRST_BLOCK": 100, "BLOCK": 1000, "MAX_TEXT": 20_000, "IDLE_ROWS": 500}.items():
        monkeypatch.setattr(sheet, name, value)
    points = iter_points(save(tmp_path, PLAIN + filler + "c,1,1,1,1\n", "points.csv"), reading=Reading(skip=[].append))
    assert next(points)[0] == ["a", "b"]
    with pytest.raises(InputError, match="no point within the limit"):
        next(points)


def test_a_repeated_name_is_found_among_many():
    names, warnings = [f"p{index}" for index in range(100_000)], []
    for repeated in ("p5", "p54321"):
        repeats = Repeats(warnings.append)
        for start in range(0, len(names), 4096):
            repeats.add(names[start : start + 4096])
        assert not warnings
        repeats.add(["new", repeated])
        assert f"'{repeated}'" in warnings.pop()
