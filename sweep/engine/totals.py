"""What the client adds up from all the blocks: counts of each status, and the sums of samples."""

import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from ..sampling.sums import Sums
from ..study.study import Study
from ..util.arrays import Arrays
from .blocks import Block, Grid
from .results import BlockResult

if TYPE_CHECKING:
    from ..sampling.design import Design


class Totals:
    """The totals of a study's blocks, which may be added in any order and from any thread."""

    def __init__(self, study: Study, grids: Sequence[Grid]) -> None:
        self._study = study
        self._lock = threading.Lock()
        # For each status variable, how many points have each status.
        self.counts: Arrays = {}
        # For each stored variable, its `results.checksum`.
        self.checksums: Arrays = {}
        self._tallies: dict[Grid, _OrderedTally] = {}
        for grid in grids:
            if grid.design is not None and (grid.is_counted or grid.analysed):
                self._tallies[grid] = _OrderedTally(grid.design, grid.shape[:-1])

    def add(self, block: Block, result: BlockResult) -> None:
        """Add a block's counts and sums."""
        self.count(block, result)
        with self._lock:
            if block.grid in self._tallies:
                self._tallies[block.grid].add(block, result.sums)

    def count(self, block: Block, result: BlockResult) -> None:
        """Add a block's counts and checksums, and not its sums."""
        with self._lock:
            for name, counts in result.status_counts.items():
                self.counts[name] = self.counts.get(name, 0) + counts
            if result.checksums is not None:
                for name, own in zip(block.grid.dtypes, result.checksums, strict=True):
                    self.checksums[name] = np.add(self.checksums.get(name, np.uint64(0)), own)

    def sums(self) -> dict[str, Sums]:
        """The sums of each variable whose samples are summed."""
        sums: dict[str, Sums] = {}
        for ordered in self._tallies.values():
            sums |= ordered.tally.sums()
        return sums

    def statistics(self, sums: dict[str, Sums] | None = None) -> xr.Dataset:
        """The variables that a sampled result gains, by default from its own `sums`.

        It warns of any that are in doubt.
        """
        if self._study.design is None:
            return xr.Dataset()
        # Imported here, because sampling loads SciPy.
        from .statistics import statistics

        return statistics(self._study, self.sums() if sums is None else sums)


class _OrderedTally:
    """Adds one grid's sums in the order of its blocks, so that their bits never depend on luck."""

    def __init__(self, design: "Design", shape: tuple[int, ...]) -> None:
        from ..sampling.accumulate import SizedTally

        self.tally = SizedTally(design, shape)
        self._next_number = 0
        # By number, the points and the sums of blocks that have come before their turn.
        self._waiting: dict[int, tuple[tuple[slice, ...], dict[str, Sums]]] = {}

    def add(self, block: Block, sums: dict[str, Sums]) -> None:
        """Take a block's sums, and add all those whose turn has come."""
        self._waiting[block.number] = (block.slices[:-1], sums)
        while self._next_number in self._waiting:
            points, next_sums = self._waiting.pop(self._next_number)
            self.tally.add(points, next_sums)
            self._next_number += 1
