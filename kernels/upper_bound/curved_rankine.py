"""Rankine's active state under a curved strength envelope: Guo and Liu (2019), Table 1.

The wall is smooth, vertical and static. At each depth the major stress is gamma z + q, and the
minor stress is that whose Mohr circle touches tau = eta c (1 + sigma/sigma_t)^(1/m). The thrust is
the integral of the minor stress, with tension counted.

Stresses here are over sigma_t, and count from the envelope's apex. The circle that touches at the
normal stress u = exp(s), where the envelope's slope is t = tan(phi_t), has

    t = (eta c/(m sigma_t)) u^(1/m - 1)
    major, minor = u (1 + m t (t +- sec(phi_t)))
    d major/ds = u (1 + (2 - m) t^2) (1 + sin(phi_t))

So only the top and the heel need a search, and the integral is taken over s. With m >= 2 a small
circle touches the apex itself: the soil then parts in tension, and its minor stress is -sigma_t.
"""

import math
from typing import NamedTuple

import numpy as np

from .. import status
from ..machinery.compiler import inline
from ..machinery.elementary import RADIAN, exp, log, radians_of
from ..machinery.lanes import LANES, Lanes, clip, maximum, pair, spread, sqrt, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, pack
from ..machinery.tiles import Tile, tile_kernel

# A circle that touches below this s is at the apex, to within rounding.
_APEX_S = -40.0
# The integral leaves out circles this far in s below the heel's, whose minor stress is under
# exp(-20) of that one's.
_WIDEST_SPAN = 20.0
# Halvings that narrow any range of s to rounding.
_HALVINGS = 56
# The integral is Gauss's rule on each of several equal panels.
_PANELS = 12
_NODES, _WEIGHTS = (tuple(x.tolist()) for x in np.polynomial.legendre.leggauss(5))
# Keeps a logarithm finite.
_TINY = 1e-300


class Soil(NamedTuple):
    """The envelope, and the major stress at the wall's two ends."""

    m: Lanes
    slope_at_zero: Lanes  # t at sigma = 0
    top: Lanes
    heel: Lanes


class Circle(NamedTuple):
    """A Mohr circle that touches the envelope."""

    major: Lanes
    minor: Lanes
    growth: Lanes  # d major/ds
    run: Lanes  # the cotangent of the slip line's angle, tan(45 degrees - phi_t/2)


class Sums(NamedTuple):
    """Integrals over the major stress, all times the same factor: of 1, of minor and of run."""

    weight: Lanes
    minor: Lanes
    run: Lanes


@lanewise
def _soil(tile: Tile, at: At) -> Soil:
    """The lanes' soil, without dimensions."""
    m = tile.m[at]
    tension = tile.sigma_t[at]
    top = 1.0 + tile.q[at] / tension
    heel = top + tile.gamma[at] * tile.H[at] / tension
    return Soil(m, tile.eta[at] * tile.c[at] / (m * tension), top, heel)


@lanewise
def _circle(soil: Soil, s: Lanes) -> Circle:
    """The circle that touches the envelope at s."""
    u = exp(s)
    t = soil.slope_at_zero * exp(s * (1.0 / soil.m - 1.0))
    secant = sqrt(1.0 + t * t)
    run = 1.0 / (secant + t)
    return Circle(
        major=u * (1.0 + soil.m * t * (secant + t)),
        minor=u * (1.0 - soil.m * t * run),
        growth=u * (1.0 + (2.0 - soil.m) * t * t) * (1.0 + t / secant),
        run=run,
    )


@lanewise
def _least_s(soil: Soil) -> Lanes:
    """The s of the smallest circle that is clear of the apex.

    With m > 2 its minor stress is zero at t^2 = 1/(m (m - 2)). Above it, major rises with s.
    """
    square = soil.slope_at_zero * soil.slope_at_zero * soil.m * (soil.m - 2.0)
    s = 0.5 * log(maximum(square, _TINY)) / maximum(1.0 - 1.0 / soil.m, 0.5)
    return maximum(s, _APEX_S)


@lanewise
def _halved(soil: Soil, major: Lanes, low: Lanes, high: Lanes) -> tuple[Lanes, Lanes]:
    """The half of a range of s that holds the circle with this major stress."""
    middle = 0.5 * (low + high)
    return where(_circle(soil, middle).major > major, (low, middle), (middle, high))


@inline
def _touching_s(soil: Soil, major: Lanes) -> Lanes:
    """The s of the circle with this major stress, or `_least_s` if that circle is at the apex."""
    low = _least_s(soil)
    high = maximum(log(major), low)
    for _ in range(_HALVINGS):
        low, high = _halved(soil, major, low, high)
    return low


@lanewise
def _with_panel(sums: Sums, soil: Soil, start: Lanes, width: Lanes) -> Sums:
    """The sums, with one more panel of s."""
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        circle = _circle(soil, start + width * (0.5 + 0.5 * node))
        share = weight * circle.growth
        sums = Sums(
            sums.weight + share, sums.minor + share * circle.minor, sums.run + share * circle.run
        )
    return sums


@lanewise
def _store(tile: Tile, at: At, soil: Soil, first_s: Lanes, sums: Sums) -> None:
    """Store the outputs, from the sums over the circles from ``first_s`` to the heel's."""
    H = tile.H[at]
    weight = tile.gamma[at] * H
    tension = tile.sigma_t[at]
    # The share of the wall that the sums cover. Above it the circles are at the apex, where minor
    # and run are both zero.
    covered = clip((soil.heel - _circle(soil, first_s).major) * tension / weight, 0.0, 1.0)
    mean_pressure = tension * (covered * sums.minor / sums.weight - 1.0)
    run = covered * sums.run / sums.weight

    is_static = (tile.kh[at] == 0.0) & (tile.kv[at] == 0.0)
    applies = is_static & (tile.delta[at] == 0.0) & (tile.batter[at] == 0.0)
    code = where(mean_pressure > 0.0, status.OK, status.STANDS_IN_TENSION)
    pressure = where(applies, maximum(mean_pressure, 0.0), math.nan)
    tile.K[at] = 2.0 * pressure / weight
    tile.thrust[at] = pressure * H
    tile.thrust_horizontal[at] = pressure * H
    tile.slip_angle[at] = where(pressure > 0.0, RADIAN * radians_of(pair(run, 1.0)), math.nan)
    tile.reach[at] = run * H
    tile.status[at] = where(applies, code, status.NOT_RANKINES_WALL)


@tile_kernel(
    numbers="c sigma_t m eta gamma H q delta batter kh kv",
    outputs="K thrust thrust_horizontal slip_angle reach",
)
def curved_rankine(tile: Tile, count: int) -> int:
    """The thrust in kN/m, and the angle in degrees of the chord of the slip line from the heel.

    ``reach`` is how far from the wall that line meets the ground, even if there is no thrust.
    """
    for start in range(0, count, LANES):
        at = pack(start, count)
        soil = _soil(tile, at)
        last_s = _touching_s(soil, soil.heel)
        first_s = maximum(_touching_s(soil, soil.top), last_s - _WIDEST_SPAN)
        width = (last_s - first_s) / _PANELS
        sums = Sums(spread(0.0), spread(0.0), spread(0.0))
        for panel in range(_PANELS):
            sums = _with_panel(sums, soil, first_s + width * float(panel), width)
        _store(tile, at, soil, first_s, sums)
    return count
