"""How points reach a kernel: a few hundred at a time, in a record that stays in the L1 cache.

A tile has one field for each input and output, at fixed offsets, so that the compiler can prove
that they do not overlap and vectorise the kernel's loop. One driver fills tiles for all kernels.
It reloads a field, and takes its sines, only when the values change.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from earthsweep.kernels.angles import from_degrees
from earthsweep.kernels.compiler import inline

# An odd number of cache lines, so that fields do not compete for the same cache sets.
WIDTH = 264

Tile = Any
Loop = Callable[[Tile, int], int]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Kernel:
    """A loop over a tile, with the tile's layout."""

    loop: Loop
    angles: tuple[str, ...]
    numbers: tuple[str, ...]
    outputs: tuple[str, ...]
    layout: np.dtype[Any]


def tile_kernel(
    *, angles: str = "", numbers: str, outputs: str, scratch: dict[str, Any] | None = None
) -> Callable[[Loop], Kernel]:
    """Declare ``loop(tile, count)``, which fills ``count`` points of each output and ``status``.

    Angles arrive in degrees; read them with `degrees` and `rotor`. ``tile.want_<output>`` is zero
    if nobody will read that output. ``scratch`` adds working fields, by shape. The loop must leave
    its inputs alone and return ``count``: an exception cannot cross the call, and returns zero.
    """
    angle_names, number_names = tuple(angles.split()), tuple(numbers.split())
    output_names = (*outputs.split(), "status")
    layout = np.dtype(
        [(name, "f8", (3, WIDTH)) for name in angle_names]
        + [(name, "f8", (WIDTH,)) for name in number_names + output_names[:-1]]
        + [("status", "u1", (WIDTH,))]
        + [(name, "f8", shape) for name, shape in (scratch or {}).items()]
        + [(f"want_{name}", "f8") for name in output_names],
        align=True,
    )
    return lambda loop: Kernel(loop, angle_names, number_names, output_names, layout)


@inline
def degrees(field: Floats, j: int) -> float:
    """Point j of an angle field, in degrees."""
    return field[0, j]


@inline
def rotor(field: Floats, j: int) -> complex:
    """Point j of an angle field, as cos + i sin."""
    return complex(field[1, j], field[2, j])


@intrinsic
def _pointer(typing_context: Any, address: Any, element: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return numba.types.CPointer(element.instance_type)(numba.int64, element), build


@intrinsic
def _call(typing_context: Any, address: Any, tile_address: Any, count: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integer, record = ir.IntType(64), ir.IntType(8).as_pointer()
        loop_type = ir.FunctionType(integer, [record, integer])
        loop = builder.inttoptr(arguments[0], loop_type.as_pointer())
        return builder.call(loop, [builder.inttoptr(arguments[1], record), arguments[2]])

    return numba.int64(numba.int64, numba.int64, numba.int64), build


@intrinsic
def _copy(typing_context: Any, to_address: Any, from_address: Any, size: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        to, source = (builder.inttoptr(address, cgutils.voidptr_t) for address in arguments[:2])
        cgutils.raw_memcpy(builder, to, source, arguments[2], itemsize=1)

    return numba.void(numba.int64, numba.int64, numba.int64), build


@inline
def _load_row(field_address: int, address: int, count: int, is_angle: int) -> None:
    _copy(field_address, address, 8 * count)
    if is_angle:
        field = _pointer(field_address, np.float64)
        for j in range(count):
            turned = from_degrees(field[j])
            field[WIDTH + j], field[2 * WIDTH + j] = turned.real, turned.imag


@inline
def _load_constant(field_address: int, address: int, count: int, is_angle: int) -> None:
    field, value = _pointer(field_address, np.float64), _pointer(address, np.float64)[0]
    turned = from_degrees(value) if is_angle else 0j
    for part in range(3 if is_angle else 1):
        for j in range(count):
            field[part * WIDTH + j] = (value, turned.real, turned.imag)[part]


DRIVE_SIGNATURE = "b1(i8, i8, i8[::1], i8, i8[:, ::1], i8[:, ::1], i8, u1[:, ::1])"


def drive(
    loop: int,
    tile: int,
    leading_shape: Integers,
    width: int,
    sources: Integers,
    targets: Integers,
    status_field: int,
    status: NDArray[np.uint8],
) -> bool:
    """Run the loop at one address, on the tile at another, over a block of rows.

    A line of ``sources`` is an input's address, its field's address, whether it varies along a
    row, whether it is an angle, and its byte stride on each leading axis. A line of ``targets`` is
    a contiguous output's address and its field's. False means that the loop raised.
    """
    rows, row_length = status.shape
    inputs, axes = len(sources), len(leading_shape)
    state = np.zeros(2 * inputs + axes, np.int64)
    loaded, offset, position = state[:inputs], state[inputs : 2 * inputs], state[2 * inputs :]
    for start in range(0, row_length, width):
        count = min(width, row_length - start)
        for row in range(rows):
            for k in range(inputs):
                address = sources[k, 0] + offset[k] + 8 * start * sources[k, 2]
                if address != loaded[k]:
                    loaded[k] = address
                    if sources[k, 2]:
                        _load_row(sources[k, 1], address, count, sources[k, 3])
                    else:
                        _load_constant(sources[k, 1], address, width, sources[k, 3])
            if _call(loop, tile, count) != count:
                return False
            for k in range(len(targets)):
                _copy(targets[k, 0] + 8 * (row * row_length + start), targets[k, 1], 8 * count)
            _copy(status.ctypes.data + row * row_length + start, status_field, count)
            for axis in range(axes - 1, -1, -1):
                move = 1 if position[axis] + 1 < leading_shape[axis] else -position[axis]
                position[axis] += move
                for k in range(inputs):
                    offset[k] += move * sources[k, 4 + axis]
                if move == 1:
                    break
    return True
