"""All the layers behind a wall at once, as the checks of its diagram need them (kN, m, kPa).

The wall is only its buried part, so water that stands on dug ground has a negative depth. Layers
are level. The first takes in any ground above the top of the wall, which is dry above such water.
The water table cuts a layer into a dry and a wet *band*.
"""

import math
from typing import NamedTuple

from ..absent import given_or, is_given
from ..choices import DEEPEST, PASSIVE
from ..machinery.lanes import Lanes, Mask, Rotors, clip, maximum, minimum, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile, degrees, rotor
from ..water import saturated_weight, shaken_weight, water_depth_at


class Overburden(NamedTuple):
    """What lies above some depth, with q. Below the heel, only the depth goes on."""

    depth: Lanes
    stress: Lanes  # vertical and effective, before shaking
    mass: Lanes  # the weight that is shaken


class Band(NamedTuple):
    """The dry or the wet part of a layer on the wall."""

    top: Lanes
    bottom: Lanes
    phi: Rotors
    c: Lanes
    weight: Lanes  # effective, before shaking
    mass: Lanes  # the unit weight that is shaken
    stress: Lanes  # at its middle: vertical and effective, before shaking
    ru: Lanes
    ceiling: Lanes  # its top, or minus infinity if it takes in the ground above the wall


class Stratum(NamedTuple):
    """One layer, on the wall or below it."""

    above: Overburden
    below: Overburden
    dry: Band
    wet: Band
    phi_degrees: Lanes
    delta_degrees: Lanes
    is_there: Mask  # it has a thickness and a soil, and starts above `DEEPEST`
    is_on_wall: Mask


@lanewise
def sign_at(tile: Tile, at: At) -> Lanes:
    """e: -1 if passive, and else +1."""
    return where(tile.side[at] == PASSIVE, -1.0, 1.0)


@lanewise
def gradient_at(tile: Tile, at: At) -> Lanes:
    """tan(slope)."""
    slope = rotor(tile.slope, at)
    return slope.imag / slope.real


@lanewise
def standing_water_at(tile: Tile, at: At) -> Lanes:
    """The depth of the water that stands on the ground at the wall."""
    return maximum(-water_depth_at(tile, at), 0.0)


@lanewise
def surface_at(tile: Tile, at: At) -> Overburden:
    """What lies above the first layer."""
    return Overburden(0.0, tile.q[at], tile.q[at])


@lanewise
def stratum_at(tile: Tile, at: At, layer: int, above: Overburden) -> Stratum:
    """The layer with this index, from 0. One below the heel may lack its phi, and is unknown."""
    H = tile.H[at]
    foot = above.depth + given_or(tile.thickness[layer][at], math.inf)
    top = minimum(above.depth, H)
    bottom = minimum(foot, H)
    table = clip(water_depth_at(tile, at), top, bottom)
    phi_degrees = degrees(tile.phi[layer], at)
    is_there = (foot > above.depth) & (above.depth < DEEPEST * H) & is_given(phi_degrees)

    gamma = tile.gamma[layer][at]
    saturated = saturated_weight(tile.gamma_sat[layer][at], gamma)
    buoyant = saturated - tile.gamma_water[at]
    shaken = shaken_weight(tile.pore_water[at], gamma, saturated)
    dry_weight = gamma * (table - top)
    wet_weight = buoyant * (bottom - table)
    dry = Band(
        top=top,
        bottom=table,
        phi=rotor(tile.phi[layer], at),
        c=tile.c[layer][at],
        weight=gamma,
        mass=gamma,
        stress=above.stress + 0.5 * dry_weight,
        ru=0.0,
        ceiling=where(is_there & (top == 0.0), -math.inf, top),
    )
    wet = dry._replace(
        top=table,
        bottom=bottom,
        weight=buoyant,
        mass=shaken,
        stress=above.stress + dry_weight + 0.5 * wet_weight,
        ru=tile.ru[layer][at],
        ceiling=table,
    )
    below = Overburden(
        depth=foot,
        stress=above.stress + dry_weight + wet_weight,
        mass=above.mass + dry_weight + shaken * (bottom - table),
    )
    return Stratum(
        above, below, dry, wet, phi_degrees, tile.delta[layer][at], is_there, bottom > top
    )


@lanewise
def carried_down(tile: Tile, at: At, known: Overburden, depth: Lanes) -> Overburden:
    """The overburden at a depth, where soil below the heel weighs the mean of that above it."""
    q = tile.q[at]
    growth = maximum(depth / tile.H[at], 1.0)
    return Overburden(depth, q + (known.stress - q) * growth, q + (known.mass - q) * growth)


@lanewise
def has_room(band: Band) -> Mask:
    """Whether a slip surface can pass through this band."""
    return band.bottom > band.ceiling
