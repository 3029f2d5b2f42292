"""The trial wedge for one soil: `broken_ground`'s search, at three crack depths and down the wall.

The method is that of FHWA GEC-11 7.1.1, and `thrust_ratio` has its equation. With P(z) the thrust
on the wall's top part down to the depth z, and e = +1 (active) or -1 (passive):

    P(z)     = e max(N/D), over planes with D > 0, and over 0, 1/2 and all of Rankine's crack
    pressure = cos(batter + e delta) dP/dz, plus the water's
    moment   = the integral of P(z) from 0 to H, about the heel

Forces are in kN/m, lengths in m and pressures in kPa. The soil's thrust is effective, and the water
is added to it. docs/methods/trial_wedge.md says which rules are our own.
"""

import math

from .. import status
from ..machinery.compiler import inline
from ..machinery.driver import opened
from ..machinery.elementary import RADIAN, radians_of
from ..machinery.lanes import LANES, Lanes, maximum, minimum, pair, spread, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, pack
from ..machinery.tiles import Tile, tile_kernel
from ..vertical_force import downward_part
from ..wall import WALL_ANGLES, cos_tilt, has_value, side_at, wall_at
from ..water import Load, height_of, together, trapezoid, water_load, water_pressure
from .backfill import Backfill, Pores, backfill_at, refusal_at, signed_adhesion
from .broken_ground import Plane
from .stretches import first_wedge
from .three_cracks import deepest_crack, governing_plane, thrust_of
from .thrust_moment import MOMENT_SCRATCH, moment_about_heel
from .trial_wedge_status import checked, thrust_and_status

# Over H: the step of the difference that gives the pressure.
_STEP = 1e-6
# The search's last step, as a share of the wedge's size.
_TOLERANCE = 1e-7


@lanewise
def _store_loads(tile: Tile, at: At, soil: Load, crack: Lanes, pores: Pores) -> None:
    """Store the horizontal forces of soil and water, their heights, and the crack's depth.

    ``soil`` is the inclined thrust.
    """
    H = tile.H[at]
    is_solved = soil.force == soil.force
    share = cos_tilt(wall_at(tile, at), side_at(tile, at))
    wet_height = maximum(H - pores.water.depth, 0.0)
    excess = trapezoid(pores.excess, pores.excess_gradient, wet_height, 0.0)
    water = together(water_load(pores.water, H), excess)
    water = where(is_solved, water, Load(math.nan, math.nan))
    total = together(water, Load(soil.force * share, soil.moment * share))

    tile.thrust_horizontal[at] = soil.force * share
    tile.thrust_height[at] = height_of(soil)
    tile.water_thrust[at] = water.force
    tile.water_height[at] = height_of(water)
    tile.total_horizontal[at] = total.force
    tile.total_height[at] = height_of(total)
    tile.crack_depth[at] = where(is_solved, minimum(crack, H), math.nan)


@lanewise
def _store_plane(tile: Tile, at: At, backfill: Backfill, plane: Plane, crack: Lanes) -> None:
    """Store the critical plane's angle, its tip's x and its crack, where there is a thrust."""
    slips = tile.thrust[at] > 0.0
    tile.slip_angle[at] = where(slips, RADIAN * radians_of(pair(plane.dx, plane.dy)), math.nan)
    tile.slip_width[at] = where(slips, plane.dx + tile.H[at] * backfill.tan_batter, math.nan)
    tile.critical_crack[at] = where(slips, crack, math.nan)


@lanewise
def _store_vertical(tile: Tile, at: At, backfill: Backfill, crack: Lanes) -> None:
    """Store the downward force of the thrust, and of the adhesion below the governing crack."""
    wall = wall_at(tile, at)
    side = side_at(tile, at)
    thrust = tile.thrust[at]
    contact_height = first_wedge(backfill, tile.H[at], crack).sight_y
    # Soil that stands alone does not slip along the wall, so it does not drag on it.
    drag = where(thrust > 0.0, side * signed_adhesion(tile, at, wall) * contact_height, 0.0)
    tile.thrust_vertical[at] = downward_part(thrust, wall.batter, wall.delta, side) + drag


@lanewise
def _pore_pressure(pores: Pores, H: Lanes, z: Lanes) -> Lanes:
    """The water's pressure at the depth z, with the excess."""
    head = z - pores.water.depth
    excess = where(head > 0.0, pores.excess + pores.excess_gradient * head, 0.0)
    return water_pressure(pores.water, H, z) + excess


@inline
def _store_profiles(
    tile: Tile, start: int, count: int, backfill: Backfill, crack: Lanes, pores: Pores
) -> None:
    """Store the pressure at each depth: the rate at which the thrust grows, plus the water's."""
    at = pack(start, count)
    depths = opened(tile.depth_ratio)
    H = tile.H[at]
    side = side_at(tile, at)
    is_solved = tile.thrust[at] == tile.thrust[at]
    share = cos_tilt(wall_at(tile, at), side)
    for index in range(len(depths)):
        z = H * max(depths[index], 2.0 * _STEP)
        # This ends as P(z - step) - P(z). It is a loop so that the search is compiled in once.
        decrease = spread(0.0)
        for steps_up in range(2):
            plane, _ = governing_plane(
                backfill, z - H * (_STEP * steps_up), crack, _TOLERANCE, is_solved
            )
            decrease = thrust_of(plane.value, side) - decrease
        water = where(is_solved, _pore_pressure(pores, H, z), math.nan)

        # A point's depths lie together, so the lanes go out one by one, through a row of scratch.
        row = pack(0, LANES)
        tile.lane_water[row] = water
        tile.lane_pressure[row] = water - share * decrease / (_STEP * H)
        for lane in range(min(LANES, count - start)):
            place = (start + lane) * len(depths) + index
            if tile.want_pressure:
                opened(tile.pressure)[place] = tile.lane_pressure[lane]
            if tile.want_water_pressure:
                opened(tile.water_pressure)[place] = tile.lane_water[lane]


@tile_kernel(
    angles=WALL_ANGLES,
    numbers="side c gamma H adhesion kh kv bench slope_height slope_length q q_setback strip_load "
    "strip_setback strip_width line_load line_setback crack water_depth gamma_sat gamma_water "
    "pore_water ru metres",
    tables="depth_ratio",
    outputs="K thrust thrust_horizontal thrust_height water_thrust water_height total_horizontal "
    "total_height slip_angle slip_width crack_depth critical_crack thrust_vertical",
    profiles="pressure water_pressure",
    scratch={"lane_pressure": (LANES,), "lane_water": (LANES,), **MOMENT_SCRATCH},
)
def trial_wedge(tile: Tile, count: int) -> int:
    """The thrust of the worst plane, and as much of the rest as is wanted."""
    wants_heights = tile.want_thrust_height or tile.want_total_height
    wants_loads = (
        wants_heights
        or tile.want_thrust_horizontal
        or tile.want_total_horizontal
        or tile.want_water_thrust
        or tile.want_water_height
        or tile.want_crack_depth
    )
    for start in range(0, count, LANES):
        at = pack(start, count)
        backfill, crack, pores = backfill_at(tile, at)
        side = side_at(tile, at)
        H = tile.H[at]
        refusal = refusal_at(tile, at)

        plane, worst_crack = governing_plane(backfill, H, crack, _TOLERANCE, refusal == status.OK)
        thrust, code = thrust_and_status(tile, at, plane, thrust_of(plane.value, side), refusal)
        tile.thrust[at] = thrust
        code = checked(code, tile, at, backfill, plane, deepest_crack(backfill, H, crack))
        thrust = where(has_value(code), thrust, math.nan)
        tile.K[at] = 2.0 * thrust / (backfill.gamma * H * H)
        tile.thrust[at] = thrust
        tile.status[at] = code

        if wants_loads:
            # The moment takes the thrust at over 30 depths, and only the heights need it.
            moment = spread(math.nan)
            if wants_heights:
                moment = moment_about_heel(tile, backfill, side, H, crack, thrust > 0.0)
            _store_loads(tile, at, Load(thrust, moment), crack, pores)
        if tile.want_slip_angle or tile.want_slip_width or tile.want_critical_crack:
            _store_plane(tile, at, backfill, plane, worst_crack)
        if tile.want_thrust_vertical:
            _store_vertical(tile, at, backfill, worst_crack)
        if tile.want_pressure or tile.want_water_pressure:
            _store_profiles(tile, start, count, backfill, crack, pores)
    return count
