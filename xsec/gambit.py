"""The three functions that GAMBIT's xsecBE backend calls. They use, and change, the state of the `xsec` package."""

from collections.abc import Sequence

import numpy as np

from xsec_predict.classic.conventions import ROWS
from xsec_predict.physics.processes import canonical
from xsec_predict.support.errors import UnknownProcessError

from .evaluation import eval_xsection
from .gploader import load_processes, unload_processes
from .parameters import import_slha_string, set_parameters

__all__ = ["get_xsection", "import_slha_string", "set_parameters"]


def get_xsection(pid_pair: Sequence[int]) -> dict[str, float]:
    """`central` in fb, the eight relative errors, and `tot_err_down` and `tot_err_up` as positive numbers in fb.

    A pair that is not among the 85 results gives zeros. A point out of range gives NaN and a warning.
    """
    try:
        process = canonical(*pid_pair)
    except UnknownProcessError:
        column = np.zeros(len(ROWS))
    else:
        unload_processes()
        load_processes([process])
        column = eval_xsection(verbose=1, check_consistency=False)[:, 0]
    totals = column[0] * np.linalg.norm(column[1:].reshape(4, 2), axis=0)
    names = ("central", *ROWS[1:], "tot_err_down", "tot_err_up")
    return dict(zip(names, [*column.tolist(), *totals.tolist()], strict=True))
