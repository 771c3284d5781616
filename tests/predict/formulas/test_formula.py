"""A traced function, as plain floats and in the compiled loop, against NumPy running the function itself."""

import numpy as np
import pytest

from xsec_predict.formulas import Formula
from xsec_predict.formulas.tracing import Operation

UNARY = (np.abs, np.floor, np.sqrt, np.exp, np.log, np.log1p, np.tanh, np.arcsinh, np.square, np.negative)
BINARY = (np.add, np.subtract, np.multiply, np.divide, np.minimum, np.maximum, np.arctan2)
SPECIAL = (0.0, 1.0, -1.0, 1e-20, 1e-9, 800.0, 1e300, np.inf, -np.inf, np.nan)


def everything(x):
    a, b = x
    rows = [*(f(a) for f in UNARY), *(f(a, b) for f in BINARY), a**3, (a > b) * 1.0, np.where(np.isnan(a), b, 2.0), b]
    return np.concatenate([np.stack(rows), np.ones((1, len(a))), x * np.array([[2.0], [1.0]])])


def long_chain(x):
    """Its values live for very different times, so variables and registers are used again in many orders."""
    rng, values = np.random.default_rng(0), list(x)
    for _ in range(600):
        a, b, c = (values[place] for place in rng.integers(max(0, len(values) - 30), len(values), 3))
        values.append(np.tanh(a * b - c + values[rng.integers(len(values))]) / 2)
    return np.stack([sum(values), *values[::50]])


def test_the_example_has_every_operation():
    assert {operation for operation, _ in Formula(everything, 2).tape.steps} == set(Operation)


@pytest.mark.parametrize("function", [everything, long_chain])
def test_each_way_gives_what_numpy_gives(function):
    formula, special = Formula(function, 2), np.array(np.meshgrid(SPECIAL, SPECIAL)).reshape(2, -1)
    x = np.hstack([np.random.default_rng(0).uniform(0, 3, (2, 71)), special])
    assert formula.tape
    with np.errstate(all="ignore"):
        expected = function(x)
        found = [np.transpose([formula.of_floats(column) for column in x.T.tolist()])]
        found += [formula(x[:, :count], compiled) for count in (1, 2, 64, 171) for compiled in (False, True)]
    for one in found:
        np.testing.assert_allclose(one, expected[:, : one.shape[1]], rtol=1e-11)


def test_nothing_is_computed_twice_or_in_vain():
    tape = Formula(lambda x: np.stack([np.log(x[0]) + np.log(x[0]), np.exp(x[0])])[:1], 1).tape
    assert [operation for operation, _ in tape.steps] == [Operation.log, Operation.add]


@pytest.mark.parametrize(
    "function",
    [
        np.sin,
        lambda x: x**0.3,
        lambda x: np.cumsum(x, axis=0),
        lambda x: np.array(x) * 2,
        lambda x: x if x[0, 0] else -x,
    ],
)
def test_a_function_that_cannot_be_traced_is_called(function):
    formula, x = Formula(function, 2), np.array([[0.5], [2.0]])
    assert formula.tape is None
    for found in (formula(x), formula(x, compiled=True), np.c_[formula.of_floats([0.5, 2.0])]):
        np.testing.assert_array_equal(found, function(x))
