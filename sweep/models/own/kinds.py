"""What kind of callable a user gave, and so how it is called and what its arguments are."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numba
import numpy as np
from numba.extending import is_jitted
from numba.np.ufunc.dufunc import DUFunc

from ...util.messages import InputError

Function = Callable[..., Any]
Way = Literal["arrays", "points", "compiled"]


class Callee(NamedTuple):
    """The function that is called in the end, and how."""

    function: Function
    way: Way


def callee_of(function: Function, vectorized: bool) -> Callee:
    """The function to call, without any wrapper that only loops over points."""
    if isinstance(function, np.vectorize):
        # Its own loop takes the type of the first value for all, so a first 0 makes all whole.
        return Callee(function.pyfunc, "points")
    if isinstance(function, DUFunc):
        return Callee(numba.njit(error_model="numpy")(inspect.unwrap(function)), "compiled")
    if is_compiled(function):
        return Callee(function, "compiled")
    if isinstance(function, functools.partial) and is_compiled(function.func):
        # Bound keywords are defaults in the signature, and the compiled loop passes every argument.
        return Callee(function, "points") if function.args else Callee(function.func, "compiled")
    return Callee(function, "arrays" if vectorized and not is_jitted(function) else "points")


def is_compiled(function: Any) -> bool:
    """Whether this is a function of numba's that needs no Python objects."""
    return bool(is_jitted(function)) and not function.targetoptions.get("forceobj")


def name_of(function: Function) -> str:
    """The name that a model of this function has by default."""
    while isinstance(function, functools.partial):
        function = function.func
    name: str = getattr(function, "__name__", type(function).__name__)
    return "own_model" if name == "<lambda>" else name.lstrip("_")


def arguments_of(
    model: str, function: Function, described: Sequence[str]
) -> list[inspect.Parameter]:
    """The function's named arguments. Those of a ufunc are the ``described`` names, in order."""
    if isinstance(function, np.ufunc):
        if len(described) != function.nin or not all(map(str.isidentifier, described)):
            raise InputError(
                f"{model} is a ufunc, whose arguments have no names. Name all {function.nin} in "
                'order, as in parameters={"phi": {}}.'
            )
        return [inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in described]
    try:
        signature = inspect.signature(getattr(function, "pyfunc", function))
    except (TypeError, ValueError):
        raise InputError(
            f"The arguments of {model} cannot be read. Call it from a function that names them."
        ) from None
    arguments = []
    for argument in signature.parameters.values():
        if argument.kind == argument.VAR_POSITIONAL:
            raise InputError(
                f"{model} takes *{argument.name}, but a model's parameters go by name. Name each."
            )
        if argument.kind != argument.VAR_KEYWORD:
            arguments.append(argument)
    return arguments
