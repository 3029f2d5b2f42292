"""Opening a result, and writing a netCDF one. That library is not thread-safe."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from .. import netcdf, stored
from ..atomic import replacing, temporary_for
from ..messages import InputError, RunError
from ..models.common.calling import Arrays
from ..slicing import contiguous_steps
from ..study.study import Study, Sweep
from .blocks import Block, Grid
from .labels import FORMAT_VERSION, streamed_attributes


def open_result(path: Path, chunked: bool) -> xr.Dataset:
    """A result, opened lazily. Without dask chunks a slice is read by this process alone."""
    if not path.exists():
        raise InputError(f"There is no file {path}.")
    try:
        result = stored.read(path)
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (OSError, ValueError):
        raise InputError(f"{path} is neither a netCDF file nor a whole Zarr store.") from None
    if result.attrs.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        result.close()
        raise InputError(f"{path} has a newer format than this earthsweep reads. Upgrade it.")
    if chunked:
        for variable in result.data_vars.values():
            steps = variable.encoding.get("chunksizes") or variable.encoding.get("chunks")
            steps = steps or contiguous_steps(variable.shape, 2**22)
            result[variable.name] = variable.chunk(dict(zip(variable.dims, steps, strict=True)))
    return result


def stamp_of(path: Path) -> tuple[str, str]:
    """The hashes of the study and the code that made a file; empty if it is not a result."""
    try:
        with stored.read(path) as result:
            return result.attrs["study_hash"], result.attrs["code_hash"]
    except (OSError, ValueError, KeyError):
        return "", ""


def check_writable(path: Path) -> None:
    """Find out before the work, and not after it, whether netCDF can create a file here."""
    trial = temporary_for(path.with_name("trial"))
    trial.touch()
    try:
        netcdf.writable(trial, "w").close()
    except OSError as error:
        raise RunError(
            f"The netCDF library cannot create a file in {path.parent} ({error.strerror}). On "
            "Windows, choose an --out whose whole path is ASCII. On a file system without locks, "
            "set HDF5_USE_FILE_LOCKING=FALSE."
        ) from None
    finally:
        trial.unlink(missing_ok=True)


def assemble(
    path: Path,
    study: Study,
    grids: Sequence[Grid],
    frame: xr.Dataset,
    blocks: Iterable[tuple[Block, Arrays]],
    statistics: Callable[[], xr.Dataset],
) -> None:
    """Write the result from its blocks. It takes its name only when it is whole."""
    try:
        with replacing(path) as temporary, netcdf.writable(temporary, "w") as file:
            netcdf.add(frame, file)
            file.set_auto_maskandscale(False)
            variables = {
                name: _create(file, study, sweep, grid, name, frame)
                for sweep, grid in zip(study.sweeps, grids, strict=True)
                for name in grid.dtypes
            }
            for block, arrays in blocks:
                for name in block.grid.dtypes:
                    variables[name][block.index] = arrays[name]
            netcdf.add(statistics(), file)
    except RuntimeError as error:
        # netCDF reports a full disk only as an "HDF error".
        raise OSError(f"{error}; is the disk full?") from error


def _create(file: Any, study: Study, sweep: Sweep, grid: Grid, name: str, frame: xr.Dataset) -> Any:
    sizes, layout = sweep.sizes_of(name), {}
    for dim in (dim for dim in sizes if dim not in file.dimensions):
        file.createDimension(dim, sizes[dim])
    if study.compression and sizes:
        # One chunk a block, so that each is compressed once.
        chunk = grid.block_shape + grid.depths[name]
        layout = {"compression": "zlib", "complevel": 1, "chunksizes": chunk, "chunk_cache": 1}
    variable = file.createVariable(name, grid.dtypes[name], [*sizes], fill_value=False, **layout)
    variable.setncatts(streamed_attributes(study, sweep, name, frame))
    return variable
