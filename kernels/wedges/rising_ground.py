"""The greatest N/D under level or rising ground with any loads, for many depths of one wall.

`broken_ground` lays the stretches out anew at each depth, and allows for every shape of N/D. Here
they are laid out once, and N must be concave in each, as it is wherever the ground would stand.
N/D then has one peak in a stretch. Each value comes with whether that held.
"""

import math

from ..machinery.compiler import inline
from ..machinery.lanes import LANES, Lanes, Mask, clip, maximum, some, spread, sqrt, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import load, rows_for, store, whole_row
from ..machinery.tiles import Tile
from .backfill import Backfill, level_at
from .level_ground import CLEAR_OF_ZERO, LEAST_D1
from .stretches import Stretch, Wedge, first_wedge, next_stretch
from .thrust_ratio import Ratio, dry_ratio, lever, numerator_at

# The slope's two ends, the strip's two edges, the surcharge's edge and the line load part them.
_MOST_STRETCHES = 7
# What a kernel must add to its scratch for `lay_out_ground`.
GROUND_SCRATCH = {"stretches": (_MOST_STRETCHES, rows_for(Stretch), LANES)}

_MAX_STEPS = 6
# The search ends on a step below this, over the tip's rise. The value errs by about its cube.
_TOLERANCE = 3e-3


@lanewise
def suits_rising_peak(backfill: Backfill, crack: Lanes) -> Mask:
    """Whether `rising_peak` applies. Under a slope, the crack must not reach the water."""
    gradient = backfill.ground.gradient
    rises = (gradient > 0.0) & (crack <= backfill.water.depth)
    level_d1 = backfill.by_thrust.real
    sloping_d1 = level_d1 + backfill.by_thrust.imag * gradient
    return ((gradient == 0.0) | rises) & (level_d1 > LEAST_D1) & (sloping_d1 > LEAST_D1)


@lanewise
def _store_stretch(tile: Tile, index: Lanes, backfill: Backfill, x: Lanes) -> Lanes:
    """Store the stretch from x, as seen from the wall's top, and return the x at its end."""
    dry = backfill._replace(water=backfill.water._replace(depth=math.inf))
    wedge = Wedge(x, level_at(backfill.ground, x), 0.0, 0.0, 0.0, 0.0, 0.0)
    stretch, stop = next_stretch(dry, wedge, 0.0, 0.0)
    store(tile.stretches[index], whole_row(), stretch)
    return stop


@inline
def lay_out_ground(tile: Tile, backfill: Backfill, wanted: Mask) -> int:
    """Store the stretches in the tile, and return how many the longest wanted march has."""
    x = spread(0.0)
    count = 0
    while some(wanted & (x < math.inf)):
        x = _store_stretch(tile, count, backfill, x)
        count += 1
    return count


@lanewise
def _from_heel(
    tile: Tile, index: Lanes, backfill: Backfill, wedge: Wedge, z: Lanes, crack: Lanes
) -> tuple[Stretch, Wedge, Wedge]:
    """What lies beyond the wedge of a stored stretch, and the wedges at its two ends.

    Of a wedge, only x and the dry weight are kept up to date.
    """
    length, gradient, start, level, growth = load(Stretch, tile.stretches[index], whole_row())
    x = maximum(start, wedge.x)
    heel_x = z * backfill.tan_batter
    stretch = Stretch(
        length=length - (x - start),
        gradient=gradient,
        dx=x - heel_x,
        dy=level + gradient * (x - start) + z - crack,
        growth=growth + 0.5 * backfill.gamma * (crack + z + gradient * heel_x),
    )
    weight = wedge.dry_weight + stretch.growth * maximum(stretch.length, 0.0)
    return stretch, wedge._replace(x=x), wedge._replace(dry_weight=weight)


@lanewise
def _ratio(
    backfill: Backfill, first: Wedge, wedge: Wedge, stretch: Stretch, z: Lanes, crack: Lanes
) -> Ratio:
    """N/D as from `with_water`, where the water's head at the tip is the same in all stretches."""
    water = backfill.water
    heel_head = maximum(z - water.depth, 0.0)
    tip_head = maximum(crack - water.depth, 0.0)
    by_area = backfill.by_weight * water.weight + backfill.by_mass * water.mass
    by_width = backfill.by_weight * where(heel_head > 0.0, water.uplift, 0.0)
    at_wall = lever(by_area * first.wet_area - by_width * first.wet_width, stretch)
    # The wet area and width also gain a term in dx/dy.
    crossing = (by_area * (0.5 * (heel_head + tip_head)) - by_width) * (heel_head - tip_head)
    dry = dry_ratio(backfill, first, wedge, stretch)
    return dry._replace(
        n0=dry.n0 + at_wall[0] + crossing.imag * stretch.dx,
        n1=dry.n1 + at_wall[1] + crossing.imag,
        r=crossing.real,
    )


@lanewise
def _hidden_to(backfill: Backfill, z: Lanes, crack: Lanes) -> Lanes:
    """The dx up to which the bench's far corner hides the ground beyond it from the heel."""
    gradient, start, end = backfill.ground
    corner_dx = start - z * backfill.tan_batter
    corner_dy = z - crack
    crest_dy = corner_dy + gradient * (end - start)
    return where(corner_dy > gradient * corner_dx, -math.inf, corner_dx * crest_dy / corner_dy)


@lanewise
def _span(
    backfill: Backfill, ratio: Ratio, wedge: Wedge, stretch: Stretch, hidden_to: Lanes
) -> tuple[Lanes, Lanes]:
    """The least w that is in sight and not before the pole, and the pole's w."""
    # By a reciprocal, which need not wait for d0.
    pole = ratio.d0 * (-1.0 / ratio.d1)
    in_sight_from = where(wedge.x >= backfill.ground.start, hidden_to - stretch.dx, 0.0)
    return maximum(maximum(in_sight_from, 0.0), pole), pole


@lanewise
def _has_one_peak(ratio: Ratio, stretch: Stretch, low: Lanes, pole: Lanes, z: Lanes) -> Mask:
    """Whether N is clearly concave from low on, and N/D clearly has a bound there."""
    N = numerator_at(ratio, stretch, low)
    least_bend = CLEAR_OF_ZERO * abs(stretch.growth)
    # N''/2 is monotonic, and tends to n2.
    is_concave = maximum(N.bend, ratio.n2) < -least_bend
    return is_concave & ((low - pole > CLEAR_OF_ZERO * z) | (N.value < -least_bend * z * z))


@lanewise
def _towards_peak(
    ratio: Ratio, stretch: Stretch, low: Lanes, pole: Lanes, w: Lanes
) -> tuple[Lanes, Lanes, Mask]:
    """The place and value of the peak if N were quadratic about w, and whether that is rough."""
    N = numerator_at(ratio, stretch, w)
    to_pole = pole - w
    at_pole = N.value + to_pole * (N.slope + to_pole * N.bend)
    # This is sqrt(at_pole/bend), with a root and a division that can run side by side.
    past_pole = sqrt(maximum(at_pole * N.bend, 0.0)) * (-1.0 / N.bend)
    peak = clip(pole + past_pole, low, stretch.length)
    step = peak - w
    value = (N.value + step * (N.slope + step * N.bend)) / (ratio.d1 * (peak - pole))
    is_curved = (ratio.r != 0.0) & (stretch.gradient != 0.0)
    return peak, value, is_curved & (abs(step) > _TOLERANCE * (stretch.dy + stretch.gradient * w))


@inline
def rising_peak(
    tile: Tile, stretch_count: int, backfill: Backfill, z: Lanes, crack: Lanes, wanted: Mask
) -> tuple[Lanes, Mask]:
    """The value of `critical_plane`, and the wanted lanes in which it holds."""
    first = first_wedge(backfill, z, crack)
    hidden_to = _hidden_to(backfill, z, crack)
    best = spread(-math.inf)
    holds = wanted
    passed = first
    for index in range(stretch_count):
        stretch, wedge, passed = _from_heel(tile, index, backfill, passed, z, crack)
        ratio = _ratio(backfill, first, wedge, stretch, z, crack)
        low, pole = _span(backfill, ratio, wedge, stretch, hidden_to)
        has_planes = low < stretch.length
        holds = holds & (_has_one_peak(ratio, stretch, low, pole, z) | ~has_planes)

        w, value, is_rough = _towards_peak(ratio, stretch, low, pole, low)
        searching = holds & has_planes & is_rough
        for _ in range(_MAX_STEPS):
            if not some(searching):
                break
            w, closer, is_rough = _towards_peak(ratio, stretch, low, pole, w)
            value = where(searching, closer, value)
            searching = searching & is_rough
        holds = holds & ~searching
        best = where(has_planes, maximum(best, value), best)
    return best, holds
