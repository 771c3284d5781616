"""Times the predictor for `predictor.py`, in any release from 2.0.0 on.

It reads a case from each line of its input, as JSON, and answers with the seconds that a point took.
"""

import json
import sys
import time
import warnings
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from xsec_predict import Predictor

SINGLES = 20
MASSES = [f"m{pid}" for pid in (1000021, *range(1000001, 1000007), *range(2000001, 2000007))]


class Case(NamedTuple):
    points: int
    """In each call."""
    processes: str | None = None
    order: str = "nlo"
    errors: bool = True
    degenerate: bool = False
    """Whether the squarks of the second generation have the masses of the first."""
    threads: int | None = None
    """If they are given, the time is that on the wall. Otherwise it is the CPU time of one thread."""


@cache
def spectra(points: int, electroweak: bool = False, degenerate: bool = False) -> dict[str, np.ndarray]:
    """Random ones, for which every result is in range."""
    rng = np.random.default_rng(0)
    values = {name: rng.uniform(200, 3000, points) for name in MASSES}
    values |= {name: rng.uniform(-1, 1, points) for name in ("stopmix11", "sbotmix11")}
    if degenerate:
        values |= {f"m{pid + 2}": values[f"m{pid}"] for pid in (1000001, 1000002, 2000001, 2000002)}
    if electroweak:
        from xsec_predict.physics.parameters import INO_MASSES, MATRICES, SLEPTON_MASSES, STAU_MIXING

        values |= {name: rng.uniform(100, 1000, points) for name in (*INO_MASSES, *SLEPTON_MASSES)}
        values[STAU_MIXING] = rng.uniform(-1, 1, points)
        for block, size in (("nmix", 4), ("umix", 2), ("vmix", 2)):
            rotations = np.linalg.qr(rng.normal(size=(points, size, size)))[0]
            values |= dict(zip(MATRICES[block], rotations.reshape(points, -1).T, strict=True))
    return values


@cache
def predictor(order: str, threads: int) -> Predictor:
    """It has been asked for a few hundred points, as in a scan that is under way."""
    loaded = Predictor.load(threads=threads) if order == "nlo" else Predictor.load(threads=threads, order=order)
    loaded.predict(spectra(200))
    return loaded


@cache
def timer(case: Case) -> Callable[[], float]:
    """Single points are all different, and given as plain numbers."""
    predict, options = predictor(case.order, case.threads or 1).predict, {} if case.errors else {"errors": False}
    kind, points = (case.processes == "electroweak", case.degenerate), max(case.points, SINGLES)
    calls = [spectra(points, *kind)]
    if case.points == 1:
        calls = [{name: float(column[row]) for name, column in calls[0].items()} for row in range(points)]
    clock = time.perf_counter if case.threads else time.thread_time

    def run() -> float:
        predict(calls[-1] if case.points == 1 else spectra(100, *kind), case.processes, **options)
        start = clock()
        for values in calls:
            predict(values, case.processes, **options)
        return (clock() - start) / points

    return run


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        print(timer(Case(*json.loads(line)))(), flush=True)
