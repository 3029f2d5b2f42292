"""The library's share in writing a netCDF file: all but the values of uncompressed variables.

It is given only files that can be thrown away. After a full disk it can neither close nor mend one.
"""

import contextlib
import math
import os
import tempfile
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import Literal, NamedTuple

import netCDF4
import numpy as np
import xarray as xr
from xarray.backends import NetCDF4DataStore

from ...util.library_locks import HDF5
from ...util.messages import RunError
from ..contents import ResultPlan
from . import reading

# Beyond eight attributes HDF5 keeps them in a heap, where later ones do not move the first.
_PLACEHOLDERS = [f"placeholder_{number}" for number in range(8)]


class Layout(NamedTuple):
    """A file of bare streamed variables: a header, and then the values of each in C order."""

    header: bytes
    offsets: Mapping[str, int]
    length: int


def lay_out(plan: ResultPlan, path: Path) -> Layout:
    """Have the library make such a file at this path, without values, and see where they go.

    The header has nothing that may differ between runs of a study, so a block keeps its place.
    """
    with _opened(path, "w") as file:
        _declare(file, plan, compression=False)
    header_bytes = path.stat().st_size
    offsets = {}
    for name, variable in plan.streamed_variables(plan.frame).items():
        mark = np.array(113, variable.dtype)
        # A variable's first value makes HDF5 set aside room for all of them, at the file's end.
        start = offsets[name] = path.stat().st_size
        with _opened(path, "r+") as file, HDF5:
            file.variables[name][(0,) * len(variable.sizes)] = mark
        # Anything else that it had put among the values would be missing from the result.
        end = start + mark.itemsize * math.prod(variable.sizes.values())
        if path.stat().st_size != end or np.fromfile(path, mark.dtype, 1, offset=start) != mark:
            raise RunError(f"This netCDF library puts {name} in an unknown place. Use Zarr.")
    with path.open("rb") as made:
        return Layout(made.read(header_bytes), offsets, path.stat().st_size)


def compress(plan: ResultPlan, source: Path, target: Path) -> None:
    """Copy a file of bare streamed variables into a compressed one, a block at a time."""
    with reading.read(source) as values, _opened(target, "w") as file:
        _declare(file, plan, compression=True)
        for grid in plan.grids:
            for name in grid.dtypes:
                for block in grid.whole():
                    with HDF5:
                        file.variables[name][block.index] = values.variables[name][block.index].data


def describe(plan: ResultPlan, path: Path, statistics: xr.Dataset) -> None:
    """Add the coordinates, attributes and statistics to a file of bare streamed variables."""
    with _opened(path, "r+") as file, HDF5:
        for name, variable in plan.streamed_variables(plan.frame).items():
            file.variables[name].setncatts(dict(variable.attributes))
        for dataset in (plan.frame, statistics):
            # Text is stored as characters, and coordinates are never missing.
            encoding: dict[Hashable, dict[str, object]] = {}
            for key, coordinate in dataset.coords.items():
                is_text = coordinate.dtype.kind in "OU"
                encoding[key] = {"dtype": "S1"} if is_text else {"_FillValue": None}
            dataset.dump_to_store(NetCDF4DataStore(file, lock=HDF5), encoding=encoding)
        for name in _PLACEHOLDERS:
            file.delncattr(name)


def _declare(file: netCDF4.Dataset, plan: ResultPlan, compression: bool) -> None:
    """Declare the streamed variables, without their attributes."""
    with HDF5:
        # This comes first, so that a result that is cut short still names its study.
        file.study_hash = plan.frame.attrs["study_hash"]
        file.setncatts(dict.fromkeys(_PLACEHOLDERS, 0))
        for name, variable in plan.streamed_variables(plan.frame).items():
            for dim, size in variable.sizes.items():
                if dim not in file.dimensions:
                    file.createDimension(dim, size)
            # One chunk a block, so that each is compressed once, and none need be cached.
            file.createVariable(
                name,
                variable.dtype,
                list(variable.sizes),
                fill_value=False,
                compression="zlib" if compression else None,
                complevel=1,
                chunksizes=variable.block_shape if compression else None,
                chunk_cache=1 if compression else None,
            )


@contextlib.contextmanager
def _opened(path: Path, mode: Literal["w", "r+"]) -> Iterator[netCDF4.Dataset]:
    """Yield the open file. Other threads may use the library between the caller's calls."""
    try:
        with HDF5:
            file = _open(path.absolute(), mode)
        try:
            yield file
        finally:
            with HDF5:
                file.close()
    except RuntimeError as error:
        # netCDF reports a full disk only as an "HDF error".
        raise OSError(f"{error}; is the disk full?") from error


def _open(path: Path, mode: Literal["w", "r+"]) -> netCDF4.Dataset:
    """Open the file, by another name for its folder if the library cannot spell this one.

    On Windows, netCDF cannot reach a file under a non-ASCII folder (netcdf4-python 1482).
    """
    try:
        return netCDF4.Dataset(path, mode)
    except OSError:
        if str(path).isascii():
            raise
    # On Windows there is no relative path to another drive, which is a ValueError.
    with contextlib.suppress(OSError, ValueError):
        return netCDF4.Dataset(os.path.relpath(path), mode)
    with contextlib.suppress(OSError), tempfile.TemporaryDirectory() as folder:
        link = Path(folder, "link")
        link.symlink_to(path.parent, target_is_directory=True)
        return netCDF4.Dataset(link / path.name, mode)
    # The last resort, because for a moment it misleads other threads' relative paths.
    with contextlib.chdir(path.parent):
        return netCDF4.Dataset(path.name, mode)
