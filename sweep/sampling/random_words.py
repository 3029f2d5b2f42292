"""A generator's raw stream, which NumPy promises to keep, unlike what its methods make of it."""

import numpy as np
from numpy.typing import NDArray


def random_words(stream: np.random.PCG64, count: int) -> NDArray[np.uint32]:
    """The next words of 32 bits, in the order that `Generator.integers` takes them.

    Each is half of a raw word, with the low half first. An odd count wastes the last half.
    """
    raw = stream.random_raw((count + 1) // 2)
    return raw.astype("<u8", copy=False).view("<u4")[:count]
