"""The Zarr format. Chunks gather in the workspace, and get metadata only when all are there."""

import contextlib
import functools
import os
import shutil
import uuid
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from ...util.atomic import remove_leftovers, sync_folder
from ...util.messages import InputError
from . import reading
from .chunk_writer import PROBE, ChunkWriter
from .metadata import SUMMARY, import_zarr, write_metadata

if TYPE_CHECKING:
    from ..contents import Finish, ResultPlan


class ZarrFormat:
    """The `Format` of a ``result.zarr``."""

    name = "zarr"
    file_name = "result.zarr"
    description = "a whole Zarr store"
    is_folder = True
    is_written_by_client = False
    # A block is a file for each variable.
    most_blocks: int | None = 8192

    def read(self, path: Path, whole: bool) -> xr.Dataset:
        return reading.read(path, whole)

    def salvage_study_hash(self, path: Path) -> str:
        return reading.salvage_study_hash(path)

    def check_installed(self) -> None:
        import_zarr()

    def prepare(self, plan: "ResultPlan") -> contextlib.nullcontext[tuple[ChunkWriter, "Finish"]]:
        """Make the folders that workers write to, and the probe by which they know them."""
        writer = ChunkWriter(_chunk_folder(plan), uuid.uuid4().hex, _zlib_level(plan))
        writer.folder.mkdir(parents=True, exist_ok=True)
        (plan.workspace / PROBE).write_text(writer.token)
        disk_ignores_case = (plan.workspace / PROBE.upper()).exists()
        names = plan.all_names()
        if disk_ignores_case and len({name.casefold() for name in names}) < len(names):
            raise InputError(
                "Two of the result's names differ only in case, and on this disk Zarr cannot tell "
                "them apart. Rename one, or use netCDF."
            )
        for name in plan.streamed_names():
            (writer.folder / name).mkdir(exist_ok=True)
            remove_leftovers(writer.folder / name)
        return contextlib.nullcontext((writer, functools.partial(self.finish, plan)))

    def finish(self, plan: "ResultPlan", statistics: xr.Dataset) -> None:
        """Add the metadata and the small variables to the chunks, and give the store its name."""
        from ...engine.dataset import with_statistics

        frame = with_statistics(plan.frame, statistics)
        streamed = plan.streamed_variables(frame)
        store = _chunk_folder(plan)
        described = store.with_name("described")
        shutil.rmtree(described, ignore_errors=True)
        write_metadata(described, frame, streamed, _zlib_level(plan), chunk_folder=store)
        _move_files(described, store)
        for name in streamed:
            remove_leftovers(store / name)
        if plan.path.exists():
            plan.path.rename(_while_replaced(plan.path))
        store.rename(plan.path)
        sync_folder(plan.path.parent)
        self.recover(plan.path)

    def recover(self, path: Path) -> None:
        """Undo half a swap of stores, or clear up after a whole one. It takes two renames."""
        old = _while_replaced(path)
        if not old.exists():
            return
        if path.exists():
            self.remove(old)
        else:
            old.rename(path)

    def remove(self, path: Path) -> None:
        """Delete a store, beginning with the files that make it one."""
        for name in (".zgroup", SUMMARY):
            (path / name).unlink(missing_ok=True)
        shutil.rmtree(path)


def _chunk_folder(plan: "ResultPlan") -> Path:
    """Where the chunks gather. It is absolute, because workers have other current folders."""
    return (plan.workspace / "store").absolute()


def _zlib_level(plan: "ResultPlan") -> int | None:
    return 1 if plan.study.compression else None


def _while_replaced(path: Path) -> Path:
    """The name that an old store has until the new one is in its place."""
    return path.with_name(f".{path.name}.replaced")


def _move_files(source: Path, store: Path) -> None:
    """Move one store's files among another's, with those that make it a store at all last."""

    def order(path: Path) -> tuple[bool, bool]:
        """The arrays' files, then the summary, then the group's own files."""
        return path.parent == source, path.name != SUMMARY

    files = [path for path in source.rglob("*") if path.is_file()]
    for path in sorted(files, key=order):
        with path.open("rb+") as file:
            os.fsync(file.fileno())
        target = store / path.relative_to(source)
        target.parent.mkdir(exist_ok=True)
        path.replace(target)
        sync_folder(target.parent)
