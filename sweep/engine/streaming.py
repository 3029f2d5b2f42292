"""Computing a study into a folder, block by block, so that it can be killed and resumed."""

import contextlib
import hashlib
import math
import shutil
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ..atomic import remove_leftovers
from ..messages import InputError, RunError, count_of, say, silently, size_text
from ..models.common.calling import Arrays
from ..study.files import load_study
from ..study.study import Study
from .blocks import Block, Grid, stored_grids
from .fingerprints import block_code, result_code
from .folder_lock import sole_writer
from .parts import DamagedPartError, Parts
from .result_file import assemble, check_writable, stamp_of
from .scheduling import Executor, progress_bar
from .task import compile_kernels
from .threads import Threads

RESULT_NAME = "result.nc"
# What all threads' blocks may take together, so that a run stays under 1 GB on any machine.
_WORKING_BYTES = 500_000_000


def result_bytes(grids: Sequence[Grid]) -> int:
    """The size of the uncompressed result."""
    return sum(grid.points * grid.bytes_per_point for grid in grids)


def existing_folder(out: Path) -> Path:
    """The folder itself, or its nearest ancestor that exists."""
    folder = next(path for path in (out.absolute(), *out.absolute().parents) if path.exists())
    if not folder.is_dir():
        raise InputError(f"out = {out} cannot be a folder, because {folder} is a file.")
    return folder


class StoredRun:
    """A study and the folder that it is computed into."""

    def __init__(self, study: Study, out: Path) -> None:
        self.study, self.out, self.path = study, out, out / RESULT_NAME
        self.grids = stored_grids(study)
        self.stamp = (study.identity(), result_code())
        making = repr((block_code(), [grid.block_shape for grid in self.grids]))
        self.parts = Parts(out, self.stamp[0], hashlib.sha256(making.encode()).hexdigest()[:16])

    def is_finished(self) -> bool:
        return self.path.exists() and stamp_of(self.path) == self.stamp

    def holds_another_study(self) -> bool:
        """Whether the folder has a result that this study would not give again."""
        if not self.path.exists() or stamp_of(self.path)[0] == self.stamp[0]:
            return False
        # Another release hashed its own parameters, so read its study as we would today.
        try:
            with silently():
                return load_study(self.path, {}, {}).study.identity() != self.stamp[0]
        except InputError:
            return True

    def check_disk(self) -> None:
        """Refuse a study whose parts and result cannot lie side by side on this disk."""
        size = result_bytes(self.grids)
        kept = sum(part.stat().st_size for part in self.parts.folder.glob("*.npz"))
        # A killed assembly's file is about to be deleted.
        for leftover in map(Path.stat, self.out.glob(".*.partial")):
            kept += 512 * getattr(leftover, "st_blocks", 0)
        free = shutil.disk_usage(existing_folder(self.out)).free
        if 2 * size - kept > free:
            points = count_of(sum(grid.points for grid in self.grids), "point")
            raise InputError(
                f"This study of {points} does not fit the disk: its result is {size_text(size)}, "
                f"it needs {size_text(2 * size - kept)} more while it is assembled, and {self.out} "
                f"has {size_text(free)} free. List fewer outputs, use --float32 or a coarser grid, "
                "or choose another disk with --out."
            )

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Be the folder's only writer."""
        existing_folder(self.out)
        self.out.mkdir(parents=True, exist_ok=True)
        with sole_writer(self.out):
            remove_leftovers(self.out)
            yield

    def complete(
        self,
        open_executor: Callable[[], contextlib.AbstractContextManager[Executor]],
        overwrite: bool,
        shown: bool,
    ) -> None:
        """Compute what is missing, and assemble the result. The folder must be `locked`."""
        if self.is_finished():
            if shown:
                say(f"{self.path} is up to date, so nothing is recomputed.")
            self.parts.clear()
            return
        if not overwrite and self.holds_another_study():
            raise InputError(
                f"{self.path} holds a different study's result. Choose another --out, or pass "
                "--overwrite to replace it."
            )
        check_writable(self.path)
        self.parts.clear_others(of_any_study=overwrite)
        remove_leftovers(self.parts.folder)
        for _ in range(2):
            self._compute_missing(open_executor, shown)
            try:
                self._assemble(shown)
            except DamagedPartError:
                say("A stored block is damaged. Checking the rest, and computing them again.")
                for block in self._blocks():
                    with contextlib.suppress(DamagedPartError):
                        self.parts.load(block)
            else:
                self.parts.clear()
                return
        raise RunError(f"Blocks written to {self.out} do not read back whole. Check that disk.")

    def _blocks(self) -> Iterator[Block]:
        return (block for grid in self.grids for block in grid)

    def _most_threads(self) -> int:
        largest = max(
            math.prod(grid.block_shape) * grid.working_bytes_per_point for grid in self.grids
        )
        return max(1, _WORKING_BYTES // largest)

    def _assemble(self, shown: bool) -> None:
        try:
            assemble(self.path, self.study, self.grids, self.parts, self.stamp, shown)
        except RuntimeError as error:
            # netCDF reports a full disk only as an "HDF error".
            raise OSError(f"{error}; is the disk full?") from error

    def _compute_missing(
        self, open_executor: Callable[[], contextlib.AbstractContextManager[Executor]], shown: bool
    ) -> None:
        total = sum(grid.points for grid in self.grids)
        done = sum(block.points for block in self._blocks() if self.parts.has(block))
        if done and shown:
            say(f"Resuming: {done:,} of {count_of(total, 'point')} are already computed.")
        if done == total:
            return
        with open_executor() as executor:
            if isinstance(executor, Threads):
                executor = Threads(min(executor.workers, self._most_threads()))
                for grid in self.grids:
                    compile_kernels(grid)
            with progress_bar("Computing", total, shown, done) as advance:

                def deliver(block: Block, arrays: Arrays) -> None:
                    self.parts.save(block, arrays)
                    advance(block.points)

                missing = (block for block in self._blocks() if not self.parts.has(block))
                executor.run(missing, deliver, lambda block: None)
