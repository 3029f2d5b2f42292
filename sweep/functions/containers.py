"""Giving results in the kind of array that the arguments came in: xarray's, dask's or NumPy's."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..engine.dataset import variable_attributes
from ..reader.dataframe import align_series
from ..study.reasons import REASON
from ..study.study import Study, Variable
from ..util.messages import InputError
from .arguments import is_lazy
from .computation import Computation

# Computes one block of dask's arrays. It must pickle, so that it can travel to a worker.
OfBlock = Callable[..., Any]


def outputs_for(computation: Computation, given: Sequence[object], of_block: OfBlock) -> list[Any]:
    """Return the outputs: labelled if an argument is, and lazy if one is."""
    arguments = computation.arguments
    values = [x.without_units(value) for x, value in zip(arguments, given, strict=True)]
    if all(isinstance(value, np.ndarray | float | int | str) for value in values):
        return _in_memory(computation, values)

    paired, _ = align_series({x.name: value for x, value in zip(arguments, values, strict=True)})
    arrays = []
    for argument in arguments:
        value = paired[argument.name]
        is_kept = isinstance(value, xr.DataArray) or is_lazy(value)
        arrays.append(value if is_kept else argument.as_array(value))
    if any(isinstance(array, xr.DataArray) for array in arrays):
        return _labelled(computation, arrays, of_block)
    return _unlabelled(computation, arrays, of_block)


def one_or_tuple(outputs: Sequence[Any]) -> Any:
    """Return a single output as it is, and several as a tuple."""
    return outputs[0] if len(outputs) == 1 else tuple(outputs)


def _in_memory(computation: Computation, values: Sequence[object]) -> list[Any]:
    """Return NumPy's arrays, or as from a ufunc, its scalars where there are no axes."""
    return [array if array.ndim else array[()] for array in computation.of_arrays(values).values()]


def _unlabelled(computation: Computation, arrays: Sequence[Any], of_block: OfBlock) -> list[Any]:
    """Return dask's arrays if any of these is one, and else NumPy's."""
    if not any(map(is_lazy, arrays)):
        return _in_memory(computation, arrays)
    import dask.array

    shapes = [array.shape for array in arrays]
    if np.isnan([length for shape in shapes for length in shape]).any():
        raise InputError("A dask array has chunks of unknown size: call compute_chunk_sizes on it.")
    computation.shape_of(shapes)
    takes = ",".join("()" for _ in arrays)
    gives = ",".join("(depth)" if depths else "()" for depths in computation.depths.values())
    outputs = dask.array.apply_gufunc(
        of_block,
        f"{takes}->{gives}",
        *arrays,
        meta=one_or_tuple([np.empty(0, dtype) for dtype in computation.dtypes.values()]),
        output_sizes={"depth": computation.depth_ratio.size},
        allow_rechunk=True,
    )
    return list(outputs) if len(computation.dtypes) > 1 else [outputs]


def _labelled(computation: Computation, arrays: Sequence[Any], of_block: OfBlock) -> list[Any]:
    """Return DataArrays, for arguments that broadcast by the names of their dimensions."""
    sizes = _shared_sizes(computation, arrays)
    if "depth_ratio" in sizes and any(computation.depths.values()):
        raise InputError("The result needs the name 'depth_ratio': rename that dimension.")
    outputs = xr.apply_ufunc(
        lambda *bare: one_or_tuple(_unlabelled(computation, bare, of_block)),
        *arrays,
        output_core_dims=[["depth_ratio"] if x else [] for x in computation.depths.values()],
        dask="allowed",
        # This keeps the attributes of the coordinates. Those of the outputs are replaced.
        keep_attrs="override",
    )
    labelled = list(outputs) if len(computation.dtypes) > 1 else [outputs]
    for output, (name, depths) in zip(labelled, computation.depths.items(), strict=True):
        output.name = name
        output.attrs = _attributes(computation, name)
        if depths:
            output.coords["depth_ratio"] = ("depth_ratio", computation.depth_ratio, {"units": "1"})
    return labelled


def _shared_sizes(computation: Computation, arrays: Sequence[Any]) -> Mapping[Any, int]:
    """Return the DataArrays' dimensions. They must agree, and plain arrays may add no others."""
    shapes = [array.shape for array in arrays]
    labelled = [array for array in arrays if isinstance(array, xr.DataArray)]
    plain_shapes = [array.shape for array in arrays if not isinstance(array, xr.DataArray)]
    sizes = {dim: size for array in labelled for dim, size in array.sizes.items()}
    try:
        xr.align(*labelled, join="exact", copy=False)
        shape = np.broadcast_shapes(tuple(sizes.values()), *plain_shapes)
    except ValueError:
        raise computation.mismatch_error(shapes) from None
    if shape != tuple(sizes.values()):
        raise computation.mismatch_error(shapes)
    return sizes


def _attributes(computation: Computation, name: str) -> dict[str, Any]:
    """Return an output's unit, long name and source, as a result has them."""
    models = (computation.model,)
    variable = Variable(name, models, reason_sources=("status",) if name == REASON else ())
    study = Study(models=models, sweeps=(), values={}, defaults=frozenset())
    return variable_attributes(study, name, variable)
