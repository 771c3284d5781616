"""A seeded fuzz of the CSV reader. Set XSEC_FUZZ_RUNS for a longer one."""

import os
import random
import warnings

import numpy as np
import pytest

from xsec_predict.files import plain, sheet
from xsec_predict.files.points import Reading, iter_chunks
from xsec_predict.physics.parameters import COLUMN
from xsec_predict.support.errors import XsecError, XsecWarning

RUNS = int(os.environ.get("XSEC_FUZZ_RUNS", "120"))
PARAMETERS = ["m1000021", "m1000002", "stopmix11", "m1000023"]
SCRAPS = [
    *'"""\',,;;\t| #.-+_eEdD\n\r\0\x0c\x1c\x85\xa0\u2212\u2028\ufeff\u0663\udce5',
    *("nan", "inf", "NA", "nan(1)", "0x10", "1e999", "1.400", "1,400", '""', "\n\n", "\n#", "mean", "point", "9" * 400),
]
SPOILERS = ["failed", "#REF!", '"', '"12', "1\x002", "1e", "--3", "12 GeV x"]


def sheet_of(rng):
    """Headings, rows of cells, the values that they stand for, and how to join them."""
    delimiter = rng.choice(",,;\t| ")
    mark = rng.choice(".,") if delimiter in ";\t" else "."
    headings = ["point", "id", *rng.sample(PARAMETERS, rng.randint(1, 4))]
    rng.shuffle(headings)
    quoted, gaps = rng.random() < 0.3, rng.random() < 0.3 and delimiter != " "
    rows, values = [], []
    for index in range(rng.randint(8, 60)):
        row = {"point": f'"p{index}"' if quoted else f"p{index}", "id": f"{index:04}"}
        for name in PARAMETERS:
            row[name] = "" if gaps and rng.random() < 0.2 else rng.choice(["%r", "%.0f", "%.5e"]) % rng.uniform(1, 4000)
        values.append([float(row[name] or "nan") if name in headings else np.nan for name in PARAMETERS])
        rows.append([row[heading].replace(".", mark) for heading in headings])
    return headings, rows, np.array(values), delimiter


def text_of(headings, rows, delimiter):
    return "".join(delimiter.join(row) + "\n" for row in [headings, *rows])


def read(path):
    """All that a caller sees: names, kept cells, values and messages."""
    names, kept, values, messages = [], [], [np.empty((0, len(PARAMETERS)))], []
    with warnings.catch_warnings(action="ignore", category=XsecWarning):
        try:
            for chunk in iter_chunks(path, 7, Reading(keep=["id"], skip=lambda error: messages.append(str(error)))):
                names += chunk.names
                kept += chunk.kept["id"]
                table = np.pad(chunk.table, ((0, 0), (0, len(COLUMN))), constant_values=np.nan)
                values.append(table[:, [COLUMN[name] for name in PARAMETERS]])
        except XsecError as error:
            messages.append(str(error))
    return names, kept, np.vstack(values), messages


@pytest.fixture(params=["numpy", "pyarrow"])
def small_blocks(request, monkeypatch):
    """Blocks of a few rows, so that a short file takes every path."""
    pytest.importorskip(request.param)
    monkeypatch.setattr(sheet, "LONG_FILE", 0 if request.param == "pyarrow" else 2**30)
    monkeypatch.setattr(sheet, "FIRST_BLOCK", 500)
    monkeypatch.setattr(sheet, "BLOCK", 200)
    monkeypatch.setattr("xsec_predict.files.points.HEADER_LINES", 3)


def test_spoilt_rows_cost_only_themselves(tmp_path, small_blocks):
    path = tmp_path / "points.csv"
    for seed in range(RUNS):
        rng = random.Random(seed)
        headings, rows, values, delimiter = sheet_of(rng)
        bad = sorted(rng.sample(range(0, len(rows), 3), rng.randint(0, 3)))
        for number, index in enumerate(bad):
            column = headings.index(rng.choice([name for name in headings if name in PARAMETERS]))
            spoiler = rng.choice([one for one in SPOILERS if one != '"' or not number])  # two would make one cell
            rows[index][column] = spoiler if column or spoiler[0] != "#" else "x"
        path.write_text(text_of(headings, rows, delimiter))
        names, kept, found, messages = read(path)
        good = [index for index in range(len(rows)) if index not in bad]
        assert (names, kept) == ([f"p{index}" for index in good], [f"{index:04}" for index in good]), seed
        np.testing.assert_array_equal(found, values[good], str(seed))
        assert [int(message.split("line ")[1].split(":")[0]) for message in messages] == [i + 2 for i in bad], seed


def test_any_text_is_read_alike_by_the_fast_and_the_careful_path(tmp_path, small_blocks, monkeypatch):
    path, quick, number_columns = tmp_path / "points.csv", [], plain.number_columns
    monkeypatch.setattr(plain, "number_columns", lambda *a, **k: quick.append(number_columns(*a, **k)) or quick[-1])
    for seed in range(RUNS):
        rng = random.Random(seed)
        headings, rows, _, delimiter = sheet_of(rng)
        text = text_of(headings, rows, delimiter)
        for _ in range(rng.randint(1, 8)):
            start = rng.randrange(len(text))
            if rng.random() < 0.5:
                start = text.find(delimiter, start) + rng.randint(0, 1)
            text = text[:start] + rng.choice(SCRAPS) + text[start + rng.choice([0, 0, 1, 20]) :]
        path.write_bytes(text.encode(errors="surrogateescape"))
        found = read(path)
        with monkeypatch.context() as patch:
            patch.setattr(plain, "plain_lines", lambda *_: None)
            np.testing.assert_equal(found, read(path), str(seed))
    assert sum(values is not None for values in quick) > RUNS
