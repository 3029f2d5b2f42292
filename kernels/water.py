"""Still groundwater behind a wall, shaken or not, and the loads that pressures add up to.

Units are kN, m and kPa. Under the table, soil weighs its buoyant weight, and is shaken with its
pore water if that is restrained (EN 1998-5 E.6) or without it if free (E.7). At a depth h under
the table, on a wall that is wet over hw, the water presses with

    u = gamma_water h + e (7/8) kh gamma_water sqrt(hw h)

The last term is Westergaard's, and acts only if the water is free, as any is that stands on dug
ground. e is +1 if active, and -1 if passive. docs/methods/water.md has the rules.
"""

import math
from typing import NamedTuple

from .absent import given_or
from .choices import FLOODED, FREE_WATER
from .machinery.lanes import Lanes, maximum, minimum, sqrt, where
from .machinery.lanewise import lanewise
from .machinery.packs import At
from .machinery.tiles import Tile

# Westergaard's pressure at the heel over kh gamma_water hw, its force over kh gamma_water hw^2,
# and that force's height over hw.
_WESTERGAARD_PRESSURE = 7 / 8
_WESTERGAARD_FORCE = 7 / 12
_WESTERGAARD_HEIGHT = 0.4
# Over H. A depth on the bed of the free water, but for this much rounding, is in that water.
_ROUNDING = 1e-14


class Water(NamedTuple):
    """The water that presses on a wall."""

    depth: Lanes  # of the table, which is infinite for a dry wall
    gamma: Lanes
    shaking: Lanes  # e kh if the water is free, and else 0
    flooded_to: Lanes  # the depth of a crack that is full of water, or 0


class Levels(NamedTuple):
    """Where a crack starts and the free water ends, on a face whose ground may be dug out."""

    ground_depth: Lanes
    bed_height: Lanes  # above the heel. Westergaard's pressure acts down to here


_WHOLE_WALL = Levels(ground_depth=0.0, bed_height=0.0)


class Load(NamedTuple):
    """A horizontal force, and its moment about the heel."""

    force: Lanes
    moment: Lanes


@lanewise
def water_depth_at(tile: Tile, at: At) -> Lanes:
    """The depth of the water table. Without one the soil is dry, down to infinity."""
    return given_or(tile.water_depth[at], math.inf)


@lanewise
def saturated_weight(gamma_sat: Lanes, gamma: Lanes) -> Lanes:
    """The total unit weight under the table, which is gamma where gamma_sat is not given."""
    return given_or(gamma_sat, gamma)


@lanewise
def shaken_weight(pore_water: Lanes, gamma: Lanes, saturated: Lanes) -> Lanes:
    """The unit weight that kh acts on under the table. Free water does not move with the soil."""
    return where(pore_water == FREE_WATER, gamma, saturated)


@lanewise
def flooded_depth(crack: Lanes, crack_depth: Lanes) -> Lanes:
    """The crack's depth if the choice ``crack`` fills it with water, and else 0."""
    return where(crack == FLOODED, crack_depth, 0.0)


@lanewise
def trapezoid(top: Lanes, gradient: Lanes, length: Lanes, above_heel: Lanes) -> Load:
    """The load of a pressure that is ``top`` at the top of a stretch, and grows linearly down it.

    The stretch's foot is ``above_heel`` above the heel.
    """
    force = length * (top + 0.5 * gradient * length)
    about_foot = length * length * (0.5 * top + gradient * length * (1 / 6))
    return Load(force, force * above_heel + about_foot)


@lanewise
def together(*loads: Load) -> Load:
    """The sum of these loads."""
    total = loads[0]
    for load in loads[1:]:
        total = Load(total.force + load.force, total.moment + load.moment)
    return total


@lanewise
def height_of(load: Load) -> Lanes:
    """The height above the heel at which a load acts. NaN for a force of zero."""
    return where(load.force == 0.0, math.nan, load.moment / load.force)


@lanewise
def water_pressure(water: Water, H: Lanes, z: Lanes, levels: Levels = _WHOLE_WALL) -> Lanes:
    """The water's pressure at the depth z, without any excess pore pressure."""
    head = maximum(z - water.depth, 0.0)
    is_in_crack = (z <= water.flooded_to) & (water.flooded_to > 0.0)
    above_table = maximum(minimum(z, water.depth) - levels.ground_depth, 0.0)
    crack_head = where(is_in_crack, above_table, 0.0)
    bed = H - levels.bed_height
    free_height = where(z <= bed + _ROUNDING * H, maximum(bed - water.depth, 0.0), 0.0)
    shaking_head = _WESTERGAARD_PRESSURE * water.shaking * sqrt(free_height * head)
    return water.gamma * (head + crack_head + shaking_head)


@lanewise
def water_load(water: Water, H: Lanes, levels: Levels = _WHOLE_WALL) -> Load:
    """The resultant of `water_pressure`."""
    wet_height = maximum(H - water.depth, 0.0)
    free_height = maximum(H - levels.bed_height - water.depth, 0.0)
    shaking = _WESTERGAARD_FORCE * water.shaking * water.gamma * free_height * free_height
    # A flooded crack adds a pressure that grows down to the table, and is constant below it.
    crack = water.flooded_to
    table = minimum(crack, water.depth)
    above_table = maximum(table - levels.ground_depth, 0.0)
    return together(
        trapezoid(0.0, water.gamma, wet_height, 0.0),
        Load(shaking, (_WESTERGAARD_HEIGHT * free_height + levels.bed_height) * shaking),
        trapezoid(0.0, water.gamma, above_table, H - table),
        trapezoid(water.gamma * above_table, 0.0, crack - table, H - crack),
    )
