"""Design values of friction, as in EN 1997-1 2.4.6.2: a partial factor divides the tangent.

    tan(design angle) = tan(angle)/factor

Angles are in degrees.
"""

from . import status
from .machinery.elementary import RADIAN, radians_of
from .machinery.lanes import LANES, pair, where
from .machinery.lanewise import lanewise
from .machinery.packs import At, pack
from .machinery.tiles import Tile, degrees, rotor, tile_kernel


@lanewise
def _store_design_angle(tile: Tile, at: At) -> None:
    """Store the design angle. A factor of 1 keeps every bit, and an absent angle stays NaN."""
    given = degrees(tile.angle, at)
    angle = rotor(tile.angle, at)
    factor = tile.factor[at]
    factored = RADIAN * radians_of(pair(factor * angle.real, angle.imag))
    tile.design[at] = where((factor == 1.0) | (given != given), given, factored)
    tile.status[at] = status.OK


@tile_kernel(angles="angle", numbers="factor", outputs="design")
def design_angle(tile: Tile, count: int) -> int:
    """A friction angle after its partial factor."""
    for start in range(0, count, LANES):
        _store_design_angle(tile, pack(start, count))
    return count
