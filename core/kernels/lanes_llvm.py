"""The LLVM instructions behind each operation in `lanes.py`, which imports this module when numba is first needed."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from strandline.core.kernels import lanes

Emitter = Callable[[Any, Any, Any, Any], Any]
"""Writes instructions, given numba's context, an LLVM builder, the call's signature and its arguments' values."""

_INDEX = ir.IntType(32)


class LanesType(types.Type):
    """The numba type of a vector of `count` numbers of `dtype`."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = lanes.SINGLE_LANES if dtype == types.float32 else lanes.DOUBLE_LANES
        super().__init__(name=f"Lanes({dtype})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.count))


_SINGLES = LanesType(types.float32)
_DOUBLES = LanesType(types.float64)


def _implements(operation: Callable[..., Any], result_type: Callable[..., Any]) -> Callable[[Emitter], Emitter]:
    """Have numba write the decorated emitter's instructions in place of each call of `operation`.

    `result_type` takes the types of the arguments. It returns that of the result, or None to refuse them.
    """

    def register(emit: Emitter) -> Emitter:
        type_callable(operation)(lambda context: result_type)
        lower_builtin(operation, types.VarArg(types.Any))(emit)
        return emit

    return register


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    def result_type(a: Any, b: Any) -> Any:
        return a if isinstance(a, LanesType) and a == b else None

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)

    type_callable(symbol)(lambda context: result_type)
    lower_builtin(symbol, LanesType, LanesType)(emit)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _address(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> Any:
    """Point to `count` elements as one vector. The call's first two arguments are the array and the flat index."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    start = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        for end in (start, builder.add(start, start.type(count - 1))):
            cgutils.do_boundscheck(context, builder, end, array.nitems)
    vector = ir.VectorType(context.get_data_type(signature.args[0].dtype), count)
    return builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer())


def _shuffled(builder: Any, vector: Any, order: Sequence[int]) -> Any:
    """Make the vector whose lane i is lane `order[i]` of `vector`."""
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(order)), list(order)))


def _choose(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    """Take `a` in the lanes where it compares so with `b`, and `b` in the rest."""
    return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


@_implements(lanes.load, lambda array, start: _DOUBLES if array.dtype == types.float64 else _SINGLES)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.return_type
    vector = builder.load(_address(context, builder, signature, arguments, kind.count), align=1)
    if signature.args[0].dtype == kind.dtype:
        return vector
    return builder.uitofp(vector, context.get_value_type(kind))


@_implements(lanes.load_rows, lambda array, start: types.UniTuple(_DOUBLES, 3))
def _load_rows(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    count = 3 * _DOUBLES.count
    rows = builder.load(_address(context, builder, signature, arguments, count), align=1)
    columns = []
    for axis in range(3):
        column = _shuffled(builder, rows, range(axis, count, 3))
        if signature.args[0].dtype != types.float64:
            column = builder.fpext(column, context.get_value_type(_DOUBLES))
        columns.append(column)
    return context.make_tuple(builder, signature.return_type, columns)


@_implements(lanes.store, lambda array, start, vector: types.void if array.dtype == vector.dtype else None)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _address(context, builder, signature, arguments, signature.args[2].count)
    builder.store(arguments[2], address, align=1)
    return context.get_dummy_value()


@_implements(lanes.singles, lambda value: _SINGLES)
@_implements(lanes.doubles, lambda value: _DOUBLES)
def _broadcast(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.return_type
    value = context.cast(builder, arguments[0], signature.args[0], kind.dtype)
    blank = ir.Constant(context.get_value_type(kind), ir.Undefined)
    return _shuffled(builder, builder.insert_element(blank, value, _INDEX(0)), [0] * kind.count)


@_implements(lanes.where_less, lambda a, b, then, otherwise: then)
def _where_less(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    a, b, then, otherwise = arguments
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


@_implements(lanes.where_set, lambda mask, then, otherwise: then)
def _where_set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    mask, then, otherwise = arguments
    count = signature.return_type.count
    bits = builder.trunc(context.cast(builder, mask, signature.args[0], types.int64), ir.IntType(count))
    return builder.select(builder.bitcast(bits, ir.VectorType(ir.IntType(1), count)), then, otherwise)


@_implements(lanes.minimum, lambda a, b: a if a == b else None)
def _minimum(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _choose(builder, "<", *arguments)


@_implements(lanes.maximum, lambda a, b: a if a == b else None)
def _maximum(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _choose(builder, ">", *arguments)


@_implements(lanes.at_most, lambda a, b: types.int64)
def _at_most(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    flags = builder.fcmp_ordered("<=", *arguments)
    bits = builder.bitcast(flags, ir.IntType(signature.args[0].count))
    return builder.zext(bits, ir.IntType(64))


@_implements(lanes.root, lambda a: a)
def _root(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.return_type
    vector = arguments[0].type
    name = f"llvm.sqrt.v{kind.count}f{kind.dtype.bitwidth}"
    square_root = cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector, [vector]), name)
    return builder.call(square_root, arguments)


@_implements(lanes.least, lambda a: a.dtype)
def _least(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    # Each round compares lanes that are half as far apart as in the one before.
    vector = arguments[0]
    count = signature.args[0].count
    apart = count // 2
    while apart:
        partners = _shuffled(builder, vector, [lane ^ apart for lane in range(count)])
        vector = _choose(builder, "<", vector, partners)
        apart //= 2
    return builder.extract_element(vector, _INDEX(0))


@_implements(lanes.first_lane, lambda mask: mask)
def _first_lane(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], cgutils.true_bit)


@_implements(lanes.count_lanes, lambda mask: mask)
def _count_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.ctpop(arguments[0])
