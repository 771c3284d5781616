"""What the benchmarks share."""

import subprocess
import sys
import time
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np

from xsec_pipelines.calculators.prospino.calculator import ProspinoCalculator
from xsec_pipelines.calculators.prospino.executable import find_executable
from xsec_pipelines.sampling.priors import Ranges, uniform
from xsec_predict.physics.processes import PROCESSES
from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import FileError

EXTRAS = {"base": "0", "[fast]": "1"} if find_spec("numba") else {"base": "0"}
"""The value of XSEC_NUMBA that stands for each."""
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
"""A child's peak memory starts at its parent's, so a small process has to start it."""


def random_table(points: int) -> Floats:
    """Spectra for which all 85 results are in range."""
    return uniform(np.random.default_rng(0), points, Ranges((200, 3000), (100, 3000)))


def best_of(function: Callable[[], object], repeats: int) -> float:
    """The shortest wall time in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def run_measured(command: list[str], **options: Any) -> tuple[float, float]:
    """A command's wall time in seconds, and its peak memory in MB. The options are those of `subprocess.run`."""
    launcher = [sys.executable, "-S", "-c", _LAUNCHER]
    done = subprocess.run([*launcher, *command], stdout=subprocess.PIPE, check=True, **options)
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak * (1e-6 if sys.platform == "darwin" else 1024e-6)


def prospino_seconds(table: Floats) -> float | None:
    """What the central values of all 85 results take for a point; None if Prospino or the PDF set is not there."""
    try:
        calculator = ProspinoCalculator(find_executable(), 13000, "CT18NLO")
        return best_of(lambda: calculator.compute(table, PROCESSES, ["central"]), 1) / len(table)
    except FileError as error:
        print(f"Prospino is left out: {error}")
        return None
