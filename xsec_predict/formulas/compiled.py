"""One compiled loop that runs any tape, so that no formula needs compiling of its own."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..support.arrays import Floats, Ints
from ..support.lanes import LANES, compiled, difference, load, product, quotient, root, store, summed
from .tracing import Operation, Tape

_WIDTH = 8 * LANES
"""So many columns share the cost of decoding a step."""


Program: TypeAlias = tuple[Floats, Ints, Ints, int]
"""A tape's constants, its code, the registers of its outputs, and the number of registers."""


def as_program(tape: Tape) -> Program:
    return np.array(tape.constants, np.float64), *_allocate(tape)


def as_function(tape: Tape) -> Callable[[Floats], Floats]:
    """It takes a contiguous array of shape (inputs, columns)."""
    program = as_program(tape)

    def function(x: Floats) -> Floats:
        if x.shape[1] == 1:
            return run_one(x, *program)
        out = np.empty((len(tape.outputs), x.shape[1]))
        _run(x, *program, out)
        return out

    return function


def _allocate(tape: Tape) -> tuple[Ints, Ints, int]:
    """Give each value a register, and use it again after the value's last use, so that they stay in the cache.

    A row of the code is an operation, the register of its result, and those of three operands.
    """
    fixed = tape.inputs + len(tape.constants)
    last_use = {operand: index for index, (_, operands) in enumerate(tape.steps) for operand in operands}
    kept, places, count = {*range(fixed), *tape.outputs}, list(range(fixed)), fixed
    free: list[int] = []
    code = []
    for index, (operation, operands) in enumerate(tape.steps):
        free += [places[operand] for operand in set(operands) - kept if last_use[operand] == index]
        places.append(free.pop() if free else count)
        count = max(count, places[-1] + 1)
        code.append([operation, places[-1], *(places[operand] for operand in operands), 0, 0][:5])
    return np.array(code, np.intp).reshape(-1, 5), np.array([places[output] for output in tape.outputs]), count


@compiled
def _run(x: Floats, constants: Floats, code: Ints, outputs: Ints, registers: int, out: Floats) -> None:
    columns = x.shape[1]
    width = min(_WIDTH, (columns + LANES - 1) // LANES * LANES)
    r = np.ones(registers * width)
    for index in range(len(constants)):
        for lane in range(width):
            r[(len(x) + index) * width + lane] = constants[index]
    for start in range(0, columns, _WIDTH):
        count = min(width, columns - start)
        for index in range(len(x)):
            for lane in range(count):
                r[index * width + lane] = x[index, start + lane]
        for step in range(len(code)):
            operation, to, a, b = code[step, 0], code[step, 1] * width, code[step, 2] * width, code[step, 3] * width
            if operation == Operation.multiply:
                for lane in range(0, count, LANES):
                    store(r, to + lane, product(load(r, a + lane), load(r, b + lane)))
            elif operation == Operation.add:
                for lane in range(0, count, LANES):
                    store(r, to + lane, summed(load(r, a + lane), load(r, b + lane)))
            elif operation == Operation.subtract:
                for lane in range(0, count, LANES):
                    store(r, to + lane, difference(load(r, a + lane), load(r, b + lane)))
            elif operation == Operation.divide:
                for lane in range(0, count, LANES):
                    store(r, to + lane, quotient(load(r, a + lane), load(r, b + lane)))
            elif operation == Operation.sqrt:
                for lane in range(0, count, LANES):
                    store(r, to + lane, root(load(r, a + lane)))
            elif operation == Operation.log1p:
                for lane in range(count):
                    r[to + lane] = _log1p(r[a + lane])
            elif operation == Operation.exp:
                for lane in range(count):
                    r[to + lane] = np.exp(r[a + lane])
            else:
                c = code[step, 4] * width
                for lane in range(count):
                    r[to + lane] = _apply(operation, r[a + lane], r[b + lane], r[c + lane])
        for index in range(len(outputs)):
            for lane in range(count):
                out[index, start + lane] = r[outputs[index] * width + lane]


@compiled
def run_one(x: Floats, constants: Floats, code: Ints, outputs: Ints, registers: int) -> Floats:
    """For one column, which would leave most lanes idle."""
    r, out = np.ones(registers), np.empty((len(outputs), 1))
    for index in range(len(x) + len(constants)):
        r[index] = x[index, 0] if index < len(x) else constants[index - len(x)]
    for step in range(len(code)):
        operation, a, b = code[step, 0], r[np.uintp(code[step, 2])], r[np.uintp(code[step, 3])]
        if operation == Operation.multiply:
            value = a * b
        elif operation == Operation.add:
            value = a + b
        elif operation == Operation.subtract:
            value = a - b
        elif operation == Operation.divide:
            value = a / b
        else:
            value = _apply(operation, a, b, r[code[step, 4]])
        r[np.uintp(code[step, 1])] = value
    for index in range(len(outputs)):
        out[index, 0] = r[outputs[index]]
    return out


@compiled
def _log1p(x: float) -> float:
    """The C library's `log` is several times faster than its `log1p`. The factor undoes the rounding of 1 + x."""
    rounded = 1 + x
    return x if rounded == 1 or x == np.inf else float(np.log(rounded) * (x / (rounded - 1)))


@compiled
def _apply(operation: int, a: float, b: float, c: float) -> float:
    """The rarer operations."""
    if operation == Operation.log1p:
        return _log1p(a)
    if operation == Operation.sqrt:
        return float(np.sqrt(a))
    if operation == Operation.exp:
        return float(np.exp(a))
    if operation == Operation.log:
        return float(np.log(a))
    if operation == Operation.less:
        return 1.0 if a < b else 0.0
    if operation == Operation.where:
        return b if a else c
    if operation == Operation.minimum:
        return a if a < b or a != a else b
    if operation == Operation.maximum:
        return a if a > b or a != a else b
    if operation == Operation.isnan:
        return 1.0 if a != a else 0.0
    if operation == Operation.absolute:
        return abs(a)
    if operation == Operation.floor:
        return float(np.floor(a))
    if operation == Operation.tanh:
        return float(np.tanh(a))
    if operation == Operation.arcsinh:
        return float(np.arcsinh(a))
    return float(np.arctan2(a, b))
