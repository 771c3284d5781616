"""Recording the arithmetic that a NumPy function does on one column of numbers.

The function is called with an array of symbols. It may index, reshape, stack and concatenate it, and use `np.where`,
whole powers and the ufuncs of `Operation`. Anything else raises TypeError, as does arithmetic on the result of
`np.array` or `np.asarray`, which drop the array's class: `np.stack` and `np.asanyarray` keep it.
"""

from collections.abc import Callable
from enum import IntEnum
from functools import partial
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ..support.arrays import Floats

Operation = IntEnum(
    "Operation",
    "add subtract multiply divide minimum maximum less where isnan absolute floor sqrt exp log log1p tanh arcsinh "
    "arctan2",
)
"""By NumPy's names. A truth value is 0 or 1."""


class Tape(NamedTuple):
    """Straight-line code. Its values are numbered: the inputs, then the constants, then the result of each step."""

    inputs: int
    constants: list[float]
    steps: list[tuple[Operation, tuple[int, ...]]]
    outputs: list[int]
    array_calls: int
    """How many NumPy calls the function makes."""


def trace(function: Callable[[Floats], Floats], inputs: int) -> Tape:
    """The tape of a function from shape (inputs, 1) to (outputs, 1). Nothing on it is computed twice, or in vain."""
    given = [_Symbol(None, ()) for _ in range(inputs)]
    array = np.array(given, object)[:, None].view(_Traced)
    calls: list[str] = []
    array.calls = calls
    numbers: dict[Any, int] = {symbol: place for place, symbol in enumerate(given)}
    constants: dict[float, int] = {}
    steps: dict[tuple[Operation, tuple[int, ...]], int] = {}

    def number(value: Any) -> int:
        """Constants count down from -1 until their number is known."""
        if not isinstance(value, _Symbol):
            return constants.setdefault(float(value), -1 - len(constants))
        if value not in numbers:
            assert value.operation
            step = value.operation, tuple(map(number, value.operands))
            numbers[value] = steps.setdefault(step, inputs + len(steps))
        return numbers[value]

    def final(value: int) -> int:
        return inputs - 1 - value if value < 0 else value if value < inputs else value + len(constants)

    outputs = [number(value) for value in function(array).ravel().tolist()]
    listed = [(operation, tuple(map(final, operands))) for operation, operands in steps]
    return Tape(inputs, list(constants), listed, list(map(final, outputs)), len(calls))


class _Symbol:
    __slots__ = ("operands", "operation")

    def __init__(self, operation: Operation | None, operands: tuple[Any, ...]) -> None:
        self.operation, self.operands = operation, operands

    def __bool__(self) -> NoReturn:
        raise TypeError("a traced function cannot branch on a value")


def _step(operation: Operation, *operands: Any) -> _Symbol:
    return _Symbol(operation, operands)


def _multiply(a: Any, b: Any) -> Any:
    return b if a == 1 else a if b == 1 else _step(Operation.multiply, a, b)


def _power(base: Any, exponent: Any) -> Any:
    if exponent not in (1, 2, 3, 4):
        raise TypeError("only small whole powers can be traced")
    return base if exponent == 1 else _multiply(_power(base, exponent - 1), base)


_RULES: dict[str, Callable[..., Any]] = {operation.name: partial(_step, operation) for operation in Operation} | {
    "multiply": _multiply,
    "power": _power,
    "square": lambda x: _multiply(x, x),
    "negative": lambda x: _multiply(x, -1.0),
    "greater": lambda a, b: _step(Operation.less, b, a),
}


class _Traced(np.ndarray[Any, Any]):
    """An array of symbols and constants."""

    calls: list[str]

    def __array_finalize__(self, source: Any) -> None:
        self.calls = getattr(source, "calls", [])

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.__name__ not in _RULES:
            raise TypeError(f"{ufunc.__name__} cannot be traced in this form")
        return self._apply(ufunc.__name__, inputs)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function is np.where:
            return self._apply("where", arguments)
        if function not in (np.stack, np.concatenate):
            raise TypeError(f"{function.__name__} cannot be traced")
        return self._own(function([np.asarray(part) for part in arguments[0]], *arguments[1:], **options), "join")

    def _apply(self, name: str, inputs: Any) -> "_Traced":
        return self._own(np.frompyfunc(_RULES[name], len(inputs), 1)(*map(np.asarray, inputs)), name)

    def _own(self, array: Any, name: str) -> "_Traced":
        self.calls.append(name)
        traced: _Traced = array.view(_Traced)
        traced.calls = self.calls
        return traced
