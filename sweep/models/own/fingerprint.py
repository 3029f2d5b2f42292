"""A hash of a user's function and of the values that it reads.

It holds no address, no file's path and no line number, so it is the same in any process. It follows
functions and classes of the function's own module, and those made inside other functions. Of any
other it holds only the name, so an edit to one of those cannot be seen.
"""

import contextlib
import copyreg
import functools
import hashlib
import pathlib
import sys
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted
from numba.np.ufunc.dufunc import DUFunc

from ...util.messages import InputError
from .code_text import codes_in, names_read, source_of
from .kinds import Function
from .sending import CACHED_FUNCTION, home_of, is_installed

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(...))
_WRAPPERS: tuple[type, ...] = (DUFunc, staticmethod, classmethod, CACHED_FUNCTION)
# What Python keeps on a class for its own use, some of it only once the class has been pickled.
_BOOKKEEPING = {"__dict__", "__doc__", "__firstlineno__", "__module__", "__slotnames__"}
_BOOKKEEPING |= {"__weakref__", "__annotations__", "__dataclass_fields__", "_abc_impl"}


def fingerprint_of(model: str, function: Function, declared: object) -> str:
    """The hash of a function as it is now, and of what is ``declared`` about it."""
    try:
        return _Hasher(home_of(function)).hash_of((function, declared))[:24]
    except RecursionError:
        raise InputError(
            f"{model} reads an object that is nested too deeply to tell whether it has changed. "
            "Give it only the numbers and arrays that it needs."
        ) from None


class _Hasher:
    """Hashes values by their contents."""

    def __init__(self, home: str) -> None:
        self._home = home
        # By id: each value, which is kept so that its id is not used again, and its hash.
        self._seen: dict[int, tuple[object, str]] = {}

    def hash_of(self, value: object) -> str:
        """The hash of any value."""
        if type(value) in _PLAIN:
            return hashlib.sha256(repr(value).encode()).hexdigest()
        if id(value) not in self._seen:
            self._seen[id(value)] = (value, "a value that holds itself")
            digest = hashlib.sha256(type(value).__qualname__.encode())
            if isinstance(value, np.ndarray | np.generic) and _is_plain_array(value):
                digest.update(repr((value.dtype.descr, value.shape)).encode())
                digest.update(value.tobytes())
            else:
                for part in self._parts_of(value):
                    digest.update(self.hash_of(part).encode())
            self._seen[id(value)] = (value, digest.hexdigest())
        return self._seen[id(value)][1]

    def _parts_of(self, value: Any) -> Iterable[object]:
        """What decides a value."""
        if type(value) in (tuple, list):
            return list(value)
        if type(value) in (dict, MappingProxyType):
            return list(value.items())
        if isinstance(value, set | frozenset):
            # Their order differs between processes.
            return sorted(map(self.hash_of, value))
        if isinstance(value, ModuleType):
            return [value.__name__]
        if isinstance(value, pathlib.PurePath):
            return [value.as_posix()]
        if isinstance(value, CodeType):
            return _parts_of_bytecode(value)
        if isinstance(value, FunctionType | type):
            return self._parts_of_definition(value)
        return _parts_of_object(value)

    def _parts_of_definition(self, value: FunctionType | type) -> Iterable[object]:
        """What decides a function or a class: its contents if it is followed, or else its name."""
        # A wrapper carries the names of what it wraps, but its code says where it is from.
        module = value.__module__
        if isinstance(value, FunctionType):
            module = value.__globals__.get("__name__", module)
        is_users = not is_installed(str(module))
        is_unnamed = "<" in value.__qualname__ or module not in sys.modules
        if module in (self._home, "__main__") or (is_users and is_unnamed):
            return _parts_of_class(value) if isinstance(value, type) else _parts_of_function(value)
        # A library's decorator or factory may hold the user's function, or the user's numbers.
        if isinstance(value, FunctionType) and (is_unnamed or not is_installed(home_of(value))):
            return [module, value.__qualname__, _closed_over(value)]
        return [module, value.__qualname__]


def _is_plain_array(array: Any) -> bool:
    """Whether an array's bytes are all that there is to it."""
    return not array.dtype.hasobject and not isinstance(array, np.ma.MaskedArray)


def _parts_of_function(function: Any) -> Iterator[object]:
    """Yield a function's code, its defaults, and the values that it closes over or reads."""
    code = function.__code__
    yield source_of(code, code.co_filename) or code
    yield function.__defaults__, function.__kwdefaults__
    values = _closed_over(function)
    for name in names_read(code):
        if name in function.__globals__ and not name.startswith("__"):
            values.append((name, function.__globals__[name]))
    yield values
    # Values that are read as attributes: settings.FACTOR of a user's module, or function.factor.
    attributes = sorted({name for inner in codes_in(code) for name in inner.co_names})
    for _, value in values:
        is_users_module = isinstance(value, ModuleType) and not is_installed(value.__name__)
        if is_users_module or isinstance(value, FunctionType):
            held = vars(value)
            yield [(x, held[x]) for x in attributes if x in held and not x.startswith("__")]


def _closed_over(function: FunctionType) -> list[tuple[str, object]]:
    """The names and values that a function takes from the functions around it."""
    values = []
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        # A name may not have been given a value yet.
        with contextlib.suppress(ValueError):
            values.append((name, cell.cell_contents))
    return values


def _parts_of_bytecode(code: CodeType) -> list[object]:
    """What decides code that has no source. It differs between releases of Python."""
    counts = (code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount)
    names = (code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars)
    return [code.co_code, code.co_consts, code.co_exceptiontable, counts, names]


def _parts_of_class(kind: Any) -> list[object]:
    """A class's bases, methods and constants."""
    members = [(name, x) for name, x in vars(kind).items() if name not in _BOOKKEEPING]
    return [kind.__name__, kind.__bases__, sorted(members, key=lambda member: member[0])]


def _parts_of_object(value: Any) -> list[object]:
    """What decides any other object: the function that it wraps, or what pickle would keep."""
    if is_jitted(value):
        return [value.py_func, value.targetoptions.get("error_model"), repr(value.locals)]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, functools.cached_property):
        return [value.func]
    if isinstance(value, np.vectorize):
        return [value.pyfunc, value.otypes]
    if isinstance(value, _WRAPPERS) or hasattr(type(value), "plain_reduction"):
        return [value.__wrapped__]
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
    except Exception:
        # Such as a lock or an open file.
        return [type(value)]
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]
