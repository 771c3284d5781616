"""The quick CSV writer, against Python's own formatting."""

import csv
import io

import numpy as np
import pytest

from xsec_predict.cli.writers.columns import Choices, Labels, Numbers, Texts
from xsec_predict.cli.writers.numerals import numerals
from xsec_predict.cli.writers.text import plain_csv, quick_csv


def awkward_numbers():
    rng = np.random.default_rng(0)
    powers = np.array([float(f"1e{exponent}") for exponent in range(-110, 111)])
    edges = np.outer(powers, [1, 1 - 2e-16, 1 + 3e-16, 0.9999995, 0.99999949, 0.999999995, 1.000005, 1.5, 1.0001])
    short = rng.integers(1, 10 ** rng.integers(1, 10, 8000)) * 10.0 ** rng.integers(-14, 6, 8000)
    ties = (rng.integers(10**5, 10**8, 3000) + 0.5) / 10.0 ** rng.integers(0, 4, 3000)
    special = [0, np.nan, np.inf, 5e-324, 1.7e308]
    values = np.concatenate([edges.ravel(), short, ties, special, np.exp(rng.uniform(-40, 30, 8000))])
    return np.concatenate([values, -values])


@pytest.mark.parametrize("digits", [1, 6, 8])
def test_numerals_are_those_of_percent_g(digits):
    values = awkward_numbers()
    found = np.stack(numerals(values, digits), axis=1).tobytes().replace(b"\0", b"").decode().split(",")[1:]
    assert found == [f"{value:.{digits}g}".replace("nan", "") for value in values.tolist()]


@pytest.mark.parametrize("last", ["number", "status", "kept"])
def test_quick_rows_equal_plain_ones(last):
    rng, points = np.random.default_rng(1), 1500
    names = rng.choice(["p1", "", "\xe5\u03c7", 'a,"b"', "=1+1", "-12", "-1e-3", "two\nlines", "nan", "x" * 70], points)
    columns = {
        "point": Texts(names.tolist()),
        "pid": Labels([-1000002, 1000021, 7]),
        "number": Numbers(rng.choice(awkward_numbers(), (points, 3)), 8),
        "alike": Numbers(np.broadcast_to(rng.uniform(-0.3, 0, (points, 1)), (points, 3)), 6),
        "empty": Numbers(np.full((points, 3), np.nan), 6),
        "status": Choices(rng.integers(0, 2, (points, 3), np.uint8), ["ok", "out_of_range"]),
        "kept": Texts(names.tolist(), kept=True),
    }
    columns[last] = columns.pop(last)
    text = "".join(quick_csv(columns))
    assert text == "".join(plain_csv(columns))
    rows = list(csv.DictReader(io.StringIO(text), list(columns)))[::3]
    guarded = {"=1+1": "'=1+1"}
    assert [row["kept"] for row in rows] == [guarded.get(name, name) for name in names]
    assert [row["point"] for row in rows] == [(guarded | {"-1e-3": "'-1e-3"}).get(name, name) for name in names]
