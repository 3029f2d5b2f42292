"""Writing blocks as the chunks of a Zarr store, from any machine that sees its folder.

A chunk of Zarr's format 2 is a block's bytes, padded to full size. Writing those directly spares
workers the library, and lets each file be synced before its block counts as finished.
"""

import os
import uuid
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...util.arrays import Array
from ...util.atomic import sync_folder
from .chunk_files import chunk_name

if TYPE_CHECKING:
    from ...engine.blocks import Block
    from ...engine.results import BlockResult

# A file beside the store's folder, by which a worker knows that it sees the client's disk.
PROBE = "probe"


@dataclass(frozen=True)
class ChunkWriter:
    """The `DirectWriter` of a Zarr store. Receipts are the sizes of the chunks' files."""

    folder: Path
    # The text of the probe, which only this run knows.
    token: str
    # None for no compression.
    zlib_level: int | None

    def is_reachable(self) -> bool:
        """Whether the folder here is the client's own, and not just one of the same name."""
        try:
            is_same = self.folder.with_name(PROBE).read_text() == self.token
        except (OSError, ValueError):
            return False
        return is_same and os.access(self.folder, os.W_OK)

    def take(self, block: "Block", result: "BlockResult") -> "BlockResult":
        """Write the block's variables, and return its result with ``receipts`` in their place."""
        sizes = [self._write(block, name, result.variables[name]) for name in block.grid.dtypes]
        return result._replace(variables={}, receipts=np.array(sizes, np.int64))

    def receipt(self, block: "Block", name: str) -> int:
        """The size of one variable's chunk, or 0 if it is missing."""
        try:
            return self._path(block, name).stat().st_size
        except FileNotFoundError:
            return 0

    def _path(self, block: "Block", name: str) -> Path:
        """The chunk's file. An axis down the wall is never cut, so its position there is 0."""
        down_the_wall = (0,) * len(block.grid.depths[name])
        return self.folder / name / chunk_name(block.grid.position(block.number) + down_the_wall)

    def _write(self, block: "Block", name: str, array: Array) -> int:
        """Write one variable's chunk, whole or not at all, and return the file's size."""
        if block.shape != block.grid.block_shape:
            padded = np.zeros(block.grid.block_shape + block.grid.depths[name], array.dtype)
            padded[tuple(slice(length) for length in block.shape)] = array
            array = padded
        little_endian = array.astype(array.dtype.newbyteorder("<"), order="C", copy=False)
        content: bytes | memoryview = little_endian.reshape(-1).data
        if self.zlib_level is not None:
            content = zlib.compress(content, self.zlib_level)
        path = self._path(block, name)
        # The name is unique, because two workers may have the same block. Do not create the
        # folder: a slow worker must fail if the store has been moved.
        temporary = path.with_name(f".{uuid.uuid4().hex}.partial")
        with temporary.open("wb") as file:
            size = file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
        sync_folder(path.parent)
        return size
