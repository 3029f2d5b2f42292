"""What the three ways of calling a user's function share: arguments, results and failures."""

import abc
import functools
import itertools
import math
import pickle
import threading
import traceback
import weakref
from collections.abc import Collection, Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from earthsweep.kernels import status

from ...util.arrays import Array, Arrays, piece_of
from ...util.messages import RunError
from ...util.text import count_of
from .interface import Interface
from .kinds import Function
from .sending import pickled

# The arguments that are the same at every point of a call: words, flags and untouched defaults.
Settings = Mapping[str, Any]


class Fault(Exception):
    """A function did something wrong. The text completes a sentence that starts with its name."""


class Caller(abc.ABC):
    """A model's ``compute``, for a user's function. It is safe to call from threads."""

    # A guess, and never a measurement: blocks must be the same on any machine that resumes a run.
    SECONDS_PER_POINT: ClassVar[float]

    def __init__(self, function: Function, interface: Interface, defaults: Settings) -> None:
        self.function = function
        self.interface = interface
        self.defaults = defaults
        self._positional = [x.name for x in interface.arguments if x.is_positional]

    @abc.abstractmethod
    def fill(self, numbers: Arrays, settings: Settings, results: Arrays) -> None:
        """Write every output, and ``status``. All the arrays have the same number of axes."""

    def seconds_per_point(self, values: Arrays) -> float:
        """The rough cost on one core."""
        return self.SECONDS_PER_POINT

    def __call__(self, values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
        """Compute all the outputs, wanted or not, since any that is NaN fails the point."""
        numbers, choices, settings = self._sorted_arguments(values)
        shape = np.broadcast_shapes(*(x.shape for x in (numbers | choices).values()))
        results = self._new_results(shape, out)
        if math.prod(shape):
            # Functions that assign by index need an axis, even for one point.
            axes = max(len(shape), 1)
            numbers = {name: _with_axes(array, axes) for name, array in numbers.items()}
            targets = {name: _with_axes(array, axes) for name, array in results.items()}
            with np.errstate(all="ignore"):
                self._fill_each_choice(numbers, choices, settings, targets)
        if results["status"] is not out.get("status"):
            results["status"] = results["status"].astype(status.CODE_TYPE)
        return results

    def _sorted_arguments(self, values: Arrays) -> tuple[Arrays, Arrays, Settings]:
        """By argument: the arrays of numbers, those of words and flags, and the defaults."""
        numbers: Arrays = {}
        choices: Arrays = {}
        settings = {}
        for name, key, _ in self.interface.arguments:
            if key not in values:
                settings[name] = self.defaults[name]
                continue
            parameter = self.interface.parameters[key]
            if parameter.is_number:
                numbers[name] = np.asarray(values[key], np.int64 if parameter.whole else np.float64)
            else:
                choices[name] = np.asarray(values[key], bool if parameter.is_flag else str)
        return numbers, choices, settings

    def _new_results(self, shape: tuple[int, ...], offered: Arrays) -> Arrays:
        """An array for each output and for the status: the offered one, where that fits."""
        results = {}
        for name in (*self.interface.outputs, "status"):
            dtype = np.dtype(np.uint8 if name == "status" else np.float64)
            array = offered.get(name)
            fits = array is not None and (array.shape, array.dtype) == (shape, dtype)
            if array is None or not fits or not array.flags.c_contiguous:
                array = np.empty(shape, dtype)
            results[name] = array
        return results

    def _fill_each_choice(
        self, numbers: Arrays, choices: Arrays, settings: Settings, results: Arrays
    ) -> None:
        """Call the function for each combination of words and flags, so that it may use `if`."""
        shape = results["status"].shape
        combinations = list(itertools.product(*(np.unique(x).tolist() for x in choices.values())))
        for combination in combinations:
            chosen = dict(zip(choices, combination, strict=True))
            if len(combinations) == 1:
                self.fill(numbers, {**settings, **chosen}, results)
                return
            where = np.ones(shape, bool)
            for name, choice in chosen.items():
                where &= choices[name] == choice
            if where.any():
                some = {name: np.broadcast_to(x, shape)[where] for name, x in numbers.items()}
                found = self._new_results((int(where.sum()),), {})
                self.fill(some, {**settings, **chosen}, found)
                for name, array in found.items():
                    results[name][where] = array

    def call(self, arguments: dict[str, Any]) -> Any:
        """Call the function once. This uses up the dict."""
        positional = [arguments.pop(name) for name in self._positional]
        return self.function(*positional, **arguments)

    def one_for_each_output(self, returned: Any) -> tuple[Any, ...]:
        """What the function returned, as a tuple. Raises `Fault` if the count is wrong."""
        values = returned if isinstance(returned, tuple) else (returned,)
        if returned is None:
            raise Fault("returned None. Return its outputs, or NaN where there is no solution")
        if len(values) != len(self.interface.outputs):
            raise self.wrong_count(len(values))
        return values

    def wrong_count(self, count: int) -> Fault:
        """The fault of returning so many values."""
        return Fault(
            f"returned {count_of(count, 'value')}, but its outputs are "
            f"{', '.join(self.interface.outputs)}. Return one value, or a tuple in the order of "
            "outputs"
        )

    def failure(self, error: BaseException, numbers: Arrays, settings: Settings) -> RunError:
        """The error that says what the function did, at the first of these points."""
        point = {name: np.asarray(array).flat[0].item() for name, array in numbers.items()}
        point.update(settings)
        taken = [x for x in self.interface.arguments if x.parameter]
        place = ", ".join(f"{x.parameter} = {point[x.name]!r}" for x in taken)
        what = str(error) if isinstance(error, Fault) else f"raised {error_text(error)}"
        return RunError(f"At {place}, the model {self.interface.model} {what.rstrip('.')}.")

    @functools.cached_property
    def payload(self) -> bytes:
        """The function and its interface, as they travel to another process."""
        contents = (self.function, self.interface, self.defaults)
        return pickled(self.interface.model, self.function, contents)

    def __reduce__(self) -> tuple[Any, ...]:
        _SENT[type(self), self.payload] = self
        return _received, (type(self), self.interface.model, self.payload)


_SENT: weakref.WeakValueDictionary[tuple[type[Caller], bytes], Caller] = (
    weakref.WeakValueDictionary()
)
_REBUILDING = threading.RLock()


def _received(kind: type[Caller], model: str, payload: bytes) -> Caller:
    """The caller that was sent. All of a process's tasks share one.

    In the sender's own process it is the original: loading a copy there would replace the methods
    of the user's classes.
    """
    with _REBUILDING:
        return _SENT.get((kind, payload)) or _rebuilt(kind, model, payload)


@functools.lru_cache(maxsize=32)
def _rebuilt(kind: type[Caller], model: str, payload: bytes) -> Caller:
    """A copy of a caller from another process."""
    try:
        caller = kind(*pickle.loads(payload))
    except Exception as error:
        raise RunError(
            f"A worker cannot load the model {model}: {error_text(error)}. It needs the same "
            "release of Python, and every module that the function uses."
        ) from error
    caller.payload = payload
    return caller


def _with_axes(array: Array, count: int) -> Array:
    """A view of the array with leading axes of length 1, up to this count."""
    return array[(np.newaxis,) * (count - array.ndim) + (...,)]


def error_text(error: BaseException) -> str:
    """An exception's type and message, and the last line that it passed outside of ours."""
    text = f"{type(error).__name__}: {error}" if str(error) else type(error).__name__
    for frame, line in traceback.walk_tb(error.__traceback__):
        if not frame.f_globals.get("__name__", "").startswith("earthsweep."):
            return f"{text.rstrip('.')} (line {line}, in {frame.f_code.co_name})"
    return text


def part_of(arrays: Arrays, piece: tuple[slice, ...]) -> Arrays:
    """A rectangle of each of these arrays that broadcast. An axis of length 1 stays as it is."""
    return {name: piece_of(array, piece) for name, array in arrays.items()}


def shape_of(arrays: Arrays) -> tuple[int, ...]:
    """The shape that the arrays broadcast to, with at least one axis."""
    return np.broadcast_shapes((1,), *(array.shape for array in arrays.values()))


def _halves(numbers: Arrays) -> Iterator[Arrays]:
    """Yield the two halves of the points, in order, or nothing if there is only one point."""
    shape = shape_of(numbers)
    for axis, size in enumerate(shape):
        if size > 1:
            for half in (slice(size // 2), slice(size // 2, size)):
                piece = [slice(None)] * len(shape)
                piece[axis] = half
                yield part_of(numbers, tuple(piece))
            return


def narrowed(attempt: Function, numbers: Arrays, error: Exception) -> tuple[Arrays, Exception]:
    """The fewest of these points at which ``attempt`` still raises, by halving, and its error."""
    for half in _halves(numbers):
        try:
            attempt(half)
        except Exception as smaller:
            return narrowed(attempt, half, smaller)
    return numbers, error


def keep(outputs: Mapping[str, Array], results: Arrays) -> None:
    """Copy the outputs into ``results``. Where any is NaN or infinite, there is no solution."""
    is_solved = functools.reduce(np.logical_and, map(np.isfinite, outputs.values()))
    for name, array in outputs.items():
        results[name][...] = array
    results["status"].fill(status.OK)
    if not is_solved.all():
        is_missing = ~is_solved
        np.copyto(results["status"], status.NO_SOLUTION, where=is_missing)
        for name in outputs:
            np.copyto(results[name], np.nan, where=is_missing)
