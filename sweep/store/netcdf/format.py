"""The netCDF format. Several processes cannot safely write one file, so only the client does."""

import contextlib
import functools
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from ...util.atomic import atomic_write, publish, temporary_file
from ...util.messages import RunError
from . import reading

if TYPE_CHECKING:
    from ..contents import DirectWriter, Finish, ResultPlan
    from .writing import Layout

# The file in the workspace that becomes the result.
_UNFINISHED = "unfinished"


class NetcdfFormat:
    """The `Format` of a ``result.nc``."""

    name = "netcdf"
    file_name = reading.FILE_NAME
    description = "a netCDF file"
    is_folder = False
    is_written_by_client = True
    most_blocks: int | None = None

    def read(self, path: Path, whole: bool) -> xr.Dataset:
        """Open the file. The library opens none that is cut short, whatever ``whole`` says."""
        return reading.read(path)

    def salvage_study_hash(self, path: Path) -> str:
        return reading.salvage_study_hash(path)

    def check_installed(self) -> None:
        """Do nothing: netCDF's library is always installed."""

    @contextlib.contextmanager
    def prepare(self, plan: "ResultPlan") -> Iterator[tuple["DirectWriter", "Finish"]]:
        """Open the unfinished file, which has a place for every block."""
        from .in_place import filling
        from .writing import lay_out

        with temporary_file(plan.workspace / "outline") as outline:
            try:
                layout = lay_out(plan, outline)
            except PermissionError as error:
                raise RunError(
                    f"The netCDF library cannot create a file in {plan.path.parent} "
                    f"({error.strerror}). The disk may be full. On Windows, choose an --out whose "
                    "whole path is ASCII. On a file system without locks, set "
                    "HDF5_USE_FILE_LOCKING=FALSE."
                ) from None
        with filling(plan.workspace / _UNFINISHED, layout) as writer:
            yield writer, functools.partial(self.finish, plan, layout)

    def finish(self, plan: "ResultPlan", layout: "Layout", statistics: xr.Dataset) -> None:
        """Describe the values, or a compressed copy of them, and give that file its name."""
        from .writing import compress, describe

        unfinished = plan.workspace / _UNFINISHED
        if plan.study.compression:
            with unfinished.open("r+b") as file:
                file.write(layout.header)
            with atomic_write(plan.path) as temporary:
                compress(plan, unfinished, temporary)
                describe(plan, temporary, statistics)
            return
        # The outline is the result with a hole for its values, so it takes next to no room.
        with temporary_file(plan.workspace / "outline") as outline:
            with outline.open("wb") as empty:
                empty.write(layout.header)
                empty.truncate(layout.length)
            describe(plan, outline, statistics)
            with outline.open("rb") as described, unfinished.open("r+b") as file:
                file.write(described.read(len(layout.header)))
                described.seek(layout.length)
                file.seek(layout.length)
                shutil.copyfileobj(described, file)
        publish(unfinished, plan.path)

    def recover(self, path: Path) -> None:
        """Do nothing: a file is replaced in one step."""

    def remove(self, path: Path) -> None:
        path.unlink()
