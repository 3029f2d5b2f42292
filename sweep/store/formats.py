"""What a format of stored results must provide, and the list of formats.

To add one, write a class that follows `Format`, and add it to the list below. A study file accepts
its name once that is in `StorageSpec.format`. Opening a result imports every format, so a format
imports the engine only for annotations, or inside the methods that write.
"""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

import xarray as xr

from .netcdf.format import NetcdfFormat
from .zarr.format import ZarrFormat

if TYPE_CHECKING:
    from .contents import DirectWriter, Finish, ResultPlan


class Format(Protocol):
    """One way to keep a result on disk."""

    # As `format` in a study's [storage] has it.
    name: str
    # The result's name in a run's folder.
    file_name: str
    # What a result is called in a message, such as "a netCDF file".
    description: str
    is_folder: bool
    # Whether blocks pass through the client, which compresses them only in a copy at the end.
    is_written_by_client: bool
    # Blocks grow rather than pass this number, if there is one.
    most_blocks: int | None

    def read(self, path: Path, whole: bool) -> xr.Dataset:
        """Open a result lazily, with no unit read as a time.

        The dataset gives its own values or raises RunError, whatever happens to its files later.
        Raises NotWholeError if something is lost, and OSError or ValueError if the path is not in
        this format. Without ``whole``, a loss may be left to raise when that value is read.
        """

    def salvage_study_hash(self, path: Path) -> str:
        """The study's hash in a result that is not whole, or "" if that is lost too."""

    def check_installed(self) -> None:
        """Raise InputError if an optional library that this format needs is missing."""

    def prepare(
        self, plan: "ResultPlan"
    ) -> AbstractContextManager[tuple["DirectWriter", "Finish"]]:
        """The writer of the blocks, and what to call once the context has ended with them all.

        Raises now, before any block is computed, if the result could not be written.
        """

    def recover(self, path: Path) -> None:
        """Put right whatever a kill while finishing left at this path, if anything."""

    def remove(self, path: Path) -> None:
        """Delete a result, so that what a kill leaves of it does not open."""


_ALL: list[Format] = [NetcdfFormat(), ZarrFormat()]
FORMATS = {each.name: each for each in _ALL}


def format_at(path: Path) -> Format:
    """The format to read a file or a folder in.

    A user may have renamed a result, so an unknown suffix gets the first format that could fit.
    """
    fitting = [each for each in FORMATS.values() if each.is_folder == path.is_dir()]
    for candidate in fitting:
        if _has_suffix_of(candidate, path):
            return candidate
    return fitting[0]


def is_named_as_result(path: Path) -> bool:
    """Whether the path ends as the results of some format do."""
    return any(_has_suffix_of(each, path) for each in FORMATS.values())


def results_in(folder: Path) -> list[Path]:
    """The results in a run's folder, in any format."""
    paths = [folder / each.file_name for each in FORMATS.values()]
    return [path for path in paths if path.exists()]


def _has_suffix_of(result_format: Format, path: Path) -> bool:
    return path.suffix == Path(result_format.file_name).suffix
