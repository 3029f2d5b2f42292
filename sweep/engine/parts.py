"""The parts of a grid that an earlier result lacks, each as a grid that any executor can compute.

The earlier points are those at some places on every axis. The rest are a few parts: for each axis,
its new places, with the earlier places on the axes before it and all places on those after it.
"""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from .blocks import Grid, slice_inputs
from .summing_order import summed_alone

# Positions on one axis, rising.
Places = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Part(Grid):
    """Some places on each axis of a larger grid. Each block lies within one block of that grid.

    It has every sample, cut as the larger grid cuts them, so its sums have the same bits.
    """

    # For each axis but that of samples, where its points are in the larger grid.
    places: tuple[Places, ...] = ()
    # For each axis, the stretches that its blocks cover.
    cuts: tuple[tuple[slice, ...], ...] = ()

    @functools.cached_property
    def counts(self) -> tuple[int, ...]:
        """The number of blocks along each axis."""
        return tuple(len(stretches) for stretches in self.cuts)

    def slices(self, number: int) -> tuple[slice, ...]:
        """The stretch of each axis that a block covers."""
        return tuple(own[i] for own, i in zip(self.cuts, self.position(number), strict=True))

    def take_inputs(self, whole: Grid) -> None:
        """Take this part's share of the larger grid's inputs, once that has them all."""
        self.inputs.update(slice_inputs(whole.inputs, self.places))


def point_shape(grid: Grid) -> tuple[int, ...]:
    """The grid's shape without its axis of samples."""
    return grid.shape if grid.design is None else grid.shape[:-1]


def parts_outside(grid: Grid, earlier: Sequence[Places] | None) -> list[Part]:
    """The parts that cover all but the points at these places. For None, they cover all."""
    everywhere = [np.arange(size) for size in point_shape(grid)]
    if earlier is None:
        return [_part(grid, everywhere)]
    parts = []
    for axis, own in enumerate(earlier):
        added = np.setdiff1d(everywhere[axis], own)
        if added.size:
            places = [*earlier[:axis], added, *everywhere[axis + 1 :]]
            part = _part(grid, places)
            if grid.design is not None and not has_same_sums(part, grid):
                # A point that is computed twice is no longer summed alone.
                places[axis] = added.repeat(2)
                part = _part(grid, places)
            parts.append(part)
    return parts


def among(places: Places, cut: slice) -> slice:
    """Which of the places lie in this stretch of their axis."""
    start, stop = np.searchsorted(places, [cut.start, cut.stop]).tolist()
    return slice(start, stop)


def has_same_sums(part: Part, whole: Grid) -> bool:
    """Whether the sums of a sampled part have the bits that they would in the larger grid."""
    return np.array_equal(summed_alone(part), summed_alone(whole)[np.ix_(*part.places)])


def _part(grid: Grid, places: Sequence[Places]) -> Part:
    """The part of a grid at these places, as yet without its inputs."""
    cuts = []
    for axis, own in itertools.zip_longest(range(len(grid.shape)), places):
        stretches = grid.stretches(axis)
        if own is not None:
            stretches = [among(own, cut) for cut in stretches]
        cuts.append(tuple(cut for cut in stretches if cut.stop > cut.start))
    described = {field.name: getattr(grid, field.name) for field in fields(grid)}
    described["inputs"] = {}
    described["shape"] = tuple(own[-1].stop for own in cuts)
    described["block_shape"] = tuple(max(cut.stop - cut.start for cut in own) for own in cuts)
    return Part(**described, places=tuple(places), cuts=tuple(cuts))
