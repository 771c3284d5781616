"""Times the predictor for `predictor.py`, in any release from 2.0.0 on.

It reads the name of a case from each line of its input, and answers with the seconds that a point took.
"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import cache

import numpy as np

from xsec_predict import Predictor

BATCH, SINGLES, LARGE = 2000, 20, 20_000
MASSES = [f"m{pid}" for pid in (1000021, *range(1000001, 1000007), *range(2000001, 2000007))]


@cache
def spectra(points: int, electroweak: bool) -> dict[str, np.ndarray]:
    """Random ones, for which every result is in range."""
    rng = np.random.default_rng(0)
    values = {name: rng.uniform(200, 3000, points) for name in MASSES}
    values |= {name: rng.uniform(-1, 1, points) for name in ("stopmix11", "sbotmix11")}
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
    loaded.predict(spectra(200, False))
    return loaded


@cache
def case(name: str) -> Callable[[], float]:
    """From `SIZE PROCESSES ORDER [no-errors]`, where the size is `one`, `batch`, or `threads-N` for a large batch."""
    size, processes, order, *flags = name.split()
    threads = int(size.removeprefix("threads-")) if size.startswith("threads-") else 1
    predict, options = predictor(order, threads).predict, {"errors": False} if flags else {}
    points = {"one": SINGLES, "batch": BATCH}.get(size, LARGE)
    calls = [spectra(points, processes == "electroweak")]
    if size == "one":
        calls = [{key: float(column[row]) for key, column in calls[0].items()} for row in range(points)]
    chosen = None if processes == "strong" else processes
    clock = time.perf_counter if size.startswith("threads-") else time.thread_time
    predict(calls[0] if size == "one" else spectra(100, processes == "electroweak"), chosen, **options)

    def run() -> float:
        start = clock()
        for values in calls:
            predict(values, chosen, **options)
        return (clock() - start) / points

    return run


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        print(case(line.strip())(), flush=True)
