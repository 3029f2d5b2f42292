"""What one column of soil shows, and no plane through the heel does (kN, m, kPa).

At a depth under level ground, s is the vertical effective stress and t the shear from shaking.

    endless level ground slides there if    t > c + s tan phi
    a crack closes where this is zero       p = (|s + i t| + t cos phi - s sin phi - 2 c cos phi)
                                                /(1 + sin phi)

The first is a mechanism: a long slab. In the second, p is the push of the column on the worst plane
under it, and is Rankine's pressure if t = 0. A crack that is d off that depth loses p' d^2/2 of the
thrust. Above it, soil that takes no tension stands in struts along the body force. If they lean on
the wall by an angle a, they press with s tan^2 a, of which toppling proves a third.
"""

import math

from ..endless_ground import slab_slides
from ..machinery.elementary import size_squared
from ..machinery.lanes import Lanes, Mask, Rotors, clip, maximum, minimum, pair, sqrt, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile
from ..wall import wall_at
from .backfill import Backfill

# The share of the struts' pressure that is counted: halfway between the two bounds.
_STRUT_SHARE = 2 / 3


def _stress(tile: Tile, at: At, backfill: Backfill, q: Lanes, table: Lanes, z: Lanes) -> Rotors:
    """s + i t, at the depth z under ground that carries q. ``table`` is the water's depth."""
    gravity = wall_at(tile, at).gravity
    water = backfill.water
    head = maximum(z - table, 0.0)
    dry = q + backfill.gamma * z
    excess = where(head > 0.0, tile.ru[at] * (q + backfill.gamma * table), 0.0)
    weight = dry + water.weight * head - excess
    return pair(gravity.real * weight, gravity.imag * (dry + water.mass * head))


@lanewise
def level_ground_slides(tile: Tile, at: At, backfill: Backfill, depth: Lanes) -> Mask:
    """Whether the ground ends level, and slides there at this depth below the wall's top."""
    ground = backfill.ground
    level = ground.gradient * (ground.end - ground.start)
    cover = depth + level
    table = maximum(backfill.water.depth + level, 0.0)
    stress = _stress(tile, at, backfill, backfill.loads.q, table, cover)
    phi = wall_at(tile, at).phi
    slides = slab_slides(stress, backfill.cohesion, phi)
    return slides & (ground.end < math.inf) & (cover > 0.0)


def _push(stress: Rotors, phi: Rotors, backfill: Backfill) -> Lanes:
    """p (1 + sin phi)."""
    tilted = stress.imag * phi.real - stress.real * phi.imag
    return sqrt(size_squared(stress)) + tilted - 2.0 * backfill.cohesion


@lanewise
def missed_at_crack(tile: Tile, at: At, backfill: Backfill, crack: Lanes) -> Lanes:
    """An estimate of the thrust that planes with no crack, half of this one and all of it miss."""
    phi = wall_at(tile, at).phi
    H = tile.H[at]
    loads = backfill.loads
    is_on_wedge = loads.q_from * (1.0 + phi.imag) < H * phi.real
    q = where(is_on_wedge, loads.q, 0.0)
    half = 0.5 * crack
    at_middle = _stress(tile, at, backfill, q, backfill.water.depth, half)
    at_foot = _stress(tile, at, backfill, q, backfill.water.depth, crack)

    # The depth at which p is zero, in half cracks, and how far that is from one that was tried.
    rise = _push(at_foot, phi, backfill) - _push(at_middle, phi, backfill)
    closing = clip(2.0 - _push(at_foot, phi, backfill) / rise, 0.0, maximum(H / half, 2.0))
    off = minimum(closing, minimum(abs(closing - 1.0), abs(closing - 2.0)))
    between_cracks = 0.5 * maximum(rise, 0.0) * half * off * off / (1.0 + phi.imag)

    lean = maximum(backfill.tan_batter + at_middle.imag / at_middle.real, 0.0)
    struts = _STRUT_SHARE * lean * lean * at_middle.real * crack
    return where(crack > 0.0, between_cracks + struts, 0.0)
