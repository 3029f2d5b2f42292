"""Writing blocks straight to their places in a netCDF file, with plain reads and writes.

The file has no header until every block is in it. So it opens as nothing while it is unfinished,
and holds no structure of HDF5's that a kill could damage.
"""

import contextlib
import math
import os
import threading
import time
import zlib
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...engine.blocks import Block
from ...engine.results import BlockResult
from .writing import Layout

# The least time between syncs, however many blocks come.
_SYNC_SECONDS = 0.05


@contextlib.contextmanager
def filling(path: Path, layout: Layout) -> Iterator["InPlaceWriter"]:
    """Yield a writer of the file, which keeps any blocks that it has."""
    path.touch()
    with path.open("r+b") as file, ThreadPoolExecutor(1, "earthsweep-sync") as syncer:
        # This also drops whatever a run that was stopped had added after the values.
        file.truncate(layout.length)
        if hasattr(os, "posix_fadvise"):
            # After a failed sync, Linux's cache has values that the disk lacks.
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        writer = InPlaceWriter(file, layout, syncer)
        yield writer
        writer.wait_for_sync()


class InPlaceWriter:
    """The `DirectWriter` of a netCDF file, for the client's threads. Receipts are CRC-32s."""

    def __init__(self, file: BinaryIO, layout: Layout, syncer: ThreadPoolExecutor) -> None:
        self._file = file
        self._offsets = layout.offsets
        self._syncer = syncer
        self._lock = threading.Lock()
        self._sync: Future[None] | None = None
        self._last_sync = time.monotonic()

    def is_reachable(self) -> bool:
        """False, because several machines cannot safely write one file."""
        return False

    def take(self, block: Block, result: BlockResult) -> BlockResult:
        """Write the block's variables, and return its result with ``receipts`` in their place."""
        receipts = []
        for name in block.grid.dtypes:
            starts, length = self._runs(block, name)
            runs = np.ravel(result.variables[name]).view(np.uint8).reshape(-1, length)
            receipts.append(zlib.crc32(runs.data))
            with self._lock:
                for start, run in zip(starts, runs, strict=True):
                    self._file.seek(start)
                    self._file.write(run.data)
                self._file.flush()
                self._sync_if_due()
        return result._replace(variables={}, receipts=np.array(receipts, np.int64))

    def receipt(self, block: Block, name: str) -> int:
        """The CRC-32 of what the file now has for one variable of a block."""
        starts, length = self._runs(block, name)
        found = 0
        for start in starts:
            self._file.seek(start)
            found = zlib.crc32(self._file.read(length), found)
        return found

    def wait_for_sync(self) -> None:
        """Wait for the latest sync, and raise its error. Some disks are found full only then."""
        if self._sync is not None:
            self._sync.result()

    def _sync_if_due(self) -> None:
        """Start a sync of all that is written so far, so that the disk works while we compute."""
        is_busy = self._sync is not None and not self._sync.done()
        if not is_busy and time.monotonic() - self._last_sync >= _SYNC_SECONDS:
            self.wait_for_sync()
            self._last_sync = time.monotonic()
            self._sync = self._syncer.submit(os.fsync, self._file.fileno())

    def _runs(self, block: Block, name: str) -> tuple[list[int], int]:
        """Where each unbroken run of a block's bytes starts in the file, and the length of one."""
        grid = block.grid
        last_cut = max(np.flatnonzero(np.less(block.shape, grid.shape)), default=0)
        points = np.zeros(1, np.int64)
        for axis, cut in enumerate(block.slices):
            places = np.arange(cut.start, cut.stop if axis < last_cut else cut.start + 1)
            points = np.add.outer(points * grid.shape[axis], places).ravel()
        point_bytes = np.dtype(grid.dtypes[name]).itemsize * math.prod(grid.depths[name])
        starts = self._offsets[name] + points * point_bytes
        return starts.tolist(), math.prod(block.shape[last_cut:]) * point_bytes
