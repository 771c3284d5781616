"""Finding and running the user's Prospino executable, which is built around `xsec_main.f90` and `xsec_pdf.f`."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import CalculationError, FileError

_GREETING, _FAREWELL = "XSEC PROTOCOL 1", "XSEC END"
_UNKNOWN_REQUEST = "xsec: unknown request"
_WATCHDOG = 'trap "" TERM; read -r line; rm -rf -- "$1"; kill -KILL 0'
_LOG_LINES = 12
_MOST_NANS = 100
"""Prospino prints NAN and counts zero where its integrand fails. This many are 0.1% of its NLO calls."""


class OutdatedProspinoError(CalculationError):
    """The executable's main program does not know a request."""


def find_executable(option: str | os.PathLike[str] | None = None) -> Path:
    """The executable that `option` names, or else `XSEC_PROSPINO`."""
    name = option or os.environ.get("XSEC_PROSPINO")
    if not name:
        raise FileError("no Prospino executable is named: give --prospino or set XSEC_PROSPINO")
    path = Path(name).expanduser()
    found = shutil.which(path.absolute() if path.exists() else path)
    if found is None:
        raise FileError(f"the Prospino executable {name} {'is not executable' if path.exists() else 'does not exist'}")
    return Path(found).resolve()


def numbers(values: Iterable[float]) -> str:
    """One line of a request, at full precision."""
    return " ".join(repr(float(value)) for value in values)


def run(executable: Path, request: Iterable[str], shape: tuple[int, int], timeout: float) -> Floats:
    """Send the lines of a request, and return its finite answers, which must have the given shape."""
    text = "\n".join([*request, "end", ""])
    try:
        with _sandbox() as (folder, group):
            done = subprocess.run(
                [executable],
                input=text,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                cwd=folder,
                process_group=group,
                timeout=timeout,
                text=True,
                errors="replace",
                check=False,
            )
    except subprocess.TimeoutExpired as error:
        log = (error.stdout or b"").decode(errors="replace").splitlines()
        raise _failure(f"did not finish within its time limit of {timeout:g} s", log) from None
    except OSError as error:
        raise CalculationError(f"cannot run {executable}: {error.strerror}") from error
    return _answers(done.stdout.splitlines(), done.returncode, shape)


@contextmanager
def _sandbox() -> Iterator[tuple[str, int]]:
    """A scratch folder and a process group, which both go when the block ends or this process dies, even by SIGKILL.

    The group's leader is a shell that waits for the end of a pipe from this process.
    """
    with tempfile.TemporaryDirectory(prefix="xsec-prospino-", ignore_cleanup_errors=True) as folder:
        command = ["/bin/sh", "-c", _WATCHDOG, "xsec-watchdog", folder]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, process_group=0) as watchdog:
            yield folder, watchdog.pid


def _answers(log: list[str], status: int, shape: tuple[int, int]) -> Floats:
    marked = [line.strip() for line in log if line.startswith("XSEC")]
    if status < 0:
        raise _failure(f"was ended by signal {-status}", log)
    if marked[:1] != [_GREETING]:
        raise _failure("is not built around this release's main program (see the docs on calculators)", log)
    if status and any(_UNKNOWN_REQUEST in line for line in log):
        raise OutdatedProspinoError(
            "the Prospino executable was built for an earlier release, and serves only strong processes: "
            "for electroweak ones, build it again around this release's xsec_main.f90"
        )
    if status:
        raise _failure(f"failed with exit status {status}", log)
    if marked[-1] != _FAREWELL:
        raise _failure("stopped early, although with exit status 0", log)
    try:
        answers = np.array([line.split()[1:] for line in marked[1:-1]], dtype=np.float64)
    except ValueError:
        raise _failure("gave answers that cannot be read", log) from None
    if answers.shape != shape:
        raise _failure(f"gave answers of shape {answers.shape} where {shape} was due", log)
    if not np.isfinite(answers).all() or sum(line.strip() == "NAN" for line in log) > _MOST_NANS:
        raise _failure("returned NaN", log)
    return answers


def _failure(what: str, log: list[str]) -> CalculationError:
    tail = [f"    {line.strip()}" for line in log if line.strip()][-_LOG_LINES:]
    return CalculationError("\n".join([f"Prospino {what}" + (". Its output ended:" if tail else ""), *tail]))
