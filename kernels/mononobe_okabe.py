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

from earthsweep.kernels import status
from earthsweep.kernels.angles import ROUNDING, signed
from earthsweep.kernels.compiler import inline, jit
from earthsweep.kernels.tiles import WIDTH, Tile, degrees, rotor, tile_kernel
from earthsweep.kernels.wall import (
    WALL_ANGLES,
    Wall,
    cos_wedge,
    exceeds,
    has_value,
    input_status,
    surcharge_factor,
    wall_at,
)


@inline
def _terms(wall: Wall, side: float) -> tuple[float, float, float]:
    """A, g sin(phi - e slope - i), and the cosine that is squared in K."""
    reserve = wall.phi * wall.gravity.conjugate()
    batter = signed(wall.batter, side)
    a = (wall.delta * batter * wall.gravity).real * cos_wedge(wall)
    margin = (reserve * signed(wall.slope, -side)).imag
    active = (reserve * wall.batter.conjugate()).real
    passive = (wall.phi * wall.delta * (wall.batter * wall.slope.conjugate()).conjugate()).real
    return a, margin, active if side > 0.0 else passive


@inline
def _closed_form(a: float, b: float, cosine: float, side: float) -> tuple[float, float]:
    """K/f, as a numerator and a denominator."""
    roots = a + b + 2.0 * math.sqrt(a * b)
    return (cosine * cosine, roots) if side > 0.0 else (roots, cosine * cosine)


@inline
def _limits(a: float, margin: float, cosine: float, side: float, drop_root: bool) -> int:
    """The status. Past each limit the squares in K would still give a finite, wrong number."""
    slides = margin < -ROUNDING
    continued = slides & drop_root & (side > 0.0)
    code = status.ROOT_DROPPED if continued else status.OK
    code = (status.OVERHANG if side > 0.0 else status.PAST_POLE) if cosine <= ROUNDING else code
    code = status.THRUST_CANNOT_HOLD if a <= ROUNDING else code
    return status.GROUND_SLIDES if slides & (not continued) else code


@inline
def _flag_steep_ground(code: int, wall: Wall, side: float) -> int:
    """Ground can also slide in the sense that does not load this side's wedge."""
    margin = (wall.phi * wall.gravity * signed(wall.slope, side)).imag
    steep = margin < -ROUNDING and side * wall.slope.imag < 0.0
    return status.STEEP_GROUND if steep and has_value(code) else code


@jit
def plane_wedge(wall: Wall, side: float) -> tuple[float, int]:
    """K and its status. ``side`` is +1 for active and -1 for passive."""
    a, margin, cosine = _terms(wall, side)
    code = _flag_steep_ground(_limits(a, margin, cosine, side, False), wall, side)
    above, below = _closed_form(a, (wall.phi * wall.delta).imag * max(margin, 0.0), cosine, side)
    K = cos_wedge(wall) * above / (wall.batter.real * wall.batter.real * below)
    return (K if has_value(code) else math.nan), code


@inline
def flag_rough_plane(code: int, phi: float, delta: float) -> int:
    """The status of a passive plane wedge, which is unsafe on a rough wall."""
    return status.ROUGH_PLANE if (code == status.OK) & exceeds(delta, 0.5 * phi) else code


@jit
def slip_angle(wall: Wall, side: float) -> float:
    """The critical plane's angle to the horizontal, in degrees."""
    a, margin, cosine = _terms(wall, side)
    friction = (wall.phi * wall.delta).imag
    root_a, root_b = math.sqrt(a), math.sqrt(friction * max(margin, 0.0))
    # The wedge's length along the ground, over the heel's depth below it, is run/rise.
    run = friction * (cosine if side > 0.0 else root_a + root_b)
    rise = cos_wedge(wall) * root_b * (root_a + root_b if side > 0.0 else cosine)
    lean = (wall.batter * wall.slope.conjugate()).imag / cos_wedge(wall)
    from_ground = math.atan2(rise, run - lean * rise)
    return math.degrees(from_ground + math.asin(wall.slope.imag))


@inline
def cos_tilt(wall: Wall, side: float) -> float:
    """The horizontal share of a thrust that acts at delta to the wall's normal."""
    return (wall.batter * signed(wall.delta, side)).real


@inline
def _side_at(tile: Tile, j: int, common_side: float) -> float:
    return common_side if common_side else 1.0 - 2.0 * tile.side[j]


@inline
def _fill_coefficients(tile: Tile, count: int, common_side: float) -> bool:
    """Fill K and the usual flags. True means that the rare flags must be checked too.

    Short loops overlap better in the processor than one long one, hence the passes.
    """
    flagged = rare = 0
    for j in range(count):
        wall = wall_at(tile, j)
        tile.a[j], tile.margin[j], tile.cosine[j] = _terms(wall, _side_at(tile, j, common_side))
        tile.friction[j], tile.K[j] = (wall.phi * wall.delta).imag, cos_wedge(wall)
        rare |= min(cos_wedge(wall), wall.gravity.real) <= ROUNDING
        rare |= abs(wall.slope.imag) > wall.phi.imag
    for j in range(count):
        side, cos_batter = _side_at(tile, j, common_side), rotor(tile.batter, j).real
        a, margin, cosine = tile.a[j], tile.margin[j], tile.cosine[j]
        above, below = _closed_form(a, tile.friction[j] * max(margin, 0.0), cosine, side)
        tile.K[j] *= above / (cos_batter * cos_batter * below)
        flagged |= min(a, margin, cosine) <= ROUNDING
        flagged |= degrees(tile.delta, j) > degrees(tile.phi, j) * (1.0 if side > 0.0 else 0.5)
    if not flagged:
        for j in range(count):
            tile.status[j] = status.OK
        return rare > 0
    for j in range(count):
        side, drop_root = _side_at(tile, j, common_side), tile.past_limit[j] > 0.0
        phi, delta = degrees(tile.phi, j), degrees(tile.delta, j)
        code = _limits(tile.a[j], tile.margin[j], tile.cosine[j], side, drop_root)
        code = code if side > 0.0 else flag_rough_plane(code, phi, delta)
        tile.status[j] = status.DELTA_ABOVE_PHI if exceeds(delta, phi) else code
    for j in range(count):
        tile.K[j] += 0.0 if has_value(tile.status[j]) else math.nan
    return rare > 0


@tile_kernel(
    angles=WALL_ANGLES,
    numbers="side kh kv past_limit",
    outputs="K Kq K_horizontal slip_angle",
    scratch=dict.fromkeys(("a", "margin", "cosine", "friction"), (WIDTH,)),
)
def mononobe_okabe(tile: Tile, count: int) -> int:
    """``side`` is 0 for active and 1 for passive; ``past_limit`` is 1 to drop the root."""
    passive = 0
    for j in range(count):
        passive += tile.side[j] > 0.0
    # A constant side lets the compiler drop the other side's arithmetic.
    if passive == 0:
        rare = _fill_coefficients(tile, count, 1.0)
    elif passive == count:
        rare = _fill_coefficients(tile, count, -1.0)
    else:
        rare = _fill_coefficients(tile, count, 0.0)
    if rare:
        for j in range(count):
            code = _flag_steep_ground(tile.status[j], wall_at(tile, j), 1.0 - 2.0 * tile.side[j])
            refusal = input_status(tile, j)
            tile.status[j] = code if refusal == status.OK else refusal
            tile.K[j] += 0.0 if refusal == status.OK else math.nan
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
