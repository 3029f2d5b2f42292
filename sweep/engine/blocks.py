"""Cutting a model's grid into rectangular blocks."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..models.common.calling import Arrays
from ..models.common.vocabulary import TABLES
from ..slicing import rectangles
from ..study.study import Study, Sweep

# Long enough to hide a distributed task's few milliseconds, short enough to lose little in a kill.
BLOCK_SECONDS = 0.3
BLOCK_BYTES = 8_000_000
# What a block costs in Python, where threads cannot overlap.
_OVERHEAD_SECONDS = 0.0006
# A block keeps at least this many points contiguous, so that it is written quickly.
_SHORTEST_RUN = 2048


@dataclass(frozen=True)
class Block:
    """A rectangle of one model's grid."""

    grid: "Grid"
    number: int
    slices: tuple[slice, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(part.stop - part.start for part in self.slices)

    @property
    def index(self) -> Any:
        """Selects the block from a whole variable, always as a view."""
        return (*self.slices, ...)

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    def task(self) -> tuple[Any, ...]:
        """The arguments of `compute_block`: plain data, which any worker can read."""
        return self.grid.task(self.slices, self.shape)


class Grid:
    """A sweep's inputs, lined up with its axes, and its division into blocks."""

    def __init__(self, sweep: Sweep, dtype: str, workers: int, most_bytes: int) -> None:
        self.sweep, self.dtype = sweep, dtype
        self.points = math.prod(sweep.shape)
        self.inputs = {
            name: data if name in TABLES else _lined_up(dims, data, sweep.sizes)
            for name, (dims, data) in sweep.values.items()
        }
        self.seconds_per_point = sweep.model.seconds_per_point(self.inputs)
        pointwise = sum(data.size == self.points for data in self.inputs.values())
        traffic = 1 + 8 * (self._values_per_point() + pointwise)
        largest = min(BLOCK_SECONDS / self.seconds_per_point, most_bytes / traffic)
        counts = (1, *(n * workers for n in (1, 2, 4, 8, 16)))
        budgets = {int(min(self.points / count + 1, largest)) for count in counts}
        shapes = [self._block_shape(max(budget, 1)) for budget in sorted(budgets)]
        self.block_shape = min(shapes, key=lambda shape: self._seconds(shape, workers))

    def dtypes(self) -> dict[str, str]:
        """Each stored variable's type."""
        return dict.fromkeys(self.sweep.outputs, self.dtype) | {"status": "uint8"}

    @property
    def bytes_per_point(self) -> int:
        return 1 + np.dtype(self.dtype).itemsize * self._values_per_point()

    @property
    def working_bytes_per_point(self) -> int:
        """The outputs, their copy on the way to disk, and a model's intermediate arrays."""
        return 16 * self._values_per_point() + self.sweep.model.working_bytes

    def __len__(self) -> int:
        return self._count(self.block_shape)

    def __iter__(self) -> Iterator[Block]:
        slices = rectangles(self.sweep.shape, self.block_shape)
        return (Block(self, *numbered) for numbered in enumerate(slices))

    def task(self, selection: tuple[Any, ...], shape: tuple[int, ...]) -> tuple[Any, ...]:
        """The arguments of `compute_block` for a slice, or a list of positions, on each axis."""
        values: Arrays = {}
        for name, data in self.inputs.items():
            for axis, part in enumerate(() if name in TABLES else selection):
                if data.shape[axis] > 1:
                    data = data[(slice(None),) * axis + (part,)]
            values[name] = data
        return (self.sweep.model.name, self.sweep.model.system), values, shape, self.dtypes()

    def _count(self, block_shape: tuple[int, ...]) -> int:
        cuts = zip(self.sweep.shape, block_shape, strict=True)
        return math.prod(-(-size // step) for size, step in cuts)

    def _seconds(self, block_shape: tuple[int, ...], workers: int) -> float:
        """The time with blocks of this shape, allowing for one that runs a fifth late."""
        count, each = self._count(block_shape), math.prod(block_shape) * self.seconds_per_point
        return (-(-count // workers) + 0.2) * each + count * _OVERHEAD_SECONDS

    def _values_per_point(self) -> int:
        sweep = self.sweep
        return sum(math.prod(sweep.shape_of(name)[len(sweep.shape) :]) for name in sweep.outputs)

    def _block_shape(self, budget: int) -> tuple[int, ...]:
        """Fill trailing axes first, but span the axes along which the model shares a search."""
        sizes = self.sweep.sizes
        extents = dict.fromkeys(sizes, 1)
        trailing = list(sizes)[::-1]
        shared = [name for name in self.sweep.model.shares_search_along if name in sizes]
        for dims, limit in ((trailing, min(budget, _SHORTEST_RUN)), (shared + trailing, budget)):
            for dim in dims:
                room = -(-limit * extents[dim] // math.prod(extents.values()))
                pieces = -(-sizes[dim] // max(room, extents[dim]))
                extents[dim] = -(-sizes[dim] // pieces)
                if pieces > 1 and dim not in shared:
                    break
        return tuple(extents.values())


def stored_grids(study: Study) -> list[Grid]:
    """The blocks of a run. They depend on the study alone, so that any machine can resume it."""
    return [Grid(sweep, study.dtype, 16, BLOCK_BYTES) for sweep in study.sweeps]


def _lined_up(dims: tuple[str, ...], data: Any, sizes: Mapping[str, int]) -> Any:
    order = [dims.index(dim) for dim in sizes if dim in dims]
    return data.transpose(order).reshape(
        [size if dim in dims else 1 for dim, size in sizes.items()]
    )
