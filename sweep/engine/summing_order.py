"""What decides the last bits of a point's sums, besides its samples.

Sums from another grid may stand for a point's own only if all this is the same in both.
"""

import itertools
import math
from types import EllipsisType

import numpy as np

from ..util.arrays import Array, Mask, contiguous_steps, rectangles
from .block_size import SUMMED_AT_ONCE
from .blocks import Grid


def summed_names(grid: Grid) -> dict[str, str]:
    """The keys of the grid's sums, one for each n, each with the name of its variable."""
    design = grid.design
    if design is None:
        return {}
    # Imported here, because sampling loads SciPy.
    from ..sampling.accumulate import key_at

    names = [*grid.statuses, *grid.analysed]
    return {key_at(design, name, n): name for name in names for n in design.stretches}


def summing_order(grid: Grid) -> Array:
    """The length of a piece, and the base samples at which a block's sum starts."""
    assert grid.design is not None
    piece = grid.piece.base_samples
    starts = [cut.start // grid.design.group for cut in grid.stretches(len(grid.shape) - 1)]
    # Blocks of one piece each are added one after another, just as the pieces of one block are.
    if starts == list(range(0, grid.design.base_samples, piece)):
        starts = [0]
    return np.array([piece, *starts])


def summed_alone(grid: Grid) -> Mask:
    """Which points have long pieces to themselves. NumPy adds those up in another order."""
    is_alone = np.zeros(grid.shape[:-1], bool)
    if grid.piece.base_samples <= SUMMED_AT_ONCE:
        return is_alone
    for cuts in itertools.product(*map(grid.stretches, range(is_alone.ndim))):
        # The ellipsis gives a view even of a grid without axes.
        index: tuple[slice | EllipsisType, ...] = (*cuts, ...)
        block = is_alone[index]
        for points in rectangles(block.shape, contiguous_steps(block.shape, grid.piece.points)):
            block[points] = math.prod(cut.stop - cut.start for cut in points) == 1
    return is_alone
