"""The work of one block or one task, on a thread or on a distant worker."""

import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from earthsweep.kernels.status import INVALID_INPUT, NAMES, STATUS_BITS

from ..models.common.calling import Arrays
from ..slicing import contiguous_steps, rectangles
from .blocks import Block, Grid, cut, pack
from .chunks import ChunkWriter
from .fingerprints import block_code
from .stepping import run_steps


def compute_block(block: Block, out: Arrays | None = None) -> Arrays:
    """The block's variables, and under keys with a colon what sums them up.

    Given ``out``, it writes the variables there, and returns only the sums of samples.
    """
    grid, is_own = block.grid, out is None
    if out is None:
        out = {x: np.empty(block.shape + grid.depths[x], dtype) for x, dtype in grid.dtypes.items()}
    sums = {}
    if grid.design is None:
        # A model that overflows a narrower type must be seen to.
        exact = {name: array for name, array in out.items() if array.dtype != np.float32}
        _store(grid, run_steps(grid.steps, block.inputs, exact), out)
    else:
        sums = _sample(block, out)
    if not is_own:
        return sums
    return out | sums | {f"counts:{x}": count_statuses(out[x]) for x in grid.statuses if x in out}


def _store(grid: Grid, results: Arrays, out: Arrays) -> None:
    """A point with a value too large to store has none."""
    lost: Any = None
    for name, target in out.items():
        if results[name] is not target:
            with np.errstate(over="ignore"):
                target[...] = results[name]
        if name in grid.statuses:
            target &= STATUS_BITS
        elif target.dtype == np.float32 and np.isinf(target).any():
            own: Any = np.isinf(target) & np.isfinite(results[name])
            own = own.any(axis=-1) if grid.depths[name] else own
            lost = own if lost is None else lost | own
    for name, target in out.items() if lost is not None else ():
        target[lost] = INVALID_INPUT if name in grid.statuses else np.nan


def count_statuses(codes: Any) -> Any:
    counts = np.zeros(len(NAMES), np.int64)
    for code in range(1, min(int(codes.max()) + 1, len(NAMES))):
        counts[code] = np.count_nonzero(codes == code)
    counts[0] = codes.size - counts.sum()
    return counts


def _sample(block: Block, out: Arrays) -> Arrays:
    """Draw, compute and sum the block's samples, a piece at a time."""
    from . import sums

    grid, inputs, (*others, _) = block.grid, block.inputs, block.shape
    design: Any = grid.design
    group, (length, most_points) = design.group, grid.piece
    begin, end = block.slices[-1].start // group, block.slices[-1].stop // group
    tally, very_first = sums.Tally(design, tuple(others)), design.draw(0, 1)
    for start in range(begin, end, length):
        stop = min(start + length, end)
        drawn = design.draw(start, stop)
        is_morris = design.method == "morris"
        moves = is_morris and (design.trajectories(0, 1), design.trajectories(start, stop))
        lined_up = {
            name: np.append(values, very_first[name]).reshape(*[1] * len(others), -1)
            for name, values in drawn.items()
        }
        for points in rectangles(others, contiguous_steps(others, most_points)):
            known = run_steps(grid.steps, cut(inputs, points) | lined_up, {})
            shape = tuple(part.stop - part.start for part in points)
            kept = {}
            found: Arrays = {}
            for name, depths in grid.depths.items():
                whole = np.broadcast_to(known[name], (*shape, (stop - start + 1) * group, *depths))
                whole = whole.swapaxes(-2, -1) if depths else whole
                y = whole[..., :-group].reshape(*shape, *depths, group, -1)
                if out:
                    # A result lists the members of a group together.
                    listed = y.swapaxes(-2, -1).reshape(*shape, *depths, -1)
                    kept[name] = listed.swapaxes(-2, -1) if depths else listed
                if name in grid.statuses:
                    found |= sums.status_sums(name, y & STATUS_BITS, drawn)
                elif grid.is_counted:
                    found |= sums.output_sums(
                        design, name, y, whole[..., -group:, np.newaxis], moves
                    )
            tally.add(points, found)
            samples = slice((start - begin) * group, (stop - begin) * group)
            _store(grid, kept, {name: array[(*points, samples)] for name, array in out.items()})
    return tally.arrays()


def compile_kernels(grid: Grid) -> None:
    """Compute one point, so that compiling is over before any thread or clock starts."""
    inputs = cut(grid.inputs, (slice(1),) * len(grid.shape))
    drawn = {} if grid.design is None else grid.design.draw(0, 1)
    run_steps(grid.steps, inputs | {name: x[0] for name, x in drawn.items()}, {})


def compute_batch(blocks: Iterable[Block], writer: ChunkWriter | None) -> Arrays:
    """The blocks' arrays, packed. A writer takes the variables."""
    results = []
    for block in blocks:
        arrays = compute_block(block)
        results.append(arrays if writer is None else writer.take(block, arrays))
    return pack(results)


def timed_batch(blocks: Iterable[Block], writer: ChunkWriter | None) -> tuple[Arrays, float] | None:
    """As `compute_batch`, with its seconds. None if this machine cannot use the writer."""
    if writer is not None and not writer.is_reachable():
        return None
    start = time.perf_counter()
    return compute_batch(blocks, writer), time.perf_counter() - start


def portable_task() -> Callable[[bytes], Any]:
    """A function that travels by value, and so runs even where the package is missing.

    It takes the arguments of `timed_batch` pickled, and gives its result or what is wrong with the
    worker.
    """
    expected = block_code()

    def earthsweep_blocks(payload: bytes) -> Any:
        import pickle
        import socket

        try:
            # By its full name, because the package is not sent with the function.
            from earthsweep.engine import task
        except ImportError as error:
            return f"A worker on {socket.gethostname()} cannot import earthsweep ({error})."
        # Another release may keep its hash elsewhere.
        found = getattr(task, "block_code", lambda: "unknown")()
        if found != expected:
            return (
                f"A worker on {socket.gethostname()} has a different version of the earthsweep "
                f"code ({found}, against {expected} here)."
            )
        return task.timed_batch(*pickle.loads(payload))

    return earthsweep_blocks
