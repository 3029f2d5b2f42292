"""Computing a whole study into memory."""

import math

import numpy as np
import xarray as xr

from ..study.study import Study
from ..util.arrays import Arrays
from ..util.messages import InputError
from ..util.text import count_of, size_text
from . import block_size
from .blocks import Batch, Block
from .compute import compile_kernels
from .dataset import build_dataset, with_statistics
from .executors.choice import Executor
from .executors.local import Threads, Work
from .executors.progress import progress_bar
from .memory_limits import free_memory
from .results import BatchResult
from .slow_walls import slow_walls
from .totals import Totals

# A result of this many bytes is not worth asking the system about.
_ALWAYS_FITS = 100_000_000
# In bytes.
_LARGEST_VALUE = 8
# Local blocks are not copied or sent, so they may be this many times as large as stored ones.
_LOCAL_BLOCK_FACTOR = 16
# Shorter work shows no progress, and leaves compiling to its first block.
_LONG_SECONDS = 0.5


def _most_bytes(study: Study) -> int:
    """An upper bound on the size of the result's variables, which needs no grids."""
    sizes = (sweep.sizes_of(name) for sweep in study.sweeps for name in sweep.variables)
    return _LARGEST_VALUE * sum(math.prod(size.values()) for size in sizes)


def check_fits(study: Study) -> None:
    """Refuse a result that would take more than four fifths of the free memory."""
    if _most_bytes(study) <= _ALWAYS_FITS:
        return
    grids = block_size.grids(study, 1, block_size.BLOCK_BYTES)
    needed = sum(grid.points * grid.bytes_per_point for grid in grids)
    if needed <= _ALWAYS_FITS:
        return
    free = free_memory()
    if needed <= 0.8 * free:
        return
    points = sum(grid.whole().points for grid in grids)
    message = (
        f"This sweep of {count_of(points, 'point')} needs {size_text(needed)} of memory, and "
        f"{size_text(max(free, 0))} is free. Put it in a study file and use run, which streams to "
        "disk; or list fewer outputs, or use a coarser grid."
    )
    if study.design is not None:
        message += " Or set keep_samples = false."
    raise InputError(message)


def compute(study: Study, executor: Executor, show_progress: bool) -> xr.Dataset:
    """Compute the study's result. Local threads write straight into its arrays."""
    is_local = isinstance(executor, Threads)
    most_bytes = block_size.BLOCK_BYTES
    if is_local:
        most_bytes *= _LOCAL_BLOCK_FACTOR
    grids = block_size.grids(study, max(executor.workers, 1), most_bytes)
    for walls in slow_walls(study):
        walls.solve(executor, [walls.grid.whole()], show_progress)
        walls.supply(grids)
    arrays = {
        name: np.empty(grid.shape + grid.depths[name], dtype)
        for grid in grids
        for name, dtype in grid.dtypes.items()
    }

    def views_of(block: Block) -> Arrays:
        return {name: arrays[name][block.index] for name in block.grid.dtypes}

    is_long = sum(grid.points * grid.seconds_per_point for grid in grids) > _LONG_SECONDS
    if is_local and is_long:
        for grid in grids:
            compile_kernels(grid)
    totals = Totals(study, grids)
    batches = [grid.whole() for grid in grids]
    points = sum(batch.points for batch in batches)
    with progress_bar("Computing", points, show_progress and is_long) as advance:

        def deliver(batch: Batch, computed: BatchResult) -> None:
            for block, block_result in computed.split(batch):
                totals.add(block, block_result)
                if not is_local:
                    for name, view in views_of(block).items():
                        view[...] = block_result.variables[name]
            advance(batch.points)

        executor.run(Work(batches, deliver, views_of))

    result = build_dataset(study, arrays)
    if study.design is None:
        return result
    return with_statistics(result, totals.statistics())
