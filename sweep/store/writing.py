"""Computing the blocks that have no checkpoint, checking them all, and finishing the result."""

import contextlib
from collections.abc import Callable

from ..engine.blocks import Batch, Block
from ..engine.compute import compile_kernels
from ..engine.executors.choice import Executor
from ..engine.executors.local import Threads, Work
from ..engine.executors.progress import progress_bar
from ..engine.results import BatchResult, BlockResult
from ..engine.slow_walls import SlowWalls, slow_walls
from ..engine.totals import Totals
from ..sampling.sums import Sums
from ..util.arrays import Arrays
from ..util.atomic import remove_leftovers
from ..util.messages import RunError, log_note
from ..util.text import count_of
from .checkpoints import Checkpoints, DamagedCheckpointError
from .contents import DirectWriter, ResultPlan
from .formats import Format
from .functions import unseen_edits
from .memo import Memo

# What all threads' blocks may take together, so that a run stays under 1 GB on any machine.
_WORKING_BYTES = 500_000_000
# Damage is put right once. If it comes again, the disk is at fault.
_ATTEMPTS = 2

# Called only if there is something to compute, so that a finished run submits no jobs.
OpenExecutor = Callable[[], contextlib.AbstractContextManager[Executor]]


class ResultWriter:
    """Takes a result from whatever checkpoints it has to a finished file or store."""

    def __init__(
        self, plan: ResultPlan, result_format: Format, checkpoints: Checkpoints, progress: bool
    ) -> None:
        self._plan = plan
        self._format = result_format
        self._checkpoints = checkpoints
        self._progress = progress
        self._walls = slow_walls(plan.study)
        # What takes each block's variables as they come. Without one, checkpoints keep them.
        self._block_writer: DirectWriter | None = None

    def write(self, open_executor: OpenExecutor) -> Arrays:
        """Finish the result, and return its counts of statuses."""
        plan = self._plan
        remove_leftovers(plan.workspace)
        with self._format.prepare(plan) as (writer, finish):
            self._use(writer)
            totals = self._store_blocks(open_executor)
        sums = self._all_sums(totals)
        memo = Memo(totals.checksums, walls={x.model.name: x.solved() for x in self._walls})
        memo.keep_sums(sums, plan.grids)
        memo.save(plan.path.parent, plan.frame.attrs["study_hash"])
        finish(totals.statistics(sums))
        return totals.counts

    def _use(self, writer: DirectWriter) -> None:
        """Have this writer take each block as it is computed."""
        self._block_writer = writer

    def _store_blocks(self, open_executor: OpenExecutor) -> Totals:
        """Go on until the format has every block whole, and return their totals."""
        points = sum(grid.whole().points for grid in self._plan.grids)
        for _ in range(_ATTEMPTS):
            self._compute_missing(open_executor)
            try:
                if self._checkpoints.missing():
                    raise DamagedCheckpointError
                totals = Totals(self._plan.study, self._plan.grids)
                with progress_bar("Finishing", points, self._progress) as advance:
                    self._gather(totals, advance)
                return totals
            except DamagedCheckpointError:
                log_note("A stored block is damaged. Checking the rest, and computing them again.")
                self._discard_damaged()
        raise RunError(
            f"Blocks written to {self._plan.path.parent} do not read back whole. Check that disk."
        )

    def _compute_missing(self, open_executor: OpenExecutor) -> None:
        """Compute each block that has no checkpoint, and save it as it arrives."""
        missing = self._checkpoints.missing()
        points = sum(grid.whole().points for grid in self._checkpoints.grids)
        done = points - sum(batch.points for batch in missing)
        if done and self._progress:
            resuming = f"Resuming: {done:,} of {count_of(points, 'point')} are already computed."
            log_note("\n".join([resuming, *unseen_edits(self._plan.study.models)]))
        # The memo needs the solved walls even if no block does.
        unsolved = [self._unsolved(walls) for walls in self._walls]
        if not missing:
            return
        with open_executor() as executor:
            for walls, batches in zip(self._walls, unsolved, strict=True):
                self._solve_ahead(walls, batches, executor)
            self._supply_inputs()
            if isinstance(executor, Threads):
                executor = self._within_memory(executor)
                for grid in self._checkpoints.grids:
                    compile_kernels(grid)
            with progress_bar("Computing", points, self._progress, done) as advance:

                def deliver(batch: Batch, result: BatchResult) -> None:
                    self._save(batch, result)
                    advance(batch.points)

                writer = None if self._format.is_written_by_client else self._block_writer
                executor.run(Work(missing, deliver, writer=writer))

    def _checkpoints_of(self, walls: SlowWalls) -> Checkpoints:
        return self._checkpoints.of_earlier_stage(walls.grid.name, [walls.grid])

    def _unsolved(self, walls: SlowWalls) -> list[Batch]:
        """Give a slow model the walls that have checkpoints, and return those still to solve."""
        checkpoints = self._checkpoints_of(walls)
        for batch in checkpoints.finished():
            # A damaged checkpoint is discarded, and so is among the missing ones.
            with contextlib.suppress(DamagedCheckpointError):
                walls.take(checkpoints.load(batch))
        return checkpoints.missing()

    def _solve_ahead(self, walls: SlowWalls, missing: list[Batch], executor: Executor) -> None:
        """Solve these walls of a slow model, and save each as it arrives."""
        total = walls.grid.points
        checkpoints = self._checkpoints_of(walls)
        done = total - sum(batch.points for batch in missing)
        if done and self._progress:
            start = "Resuming: " if checkpoints.finished() else ""
            log_note(f"{start}{done:,} of {count_of(total, 'wall')} are already computed.")
        walls.solve(executor, missing, self._progress, checkpoints.save)

    def _supply_inputs(self) -> None:
        """Give the grids the slow models' values."""
        for walls in self._walls:
            walls.supply(self._plan.grids)

    def _within_memory(self, threads: Threads) -> Threads:
        """As many of the threads as can hold a block each."""
        block_bytes = max(grid.working_bytes for grid in self._plan.grids)
        return Threads(min(threads.workers, max(1, _WORKING_BYTES // block_bytes)))

    def _save(self, batch: Batch, result: BatchResult) -> None:
        """Save a checkpoint. If the worker has not used the writer, use it here first."""
        writer = self._block_writer
        if writer is not None and batch.grid.dtypes and not result.is_written:
            written = [writer.take(block, computed) for block, computed in result.split(batch)]
            result = BatchResult.join(written)
        self._checkpoints.save(batch, result)

    def _all_sums(self, totals: Totals) -> dict[str, Sums]:
        """The sums of all the samples, once every block has been read."""
        return totals.sums()

    def _gather(self, totals: Totals, advance: Callable[[int], None]) -> None:
        """Check each block, and add it to the totals."""
        for batch in self._checkpoints.finished():
            for block, result in self._load(batch):
                totals.add(block, result)
            advance(batch.points)

    def _load(self, batch: Batch) -> list[tuple[Block, BlockResult]]:
        """A checkpoint's blocks. It is discarded if what is on disk does not match its receipts."""
        blocks = self._checkpoints.load(batch)
        if self._block_writer is not None and batch.grid.dtypes:
            for block, result in blocks:
                found = [self._block_writer.receipt(block, name) for name in block.grid.dtypes]
                if result.receipts is None or found != result.receipts.tolist():
                    self._checkpoints.discard(batch)
                    raise DamagedCheckpointError
        return blocks

    def _discard_damaged(self) -> None:
        """Load every checkpoint, which discards those that are damaged."""
        for batch in self._checkpoints.finished():
            with contextlib.suppress(DamagedCheckpointError):
                self._load(batch)
