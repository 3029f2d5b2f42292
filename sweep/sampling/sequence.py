"""Scrambled Sobol sequences, of which any stretch can be drawn without the points before it.

SciPy gives the direction numbers, but they are scrambled here. SciPy's own scramble for a seed is
reached only by the keyword ``seed``, which it is retiring, and ``rng`` gives other points. This is
the same linear matrix scramble and digital shift (Matousek 1998), from the same random bits.
"""

import functools
import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Floats
from .random_words import random_words

if TYPE_CHECKING:
    from scipy.stats import qmc

_BITS = 30
_BIT_VALUES = 2 ** np.arange(_BITS, dtype=np.uint32)

# A row for each dimension: the direction of each bit, and in the last column the first point.
Directions = NDArray[np.uint32]


def sequence_points(directions: Directions, start: int, stop: int) -> Floats:
    """These points of the Sobol sequence, with a row for each dimension."""
    # A point is the very first, changed by the direction of each bit in its number's Gray code.
    gray_code = start ^ (start >> 1)
    bits = [bit for bit in range(_BITS) if (gray_code >> bit) & 1]
    at_start = np.bitwise_xor.reduce(directions[:, [*bits, -1]], axis=1, keepdims=True)
    # So each differs from the one before by the direction of its number's lowest set bit.
    numbers = np.arange(start + 1, stop)
    lowest_bits = np.bitwise_count((numbers & -numbers) - 1)
    # Unlike indexing, `take` keeps each row contiguous, which all the later steps are quicker for.
    points = np.hstack([at_start, directions.take(lowest_bits, axis=1)])
    np.bitwise_xor.accumulate(points, axis=1, out=points)
    # A share of zero would lie at the very end of a normal's tail.
    shares: Floats = np.maximum(points, 0.5)
    shares *= 2.0**-_BITS
    return shares


@functools.lru_cache(maxsize=2)
def scrambled_directions(dimensions: int, seed: int, n: int, replicates: int) -> Directions:
    """The directions of independent scrambles for n points, with one's rows after another's.

    The first has the seed's own stream. The others have its children, which no other seed has.
    """
    plain = _plain_directions(dimensions, n)
    streams = [np.random.SeedSequence(seed)]
    streams += streams[0].spawn(replicates - 1)
    return np.concatenate([_scrambled(plain, np.random.PCG64(stream)) for stream in streams])


def _scrambled(plain: Directions, stream: np.random.PCG64) -> Directions:
    """Multiply each dimension's directions by a random triangular matrix of bits, and shift it."""
    dimensions = len(plain)
    shift = _random_bits(stream, (dimensions, _BITS)) @ _BIT_VALUES
    matrices = np.tril(_random_bits(stream, (dimensions, _BITS, _BITS)))
    matrices |= np.eye(_BITS, dtype=np.uint32)
    # A matrix's first row and column are those of the highest bit.
    highest_first = _BIT_VALUES[::-1]
    rows = matrices @ highest_first
    parities = np.bitwise_count(plain[:, :_BITS, np.newaxis] & rows[:, np.newaxis, :]) & 1
    return np.column_stack([parities @ highest_first, shift]).astype(np.uint32)


def _random_bits(stream: np.random.PCG64, shape: tuple[int, ...]) -> NDArray[np.uint32]:
    """The top bit of each of the next words, as `Generator.integers` of 2 gives them."""
    bits = random_words(stream, math.prod(shape)) >> 31
    return bits.astype(np.uint32).reshape(shape)


def _plain_directions(dimensions: int, n: int) -> Directions:
    """The directions before any scramble.

    SciPy keeps these private. Should it move them, `walked_directions` finds them, but in time n.
    """
    from scipy.stats import qmc

    engine = qmc.Sobol(dimensions, scramble=False, bits=_BITS)
    if hasattr(engine, "_sv"):
        return np.column_stack([engine._sv, np.zeros(dimensions)]).astype(np.uint32)
    return walked_directions(engine, n)


def walked_directions(engine: "qmc.Sobol", n: int) -> Directions:
    """The direction numbers that n points need, from a fresh engine's own points.

    The direction of a bit is the step from point 2^bit - 1 to point 2^bit.
    """

    def next_point() -> NDArray[np.uint32]:
        return np.asarray(engine.random(1)[0] * 2**_BITS).astype(np.uint32)

    directions = np.zeros((engine.d, _BITS + 1), np.uint32)
    before = next_point()
    directions[:, -1] = before
    for bit in range((n - 1).bit_length()):
        if bit > 1:
            engine.fast_forward(2 ** (bit - 1) - 2)
            before = next_point()
        point = next_point()
        directions[:, bit] = point ^ before
        before = point
    return directions
