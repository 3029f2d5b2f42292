"""The dimensions and labels of a pointwise study, whose arrays broadcast against each other."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from ..inputs.values import Values
from ..schema.labels import Label
from ..schema.quantities import TABLES
from ..util.arrays import Array, Arrays
from ..util.messages import InputError
from .study import Study

if TYPE_CHECKING:
    import xarray as xr


class Points(NamedTuple):
    """Arrays laid out over shared dimensions."""

    sizes: dict[str, int]
    values: dict[str, Values]
    # The coordinates that came with DataArrays, other than scalar ones.
    coordinates: dict[str, "xr.DataArray"]


def broadcast(
    entries: Mapping[str, object], arrays: Arrays, borehole_sizes: Mapping[str, int]
) -> Points:
    """Lay the entries' ``arrays`` out: by name if the entry is a DataArray, else as in NumPy."""
    import xarray as xr

    labelled = {name: entry for name, entry in entries.items() if isinstance(entry, xr.DataArray)}
    sizes = _shared_sizes(arrays, labelled, borehole_sizes)
    values = {}
    for name, array in arrays.items():
        if name in labelled:
            values[name] = Values(tuple(map(str, labelled[name].dims)), array)
        else:
            values[name] = _along_last_dims(array, sizes)
    coordinates = {
        str(name): coordinate
        for entry in labelled.values()
        for name, coordinate in entry.coords.items()
        if coordinate.ndim
    }
    return Points(sizes, values, coordinates)


def _shared_sizes(
    arrays: Arrays, labelled: Mapping[str, "xr.DataArray"], borehole_sizes: Mapping[str, int]
) -> dict[str, int]:
    """The dimensions of the result. If any have names, plain arrays may add no others."""
    import xarray as xr

    named = [xr.DataArray(np.empty(size), dims=dim) for dim, size in borehole_sizes.items()]
    named += labelled.values()
    sizes = {str(dim): size for array in named for dim, size in array.sizes.items()}
    plain_shapes = [array.shape for name, array in arrays.items() if name not in labelled]
    try:
        if len(named) > 1:
            xr.align(*named, join="exact", copy=False)
        shape = np.broadcast_shapes(tuple(sizes.values()), *plain_shapes)
    except ValueError:
        raise _mismatch_error(arrays) from None
    if named:
        if shape != tuple(sizes.values()):
            raise _mismatch_error(arrays)
        return sizes
    if len(shape) == 1:
        return {"point": shape[0]}
    return {f"dim_{axis}": size for axis, size in enumerate(shape)}


def _mismatch_error(arrays: Arrays) -> InputError:
    shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
    return InputError(
        f"These do not line up point by point, by shape or by coordinates: {shapes}. "
        "To cross them, use sweep."
    )


def _along_last_dims(array: Array, sizes: Mapping[str, int]) -> Values:
    """A plain array on the last dimensions, without the axes along which it is only repeated."""
    last_dims = list(sizes)[len(sizes) - array.ndim :]
    dims = tuple(
        dim for dim, length in zip(last_dims, array.shape, strict=True) if length == sizes[dim]
    )
    return Values(dims, array.reshape([sizes[dim] for dim in dims]))


def with_point_labels(
    study: Study, points: Points, borehole_labels: Mapping[str, Label], index: Arrays
) -> Study:
    """The study with the labels of its boreholes, its DataArrays and its Series' ``index``.

    Refuses a dimension or a label whose name the result needs for something else.
    """
    for dim in points.sizes:
        if dim in study.values and study.values[dim].dims != (dim,):
            raise InputError(f"The dimension '{dim}' does not hold the parameter {dim}: rename it.")

    labels = dict(borehole_labels)
    for name, coordinate in points.coordinates.items():
        if name not in study.values:
            dims = cast(tuple[str, ...], coordinate.dims)
            labels[name] = Label(dims, coordinate.to_numpy(), coordinate.attrs)
    for name, column in index.items():
        # A Series broadcasts as a plain array does, so it lies along the last that fits.
        fitting = [dim for dim, size in points.sizes.items() if size == len(column)]
        if fitting and name not in study.values:
            labels[name] = Label((fitting[-1],), column, {})

    needed = {
        name for sweep in (*study.sweeps, *study.coordinate_sweeps) for name in sweep.variables
    }
    needed |= {dim for name in study.values.keys() & TABLES for dim in study.values[name].dims}
    for name in (*points.sizes, *labels):
        if name in needed:
            raise InputError(f"The result needs the name '{name}': rename that dimension or index.")
    return replace(study, labels=labels)
