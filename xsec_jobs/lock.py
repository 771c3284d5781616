"""One run at a time in a folder. The system frees the lock however its holder ends."""

import fcntl
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xsec_predict.support.errors import FileError, XsecWarning

_PATIENCE = 10
"""Tries, 0.05 s apart: `is_locked` holds the lock for an instant."""


@contextmanager
def locked(path: Path, target: Path) -> Iterator[None]:
    """Hold the lock file `path`, or refuse because another run is writing `target`."""
    with path.open("a") as file:
        for _ in range(_PATIENCE):
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                time.sleep(0.05)
                continue
            except OSError as error:
                message = f"cannot lock {path} ({error.strerror}): make sure that no other run writes {target}"
                warnings.warn(message, XsecWarning, stacklevel=3)
            break
        else:
            raise FileError(f"another run is writing {target}: wait for it, or choose another output")
        yield


def is_locked(path: Path) -> bool:
    """Whether a run holds this lock file now."""
    try:
        with path.open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
