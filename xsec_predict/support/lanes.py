"""Compiling with Numba, which the `fast` extra installs; and eight doubles as one value, for the innermost loops.

Numba vectorises only simple loops, and cannot hold a tile of a matrix product in registers. With `Lanes` it can, on any
processor that LLVM knows. Nothing here checks an index: an array must have `LANES` entries from each that is used.
"""

import hashlib
import operator
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8

_Function = TypeVar("_Function", bound=Callable[..., Any])
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def compiled(function: _Function) -> _Function:
    """Compile on first use, without Python's lock and with NumPy's rules for division, and keep the code on disk."""
    dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    try:
        dispatcher.enable_caching()
        index = dispatcher._cache._cache_file
        index._source_stamp = index._source_stamp, _package_stamp(function.__module__.partition(".")[0])
    except (RuntimeError, AttributeError, OSError):  # no folder to write to, or a Numba whose cache has changed
        return numba.njit(nogil=True, error_model="numpy")(function)  # type: ignore[no-any-return]
    dispatcher._cache = _ForgivingCache(dispatcher._cache)
    return dispatcher  # type: ignore[no-any-return]


@cache
def _package_stamp(name: str) -> str:
    """Numba notices only an edit of a function's own file, though its code holds constants from others."""
    folders = getattr(sys.modules.get(name), "__path__", ())
    sources = sorted(path for folder in folders for path in Path(folder).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def compiled_for(signature: str) -> Callable[[_Function], _Function]:
    """`compiled` at once and for these types alone, where arrays of many layouts would each be compiled for."""

    def decorate(function: _Function) -> _Function:
        dispatcher: Any = compiled(function)
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher  # type: ignore[no-any-return]

    return decorate


class _ForgivingCache:
    """Numba's own cache raises an error if one of its files is damaged, or the disk is full."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return self._cache.load_overload(*arguments)
        except Exception:
            with suppress(Exception):
                self._cache.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            self._cache.save_overload(*arguments)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


register_model(_Lanes)(_Model)
_LANES = _Lanes()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _call(builder: Any, name: str, arguments: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(arguments))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64"), arguments)


def _is_flat(array: Any) -> bool:
    return bool(array.layout == "C" and array.dtype == types.float64)


def _load(typing: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return (_LANES(array, types.intp), build) if _is_flat(array) else None


def _store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return (types.void(array, types.intp, _LANES), build) if _is_flat(array) else None


def _in_every_lane(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _spread(typing: Any, number: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _in_every_lane(builder, arguments[0])

    return _LANES(types.float64), build


def _add_product(typing: Any, total: Any, first: Any, second: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _call(builder, "fmuladd", [*arguments[1:], arguments[0]])

    return _LANES(_LANES, _LANES, _LANES), build


def _arithmetic(instruction: str) -> Any:
    def define(typing: Any, first: Any, second: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments)

        return _LANES(_LANES, _LANES), build

    return intrinsic(define)


def _define_operator(symbol: Any, instruction: str) -> None:
    """Between two `Lanes`, or one and a real number. A product and a sum may be fused."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = [
            value if kind == _LANES else _in_every_lane(builder, context.cast(builder, value, kind, types.float64))
            for kind, value in zip(signature.args, arguments, strict=True)
        ]
        return getattr(builder, instruction)(*operands, flags=["contract"])

    type_callable(symbol)(lambda _: lambda first, second: _LANES if _LANES in (first, second) else None)
    for other in (_Lanes, types.Float, types.Integer):
        for kinds in {(_Lanes, other), (other, _Lanes)}:
            lower_builtin(symbol, *kinds)(build)


for _symbol, _name in {
    operator.add: "fadd",
    operator.sub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
}.items():
    _define_operator(_symbol, _name)


def _larger(typing: Any, first: Any, second: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments), *arguments)

    return _LANES(_LANES, _LANES), build


def _root(typing: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _call(builder, "sqrt", arguments)

    return _LANES(_LANES), build


def _total(typing: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        terms = [builder.extract_element(arguments[0], ir.IntType(32)(lane)) for lane in range(LANES)]
        while half := len(terms) // 2:
            terms = [builder.fadd(*pair) for pair in zip(terms[:half], terms[half:], strict=True)]
        return terms[0]

    return types.float64(_LANES), build


load, store = intrinsic(_load), intrinsic(_store)
"""They take a contiguous array of any shape, and an index into its flattened entries."""
spread = intrinsic(_spread)
"""One number in every lane."""
summed, difference, product, quotient = map(_arithmetic, ("fadd", "fsub", "fmul", "fdiv"))
add_product, larger, root = map(intrinsic, (_add_product, _larger, _root))
total = intrinsic(_total)
"""The sum of the lanes."""
