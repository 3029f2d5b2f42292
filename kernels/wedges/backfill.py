"""The ground, loads and water behind a trial wedge, in the terms that its search uses (kN, m, kPa).

x runs into the soil from the wall's top, and levels count up from there. Rankine's crack reaches
down to where the vertical effective stress is 2 c tan(45 degrees + phi/2). A surcharge that is
set back adds to that stress below the depth q_setback tan(45 degrees + phi/2), where Rankine's
plane from its edge meets the wall.
"""

import math
from typing import NamedTuple

from .. import status
from ..absent import given_or
from ..choices import FREE_WATER, NO_CRACK
from ..machinery.elementary import signed
from ..machinery.lanes import Lanes, Rotors, clip, maximum, minimum, pair, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile
from ..wall import Wall, exceeds, flagged, input_status, side_at, wall_at
from ..water import Water, flooded_depth, saturated_weight, shaken_weight, water_depth_at

# Over gamma H^2: an error in a smaller thrust is judged as a share of this much.
_SMALL_THRUST = 0.1


class Ground(NamedTuple):
    """Level to x = ``start``, then at a gradient to ``end``, then level."""

    gradient: Lanes
    start: Lanes
    end: Lanes


class Loads(NamedTuple):
    """The loads on the ground, each with its x, which is at infinity for a load of zero."""

    q: Lanes
    q_from: Lanes
    strip: Lanes
    strip_from: Lanes
    strip_to: Lanes
    line: Lanes
    line_at: Lanes


class Submergence(NamedTuple):
    """What the water table changes in a wedge."""

    depth: Lanes  # of the table, which is infinite for a dry wall
    weight: Lanes  # the change of effective weight, per area under water
    mass: Lanes  # the change of shaken weight, per area under water
    uplift: Lanes  # the excess pore pressure at the table, per width under water


class Backfill(NamedTuple):
    """All that the search needs of one wall.

    Each force enters `thrust_ratio`'s N or D as the real part of its rotor times dx - i dy.
    """

    ground: Ground
    loads: Loads
    water: Submergence
    gamma: Lanes
    tan_batter: Lanes
    cohesion: Lanes  # c cos(phi)
    by_weight: Rotors
    by_mass: Rotors
    by_adhesion: Rotors  # per unit of the wall's height
    by_thrust: Rotors  # enters D


class Pores(NamedTuple):
    """The water, and the excess pore pressure at its table and per depth below."""

    water: Water
    excess: Lanes
    excess_gradient: Lanes


@lanewise
def level_at(ground: Ground, x: Lanes) -> Lanes:
    """The ground's height above the wall's top."""
    return ground.gradient * (clip(x, ground.start, ground.end) - ground.start)


def slope_height_at(tile: Tile, at: At, wall: Wall) -> Lanes:
    """The slope's rise or fall: 0 for level ground, and infinite without a height or a length."""
    height = given_or(tile.slope_height[at], math.inf)
    length = given_or(tile.slope_length[at], math.inf)
    from_length = length * abs(wall.slope.imag) / wall.slope.real
    return where(wall.slope.imag == 0.0, 0.0, minimum(height, from_length))


def _ground(tile: Tile, at: At, wall: Wall) -> Ground:
    """The bench, and the slope behind it."""
    height = slope_height_at(tile, at, wall)
    bench = tile.bench[at]
    gradient = wall.slope.imag / wall.slope.real
    sloping = Ground(gradient, bench, bench + height / abs(gradient))
    return where(height > 0.0, sloping, Ground(0.0, bench, bench))


def _loads(tile: Tile, at: At) -> Loads:
    """The three loads. One of zero is moved to infinity, where it costs the search nothing."""
    q = tile.q[at]
    strip = tile.strip_load[at]
    line = tile.line_load[at]
    return Loads(
        q=q,
        q_from=where(q > 0.0, tile.q_setback[at], math.inf),
        strip=strip,
        strip_from=where(strip > 0.0, tile.strip_setback[at], math.inf),
        strip_to=where(strip > 0.0, tile.strip_setback[at] + tile.strip_width[at], math.inf),
        line=line,
        line_at=where(line > 0.0, tile.line_setback[at], math.inf),
    )


def _closing_depth(tile: Tile, at: At, wall: Wall, top_stress: Lanes, buoyant: Lanes) -> Lanes:
    """The depth at which Rankine's pressure is zero, under ground with this stress on it."""
    gamma = tile.gamma[at]
    table = water_depth_at(tile, at)
    closing_stress = 2.0 * tile.c[at] * (1.0 + wall.phi.imag) / wall.phi.real
    if_dry = maximum(closing_stress - top_stress, 0.0) / gamma
    return where(if_dry > table, table + (if_dry - table) * gamma / buoyant, if_dry)


def _rankine_crack(tile: Tile, at: At, wall: Wall, buoyant: Lanes) -> Lanes:
    """The depth of Rankine's crack. It is 0 on the passive side, and where tension is counted."""
    bare = _closing_depth(tile, at, wall, 0.0, buoyant)
    loaded = _closing_depth(tile, at, wall, tile.q[at], buoyant)
    loaded_from = tile.q_setback[at] * (1.0 + wall.phi.imag) / wall.phi.real
    depth = minimum(bare, maximum(loaded, loaded_from))
    return where((side_at(tile, at) > 0.0) & (tile.crack[at] != NO_CRACK), depth, 0.0)


def signed_adhesion(tile: Tile, at: At, wall: Wall) -> Lanes:
    """The adhesion. A negative delta reverses all of the wall's shear."""
    return where(wall.delta.imag < 0.0, -tile.adhesion[at], tile.adhesion[at])


@lanewise
def backfill_at(tile: Tile, at: At) -> tuple[Backfill, Lanes, Pores]:
    """The backfill, the depth of Rankine's crack, and the water."""
    wall = wall_at(tile, at)
    side = side_at(tile, at)
    gamma = tile.gamma[at]
    ru = tile.ru[at]
    table = water_depth_at(tile, at)
    saturated = saturated_weight(tile.gamma_sat[at], gamma)
    buoyant = saturated - tile.gamma_water[at]

    # The excess is from the stress at the wall, which a surcharge loads only if it reaches it.
    top_stress = where(tile.q_setback[at] == 0.0, tile.q[at], 0.0)
    excess = where(table < math.inf, ru * (top_stress + gamma * table), 0.0)
    crack = _rankine_crack(tile, at, wall, buoyant)
    water = Water(
        depth=table,
        gamma=tile.gamma_water[at],
        shaking=where(tile.pore_water[at] == FREE_WATER, side * wall.gravity.imag, 0.0),
        flooded_to=flooded_depth(tile.crack[at], minimum(crack, tile.H[at])),
    )
    submergence = Submergence(
        depth=table,
        weight=buoyant * (1.0 - ru) - gamma,
        mass=shaken_weight(tile.pore_water[at], gamma, saturated) - gamma,
        uplift=excess,
    )

    friction = signed(wall.phi, side)  # F = e phi
    normal = friction * wall.batter  # F + batter
    length_per_height = 1.0 / wall.batter.real
    adhesion = signed_adhesion(tile, at, wall)
    backfill = Backfill(
        ground=_ground(tile, at, wall),
        loads=_loads(tile, at),
        water=submergence,
        gamma=gamma,
        tan_batter=wall.batter.imag * length_per_height,
        cohesion=tile.c[at] * wall.phi.real,
        by_weight=pair(-friction.imag, friction.real) * (side * wall.gravity.real),
        by_mass=friction * wall.gravity.imag,
        by_adhesion=pair(-normal.imag, normal.real) * (adhesion * length_per_height),
        by_thrust=normal * signed(wall.delta, side),
    )
    return backfill, crack, Pores(water, excess, ru * buoyant)


@lanewise
def thrust_scale(tile: Tile, at: At) -> Lanes:
    """The force of which an error in the stored thrust is taken as a share."""
    return maximum(tile.thrust[at], _SMALL_THRUST * tile.gamma[at] * tile.H[at] * tile.H[at])


@lanewise
def refusal_at(tile: Tile, at: At) -> Lanes:
    """OK, or why this wall's values cannot go together."""
    code = input_status(wall_at(tile, at))
    code = flagged(code, exceeds(tile.adhesion[at], tile.c[at]), status.ADHESION_ABOVE_C)
    saturated = saturated_weight(tile.gamma_sat[at], tile.gamma[at])
    floats = (water_depth_at(tile, at) < math.inf) & (saturated <= tile.gamma_water[at])
    return flagged(code, floats, status.SOIL_FLOATS)
