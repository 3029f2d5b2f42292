"""Active thrust under a curved strength envelope, with dilatancy (Guo and Liu 2019).

`rotating_block` gives the best chord for a tangent and an opening. This module climbs over those
two by Newton's method on finite differences. The tangent is placed by s = log(1 + sigma/sigma_t),
which stays well scaled as m falls to 1. The search starts from the best plane, so rotation is never
below translation.
"""

import math
from typing import NamedTuple

from .. import status
from ..machinery.compiler import inline, jit
from ..machinery.elementary import RIGHT_ANGLE, ROUNDING
from ..machinery.tiles import Tile, degrees, rotor, tile_kernel
from ..wedges.plane_cautions import excess_overhang, flag_active_plane
from .rotating_block import CORNER, FREE, LEVEL_AT_HEEL, Block, best_chord, tangent

MECHANISMS = ("rotation", "translation")

_MAX_STEPS = 200
_S_STEP = 1e-3
_S_LIMIT = 30.0
# A climb ends after a step that promised less than this share of the thrust.
_TOLERANCE = 1e-5
# Below this, 1 - 1/m moves the thrust by less than finite differences can resolve.
_STRAIGHT = 1e-7
# Above this share of the sliding load, a long shallow block can be a second maximum.
_NEAR_SLIDING = 0.6
# Past these inclinations of the thrust, alone and with the seismic angle, a narrow family of blocks
# may have no bound at all, and a search cannot rule that out.
_SIN_45, _COS_75 = math.sin(math.radians(45)), math.cos(math.radians(75))


class Peak(NamedTuple):
    """A mechanism and its thrust."""

    thrust: float
    s: float
    opening: float
    k: float


@jit
def _at(block: Block, s: float, opening: float, which: int, k: float) -> Peak:
    t, c_t = tangent(block, s)
    if which == CORNER:
        opening = RIGHT_ANGLE + math.atan(t) - 1e-8
    thrust, k = best_chord(block, t, c_t, opening, which, k)
    return Peak(thrust, s, opening, k)


@inline
def _ascent(slope: float, bend: float, limit: float) -> float:
    """Newton's step where the curve is concave enough, and else the longest step uphill."""
    if abs(slope) < -bend * limit:
        return -slope / bend
    return math.copysign(limit, slope) if slope != 0.0 else 0.0


@jit
def _newton_step(block: Block, here: Peak, which: int, rotate: bool) -> tuple[float, float, float]:
    """Steps in s and in the opening, and the thrust's slope along them."""
    f, s, o, k = here
    t, c_t = tangent(block, s)
    curved = 1.0 - block.power > _STRAIGHT
    up = f
    slope_s = bend_s = step_s = 0.0
    if curved:
        up = _at(block, s + _S_STEP, o, which, k).thrust
        down = _at(block, s - _S_STEP, o, which, k).thrust
        slope_s, bend_s = (up - down) / (2.0 * _S_STEP), (up - 2.0 * f + down) / _S_STEP**2
        step_s = _ascent(slope_s, bend_s, 1.5)
    if not rotate:
        return step_s, 0.0, slope_s * step_s

    # A long or steeply dilating block is sensitive to a small opening.
    unit = 1.0 / math.sqrt(1.0 + t * t + k * k)
    h = 1e-3 * unit
    wider = best_chord(block, t, c_t, o + h, which, k)[0]
    if o >= 2.0 * h:
        narrower = best_chord(block, t, c_t, o - h, which, k)[0]
        slope_o, bend_o = (wider - narrower) / (2.0 * h), (wider - 2.0 * f + narrower) / (h * h)
    else:
        bend_o = (best_chord(block, t, c_t, o + 2.0 * h, which, k)[0] - 2.0 * wider + f) / (h * h)
        slope_o = (wider - f) / h - 0.5 * h * bend_o
    if o == 0.0 and slope_o <= 0.0:
        return step_s, 0.0, slope_s * step_s
    step_o = _ascent(slope_o, bend_o, 0.7 * unit)
    if curved:
        cross = (_at(block, s + _S_STEP, o + h, which, k).thrust - up - wider + f) / (h * _S_STEP)
        determinant = bend_s * bend_o - cross * cross
        if bend_s < 0.0 and determinant > 0.0:
            both_s = (cross * slope_o - bend_o * slope_s) / determinant
            both_o = (cross * slope_s - bend_s * slope_o) / determinant
            if o + both_o >= 0.0:
                shrink = 1.0 / max(1.0, abs(both_s) / 1.5, abs(both_o) / (0.7 * unit))
                step_s, step_o = shrink * both_s, shrink * both_o
    step_o = max(step_o, -o)
    return step_s, step_o, slope_s * step_s + slope_o * step_o


@jit
def _climb(block: Block, here: Peak, which: int, rotate: bool) -> Peak:
    """The local maximum above a start. Its thrust is NaN if the climb does not end."""
    for _ in range(_MAX_STEPS):
        if not math.isfinite(here.thrust):
            return here
        step_s, step_o, promise = _newton_step(block, here, which, rotate)
        if not math.isfinite(promise):
            return _probe(block, here, which, rotate)
        # Of a negative thrust only the sign matters.
        enough = max(_TOLERANCE * max(here.thrust, 1e-3), -2e-3 * here.thrust)
        if promise < 1e-4 * enough:
            return here
        share = 1.0
        while True:
            s = min(max(here.s + share * step_s, -_S_LIMIT), _S_LIMIT)
            there = _at(block, s, _resolved(here.opening + share * step_o, here.k), which, here.k)
            if there.thrust > here.thrust:
                break
            share *= 0.3
            if share * promise < 0.01 * enough:
                return here
        if promise < enough or there.thrust - here.thrust < 0.01 * enough:
            return there
        here = there
    return Peak(math.nan, here.s, here.opening, here.k)


@inline
def _resolved(opening: float, k: float) -> float:
    """An opening too small to tell from rounding is the plane."""
    return opening if opening * (1.0 + abs(k)) > 1e-4 else 0.0


@jit
def _probe(block: Block, here: Peak, which: int, rotate: bool) -> Peak:
    """A compass search, for the edge of the admissible region where differences fail."""
    size = 0.2
    for _ in range(_MAX_STEPS):
        start = here
        for direction in range(16 if rotate else 2):
            angle = direction * math.pi / (8.0 if rotate else 1.0)
            s = min(max(start.s + size * math.cos(angle), -_S_LIMIT), _S_LIMIT)
            opening = start.opening + 0.3 * size * math.sin(angle) if rotate else 0.0
            there = _at(block, s, _resolved(opening, start.k), which, start.k)
            here = there if there.thrust > here.thrust else here
        size *= 1.5 if here.thrust > start.thrust else 0.4
        if size < 1e-6 or here.thrust == math.inf:
            break
    return here


@inline
def _higher(one: Peak, other: Peak) -> Peak:
    """A failed climb outranks any other, so that it is reported."""
    return other if other.thrust > one.thrust or math.isnan(other.thrust) else one


@jit
def _level_at_heel(block: Block, s: float, wide: bool) -> Peak:
    """The best block whose surface runs level at the heel, from a scan of openings."""
    best = Peak(-math.inf, s, 0.0, 1.0)
    for index in range(7):
        best = _higher(best, _at(block, s, 1.5 * 0.5**index, LEVEL_AT_HEEL, 1.0))
    if wide:
        for shift in range(-8, 3):
            for index in range(1, 100):
                best = _higher(best, _at(block, s + 0.25 * shift, 0.02 * index, LEVEL_AT_HEEL, 1.0))
    return _climb(block, best, LEVEL_AT_HEEL, True)


@jit
def _corner(block: Block, s: float, wide: bool) -> Peak:
    """The best block that turns about a point on the ground, from a scan of tangents."""
    best = _at(block, s, 0.0, CORNER, 1.0)
    if wide and 1.0 - block.power > _STRAIGHT:
        for index in range(-36, 8):
            best = _higher(best, _at(block, s + 0.25 * index, 0.0, CORNER, 1.0))
    return _climb(block, best, CORNER, False) if best.thrust > 0.0 else best


@inline
def sliding_share(block: Block, rotate: bool) -> float:
    """Shear over strength under the ground, at the mean depth of an endless block."""
    load = block.weight * (2.0 / 3.0 if rotate else 0.5) + block.surcharge
    return load.imag / (block.strength * (1.0 + load.real / block.tension) ** block.power)


@jit
def greatest_thrust(block: Block, rotate: bool, sliding: float) -> Peak:
    """The governing mechanism, for ground that does not slide."""
    vertical = 0.5 * block.weight.real + block.surcharge.real
    # Both mechanisms start alike, so that they find the very same plane.
    s = math.log1p((0.6 + 0.4 * sliding_share(block, False)) * vertical / block.tension)
    best = _climb(block, _at(block, s, 0.0, FREE, 0.7), FREE, False)
    if not rotate:
        return best
    best = _climb(block, best, FREE, True)
    # A steeply inclined thrust can pass close to the pole, which makes a narrow, high peak.
    steep_thrust = block.tilt.imag > 0.5
    if sliding > _NEAR_SLIDING:
        best = _higher(best, _level_at_heel(block, s, block.tilt.imag > 0.65))
    if best.opening > 1.0 or steep_thrust:
        best = _higher(best, _corner(block, s, steep_thrust))
    # Under an overhang that all but stands, and in soil that is all but a fluid, a curved block can
    # govern where no plane leads to it.
    fluid = block.strength * block.power < 0.02 * block.tension
    if fluid or (block.lean < -0.4 and best.thrust < 0.01):
        best = _higher(best, _climb(block, _at(block, s, 0.8, FREE, 1.0), FREE, True))
    return best


@tile_kernel(
    angles="delta batter",
    numbers="c sigma_t m eta gamma H q kh kv mechanism surcharge_inertia",
    outputs="K thrust thrust_horizontal slip_angle opening phi_t c_t",
)
def nonlinear_upper_bound(tile: Tile, count: int) -> int:
    """``mechanism`` is 0 for rotation and 1 for translation. Angles come out in degrees."""
    for j in range(count):
        stress, batter = tile.gamma[j] * tile.H[j], rotor(tile.batter, j)
        weight = complex(1.0 - tile.kv[j], tile.kh[j])
        block = Block(
            tile.eta[j] * tile.c[j] / stress,
            tile.sigma_t[j] / stress,
            1.0 / tile.m[j],
            batter.imag / batter.real,
            batter * rotor(tile.delta, j),
            weight,
            tile.q[j] / stress * (weight if tile.surcharge_inertia[j] else 1.0 + 0j),
        )
        rotate = tile.mechanism[j] == 0.0
        peak, code = Peak(math.nan, math.nan, math.nan, math.nan), status.OK
        sliding = sliding_share(block, rotate)
        if weight.real <= 0.0:
            code = status.WEIGHTLESS
        elif sliding >= 1.0:
            code = status.GROUND_SLIDES
        else:
            peak = greatest_thrust(block, rotate, sliding)
            if not peak.thrust < math.inf:
                code = status.THRUST_CANNOT_HOLD if peak.thrust > 0.0 else status.NOT_CONVERGED
            elif peak.thrust <= 0.0:
                code = status.STANDS_IN_TENSION
        if code == status.OK:
            steep = rotate and block.tilt.imag > _SIN_45 + ROUNDING
            if steep or (block.tilt * weight).real < _COS_75 * abs(weight):
                code = status.STEEP_THRUST
            if not rotate and batter.imag < 0.0:
                phi_t = math.degrees(math.atan(tangent(block, peak.s)[0]))
                excess = excess_overhang(phi_t, degrees(tile.delta, j), degrees(tile.batter, j))
                code = flag_active_plane(code, excess, weight)
        else:
            thrust = 0.0 if code == status.STANDS_IN_TENSION else math.nan
            peak = Peak(thrust, math.nan, math.nan, math.nan)
        tile.K[j], tile.status[j] = 2.0 * peak.thrust, code
        tile.thrust[j] = peak.thrust * stress * tile.H[j]
        tile.thrust_horizontal[j] = tile.thrust[j] * block.tilt.real
        tile.opening[j] = math.degrees(peak.opening)
        if tile.want_slip_angle:
            tile.slip_angle[j] = math.degrees(math.atan2(1.0, peak.k))
        if tile.want_phi_t or tile.want_c_t:
            t, c_t = tangent(block, peak.s)
            tile.phi_t[j], tile.c_t[j] = math.degrees(math.atan(t)), c_t * stress
    return count
