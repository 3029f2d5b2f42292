"""The wedge that acts short of the limit states: Zhang and Song (2013), Figs 8 and 9.

It is the critical wedge at the mobilised angles phi_mob and delta_mob: a plane for R <= 1, and
above that a plane or the spiral of `log_spiral`. A curved base is measured by its chord.

Points are complex numbers over H, from the wall's crest, with x into the soil and y up.
"""

import math

from .. import status
from ..machinery.elementary import DEGREE, RADIAN, exp, from_degrees, radians_of
from ..machinery.lanes import LANES, Lanes, Mask, Rotors, maximum, pair, some, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, pack
from ..machinery.tiles import Tile, tile_kernel
from ..wall import WALL_ANGLES, Wall, cos_wedge, input_status, wall_at
from ..wedges.mononobe_okabe import critical_angle, plane_wedge
from .log_spiral import rankine_zone

# In degrees. With less friction the soil is a fluid, in which every wedge is in equilibrium.
FLUID_PHI = 1e-3
# In radians: a spiral that opens less is a plane.
FLAT_OPENING = 1e-6
# The sine of the least angle to the ground at which a line does reach it.
LEAST_CLIMB = 1e-6


@lanewise
def _heel(wall: Wall) -> Rotors:
    """The foot of the wall's back."""
    return pair(wall.batter.imag / wall.batter.real, -1.0)


@lanewise
def _plane_angle(wall: Wall, side: Lanes) -> Lanes:
    """The critical plane's angle in degrees, or NaN if no plane bears on the wall."""
    K, _ = plane_wedge(wall, side)
    return where(
        (K > 0.0) & (input_status(wall) == status.OK), critical_angle(wall, side), math.nan
    )


@lanewise
def _chord_angle(wall: Wall, opening: Lanes) -> Lanes:
    """The angle in degrees from the heel to where a spiral's surface reaches the ground."""
    zone = rankine_zone(wall)
    ray = wall.slope * zone.xi.conjugate()
    turn = from_degrees(opening)
    growth = exp(DEGREE * opening * wall.phi.imag / wall.phi.real)
    # The spiral ends on the ray from the crest, this far along it.
    along_ray = (turn * zone.w_rotor.conjugate()).imag + zone.w_rotor.imag * growth
    along_ray = along_ray / (turn.imag * wall.batter.real)
    # From there a straight line crosses the Rankine zone, at 90 degrees - phi to the ray.
    onward = ray * pair(wall.phi.imag, wall.phi.real)
    climb = maximum((onward * wall.slope.conjugate()).imag, 0.0)
    # This is the chord times climb, which stays finite if the line never reaches the ground.
    chord = (ray * along_ray - _heel(wall)) * climb + onward * (along_ray * zone.xi.imag)
    return RADIAN * radians_of(chord)


@lanewise
def _is_rankines(wall: Wall, full_delta: Lanes) -> Mask:
    """Whether the wall is smooth and vertical, under level ground and without kh."""
    is_square = (wall.degrees.batter == 0.0) & (wall.degrees.slope == 0.0)
    return is_square & (full_delta == 0.0) & (wall.gravity.imag == 0.0)


@lanewise
def _store_wedge(tile: Tile, at: At, wall: Wall, side: Lanes, angle: Lanes) -> None:
    """Store the base's angle, and the width that follows from it."""
    # At R = 1 no wedge is the critical one. Behind Rankine's wall the wedges on either side of it
    # tend to the same plane, which is then taken.
    is_rankines = _is_rankines(wall, tile.full_delta[at])
    of_fluid = where(is_rankines, 45.0 + 0.5 * side * wall.degrees.phi, math.nan)
    angle = where(wall.degrees.phi < FLUID_PHI, of_fluid, angle)
    has_wedge = (tile.K[at] > 0.0) & (angle == angle)

    base = from_degrees(where(has_wedge, angle, 90.0))
    climb = (base * wall.slope.conjugate()).imag
    heel_depth = cos_wedge(wall) / wall.batter.real
    width = _heel(wall).real + base.real * heel_depth / maximum(climb, LEAST_CLIMB)
    tile.slip_angle[at] = where(has_wedge, angle, math.nan)
    tile.slip_width[at] = where(has_wedge & (climb > LEAST_CLIMB), width * tile.H[at], math.nan)
    tile.status[at] = status.OK


@tile_kernel(
    angles=WALL_ANGLES,
    numbers="kh kv R H K full_delta opening",
    outputs="slip_angle slip_width",
)
def intermediate_wedge(tile: Tile, count: int) -> int:
    """The angle of the wedge's base in degrees, and its horizontal width from the crest.

    phi and delta are the mobilised angles, and ``full_delta`` is the wall's own. ``opening`` is the
    spiral's at those angles: 0 where the base is a plane, and NaN where no spiral was found.
    """
    for start in range(0, count, LANES):
        at = pack(start, count)
        wall = wall_at(tile, at)
        side = where(tile.R[at] <= 1.0, 1.0, -1.0)
        opening = tile.opening[at]
        is_plane = abs(opening) < RADIAN * FLAT_OPENING
        is_curved = abs(opening) >= RADIAN * FLAT_OPENING
        angle = where(is_plane, _plane_angle(wall, side), math.nan)
        if some(is_curved):
            angle = where(is_curved, _chord_angle(wall, opening), angle)
        _store_wedge(tile, at, wall, side, angle)
    return count
