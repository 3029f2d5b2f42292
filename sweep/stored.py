"""A stored result, in either format."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr

NAMES = {"netcdf": "result.nc", "zarr": "result.zarr"}


def is_named_as_result(path: Path) -> bool:
    return path.suffix in (".nc", ".zarr")


def read(path: Path) -> "xr.Dataset":
    """The file or store, opened lazily. Raises OSError or ValueError if it is neither."""
    if path.is_dir():
        from . import zarr_files

        return zarr_files.read(path)
    from . import netcdf

    return netcdf.read(path)
