"""Prospino's matrix elements for two gauginos, for one product of couplings at a time."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import CalculationError

from .executable import OutdatedProspinoError, numbers, run

_ANSWERS = {"vertex": 1, "loops": 16, "gluon": 4, "quark": 4}


@dataclass(frozen=True)
class Gauginos:
    """The `exchange` requests of one executable, which `xsec_main.f90` describes."""

    executable: Path
    timeout: float

    def require(self) -> None:
        """Refuse an executable from before the electroweak families at once, and not in every task.

        Any other failure is left to the tasks, which may run on other machines.
        """
        try:
            self.evaluate("vertex", (1.0, 1.0, 2.0), np.zeros((1, 3)), 9.0, 3.0)
        except OutdatedProspinoError:
            raise
        except CalculationError:
            return

    def evaluate(self, part: str, masses: tuple[float, float, float], rule: Floats, *cases: ArrayLike) -> Floats:
        """The answers for two produced masses and a squark mass, on a new last axis of the broadcast cases.

        A row of `rule` is two variables in [0, 1] and a weight.
        """
        columns = np.stack(np.broadcast_arrays(*cases), axis=-1)
        rows = columns.reshape(-1, len(cases))
        header = f"{part} {len(rule)} {len(rows)} {numbers(masses)}"
        request = ["exchange", header, *map(numbers, rule), *map(numbers, rows.tolist())]
        answers = run(self.executable, request, (len(rows), _ANSWERS[part]), self.timeout)
        return answers.reshape(*columns.shape[:-1], -1)
