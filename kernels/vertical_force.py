"""The vertical part of an inclined thrust, positive where it pushes the wall down.

    thrust_vertical = thrust sin(batter + e obliquity)

The obliquity is the thrust's angle to the wall's normal, with the sign of delta. e is +1 if
active, and -1 if passive.
"""

from . import status
from .machinery.elementary import signed
from .machinery.lanes import LANES, Lanes, Rotors
from .machinery.lanewise import lanewise
from .machinery.packs import At, pack
from .machinery.tiles import Tile, rotor, tile_kernel
from .wall import side_at


@lanewise
def downward_part(thrust: Lanes, batter: Rotors, obliquity: Rotors, side: Lanes) -> Lanes:
    """The thrust's vertical part. The added zero turns -0 into 0, which prints without a sign."""
    return thrust * (batter * signed(obliquity, side)).imag + 0.0


@lanewise
def _store(tile: Tile, at: At) -> None:
    """Store the lanes' vertical force."""
    tile.thrust_vertical[at] = downward_part(
        tile.thrust[at], rotor(tile.batter, at), rotor(tile.obliquity, at), side_at(tile, at)
    )
    tile.status[at] = status.OK


@tile_kernel(angles="batter obliquity", numbers="side thrust", outputs="thrust_vertical")
def vertical_force(tile: Tile, count: int) -> int:
    """The vertical part of a thrust at this obliquity."""
    for start in range(0, count, LANES):
        _store(tile, pack(start, count))
    return count
