"""Pickling a user's function by value, so that a worker needs neither its file nor its notebook."""

import contextlib
import functools
import inspect
import io
import site
import sys
import sysconfig
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import cloudpickle
import numba
from numba.extending import is_jitted

from ...util.messages import RunError
from .kinds import Function

# cloudpickle's list of modules that travel by value is shared by the whole process.
_REGISTERING = threading.RLock()
# Parallel loops can abort when they are called from threads, and fast math assumes away NaN.
_DROPPED_OPTIONS = ("parallel", "fastmath")
# The type of a function under `functools.cache` or `lru_cache`, which has no public name.
CACHED_FUNCTION = type(functools.cache(print))


def home_of(function: Any) -> str:
    """The name of the module in which a callable's code was written."""
    while isinstance(function, functools.partial):
        function = function.func
    return str(getattr(inspect.unwrap(function), "__module__", ""))


@functools.cache
def _library_folders() -> list[Path]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return [Path(folder) for folder in folders]


def is_installed(module_name: str) -> bool:
    """Whether a module is Python's, ours or an installed library's, and so not the user's own."""
    if module_name.partition(".")[0] in ("earthsweep", *sys.builtin_module_names):
        return True
    file = getattr(sys.modules.get(module_name), "__file__", None)
    if module_name == "__main__" or not file:
        return False
    return any(Path(file).is_relative_to(folder) for folder in _library_folders())


def compiled_afresh(
    function: Function, options: Mapping[str, Any], local_types: Mapping[str, Any]
) -> Any:
    """A numba function with these options, for which nothing has been compiled yet."""
    kept = {name: value for name, value in options.items() if name not in _DROPPED_OPTIONS}
    return numba.jit(locals=dict(local_types), **kept)(function)


def _cached_afresh(function: Function, options: Mapping[str, Any]) -> Function:
    """The function behind an empty cache with these options."""
    cached: Function = functools.lru_cache(**options)(function)
    return cached


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Sends a user's compiled and cached functions as the plain ones inside them.

    Numba's own way reuses any copy that the receiver has, with the globals that it had then. A
    cached function would travel only as its name.
    """

    def reducer_override(self, value: Any) -> Any:
        """How to rebuild a value, or NotImplemented for pickle's usual way."""
        if is_jitted(value) and not is_installed(home_of(value)):
            return compiled_afresh, (value.py_func, value.targetoptions, value.locals)
        if isinstance(value, CACHED_FUNCTION) and not is_installed(home_of(value)):
            return _cached_afresh, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, functools.cached_property):
            # In Python 3.11 it holds a lock.
            return functools.cached_property, (value.func,), {"attrname": value.attrname}
        if hasattr(type(value), "plain_reduction"):
            return value.plain_reduction()
        return super().reducer_override(value)


@contextlib.contextmanager
def _by_value(module_name: str) -> Iterator[None]:
    """Inside the block, cloudpickle copies this module's functions, unless it is installed."""
    module = sys.modules.get(module_name)
    with _REGISTERING:
        is_registered = module_name in cloudpickle.list_registry_pickle_by_value()
        if module is None or is_registered or is_installed(module_name):
            yield
            return
        cloudpickle.register_pickle_by_value(module)
        try:
            yield
        finally:
            cloudpickle.unregister_pickle_by_value(module)


def pickled(model: str, function: Function, contents: object) -> bytes:
    """Pickle ``contents``, with a copy of all that they use of the function's own module."""
    buffer = io.BytesIO()
    try:
        with _by_value(home_of(function)):
            _Pickler(buffer).dump(contents)
    except Exception as error:
        raise RunError(
            f"The model {model} cannot be sent to another process: {error}. Open any file, lock or "
            "connection inside the function, or compute on local threads."
        ) from error
    return buffer.getvalue()
