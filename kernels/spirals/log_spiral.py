"""Passive resistance on a log spiral that runs from the heel into the Rankine zone.

The pole lies on the Rankine slip ray through the crest, which leaves one unknown: the angle theta
that the spiral sweeps. theta = 0 is a plane and theta < 0 a reverse curve. Moments about the pole
give K(theta) = scale N/D, and Newton's method finds its minimum. The symbols are those of
docs/methods/log_spiral.md; angles are in radians.
"""

import math
from typing import NamedTuple

from .. import status
from ..machinery.compiler import inline, jit
from ..machinery.elementary import RIGHT_ANGLE, clipped_asin, from_radians, radians_of
from ..machinery.tiles import Tile, degrees, tile_kernel
from ..wall import (
    WALL_ANGLES,
    Wall,
    cos_tilt,
    cos_wedge,
    ground_stands,
    input_status,
    surcharge_factor,
    wall_at,
)
from ..wedges.mononobe_okabe import plane_wedge
from ..wedges.plane_cautions import flag_passive_plane

# Below this opening the closed forms cancel, and a series takes over.
_SERIES_LIMIT = 0.004
_TOLERANCE = 1e-9
_MAX_STEPS = 60
# In degrees, alone and times tan(phi). Within both, the spiral is at most about a fifth too high.
_TRUSTED_OPENINGS, _TRUSTED_GROWTHS = (-80.0, 105.0), (-50.0, 75.0)


class RankineZone(NamedTuple):
    """The passive zone under the ground, and its boundary ray through the crest."""

    stress: float  # C: mean stress over the vertical load on a plane parallel to the ground
    w: float  # from the wall to the ray
    w_rotor: complex
    xi: complex  # from the ray to the ground


@jit
def rankine_zone(wall: Wall, phi: float) -> RankineZone:
    """The zone, for ground that stands."""
    size = abs(wall.gravity)
    obliquity = wall.slope * wall.gravity.conjugate()
    sin_turn = min(1.0, max(-1.0, obliquity.imag / (size * wall.phi.imag)))
    stress = size / (obliquity.real / size - wall.phi.imag * math.sqrt(1.0 - sin_turn * sin_turn))
    eta = 0.5 * (radians_of(wall.slope * wall.gravity) + math.asin(sin_turn) + phi - RIGHT_ANGLE)
    ray = from_radians(eta)
    w = RIGHT_ANGLE + eta - clipped_asin(wall.batter.imag)
    return RankineZone(stress, w, 1j * ray * wall.batter.conjugate(), wall.slope * ray.conjugate())


@inline
def _series(theta: float, c2: float, c3: float, c4: float) -> tuple[float, float, float]:
    y = theta * theta * (c2 + theta * (c3 + theta * c4))
    slope = theta * (2.0 * c2 + theta * (3.0 * c3 + theta * 4.0 * c4))
    return y, slope, 2.0 * c2 + theta * (6.0 * c3 + theta * 12.0 * c4) + y


@inline
def _primitive(growth: float, m: float, k: float, start: complex, end: complex) -> float:
    """F: the integral of exp(3m(theta - u)) sin(k u + c), from the rotors of c and k theta + c."""
    ends = growth * (3.0 * m * start.imag + k * start.real) - 3.0 * m * end.imag - k * end.real
    return ends / (9.0 * m * m + k * k)


@inline
def _spiral_moment(
    theta: float, turn: complex, m: float, zone: RankineZone, weight: bool
) -> tuple[float, float, float]:
    """Y, Y' and Y'' + Y, for the soil's weight or for a surcharge."""
    w, xi = zone.w_rotor, zone.xi
    if abs(theta) < _SERIES_LIMIT:
        c2, c3, c4 = 1.0 / 3.0, m / 6.0, (6.0 * m * m - 1.0) / 90.0
        if weight:
            share, cos, sin = w.real * xi.imag, w.imag * xi.real, w.imag * xi.imag
            c2 = share * c2 + cos / 4.0 + m * sin / 12.0
            c3 = share * c3 + 0.15 * m * cos + (5.0 * m * m + 4.0) * sin / 60.0
            c4 = share * c4 + 0.075 * m * m * cos + m * (19.0 * m * m + 18.0) * sin / 360.0
        return _series(theta, c2, c3, c4)

    sin, cos = turn.imag, turn.real
    inverse = 1.0 / sin
    cot = cos * inverse
    excess = math.expm1(m * theta)
    i0 = (excess * (excess + 2.0) / (2.0 * m) - sin * cos - m * sin * sin) / (2.0 + 2.0 * m * m)
    i1 = 2.0 * m * i0 + sin * sin
    i2 = 2.0 * m * i1 + 2.0 * sin * cos
    if not weight:
        bend = i2 - 2.0 * cot * i1 + 2.0 * i0 * inverse * inverse
        return i0 * inverse, (i1 - cot * i0) * inverse, bend * inverse

    growth = (1.0 + excess) ** 3
    ahead = turn * xi
    j0 = (
        0.5 * _primitive(growth, m, 1.0, xi, ahead)
        - 0.25 * _primitive(growth, m, 3.0, xi, ahead * turn * turn)
        + 0.25 * _primitive(growth, m, 1.0, xi.conjugate(), turn * xi.conjugate())
    )
    j1 = 3.0 * m * j0 + sin * sin * ahead.imag
    j2 = 3.0 * m * j1 + sin * (2.0 * cos * ahead.imag + sin * ahead.real)
    pole = turn * w.conjugate()
    u0 = xi.imag * pole.imag * i0 + w.imag * j0
    u1 = xi.imag * (pole.real * i0 + pole.imag * i1) + w.imag * j1
    u2 = xi.imag * (pole.imag * (i2 - i0) + 2.0 * pole.real * i1) + w.imag * j2
    square = inverse * inverse
    bend = u2 - 4.0 * cot * u1 + (3.0 + 6.0 * cot * cot) * u0
    return u0 * square, (u1 - 2.0 * cot * u0) * square, bend * square


@jit
def least_resistance(
    wall: Wall, zone: RankineZone, phi: float, delta: float, weight: bool
) -> tuple[float, float]:
    """The least K (``weight``) or Kq over theta, and that theta.

    K is infinite where no spiral is admissible, and NaN if the search fails.
    """
    w, m = zone.w_rotor, wall.phi.imag / wall.phi.real
    lever = 2.0 / 3.0 if weight else 0.5
    share = cos_wedge(wall) if weight else 1.0
    g = (4.0 if weight else 2.0) * m * w.imag * w.imag
    scale = zone.stress / wall.batter.real * (1.0 / wall.batter.real if weight else wall.slope.real)
    # D and T are each a sin(theta) + b cos(theta).
    thrust_arm = (w * wall.delta).real
    d_sin, d_cos = lever * wall.delta.real - w.real * thrust_arm, w.imag * thrust_arm
    rankine_arm = wall.phi.real * (w * wall.phi.conjugate()).real
    normal = 1.0 + wall.phi.imag * (w * w * wall.phi.conjugate()).imag
    t_sin, t_cos = share * (lever * normal - w.real * rankine_arm), share * w.imag * rankine_arm

    first = math.atan2(-d_cos, d_sin)
    if first > zone.w:
        first -= 2.0 * math.pi
    low = max(first, zone.w - RIGHT_ANGLE - phi)
    high = min(first + math.pi, zone.w + RIGHT_ANGLE - phi, math.pi)
    if high - low < 1e-12:
        return math.inf, math.nan
    theta = zone.w - 0.5 * (RIGHT_ANGLE + phi) + 0.5 * delta * (1.0 + 1.0 / wall.phi.imag)
    theta *= 1.0 if weight else 1.35
    if not low < theta < high:
        theta = 0.5 * (low + high)

    for _ in range(_MAX_STEPS):
        turn = from_radians(theta)
        y, y_slope, y_bend = _spiral_moment(theta, turn, m, zone, weight)
        d = d_sin * turn.imag + d_cos * turn.real
        n = t_sin * turn.imag + t_cos * turn.real + g * y
        n_slope = t_sin * turn.real - t_cos * turn.imag + g * y_slope
        gradient = n_slope * d - n * (d_sin * turn.real - d_cos * turn.imag)
        step = -gradient / (g * d * y_bend)
        change = 0.5 * gradient * step / d
        if y_bend > 0.0 and abs(change) <= _TOLERANCE * abs(n) and abs(step) < 1e-3:
            return scale * (n + change) / d, theta + step
        if gradient > 0.0:
            high = theta
        else:
            low = theta
        if high - low < 1e-12:
            return scale * n / d, theta
        theta = theta + step if low < theta + step < high else 0.5 * (low + high)
    return math.nan, math.nan


@jit
def passive_limit(
    wall: Wall, phi_degrees: float, delta_degrees: float, with_surcharge: bool
) -> tuple[float, float, float, int]:
    """K, Kq, the opening in degrees, and the status: the lesser of spiral and plane, per load."""
    K, code = plane_wedge(wall, -1.0)
    Kq = K * surcharge_factor(wall)
    phi, delta = math.radians(phi_degrees), math.radians(delta_degrees)
    if not ground_stands(wall, wall.slope * wall.gravity.conjugate()):
        return (K, Kq, 0.0, code) if K > 0.0 else (K, Kq, math.nan, status.GROUND_SLIDES)
    zone = rankine_zone(wall, phi)
    if zone.w <= 1e-9:
        opening = 0.0 if K > 0.0 else math.nan
        return K, Kq, opening, flag_passive_plane(code, K, wall, phi_degrees, delta_degrees)

    spiral, theta = least_resistance(wall, zone, phi, delta, True)
    if math.isnan(spiral):
        return math.nan, math.nan, math.nan, status.NOT_CONVERGED
    if not 0.0 < spiral < math.inf:
        return math.nan, math.nan, math.nan, status.THRUST_CANNOT_HOLD
    if with_surcharge:
        spiral_q = least_resistance(wall, zone, phi, delta, False)[0]
        Kq = Kq if spiral_q > Kq else spiral_q
    if spiral > K:
        # A spiral of no opening ties with the plane, which is then exact.
        if spiral > K * (1.0 + 10.0 * _TOLERANCE):
            code = flag_passive_plane(code, K, wall, phi_degrees, delta_degrees)
        return K, Kq, 0.0, code
    opening = math.degrees(theta)
    growth = opening * wall.phi.imag / wall.phi.real
    trusted = _TRUSTED_OPENINGS[0] <= opening <= _TRUSTED_OPENINGS[1]
    trusted &= _TRUSTED_GROWTHS[0] <= growth <= _TRUSTED_GROWTHS[1]
    return spiral, Kq, opening, status.OK if trusted else status.LONG_SPIRAL


@tile_kernel(angles=WALL_ANGLES, numbers="kh kv", outputs="K Kq K_horizontal opening")
def log_spiral(tile: Tile, count: int) -> int:
    """A point with phi = 0 is skipped, which is how `zhang_song` marks those it does not need."""
    for j in range(count):
        wall, phi = wall_at(tile, j), degrees(tile.phi, j)
        K = Kq = opening = math.nan
        code = input_status(tile, j) if phi > 0.0 else status.INVALID_INPUT
        if code == status.OK:
            K, Kq, opening, code = passive_limit(
                wall, phi, degrees(tile.delta, j), tile.want_Kq > 0.0
            )
        tile.K[j], tile.Kq[j], tile.opening[j], tile.status[j] = K, Kq, opening, code
        tile.K_horizontal[j] = K * cos_tilt(wall, -1.0)
    return count
