"""The three functions that GAMBIT's xsecBE backend calls. They share their parameters with the `xsec` package.

For each point ColliderBit sets the energy, imports the spectrum, and then asks for every signed pair of its active
processes. It adds up a pair and its conjugate, and skips without a word any value that is not above zero.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

from xsec_predict.physics.options import ORDERS
from xsec_predict.physics.processes import Process
from xsec_predict.predictor import Predictor

from . import parameters
from ._pairs import Answers, Options
from ._state import STATE
from .gploader import models_for
from .parameters import import_slha_string

__all__ = ["get_xsection", "import_slha_string", "set_parameters"]

_OPTIONS = {field.name for field in fields(Options)}


def set_parameters(params_in: Mapping[str, Any]) -> None:
    """Set `energy` and parameters, and the options `order`, `squarks`, `electroweak` and `strict`. All are kept."""
    options = replace(STATE.options, **{name: value for name, value in params_in.items() if name in _OPTIONS})
    parameters.set_parameters({name: value for name, value in params_in.items() if name not in _OPTIONS})
    if options != STATE.options:
        STATE.options, STATE.answers = options, None


def get_xsection(pid_pair: Sequence[int]) -> dict[str, float]:
    """`central` in fb, the eight relative errors, and `tot_err_down` and `tot_err_up` as positive numbers in fb.

    Where a result includes a different conjugate pair, each of the two gets half. A pair with no model gives zeros,
    as does, with a warning, one that is too heavy, absent or negative. Any other with no value is a ValueError.
    """
    answers = STATE.answers
    if answers is None or answers.values is not STATE.values:
        answers = STATE.answers = _next_point()
    return answers.of(tuple(pid_pair))


def _next_point() -> Answers:
    last, options = STATE.answers, STATE.options
    predictor = last.predictor if last else models_for(options.order, options.squarks)
    return Answers(predictor, options, STATE.values, STATE.electroweak, partial(_note, predictor))


def _note(predictor: Predictor, processes: Sequence[Process]) -> None:
    """Issue the spectrum's warnings about these processes, and remember what `finalise` is to cite."""
    if STATE.spectrum is not None:
        STATE.spectrum.warn_for(STATE.energy, processes)
    STATE.cited_processes.update(processes)
    STATE.cited_pdfs.add(predictor.provenance_of(processes[0]).pdf)
    STATE.cited_order = max(STATE.cited_order, predictor.order, key=ORDERS.index)
