"""Finished blocks on disk, one file each, which is what lets a killed run resume."""

import shutil
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ..atomic import replacing
from ..messages import say
from ..models.common.calling import Arrays
from .blocks import Block


class DamagedPartError(Exception):
    """A part failed its checksum, and has been deleted."""


class Parts:
    """The parts of one study by one version of its computation, in a folder that names both."""

    def __init__(self, out: Path, study: str, code: str) -> None:
        self._study = study
        self.folder = out / ".parts" / f"{study}-{code}"

    def has(self, block: Block) -> bool:
        """Whether the block's file is there, to its last byte."""
        return zipfile.is_zipfile(self._path(block))

    def save(self, block: Block, arrays: Arrays) -> None:
        named: dict[str, Any] = arrays
        with replacing(self._path(block)) as temporary, temporary.open("wb") as file:
            np.savez(file, **named)

    def load(self, block: Block) -> Arrays:
        try:
            with self._path(block).open("rb") as file, np.load(file) as stored:
                arrays = {name: stored[name] for name in block.grid.dtypes()}
            if arrays["status"].shape == block.shape:
                return arrays
        except Exception:  # damage can surface in the zip, the header's parser or the array
            pass
        self._path(block).unlink(missing_ok=True)
        raise DamagedPartError

    def clear_others(self, of_any_study: bool) -> None:
        """Delete this study's parts by other code. Another study's are unfinished work."""
        for other in self.folder.parent.glob("*"):
            if other == self.folder:
                continue
            if of_any_study or other.name.startswith(self._study):
                shutil.rmtree(other, ignore_errors=True)
            else:
                say(f"Note: {other} holds another study's unfinished work, which is left alone.")

    def clear(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        if self.folder.parent.is_dir() and not any(self.folder.parent.iterdir()):
            self.folder.parent.rmdir()

    def _path(self, block: Block) -> Path:
        return self.folder / f"{block.grid.sweep.model.name}-{block.number}.npz"
