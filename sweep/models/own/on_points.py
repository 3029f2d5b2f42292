"""Calling a user's Python function one point at a time."""

import itertools
import numbers as number_types
from typing import Any

import numpy as np

from ...util.arrays import Arrays
from ...util.stopping import StoppedError, should_stop
from .caller import Caller, Fault, Settings, keep

# So many points at a time become Python's numbers, which take four times the memory.
_PIECE = 4096


class OnPoints(Caller):
    """Calls the function with Python's own numbers."""

    # Far above a formula's cost, since such a function often hides a search or an integral.
    SECONDS_PER_POINT = 1e-4

    def fill(self, numbers: Arrays, settings: Settings, results: Arrays) -> None:
        """Compute the points in order."""
        shape = results["status"].shape
        size = results["status"].size
        for start in range(0, size, _PIECE):
            piece = slice(start, min(start + _PIECE, size))
            columns = [np.broadcast_to(x, shape).flat[piece].tolist() for x in numbers.values()]
            points = zip(*columns, strict=True) if columns else itertools.repeat((), size)
            rows = [self._at(dict(zip(numbers, point, strict=True)), settings) for point in points]
            for name, column in zip(self.interface.outputs, zip(*rows, strict=True), strict=True):
                results[name].flat[piece] = column
        keep({name: results[name] for name in self.interface.outputs}, results)

    def _at(self, point: dict[str, Any], settings: Settings) -> list[float]:
        """The function's checked outputs at one point."""
        if should_stop():
            raise StoppedError
        try:
            values = self.one_for_each_output(self.call({**point, **settings}))
            return list(map(_as_float, self.interface.outputs, values))
        except MemoryError:
            raise
        except Exception as error:
            raise self.failure(error, point, settings) from error


def _as_float(name: str, value: Any) -> float:
    """One returned output as a number. Raises `Fault` if it is not one."""
    if type(value) is float:
        return value
    if isinstance(value, np.ndarray):
        if value.size != 1:
            raise Fault(f"returned the shape {value.shape} for {name}, which must be one number")
        value = np.nan if np.ma.is_masked(value) else value.item()
    if isinstance(value, float | number_types.Real | np.bool_):
        return float(value)
    raise Fault(
        f"returned a {type(value).__name__} for {name}, which must be a real number, or NaN where "
        "there is no solution"
    )
