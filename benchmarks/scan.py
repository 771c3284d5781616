"""The share of a long CSV's time that is spent outside the models, and its peak memory.

    python benchmarks/scan.py [--points N] [--python PATH] [--only WORDS] [--models DIR]

Each command runs in a process of its own, on one thread. Times are CPU times, and include starting Python.
The models' time is that inside the predictor's `predict_table` and `edge_values`, where Numba is also loaded.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import click
import numpy as np

from xsec_predict.physics.parameters import MASSES, MIXINGS

COMMANDS = (
    ("predict --process gg", "out.csv"),
    ("predict --process gg", "out.parquet"),
    ("predict --process gg", "out.h5"),
    ("summary --process gg", "out.csv"),
    ("summary", "out.csv"),
    ("summary", "out.txt"),
)
_BLOCK = 10_000
_TIMED = """
import json, resource, sys, time
from xsec_predict.cli import main
from xsec_predict.predictor import Predictor

inside, depth = 0.0, 0

def timed(method):
    def call(*args, **options):
        global inside, depth
        start, depth = time.process_time(), depth + 1
        try:
            return method(*args, **options)
        finally:
            depth -= 1
            inside += (time.process_time() - start) * (not depth)
    return call

Predictor.predict_table, Predictor.edge_values = timed(Predictor.predict_table), timed(Predictor.edge_values)
main(sys.argv[1:], standalone_mode=False)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1e-6 if sys.platform == "darwin" else 1024e-6)
print(json.dumps([time.process_time(), inside, peak]))
"""


def write_points(path: Path, points: int) -> None:
    """Named points with all 15 strong parameters and every digit, which is the slowest kind to read."""
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write(",".join(("point", *MASSES, *MIXINGS)) + "\n")
        for start in range(0, points, _BLOCK):
            count = min(_BLOCK, points - start)
            rows = np.hstack([rng.uniform(200, 3000, (count, len(MASSES))), rng.uniform(-1, 1, (count, len(MIXINGS)))])
            file.writelines(f"p{start + i},{','.join(map(repr, row))}\n" for i, row in enumerate(rows.tolist()))


@click.command(help=__doc__)
@click.option("--points", default=1_000_000, show_default=True, help="For one process; all of them get a fiftieth.")
@click.option("--python", default=sys.executable, help="The interpreter of the install to time.")
@click.option("--only", default="", help="Run only the commands that hold these words.")
@click.option("--models", type=click.Path(exists=True, resolve_path=True), help="A folder of your own models.")
def main(points: int, python: str, only: str, models: str | None) -> None:
    print(f"{'command':42}{'points':>10}{'CPU s':>8}{'models':>8}{'outside':>9}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for count in (points, points // 5, points // 50):
            write_points(folder / f"{count}.csv", count)
        runs = [(*COMMANDS[0], points // 5)]
        runs += [(words, output, points if "--process" in words else points // 50) for words, output in COMMANDS]
        for words, output, count in runs:
            if only not in (label := f"xsec {words} -o {output}"):
                continue
            arguments = [
                *words.split(),
                f"{count}.csv",
                "--threads",
                "1",
                "-o",
                output,
                *(["--models", models] if models else []),
            ]
            done = subprocess.run([python, "-c", _TIMED, *arguments], cwd=folder, capture_output=True, text=True)
            if done.returncode:
                print(f"{label:42}  {done.stderr.strip().splitlines()[-1]}")
                continue
            total, inside, peak = json.loads(done.stdout)
            print(
                f"{label:42}{count:>10,}{total:>8.1f}{inside:>8.1f}{1 - inside / total:>9.0%}{peak:>9.0f}", flush=True
            )
            (folder / output).unlink()


if __name__ == "__main__":
    main()
