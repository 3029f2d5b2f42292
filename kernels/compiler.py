"""Compiler options and the disk cache, declared once."""

import functools
import hashlib
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.extending import register_jitable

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
    return _with_cache(functools.partial(numba.njit, signature, nogil=True), function)


def compile_callback(function: Callable[..., Any], signature: Any) -> Any:
    """Compile a function that compiled code calls by address, or load it from the cache."""
    return _with_cache(functools.partial(numba.cfunc, signature), function)


def _with_cache(decorator: Callable[..., Any], function: Callable[..., Any]) -> Any:
    config: Any = numba.config
    folder, users_folder = _cache_folder(), config.CACHE_DIR
    config.CACHE_DIR = folder or users_folder
    try:
        return decorator(cache=folder is not None, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = users_folder


@functools.cache
def _cache_folder() -> str | None:
    """A writable folder named after all kernel sources.

    Numba's own check misses a change to a callee in another file, and would load stale code.
    """
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    config: Any = numba.config
    root = Path(config.CACHE_DIR or platformdirs.user_cache_dir())
    folder = root / "earthsweep" / hashlib.sha256(sources).hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)
