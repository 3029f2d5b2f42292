"""The work of one block or one task, on a thread or on a distant worker."""

import time
from collections.abc import Callable, Iterable

import numpy as np

from ..sampling.sums import Sums
from ..util.arrays import Arrays
from .blocks import Block, Grid, slice_inputs
from .code_hash import code_hash
from .evaluate_steps import run_steps
from .payload import unpack
from .reasons import gravest_reasons
from .results import (
    BatchResult,
    BlockResult,
    BlockWriter,
    TaskDone,
    WriterOutOfReach,
    stored_result,
)
from .storing import store_variables


def compute_block(block: Block, out: Arrays | None = None) -> BlockResult:
    """Compute the block's variables, the counts of its statuses, and the sums of its samples.

    Given ``out``, it writes the variables there, and returns only the sums.
    """
    if out is not None:
        return BlockResult(variables={}, status_counts={}, sums=_compute_into(block, out))
    grid = block.grid
    variables = {
        name: np.empty(block.shape + grid.depths[name], dtype)
        for name, dtype in grid.dtypes.items()
    }
    sums = _compute_into(block, variables)
    return stored_result(grid, variables, sums)


def _compute_into(block: Block, out: Arrays) -> dict[str, Sums]:
    """Write the block's variables into ``out``, and return the sums of its samples."""
    grid = block.grid
    if grid.design is not None:
        # Imported here, because sampling loads SciPy.
        from .sampled_block import sample_block

        return sample_block(block, grid.design, out)
    # No step may write straight into float32, because an overflow would then pass unseen.
    direct = {name: array for name, array in out.items() if array.dtype != np.float32}
    if grid.reasons:
        # A kernel that writes straight into a status drops the reasons.
        direct = {name: array for name, array in direct.items() if name not in grid.statuses}
    known = run_steps(grid.steps, block.inputs, direct)
    store_variables(grid, known | gravest_reasons(grid.reasons, known), out)
    return {}


def compile_kernels(grid: Grid) -> None:
    """Compute one point, so that compiling is over before any thread or clock starts."""
    inputs = slice_inputs(grid.inputs, [slice(1)] * len(grid.shape))
    if grid.design is not None:
        for name, values in grid.design.draw(0, 1).values.items():
            inputs[name] = values[0]
    run_steps(grid.steps, inputs, {})


def compute_batch(blocks: Iterable[Block], writer: BlockWriter | None) -> BatchResult:
    """Compute the blocks. If there is a writer, it takes their variables."""
    results = []
    for block in blocks:
        result = compute_block(block)
        if writer is not None:
            result = writer.take(block, result)
        results.append(result)
    return BatchResult.join(results)


def timed_batch(payload: bytes) -> TaskDone | WriterOutOfReach:
    """Compute a task's blocks and time that, unless this machine cannot use its writer."""
    blocks, writer = unpack(payload)
    if writer is not None and not writer.is_reachable():
        return WriterOutOfReach()
    start = time.perf_counter()
    result = compute_batch(blocks, writer)
    return TaskDone(result, time.perf_counter() - start)


def portable_task() -> Callable[[bytes], TaskDone | WriterOutOfReach | str]:
    """A function that travels by value, and so runs even where the package is missing.

    It takes what `payload.pack` made, and gives what `results.task_outcome` reads.
    """
    expected = code_hash()

    # Annotations travel too, so this one is text: a worker without the package could not load it.
    def earthsweep_blocks(payload: bytes) -> "TaskDone | WriterOutOfReach | str":
        """Compute a batch, or say in plain text why this worker is unfit."""
        import socket

        try:
            # By its full name, because the package is not sent with the function.
            from earthsweep.engine import compute
        except ImportError as error:
            return f"A worker on {socket.gethostname()} cannot import earthsweep ({error})."
        # Another release may keep its hash elsewhere.
        found = getattr(compute, "code_hash", lambda: "unknown")()
        if found != expected:
            return (
                f"A worker on {socket.gethostname()} has a different version of the earthsweep "
                f"code ({found}, against {expected} here)."
            )
        return compute.timed_batch(payload)

    return earthsweep_blocks
