"""The one set of numba options, as two decorators that import numba only when a kernel is first called.

`@kernel` marks a function that Python calls. It is compiled on first use, cached on disk, and releases the GIL.
`@helper` marks a function that kernels and other helpers call. It is compiled into them, and stays plain Python
when called from Python. Neither checks an index: the public function above a kernel validates what it passes.

Kernels often cast an index with `np.uint64` or `np.uint32`. As in Python, a negative index counts from the end, so
numba tests the sign of every signed index that it cannot prove positive. An unsigned index skips that test, which
matters in an inner loop and can let LLVM vectorise it. `np.uint32` does the same for ids that are stored as int32.
Cast only what cannot be negative, and cast last: numba's sum of a uint64 and a signed integer is not unsigned.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar, cast, overload

from strandline.core.errors import InputError
from strandline.core.kernels.disk_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

_lock = threading.Lock()
_waiting: list[Callable[[], object]] = []


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, allocates: bool = False, fastmath: bool = False) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, allocates: bool = False, fastmath: bool = False) -> Any:
    """Compile `function` on its first call. Only with `allocates` may it make or return arrays."""
    if function is None:
        return partial(kernel, allocates=allocates, fastmath=fastmath)
    dispatcher = None

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        nonlocal dispatcher
        if dispatcher is None:
            with _lock:
                if dispatcher is None:  # another thread may have made it meanwhile
                    dispatcher = _dispatcher(function, _options(allocates, fastmath))
        return dispatcher(*arguments, **keywords)

    return call


@overload
def helper(function: Function, /) -> Function: ...
@overload
def helper(
    *, inline: bool = False, allocates: bool = False, fastmath: bool = False
) -> Callable[[Function], Function]: ...
def helper(function: Any = None, /, *, inline: bool = False, allocates: bool = False, fastmath: bool = False) -> Any:
    """Let kernels call `function`. Use `inline` in inner loops: a call copies every field of its tuples."""
    if function is None:
        return partial(helper, inline=inline, allocates=allocates, fastmath=fastmath)

    @before_compiling
    def register() -> None:
        from numba.extending import register_jitable

        register_jitable(**_options(allocates, fastmath), forceinline=inline)(function)

    return function


def before_compiling(step: Callable[[], object]) -> None:
    """Run `step` once, when numba is about to be needed."""
    _waiting.append(step)


def require_numba() -> Any:
    """Import and return numba, or raise an error that names this interpreter and the cure."""
    try:
        import numba
    except ImportError as error:
        version = f"{sys.version_info.major}.{sys.version_info.minor}"
        raise InputError(
            f"numba cannot be imported by this Python {version} ({sys.executable}): {error}. "
            "Start ParaView with the `strandline` command, or install numba for that interpreter."
        ) from None
    return numba


def _options(allocates: bool, fastmath: bool) -> dict[str, Any]:
    # Without numba's runtime (`_nrt`), passing an array costs no atomic reference count.
    return {"error_model": "numpy", "fastmath": fastmath, "_nrt": allocates, "no_cfunc_wrapper": True}


def _dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> Callable[..., Any]:
    numba = require_numba()
    while _waiting:
        step = _waiting.pop()
        step()
    dispatcher = numba.njit(nogil=True, **options)(function)
    if not numba.config.DISABLE_JIT:
        keep_on_disk(dispatcher)
    return cast(Callable[..., Any], dispatcher)
