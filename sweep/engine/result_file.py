"""The netCDF file. Only the calling thread touches it: the library is not thread-safe."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from .. import netcdf
from ..atomic import replacing, temporary_for
from ..messages import InputError, RunError
from ..slicing import contiguous_steps
from ..study.study import Study
from .blocks import Grid
from .labels import FORMAT_VERSION, labelled, variable_attributes
from .parts import Parts
from .scheduling import progress_bar


def open_result(path: Path, chunked: bool) -> xr.Dataset:
    """A result, opened lazily. Without dask chunks a slice is read by this process alone."""
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    try:
        result = netcdf.read(path)
    except PermissionError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (OSError, ValueError):
        raise InputError(f"{path} is not a netCDF file.") from None
    if result.attrs.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        result.close()
        raise InputError(f"{path} has a newer format than this earthsweep reads. Upgrade it.")
    if chunked:
        for variable in result.data_vars.values():
            steps = variable.encoding.get("chunksizes") or contiguous_steps(variable.shape, 2**22)
            result[variable.name] = variable.chunk(dict(zip(variable.dims, steps, strict=True)))
    return result


def stamp_of(path: Path) -> tuple[str, str]:
    """The hashes of the study and the code that made a file; empty if it is not a result."""
    try:
        with netcdf.read(path) as result:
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
    parts: Parts,
    stamp: tuple[str, str],
    shown: bool,
) -> None:
    """Write the result from its parts. It takes its name only when it is whole."""
    frame = labelled(study, {}).assign_attrs(study_hash=stamp[0], code_hash=stamp[1])
    total = sum(grid.points for grid in grids)
    with replacing(path) as temporary:
        with (
            netcdf.writable(temporary, "w") as file,
            progress_bar("Writing", total, shown) as advance,
        ):
            netcdf.add(frame, file)
            file.set_auto_maskandscale(False)
            for grid in grids:
                variables = {
                    name: _create(file, grid, name, frame, study.compression)
                    for name in grid.dtypes()
                }
                for block in grid:
                    for name, array in parts.load(block).items():
                        variables[name][block.index] = array
                    advance(block.points)
        if study.sampling is not None:
            from .sensitivity import statistics

            with open_result(temporary, chunked=False) as samples:
                extra = statistics(study, samples, shown)
            with netcdf.writable(temporary, "a") as file:
                netcdf.add(extra, file)


def _create(file: Any, grid: Grid, output: str, frame: xr.Dataset, compression: bool) -> Any:
    sweep = grid.sweep
    dims, layout = sweep.dims_of(output), {}
    if compression and dims:
        # One chunk a block, so that each is compressed once.
        chunk = grid.block_shape + sweep.shape_of(output)[len(sweep.shape) :]
        layout = {"compression": "zlib", "complevel": 1, "chunksizes": chunk, "chunk_cache": 1}
    variable = file.createVariable(
        sweep.prefix + output, grid.dtypes()[output], dims, fill_value=False, **layout
    )
    variable.setncatts(variable_attributes(sweep, output))
    own = [
        str(name)
        for name, coordinate in frame.coords.items()
        if name not in frame.dims and set(coordinate.dims) <= set(dims)
    ]
    variable.coordinates = " ".join(own)
    return variable
