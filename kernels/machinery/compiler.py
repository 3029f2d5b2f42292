"""Compiler options, declared once."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import sigutils
from numba.core.ccallback import CFunc
from numba.extending import register_jitable

from .cache import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])

# No fast math: the compiler could then round two copies of a formula differently, and a point's
# bits would depend on its place in a block.
_OPTIONS: dict[str, Any] = {"error_model": "numpy"}


def jit(function: Function) -> Function:
    """A loop that a kernel calls. Each level of these compiles all that is under it again."""
    return register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function)


def inline(function: Function) -> Function:
    """A loop or a scalar helper that is merged into its caller."""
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
