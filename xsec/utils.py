"""The helpers of xsec 1.0 that print results, processes and references."""

from collections.abc import Iterable, Sequence
from typing import TextIO

import numpy as np
from numpy.typing import ArrayLike

from xsec_predict.classic import conventions as classic
from xsec_predict.support.errors import InputError
from xsec_predict.version import __version__

from ._state import STATE
from .features import list_all_xsec_processes

__all__ = ["__version__", "list_all_xsec_processes", "print_references", "print_result"]


def check_verbosity(verbose: int) -> None:
    if verbose not in (0, 1, 2):
        raise InputError(f"verbose must be 0, 1 or 2, not {verbose!r}")


def print_result(return_array: ArrayLike, process_list: Iterable[Sequence[int]], verbose: int = 2) -> None:
    """Print an array from `eval_xsection` as that does. The full report shows the parameters as they are now."""
    check_verbosity(verbose)
    if verbose == 0:
        return
    rows = np.asarray(return_array, dtype=np.float64)
    processes = [classic.strong_process(*pair) for pair in process_list]
    if rows.shape != (len(classic.ROWS), len(processes)):
        raise InputError(f"the results have shape {rows.shape}, but these processes need (9, {len(processes)})")
    if verbose == 1:
        print(classic.short_report(processes, rows), flush=True)
        return
    if not STATE.banner_shown:
        print(classic.BANNER)
        STATE.banner_shown = True
    print(classic.full_report(processes, rows, STATE.values), flush=True)


def print_references(file_handle: TextIO | None = None) -> None:
    """Print the BibTeX that `finalise` would write, to the screen or to an open file."""
    print(STATE.references(), file=file_handle)
