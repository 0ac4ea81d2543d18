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

import os
import sys
import threading
from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any, TypeVar, cast, overload

from strandline.cache_folder import cache_folder, is_writable
from strandline.core.errors import InputError
from strandline.core.kernels.sources import fingerprint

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

    # numba notices a change only in a kernel's own file, and does not tell checked code from unchecked.
    # A folder per version of everything that the kernel is made from closes both gaps.
    checked = "-checked" if numba.config.BOUNDSCHECK else ""
    version = fingerprint(Path(function.__code__.co_filename), function.__module__.rpartition(".")[0])
    folder = kernel_folder() / f"{function.__module__}-{version}{checked}"
    # numba has no option for one function's cache folder, but reads this setting when the function is decorated.
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return cast(Callable[..., Any], numba.njit(cache=is_writable(folder), nogil=True, **options)(function))
    finally:
        numba.config.CACHE_DIR = usual


def kernel_folder() -> Path:
    """Return the folder in which compiled kernels are kept."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen) if chosen and is_writable(Path(chosen)) else cache_folder() / "kernels"
