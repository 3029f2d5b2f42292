"""Computing a whole study into memory."""

import numpy as np
import xarray as xr

from ..messages import InputError, count_of, size_text
from ..models.common.calling import Arrays
from ..study.study import Study
from .blocks import BLOCK_BYTES, Block, Grid
from .labels import labelled
from .scheduling import Executor, progress_bar
from .task import compile_kernels
from .threads import Threads

_ALWAYS_FITS = 500_000_000


def check_fits(study: Study) -> None:
    """Refuse a result that would take more than four fifths of the free memory."""
    grids = [Grid(sweep, study.dtype, 1, BLOCK_BYTES) for sweep in study.sweeps]
    needed = sum(grid.points * grid.bytes_per_point for grid in grids)
    if needed <= _ALWAYS_FITS:
        return
    import psutil
    from distributed.system import memory_limit

    free = min(psutil.virtual_memory().available, memory_limit())
    if needed > 0.8 * free:
        raise InputError(
            f"This sweep of {count_of(sum(grid.points for grid in grids), 'point')} needs "
            f"{size_text(needed)} of memory, and {size_text(free)} is free. Put it in a study file "
            "and use run, which streams to disk; or list fewer outputs, or use a coarser grid."
        )


def compute(study: Study, executor: Executor, shown: bool) -> xr.Dataset:
    """The study's result. Local threads write straight into its arrays."""
    local = isinstance(executor, Threads)
    workers = max(executor.workers, 1)
    most_bytes = BLOCK_BYTES * (16 if local else 1)
    grids = [Grid(sweep, study.dtype, workers, most_bytes) for sweep in study.sweeps]
    arrays = {
        grid.sweep.prefix + name: np.empty(grid.sweep.shape_of(name), dtype)
        for grid in grids
        for name, dtype in grid.dtypes().items()
    }

    def target(block: Block) -> Arrays:
        prefix = block.grid.sweep.prefix
        return {name: arrays[prefix + name][block.index] for name in block.grid.dtypes()}

    seconds = sum(grid.points * grid.seconds_per_point for grid in grids)
    total = sum(grid.points for grid in grids)
    is_long = seconds > 0.5
    for grid in grids if local and is_long else ():
        compile_kernels(grid)
    with progress_bar("Computing", total, shown and is_long) as advance:

        def deliver(block: Block, results: Arrays) -> None:
            if not local:
                for name, view in target(block).items():
                    view[...] = results[name]
            advance(block.points)

        executor.run((block for grid in grids for block in grid), deliver, target)

    result = labelled(study, arrays)
    if study.sampling is None:
        return result
    from .sensitivity import statistics

    return result.merge(statistics(study, result, shown), combine_attrs="override")
