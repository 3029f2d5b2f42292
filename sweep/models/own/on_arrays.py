"""Calling a user's function on NumPy arrays that broadcast."""

import itertools
import math
import numbers as number_types
from typing import Any

import numpy as np

from ...util.arrays import Array, Arrays, rectangles
from ...util.messages import RunError
from .caller import Caller, Fault, Settings, error_text, keep, narrowed, part_of, shape_of
from .interface import Interface
from .kinds import Function

# The function gets this many points at a time, so that its temporary arrays stay in the cache.
_PIECE = 262_144
# A piece is up to this many times as long along the last axis, which NumPy runs along.
_LAST_AXIS_FACTOR = 16
# Points are computed again alone in the first few calls, and in any that is long enough to hide it.
_FIRST_CALLS = 8
_MANY_POINTS = 20_000
# Where those points lie in a call. A mean equals the middle value, so none is in the middle.
_PLACES = (0.0, 0.382, 1.0)
# A search that goes on until all its points have settled differs by less than this.
_TOLERANCE = 1e-6
_ONE_AT_A_TIME = "If it is written for one point, give vectorized=False"


class OnArrays(Caller):
    """Calls the function with arrays, which it cannot change."""

    SECONDS_PER_POINT = 3e-8

    def __init__(self, function: Function, interface: Interface, defaults: Settings) -> None:
        super().__init__(function, interface, defaults)
        self._calls = itertools.count()

    def fill(self, numbers: Arrays, settings: Settings, results: Arrays) -> None:
        """Compute the points piece by piece, and check that they do not depend on one another."""
        shape = results["status"].shape
        numbers = {name: _read_only(array) for name, array in numbers.items()}
        if math.prod(shape) <= _PIECE:
            self._fill_piece(numbers, settings, results)
        else:
            for piece in rectangles(shape, _piece_shape(shape)):
                self._fill_piece(part_of(numbers, piece), settings, part_of(results, piece))
        points = math.prod(shape)
        if points >= _MANY_POINTS or (points > 1 and next(self._calls) < _FIRST_CALLS):
            self._check_alone(numbers, settings, results)

    def _fill_piece(self, numbers: Arrays, settings: Settings, results: Arrays) -> None:
        """Call the function once, and keep what it returns."""
        try:
            arrays = self._outputs(numbers, settings, results["status"].shape)
        except MemoryError:
            raise
        except Exception as error:
            raise self._located(error, numbers, settings) from error
        keep(dict(zip(self.interface.outputs, arrays, strict=True)), results)

    def _outputs(self, numbers: Arrays, settings: Settings, shape: tuple[int, ...]) -> list[Array]:
        """The function's checked outputs, each of which broadcasts to the shape of the points."""
        # Views, because even a read-only array can be given another shape.
        views = {name: array.view() for name, array in numbers.items()}
        try:
            returned = self.call({**views, **settings})
        except ValueError as error:
            if "read-only" not in str(error):
                raise
            raise Fault(
                f"tried to change an argument, which other points share: {error_text(error)}. "
                "Write x = x * 2 in the place of x *= 2, or change a copy"
            ) from error
        values = zip(self.interface.outputs, self.one_for_each_output(returned), strict=True)
        return [_as_array(name, value, shape) for name, value in values]

    def _located(self, error: Exception, numbers: Arrays, settings: Settings) -> RunError:
        """The error for a call that failed, with a point at which it does."""
        if isinstance(error, Fault):
            # A wrong count, type or shape is that of the whole call.
            return self.failure(error, numbers, settings)
        fewest, error = narrowed(
            lambda some: self._outputs(some, settings, shape_of(some)), numbers, error
        )
        is_one_point = math.prod(shape_of(fewest)) == 1
        if is_one_point and not self._takes_plain_numbers(fewest, settings):
            return self.failure(error, fewest, settings)
        fault = Fault(
            f"failed when it was given arrays: {error_text(error)}. {_ONE_AT_A_TIME}. For arrays, "
            "use NumPy's functions in the place of math's, and np.where in the place of if"
        )
        return self.failure(fault, fewest, settings)

    def _takes_plain_numbers(self, point: Arrays, settings: Settings) -> bool:
        """Whether the function works at this point if it gets numbers, and not arrays."""
        try:
            self.call({name: array.item() for name, array in point.items()} | dict(settings))
        except Exception:
            return False
        return True

    def _check_alone(self, numbers: Arrays, settings: Settings, results: Arrays) -> None:
        """Refuse a function that gives a point another value alone than among others.

        Its results would depend on how the study happens to be cut into blocks.
        """
        shape = results["status"].shape
        pieces = []
        for place in _PLACES:
            index = [round(place * (size - 1)) for size in shape]
            pieces.append(tuple(slice(at, at + 1) for at in index))
        for piece in pieces:
            point = part_of(numbers, piece)
            alone = self._new_results((1,) * len(shape), {})
            self._fill_piece(point, settings, alone)
            for name in self.interface.outputs:
                single, among = alone[name].item(), results[name][piece].item()
                if single != among and not _agree(single, among, results[name]):
                    fault = Fault(
                        f"gave {name} = {single:.7g} for the point alone, but {among:.7g} among "
                        "others. A value must depend only on its own point: look for a max, sum or "
                        "mean over an array, where np.maximum may be meant, and for random "
                        f"numbers. {_ONE_AT_A_TIME}"
                    )
                    raise self.failure(fault, point, settings)


def _piece_shape(shape: tuple[int, ...]) -> list[int]:
    """The shape of a piece, which is cut from the longest axes.

    A term that lacks some axis is computed again in each piece along it. So thin slices would cost
    much more than one call on the whole grid.
    """
    steps = list(shape)
    while math.prod(steps) > _PIECE:
        lengths = [*steps[:-1], steps[-1] / _LAST_AXIS_FACTOR]
        longest = max((x for x in range(len(steps)) if steps[x] > 1), key=lengths.__getitem__)
        steps[longest] = math.ceil(steps[longest] / 2)
    return steps


def _agree(single: float, among: float, others: Array) -> bool:
    """Whether two values of one point are the same but for rounding, or are both missing."""
    if math.isnan(single) or math.isnan(among):
        return math.isnan(single) and math.isnan(among)
    if math.isclose(single, among, rel_tol=_TOLERANCE):
        return True
    # Near zero, a difference counts beside the usual size of the output.
    return bool(abs(single - among) <= _TOLERANCE * np.nanmedian(abs(others)))


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


def _as_array(name: str, value: Any, shape: tuple[int, ...]) -> Array:
    """One returned output as an array of real numbers. Raises `Fault` if it is not one."""
    if not isinstance(value, np.ndarray | np.generic | number_types.Number):
        raise Fault(f"returned a {type(value).__name__} for {name}, which must be a NumPy array")
    array = np.asarray(value)
    if array.dtype.kind not in "fiub":
        raise Fault(f"returned values of type {array.dtype} for {name}, which must be real numbers")
    if array.ndim:
        sizes = zip(array.shape, shape, strict=False)
        if array.ndim != len(shape) or any(size not in (1, whole) for size, whole in sizes):
            raise Fault(
                f"returned the shape {array.shape} for {name}, but its arguments, which start at "
                f"that point, broadcast to {shape}. Return one value for each point"
            )
    if isinstance(value, np.ma.MaskedArray):
        return np.where(value.mask, np.nan, array)
    return array
