"""The thrust that holds one trial wedge, as a function of its tip's place in a stretch.

With the tip at (dx, dy) from the heel, e = +1 (active) or -1 (passive) and F = e phi, the wedge's
equilibrium gives e times the thrust, in kN/m, as N/D:

    N = e V (dy cos F - dx sin F) + kh M (dx cos F + dy sin F) - c cos(phi) (dx^2 + dy^2)
        - Ca (dy cos(F + batter) - dx sin(F + batter))
    D = dx cos(F + batter + e delta) + dy sin(F + batter + e delta)

V is the wedge's effective weight with its loads, times 1 - kv. M is the weight that is shaken, and
Ca the adhesion times the length of wall below the crack. A distance w into a stretch, this is

    N/D = (n0 + n1 w + n2 w^2 + n3 w^3 + r dx^2/dy)/(d0 + d1 w)

n3 and r are zero but for water under a slope.
"""

import math
from typing import NamedTuple

from ..machinery.elementary import exp, log
from ..machinery.lanes import Lanes, Rotors, clip, copysign, where
from ..machinery.lanewise import lanewise
from .backfill import Backfill
from .stretches import Stretch, Wedge, middle_level

# The range of `log`.
_LEAST_FOR_LOG = 1e-300
_MOST_FOR_LOG = 1e300

# The coefficients of the powers of w, from the constant up.
Polynomial = tuple[Lanes, ...]


class Ratio(NamedTuple):
    """The coefficients of N/D in one stretch."""

    n0: Lanes
    n1: Lanes
    n2: Lanes
    n3: Lanes
    r: Lanes
    d0: Lanes
    d1: Lanes


class Numerator(NamedTuple):
    """N, N' and N''/2 at one w."""

    value: Lanes
    slope: Lanes
    bend: Lanes


def lever(force: Rotors, stretch: Stretch) -> Polynomial:
    """What a force of 1 adds to N or D: the real part of its rotor times dx - i dy."""
    at_start = force.real * stretch.dx + force.imag * stretch.dy
    return at_start, force.real + force.imag * stretch.gradient


def _times(polynomial: Polynomial, line: Polynomial) -> Polynomial:
    """The product of a polynomial and a linear one."""
    by_constant = [term * line[0] for term in polynomial]
    by_slope = [term * line[1] for term in polynomial]
    middle = [a + b for a, b in zip(by_constant[1:], by_slope[:-1], strict=True)]
    return (by_constant[0], *middle, by_slope[-1])


@lanewise
def dry_ratio(backfill: Backfill, first: Wedge, wedge: Wedge, stretch: Stretch) -> Ratio:
    """N/D without water, in the stretch beyond ``wedge``. The march started at ``first``."""
    _, gradient, dx, dy, growth = stretch
    loads = backfill.loads
    weight = wedge.dry_weight + where(loads.line_at <= wedge.x, loads.line, 0.0), growth
    drive = _times(weight, lever(backfill.by_weight + backfill.by_mass, stretch))
    # The first sight line runs up the wall, so its rise is the height that adhesion acts on.
    adhesion = lever(backfill.by_adhesion * first.sight_y, stretch)
    d0, d1 = lever(backfill.by_thrust, stretch)
    return Ratio(
        n0=drive[0] - backfill.cohesion * (dx * dx + dy * dy) - adhesion[0],
        n1=drive[1] - 2.0 * backfill.cohesion * (dx + gradient * dy) - adhesion[1],
        n2=drive[2] - backfill.cohesion * (1.0 + gradient * gradient),
        n3=0.0,
        r=0.0,
        d0=d0,
        d1=d1,
    )


@lanewise
def with_water(
    dry: Ratio, backfill: Backfill, wedge: Wedge, stretch: Stretch, z: Lanes, crack: Lanes
) -> Ratio:
    """N/D with what the water table changes: the weight and mass under it, and the uplift."""
    _, gradient, dx, dy, _ = stretch
    water = backfill.water
    heel_head = z - water.depth
    level = middle_level(wedge, stretch, z)
    tip_is_wet = level - crack < -water.depth
    ground_is_wet = level < -water.depth

    # Under a wet tip the wet area gains (heel_head - dy/2) dx, and the wet width dx.
    tip_area = _times((heel_head - 0.5 * dy, -0.5 * gradient), (dx, 1.0))
    tip_area = where(tip_is_wet, tip_area, (0.0, 0.0, 0.0))
    tip_width = where(tip_is_wet, (dx, 1.0), (0.0, 0.0))
    # They lose any water that stands on the ground.
    area = (
        wedge.wet_area + tip_area[0],
        tip_area[1] + where(ground_is_wet, water.depth + wedge.level, 0.0),
        tip_area[2] + where(ground_is_wet, 0.5 * gradient, 0.0),
    )
    width = wedge.wet_width + tip_width[0], tip_width[1] + where(ground_is_wet, -1.0, 0.0)

    by_area = backfill.by_weight * water.weight + backfill.by_mass * water.mass
    by_width = backfill.by_weight * water.uplift
    drive = _times(area, lever(by_area, stretch))
    uplift = _times(width, lever(by_width, stretch))

    # Where the plane crosses the table, upward (+1) or downward (-1), both gain a term in dx/dy.
    # That adds crossing.imag dx + crossing.real dx^2/dy to N.
    direction = where(heel_head > 0.0, 1.0, 0.0) - where(tip_is_wet, 1.0, 0.0)
    crossing = (by_area * (0.5 * heel_head) - by_width) * (direction * heel_head)
    # Under level ground dy is constant, so the second is a quadratic too.
    is_quadratic = (gradient == 0.0) & (crossing.real != 0.0)
    per_dy = crossing.real / dy
    quadratic = where(is_quadratic, (per_dy * dx * dx, 2.0 * per_dy * dx, per_dy), (0.0, 0.0, 0.0))

    wet = Ratio(
        n0=dry.n0 + drive[0] - uplift[0] + crossing.imag * dx + quadratic[0],
        n1=dry.n1 + drive[1] - uplift[1] + crossing.imag + quadratic[1],
        n2=dry.n2 + drive[2] - uplift[2] + quadratic[2],
        n3=drive[3],
        r=where(is_quadratic, 0.0, crossing.real),
        d0=dry.d0,
        d1=dry.d1,
    )
    return where(water.depth < math.inf, wet, dry)


def _heel_depth(stretch: Stretch) -> Lanes:
    """The heel's depth below the line that the tip moves on."""
    return stretch.dy - stretch.gradient * stretch.dx


def numerator_at(ratio: Ratio, stretch: Stretch, w: Lanes) -> Numerator:
    """N and its derivatives."""
    dx = stretch.dx + w
    per_dy = 1.0 / (stretch.dy + stretch.gradient * w)
    cotangent = dx * per_dy
    depth = _heel_depth(stretch)
    of_r = Numerator(
        value=ratio.r * cotangent * dx,
        slope=ratio.r * cotangent * (2.0 - stretch.gradient * cotangent),
        bend=ratio.r * depth * depth * per_dy * per_dy * per_dy,
    )
    # Where r is zero, dy may be too.
    of_r = where(ratio.r == 0.0, Numerator(0.0, 0.0, 0.0), of_r)
    return Numerator(
        value=ratio.n0 + w * (ratio.n1 + w * (ratio.n2 + w * ratio.n3)) + of_r.value,
        slope=ratio.n1 + w * (2.0 * ratio.n2 + 3.0 * ratio.n3 * w) + of_r.slope,
        bend=ratio.n2 + 3.0 * ratio.n3 * w + of_r.bend,
    )


def quadratic_numerator_at(ratio: Ratio, w: Lanes) -> Numerator:
    """As `numerator_at`, but cheaper, where n3 and r are zero."""
    return Numerator(
        value=ratio.n0 + w * (ratio.n1 + w * ratio.n2),
        slope=ratio.n1 + 2.0 * ratio.n2 * w,
        bend=ratio.n2,
    )


@lanewise
def inflection(ratio: Ratio, stretch: Stretch) -> Lanes:
    """The w at which N'' changes sign. n3 and r are never both other than zero."""
    depth = _heel_depth(stretch)
    dy_cubed = -ratio.r * depth * depth / ratio.n2
    size = clip(abs(dy_cubed), _LEAST_FOR_LOG, _MOST_FOR_LOG)
    dy = copysign(exp(log(size) * (1 / 3)), dy_cubed)
    of_cubic = -ratio.n2 / (3.0 * ratio.n3)
    return where(ratio.n3 != 0.0, of_cubic, (dy - stretch.dy) / stretch.gradient)
