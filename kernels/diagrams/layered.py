"""The whole diagram of a layered wall: its layers, the elastic loads and the water (kN, m, kPa).

    soil's pressure = the layers' + wall_factor times the elastic loads' + shaking at rest
    K = 2 thrust/(gamma D^2), with the mean of the layers' gamma over the buried height D

D is H less ``excavation``, which is at most H here. At rest, shaking adds kh times the total weight
of a column of height D (EN 1998-5 E.9). The water is added to the soil's effective thrust.
docs/methods/layered.md has the rules.
"""

import math

from .. import status
from ..choices import AT_REST, FREE_WATER, NO_CRACK, PASSIVE
from ..machinery.elementary import size_squared
from ..machinery.lanes import LANES, Lanes, Mask, clip, maximum, minimum, pair, spread, sqrt, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, pack
from ..machinery.tiles import Tile, tile_kernel
from ..wall import has_value, worse
from ..water import (
    Levels,
    Load,
    Water,
    flooded_depth,
    height_of,
    together,
    trapezoid,
    water_depth_at,
    water_load,
    water_pressure,
)
from .column import ABOVE, Column, column_above
from .elastic_loads import LOADS, elastic_load, elastic_pressure
from .layer_pressure import depth_at, is_below
from .minimum_pressure import has_minimum

_WALL = f"side H excavation kh crack water_depth gamma_water pore_water wall_factor {LOADS}"
_NO_LOAD = Load(0.0, 0.0)
# The share of a sliding block's force by which the diagram may be on the unsafe side of it.
_MOST_PAST_BLOCK = 0.045
# Under a local load the true surface curves, and the block itself falls short. So this share of
# the load's thrust comes off that allowance, down to the least.
_SHORT_UNDER_LOAD = 0.25
_LEAST_PAST_BLOCK = 0.005
# Over gamma H^2. A smaller force counts as this much when a share of it is taken.
_SMALL_FORCE = 0.1
# Two forces that differ by less than this share are the same but for rounding.
_SAME_FORCE = 1e-9


def _buried_height(tile: Tile, at: At) -> Lanes:
    """D."""
    return tile.H[at] - tile.excavation[at]


def water_on_face(tile: Tile, at: At) -> tuple[Water, Levels]:
    """The water that presses on the wall, and how far down it is free.

    Water that stands on dug ground always is. At rest, that in the pores is shaken with the soil,
    in `shaking_at_rest`.
    """
    side = tile.side[at]
    water = Water(
        depth=water_depth_at(tile, at),
        gamma=tile.gamma_water[at],
        shaking=where(side == PASSIVE, -tile.kh[at], tile.kh[at]),
        flooded_to=flooded_depth(tile.crack[at], tile.above_tension_to[at]),
    )
    is_free_in_pores = (tile.pore_water[at] == FREE_WATER) & (side != AT_REST)
    bed_height = where(is_free_in_pores, 0.0, _buried_height(tile, at))
    return water, Levels(tile.excavation[at], bed_height)


def shaking_at_rest(tile: Tile, at: At) -> Lanes:
    """The uniform pressure of EN 1998-5 E.9."""
    return where(tile.side[at] == AT_REST, tile.kh[at] * tile.above_total_weight[at], 0.0)


@lanewise
def _is_loaded(tile: Tile, at: At) -> Mask:
    """Whether local loads count. They would add to passive resistance, so there they do not."""
    loads = tile.strip_load[at] + tile.line_load[at] + tile.point_load[at]
    return (loads > 0.0) & (tile.side[at] != PASSIVE) & (_buried_height(tile, at) > 0.0)


def load_pressure(tile: Tile, at: At, z: Lanes) -> Lanes:
    """The local loads' pressure on the wall at the depth z, which is under the ground."""
    elastic = elastic_pressure(tile, at, _buried_height(tile, at), z - tile.excavation[at])
    return where(_is_loaded(tile, at), tile.wall_factor[at] * elastic, 0.0)


def added_loads(tile: Tile, at: At) -> tuple[Load, Load]:
    """What the local loads, and what shaking at rest, add to the layers' thrust."""
    factor = tile.wall_factor[at]
    on_wall = Load(factor * tile.elastic_force[at], factor * tile.elastic_moment[at])
    local = where(_is_loaded(tile, at), on_wall, _NO_LOAD)
    return local, trapezoid(shaking_at_rest(tile, at), 0.0, _buried_height(tile, at), 0.0)


def _wall_shear(tile: Tile, at: At, column: Column, force: Lanes) -> Lanes:
    """The soil's force along the wall, under this net horizontal one.

    Tension may cancel friction, but cannot reverse it. Nor can the friction be a greater share of
    the net force than it is where the soil presses. So it vanishes with that force.
    """
    ratio = where(column.pressing_force > 0.0, column.pressing_shear / column.pressing_force, 0.0)
    limit = ratio * force
    held = clip(column.shear, minimum(limit, 0.0), maximum(limit, 0.0))
    is_cut = abs(held - column.shear) > _SAME_FORCE * abs(column.shear)
    return where((tile.crack[at] == NO_CRACK) & is_cut, held, column.shear)


def _block_status(tile: Tile, at: At, column: Column, force: Lanes, local: Lanes) -> Lanes:
    """OK, or the caution of a force, with this ``local`` part, that a block shows to be unsafe."""
    is_passive = tile.side[at] == PASSIVE
    is_loaded = _is_loaded(tile, at)
    severity = tile.severity[at]
    scale = maximum(abs(severity), _SMALL_FORCE * column.given_weight * _buried_height(tile, at))
    allowed = maximum(
        _MOST_PAST_BLOCK * scale - _SHORT_UNDER_LOAD * local, _LEAST_PAST_BLOCK * scale
    )
    is_beaten = severity - where(is_passive, -force, force) > allowed
    active = where(is_loaded, status.LOAD_ON_BLOCK, status.BLOCK_PUSHES_MORE)
    caution = where(is_passive, status.BLOCK_RESISTS_LESS, active)
    return where(is_beaten, caution, status.OK)


@lanewise
def _store_resultants(tile: Tile, at: At) -> tuple[Load, Load, Lanes, Mask]:
    """Store the usual forces. Return the soil, the water, the friction, and where they hold."""
    column = column_above(tile, at)
    buried = _buried_height(tile, at)
    local, shaking = added_loads(tile, at)
    soil = together(Load(column.force, column.moment), local, shaking)
    excess = Load(column.excess_force, column.excess_moment)
    on_face, levels = water_on_face(tile, at)
    water = together(water_load(on_face, tile.H[at], levels), excess)

    stands = soil.force <= 0.0
    standing = where(tile.crack[at] == NO_CRACK, status.STANDS_IN_TENSION, status.ONLY_SOIL_STANDS)
    soil = where(stands, _NO_LOAD, soil)
    shear = where(stands, 0.0, _wall_shear(tile, at, column, soil.force))
    code = where(stands & has_value(column.code), standing, column.code)
    code = worse(code, _block_status(tile, at, column, soil.force, local.force))
    code = worse(code, tile.finding[at])
    code = where(buried > 0.0, code, status.NO_SOIL_ON_FACE)

    thrust = sqrt(size_squared(pair(soil.force, shear)))
    outputs = {
        "K": where(buried > 0.0, 2.0 * thrust / (column.given_weight * buried), 0.0),
        "thrust": thrust,
        "thrust_horizontal": soil.force,
        "water_thrust": water.force,
        "total_horizontal": together(soil, water).force,
        "load_thrust": local.force,
        "crack_depth": column.tension_to - tile.excavation[at],
    }
    is_solved = has_value(code)
    for name, value in outputs.items():
        getattr(tile, name)[at] = where(is_solved, value, math.nan)
    tile.status[at] = code
    return soil, water, shear, is_solved


@lanewise
def _store_heights(tile: Tile, at: At, soil: Load, water: Load, is_solved: Mask) -> None:
    """Store the heights at which the forces act."""
    tile.thrust_height[at] = where(is_solved, height_of(soil), math.nan)
    tile.water_height[at] = where(is_solved, height_of(water), math.nan)
    tile.total_height[at] = where(is_solved, height_of(together(soil, water)), math.nan)


@lanewise
def _store_moments(tile: Tile, at: At, soil: Load, water: Load, is_solved: Mask) -> None:
    """Store the moments about the heel."""
    tile.soil_moment[at] = where(is_solved, soil.moment, math.nan)
    tile.water_moment[at] = where(is_solved, water.moment, math.nan)
    tile.moment[at] = where(is_solved, together(soil, water).moment, math.nan)


@lanewise
def _store_vertical(tile: Tile, at: At, soil: Load, shear: Lanes, is_solved: Mask) -> None:
    """Store the downward force of friction and adhesion. Passive soil rises along the wall."""
    along = shear + where(soil.force > 0.0, tile.adhesion_force[at], 0.0)
    downward = where((tile.side[at] == PASSIVE) & (along != 0.0), -along, along)
    tile.thrust_vertical[at] = where(is_solved, downward, math.nan)


@lanewise
def _store_elastic(tile: Tile, at: At) -> None:
    elastic = elastic_load(tile, at, _buried_height(tile, at))
    tile.elastic_force[at] = elastic.force
    tile.elastic_moment[at] = elastic.moment


@tile_kernel(numbers=f"H excavation {LOADS}", outputs="elastic_force elastic_moment")
def elastic_resultant(tile: Tile, count: int) -> int:
    """The local loads' `elastic_load`. It is kept apart, because no soil's axis enters it."""
    for start in range(0, count, LANES):
        at = pack(start, count)
        _store_elastic(tile, at)
        tile.status[at] = spread(status.OK)
    return count


@tile_kernel(
    numbers=f"{_WALL} {ABOVE} elastic_force elastic_moment adhesion_force severity finding",
    outputs="K thrust thrust_horizontal thrust_height water_thrust water_height total_horizontal "
    "total_height load_thrust crack_depth moment soil_moment water_moment thrust_vertical",
)
def layered(tile: Tile, count: int) -> int:
    """The wall's resultants, from the column of all its layers and from `second_routes`."""
    for start in range(0, count, LANES):
        at = pack(start, count)
        soil, water, shear, is_solved = _store_resultants(tile, at)
        if tile.want_thrust_height or tile.want_water_height or tile.want_total_height:
            _store_heights(tile, at, soil, water, is_solved)
        if tile.want_moment or tile.want_soil_moment or tile.want_water_moment:
            _store_moments(tile, at, soil, water, is_solved)
        if tile.want_thrust_vertical:
            _store_vertical(tile, at, soil, shear, is_solved)
    return count


@lanewise
def _store_pressures(tile: Tile, at: At) -> None:
    """Store the pressure at ``depth_ratio``, and its parts."""
    z = depth_at(tile, at)
    thrust = tile.thrust[at]
    is_buried = is_below(z, tile.excavation[at])
    local = where(is_buried, load_pressure(tile, at, z), 0.0)
    shaking = where(is_buried, shaking_at_rest(tile, at), 0.0)
    soil = tile.soil_above[at]
    least = tile.minimum_pressure_ratio[at] * tile.stress_above[at]
    soil = where(has_minimum(tile, at), maximum(soil, least), soil)

    # A thrust that is not positive is 0 or NaN, and so is each part of the soil's pressure.
    presses = thrust > 0.0
    soil = where(presses, soil, thrust)
    local = where(presses, local, thrust)
    shaking = where(presses, shaking, thrust)

    is_solved = thrust == thrust
    on_face, levels = water_on_face(tile, at)
    water = water_pressure(on_face, tile.H[at], z, levels) + tile.excess_above[at]
    water = where(is_solved, water, math.nan)

    tile.load_pressure[at] = local
    tile.seismic_pressure[at] = shaking
    tile.water_pressure[at] = water
    tile.pressure[at] = soil + local + shaking + water
    tile.effective_stress[at] = where(is_solved, tile.stress_above[at], math.nan)
    tile.coefficient[at] = where(is_solved, tile.coefficient_above[at], math.nan)
    tile.status[at] = status.OK


@tile_kernel(
    numbers=f"{_WALL} above_tension_to above_total_weight thrust soil_above excess_above "
    "stress_above coefficient_above minimum_pressure_ratio depth_ratio",
    outputs="pressure load_pressure seismic_pressure water_pressure effective_stress coefficient",
)
def layered_pressure(tile: Tile, count: int) -> int:
    """The horizontal pressure and its parts. Where the soil has no thrust, it is the water's."""
    for start in range(0, count, LANES):
        _store_pressures(tile, pack(start, count))
    return count
