"""Lets a kernel ask for memory some steps before it reads it. Extraction is bound by scattered reads, not by sums."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from strandline.core.jit import require_numba

AHEAD = 24
"""About as many steps of a short loop as one read from main memory takes."""


def prefetch(array: np.ndarray, row: int) -> None:
    """A hint that `array[row]` will be used soon. It reads nothing, so any row is safe."""


@cache
def enable_prefetch() -> None:
    """Teach numba `prefetch`. Call this before a kernel that uses it."""
    require_numba()
    from llvmlite import ir
    from numba import types
    from numba.extending import lower_builtin, type_callable

    type_callable(prefetch)(lambda context: lambda array, row: types.none)

    @lower_builtin(prefetch, types.Array, types.Integer)
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        row = context.cast(builder, arguments[1], signature.args[1], types.intp)
        pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
        offset = builder.mul(row, builder.extract_value(array.strides, 0))
        address = builder.gep(builder.bitcast(array.data, pointer), [offset])
        hint_type = ir.FunctionType(ir.VoidType(), [pointer, number, number, number])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [pointer], hint_type)
        builder.call(hint, [address, number(0), number(3), number(1)])  # for reading, into every level, as data
        return context.get_dummy_value()
