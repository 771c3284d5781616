"""The predictor's speed, beside that of an older release and of the paper's scheme in scikit-learn.

Each install runs in a process of its own. They take turns, and the best time of each counts. Run it on a quiet machine.
"""

import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from limits import rates, work_of
from measure import EXTRAS, best_of, run_measured
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern
from threadpoolctl import threadpool_limits
from timed import Case

from xsec_predict import Predictor
from xsec_predict.physics.processes import PROCESSES

HERE = Path(__file__).resolve().parent
SPECTRUM = HERE.parent / "examples" / "spectrum.slha"
BATCH, LARGE = 2000, 20_000
AT_NLO = {
    "One point, 85 results": Case(1),
    "One point, gluino pair": Case(1, "gg"),
    "One point, uL gluino": Case(1, "1000002,1000021"),
    "One point, stop pair": Case(1, "-1000006,1000006"),
    "Batch of 2,000, 85 results": Case(BATCH),
    "The same with errors=False": Case(BATCH, errors=False),
}
BEYOND_NLO = {
    "NNLL, eight different squarks": {"order": "nnll"},
    "NNLL, degenerate generations": {"order": "nnll", "degenerate": True},
    "All electroweak results": {"processes": "electroweak"},
}
_XSEC = "from xsec_predict.cli import main; main()"


class Install(NamedTuple):
    python: str
    numba: str
    """XSEC_NUMBA; empty for the default."""

    @property
    def environment(self) -> dict[str, str]:
        own = dict(os.environ, XSEC_NUMBA=self.numba, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
        own.pop("PYTHONDONTWRITEBYTECODE", None)  # pip compiles what it installs, but not a checkout
        return own if self.python == sys.executable else own | {"PYTHONPATH": ""}

    @contextmanager
    def running(self) -> Iterator["subprocess.Popen[str]"]:
        command, pipe = [self.python, HERE / "timed.py"], subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=self.environment) as process:
            yield process


def in_turns(runs: Sequence[tuple[Install, Case]], rounds: int) -> dict[tuple[Install, Case], float]:
    """The best time of a point for each. Single points are quick, so they get more turns."""
    best = dict.fromkeys(runs, np.inf)
    turns = [run for run in best if run[1].points == 1] * 5 + [run for run in best if run[1].points > 1]
    with ExitStack() as stack:
        processes = {install: stack.enter_context(install.running()) for install in {install for install, _ in runs}}
        for install, case in turns * rounds:
            print(json.dumps(case), file=processes[install].stdin, flush=True)
            if not (answer := processes[install].stdout.readline()):
                raise click.ClickException(f"{install.python} could not run {case}")
            best[install, case] = min(best[install, case], float(answer))
    return best


def show(title: str, headings: Sequence[str], rows: dict[str, Sequence[str]]) -> None:
    print(f"\n| {' | '.join([title, *headings])} |\n{'|---' * (1 + len(headings))}|")
    print("\n".join(f"| {' | '.join([label, *cells])} |" for label, cells in rows.items()), flush=True)


def micro(seconds: float) -> str:
    return f"{float(f'{1e6 * seconds:.3g}'):,g} µs"


def papers_scheme() -> dict[int, float]:
    """The seconds that the paper's evaluation of one result takes for a point, alone and in a batch."""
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

    return {size: best_of(partial(evaluate, size), repeats) / size for size, repeats in ((1, 100), (BATCH, 3))}


def speed(old: str | None, rounds: int) -> None:
    """The older release has no `errors=False`, so it computes the errors in every case."""
    new = [Install(sys.executable, setting) for setting in EXTRAS.values()]
    older = {own: Install(old, own.numba) for own in new} if old else {}
    beyond = {
        f"{label}, {size}": Case(points, **options)
        for label, options in BEYOND_NLO.items()
        for size, points in (("one point", 1), ("batch", BATCH))
    }
    runs = []
    for case in AT_NLO.values():
        runs += [(own, case) for own in new] + [(own, case._replace(errors=True)) for own in older.values()]
    seconds = in_turns(runs + [(own, case) for case in beyond.values() for own in new], rounds)

    def against_old(own: Install, case: Case) -> list[str]:
        before = seconds[older[own], case._replace(errors=True)] if old else None
        return [micro(seconds[own, case]), *([micro(before), f"{before / seconds[own, case]:.1f}"] if before else [])]

    def over_nlo(own: Install, case: Case) -> list[str]:
        return [micro(seconds[own, case]), f"{seconds[own, case] / seconds[own, Case(case.points)]:.2f}"]

    for title, cases, cells, more in (
        ("A point at NLO", AT_NLO, against_old, ["old", "times faster"] if old else []),
        ("A point", beyond, over_nlo, ["over 85 at NLO"]),
    ):
        rows = {label: [cell for own in new for cell in cells(own, case)] for label, case in cases.items()}
        show(title, [heading for name in EXTRAS for heading in (name, *more)], rows)

    paper, rows = papers_scheme(), {}
    for label, case in AT_NLO.items():
        if case.errors and case.processes in (None, "gg"):
            theirs = paper[case.points] * (1 if case.processes else len(PROCESSES))
            rows[label] = [micro(theirs), *(f"{theirs / seconds[own, case]:,.0f}" for own in new)]
    show("A point at NLO", ["the paper's scheme", *(f"times faster, {name}" for name in EXTRAS)], rows)
    limits({order: [seconds[own, Case(BATCH, order=order)] for own in new] for order in ("nlo", "nnll")})


def limits(batches: dict[str, list[float]]) -> None:
    rate, rows = rates(), {}
    for order, times in batches.items():
        work = work_of(Predictor.load(order=order))
        floors = np.multiply(work, rate)
        counts = f"{work.exps:,.0f}", f"{work.products / 1e6:.2f} million", f"{work.memory / 1e3:.0f} kB"
        rows[order.upper()] = [f"{count}: {micro(floor)}" for count, floor in zip(counts, floors, strict=True)]
        rows[order.upper()] += [f"{floors.sum() / seconds:.0%}" for seconds in times]
    show("A point in a batch", ["exp", "products", "memory", *(f"share of the time, {name}" for name in EXTRAS)], rows)
    print(f"\n{1e9 * rate.exps:.1f} ns an exp, {2e-9 / rate.products:.0f} Gflop/s, {1e-9 / rate.memory:.0f} GB/s")


def threads(rounds: int) -> None:
    installs = {name: Install(sys.executable, setting) for name, setting in EXTRAS.items()}
    one, two = Case(LARGE, threads=1), Case(LARGE, threads=2)
    seconds = in_turns([(own, case) for own in installs.values() for case in (one, two)], rounds)
    rows = {
        name: [micro(seconds[own, one]), micro(seconds[own, two]), f"{seconds[own, one] / seconds[own, two]:.2f}"]
        for name, own in installs.items()
    }
    show(f"A point in a batch of {LARGE:,}", ["one thread", "two threads", "times faster"], rows)


def start_up(old: str | None, rounds: int) -> None:
    commands = {
        f"xsec {words}{remark}": (Install(python, ""), words.split())
        for words in ("predict", "predict --process gg", "summary")
        for python, remark in ((sys.executable, ""), (old, ", old"))
        if python and not (remark and words == "summary")
    }
    found: dict[str, list[tuple[float, float]]] = {label: [] for label in commands}
    with tempfile.TemporaryDirectory() as folder:
        for label, (install, words) in list(commands.items()) * (3 * rounds):
            command = [install.python, "-c", _XSEC, *words, str(SPECTRUM)]
            found[label].append(run_measured(command, env=install.environment, cwd=folder, stderr=subprocess.DEVNULL))
    least = {label: np.min(runs, axis=0) for label, runs in found.items()}
    rows = {label: [f"{seconds:.2f} s", f"{peak:.0f} MB"] for label, (seconds, peak) in least.items()}
    show("One spectrum", ["time", "peak memory"], rows)


PARTS = ("speed", "threads", "start-up")


@click.command(help=__doc__)
@click.option(
    "--old",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A virtual environment that holds an older release, with the `fast` extra if this one has it.",
)
@click.option("--only", type=click.Choice(PARTS), multiple=True, default=PARTS, help="Run this part alone.")
@click.option("--rounds", type=click.IntRange(1), default=5, show_default=True, help="How many turns each gets.")
def main(old: Path | None, only: tuple[str, ...], rounds: int) -> None:
    start, python = time.perf_counter(), str(old.absolute() / "bin" / "python") if old else None
    if python and not Path(python).exists():
        raise click.BadParameter(f"there is no {python}", param_hint="--old")
    if python and len(EXTRAS) > 1 and subprocess.run([python, "-c", "import numba"], capture_output=True).returncode:
        raise click.BadParameter(f"{old} lacks the `fast` extra, which this environment has", param_hint="--old")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}, NumPy {np.__version__}")
    if "speed" in only:
        with threadpool_limits(1):
            speed(python, rounds)
    if "threads" in only:
        threads(rounds)
    if "start-up" in only:
        start_up(python, rounds)
    print(f"\nThe benchmark took {time.perf_counter() - start:.0f} s.")


if __name__ == "__main__":
    main()
