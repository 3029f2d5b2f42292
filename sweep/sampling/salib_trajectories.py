"""The trajectories that SALib draws for Morris's method, read from the generator's raw words.

For each trajectory SALib has NumPy shuffle the factors, and then choose each parameter's direction
and its level. A shuffle rejects an unknown number of words, so no trajectory can be skipped, and
the client must draw them all. Reading the words here is ten times as fast as those calls, and does
not depend on how a later NumPy uses them.
"""

import array
import functools
import math

import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Array
from .random_words import random_words

_WORD_BITS = 32


@functools.lru_cache(maxsize=2)
def salib_trajectories(
    factor_numbers: tuple[int, ...], levels: int, seed: int, n: int
) -> NDArray[np.uint8]:
    """For each of n trajectories: every parameter's step, whether it rises, and its lower level."""
    count = len(factor_numbers)
    factors = max(factor_numbers) + 1
    choices = levels // 2
    # A swap takes under two words on average. The margin is over twenty standard deviations.
    swap_words = 2 * n * (factors - 1) + 30 * math.isqrt(n * factors) + 200
    words = random_words(np.random.PCG64(seed), swap_words + 2 * n * count)
    # Lemire's method rejects these few words for a level, so that each is equally likely.
    unfit = np.flatnonzero(words * np.uint32(choices) < 2**_WORD_BITS % choices).tolist()
    # Where there is only one choice, it takes no word.
    level_words = count if choices > 1 else 0
    swaps, starts = _walk(words, n, factors, count, level_words, unfit)

    table = np.empty((n, 3, count), np.uint8)
    table[:, 0] = _shuffled(swaps)[:, factor_numbers]
    for parameter in range(count):
        table[:, 1, parameter] = words[starts + parameter] >> (_WORD_BITS - 1)
        places = starts + count + parameter
        for place in unfit:
            places += (starts + count <= place) & (place <= places)
        table[:, 2, parameter] = (words[places].astype(np.uint64) * choices) >> _WORD_BITS
    return table


def _walk(
    words: NDArray[np.uint32], n: int, factors: int, count: int, level_words: int, unfit: list[int]
) -> tuple[Array, Array]:
    """Each trajectory's swaps, and the place of the word that follows them."""
    # There are fewer than 256 factors, so a swap reads only the lowest byte of a word.
    low_bytes = words.astype(np.uint8).tobytes()
    masks = [(last, 2 ** last.bit_length() - 1) for last in range(factors - 1, 0, -1)]
    swaps = bytearray()
    starts = array.array("q")
    place = 0
    for _ in range(n):
        for last, mask in masks:
            while (other := low_bytes[place] & mask) > last:
                place += 1
            swaps.append(other)
            place += 1
        starts.append(place)
        first_level = place + count
        place = first_level + level_words
        for rejected in unfit:
            if first_level <= rejected < place:
                place += 1
    return np.frombuffer(swaps, np.uint8).reshape(n, factors - 1), np.asarray(starts)


def _shuffled(swaps: Array) -> NDArray[np.uint8]:
    """The order that each row of swaps gives, by Fisher and Yates's shuffle from the last place."""
    n, count = swaps.shape
    orders = np.tile(np.arange(count + 1, dtype=np.uint8), (n, 1))
    rows = np.arange(n)
    for last, others in zip(range(count, 0, -1), swaps.T, strict=True):
        moved = orders[rows, others]
        orders[rows, others] = orders[:, last]
        orders[:, last] = moved
    return orders
