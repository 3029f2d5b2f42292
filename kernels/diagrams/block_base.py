"""The base of a `sliding_block`, traced up through the bands on the wall (kN, m, kPa).

The symbols and the equation are those of `sliding_block`. Every trial passes through every band,
so what does not depend on psi is worked out once, and waits in ``tile.bands``.
"""

import math
from typing import NamedTuple

from ..machinery.compiler import inline
from ..machinery.elementary import signed
from ..machinery.lanes import Lanes, Mask, Rotors, maximum, some, spread, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, load, store, whole_row
from ..machinery.tiles import Tile
from .section import Band, sign_at, standing_water_at

# The sine of the least angle between the base and the ground that it must reach.
_LEAST_CLOSING = 0.01


class StoredBand(NamedTuple):
    """A `Band` as the trials use it."""

    top: Lanes
    bottom: Lanes
    height: Lanes  # infinite if it takes in the ground above the wall
    side: Lanes  # e
    turn: Rotors  # e phi
    weight: Lanes  # (1 - kv) times the effective unit weight
    inertia: Lanes  # e kh times the unit weight that is shaken
    holding: Lanes  # c cos phi - u sin phi


class Ground(NamedTuple):
    """The surface behind the wall."""

    gradient: Lanes
    half_run: Lanes  # 1/(2 |gradient|) where it falls, and else 0
    standing_water: Lanes  # its depth at the wall


class Back(NamedTuple):
    """Where the block ends: at whichever of these its base meets first."""

    crack: Lanes  # a depth below the ground
    setback: Lanes


class Trace(NamedTuple):
    """The block from its toe up to some band."""

    x: Lanes  # how far its base has come from the wall
    work: Lanes  # the right side of the equation so far, or NaN if the block cannot move
    has_ended: Mask


class Leg(NamedTuple):
    """The part of the base that lies in one band."""

    length: Lanes
    x: Lanes  # of its upper end
    depth: Lanes  # of its upper end
    is_last: Mask
    strays: Mask


@lanewise
def store_band(tile: Tile, at: At, index: int, band: Band) -> None:
    """Keep a band of the present pack. They are numbered from the top."""
    side = sign_at(tile, at)
    weight_share = 1.0 - tile.kv[at]
    excess = weight_share * band.ru * band.stress
    # Standing water lifts the boundary between the first layer's dry band and its wet one.
    standing = standing_water_at(tile, at)
    dry_lift = where(band.ceiling == -math.inf, standing, 0.0)
    wet_lift = where((band.ceiling == 0.0) & (band.bottom > 0.0), standing, 0.0)
    stored = StoredBand(
        top=band.top - dry_lift,
        bottom=band.bottom - dry_lift,
        height=band.bottom - band.ceiling + wet_lift,
        side=side,
        turn=signed(band.phi, side),
        weight=weight_share * band.weight,
        inertia=side * tile.kh[at] * band.mass,
        holding=band.c * band.phi.real - excess * band.phi.imag,
    )
    store(tile.bands[index], whole_row(), stored)


@lanewise
def _stored_band(tile: Tile, index: int) -> StoredBand:
    """The band that `store_band` kept."""
    band: StoredBand = load(StoredBand, tile.bands[index], whole_row())
    return band


@lanewise
def _leg_in(band: StoredBand, ground: Ground, psi: Rotors, back: Back, trace: Trace) -> Leg:
    """The base's next leg. It has no length once the base has ended."""
    base = psi * band.turn
    # Each way for the base to end is a distance over the rate at which it is covered.
    closing = base.imag - ground.gradient * base.real
    to_crack = maximum(band.bottom + ground.gradient * trace.x - back.crack, 0.0)
    to_setback = back.setback - trace.x
    reaches_crack = (closing > _LEAST_CLOSING) & (to_crack * base.real <= to_setback * closing)
    distance, rate = where(reaches_crack, (to_crack, closing), (to_setback, base.real))
    passes = (base.imag > 0.0) & (band.height * rate < distance * base.imag)
    distance, rate = where(passes, (band.height, base.imag), (distance, rate))

    is_crossed = (band.height > 0.0) & ~trace.has_ended
    length = where(is_crossed, distance / rate, 0.0)
    # The base may not lean back over the wall, nor turn down into a band that it has left.
    strays = (base.real <= 0.0) | ((base.imag < 0.0) & (trace.x > 0.0))
    return Leg(
        length=length,
        x=trace.x + length * base.real,
        depth=band.bottom - length * base.imag,
        is_last=is_crossed & ~passes,
        strays=is_crossed & strays,
    )


@lanewise
def _level_area(band: StoredBand, start: Lanes, leg: Leg) -> Lanes:
    """The block's area in a band under level ground, where the leg starts at x = ``start``."""
    over_base = 0.5 * (start + leg.x) * (band.bottom - leg.depth)
    beside_back = leg.x * (leg.depth - band.top)
    return over_base + beside_back


@lanewise
def _less_corner(area: Lanes, band: StoredBand, ground: Ground, leg: Leg) -> Lanes:
    """That area, less the corner that falling ground cuts off."""
    ground_depth = -ground.gradient * leg.x
    from_top = maximum(ground_depth - band.top, 0.0)
    from_end = maximum(ground_depth - leg.depth, 0.0)
    return area - (from_top * from_top - from_end * from_end) * ground.half_run


@lanewise
def _added_corner(band: StoredBand, ground: Ground, leg: Leg) -> Lanes:
    """The area that rising ground adds to the first band."""
    corner = 0.5 * leg.x * maximum(ground.gradient * leg.x, 0.0)
    return where(band.height > band.bottom, corner, 0.0)


@lanewise
def _split_corner(area: Lanes, band: StoredBand, ground: Ground, leg: Leg) -> Lanes:
    """The area with that corner, of which standing water leaves only the tip to the dry band."""
    corner = _added_corner(band, ground, leg)
    above_water = maximum(ground.gradient * leg.x - ground.standing_water, 0.0)
    tip = 0.5 * above_water * above_water / ground.gradient
    split = where(band.bottom < 0.0, area - corner + tip, area - tip)
    return where((ground.standing_water > 0.0) & (corner > 0.0), split, area)


@lanewise
def _further(trace: Trace, band: StoredBand, psi: Rotors, leg: Leg, area: Lanes) -> Trace:
    """The block carried up through one more band, in which it has this area."""
    drive = band.weight * psi.imag + band.inertia * psi.real
    work = area * drive - band.side * (band.holding * leg.length)
    is_there = band.height > 0.0
    return Trace(
        x=where(is_there, leg.x, trace.x),
        work=where(leg.strays, math.nan, where(is_there, trace.work + work, trace.work)),
        has_ended=trace.has_ended | leg.is_last,
    )


@inline
def traced(tile: Tile, bands: int, ground: Ground, psi: Rotors, back: Back) -> Trace:
    """The whole block that moves at psi, from the foot of the first so many bands."""
    falls = some(ground.gradient < 0.0)
    rises = some(ground.gradient > 0.0)
    is_flooded = some(ground.standing_water > 0.0)
    trace = Trace(spread(0.0), spread(0.0), spread(False))
    for index in range(bands - 1, -1, -1):
        band = _stored_band(tile, index)
        leg = _leg_in(band, ground, psi, back, trace)
        area = _level_area(band, trace.x, leg)
        if falls:
            area = _less_corner(area, band, ground, leg)
        if rises:
            area += _added_corner(band, ground, leg)
            if is_flooded:
                area = _split_corner(area, band, ground, leg)
        trace = _further(trace, band, psi, leg, area)
    return trace
