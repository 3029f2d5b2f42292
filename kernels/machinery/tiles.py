"""How points reach a kernel: a few hundred at a time, in a record that stays in the L1 cache.

A tile has one field for each input and output, at fixed offsets, so that the compiler can prove
that they do not overlap and vectorise the kernel's loop. One driver fills tiles for all kernels.
It reloads a field, and takes its sines, only when the values change.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numba
import numba.extending
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numpy.typing import NDArray

from .compiler import inline
from .elementary import from_degrees

# An odd number of cache lines, so that fields do not compete for the same cache sets.
WIDTH = 264

# Numba's own annotations count the typing context as an argument of the call.
intrinsic: Any = numba.extending.intrinsic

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
    steady: tuple[str, ...]
    layout: np.dtype[Any]


def tile_kernel(
    *,
    angles: str = "",
    numbers: str,
    outputs: str,
    scratch: dict[str, Any] | None = None,
    codes: str = "",
    steady: str = "",
) -> Callable[[Loop], Kernel]:
    """Declare ``loop(tile, count)``, which fills ``count`` points of each output and ``status``.

    Angles arrive in degrees; read them with `degrees` and `rotor`. ``tile.want_<output>`` is zero
    if nobody will read that output. ``scratch`` adds working floats, by shape, and ``codes``
    integers. The loop must leave its inputs alone and return ``count``: an exception cannot cross
    the call, and returns zero.

    The driver changes the ``steady`` inputs as seldom as it can. ``tile.steady_changed`` is zero if
    they are as in the last call, and ``tile.steady_varies`` if they are the same at every point.
    """
    angle_names, number_names = tuple(angles.split()), tuple(numbers.split())
    output_names = (*outputs.split(), "status")
    layout = np.dtype(
        [(name, "f8", (3, WIDTH)) for name in angle_names]
        + [(name, "f8", (WIDTH,)) for name in number_names + output_names[:-1]]
        + [(name, "i8", (WIDTH,)) for name in codes.split()]
        + [("status", "u1", (WIDTH,))]
        + [(name, "f8", shape) for name, shape in (scratch or {}).items()]
        + [(f"want_{name}", "f8") for name in output_names]
        + [("steady_changed", "f8"), ("steady_varies", "f8")],
        align=True,
    )
    return lambda loop: Kernel(
        loop, angle_names, number_names, output_names, tuple(steady.split()), layout
    )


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


@intrinsic
def _prefetch(typing_context: Any, address: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        # For writing, into every cache level, as data.
        options = [cgutils.int32_t(option) for option in (1, 3, 1)]
        operands = [builder.inttoptr(arguments[0], cgutils.voidptr_t), *options]
        kind = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), operands
        )

    return numba.void(numba.int64), build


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
    if is_angle:
        turned = from_degrees(value)
        for j in range(count):
            field[j], field[WIDTH + j], field[2 * WIDTH + j] = value, turned.real, turned.imag
    else:
        for j in range(count):
            field[j] = value


# The columns of ``sources``. From _STRIDES on are the byte strides of the leading axes.
_ADDRESS, _FIELD, _VARIES, _IS_ANGLE, _IS_STEADY, _STRIDES = range(6)
DRIVE_SIGNATURE = "b1(i8[::1], i8[:, ::1], i8, i8, i8[:, ::1], i8[:, ::1])"


def drive(
    addresses: Integers,
    leading: Integers,
    row_length: int,
    width: int,
    sources: Integers,
    targets: Integers,
) -> bool:
    """Run a loop over a block of rows, ``width`` points at a time. False if the loop raised.

    ``addresses`` are those of the loop, the tile and its ``steady_changed``. ``leading`` has the
    leading axes' lengths, outermost first, over their strides in the outputs, in points. A line of
    ``targets`` is an output's address, its field's, and its size in bytes a point.
    """
    loop, tile, changed = addresses[0], addresses[1], _pointer(addresses[2], np.float64)
    inputs, axes, rows = len(sources), leading.shape[1], 1
    state = np.zeros(2 * inputs + axes, np.int64)
    loaded, offset, position = state[:inputs], state[inputs : 2 * inputs], state[2 * inputs :]
    for axis in range(axes):
        rows *= leading[0, axis]
    for start in range(0, row_length, width):
        count, point = min(width, row_length - start), start
        for _ in range(rows):
            for k in range(len(targets)):
                for line in range(0, count * targets[k, 2], 64):
                    _prefetch(targets[k, 0] + point * targets[k, 2] + line)
            changed[0] = 0.0
            for k in range(inputs):
                address = sources[k, _ADDRESS] + offset[k] + 8 * start * sources[k, _VARIES]
                if address == loaded[k]:
                    continue
                loaded[k] = address
                changed[0] += sources[k, _IS_STEADY]
                if sources[k, _VARIES]:
                    _load_row(sources[k, _FIELD], address, count, sources[k, _IS_ANGLE])
                else:
                    _load_constant(sources[k, _FIELD], address, width, sources[k, _IS_ANGLE])
            if _call(loop, tile, count) != count:
                return False
            for k in range(len(targets)):
                _copy(targets[k, 0] + point * targets[k, 2], targets[k, 1], count * targets[k, 2])
            for axis in range(axes - 1, -1, -1):
                move = 1 if position[axis] + 1 < leading[0, axis] else -position[axis]
                position[axis] += move
                point += move * leading[1, axis]
                for k in range(inputs):
                    offset[k] += move * sources[k, _STRIDES + axis]
                if move == 1:
                    break
    return True
