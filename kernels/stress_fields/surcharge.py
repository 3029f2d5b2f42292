"""The surcharge coefficient of weightless soil, in closed form, and the check of a spiral's by it.

Two uniform zones meet in the fan of `stress_fan`, or, where its turn is negative, across one stress
discontinuity, for which exp(-turn tan P) becomes exp(-2 asinh(tan P sin(turn/2))).
"""

from .. import status
from ..machinery.elementary import exp, from_radians
from ..machinery.formulas import formula
from ..machinery.lanes import LANES, Lanes, sqrt, where
from ..machinery.packs import At, pack
from ..machinery.tiles import Tile, tile_kernel
from ..wall import WALL_ANGLES, Wall, flagged, surcharge_factor, wall_at
from .stress_fan import fan_from, wall_zone

_MOST_EXCESS = 1.05


@formula
def weightless_field(wall: Wall, side: Lanes) -> Lanes:
    """Kq, for ground that stands."""
    zone = wall_zone(wall, side)
    K, turn = fan_from(zone, wall, side)
    sinh = zone.tan_P * from_radians(0.5 * turn).imag
    jump = sqrt(1.0 + sinh * sinh) - sinh
    return K * where(turn < 0.0, exp(turn * zone.tan_P) * jump * jump, 1.0) * surcharge_factor(wall)


@formula
def _check(tile: Tile, at: At) -> None:
    high = tile.Kq[at] > _MOST_EXCESS * weightless_field(wall_at(tile, at), -1.0)
    loaded = tile.q[at] > 0.0
    tile.status[at] = flagged(tile.unloaded_status[at], high & loaded, status.HIGH_SURCHARGE)


@tile_kernel(angles=WALL_ANGLES, numbers="kh kv q Kq unloaded_status", outputs="")
def check_surcharge(tile: Tile, count: int) -> int:
    """The status of a passive limit once its surcharge counts."""
    for start in range(0, count, LANES):
        _check(tile, pack(start, count))
    return count
