"""What a run gives a format to write.

A result has two kinds of variable. The *frame* is all that is small enough to hold in memory:
coordinates, attributes and statistics. The *streamed* variables come block by block.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

import xarray as xr

from ..engine.blocks import Block, Grid
from ..engine.dataset import blank_result, streamed_attributes
from ..engine.results import BlockWriter
from ..study.study import Study

# Adds the frame and these statistics, whose global attributes replace the frame's. The result takes
# its name, and replaces an old one, only when it is whole.
Finish = Callable[[xr.Dataset], None]


class DirectWriter(BlockWriter, Protocol):
    """A block writer that can later vouch for what it wrote."""

    def receipt(self, block: Block, name: str) -> int:
        """What `take` would report for one variable of a block, going by what is on disk now."""


class StreamedVariable(NamedTuple):
    """What a format must know to declare a variable that comes block by block."""

    sizes: Mapping[str, int]
    # With the axis down the wall, if the variable has one.
    block_shape: tuple[int, ...]
    dtype: str
    attributes: Mapping[str, object]


@dataclass(frozen=True)
class ResultPlan:
    """A result that is yet to be written."""

    path: Path
    study: Study
    grids: Sequence[Grid]
    # A folder on the same disk for the format's unfinished files. It lasts until the run is done.
    workspace: Path
    # Without the statistics.
    frame: xr.Dataset

    def streamed_names(self) -> list[str]:
        return [name for grid in self.grids for name in grid.dtypes]

    def all_names(self) -> list[str]:
        """The names of the result's coordinates and streamed variables."""
        return [str(name) for name in blank_result(self.study).variables]

    def streamed_variables(self, frame: xr.Dataset) -> dict[str, StreamedVariable]:
        """Each streamed variable, linked to those of the frame's coordinates that apply to it."""
        variables = {}
        for sweep, grid in zip(self.study.sweeps, self.grids, strict=True):
            for name, dtype in grid.dtypes.items():
                variables[name] = StreamedVariable(
                    sizes=sweep.sizes_of(name),
                    block_shape=grid.block_shape + grid.depths[name],
                    dtype=dtype,
                    attributes=streamed_attributes(self.study, sweep, name, frame),
                )
        return variables
