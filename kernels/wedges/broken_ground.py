"""The critical plane under broken ground, with local loads, a crack and a water table.

The plane's tip marches along the ground in `stretches`. In each, e times the thrust is the N/D of
`thrust_ratio`, a function of the distance w into the stretch. That has at most one interior maximum
wherever N'' keeps its sign, so the search is global, with no grid of planes.
"""

import math
from typing import NamedTuple

from ..machinery.compiler import inline
from ..machinery.lanes import Lanes, Mask, clip, maximum, minimum, some, sqrt, where
from ..machinery.lanewise import lanewise
from .backfill import Backfill
from .stretches import Stretch, Wedge, first_wedge, next_stretch, wedge_past
from .thrust_ratio import (
    Numerator,
    Ratio,
    dry_ratio,
    inflection,
    numerator_at,
    quadratic_numerator_at,
    with_water,
)

_MAX_STEPS = 80
# Over z: how far the last stretch runs, and how far short of a pole a search stops.
_ENDLESS = 1e9
_SHORT_OF_POLE = 1e-8
# Below these, a value is zero but for rounding: a length over z, or a cosine; N over growth z^2;
# and n2 over growth.
_ZERO_LENGTH = 1e-12
_ZERO_NUMERATOR = 1e-11
_ZERO_N2 = 1e-13
# As the end of a span, which starts at 0 or more, this leaves it empty.
_EMPTY = -1.0


class Plane(NamedTuple):
    """e times its thrust, and its tip. Without a bound, dx is infinite if the ground slides."""

    value: Lanes
    dx: Lanes
    dy: Lanes


class Span(NamedTuple):
    """The planes of one stretch that count."""

    ratio: Ratio  # with the coefficients that are only rounding set to zero
    low: Lanes  # the range of w, which is empty unless low < high
    high: Lanes
    in_sight: Mask  # whether the heel sees any of the stretch
    unbounded: Plane  # of value inf if the thrust has no bound here, and else -inf


class Trial(NamedTuple):
    """One plane, and where to look for a higher one."""

    plane: Plane
    rate: Lanes  # with the sign of the slope of N/D
    peak: Lanes  # the w at which N/D would peak if N were quadratic


@lanewise
def no_plane(z: Lanes) -> Plane:
    """The start of a search, which any plane is higher than. Its tip is a placeholder."""
    return Plane(-math.inf, z, z)


@lanewise
def higher(one: Plane, other: Plane) -> Plane:
    """The plane of the greater value. Of two that are equal, the first."""
    return where(other.value > one.value, other, one)


def _first_in_sight(wedge: Wedge, stretch: Stretch) -> Lanes:
    """The least w at which a plane from the heel stays under the ground that the tip has passed."""
    above_sight = stretch.dy * wedge.sight_x - stretch.dx * wedge.sight_y
    climb = stretch.gradient * wedge.sight_x - wedge.sight_y
    comes_into_sight = where(climb < 0.0, -above_sight / climb, math.inf)
    return where(above_sight > 0.0, comes_into_sight, 0.0)


def _last_rising(stretch: Stretch) -> Lanes:
    """The greatest w at which the plane does not dip from the heel."""
    length, gradient, _, dy, _ = stretch
    unless_falling = where((dy >= 0.0) | (gradient > 0.0), length, _EMPTY)
    return where(gradient < 0.0, minimum(length, -dy / gradient), unless_falling)


@lanewise
def _admissible_span(ratio: Ratio, wedge: Wedge, stretch: Stretch, z: Lanes, crack: Lanes) -> Span:
    """The planes that lie in the soil, and on which D is positive."""
    length, gradient, dx, dy, growth = stretch
    low = _first_in_sight(wedge, stretch)
    in_sight = (dy - gradient * dx > _ZERO_LENGTH * z) & (low < length)
    # A cracked wedge's plane does not dip.
    high = where(crack > 0.0, _last_rising(stretch), length)

    # If N is positive where D vanishes, no thrust holds that wedge.
    has_pole = abs(ratio.d1) > _ZERO_LENGTH
    pole = -ratio.d0 / ratio.d1
    spans_pole = has_pole & (low - _ZERO_LENGTH * z <= pole) & (pole <= high)
    at_pole = numerator_at(ratio, stretch, pole).value
    cannot_hold = spans_pole & (at_pole > _ZERO_NUMERATOR * growth * z * z)
    after_pole = maximum(low, pole + _SHORT_OF_POLE * z), high
    before_pole = low, minimum(high, pole - _SHORT_OF_POLE * z)
    without_pole = low, where(ratio.d0 > _ZERO_LENGTH * z, high, _EMPTY)
    low, high = where(has_pole, where(ratio.d1 > 0.0, after_pole, before_pole), without_pole)

    # If ever longer wedges need ever more force, the ground slides.
    is_endless = high == math.inf
    slides = is_endless & (ratio.n2 > _ZERO_N2 * growth)
    rounded = ratio._replace(
        n2=where(is_endless & (ratio.n2 >= -_ZERO_N2 * growth), 0.0, ratio.n2),
        d1=where(has_pole, ratio.d1, 0.0),
    )
    high = where(is_endless, low + _ENDLESS * z, high)
    unbounded = Plane(
        value=where(in_sight & (cannot_hold | slides), math.inf, -math.inf),
        dx=where(cannot_hold, 0.0, math.inf),
        dy=0.0,
    )
    return Span(rounded, low, where(in_sight, high, -math.inf), in_sight, unbounded)


def _trial(ratio: Ratio, stretch: Stretch, w: Lanes, N: Numerator) -> Trial:
    """The plane at w, from its numerator."""
    D = ratio.d0 + ratio.d1 * w
    rate = N.slope * D - N.value * ratio.d1
    peak = w - rate / (N.bend * (D + sqrt(D * D - ratio.d1 * rate / N.bend)))
    plane = Plane(N.value / D, stretch.dx + w, stretch.dy + stretch.gradient * w)
    return Trial(plane, rate, peak)


@lanewise
def _curved_trial(ratio: Ratio, stretch: Stretch, w: Lanes) -> Trial:
    return _trial(ratio, stretch, w, numerator_at(ratio, stretch, w))


def _quadratic_trial(ratio: Ratio, stretch: Stretch, w: Lanes) -> Trial:
    return _trial(ratio, stretch, w, quadratic_numerator_at(ratio, w))


@lanewise
def _quadratic_peak(ratio: Ratio, stretch: Stretch, low: Lanes, high: Lanes) -> Plane:
    """The highest plane from low to high, in closed form, where N is quadratic."""
    first = _quadratic_trial(ratio, stretch, low)
    last = _quadratic_trial(ratio, stretch, high)
    at_ends = higher(first.plane, last.plane)
    inside = _quadratic_trial(ratio, stretch, clip(first.peak, low, high))
    peaks_inside = (first.rate > 0.0) & (last.rate < 0.0)
    return where(peaks_inside, higher(at_ends, inside.plane), at_ends)


@lanewise
def _bends_one_way(ratio: Ratio, stretch: Stretch, low: Lanes, high: Lanes) -> Mask:
    """Whether N'' keeps its sign from low to high. It is monotonic, so the ends tell."""
    return numerator_at(ratio, stretch, low).bend * numerator_at(ratio, stretch, high).bend > 0.0


@inline
def _curved_peak(
    ratio: Ratio,
    stretch: Stretch,
    low: Lanes,
    high: Lanes,
    z: Lanes,
    tolerance: float,
    best: Plane,
    wanted: Mask,
) -> Plane:
    """The higher of ``best`` and the highest plane from low to high, where N bends one way."""
    first = _curved_trial(ratio, stretch, low)
    last = _curved_trial(ratio, stretch, high)
    best = where(wanted, higher(higher(best, first.plane), last.plane), best)
    searching = wanted & (first.rate > 0.0) & (last.rate < 0.0)
    w = low
    aim = first.peak
    for _ in range(_MAX_STEPS):
        if not some(searching):
            break
        # The bracket may span many orders of size, so it is halved on a logarithmic scale.
        halfway = sqrt((low + z) * (high + z)) - z
        aim = where((low <= aim) & (aim <= high), aim, halfway)
        step = abs(aim - w)
        w = aim
        trial = _curved_trial(ratio, stretch, w)
        aim = trial.peak
        best = where(searching, higher(best, trial.plane), best)
        searching = searching & (step >= tolerance * (z + w))
        low, high = where(trial.rate > 0.0, (w, high), (low, w))
    return best


@inline
def critical_plane(
    backfill: Backfill, z: Lanes, crack: Lanes, tolerance: float, wanted: Mask
) -> Plane:
    """The highest plane for the wall's top part down to z, with a crack of this depth.

    Its value is -inf if no plane counts, and in the lanes that are not wanted. The search of a
    curved N ends on a step in w below ``tolerance`` times z + w.
    """
    first = first_wedge(backfill, z, crack)
    wedge = first
    best = no_plane(z)
    marching = wanted
    while True:
        stretch, stop = next_stretch(backfill, wedge, z, crack)
        ratio = dry_ratio(backfill, first, wedge, stretch)
        if some(backfill.water.depth < math.inf):
            ratio = with_water(ratio, backfill, wedge, stretch, z, crack)
        ratio, low, high, in_sight, unbounded = _admissible_span(ratio, wedge, stretch, z, crack)
        best = where(marching, higher(best, unbounded), best)

        has_planes = marching & (low < high)
        is_curved = (ratio.n3 != 0.0) | (ratio.r != 0.0)
        is_quadratic = has_planes & ~is_curved
        if some(is_quadratic):
            peak = _quadratic_peak(ratio, stretch, low, high)
            best = where(is_quadratic, higher(best, peak), best)
        # A curved N is searched on each side of its inflection.
        searching = has_planes & is_curved
        while some(searching):
            end = high
            inflects = searching & ~_bends_one_way(ratio, stretch, low, high)
            if some(inflects):
                split = inflection(ratio, stretch)
                end = where(inflects & (low < split) & (split < high), split, high)
            best = _curved_peak(ratio, stretch, low, end, z, tolerance, best, searching)
            low = end
            searching = searching & (end < high)

        marching = marching & (stop < math.inf)
        if not some(marching):
            return best
        wedge = wedge_past(backfill, wedge, stretch, stop, in_sight, z)
