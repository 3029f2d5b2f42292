"""Calling a tile kernel like a NumPy function: arrays that broadcast in, named arrays out."""

import functools
import math
import threading
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from earthsweep.kernels.machinery import compiler, tiles
from earthsweep.kernels.machinery.tiles import Kernel

from ...messages import say

Arrays = dict[str, NDArray[Any]]

# Rows shorter than this spend more on filling the tile than on the kernel.
_SHORTEST_ROW = 60
_LOADING = threading.Lock()


class _CompileNotice(event.Listener):
    """Says once that the compiler has started, which it does not on a cache hit."""

    def __init__(self, name: str) -> None:
        self.name: str | None = name

    def on_start(self, event: Any) -> None:
        if self.name:
            say(f"Compiling {self.name} for this machine (on first use only)...")
        self.name = None

    def on_end(self, event: Any) -> None:
        pass


@functools.cache
def _compiled(compile_with: Callable[..., Any], function: Any, signature: Any) -> Any:
    with event.install_listener("numba:run_pass", _CompileNotice(function.__name__)):
        return compile_with(function, signature)


def entry_point(function: Callable[..., Any], signature: Any) -> Any:
    """The compiled form of a function that takes whole arrays."""
    with _LOADING:
        return _compiled(compiler.compile_entry, function, signature)


@functools.cache
def compiled_loop(kernel: Kernel) -> Any:
    """The compiled form of a kernel's loop."""
    signature = numba.int64(numba.from_dtype(kernel.layout), numba.int64)
    with _LOADING:
        return _compiled(compiler.compile_callback, kernel.loop, signature)


def call(
    kernel: Kernel,
    values: Mapping[str, Any],
    wanted: Collection[str],
    out: Mapping[str, NDArray[Any]] | None = None,
) -> Arrays:
    """The wanted outputs that this kernel has, and ``status``, over its broadcast inputs.

    An array in ``out`` is written directly, and returned, if it has the right shape and layout.
    """
    names = kernel.angles + kernel.numbers
    inputs = [np.asarray(values[name], np.float64) for name in names]
    shape = np.broadcast_shapes(*(array.shape for array in inputs))
    results = {
        name: _target((out or {}).get(name), shape, np.uint8 if name == "status" else np.float64)
        for name in kernel.outputs
        if name in wanted or name == "status"
    }
    split = len(shape)
    while split > 0 and math.prod(shape[split:]) < _SHORTEST_ROW:
        split -= 1
    # `rows` keeps the arrays alive while the driver reads them by address.
    rows = {
        name: _along_rows(array, shape, split) for name, array in zip(names, inputs, strict=True)
    }
    _drive(kernel, rows, results, shape, split)
    return results


def _drive(
    kernel: Kernel, rows: Arrays, results: Arrays, shape: tuple[int, ...], split: int
) -> None:
    """Describe the arrays to the driver. Axes from ``split`` on make up a row."""
    row_length = math.prod(shape[split:])
    tiles_in_row = -(-row_length // tiles.WIDTH)
    width = 8 * -(-row_length // (8 * tiles_in_row))
    varies = {name: math.prod(array.shape[split:]) > 1 for name, array in rows.items()}
    # Axes that change a steady input go outermost.
    order = sorted(
        range(split), key=lambda i: all(rows[name].shape[i] == 1 for name in kernel.steady)
    )

    storage = np.empty(kernel.layout.itemsize + 64, np.uint8)
    start = -storage.ctypes.data % 64
    tile = storage[start : start + kernel.layout.itemsize].view(kernel.layout)
    for name in kernel.outputs:
        tile[f"want_{name}"] = name in results
    tile["steady_varies"] = any(varies[name] for name in kernel.steady)
    address = tile.ctypes.data
    fields: Any = kernel.layout.fields

    sources = [
        [
            *(array.ctypes.data, address + fields[name][1]),
            *(varies[name], name in kernel.angles, name in kernel.steady),
            *(array.strides[axis] if array.shape[axis] > 1 else 0 for axis in order),
        ]
        for name, array in rows.items()
    ]
    targets = [
        [x.ctypes.data, address + fields[name][1], x.itemsize] for name, x in results.items()
    ]
    addresses = [compiled_loop(kernel).address, address, address + fields["steady_changed"][1]]
    leading = [[shape[axis] for axis in order], [math.prod(shape[axis + 1 :]) for axis in order]]
    finished = entry_point(tiles.drive, tiles.DRIVE_SIGNATURE)(
        np.array(addresses, np.int64),
        np.array(leading, np.int64),
        row_length,
        width,
        np.array(sources, np.int64),
        np.array(targets, np.int64),
    )
    if not finished:
        raise RuntimeError(f"The kernel {kernel.loop.__name__} raised an exception.")


def call_distinct(kernel: Kernel, values: Mapping[str, Any], wanted: Collection[str]) -> Arrays:
    """As `call`, but points with equal inputs are computed once."""
    inputs = {name: np.asarray(values[name]) for name in kernel.angles + kernel.numbers}
    groups = _sharing_axes(inputs)
    distinct, positions = {}, []
    for axis, names in enumerate(groups):
        columns = np.broadcast_arrays(*(inputs[name] for name in names))
        codes, representatives = _factorise([column.ravel() for column in columns])
        positions.append(codes.reshape(columns[0].shape))
        own_axis = [-1 if other == axis else 1 for other in range(len(groups))]
        for name, column in zip(names, columns, strict=True):
            distinct[name] = column.ravel()[representatives].reshape(own_axis)
    results = call(kernel, distinct, wanted)
    flat = np.ravel_multi_index(tuple(np.broadcast_arrays(*positions)), results["status"].shape)
    return {name: np.asarray(array.take(flat)) for name, array in results.items()}


def _target(offered: NDArray[Any] | None, shape: tuple[int, ...], dtype: Any) -> NDArray[Any]:
    if offered is None or offered.shape != shape or offered.dtype != dtype:
        return np.empty(shape, dtype)
    return offered if offered.flags.c_contiguous else np.empty(shape, dtype)


def _along_rows(array: NDArray[Any], shape: tuple[int, ...], split: int) -> NDArray[Any]:
    """The input expanded along a row if it varies there, and never over the leading axes."""
    array = array.reshape((1,) * (len(shape) - array.ndim) + array.shape)
    if math.prod(array.shape[split:]) == 1:
        return array
    return np.ascontiguousarray(np.broadcast_to(array, array.shape[:split] + shape[split:]))


def _sharing_axes(inputs: Arrays) -> list[list[str]]:
    """The inputs in groups, such that no two groups vary along the same axis."""
    groups: list[tuple[set[int], list[str]]] = []
    for name, array in inputs.items():
        axes = {axis for axis in range(-array.ndim, 0) if array.shape[axis] > 1}
        names = [name]
        for group in [group for group in groups if group[0] & axes]:
            groups.remove(group)
            axes, names = axes | group[0], names + group[1]
        groups.append((axes, names))
    return [names for _, names in groups]


def _factorise(columns: list[NDArray[Any]]) -> tuple[NDArray[Any], NDArray[Any]]:
    """A code for each row of the columns, and one row for each code."""
    import pandas as pd

    size = columns[0].size
    codes, count = np.zeros(size, np.intp), 1
    for column in columns:
        if count < size:
            codes, pairs = pd.factorize(codes + 1j * column)
            count = len(pairs)
    representatives = np.empty(count, np.intp)
    representatives[codes] = np.arange(size)
    return codes, representatives
