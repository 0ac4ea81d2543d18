"""SIMD vectors for kernels: 64 bytes of float32 (16 lanes) or float64 (8 lanes), on any processor.

LLVM does not vectorise the short, fixed loops of a tree search by itself. `+ - * /` work lane by lane between two
vectors of one type. A comparison gives an integer with one bit per lane.

This module imports numba. Import what uses it inside the function that needs it, after `require_numba`.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Lanes = Any
"""How a vector is annotated in kernels."""

SINGLE_LANES = 16
DOUBLE_LANES = 8


class LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = SINGLE_LANES if dtype == types.float32 else DOUBLE_LANES
        super().__init__(name=f"Lanes({dtype})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), lanes.count))


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    type_callable(symbol)(lambda context: lambda a, b: a if isinstance(a, LanesType) and a == b else None)
    lower_builtin(symbol, LanesType, LanesType)(lambda context, builder, _, pair: getattr(builder, instruction)(*pair))


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _address(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> Any:
    """A vector pointer to `count` elements of a contiguous array, from a flat index on."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    start = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        for end in (start, builder.add(start, start.type(count - 1))):
            cgutils.do_boundscheck(context, builder, end, array.nitems)
    vector = ir.VectorType(context.get_data_type(signature.args[0].dtype), count)
    return builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer()), vector


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """The elements from flat index `start` on. Unsigned integers become float32."""
    lanes = LanesType(types.float64 if array.dtype == types.float64 else types.float32)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, _ = _address(context, builder, signature, arguments, lanes.count)
        vector = builder.load(address, align=1)
        return vector if array.dtype == lanes.dtype else builder.uitofp(vector, context.get_value_type(lanes))

    return lanes(array, start), generate


@intrinsic
def load_rows(_: Any, array: Any, start: Any) -> Any:
    """Eight rows of an (n, 3) array from flat index `start` on, as three float64 vectors: x, y and z."""
    lanes = LanesType(types.float64)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = builder.load(_address(context, builder, signature, arguments, 3 * lanes.count)[0], align=1)
        columns = []
        for axis in range(3):
            order = ir.Constant(ir.VectorType(ir.IntType(32), lanes.count), list(range(axis, 3 * lanes.count, 3)))
            column = builder.shuffle_vector(rows, rows, order)
            is_double = array.dtype == types.float64
            columns.append(column if is_double else builder.fpext(column, context.get_value_type(lanes)))
        return context.make_tuple(builder, signature.return_type, columns)

    return types.UniTuple(lanes, 3)(array, start), generate


@intrinsic
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments, lanes.count)[0], align=1)

    return (types.void(array, start, lanes), generate) if array.dtype == lanes.dtype else None


def _broadcast(dtype: Any) -> Any:
    lanes = LanesType(dtype)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        blank, index = ir.Constant(context.get_value_type(lanes), ir.Undefined), ir.IntType(32)
        first = builder.insert_element(blank, context.cast(builder, arguments[0], signature.args[0], dtype), index(0))
        return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(index, lanes.count), None))

    def broadcast(_: Any, value: Any) -> Any:
        return lanes(value), generate

    return intrinsic(broadcast)


singles = _broadcast(types.float32)
"""One number in 16 float32 lanes."""
doubles = _broadcast(types.float64)
"""One number in 8 float64 lanes."""


@intrinsic
def where_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where a < b, else `otherwise`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return then(a, b, then, otherwise), generate


def _choose(comparison: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, pair: Any) -> Any:
        return builder.select(builder.fcmp_ordered(comparison, *pair), *pair)

    def choose(_: Any, a: Any, b: Any) -> Any:
        return a(a, b), generate

    return intrinsic(choose)


minimum = _choose("<")
maximum = _choose(">")


@intrinsic
def where_set(_: Any, mask: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes whose bit is set in `mask`, else `otherwise`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.trunc(context.cast(builder, arguments[0], mask, types.int64), ir.IntType(then.count))
        return builder.select(builder.bitcast(bits, ir.VectorType(ir.IntType(1), then.count)), *arguments[1:])

    return then(mask, then, otherwise), generate


@intrinsic
def at_most(_: Any, a: Any, b: Any) -> Any:
    """An integer whose bit i says whether a <= b in lane i."""

    def generate(context: Any, builder: Any, signature: Any, pair: Any) -> Any:
        return builder.zext(builder.bitcast(builder.fcmp_ordered("<=", *pair), ir.IntType(a.count)), ir.IntType(64))

    return types.int64(a, b), generate


@intrinsic
def root(_: Any, a: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0].type
        name = f"llvm.sqrt.v{a.count}f{a.dtype.bitwidth}"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector, [vector]), name), arguments
        )

    return a(a), generate


@intrinsic
def least(_: Any, a: Any) -> Any:
    """The smallest lane, as a number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, index = arguments[0], ir.IntType(32)
        for shift in (8, 4, 2, 1)[a.count < SINGLE_LANES :]:
            order = ir.Constant(ir.VectorType(index, a.count), [lane ^ shift for lane in range(a.count)])
            swapped = builder.shuffle_vector(vector, vector, order)
            vector = builder.select(builder.fcmp_ordered("<", vector, swapped), vector, swapped)
        return builder.extract_element(vector, index(0))

    return a.dtype(a), generate


@intrinsic
def first_lane(_: Any, mask: Any) -> Any:
    """The lowest set bit of a mask that is not zero."""
    return mask(mask), lambda context, builder, signature, bits: builder.cttz(bits[0], cgutils.true_bit)


@intrinsic
def count_lanes(_: Any, mask: Any) -> Any:
    return mask(mask), lambda context, builder, signature, bits: builder.ctpop(bits[0])
