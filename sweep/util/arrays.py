"""Named arrays, and cutting an array's shape into rectangles."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def contiguous_steps(shape: Sequence[int], most: int) -> tuple[int, ...]:
    """The largest rectangle of at most this many values that is contiguous in C order."""
    steps = []
    for size in reversed(shape):
        steps.append(max(1, min(size, most)))
        most //= max(size, 1)
    return tuple(reversed(steps))


def rectangles(shape: Sequence[int], steps: Sequence[int]) -> Iterator[tuple[slice, ...]]:
    """Rectangles of this size that cover the shape, in C order."""
    cuts = [
        [slice(start, min(start + step, size)) for start in range(0, size, step)]
        for size, step in zip(shape, steps, strict=True)
    ]
    return itertools.product(*cuts)


# An array of any type: numbers, words or flags.
Array = NDArray[Any]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
# Statuses, or the reasons behind them.
Codes = NDArray[np.unsignedinteger[Any]]
Arrays = dict[str, Array]


def piece_of(array: Array, piece: tuple[slice, ...]) -> Array:
    """Slice an array that broadcasts to the whole. An axis of length 1 is left as it is."""
    cuts = zip(array.shape, piece[len(piece) - array.ndim :], strict=True)
    return array[tuple(cut if size > 1 else slice(None) for size, cut in cuts)]
