"""Lets a kernel ask for memory some steps before it reads it, so that its cache misses overlap."""

from __future__ import annotations

from typing import Any

import numpy as np

from strandline.core.kernels.jit import before_compiling

AHEAD = 24
"""About as many steps of a short loop as one read from main memory takes."""


def prefetch(array: np.ndarray, index: int) -> None:
    """Hint that the element at a flat index will be used soon. It reads nothing, so any index is safe."""


@before_compiling
def _teach_numba() -> None:
    from llvmlite import ir
    from numba import types
    from numba.core.cgutils import voidptr_t
    from numba.extending import lower_builtin, type_callable

    type_callable(prefetch)(lambda context: lambda array, index: types.none)

    @lower_builtin(prefetch, types.Array, types.Integer)
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.gep(data, [context.cast(builder, arguments[1], signature.args[1], types.intp)])
        flag = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [voidptr_t, flag, flag, flag])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [voidptr_t], kind)
        # For reading, into every level of the cache, as data.
        builder.call(hint, [builder.bitcast(address, voidptr_t), flag(0), flag(3), flag(1)])
        return context.get_dummy_value()
