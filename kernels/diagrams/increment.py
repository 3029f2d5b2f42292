"""A layered wall's heights and moment, with the soil's seismic increment at a given height.

    soil's moment = static moment + (thrust - static thrust) increment_height_ratio D

Thrusts are horizontal, in kN/m, and D is the buried height, in m. The static wall is the same one
at kh = kv = 0. The water's forces stay where they act.
"""

import math

from .. import status
from ..machinery.lanes import LANES, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, pack
from ..machinery.tiles import Tile, tile_kernel
from ..wall import flagged, has_value
from ..water import Load, height_of, together


@lanewise
def _store_placed(tile: Tile, at: At) -> None:
    """Store the heights and the moment, and a caution if the soil's thrust lies off the wall."""
    force = tile.thrust_horizontal[at]
    buried = tile.H[at] - tile.excavation[at]
    increment = force - tile.static_force[at]
    moved = tile.static_moment[at] + increment * tile.increment_height_ratio[at] * buried
    is_moved = (force > 0.0) & (increment != 0.0)
    soil = Load(force, where(is_moved, moved, tile.soil_moment[at]))
    total = together(soil, Load(tile.water_thrust[at], tile.water_moment[at]))

    height = height_of(soil)
    is_off_the_wall = is_moved & ((height < 0.0) | (height > buried))
    code = flagged(tile.shaken_status[at], is_off_the_wall, status.OFF_THE_WALL)
    is_solved = has_value(code)
    tile.thrust_height[at] = where(is_solved, height, math.nan)
    tile.total_height[at] = where(is_solved, height_of(total), math.nan)
    tile.moment[at] = where(is_solved, total.moment, math.nan)
    tile.status[at] = code


@tile_kernel(
    numbers="H excavation increment_height_ratio thrust_horizontal soil_moment water_thrust "
    "water_moment shaken_status static_force static_moment",
    outputs="thrust_height total_height moment",
)
def place_soil_increment(tile: Tile, count: int) -> int:
    """The outputs that ``increment_height_ratio`` moves, from the shaken and the static wall's."""
    for start in range(0, count, LANES):
        _store_placed(tile, pack(start, count))
    return count
