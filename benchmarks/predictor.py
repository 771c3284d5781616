"""The predictor's speed and memory, beside the paper's scheme in scikit-learn and the two calculators.

Prospino is included where XSEC_PROSPINO and the CT18NLO set are there. Run it on a quiet machine.
"""

import os
import platform
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import click
import numpy as np
from measure import best_of, prospino_seconds, random_table, run_measured
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern
from threadpoolctl import threadpool_limits

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_predict import Predictor
from xsec_predict.models.functions import call, distinct
from xsec_predict.models.library import read_models
from xsec_predict.models.program import share
from xsec_predict.physics.parameters import STRONG_PARAMETERS
from xsec_predict.physics.processes import PROCESSES, select

SPECTRUM = Path(__file__).parents[1] / "examples" / "spectrum.slha"
KERNELS = {"NumPy": "0", "Numba": "1"} if find_spec("numba") else {"NumPy": "0"}
ONE_PROCESS = select("1000002,1000021")


def baseline() -> Callable[[int], None]:
    """The paper's evaluation of one result. All 85 cost at least 85 times as much."""
    rng = np.random.default_rng(0)

    def fitted(points: int) -> GaussianProcessRegressor:
        gp = GaussianProcessRegressor(Matern([0.5] * 4, nu=1.5), alpha=1e-6, optimizer=None)
        return gp.fit(rng.random((points, 4)), rng.random(points))

    experts, small = [fitted(size) for size in (500, *[1000] * 7)], [fitted(500) for _ in range(5)]

    def evaluate(points: int) -> None:
        x = rng.random((points, 4))
        for gp in experts:
            gp.predict(x, return_std=True)
        for gp in small:
            gp.predict(x)

    return evaluate


def speed(large: int) -> dict[str, float]:
    """Print the time per point of each way to get the results, and return ours in a batch for each kernel."""
    table, evaluate = random_table(large), baseline()
    point = dict(zip(STRONG_PARAMETERS, table[0].tolist(), strict=True))
    paper = {size: best_of(partial(evaluate, size), repeats) / size for size, repeats in ((1, 100), (500, 5))}
    print(f"{'':34}{'batch':>7}{'threads':>9}{'ms a point':>13}{'against':>10}")

    def line(label: str, size: int, threads: int, seconds: float, ratio: str = "") -> None:
        print(f"{label:34}{size:7}{threads:9}{1e3 * seconds:13.4g}  {ratio}", flush=True)

    batch = {}
    for label, processes in (("all 85", PROCESSES), ("one process", ONE_PROCESS)):
        for size, seconds in paper.items():
            line(f"baseline, {label}", size, 1, len(processes) * seconds)
        for kernel, setting in KERNELS.items():
            os.environ["XSEC_NUMBA"] = setting
            one, two = (Predictor.load(threads=threads) for threads in (1, 2))
            two.predict_table(table[:500], processes)
            chosen = None if processes is PROCESSES else processes
            calls = {1: partial(one.predict, point, chosen), 500: partial(one.predict_table, table[:500], chosen)}
            for size, function in calls.items():
                seconds = best_of(function, 200 if size == 1 else 5) / size
                line(f"{kernel}, {label}", size, 1, seconds, f"{len(processes) * paper[size] / seconds:.0f} x baseline")
                if processes is PROCESSES:
                    batch[kernel] = seconds
            serial, parallel = (best_of(partial(p.predict_table, table, chosen), 1) / large for p in (one, two))
            line(f"{kernel}, {label}", large, 1, serial)
            line(f"{kernel}, {label}", large, 2, parallel, f"{serial / parallel:.2f} x one thread")
    del os.environ["XSEC_NUMBA"]

    tables = TablesCalculator(13000, "CT18NLO")
    for size in (1, 500):
        line(
            "tables, all 85",
            size,
            1,
            best_of(partial(tables.compute, table[:size], PROCESSES, tables.variants), 2) / size,
        )
    if seconds := prospino_seconds(table[:1]):
        line("Prospino, all 85 (63 x central)", 1, 1, seconds * len(tables.variants))
    return batch


def limits(batch: dict[str, float]) -> None:
    """What the arithmetic of one point would cost at this machine's measured rates."""
    entries = flops = 0
    for part in share(read_models(Predictor.load().directory, None)):
        calls = [call(process) for process in PROCESSES if call(process).function in part.outputs]
        queries, c = distinct(calls, part.encoder.arguments)[0].shape[1], part.committee
        entries += queries * len(c.inputs)
        if any(quantity == 0 for outputs in part.outputs.values() for quantity, _ in outputs):
            rows = sum(len(members) for members in c.members())
            flops += 2 * queries * rows * (c.sizes[0] + c.targets.shape[1] + 1)
        else:
            flops += 2 * queries * c.targets.size
    x, square = -np.random.default_rng(0).random(30_000), np.ones((500, 500))
    per_exp, per_flop = best_of(partial(np.exp, x), 200) / x.size, best_of(lambda: square @ square, 20) / 2.5e8
    print(f"\na point needs {entries:,} kernel entries and {flops / 1e6:.1f} Mflop of matrix products")
    print(f"measured: {per_exp * 1e9:.1f} ns an exp, {1e-9 / per_flop:.0f} Gflop/s")
    floors = {"NumPy": entries * per_exp + flops * per_flop, "Numba": flops * per_flop}
    for kernel, seconds in batch.items():
        print(f"{kernel}: the floor is {1e3 * floors[kernel]:.2f} ms, {floors[kernel] / seconds:.0%} of a batch's time")


def whole_process() -> None:
    commands = {
        "import scipy.linalg, h5py": [sys.executable, "-c", "import scipy.linalg, h5py"],
        "xsec predict FILE": [str(Path(sys.executable).with_name("xsec")), "predict", str(SPECTRUM)],
    }
    runs = np.array([[run_measured(command) for command in commands.values()] for _ in range(9)]).min(axis=0)
    print()
    for label, (seconds, megabytes) in zip(commands, runs, strict=True):
        print(f"{label:28}{seconds:6.2f} s{megabytes:6.0f} MB  {seconds / runs[0, 0]:.2f} x the import")


def streaming(sizes: tuple[int, ...]) -> None:
    print()
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder, "p.csv"), random_table(1000)[:, :-1], "%.6g", ",")
        rows = path.read_text()
        for size in sizes:
            path.write_text(",".join(STRONG_PARAMETERS[:-1]) + "\n" + rows * (size // 1000))
            command = [
                str(Path(sys.executable).with_name("xsec")),
                "predict",
                str(path),
                "--process=gg",
                "--format=csv",
            ]
            seconds, megabytes = run_measured([*command, "--threads=1"])
            print(f"CSV of {size:9,} points, gg {seconds:7.1f} s{megabytes:6.0f} MB", flush=True)


@click.command(help=__doc__)
@click.option("--quick", is_flag=True, help="Make the large batches ten times smaller.")
def main(quick: bool) -> None:
    start = time.perf_counter()
    print(
        f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}, NumPy {np.__version__}\n"
    )
    with threadpool_limits(1):
        limits(speed(5_000 if quick else 50_000))
    whole_process()
    streaming((10_000, 100_000) if quick else (100_000, 1_000_000))
    print(f"\nthe benchmark took {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    main()
