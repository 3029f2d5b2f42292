"""Plane wedges in cohesionless soil: Mononobe-Okabe, and Coulomb when kh = kv = 0.

With e = +1 (active) or -1 (passive), i the seismic angle and g the size of the body force,

    A = g cos(delta + e batter + i) cos(batter - slope)
    B = g sin(phi + delta) sin(phi - e slope - i)
    active   K = f (g cos(phi - batter - i))^2 / (sqrt A + sqrt B)^2
    passive  K = f (sqrt A + sqrt B)^2 / cos^2(phi + delta + slope - batter)

where f = cos(batter - slope)/cos^2(batter). K is the inclined resultant and includes 1 - kv.
These are equations 13 and 14 of Zhang and Song (2013), mended as docs/methods/zhang_song.md says.
"""

import math
from typing import NamedTuple

from .. import status
from ..machinery.compiler import inline, jit
from ..machinery.elementary import ROUNDING, signed
from ..machinery.tiles import WIDTH, Tile, degrees, tile_kernel
from ..wall import (
    WALL_ANGLES,
    Wall,
    cos_tilt,
    cos_wedge,
    exceeds,
    has_value,
    input_status,
    surcharge_factor,
    wall_at,
)
from .plane_cautions import excess_overhang, flag_active_plane, flag_passive_plane

# phi, delta and batter.
Degrees = tuple[float, float, float]


class Shape(NamedTuple):
    """What the four angles decide. Each term of K is the real part of its rotor times gravity."""

    a: complex
    margin: complex
    cosine: complex
    friction: float  # sin(phi + delta)
    factor: float  # f


@inline
def _shape(wall: Wall, side: float) -> Shape:
    wedge, friction = wall.batter * wall.slope.conjugate(), wall.phi * wall.delta
    tilt, reserve = wall.delta * signed(wall.batter, side), wall.phi * signed(wall.slope, -side)
    return Shape(
        complex(tilt.real * wedge.real, tilt.imag * wedge.real),
        complex(reserve.imag, reserve.real),
        wall.phi.conjugate() * wall.batter if side > 0.0 else friction * wedge.conjugate(),
        friction.imag,
        wedge.real / (wall.batter.real * wall.batter.real),
    )


@inline
def _terms(shape: Shape, gravity: complex, side: float) -> tuple[float, float, float]:
    """A, g sin(phi - e slope - i), and the cosine that is squared in K."""
    cosine = (shape.cosine * gravity).real if side > 0.0 else shape.cosine.real
    return (shape.a * gravity).real, (shape.margin * gravity).real, cosine


@inline
def _roots(a: float, b: float) -> float:
    """(sqrt A + sqrt B)^2, with one root."""
    return a + b + 2.0 * math.sqrt(a * b)


@inline
def _closed_form(factor: float, roots: float, cosine: float, side: float) -> float:
    square = cosine * cosine
    return factor * (square if side > 0.0 else roots) / (roots if side > 0.0 else square)


@inline
def _limits(a: float, margin: float, cosine: float, side: float, drop_root: bool) -> int:
    """The status. Past each limit the squares in K would still give a finite, wrong number."""
    slides = margin < -ROUNDING
    continued = slides & drop_root & (side > 0.0)
    code = status.ROOT_DROPPED if continued else status.OK
    code = (status.BANK_STANDS if side > 0.0 else status.PAST_POLE) if cosine <= ROUNDING else code
    code = status.THRUST_CANNOT_HOLD if a <= ROUNDING else code
    return status.GROUND_SLIDES if slides & (not continued) else code


@inline
def _settled(K: float, code: int) -> float:
    """The closed form's value, or what stands for it past a limit."""
    return (0.0 if code == status.BANK_STANDS else K) + (0.0 if has_value(code) else math.nan)


@inline
def _flag_steep_ground(code: int, wall: Wall, side: float) -> int:
    """Ground can also slide in the sense that does not load this side's wedge."""
    margin = (wall.phi * wall.gravity * signed(wall.slope, side)).imag
    steep = margin < -ROUNDING and side * wall.slope.imag < 0.0
    return status.STEEP_GROUND if steep and has_value(code) else code


@jit
def plane_wedge(wall: Wall, side: float) -> tuple[float, int]:
    """K and its status. ``side`` is +1 for active and -1 for passive."""
    shape = _shape(wall, side)
    a, margin, cosine = _terms(shape, wall.gravity, side)
    code = _limits(a, margin, cosine, side, False)
    K = _closed_form(shape.factor, _roots(a, shape.friction * max(margin, 0.0)), cosine, side)
    return _settled(K, code), _flag_steep_ground(code, wall, side)


@inline
def flag_plane(code: int, K: float, wall: Wall, side: float, angles: Degrees) -> int:
    """The status, with a caution where the plane strays from the exact value."""
    phi, delta, batter = angles
    if side > 0.0:
        return flag_active_plane(code, excess_overhang(phi, delta, batter), wall.gravity)
    return flag_passive_plane(code, K, wall, phi, delta)


@jit
def slip_angle(wall: Wall, side: float) -> float:
    """The critical plane's angle to the horizontal, in degrees."""
    a, margin, cosine = _terms(_shape(wall, side), wall.gravity, side)
    friction = (wall.phi * wall.delta).imag
    root_a, root_b = math.sqrt(a), math.sqrt(friction * max(margin, 0.0))
    # The wedge's length along the ground, over the heel's depth below it, is run/rise.
    run = friction * (cosine if side > 0.0 else root_a + root_b)
    rise = cos_wedge(wall) * root_b * (root_a + root_b if side > 0.0 else cosine)
    lean = (wall.batter * wall.slope.conjugate()).imag / cos_wedge(wall)
    from_ground = math.atan2(rise, run - lean * rise)
    return math.degrees(from_ground + math.asin(wall.slope.imag))


@inline
def _degrees_at(tile: Tile, j: int) -> Degrees:
    return degrees(tile.phi, j), degrees(tile.delta, j), degrees(tile.batter, j)


@inline
def _store_shapes(tile: Tile, count: int, all_active: bool) -> None:
    """Also note whether any wall is too rough, or needs a closer look."""
    rough = odd = 0
    for j in range(count):
        wall, side = wall_at(tile, j), 1.0 if all_active else 1.0 - 2.0 * tile.side[j]
        shape, stored = _shape(wall, side), tile.shapes
        stored[0, j], stored[1, j] = shape.a.real, shape.a.imag
        stored[2, j], stored[3, j] = shape.margin.real, shape.margin.imag
        stored[4, j], stored[5, j] = shape.cosine.real, shape.cosine.imag
        stored[6, j], stored[7, j] = shape.friction, shape.factor
        phi, delta, batter = _degrees_at(tile, j)
        rough |= delta > phi
        odd |= (cos_wedge(wall) <= ROUNDING) | (abs(wall.slope.imag) > wall.phi.imag)
        odd |= (side < 0.0) | (excess_overhang(phi, delta, batter) > 0.0)
    tile.rough, tile.odd = rough, odd


@inline
def _stored_shape(tile: Tile, j: int) -> Shape:
    stored = tile.shapes
    return Shape(
        complex(stored[0, j], stored[1, j]),
        complex(stored[2, j], stored[3, j]),
        complex(stored[4, j], stored[5, j]),
        stored[6, j],
        stored[7, j],
    )


@inline
def _steady_at(tile: Tile, j: int) -> tuple[Shape, float, float, float]:
    """The shape, the side, and phi and delta in degrees."""
    side = 1.0 - 2.0 * tile.side[j]
    return _stored_shape(tile, j), side, degrees(tile.phi, j), degrees(tile.delta, j)


@inline
def _fill_coefficients(tile: Tile, count: int, varies: bool) -> bool:
    """K and the usual flags. True if any point is weightless."""
    first = _steady_at(tile, 0)
    near_limit = weightless = 0
    for j in range(count):
        shape, side, _, _ = _steady_at(tile, j) if varies else first
        gravity = complex(1.0 - tile.kv[j], tile.kh[j])
        a, margin, cosine = _terms(shape, gravity, side)
        tile.a[j], tile.margin[j], tile.cosine[j] = a, margin, cosine
        near_limit |= min(a, margin, cosine) <= ROUNDING
        weightless |= gravity.real <= 0.0
    # Short loops overlap in the processor far better than one that waits for a root and a division.
    for j in range(count):
        shape, _, _, _ = _steady_at(tile, j) if varies else first
        tile.K[j] = _roots(tile.a[j], shape.friction * max(tile.margin[j], 0.0))
    for j in range(count):
        shape, side, _, _ = _steady_at(tile, j) if varies else first
        tile.K[j] = _closed_form(shape.factor, tile.K[j], tile.cosine[j], side)
    if not (near_limit or tile.rough):
        for j in range(count):
            tile.status[j] = status.OK
        return weightless > 0
    for j in range(count):
        _, side, phi, delta = _steady_at(tile, j) if varies else first
        code = _limits(tile.a[j], tile.margin[j], tile.cosine[j], side, tile.past_limit[j] > 0.0)
        # Storing the status byte here would stop the loop vectorising.
        tile.code[j] = status.DELTA_ABOVE_PHI if exceeds(delta, phi) else code
        tile.K[j] = _settled(tile.K[j], tile.code[j])
    for j in range(count):
        tile.status[j] = tile.code[j]
    return weightless > 0


@tile_kernel(
    angles=WALL_ANGLES,
    numbers="side kh kv past_limit",
    outputs="K Kq K_horizontal slip_angle",
    scratch={"shapes": (8, WIDTH), "rough": (), "odd": ()}
    | dict.fromkeys(("a", "margin", "cosine"), (WIDTH,)),
    codes="code",
    steady=f"{WALL_ANGLES} side",
)
def mononobe_okabe(tile: Tile, count: int) -> int:
    """``side`` is 0 for active and 1 for passive; ``past_limit`` is 1 to drop the root.

    Most of the arithmetic is on the angles alone, so it is done only when they change.
    """
    if tile.steady_changed:
        passive, distinct = 0, count if tile.steady_varies else 1
        for j in range(distinct):
            passive += tile.side[j] > 0.0
        # Each constant argument here lets the compiler drop work from its copy of the loop.
        if passive == 0:
            _store_shapes(tile, distinct, True)
        else:
            _store_shapes(tile, distinct, False)
    if tile.steady_varies:
        weightless = _fill_coefficients(tile, count, True)
    else:
        weightless = _fill_coefficients(tile, count, False)
    if weightless or tile.odd:
        for j in range(count):
            wall, side, code = wall_at(tile, j), 1.0 - 2.0 * tile.side[j], input_status(tile, j)
            if code == status.OK:
                code = _flag_steep_ground(tile.status[j], wall, side)
                code = flag_plane(code, tile.K[j], wall, side, _degrees_at(tile, j))
            else:
                tile.K[j] = math.nan
            tile.status[j] = code
    if tile.want_Kq:
        for j in range(count):
            tile.Kq[j] = tile.K[j] * surcharge_factor(wall_at(tile, j))
    if tile.want_K_horizontal:
        for j in range(count):
            tile.K_horizontal[j] = tile.K[j] * cos_tilt(wall_at(tile, j), 1.0 - 2.0 * tile.side[j])
    if tile.want_slip_angle:
        for j in range(count):
            has_plane = tile.K[j] > 0.0 and tile.status[j] != status.ROOT_DROPPED
            side = 1.0 - 2.0 * tile.side[j]
            tile.slip_angle[j] = slip_angle(wall_at(tile, j), side) if has_plane else math.nan
    return count
