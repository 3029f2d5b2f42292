"""The status of a trial wedge: why it has no thrust, and its cautions.

docs/methods/trial_wedge.md has the same rules as a table.
"""

import math

from .. import status
from ..bearing import bearing_factors
from ..choices import NO_CRACK
from ..machinery.compiler import inline
from ..machinery.elementary import size_squared
from ..machinery.lanes import Lanes, Mask, maximum, minimum, pair, some, sqrt, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile
from ..wall import Wall, cautioned, exceeds, flagged, ground_stands, has_value, side_at, wall_at
from .backfill import Backfill, slope_height_at, thrust_scale
from .broken_ground import Plane
from .columns import level_ground_slides, missed_at_crack
from .local_loads import flag_local_loads, has_local_load, strip_sinks
from .mononobe_okabe import plane_wedge
from .plane_cautions import ceiling_of, excess_overhang, flag_active_plane, flag_passive_plane

# The sine of an angle by which a slope is too steep only through rounding.
_ZERO_SINE = 1e-12
# Over H: level ground that slides above this depth can draw the slip surface below the heel.
_NEAR_HEEL = 1.3
# The share of the thrust that the three cracks may miss.
_MOST_MISSED = 0.05
# In degrees: a negative delta that is nearer to zero may be meant as none.
_NEARLY_SMOOTH = 1.0


@lanewise
def thrust_and_status(
    tile: Tile, at: At, plane: Plane, thrust: Lanes, refusal: Lanes
) -> tuple[Lanes, Lanes]:
    """The governing plane's thrust, or NaN where it does not hold, and the status so far."""
    no_bound = where(plane.dx == math.inf, status.GROUND_SLIDES, status.THRUST_CANNOT_HOLD)
    no_resistance = where(thrust == 0.0, status.GROUND_SLIDES, status.PAST_POLE)
    found = math.nan, where(plane.value == math.inf, no_bound, no_resistance)

    in_tension = (tile.crack[at] == NO_CRACK) & (tile.c[at] > 0.0)
    standing = where(in_tension, status.STANDS_IN_TENSION, status.ONLY_SOIL_STANDS)
    found = where((side_at(tile, at) > 0.0) & (thrust == 0.0), (0.0, standing), found)
    found = where(thrust > 0.0, (thrust, status.OK), found)
    return where(refusal == status.OK, found, (math.nan, refusal))


@lanewise
def _face_slides(tile: Tile, at: At, backfill: Backfill) -> Mask:
    """Whether the slope itself slides, whatever the wall carries.

    With T the angle by which the slope, tilted by the body force, is steeper than phi, Culmann's
    plane slides if height |body force| (1 - cos T) > 4 c cos(phi) sin(slope). A log spiral slides
    at about the lesser of slope/90 degrees and 1.1 sqrt(sin T sin(slope)) times that height.
    """
    wall = wall_at(tile, at)
    gradient = backfill.ground.gradient
    height = slope_height_at(tile, at, wall)
    is_submerged = (gradient < 0.0) & (height > backfill.water.depth)
    weight = backfill.gamma + where(is_submerged, backfill.water.weight, 0.0)
    mass = backfill.gamma + where(is_submerged, backfill.water.mass, 0.0)
    downhill_mass = where(side_at(tile, at) * gradient > 0.0, mass, -mass)
    body = pair(wall.gravity.real * weight, downhill_mass * wall.gravity.imag)

    sin_slope = abs(wall.slope.imag)
    excess = pair(wall.slope.real, sin_slope) * wall.phi.conjugate() * body
    size = sqrt(size_squared(body))
    # |body| (1 - cos T), in a form that does not cancel.
    driving = excess.imag * excess.imag / (size + excess.real)
    is_steep = (height > 0.0) & (excess.imag > _ZERO_SINE * backfill.gamma)
    if_barely_steep = 1.1 * sqrt(excess.imag / size * sin_slope)
    for_spiral = minimum(abs(wall.degrees.slope) * (1 / 90), if_barely_steep)
    return is_steep & (height * driving > 4.0 * backfill.cohesion * sin_slope * for_spiral)


def _flag_endless_ground(code: Lanes, wall: Wall) -> Lanes:
    """The status, with the cautions of a passive plane in sand under this wall's endless ground."""
    K, _ = plane_wedge(wall, -1.0)
    # Past the pole K is NaN, and the plane is as far above the fan as it can be.
    by_fan = flag_passive_plane(code, where(K == K, K, math.inf), wall, ceiling_of(wall))
    # Where sand would not stand there is no fan, and the angles alone must do.
    angles = wall.degrees
    rise = maximum(maximum(angles.slope, 0.0) - angles.batter, 0.0)
    curves = exceeds(angles.delta + rise, 0.5 * angles.phi)
    sand_stands = ground_stands(wall, -1.0) & (angles.phi > 0.0)
    return where(sand_stands, by_fan, flagged(code, curves, status.CURVED_IN_CLAY))


@lanewise
def _flag_passive(code: Lanes, tile: Tile, at: At, backfill: Backfill) -> Lanes:
    """The status, with a passive plane's cautions under the slope and under any level ground."""
    wall = wall_at(tile, at)
    ground = backfill.ground
    code = where(ground.gradient != 0.0, _flag_endless_ground(code, wall), code)

    level_wall = wall._replace(slope=1.0 + 0j, degrees=wall.degrees._replace(slope=0.0))
    has_level_ground = (ground.start > 0.0) | (ground.end < math.inf)
    code = where(has_level_ground, _flag_endless_ground(code, level_wall), code)

    sticks = (wall.delta.imag >= 0.0) & exceeds(tile.adhesion[at], 0.5 * tile.c[at])
    return flagged(code, sticks, status.CURVED_IN_CLAY)


@inline
def _flag_planes(code: Lanes, tile: Tile, at: At, backfill: Backfill) -> Lanes:
    """The status, with the cautions for a slope's face and for any plane wedge."""
    wall = wall_at(tile, at)
    side = side_at(tile, at)
    if some(backfill.ground.gradient != 0.0):
        code = cautioned(code, _face_slides(tile, at, backfill), status.FACE_SLIDES)
    if some(side < 0.0):
        code = where(side < 0.0, _flag_passive(code, tile, at, backfill), code)
    if some((side > 0.0) & (excess_overhang(wall.degrees) > 0.0)):
        code = where(side > 0.0, flag_active_plane(code, wall.degrees, wall.gravity), code)
    return code


@lanewise
def _flag_conventions(code: Lanes, tile: Tile, at: At, backfill: Backfill, tip: Lanes) -> Lanes:
    """The status, with cautions where the rules for ru and for a negative delta mislead."""
    has_excess = (backfill.water.depth < math.inf) & (tile.ru[at] > 0.0)
    code = cautioned(
        code, has_excess & (backfill.ground.gradient != 0.0), status.EXCESS_UNDER_SLOPE
    )

    H = tile.H[at]
    q_from = backfill.loads.q_from
    is_left_out = (q_from > 0.0) & (q_from < maximum(tip, H)) & (backfill.water.depth < H)
    code = cautioned(code, has_excess & is_left_out, status.EXCESS_UNDER_SURCHARGE)

    delta = wall_at(tile, at).degrees.delta
    is_reversed = (tile.adhesion[at] > 0.0) & (delta < 0.0) & (delta > -_NEARLY_SMOOTH)
    return cautioned(code, is_reversed, status.ADHESION_REVERSED)


@lanewise
def _without_deep_water(backfill: Backfill, H: Lanes) -> Backfill:
    """The backfill, dry if its table is below the heel and no ground falls towards it."""
    water = backfill.water
    counts = (water.depth < H) | (backfill.ground.gradient < 0.0)
    return backfill._replace(water=water._replace(depth=where(counts, water.depth, math.inf)))


@lanewise
def _flag_sliding(code: Lanes, tile: Tile, at: At, backfill: Backfill) -> Lanes:
    """The status, where shaken level ground slides above the heel, or a little below it."""
    H = tile.H[at]
    slides_below = level_ground_slides(tile, at, backfill, _NEAR_HEEL * H)
    code = cautioned(code, slides_below, status.SLIDES_NEAR_HEEL)
    slides = level_ground_slides(tile, at, backfill, H)
    return where(slides & has_value(code), status.GROUND_SLIDES, code)


@lanewise
def _may_miss_at_crack(tile: Tile, at: At, backfill: Backfill, crack: Lanes) -> Mask:
    """Whether there is a crack, other than Rankine's own behind a still and upright wall."""
    is_shaken = (tile.kh[at] > 0.0) | (tile.kv[at] != 0.0) | (tile.ru[at] > 0.0)
    is_set_back = (backfill.loads.q > 0.0) & (backfill.loads.q_from > 0.0)
    return (crack > 0.0) & (is_shaken | is_set_back | (backfill.tan_batter > 0.0))


@inline
def checked(
    code: Lanes, tile: Tile, at: At, backfill: Backfill, plane: Plane, crack: Lanes
) -> Lanes:
    """The status, with the first caution that applies, or a proof that there is no equilibrium.

    The tile holds the plane's thrust. ``crack`` is the deepest that was searched.
    """
    tip = plane.dx + tile.H[at] * backfill.tan_batter
    code = _flag_planes(code, tile, at, backfill)
    code = _flag_conventions(code, tile, at, backfill, tip)

    backfill = _without_deep_water(backfill, tile.H[at])
    if some(tile.kh[at] > 0.0):
        code = _flag_sliding(code, tile, at, backfill)
    if some(has_local_load(backfill)):
        factors = bearing_factors(wall_at(tile, at).phi)
        code = flag_local_loads(code, tile, at, backfill, factors, tip, crack)
        sinks = strip_sinks(tile, at, backfill)
        code = where(sinks & has_value(code), status.STRIP_SINKS, code)
    may_miss = _may_miss_at_crack(tile, at, backfill, crack)
    if some(may_miss):
        is_low = missed_at_crack(tile, at, backfill, crack) > _MOST_MISSED * thrust_scale(tile, at)
        code = cautioned(code, may_miss & is_low, status.CRACKED_SOIL_LEANS)
    return code
