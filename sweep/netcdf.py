"""Opening and creating netCDF files, around two faults of the libraries underneath.

HDF5 can crash when a file with variable-length strings is opened while it is already open
(netcdf4-python 1444). On Windows, netCDF cannot reach a file under a non-ASCII folder (1482).
"""

import contextlib
import mmap
from pathlib import Path
from typing import Any, Literal

import netCDF4
import xarray as xr
from xarray.backends import CachingFileManager, NetCDF4DataStore


def read(path: Path) -> xr.Dataset:
    """The file, opened lazily. Raises OSError or ValueError if it is not netCDF."""
    store = NetCDF4DataStore(CachingFileManager(_open, path.absolute(), mode="r"))
    try:
        dataset = xr.open_dataset(store, cache=False)
    except BaseException:
        store.close()
        raise
    # Text has the type of a result in memory, however it was stored.
    for name, coordinate in dataset.coords.items():
        if coordinate.dtype.kind == "O" and "char_dim_name" in coordinate.encoding:
            dataset.coords[name] = coordinate.variable.copy(data=coordinate.to_numpy().astype(str))
            del dataset.variables[name].encoding["char_dim_name"]
    dataset.encoding["source"] = str(path.absolute())
    return dataset


def _open(path: Path, mode: Literal["r"]) -> Any:
    """A mapped file is never shared with another handle, and needs no path.

    Its pages count towards the process's memory, so it serves only where the plain way would fail.
    """
    with path.open("rb") as file:
        content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    mapped = netCDF4.Dataset("mapped.nc", mode, memory=content)
    if any(variable.dtype is str for variable in mapped.variables.values()):
        return mapped
    try:
        plain = netCDF4.Dataset(path, mode)
    except OSError:
        return mapped
    mapped.close()
    return plain


def writable(path: Path, mode: Literal["w", "a"]) -> Any:
    """A netCDF4 dataset to write ("w") or to add to ("a"). No other thread may be running."""
    try:
        return netCDF4.Dataset(path.absolute(), mode)
    except OSError:
        if str(path.absolute()).isascii():
            raise
    with contextlib.chdir(path.parent):
        return netCDF4.Dataset(path.name, mode)


def add(dataset: xr.Dataset, file: Any) -> None:
    """Write a dataset into an open file, with text as characters and coordinates never missing."""
    encoding: dict[Any, dict[str, Any]] = {
        name: {"dtype": "S1"} if coordinate.dtype.kind in "OU" else {"_FillValue": None}
        for name, coordinate in dataset.coords.items()
    }
    dataset.dump_to_store(NetCDF4DataStore(file), encoding=encoding)
