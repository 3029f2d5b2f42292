"""What computing gives: for a block, for a batch, and for a task on a worker. All is plain data."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from earthsweep.kernels import status

from ..sampling.sums import Sums
from ..util.arrays import Array, Arrays, Codes
from .blocks import Batch, Block, Grid

_ABSENT = -1


class BlockResult(NamedTuple):
    """What one block gave."""

    # The arrays of its variables, unless those have gone elsewhere already.
    variables: Arrays
    # For each status variable, how many of its points have each status.
    status_counts: Arrays
    # For each variable whose samples are summed, its sums.
    sums: dict[str, Sums]
    # If a writer has taken the variables, a number by which it can check each.
    receipts: Array | None = None
    # The `checksum` of each variable that it stores.
    checksums: Array | None = None


class BlockWriter(Protocol):
    """Stores blocks' variables from the worker that computes them. It is pickled with each task."""

    def is_reachable(self) -> bool:
        """Whether this machine can write to the client's store."""

    def take(self, block: Block, result: BlockResult) -> BlockResult:
        """Write the block's variables, and return its result with ``receipts`` in their place."""


class BatchResult(NamedTuple):
    """The results of a batch's blocks, joined into a few arrays.

    A batch then costs its client the same to receive and to save, however many blocks it has.
    """

    # For each array of a block's result, that of all the blocks, flattened and end to end.
    joined: Arrays
    # For each of those, its shape in each block: a row a block. In a block that lacks the array,
    # as one beyond a smaller n lacks its sums, the row is all _ABSENT.
    shapes: Arrays

    @classmethod
    def join(cls, results: Sequence[BlockResult]) -> "BatchResult":
        """Join the results of a batch's blocks, which are in the batch's order."""
        blocks = [_flattened(result) for result in results]
        joined = {}
        shapes = {}
        for key in dict.fromkeys(key for arrays in blocks for key in arrays):
            present = [arrays[key] for arrays in blocks if key in arrays]
            flat = [array.reshape(-1) for array in present]
            # A single block's array may be large, and need not be copied.
            joined[key] = flat[0] if len(flat) == 1 else np.concatenate(flat)
            absent = (_ABSENT,) * present[0].ndim
            rows = [arrays[key].shape if key in arrays else absent for arrays in blocks]
            shapes[key] = np.array(rows, np.int64)
        return cls(joined, shapes)

    def split(self, batch: Batch) -> Iterator[tuple[Block, BlockResult]]:
        """Yield each block of the batch with its result, whose arrays are views."""
        shapes = {key: array.tolist() for key, array in self.shapes.items()}
        starts = dict.fromkeys(shapes, 0)
        for index, block in enumerate(batch):
            arrays = {}
            for key, joined in self.joined.items():
                shape = shapes[key][index]
                if _ABSENT in shape:
                    continue
                stop = starts[key] + math.prod(shape)
                arrays[key] = joined[starts[key] : stop].reshape(shape)
                starts[key] = stop
            yield block, _unflattened(arrays)

    @property
    def is_written(self) -> bool:
        """Whether a writer has taken the variables."""
        return _RECEIPTS in self.joined

    def to_arrays(self) -> Arrays:
        """The result as named arrays, for a checkpoint's file."""
        arrays = {_JOINED + key: array for key, array in self.joined.items()}
        return arrays | {_SHAPES + key: array for key, array in self.shapes.items()}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "BatchResult":
        """The result that `to_arrays` made these from."""
        return cls(_under(_JOINED, arrays), _under(_SHAPES, arrays))


class TaskDone(NamedTuple):
    """A worker has computed the batch."""

    result: BatchResult
    seconds: float


class WriterOutOfReach:
    """A worker cannot use the task's writer, and so has computed nothing."""


class WorkerUnfit(NamedTuple):
    """A worker lacks the package, or has other code than the client."""

    # A sentence that names the machine.
    problem: str


TaskOutcome = TaskDone | WriterOutOfReach | WorkerUnfit


def task_outcome(returned: TaskDone | WriterOutOfReach | str) -> TaskOutcome:
    """Name what `compute.portable_task`'s function returned.

    A worker without the package has none of these types, so an unfit one answers in plain text.
    """
    if isinstance(returned, str):
        return WorkerUnfit(returned)
    return returned


def stored_result(grid: Grid, variables: Arrays, sums: dict[str, Sums]) -> BlockResult:
    """The result of a block with these variables, which are counted and summed for checking."""
    counts = {name: count_statuses(variables[name]) for name in grid.statuses if name in variables}
    checksums = None
    # What only a drawing needs is an object, and is never stored.
    if variables and "object" not in grid.dtypes.values():
        checksums = np.array([checksum(variables[name]) for name in grid.dtypes], np.uint64)
    return BlockResult(variables, counts, sums, checksums=checksums)


def checksum(values: Array) -> np.uint64:
    """The sum of the values' bits as whole numbers. Those of any blocks add up to the whole's."""
    total: np.uint64 = values.view(f"u{values.itemsize}").sum(dtype=np.uint64)
    return total


def count_statuses(statuses: Codes) -> Array:
    """How many points have each status, in the order of `status.NAMES`."""
    counts = np.zeros(len(status.NAMES), np.int64)
    # Most points are ok, and often all. So those are not searched for, nor any above the worst.
    worst = min(int(statuses.max()), len(status.NAMES) - 1)
    for code in range(status.OK + 1, worst + 1):
        counts[code] = np.count_nonzero(statuses == code)
    counts[status.OK] = statuses.size - counts.sum()
    return counts


# The names of arrays in a file, which nothing outside this module reads.
_JOINED = "joined."
_SHAPES = "shapes."
_VARIABLES = "variables."
_STATUS_COUNTS = "status_counts."
_SUMS = "sums."
_RECEIPTS = "receipts"
_CHECKSUMS = "checksums"


def _flattened(result: BlockResult) -> Arrays:
    """Every array of the result, under a name that says where it belongs."""
    arrays = {_VARIABLES + name: array for name, array in result.variables.items()}
    for name, counts in result.status_counts.items():
        arrays[_STATUS_COUNTS + name] = counts
    for name, sums in result.sums.items():
        for field, array in sums._asdict().items():
            if array is not None:
                arrays[f"{_SUMS}{field}.{name}"] = array
    if result.receipts is not None:
        arrays[_RECEIPTS] = result.receipts
    if result.checksums is not None:
        arrays[_CHECKSUMS] = result.checksums
    return arrays


def _unflattened(arrays: Arrays) -> BlockResult:
    """The result that `_flattened` made these from."""
    fields: dict[str, Arrays] = {}
    for key, array in _under(_SUMS, arrays).items():
        field, _, name = key.partition(".")
        fields.setdefault(name, {})[field] = array
    return BlockResult(
        variables=_under(_VARIABLES, arrays),
        status_counts=_under(_STATUS_COUNTS, arrays),
        sums={name: Sums(**own) for name, own in fields.items()},
        receipts=arrays.get(_RECEIPTS),
        checksums=arrays.get(_CHECKSUMS),
    )


def _under(prefix: str, arrays: Arrays) -> Arrays:
    """The arrays whose names start with the prefix, by the rest of their names."""
    return {
        key.removeprefix(prefix): array for key, array in arrays.items() if key.startswith(prefix)
    }
