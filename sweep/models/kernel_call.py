"""Calling a tile kernel like a NumPy function: arrays that broadcast in, named arrays out."""

import functools
import math
import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from earthsweep.kernels.machinery import driver
from earthsweep.kernels.machinery.compiler import INTERPRETED, CompileError, Compiler
from earthsweep.kernels.machinery.interpreter import interpret
from earthsweep.kernels.machinery.tiles import Kernel
from earthsweep.kernels.status import CODE_TYPE

from ..util.arrays import Array, Arrays
from ..util.messages import RunError, log_note
from .shared.kernel_plan import Plan, Shape, Tile

# Each thread keeps so many plans.
_KEPT_PLANS = 64
# Looking a point up among the others takes about this many times as long as its search.
_COMPARISON_COST = 4
# So few points are always looked up.
_ALWAYS_COMPARED = 4096

_FLOAT = np.dtype(np.float64)
_CODE = np.dtype(CODE_TYPE)

_COMPILER = Compiler(tell=log_note)
_COMPILING = threading.Lock()


@contextmanager
def _compiling() -> Iterator[None]:
    """Let one thread at a time compile, and report a failure as a `RunError`."""
    with _COMPILING:
        try:
            yield
        except CompileError as error:
            raise RunError(str(error)) from error


# Threads that wait for the lock find the first one's work in these two caches.
_compile_entry = functools.cache(_COMPILER.entry)
_compile_tile_loop = functools.cache(_COMPILER.tile_loop)


@functools.cache
def _compiled_driver() -> Any:
    """Return the compiled form of `driver.drive`."""
    with _compiling():
        return _compile_entry(driver.drive, driver.DRIVE_SIGNATURE)


@functools.cache
def compiled_loop(kernel: Kernel) -> Any:
    """Return the compiled form of a kernel's loop."""
    with _compiling():
        return _compile_tile_loop(kernel.loop, kernel.layout)


class _OfThread(threading.local):
    """One thread's tiles and its latest plans. They are working memory, so none is shared."""

    def __init__(self) -> None:
        self.tile = functools.cache(Tile)
        self.plan = functools.lru_cache(_KEPT_PLANS)(Plan)


_OWN = _OfThread()


@functools.cache
def _plain_input_names(kernel: Kernel) -> tuple[str, ...]:
    """Return the names of a kernel's inputs, if none of them is stacked."""
    return tuple(kernel.input_names(()))


def call(
    kernel: Kernel,
    values: Mapping[str, ArrayLike],
    wanted: Collection[str],
    out: Mapping[str, Array] | None = None,
) -> Arrays:
    """Return the wanted outputs that this kernel has, and ``status``, over its broadcast inputs.

    An array in ``out`` is written directly, and returned, if it has the right shape, type and
    layout. ``status`` holds codes, with their reasons, unless it is written into an array of bytes
    in ``out``: that takes bare statuses, as a result stores them, and saves a pass over them.
    """
    names = tuple(kernel.input_names(values)) if kernel.stacked else _plain_input_names(kernel)
    inputs = [np.asarray(values[name], _FLOAT) for name in names]
    shapes = tuple([array.shape for array in inputs])
    plan = _OWN.plan(_OWN.tile(kernel), names, shapes, frozenset(wanted))

    offered = out or {}
    results = {}
    for name in plan.outputs:
        results[name] = _result_array(offered.get(name), plan.shape, _FLOAT)
    results["status"] = _status_array(offered.get("status"), plan.shape)
    tables = {}
    for name in kernel.tables:
        tables[name] = np.ascontiguousarray(values[name], _FLOAT)
    for name in plan.profiles:
        with_depths = plan.shape + tables["depth_ratio"].shape
        results[name] = _result_array(offered.get(name), with_depths, _FLOAT)

    if INTERPRETED:
        interpret(kernel, dict(zip(names, inputs, strict=True)), tables, results)
    elif not plan.run(_compiled_driver(), compiled_loop(kernel).address, inputs, tables, results):
        raise RuntimeError(f"The kernel {kernel.loop.__name__} raised an exception.")
    return results


def _can_write_into(array: Array, shape: Shape, dtype: DTypeLike) -> bool:
    return array.shape == shape and array.dtype == dtype and array.flags.c_contiguous


def _result_array(offered: Array | None, shape: Shape, dtype: DTypeLike) -> Array:
    """Return the offered array if the driver can write into it, and else a new one."""
    if offered is not None and _can_write_into(offered, shape, dtype):
        return offered
    return np.empty(shape, dtype)


def _status_array(offered: Array | None, shape: Shape) -> Array:
    """Return an array for codes, or the offered one if that can take bare statuses."""
    if offered is not None and _can_write_into(offered, shape, np.uint8):
        return offered
    return _result_array(offered, shape, _CODE)


def call_distinct(
    kernel: Kernel, values: Mapping[str, ArrayLike], wanted: Collection[str]
) -> Arrays:
    """As `call`, but points with equal inputs are computed once, where finding them is cheaper."""
    inputs = {name: np.asarray(values[name]) for name in kernel.angles + kernel.numbers}
    groups = _sharing_axes(inputs)
    points = math.prod(np.broadcast_shapes(*(array.shape for array in inputs.values())))
    most_compared = max(_ALWAYS_COMPARED, points // _COMPARISON_COST)
    for names in groups:
        if np.broadcast(*(inputs[name] for name in names)).size > most_compared:
            return call(kernel, values, wanted)

    # Each group's distinct combinations go along an axis of their own.
    distinct = {}
    positions = []
    for axis, names in enumerate(groups):
        columns = np.broadcast_arrays(*(inputs[name] for name in names))
        labels, representatives = _factorise([column.ravel() for column in columns])
        positions.append(labels.reshape(columns[0].shape))
        own_axis = [-1 if other == axis else 1 for other in range(len(groups))]
        for name, column in zip(names, columns, strict=True):
            distinct[name] = column.ravel()[representatives].reshape(own_axis)
    results = call(kernel, distinct, wanted)
    flat = np.ravel_multi_index(tuple(np.broadcast_arrays(*positions)), results["status"].shape)
    return {name: np.asarray(array.take(flat)) for name, array in results.items()}


class _Group(NamedTuple):
    """Inputs, and the axes along which any of them varies."""

    names: list[str]
    axes: set[int]


def _sharing_axes(inputs: Arrays) -> list[list[str]]:
    """Return the inputs' names in groups, such that no two groups vary along the same axis."""
    groups: list[_Group] = []
    for name, array in inputs.items():
        axes = {axis for axis in range(-array.ndim, 0) if array.shape[axis] > 1}
        merged = _Group([name], axes)
        overlapping = [group for group in groups if group.axes & axes]
        for group in overlapping:
            groups.remove(group)
            merged = _Group(merged.names + group.names, merged.axes | group.axes)
        groups.append(merged)
    return [group.names for group in groups]


def _factorise(columns: list[Array]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return a label for each row of the columns, the same for equal rows, and a row a label."""
    import pandas as pd

    size = columns[0].size
    labels = np.zeros(size, np.intp)
    count = 1
    for column in columns:
        if count >= size:
            break
        # A complex number holds the label so far and the next value as one key.
        labels, keys = pd.factorize(labels + 1j * column)
        count = len(keys)
    representatives = np.empty(count, np.intp)
    representatives[labels] = np.arange(size)
    return labels, representatives
