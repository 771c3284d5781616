"""A function of columns of numbers, with three ways to run it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..support.arrays import Floats
from . import scalar
from .tracing import Tape, trace

_STEPS_PER_CALL = 40
"""Python does about so many steps of a tape in the time of one NumPy call on a small array."""
_FEW_COLUMNS = 8


class Formula:
    """`function` takes shape (inputs, columns) to (outputs, columns), and treats each column alike.

    One that `tracing.py` cannot follow is simply called. The caller ignores floating-point errors.
    """

    def __init__(self, function: Callable[[Floats], Floats], inputs: int) -> None:
        self.function, self._inputs = function, inputs

    def __call__(self, x: Floats, compiled: bool = False) -> Floats:
        """With `compiled`, Numba must be installed."""
        if compiled:
            return self._compiled(np.ascontiguousarray(x))
        if 0 < x.shape[1] <= _FEW_COLUMNS and x.shape[1] <= self._most_columns:
            return np.array([self.of_floats(column) for column in x.T.tolist()]).T
        return self.function(x)

    def of_floats(self, column: list[float]) -> list[float]:
        """The outputs for one column."""
        try:
            return self.scalar(*column)
        except (ArithmeticError, ValueError):
            return self._by_numpy(*column)

    @cached_property
    def tape(self) -> Tape | None:
        try:
            return trace(self.function, self._inputs)
        except TypeError:
            return None

    @cached_property
    def _most_columns(self) -> float:
        """For which plain floats are the faster."""
        return _STEPS_PER_CALL * tape.array_calls / (len(tape.steps) + len(tape.outputs)) if (tape := self.tape) else 0

    @cached_property
    def scalar(self) -> Callable[..., list[float]]:
        """It takes one float for each input, and may raise ArithmeticError or ValueError in place of giving NaN."""
        return scalar.as_function(self.tape) if self.tape else self._by_numpy

    @cached_property
    def _compiled(self) -> Callable[[Floats], Floats]:
        from .compiled import as_function

        return as_function(self.tape) if self.tape else lambda x: np.ascontiguousarray(self.function(x))

    def _by_numpy(self, *column: float) -> list[float]:
        found: list[float] = self.function(np.array(column)[:, None]).ravel().tolist()
        return found
