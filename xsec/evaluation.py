"""Evaluating the loaded processes, and writing the results to an SLHA file."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xsec_predict.classic import conventions as classic
from xsec_predict.files import xsection
from xsec_predict.files.text import PathLike
from xsec_predict.physics.provenance import Provenance
from xsec_predict.predictor import Predictor
from xsec_predict.result import Result
from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import InputError, XsecWarning

from ._state import STATE
from .utils import check_verbosity, print_result


def eval_xsection(verbose: int = 2, check_consistency: bool = True) -> Floats:
    """An array of shape (9, loaded processes): the cross-section in fb, then its errors as signed fractions.

    The errors are regression, scale, PDF and alpha_s, each down and then up. `verbose` prints nothing (0), a line
    for each process (1) or a full report (2). A point out of range is a ValueError; with `check_consistency` off
    it gives NaN and a warning.
    """
    check_verbosity(verbose)
    predictor = _loaded()
    if STATE.spectrum is not None:
        STATE.spectrum.warn_for(STATE.energy)
    result = classic.evaluate(predictor, STATE.values, STATE.processes, check=check_consistency)
    STATE.evaluations.append((result, predictor.provenance))
    STATE.cited_pdfs.add(predictor.provenance.pdf)
    rows = classic.nine_rows(result)
    print_result(rows, STATE.processes, verbose)
    return rows


def write_slha(filename: PathLike, results: ArrayLike) -> None:
    """Put an array from `eval_xsection` in an SLHA file, as seven rows for each process, replacing our earlier ones."""
    rows = np.asarray(results, dtype=np.float64)
    predictor = _loaded()
    if rows.shape != (9, len(STATE.processes)):
        raise InputError(f"results has shape {rows.shape}, but the loaded processes need (9, {len(STATE.processes)})")
    result, provenance = _origin(rows) or (_assumed(rows), predictor.provenance)
    xsection.write_slha(classic.expand_name(filename), replace(result, nlo_fb=rows[:1]), provenance, variations=True)


def _loaded() -> Predictor:
    if STATE.predictor is None or not STATE.processes:
        raise InputError("no process is loaded: call xsec.load_processes first")
    return STATE.predictor


def _origin(rows: Floats) -> tuple[Result, Provenance] | None:
    """The evaluation that gave these errors. It knows the energy, and which way each variation went."""
    matches = (
        (result, provenance)
        for result, provenance in reversed(STATE.evaluations)
        if np.array_equal(classic.nine_rows(result)[1:], rows[1:], equal_nan=True)
    )
    found = None
    for found in matches:
        if list(found[0].processes) == STATE.processes:
            return found
    if found:
        raise InputError(f"these results are for {list(found[0].processes)}, but {STATE.processes} are loaded now")
    return None


def _assumed(rows: Floats) -> Result:
    warnings.warn(
        "these results are not from a recent eval_xsection, so they are taken to be for the present energy and "
        "processes, and to rise with half the scale and with a higher alpha_s",
        XsecWarning,
        stacklevel=3,
    )
    regression, scale, pdf, alphas = (rows[start : start + 2].T[None] for start in (1, 3, 5, 7))
    status = np.zeros((1, rows.shape[1]), dtype=np.uint8)
    return Result(tuple(STATE.processes), rows[:1], regression, scale[..., ::-1], pdf, alphas, status)
