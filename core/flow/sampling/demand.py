"""Lets a kernel call back into Python, to have a tile of the grid fetched at the moment when it is needed."""

from __future__ import annotations

import ctypes
from typing import Any

from strandline.core.kernels.jit import before_compiling

Callback = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_int64)
"""Wraps a Python function of two integers, which must raise nothing, as a C function."""


def demand(address: int, tile: int, cell: int) -> None:
    """Call the `Callback` at `address`."""
    Callback(address)(tile, cell)


@before_compiling
def _teach_numba() -> None:
    from llvmlite import ir
    from numba import types
    from numba.extending import lower_builtin, type_callable

    type_callable(demand)(lambda context: lambda address, tile, cell: types.none)

    @lower_builtin(demand, types.Integer, types.Integer, types.Integer)
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        address, *numbers = (context.cast(builder, value, kind, types.int64) for value, kind in pairs)
        function = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * 2)
        builder.call(builder.inttoptr(address, function.as_pointer()), numbers)
        return context.get_dummy_value()
