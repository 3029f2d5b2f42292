"""Describing arrays to the compiled driver.

Nearly all of that follows from their shapes. So it is worked out once, as a `Plan`, and a later
call with the same shapes only fills in the addresses.
"""

import ctypes
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from earthsweep.kernels.machinery import driver, tiles
from earthsweep.kernels.machinery.lanes import LANES
from earthsweep.kernels.machinery.tiles import Kernel

from ...util.arrays import Array, Arrays

Shape = tuple[int, ...]
# The shape of each input, with all the axes of the results.
Shapes = Mapping[str, Shape]

# Rows shorter than this spend more on filling the tile than on the kernel.
_SHORTEST_ROW = 60
# A search keeps its lanes full only in a full tile.
_SHORTEST_QUEUED_ROW = 8 * tiles.WIDTH
_FLOAT_SIZE = 8
# The columns of the driver's tables that change from call to call.
_SOURCE_ADDRESS = driver.Source._fields.index("address")
_TARGET_ADDRESS = driver.Target._fields.index("address")
_TARGET_FIELD = driver.Target._fields.index("field")
_POINT_SIZE = driver.Target._fields.index("point_size")


class _Route(NamedTuple):
    """How the driver goes through a block: along a row, and then on to the next."""

    row: slice  # the axes that make a row
    row_length: int
    row_step: int  # from one point of a row to the next, in the results
    width: int  # how many points go in a tile
    leading: list[int]  # the other axes, outermost first


def _plan_route(kernel: Kernel, inputs: Shapes, shape: Shape) -> _Route:
    """Return the route on which tiles are full and the steady inputs seldom change."""
    row = _row_axes(kernel, inputs, shape)
    row_length = math.prod(shape[row])
    tiles_in_row = math.ceil(row_length / tiles.WIDTH)
    packs_in_tile = math.ceil(row_length / (LANES * tiles_in_row))
    # Axes that change a steady input go outermost.
    others = [*range(row.start), *range(row.stop, len(shape))]
    leading = sorted(others, key=lambda axis: _is_steady_along(kernel, inputs, axis))
    return _Route(row, row_length, math.prod(shape[row.stop :]), LANES * packs_in_tile, leading)


def _row_axes(kernel: Kernel, inputs: Shapes, shape: Shape) -> slice:
    """Return the neighbouring axes that tiles run along: as a rule the last ones.

    Short last axes on which the steady inputs stay the same are left out, and stepped through for
    each tile. A row that took them in would change those inputs at every tile.
    """
    stop = len(shape)
    while stop and kernel.steady and _is_steady_along(kernel, inputs, stop - 1):
        stop -= 1
    skipped = math.prod(shape[stop:])
    if kernel.profiles or skipped >= _SHORTEST_ROW or math.prod(shape[:stop]) < _SHORTEST_ROW:
        stop = len(shape)
    shortest = _SHORTEST_QUEUED_ROW if kernel.queues else _SHORTEST_ROW
    start = stop
    while start and math.prod(shape[start:stop]) < shortest:
        start -= 1
    return slice(start, stop)


def _is_steady_along(kernel: Kernel, inputs: Shapes, axis: int) -> bool:
    return all(inputs[name][axis] == 1 for name in kernel.steady)


class _Layout(NamedTuple):
    """How the driver needs an input: contiguous, and with whole rows if it varies along them."""

    given: Shape  # the input's own shape, with all the axes of the results
    order: list[int]  # those axes as they lie in memory: a row's come last
    held: Shape  # their lengths in memory, in that order
    is_as_given: bool  # whether a contiguous input is already laid out so

    def arranged(self, array: Array) -> Array:
        """Return the input's values in this layout. They are copied only if they must be."""
        if self.is_as_given:
            return np.ascontiguousarray(array)
        held = np.empty(self.held)
        held[...] = array.reshape(self.given).transpose(self.order)
        return held

    def stride(self, axis: int) -> int:
        """Return the bytes from one value to the next along an axis that is not a row's."""
        if self.given[axis] == 1:
            return 0
        return _FLOAT_SIZE * math.prod(self.held[self.order.index(axis) + 1 :])


def _layout_of(given: Shape, shape: Shape, row: slice) -> _Layout:
    """Return the layout of an input of the shape ``given``, for results of this shape."""
    axes = list(range(len(shape)))
    if math.prod(given[row]) == 1:
        return _Layout(given, axes, given, is_as_given=True)
    order = axes[: row.start] + axes[row.stop :] + axes[row]
    held = given[: row.start] + given[row.stop :] + shape[row]
    return _Layout(given, order, held, is_as_given=order == axes and held == given)


class Tile:
    """One thread's tile for a kernel, which all its plans for that kernel take turns with."""

    def __init__(self, kernel: Kernel) -> None:
        """Make an unfilled tile that starts on a cache line."""
        size = kernel.layout.itemsize
        storage = np.empty(size + driver.CACHE_LINE, np.uint8)
        start = -_address(storage) % driver.CACHE_LINE
        self.kernel = kernel
        self.record = storage[start : start + size].view(kernel.layout)
        self.address = _address(storage) + start
        # The plan whose settings it holds now.
        self.user: Plan | None = None

    def address_of(self, name: str) -> int:
        """Return the address of a field, or of one row of a stacked field, such as c_2."""
        field, row = self.kernel.place_of(name)
        if row:
            return _address(self.record[field][0][row])
        fields = self.kernel.layout.fields
        assert fields is not None
        offset: int = fields[name][1]
        return self.address + offset


def _address(array: Array) -> int:
    """Return where a contiguous array starts. NumPy's own way takes three times as long."""
    if array.flags.writeable and array.size:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]
    return array.ctypes.data


class Plan:
    """The driver's arguments and working memory, for one kernel and one set of shapes."""

    def __init__(
        self, tile: Tile, names: Sequence[str], shapes: Sequence[Shape], wanted: Collection[str]
    ) -> None:
        """``names`` and ``shapes`` are those of the kernel's inputs."""
        kernel = tile.kernel
        # The shape of the results, and the names of those that are wanted besides the status.
        self.shape: Shape = np.broadcast_shapes(*set(shapes))
        self.outputs = [name for name in kernel.outputs if name in wanted and name != "status"]
        self.profiles = [name for name in kernel.profiles if name in wanted]

        self._tile = tile
        padded = [(1,) * (len(self.shape) - len(shape)) + shape for shape in shapes]
        inputs = dict(zip(names, padded, strict=True))
        route = _plan_route(kernel, inputs, self.shape)
        self._route = route
        self._steady_varies = any(math.prod(inputs[x][route.row]) > 1 for x in kernel.steady)

        # An input of one value is copied to its place in here, and so needs no new address.
        self._singles = np.empty(len(names))
        layouts = {shape: _layout_of(shape, self.shape, route.row) for shape in set(padded)}
        self._layouts = [None if math.prod(shape) == 1 else layouts[shape] for shape in padded]
        self._sources = self._source_table(inputs, layouts)
        self._targets = self._target_table([*self.outputs, "status", *self.profiles])
        self._state = np.zeros(2 * len(names) + len(route.leading), np.int64)
        lengths = [self.shape[axis] for axis in route.leading]
        strides = [math.prod(self.shape[axis + 1 :]) for axis in route.leading]
        # All that the driver takes after the loop's address.
        self._arguments = (
            tile.address,
            tile.address_of("steady_changed"),
            np.array([lengths, strides], np.int64),
            route.row_length,
            route.row_step,
            route.width,
            self._sources,
            self._targets,
            self._state,
        )

    def _source_table(self, inputs: Shapes, layouts: Mapping[Shape, _Layout]) -> Array:
        """Return a `driver.Source` for each input."""
        kernel = self._tile.kernel
        route = self._route
        varies = {shape: math.prod(shape[route.row]) > 1 for shape in layouts}
        strides = {shape: [*map(layouts[shape].stride, route.leading)] for shape in layouts}
        singles_address = _address(self._singles)
        sources = []
        for number, (name, shape) in enumerate(inputs.items()):
            is_steady = name in kernel.steady
            field, _ = kernel.place_of(name)
            source = driver.Source(
                address=singles_address + _FLOAT_SIZE * number,
                field=self._tile.address_of(name),
                filled=LANES if is_steady and not self._steady_varies else route.width,
                varies=varies[shape],
                is_angle=field in kernel.angles,
                is_steady=is_steady,
            )
            sources.append([*source, *strides[shape]])
        return np.array(sources, np.int64)

    def _target_table(self, names: Sequence[str]) -> Array:
        """Return a `driver.Target` for each result."""
        self._staging = np.empty((len(names), self._route.row_step, tiles.WIDTH))
        targets = []
        for name, room in zip(names, self._staging, strict=True):
            field = self._tile.address_of(name)
            targets.append(driver.Target(0, field, _FLOAT_SIZE, _address(room)))
        return np.array(targets, np.int64)

    def _take_tile(self, results: Arrays) -> None:
        """Write this plan's settings into the tile."""
        tile = self._tile
        # An interruption must not leave mixed settings under the last plan's name.
        tile.user = None
        tile.record["steady_varies"] = self._steady_varies
        for name in tile.kernel.outputs + tile.kernel.profiles:
            tile.record[f"want_{name}"] = name in results
        for name in tile.kernel.profiles:
            tile.record[name] = tile.address, 0
        tile.user = self

    def run(
        self,
        drive: Callable[..., bool],
        loop_address: int,
        inputs: Sequence[Array],
        tables: Arrays,
        results: Arrays,
    ) -> bool:
        """Fill ``results``: the outputs, the status and the profiles. False if the kernel raised.

        The driver has only addresses, so every array must stay in a local until it returns.
        """
        if self._tile.user is not self:
            self._take_tile(results)
        held = []
        for number, layout in enumerate(self._layouts):
            if layout is None:
                self._singles[number] = inputs[number].item()
            else:
                held.append(layout.arranged(inputs[number]))
                self._sources[number, _SOURCE_ADDRESS] = _address(held[-1])
        for name, table in tables.items():
            self._tile.record[name] = _address(table), table.size

        for number, array in enumerate(results.values()):
            self._targets[number, _TARGET_ADDRESS] = _address(array)
        status_number = len(self.outputs)
        self._targets[status_number, _POINT_SIZE] = results["status"].itemsize
        for number, name in enumerate(self.profiles, start=status_number + 1):
            held.append(self._room_for_profile(name, number, results[name].shape[-1]))

        self._state.fill(0)
        return drive(loop_address, *self._arguments)

    def _room_for_profile(self, name: str, number: int, depths: int) -> Array:
        """Return new room for a tile's worth of a profile, and point the tile and target at it."""
        room = np.empty(min(self._route.width, self._route.row_length) * depths)
        self._tile.record[name] = _address(room), room.size
        self._targets[number, _TARGET_FIELD] = _address(room)
        self._targets[number, _POINT_SIZE] = _FLOAT_SIZE * depths
        return room
