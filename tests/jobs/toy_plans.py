"""Plans whose tasks leave a trace and misbehave on demand. Workers import this module."""

import json
import os
import signal
import time
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from threadpoolctl import threadpool_info

from xsec_jobs.plan import Plan, Task
from xsec_predict.support.errors import CalculationError


def work(folder, number, power):
    """Acts on the files `fail-N`, `flaky-N`, `crash-N`, `crash-once-N` and `wait-N` in the folder."""
    with (folder / "calls").open("a") as file:
        file.write(f"{number} {os.getpid()}\n")
    if (folder / f"fail-{number}").exists():
        raise CalculationError(f"the log of {number}")
    if _take(folder / f"flaky-{number}"):
        raise ZeroDivisionError
    if (folder / f"crash-{number}").exists() or _take(folder / f"crash-once-{number}"):
        os.kill(os.getpid(), signal.SIGKILL)
    wait_for(lambda: not (folder / f"wait-{number}").exists())
    threads = max(pool["num_threads"] for pool in threadpool_info())
    return {"value": np.array([number**power]), "more/threads": np.array(threads), "text": np.array([b"a", b"bc"])}


def plan(folder, numbers=range(6), power=2, kind="compute"):
    tasks = [
        Task(f"n{n}", f"number {n}", {"number": n, "power": power}, partial(work, Path(folder), n, power))
        for n in numbers
    ]
    return Plan(kind, {"power": power}, tasks)


def assemble(settings, results, output):
    found = {key: {name: (a.tolist(), a.dtype.str) for name, a in arrays.items()} for key, arrays in results.items()}
    output.write_text(json.dumps([settings, found], default=bytes.decode))


def values(output):
    return [arrays["value"][0][0] for arrays in json.loads(output.read_text())[1].values()]


def calls(folder, column=0):
    """The numbers whose tasks were started, or with column 1 their process ids."""
    path = folder / "calls"
    return sorted(int(line.split()[column]) for line in path.read_text().splitlines()) if path.exists() else []


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def _take(path):
    found = path.exists()
    path.unlink(missing_ok=True)
    return found
