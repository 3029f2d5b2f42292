"""Writing a result from an old one and the parts that it lacks.

Only the new parts get checkpoints. Each block of the new result is then pieced together and given
to the format, as a fresh run's would be. The old result is only read, until the format replaces it.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import xarray as xr

from ..engine.blocks import Batch, Block
from ..engine.parts import Part, Places, among
from ..engine.results import BlockResult, stored_result
from ..engine.slow_walls import SlowWalls
from ..engine.summing_order import summed_names
from ..engine.totals import Totals
from ..sampling.sums import Sums
from ..util.arrays import Array, Arrays
from .checkpoints import Checkpoints
from .contents import DirectWriter, ResultPlan
from .extension import Division, Extension
from .formats import Format
from .reading import read_result
from .writing import ResultWriter


class ExtendingWriter(ResultWriter):
    """Computes what an old result lacks, and writes the two as one."""

    def __init__(
        self,
        plan: ResultPlan,
        result_format: Format,
        checkpoints: Checkpoints,
        progress: bool,
        extension: Extension,
    ) -> None:
        of_parts = checkpoints.of_earlier_stage(extension.name, extension.parts)
        super().__init__(plan, result_format, of_parts, progress)
        self._extension = extension
        self._sums: dict[str, Sums] = {}

    def _use(self, writer: DirectWriter) -> None:
        """Keep the writer for the joined blocks, because a worker has only a part of one."""
        self._joined_writer = writer

    def _unsolved(self, walls: SlowWalls) -> list[Batch]:
        """Only the walls that new points need, and that the old result did not."""
        super()._unsolved(walls)
        numbers = np.flatnonzero(self._extension.walls_to_solve(walls))
        runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
        return [Batch(walls.grid, range(run[0], run[-1] + 1)) for run in runs if run.size]

    def _supply_inputs(self) -> None:
        super()._supply_inputs()
        for division in self._extension.divisions:
            for part in division.parts:
                part.take_inputs(division.grid)

    def _all_sums(self, totals: Totals) -> dict[str, Sums]:
        return self._sums

    def _gather(self, totals: Totals, advance: Callable[[int], None]) -> None:
        """Write each block of the new result, and add it to the totals."""
        finished = self._checkpoints.finished()
        with read_result(self._extension.path) as old:
            for division in self._extension.divisions:
                grid = division.grid
                parts = [
                    _PartReader(
                        part, self._blocks_of(part, finished), Totals(self._plan.study, [part])
                    )
                    for part in division.parts
                ]
                for block in grid.whole():
                    result = stored_result(grid, _joined(block, division, old, parts), sums={})
                    totals.count(block, result)
                    self._joined_writer.take(block, result)
                    advance(Batch(grid, range(block.number, block.number + 1)).points)
                for key, name in summed_names(grid).items():
                    self._sums[key] = self._joined_sums(key, name, division, parts)

    def _blocks_of(
        self, part: Part, finished: Sequence[Batch]
    ) -> Iterator[tuple[Block, BlockResult]]:
        """Yield a part's blocks in order, from their checkpoints."""
        for batch in finished:
            if batch.grid is part:
                yield from self._load(batch)

    def _joined_sums(
        self, key: str, name: str, division: Division, parts: Sequence["_PartReader"]
    ) -> Sums:
        """The sums with this key, of the variable of this name, at all its points."""
        dims = list(division.sweep.sizes)[:-1]
        pieces = [(reader.part.places, reader.totals.sums()[key]._asdict()) for reader in parts]
        if division.places is not None:
            old = {
                field: self._extension.on_new_axes(array, name, division.sweep)
                for field, array in self._extension.memo.sums[key]._asdict().items()
                if array is not None
            }
            pieces.append((tuple(division.places), old))
        joined: Arrays = {}
        for places, fields in pieces:
            for field, array in fields.items():
                if array is not None and field != "windows":
                    if field not in joined:
                        shape = division.grid.shape[:-1] + array.shape[len(dims) :]
                        joined[field] = np.empty(shape, array.dtype)
                    joined[field][np.ix_(*places)] = array
        return Sums(**joined)


class _PartReader:
    """A part's computed blocks. They come in the order of the larger blocks that they lie in."""

    def __init__(
        self, part: Part, blocks: Iterator[tuple[Block, BlockResult]], totals: Totals
    ) -> None:
        self.part = part
        self.totals = totals
        self._blocks = blocks

    def next_variables(self) -> Arrays:
        """The next block's variables. Its sums are added to the totals."""
        block, result = next(self._blocks)
        self.totals.add(block, result)
        return result.variables


def _joined(
    block: Block, division: Division, old: xr.Dataset, parts: Sequence[_PartReader]
) -> Arrays:
    """A block's variables, from the old result and from each part that reaches into it."""
    grid = block.grid
    variables = {
        x: np.empty(block.shape + grid.depths[x], dtype) for x, dtype in grid.dtypes.items()
    }
    for reader in parts:
        index = _index_in(block, reader.part.places)
        if index is not None:
            for name, values in reader.next_variables().items():
                variables[name][index] = values
    if division.places is not None and (index := _index_in(block, division.places)) is not None:
        # The axis of samples has no places, and is the same in both results.
        cuts = [*map(among, division.places, block.slices), *block.slices[len(division.places) :]]
        by_dim = dict(zip(division.sweep.sizes, cuts, strict=True))
        for name, values in variables.items():
            values[index] = _old_values(old.variables[name], by_dim)
    return variables


def _index_in(block: Block, places: Sequence[Places]) -> tuple[Array, ...] | None:
    """The index of the points at these places within a block, or None if it has none of them."""
    within = [x[among(x, cut)] - cut.start for x, cut in zip(places, block.slices, strict=False)]
    if any(own.size == 0 for own in within):
        return None
    return np.ix_(*within)


def _old_values(variable: xr.Variable, cuts: Mapping[str, slice]) -> Array:
    """Read a rectangle of an old variable, with a length of 1 on any axis that it did not have."""
    values = variable.isel(cuts, missing_dims="ignore").to_numpy()
    return np.expand_dims(values, [i for i, dim in enumerate(cuts) if dim not in variable.dims])
