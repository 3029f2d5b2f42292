"""How far the wall has moved at each depth, what that mobilises, and how deep the soil cracks."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..choices import SHAPES
from ..machinery.compiler import inline, jit
from ..machinery.driver import opened
from ..machinery.lanes import LANES, Lanes, Mask, clip, maximum, some, spread, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import pack
from ..machinery.tiles import Tile
from .layer_stresses import Level, Soil, contact_load, mobilised

_CRACK_SCAN_STEPS = 64
_MAX_CRACK_STEPS = 60
# Over gamma H: a smaller spare load marks the foot of the crack.
_CRACK_TOLERANCE = 1e-12
_ROTATION_TOP = float(SHAPES.index("rotation_top"))
# A measured wall's top is held if it moves less than this share of the wall's largest movement.
_HELD_SHARE = 0.5


class Movement(NamedTuple):
    """A built-in shape and its peak, or the scales of the tile's deflection table."""

    shape: Lanes
    peak: Lanes
    H: Lanes
    active: Lanes


class TableLimits(NamedTuple):
    """Depths in m, which are infinite without a deflection table."""

    measured_to: float  # how far the readings cover the wall, from its top
    moves_in_below: float  # where the wall first moves into the soil


class Bracket(NamedTuple):
    """Two depths, and the spare load at each."""

    old: Lanes
    old_spare: Lanes
    new: Lanes
    new_spare: Lanes


@lanewise
def _shaped(movement: Movement, t: Lanes) -> Lanes:
    """The built-in shape's movement at the depth ratio t, over that of the active state."""
    shares = {
        "uniform": 1.0,
        "rotation_base": 1.0 - t,
        "rotation_top": t,
        "cantilever": 1.0 + t * (t * t * t - 4.0) * (1 / 3),
    }
    share = 4.0 * t * (1.0 - t)  # "bulge"
    for shape, its_share in shares.items():
        share = where(movement.shape == SHAPES.index(shape), its_share, share)
    return share * movement.peak


@jit
def _measured(depths: NDArray[np.float64], movements: NDArray[np.float64], depth: float) -> float:
    """The movement at a depth: linear between the readings, and level beyond them."""
    low = 0
    high = len(depths) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if depths[middle] <= depth:
            low = middle
        else:
            high = middle
    share = min(max((depth - depths[low]) / (depths[high] - depths[low]), 0.0), 1.0)
    return movements[low] + share * (movements[high] - movements[low])


@inline
def table_limits(tile: Tile) -> TableLimits:
    """The wall heights past which the tile's deflection table has to be clamped."""
    depths = opened(tile.deflection_depth)
    movements = opened(tile.deflection_movement)
    if len(depths) == 0:
        return TableLimits(math.inf, math.inf)
    measured_to = depths[len(depths) - 1] if depths[0] == 0.0 else 0.0
    # A reading into the soil counts from the one above it, and the first from the top.
    above = 0.0
    for index in range(len(depths)):
        if movements[index] < 0.0:
            return TableLimits(measured_to, above)
        above = depths[index]
    return TableLimits(measured_to, math.inf)


@inline
def is_top_held(tile: Tile, movement: Movement) -> Mask:
    """Whether the wall turns about its top, or its deflection table shows that its top is held."""
    depths = opened(tile.deflection_depth)
    movements = opened(tile.deflection_movement)
    if len(depths) == 0:
        return (movement.shape == _ROTATION_TOP) & (movement.peak > 0.0)
    top = max(_measured(depths, movements, 0.0), 0.0)
    largest = spread(top)
    for index in range(1, len(depths)):
        above = depths[index - 1]
        # The movement at this reading, or at the toe if that comes first.
        share = clip((movement.H - above) / (depths[index] - above), 0.0, 1.0)
        moved = share * (movements[index] - movements[index - 1]) + movements[index - 1]
        largest = where(movement.H > above, maximum(largest, moved), largest)
    return largest * _HELD_SHARE > top


@jit
def level_of(tile: Tile, soil: Soil, movement: Movement, t: Lanes) -> tuple[Level, Lanes]:
    """What `mobilised` gives at the depth ratio t, by the deflection table if there is one."""
    depths = opened(tile.deflection_depth)
    moved = _shaped(movement, t)
    if len(depths):
        row = pack(0, LANES)
        tile.each[row] = t * movement.H
        for lane in range(LANES):
            tile.each[lane] = _measured(depths, opened(tile.deflection_movement), tile.each[lane])
        moved = tile.each[row] / movement.active
    return mobilised(soil, t, clip(moved, 0.0, 1.0))


@lanewise
def _spare_load(soil: Soil, level: Level) -> Lanes:
    """The vertical stress beyond that which keeps the wall in contact."""
    return soil.surcharge + level.depth - contact_load(soil, level)


@lanewise
def _false_position(ends: Bracket) -> Lanes:
    """The depth at which the straight line through the two ends has no spare load."""
    return ends.old + (ends.new - ends.old) * ends.old_spare / (ends.old_spare - ends.new_spare)


@lanewise
def _narrowed(ends: Bracket, depth: Lanes, spare: Lanes) -> Bracket:
    """The bracket with a new end. Halving the spare load at the old one makes both move."""
    crossed = spare * ends.new_spare < 0.0
    old = where(crossed, ends.new, ends.old)
    old_spare = where(crossed, ends.new_spare, 0.5 * ends.old_spare)
    return Bracket(old, old_spare, depth, spare)


@inline
def crack_depth(tile: Tile, soil: Soil, movement: Movement, cracks: Mask, deeper: bool) -> Lanes:
    """The first depth ratio at which the wall is in contact, or 1; and 0 unless it ``cracks``.

    A ``deeper`` crack passes that first stretch of contact, and ends where the next one begins.
    """
    depth = spread(0.0)
    ends = Bracket(depth, depth, depth, depth)
    scanning = cracks
    touched = spread(False)
    may_end = spread(not deeper)
    for step in range(_CRACK_SCAN_STEPS + 1):
        if not some(scanning):
            break
        t = spread(step / _CRACK_SCAN_STEPS)
        spare = _spare_load(soil, level_of(tile, soil, movement, t)[0])
        ends = where(scanning, Bracket(ends.new, ends.new_spare, t, spare), ends)
        touches = spare >= 0.0
        scanning &= ~(touches & may_end)
        may_end |= touched & ~touches
        touched |= touches
    depth = ends.new
    closing = (ends.new > 0.0) & ~scanning
    for _ in range(_MAX_CRACK_STEPS):
        if not some(closing):
            break
        depth = where(closing, _false_position(ends), depth)
        spare = _spare_load(soil, level_of(tile, soil, movement, depth)[0])
        ends = _narrowed(ends, depth, spare)
        closing = closing & ~(abs(spare) < _CRACK_TOLERANCE)
    return depth
