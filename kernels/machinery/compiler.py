"""Compiler options, declared once."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import sigutils
from numba.core.ccallback import CFunc
from numba.extending import register_jitable

from .cache import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])

# No fast math, not even fused multiply-add: the vector and scalar halves of a loop may fuse
# differently, and a point's bits would then depend on its place in a block.
_OPTIONS: dict[str, Any] = {"error_model": "numpy"}


def jit(function: Function) -> Function:
    """A helper that is compiled as part of a kernel, and is plain Python anywhere else."""
    return register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function)


def inline(function: Function) -> Function:
    """A helper that is merged into its caller, so that loops over it can vectorise."""
    return register_jitable(no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function)


def compile_entry(function: Function, signature: Any) -> Function:
    """Compile a function that Python threads call, or load it from the cache."""
    entry: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    entry._cache = cache_for(function)
    entry.compile(signature)
    entry.disable_compile()
    return entry


def compile_callback(function: Callable[..., Any], signature: Any) -> Any:
    """Compile a function that compiled code calls by address, or load it from the cache."""
    callback: Any = CFunc(function, sigutils.normalize_signature(signature), {}, _OPTIONS)
    callback._cache = cache_for(function)
    callback.compile()
    return callback
