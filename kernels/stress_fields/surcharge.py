"""The surcharge coefficient of weightless soil, in closed form, and the check of a spiral's by it.

Two uniform zones meet in the fan of `stress_fan`, or, where its turn is negative, across one stress
discontinuity, for which exp(-turn tan P) becomes exp(-2 asinh(tan P sin(turn/2))).
"""

import math

from .. import status
from ..machinery.compiler import jit
from ..machinery.tiles import Tile, tile_kernel
from ..wall import WALL_ANGLES, Wall, surcharge_factor, wall_at
from .stress_fan import fan

_MOST_EXCESS = 1.05


@jit
def weightless_field(wall: Wall, side: float) -> float:
    """Kq, for ground that stands."""
    K, turn = fan(wall, side)
    if turn < 0.0:
        tan_phi = side * wall.phi.imag / wall.phi.real
        K *= math.exp(turn * tan_phi - 2.0 * math.asinh(tan_phi * math.sin(0.5 * turn)))
    return K * surcharge_factor(wall)


@tile_kernel(angles=WALL_ANGLES, numbers="kh kv q Kq unloaded_status", outputs="")
def check_surcharge(tile: Tile, count: int) -> int:
    """The status of a passive limit once its surcharge counts."""
    for j in range(count):
        code = int(tile.unloaded_status[j])
        if code == status.OK and tile.q[j] > 0.0:
            high = tile.Kq[j] > _MOST_EXCESS * weightless_field(wall_at(tile, j), -1.0)
            code = status.HIGH_SURCHARGE if high else code
        tile.status[j] = code
    return count
