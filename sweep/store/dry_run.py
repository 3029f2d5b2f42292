"""What a run would take, measured on a sample of its own points and on its own disk."""

import contextlib
import math
import os
import tempfile
import time
from typing import NamedTuple

import numpy as np

from ..engine.blocks import Block, Grid, divide_up, slice_inputs
from ..engine.compute import compile_kernels, compute_block
from ..engine.slow_walls import MOST_POINTS, SlowWalls, slow_sweeps, with_placeholders
from ..models.model import Model
from ..study.study import Sweep
from ..util.arrays import Array
from ..util.stopping import StoppedError, stopping_when
from ..util.text import count_of, duration_text, size_text
from .folder import StoredRun, nearest_folder
from .functions import unseen_edits

_TIMED_BLOCKS = 3
_WRITE_TEST_BYTES = 32_000_000
# A slow model's walls are timed until either of these is reached.
_TIMED_WALLS = 12
_TIMING_SECONDS = 3.0
# A wall that is still unsolved after so long in all is given up, and counts as it stands.
_MOST_TIMING_SECONDS = 6.0
# Steps of this share of a range spread over all of it, however few they are.
_GOLDEN_SHARE = (math.sqrt(5) - 1) / 2


class _SlowWork(NamedTuple):
    """What a slow model has to solve."""

    model: str
    walls: int
    seconds_per_wall: float


def describe_run(run: StoredRun, threads: int) -> str:
    """The run's grids, its size on disk, and its time on so many threads."""
    lines = []
    for sweep, grid in zip(run.study.sweeps, run.grids, strict=True):
        if grid.is_counted:
            lines += _grid_lines(sweep, grid)
    if run.extension is not None:
        lines.append(run.extension.summary())
    elif run.has_grown and run.is_finished():
        lines.append(f"{run.path} is up to date, so nothing is new.")
        return "\n".join([*lines, *unseen_edits(run.study.models)])
    slow = [_slow_work(run, model, sweep) for model, sweep in slow_sweeps(run.study)]
    for work in slow:
        walls = count_of(work.walls, "wall")
        each = duration_text(work.seconds_per_wall)
        lines.append(f"{work.model} solves {walls}, one at a time, in about {each} each")
    return "\n".join([*lines, _size_line(run), _time_line(run, slow, threads)])


def _grid_lines(sweep: Sweep, grid: Grid) -> list[str]:
    """A line on the grid's points and axes, and one on its outputs."""
    axes = " x ".join(f"{dim} {size:,}" for dim, size in sweep.sizes.items()) or "no axes"
    outputs = ", ".join(sweep.variables)
    if not grid.dtypes:
        outputs += ", as statistics only"
    points = count_of(grid.points, "point")
    return [
        f"{grid.name}: {points} ({axes}), in {count_of(len(grid), 'block')}",
        f"  outputs: {outputs}",
    ]


def _size_line(run: StoredRun) -> str:
    line = f"Size on disk: {size_text(run.result_bytes)}"
    if run.study.compression:
        line += " before compression"
    if run.is_copied:
        line += ", and up to twice that while it is finished"
    return line


def _time_line(run: StoredRun, slow: list[_SlowWork], threads: int) -> str:
    """A line on the time that the run will take. An extension computes only its new points."""
    points = [grid.points for grid in run.grids]
    if run.extension is not None:
        points = [sum(part.points for part in x.parts) for x in run.extension.divisions]
    work_by_grid = zip(points, run.grids, strict=True)
    computing = sum(count * _seconds_per_point(with_placeholders(x)) for count, x in work_by_grid)
    elapsed = computing / threads
    for work in slow:
        computing += work.walls * work.seconds_per_wall
        # One wall cannot be shared among threads.
        elapsed += divide_up(work.walls, threads) * work.seconds_per_wall
    writing = run.written_bytes * _seconds_per_byte(run)
    return (
        f"Estimated time: {duration_text(elapsed + writing)} on "
        f"{count_of(threads, 'thread')} ({duration_text(computing)} of one core's computing, "
        f"{duration_text(writing)} of writing)"
    )


def _slow_work(run: StoredRun, model: Model, sweep: Sweep) -> _SlowWork:
    """Count a slow model's distinct walls, and time a few. Too many are only estimated."""
    if sweep.points > MOST_POINTS:
        return _SlowWork(model.name, sweep.points, sweep.slow_seconds_per_point)
    walls = SlowWalls(run.study, model, sweep, ())
    numbers = np.arange(walls.grid.points)
    if run.extension is not None:
        numbers = numbers[run.extension.walls_to_solve(walls)]
    return _SlowWork(model.name, len(numbers), _seconds_per_wall(walls.grid, numbers))


def _seconds_per_wall(grid: Grid, numbers: Array) -> float:
    """One core's time for one of these slow walls, from as many as a few seconds allow."""
    if len(numbers) <= _TIMED_WALLS:
        order = list(np.random.default_rng(0).permutation(numbers))
    else:
        shares = (0.5 + _GOLDEN_SHARE * np.arange(_TIMED_WALLS)) % 1
        order = list(numbers[(shares * len(numbers)).astype(int)])
    start = time.perf_counter()

    def elapsed() -> float:
        return time.perf_counter() - start

    timed = 0
    with stopping_when(lambda: elapsed() > _MOST_TIMING_SECONDS), contextlib.suppress(StoppedError):
        for number in map(int, order):
            if elapsed() > _TIMING_SECONDS:
                break
            timed += 1
            compute_block(Block(grid, number, grid.slices(number)))
    return elapsed() / max(timed, 1)


def _seconds_per_point(grid: Grid) -> float:
    """One core's time for a point, from a few blocks."""
    generator = np.random.default_rng(0)
    compile_kernels(grid)
    seconds = 0.0
    for _ in range(_TIMED_BLOCKS):
        block = _scattered_block(grid, generator)
        start = time.perf_counter()
        compute_block(block)
        seconds += time.perf_counter() - start
    return seconds / (_TIMED_BLOCKS * grid.block_points)


def _scattered_block(grid: Grid, generator: np.random.Generator) -> Block:
    """A block of the real shape, whose inputs come from all over the grid."""
    axes = list(zip(grid.shape, grid.block_shape, strict=True))
    if grid.design is not None:
        # The last axis is of samples, which are drawn and not looked up.
        axes.pop()
    positions = [np.sort(generator.choice(size, length, replace=False)) for size, length in axes]
    return Block(grid, 0, grid.slices(0), slice_inputs(grid.inputs, positions))


def _seconds_per_byte(run: StoredRun) -> float:
    """The time to write and sync a byte on the run's disk."""
    size = min(max(run.result_bytes, 1), _WRITE_TEST_BYTES)
    content = np.random.default_rng(0).bytes(size)
    with tempfile.TemporaryFile(dir=nearest_folder(run.out), buffering=0) as file:
        start = time.perf_counter()
        file.write(content)
        os.fsync(file.fileno())
        return (time.perf_counter() - start) / size
