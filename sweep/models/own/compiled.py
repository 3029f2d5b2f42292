"""Calling a user's numba function one point at a time, in a compiled loop without the GIL."""

import math
import pickle
import re
import threading
from collections.abc import Sequence
from typing import Any

import numba
import numpy as np
from numba import types

from earthsweep.kernels import status

from ...util.arrays import Array, Arrays
from ...util.messages import RunError
from .caller import Caller, Fault, Settings, narrowed, shape_of
from .interface import Interface
from .kinds import Function
from .sending import compiled_afresh

# The last axes are joined until they make a row of at least this many points.
_SHORTEST_ROW = 16
# A call of so many points earns a loop of its own, which knows the arguments that are steady along
# a row. The compiler then moves their arithmetic out of it, as it would in a hand-written loop.
_MANY_POINTS = 250_000
_type_of: Function = numba.typeof
_COMPILING = threading.Lock()
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")

# Its indices are unsigned, which spares numba a test for a negative one at every point.
_LOOP = """
def loop(starts, steps, length, {arguments}, {outputs}, statuses):
    for row in range(len(statuses) // length):
        first = np.uintp(row * length)
        {before_row}
        for at in range(np.uintp(length)):
            {values} = function({passed})
            is_solved = {is_solved}
            {stores}
            statuses[first + at] = OK if is_solved else NO_SOLUTION
"""


class Compiled(Caller):
    """Compiles a copy of the function, once, and loops over the points around it.

    Numba freezes the globals that a function reads when it first compiles. So the user's own copy
    may hold older values than the fingerprint and the workers see, and is not used.
    """

    SECONDS_PER_POINT = 3e-8

    def __init__(self, function: Function, interface: Interface, defaults: Settings) -> None:
        super().__init__(function, interface, defaults)
        try:
            copy, _, _ = pickle.loads(self.payload)
        except RunError:
            # It reads something that cannot be copied, such as a pointer to a function in C.
            copy = function
        options = copy.targetoptions | {"forceinline": True}
        self._copy = compiled_afresh(copy.py_func, options, copy.locals)
        self._loops: dict[object, Function] = {}

    def fill(self, numbers: Arrays, settings: Settings, results: Arrays) -> None:
        """Run the loop. If it raises, find the point by running it on fewer and fewer."""
        try:
            self._run(numbers, settings, results)
        except Fault as fault:
            raise self.failure(fault, numbers, settings) from fault
        except Exception as error:
            point, found = narrowed(
                lambda some: self._run(some, settings, self._new_results(shape_of(some), {})),
                numbers,
                error,
            )
            # Its traceback holds only the loop, and no line of the user's.
            raise self.failure(found.with_traceback(None), point, settings) from error

    def _run(self, numbers: Arrays, settings: Settings, results: Arrays) -> None:
        """Lay the points out in rows, and call the loop."""
        shape = results["status"].shape
        first = len(shape) - 1
        while first and math.prod(shape[first:]) < _SHORTEST_ROW:
            first -= 1
        length = math.prod(shape[first:])
        starts = np.empty((*shape[:first], len(numbers)), np.uintp)
        steps = np.zeros(len(numbers), np.uintp)
        flat = []
        for index, array in enumerate(numbers.values()):
            leading = array.shape[:first]
            if math.prod(array.shape[first:]) > 1:
                steps[index] = 1
                array = np.broadcast_to(array, leading + shape[first:])
            flat.append(_flat(array))
            row_starts = np.arange(0, array.size, length if steps[index] else 1)
            starts[..., index] = row_starts.reshape(leading)

        known_steps = tuple(steps.tolist()) if math.prod(shape) >= _MANY_POINTS else None
        loop = self._loop(numbers, settings, known_steps)
        targets = [array.reshape(-1) for array in results.values()]
        loop(starts.reshape(-1), steps, length, *flat, *settings.values(), *targets)

    def _loop(self, numbers: Arrays, settings: Settings, steps: tuple[int, ...] | None) -> Function:
        """The loop for these arguments, and for these steps along a row if they are given."""
        key = (tuple(numbers), tuple(settings), steps)
        if key not in self._loops:
            with _COMPILING:
                if key not in self._loops:
                    is_tuple = self._compile_function(numbers, settings)
                    source = _loop_source(self.interface, [*numbers], [*settings], steps, is_tuple)
                    self._loops[key] = _compiled_loop(source, self._copy)
        return self._loops[key]

    def _compile_function(self, numbers: Arrays, settings: Settings) -> bool:
        """Compile the function, check what it returns, and say whether that is a tuple."""
        examples = {name: array.flat[0] for name, array in numbers.items()} | dict(settings)
        try:
            signature = tuple(_type_of(examples[x.name]) for x in self.interface.arguments)
            self._copy.compile(signature)
        except Exception as error:
            said = _COLOURS.sub("", str(error)).strip()
            raise Fault(f"cannot be compiled for one point. Numba says: {said}") from error
        returned = self._copy.overloads[signature].signature.return_type
        is_tuple = isinstance(returned, types.BaseTuple)
        parts = list(returned) if is_tuple else [returned]
        if len(parts) != len(self.interface.outputs):
            raise self.wrong_count(len(parts))
        for name, part in zip(self.interface.outputs, parts, strict=True):
            if not isinstance(part, types.Float | types.Integer | types.Boolean):
                raise Fault(
                    f"returns the type {part} for {name}, which must be one real number on every "
                    "path, or NaN where there is no solution"
                )
        return is_tuple


def _flat(array: Array) -> Array:
    """The values in a row, always read-only, since numba compiles again for a writable array."""
    flat = np.require(array, requirements=("C", "A")).reshape(-1)
    flat.flags.writeable = False
    return flat


def _loop_source(
    interface: Interface,
    numbers: Sequence[str],
    settings: Sequence[str],
    steps: tuple[int, ...] | None,
    is_tuple: bool,
) -> str:
    """The text of a loop, which numba needs for a function of any number of arguments.

    It holds none of the user's names: arguments are x0, x1 and so on, and outputs y0, y1.
    """
    variables = {name: f"x{index}" for index, name in enumerate([*numbers, *settings])}
    passed = dict(variables)
    before_row = []
    for index, name in enumerate(numbers):
        x = variables[name]
        before_row.append(f"{x}_first = starts[row * {len(numbers)} + {index}]")
        if steps is None:
            passed[name] = f"{x}[{x}_first + at * steps[{index}]]"
        elif steps[index]:
            passed[name] = f"{x}[{x}_first + at]"
        else:
            before_row.append(f"{x}_steady = {x}[{x}_first]")
            passed[name] = f"{x}_steady"
    outputs = [f"y{index}" for index in range(len(interface.outputs))]
    return _LOOP.format(
        arguments=", ".join(variables.values()),
        outputs=", ".join(outputs),
        before_row="; ".join(before_row),
        values=", ".join(f"{y}_value" for y in outputs) + ("," if is_tuple else ""),
        passed=", ".join(passed[argument.name] for argument in interface.arguments),
        is_solved=" & ".join(f"(abs(np.float64({y}_value)) < np.inf)" for y in outputs),
        stores="; ".join(f"{y}[first + at] = {y}_value if is_solved else np.nan" for y in outputs),
    )


def _compiled_loop(source: str, function: Function) -> Function:
    """The loop with this text, around this function. It compiles on its first call."""
    names: dict[str, Any] = {"function": function, "np": np, "__name__": __name__}
    names |= {"OK": status.OK, "NO_SOLUTION": status.NO_SOLUTION}
    exec(source, names)
    loop: Function = numba.njit(nogil=True)(names["loop"])
    return loop


# By function and fingerprint. Numba never frees machine code, so dropping one would save nothing.
_CALLERS: dict[tuple[Function, str], Compiled] = {}


def compiled_caller(
    function: Function, interface: Interface, defaults: Settings, fingerprint: str
) -> Compiled:
    """This function's one caller, so that a later study need not compile it again."""
    key = (function, fingerprint)
    if key not in _CALLERS:
        _CALLERS.setdefault(key, Compiled(function, interface, defaults))
    return _CALLERS[key]
