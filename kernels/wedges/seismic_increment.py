"""A plane wedge's thrust as the codes split it: a static part, and an increment from shaking.

    K_code         = K/(1 - kv)
    seismic_thrust = thrust - static thrust
    thrust_height  = (static thrust static height + seismic_thrust increment_height_ratio H)/thrust

Thrusts are in kN/m, and heights in m above the heel. Seed and Whitman's ratio is 0.6.
"""

from .. import status
from ..machinery.lanes import LANES, Lanes, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, pack
from ..machinery.tiles import Tile, tile_kernel
from ..wall import flagged
from ..water import Load, height_of


def code_coefficient(K: Lanes, kv: Lanes) -> Lanes:
    """The Kae or Kpe that codes print. Where kv reaches 1, K is NaN already."""
    return K / (1.0 - kv)


def seismic_thrust(thrust: Lanes, static_thrust: Lanes) -> Lanes:
    """What shaking adds to the thrust, which is negative on the passive side."""
    return thrust - static_thrust


@lanewise
def _store_height(tile: Tile, at: At) -> None:
    """Store the resultant's height, and a caution if that lies off the wall."""
    thrust = tile.thrust[at]
    static = tile.static_thrust[at]
    H = tile.H[at]
    # A static thrust of zero has a height of NaN.
    static_moment = where(static == 0.0, 0.0, static * tile.static_height[at])
    seismic_moment = seismic_thrust(thrust, static) * tile.increment_height_ratio[at] * H
    height = height_of(Load(thrust, static_moment + seismic_moment))
    # Under a local load the static thrust itself can lie off the wall.
    is_off_the_wall = ((height < 0.0) | (height > H)) & (thrust != static)
    tile.thrust_height[at] = height
    tile.status[at] = flagged(tile.wedge_status[at], is_off_the_wall, status.OFF_THE_WALL)


@tile_kernel(
    numbers="thrust static_thrust static_height increment_height_ratio H wedge_status",
    outputs="thrust_height",
)
def place_increment(tile: Tile, count: int) -> int:
    """The resultant's height above the heel, with the increment at its own."""
    for start in range(0, count, LANES):
        _store_height(tile, pack(start, count))
    return count
