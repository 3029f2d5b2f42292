"""The journal of a run: a file for each finished batch, which is what lets a killed run resume.

It holds the batch's counts and sums, and receipts for the variables that the format has stored.
Only those of a slow model's walls and of an extension's parts hold variables.
"""

import copy
import io
import re
import shutil
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..engine.blocks import Batch, Block, Grid
from ..engine.results import BatchResult, BlockResult
from ..models.model import Model
from ..util.atomic import atomic_write, write_unsynced
from ..util.messages import log_note
from .functions import change_since_checkpoints

# Most checkpoints are small. Syncing one and reading it back would take
# most of the client's time, and one that a power cut damages is found by its checksum.
_SMALL_BYTES = 200_000
# So small checkpoints are also kept in memory, up to this much in all.
_MOST_CACHED_BYTES = 200_000_000


class DamagedCheckpointError(Exception):
    """A checkpoint failed its checksum, or its blocks are not as it says. It is deleted."""


class _Span(NamedTuple):
    """What a checkpoint's name says: which grid, and which of its blocks."""

    grid_index: int
    start: int
    stop: int


class Checkpoints:
    """The checkpoints of one study by one version of its computation, in a folder named by both."""

    def __init__(
        self, out: Path, study_hash: str, computation_hash: str, grids: Sequence[Grid]
    ) -> None:
        self.folder = out / ".parts" / f"{study_hash}-{computation_hash}"
        self._study_hash = study_hash
        # What the names of the files start with.
        self._prefix = ""
        self.grids = grids
        self._cached: dict[Batch, BatchResult] = {}
        self._cached_bytes = 0

    def of_earlier_stage(self, name: str, grids: Sequence[Grid]) -> "Checkpoints":
        """The checkpoints of grids that are computed ahead of these, in the same folder."""
        earlier = copy.copy(self)
        earlier._prefix = f"{name}-"
        earlier.grids = grids
        earlier._cached = {}
        return earlier

    def finished(self) -> list[Batch]:
        """The finished batches, in order. It deletes a file that is cut short or overlaps one."""
        batches = []
        next_block = [0] * len(self.grids)
        for span in self._spans_on_disk():
            batch = Batch(self.grids[span.grid_index], range(span.start, span.stop))
            is_whole = batch in self._cached or zipfile.is_zipfile(self._path(batch))
            if is_whole and span.start >= next_block[span.grid_index]:
                batches.append(batch)
                next_block[span.grid_index] = span.stop
            else:
                self.discard(batch)
        return batches

    def missing(self) -> list[Batch]:
        """The blocks that no checkpoint has, as the fewest batches."""
        finished = self.finished()
        gaps = []
        for grid in self.grids:
            start = 0
            for numbers in [batch.numbers for batch in finished if batch.grid is grid]:
                if start < numbers.start:
                    gaps.append(Batch(grid, range(start, numbers.start)))
                start = numbers.stop
            if start < len(grid):
                gaps.append(Batch(grid, range(start, len(grid))))
        return gaps

    def save(self, batch: Batch, result: BatchResult) -> None:
        """Write a batch's checkpoint. After a kill it is whole or absent."""
        arrays = result.to_arrays()
        if sum(array.nbytes for array in arrays.values()) > _SMALL_BYTES:
            with atomic_write(self._path(batch)) as temporary, temporary.open("wb") as file:
                np.savez(file, **arrays)  # type: ignore[arg-type]  # no key is allow_pickle
            return
        content = io.BytesIO()
        np.savez(content, **arrays)  # type: ignore[arg-type]  # no key is allow_pickle
        write_unsynced(self._path(batch), content.getvalue())
        if self._cached_bytes < _MOST_CACHED_BYTES:
            # A copy, because its arrays may be views of a large message from a worker.
            self._cached[batch] = copy.deepcopy(result)
            self._cached_bytes += content.tell()

    def load(self, batch: Batch) -> list[tuple[Block, BlockResult]]:
        """Each block of a finished batch, with its result. Raises DamagedCheckpointError."""
        if batch in self._cached:
            return list(self._cached[batch].split(batch))
        try:
            with self._path(batch).open("rb") as file, np.load(file) as stored:
                result = BatchResult.from_arrays(dict(stored))
            return list(result.split(batch))
        except Exception:  # damage can surface in the zip, the header's parser or the array
            self.discard(batch)
            raise DamagedCheckpointError from None

    def discard(self, batch: Batch) -> None:
        """Delete a batch's checkpoint, so that it is computed again."""
        self._cached.pop(batch, None)
        self._path(batch).unlink(missing_ok=True)

    def clear_others(self, of_any_study: bool, models: Sequence[Model] = ()) -> None:
        """Delete this study's checkpoints by other code. Another study's are unfinished work."""
        for other in self.folder.parent.glob("*"):
            if other == self.folder:
                continue
            if of_any_study or other.name.startswith(self._study_hash):
                shutil.rmtree(other, ignore_errors=True)
            elif change := change_since_checkpoints(other, models):
                log_note(f"Note: the work in {other} is not resumed, and is left alone: {change}.")
            else:
                log_note(
                    f"Note: {other} holds another study's unfinished work, which is left alone."
                )

    def clear(self) -> None:
        """Delete the folder, and the one above it if that is then empty."""
        shutil.rmtree(self.folder, ignore_errors=True)
        if self.folder.parent.is_dir() and not any(self.folder.parent.iterdir()):
            self.folder.parent.rmdir()

    def _spans_on_disk(self) -> list[_Span]:
        """What the names of the files say, in order."""
        spans = []
        for path in self.folder.glob("*.npz"):
            numbers = re.fullmatch(re.escape(self._prefix) + r"(\d+)-(\d+)-(\d+)", path.stem)
            if numbers:
                spans.append(_Span(*map(int, numbers.groups())))
        return sorted(spans)

    def _path(self, batch: Batch) -> Path:
        grid_index = self.grids.index(batch.grid)
        numbers = batch.numbers
        return self.folder / f"{self._prefix}{grid_index}-{numbers.start}-{numbers.stop}.npz"
