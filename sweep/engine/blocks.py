"""A sweep's grid, its rectangular blocks, and batches of those. All are plain data, and travel."""

import functools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import EllipsisType
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..schema.quantities import TABLES
from ..study.steps import Step
from ..util.arrays import Array, Arrays

if TYPE_CHECKING:
    from ..sampling.design import Design

# Inputs up to this size travel whole with each task, and larger ones are cut to its blocks.
_LIGHT_BYTES = 100_000
# An input that varies along the samples comes with its value at the study's very first sample,
# under its name with this ending.
AT_FIRST_SAMPLE = " at the first sample"


class PieceSize(NamedTuple):
    """How much of a sampled block is computed at once, so that it stays in the cache."""

    base_samples: int = 0
    # Of the other axes.
    points: int = 0


@dataclass(frozen=True, eq=False)
class Grid:
    """What computes a sweep, and how it is divided."""

    name: str
    steps: tuple[Step, ...]
    # Each has all the grid's axes, with a length of 1 along those that it does not vary on. A slow
    # model's values join them once its walls are solved.
    inputs: Arrays
    shape: tuple[int, ...]
    block_shape: tuple[int, ...]
    # The type of each variable that is stored.
    dtypes: Mapping[str, str]
    # For each variable, the length of its axis down the wall if it has one.
    depths: Mapping[str, tuple[int, ...]]
    # The variables that are statuses.
    statuses: tuple[str, ...]
    seconds_per_point: float
    # What one block needs while it is computed.
    working_bytes: int
    # The variables that are reasons, each with the models' statuses that it comes from.
    reasons: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Whether its points count as the study's. Those of a grid of coordinates alone do not.
    is_counted: bool = True
    # Where the last axis is of samples: their design, and how many are computed at once.
    design: "Design | None" = None
    piece: PieceSize = field(default_factory=PieceSize)
    # The variables whose samples are summed, each with the models' outputs that it rests on.
    analysed: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    @property
    def block_points(self) -> int:
        return math.prod(self.block_shape)

    @property
    def bytes_per_point(self) -> int:
        """The size of one point's stored variables."""
        return sum(
            np.dtype(dtype).itemsize * math.prod(self.depths[name])
            for name, dtype in self.dtypes.items()
        )

    @functools.cached_property
    def counts(self) -> tuple[int, ...]:
        """The number of blocks along each axis."""
        cuts = zip(self.shape, self.block_shape, strict=True)
        return tuple(divide_up(size, step) for size, step in cuts)

    def __len__(self) -> int:
        """The number of blocks."""
        return math.prod(self.counts)

    def position(self, number: int) -> tuple[int, ...]:
        """A block's place among the blocks along each axis. They are numbered in C order."""
        position = []
        for count in reversed(self.counts):
            number, index = divmod(number, count)
            position.append(index)
        return tuple(reversed(position))

    def slices(self, number: int) -> tuple[slice, ...]:
        """The stretch of each axis that a block covers."""
        cuts = zip(self.position(number), self.block_shape, self.shape, strict=True)
        return tuple(slice(i * step, min((i + 1) * step, size)) for i, step, size in cuts)

    def stretches(self, axis: int) -> list[slice]:
        """The stretches into which the blocks cut one axis."""
        stride = math.prod(self.counts[axis + 1 :])
        return [self.slices(index * stride)[axis] for index in range(self.counts[axis])]

    def points_before(self, number: int) -> int:
        """The points of the study in the blocks before this one."""
        if not self.is_counted:
            return 0
        if number == len(self):
            return self.points
        points = 0
        # The block's own points along the axes that are dealt with so far.
        across = 1
        for axis, cut in enumerate(self.slices(number)):
            points += across * cut.start * math.prod(self.shape[axis + 1 :])
            across *= cut.stop - cut.start
        return points

    def whole(self) -> "Batch":
        """All the blocks, as one batch."""
        return Batch(self, range(len(self)))


def divide_up(total: int, step: int) -> int:
    """Divide and round up, exactly even beyond the whole numbers that a float can hold."""
    return -(-total // step)


def slice_inputs(inputs: Arrays, selection: Sequence[slice | Array]) -> Arrays:
    """A grid's inputs, at a slice or an array of positions on each of the first axes."""
    selected: Arrays = {}
    for name, data in inputs.items():
        # A table, such as a wall's deflection, has none of the grid's axes.
        if name not in TABLES:
            for axis, chosen in enumerate(selection):
                if data.shape[axis] > 1:
                    earlier_axes = (slice(None),) * axis
                    data = data[(*earlier_axes, chosen)]
        selected[name] = data
    return selected


@dataclass(frozen=True)
class Block:
    """A rectangle of a grid."""

    grid: Grid
    number: int
    slices: tuple[slice, ...]
    # This block's slice of the inputs. Set when the grid was sent without them.
    own_inputs: Arrays | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(cut.stop - cut.start for cut in self.slices)

    @property
    def index(self) -> tuple[slice | EllipsisType, ...]:
        """The index that selects the block from a whole variable, always as a view."""
        return (*self.slices, ...)

    @property
    def inputs(self) -> Arrays:
        """This block's slice of the grid's inputs."""
        if self.own_inputs is not None:
            return self.own_inputs
        return slice_inputs(self.grid.inputs, self.slices)

    def base_samples(self, design: "Design") -> range:
        """The numbers of its base samples, if its last axis is of this design's samples."""
        samples = self.slices[-1]
        return range(samples.start // design.group, samples.stop // design.group)

    def alone(self) -> "Block":
        """The block, with no more of the grid's inputs and design than it needs."""
        design = self.grid.design
        if design is not None:
            own = self.base_samples(design)
            design = design.only(own.start, own.stop)
        bare_grid = replace(self.grid, inputs={}, design=design)
        return replace(self, grid=bare_grid, own_inputs=self.inputs)


@dataclass(frozen=True)
class Batch:
    """Blocks of one grid that follow one another."""

    grid: Grid
    numbers: range

    def __iter__(self) -> Iterator[Block]:
        return (Block(self.grid, number, self.grid.slices(number)) for number in self.numbers)

    @property
    def points(self) -> int:
        """The points of the study in these blocks."""
        return self.grid.points_before(self.numbers.stop) - self.grid.points_before(
            self.numbers.start
        )

    def split(self, count: int) -> tuple["Batch", "Batch"]:
        """Split off the first ``count`` blocks from the rest."""
        return Batch(self.grid, self.numbers[:count]), Batch(self.grid, self.numbers[count:])

    def portable(self) -> Iterable[Block]:
        """Its blocks, in the form that is quickest to send."""
        size = sum(array.nbytes for array in self.grid.inputs.values())
        design = self.grid.design
        if design is not None and design.table is not None:
            size += design.table.nbytes
        if size <= _LIGHT_BYTES:
            return self
        return [block.alone() for block in self]
