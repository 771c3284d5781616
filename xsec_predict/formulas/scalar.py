"""A tape as a Python function of floats, which beats NumPy on a few columns."""

import math
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

from .tracing import Operation, Tape

_FORMS = {
    Operation.add: "({} + {})",
    Operation.subtract: "({} - {})",
    Operation.multiply: "({} * {})",
    Operation.divide: "({} / {})",
    Operation.less: "({} < {})",
    Operation.where: "({1} if {0} else {2})",
    Operation.arctan2: "arctan2({}, {})",
    Operation.minimum: "minimum({}, {})",
    Operation.maximum: "maximum({}, {})",
}
_NAMES: dict[str, Any] = {
    **{name: getattr(math, name) for name in ("isnan", "floor", "sqrt", "exp", "log", "log1p", "tanh", "inf", "nan")},
    "absolute": abs,
    "arcsinh": math.asinh,
    "arctan2": math.atan2,
    "minimum": lambda a, b: a if a < b or a != a else b,
    "maximum": lambda a, b: a if a > b or a != a else b,
}
_VARIABLE = re.compile(r"v\d+")
_LONGEST = 300
"""A longer expression gets a name, since Python limits how deep they nest."""


def as_function(tape: Tape) -> Callable[..., list[float]]:
    """Where NumPy would give an infinity or NaN, it may raise ArithmeticError or ValueError.

    Its source holds nothing but the tape's numbers and the forms above.
    """
    uses = Counter([*(operand for _, operands in tape.steps for operand in operands), *tape.outputs])
    texts = [*(f"x{place}" for place in range(tape.inputs)), *(f"({constant!r})" for constant in tape.constants)]
    lines = [f"def formula({', '.join(texts[: tape.inputs])}):"]
    for operation, operands in tape.steps:
        text = _FORMS.get(operation, operation.name + "({})").format(*(texts[operand] for operand in operands))
        if uses[len(texts)] > 1 or len(text) > _LONGEST:
            lines.append(f" v{len(texts)} = {text}")
            text = f"v{len(texts)}"
        texts.append(text)
    lines.append(f" return [{', '.join(texts[output] for output in tape.outputs)}]")
    names = dict(_NAMES)
    exec(_with_few_variables("\n".join(lines)), names)
    function: Callable[..., list[float]] = names["formula"]
    return function


def _with_few_variables(source: str) -> str:
    """Use each variable again after its last use, which keeps Python's floats in the cache."""
    left, names = Counter(_VARIABLE.findall(source)), dict[str, str]()
    free: list[str] = []

    def rename(found: re.Match[str]) -> str:
        if (old := found[0]) not in names:
            names[old] = free.pop() if free else old
        left[old] -= 1
        if not left[old]:
            free.append(names[old])
        return names[old]

    return _VARIABLE.sub(rename, source)
