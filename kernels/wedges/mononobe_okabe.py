"""Plane wedges in cohesionless soil: Mononobe-Okabe, and Coulomb when kh = kv = 0.

With e = +1 (active) or -1 (passive), i the seismic angle and g the size of the body force,

    A = g cos(delta + e batter + i) cos(batter - slope)
    B = g sin(phi + delta) sin(phi - e slope - i)
    active   K = f (g cos(phi - batter - i))^2 / (sqrt A + sqrt B)^2
    passive  K = f (sqrt A + sqrt B)^2 / cos^2(phi + delta + slope - batter)

where f = cos(batter - slope)/cos^2(batter). K is the inclined resultant and includes 1 - kv.
These are equations 13 and 14 of Zhang and Song (2013), with the corrections that
docs/methods/zhang_song.md lists. `wall.py` has the signs, and the meaning of a rotor.
"""

import math
from typing import NamedTuple

from .. import status
from ..choices import DROP_ROOT
from ..machinery.compiler import inline
from ..machinery.elementary import RADIAN, ROUNDING, radians_of, signed
from ..machinery.lanes import (
    LANES,
    Lanes,
    Mask,
    Rotors,
    maximum,
    minimum,
    pair,
    some,
    spread,
    sqrt,
    where,
)
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, load, pack, rows_for, store
from ..machinery.tiles import WIDTH, Tile, tile_kernel
from ..wall import (
    WALL_ANGLES,
    Wall,
    cos_tilt,
    cos_wedge,
    exceeds,
    flagged,
    gravity_at,
    has_value,
    input_status,
    side_at,
    surcharge_factor,
    wall_at,
)
from .plane_cautions import (
    Ceiling,
    ceiling_of,
    excess_overhang,
    flag_active_plane,
    flag_passive_plane,
    is_rough,
)


class Shape(NamedTuple):
    """What the four angles decide. Each term of K is the real part of its rotor times gravity."""

    a: Rotors  # these three are for the `Terms` of the same names
    margin: Rotors
    cosine: Rotors
    friction: Lanes  # sin(phi + delta)
    factor: Lanes  # f


class Terms(NamedTuple):
    """The terms of K that shaking changes. Where one reaches zero, the wedge is at a limit."""

    a: Lanes  # A
    margin: Lanes  # g sin(phi - e slope - i)
    cosine: Lanes  # the one that is squared in K


@lanewise
def _shape(wall: Wall, side: Lanes) -> Shape:
    """The part of the formula that does not depend on the shaking."""
    wedge = wall.batter * wall.slope.conjugate()  # batter - slope
    friction = wall.phi * wall.delta  # phi + delta
    reserve = wall.phi * signed(wall.slope, -side)  # phi - e slope
    return Shape(
        a=wall.delta * signed(wall.batter, side) * wedge.real,
        margin=pair(reserve.imag, reserve.real),
        cosine=where(side > 0.0, wall.phi.conjugate() * wall.batter, friction * wedge.conjugate()),
        friction=maximum(friction.imag, 0.0),
        factor=wedge.real / (wall.batter.real * wall.batter.real),
    )


@lanewise
def _terms(shape: Shape, gravity: Rotors, side: Lanes) -> Terms:
    """The terms under this body force. The passive cosine does not depend on it."""
    cosine = where(side > 0.0, (shape.cosine * gravity).real, shape.cosine.real)
    return Terms((shape.a * gravity).real, (shape.margin * gravity).real, cosine)


@lanewise
def _roots(shape: Shape, terms: Terms) -> Lanes:
    """(sqrt A + sqrt B)^2, with one root."""
    b = shape.friction * maximum(terms.margin, 0.0)
    return terms.a + b + 2.0 * sqrt(terms.a * b)


@lanewise
def _closed_form(shape: Shape, terms: Terms, roots: Lanes, side: Lanes) -> Lanes:
    """K, whether or not the wedge is within its limits. ``roots`` is from `_roots`."""
    square = terms.cosine * terms.cosine
    numerator = where(side > 0.0, square, roots)
    denominator = where(side > 0.0, roots, square)
    return shape.factor * numerator / denominator


@lanewise
def _within_limits(K: Lanes, terms: Terms, side: Lanes, drop_root: Mask) -> tuple[Lanes, Lanes]:
    """K and the status. Past each limit the squares would still give a finite, wrong number."""
    slides = terms.margin < -ROUNDING
    # EN 1998-5 Annex E goes on past the active sliding limit, with B = 0.
    continued = slides & drop_root & (side > 0.0)
    found = K, where(continued, status.ROOT_DROPPED, status.OK)
    past_cosine = where(side > 0.0, (0.0, status.BANK_STANDS), (math.nan, status.PAST_POLE))
    found = where(terms.cosine <= ROUNDING, past_cosine, found)
    found = where(terms.a <= ROUNDING, (math.nan, status.THRUST_CANNOT_HOLD), found)
    return where(slides & ~continued, (math.nan, status.GROUND_SLIDES), found)


@lanewise
def _flag_steep_ground(code: Lanes, wall: Wall, side: Lanes) -> Lanes:
    """The status, with a caution where the ground slides in the sense that spares this wedge."""
    margin = (wall.phi * wall.gravity * signed(wall.slope, side)).imag
    steep = (margin < -ROUNDING) & (side * wall.slope.imag < 0.0)
    return where(steep & has_value(code), status.STEEP_GROUND, code)


@lanewise
def plane_wedge(wall: Wall, side: Lanes) -> tuple[Lanes, Lanes]:
    """K and its status, before the `plane_cautions`. ``side`` is +1 if active, and else -1."""
    shape = _shape(wall, side)
    terms = _terms(shape, wall.gravity, side)
    K = _closed_form(shape, terms, _roots(shape, terms), side)
    K, code = _within_limits(K, terms, side, False)
    return K, _flag_steep_ground(code, wall, side)


@lanewise
def critical_angle(wall: Wall, side: Lanes) -> Lanes:
    """The critical plane's angle to the horizontal, in degrees."""
    shape = _shape(wall, side)
    wedge = wall.batter * wall.slope.conjugate()
    a, margin, cosine = _terms(shape, wall.gravity, side)
    root_b = sqrt(shape.friction * maximum(margin, 0.0))
    roots = sqrt(a) + root_b
    # The wedge's length along the ground, over the heel's depth below it, is run/rise.
    run = where(side > 0.0, cosine, roots)
    rise = where(side > 0.0, roots, cosine)
    plane = pair(shape.friction * run - wedge.imag * root_b * rise, wedge.real * root_b * rise)
    angle = RADIAN * radians_of(plane) + wall.degrees.slope
    # At delta = -phi the plane is the wall itself.
    return where(shape.friction > ROUNDING, angle, 90.0 + wall.degrees.batter)


@lanewise
def _is_unusual(wall: Wall, side: Lanes) -> Mask:
    """Whether the angles alone could bring a refusal, steep ground or an active plane's caution."""
    refused = exceeds(abs(wall.degrees.delta), wall.degrees.phi) | (cos_wedge(wall) <= ROUNDING)
    overhangs = (side > 0.0) & (excess_overhang(wall.degrees) > 0.0)
    return refused | overhangs | (abs(wall.slope.imag) > wall.phi.imag)


@lanewise
def _with_unusual(K: Lanes, code: Lanes, wall: Wall, side: Lanes) -> tuple[Lanes, Lanes]:
    """K and the status, after the checks that `_is_unusual` lets most tiles skip."""
    code = _flag_steep_ground(code, wall, side)
    code = where(side > 0.0, flag_active_plane(code, wall.degrees, wall.gravity), code)
    refusal = input_status(wall)
    return where(refusal == status.OK, (K, code), (math.nan, refusal))


@lanewise
def _nearest_limit(terms: Terms, gravity: Rotors) -> Lanes:
    """The least term, which is at most ROUNDING if the shaking brings any limit or refusal."""
    return minimum(minimum(terms.a, terms.margin), minimum(terms.cosine, gravity.real))


@lanewise
def _wall(tile: Tile, steady: At, at: At) -> Wall:
    """The wall with its angles from ``steady``, and its shaking from ``at``."""
    return wall_at(tile, steady)._replace(gravity=gravity_at(tile, at))


@inline
def _store_shapes(tile: Tile, count: int) -> None:
    """Store what the angles decide, and whether any wall is unusual, passive or smooth.

    Smooth here means passive and not `is_rough`. Only such a wall needs its `Ceiling`.
    """
    unusual = passive = smooth = spread(False)
    # Angles that are the same at every point fill only the first pack.
    filled = count if tile.steady_varies else 1
    for start in range(0, filled, LANES):
        at = pack(start, count)
        wall = wall_at(tile, at)
        side = side_at(tile, at)
        store(tile.shapes, at, _shape(wall, side))
        unusual |= _is_unusual(wall, side)
        if some(side < 0.0):
            passive = side < 0.0
            needs_ceiling = passive & ~is_rough(wall.degrees)
            if some(needs_ceiling):
                store(tile.ceilings, at, ceiling_of(wall))
                smooth = needs_ceiling
    tile.any_unusual = some(unusual)
    tile.any_passive = some(passive)
    tile.any_smooth = some(smooth)


@tile_kernel(
    angles=WALL_ANGLES,
    numbers="side kh kv past_limit",
    outputs="K Kq K_horizontal slip_angle",
    scratch={
        "shapes": (rows_for(Shape), WIDTH),
        "ceilings": (rows_for(Ceiling), WIDTH),
        "terms": (rows_for(Terms), WIDTH),
        "any_unusual": (),
        "any_passive": (),
        "any_smooth": (),
    },
    steady=f"{WALL_ANGLES} side",
)
def mononobe_okabe(tile: Tile, count: int) -> int:
    """The coefficients of the weight and of a surcharge, and the slip plane's angle in degrees.

    Most of the arithmetic is on the angles alone, so it is done only when they change. The rest is
    in short loops, which overlap in the processor far better than one that waits for a root and
    then for a division.
    """
    if tile.steady_changed:
        _store_shapes(tile, count)
    # Angles that are the same at every point are read from the first pack.
    steady_step = 1 if tile.steady_varies else 0

    # The square root, which waits in K for the next loop.
    nearest_limit = spread(1.0)
    for start in range(0, count, LANES):
        at = pack(start, count)
        steady = pack(start * steady_step, count)
        shape = load(Shape, tile.shapes, steady)
        gravity = gravity_at(tile, at)
        terms = _terms(shape, gravity, side_at(tile, steady))
        store(tile.terms, at, terms)
        tile.K[at] = _roots(shape, terms)
        nearest_limit = minimum(nearest_limit, _nearest_limit(terms, gravity))

    # The division.
    for start in range(0, count, LANES):
        at = pack(start, count)
        steady = pack(start * steady_step, count)
        shape = load(Shape, tile.shapes, steady)
        terms = load(Terms, tile.terms, at)
        tile.K[at] = _closed_form(shape, terms, tile.K[at], side_at(tile, steady))
        tile.status[at] = spread(status.OK)

    # The limits, refusals and cautions, which most tiles have none of.
    any_at_limit = some(nearest_limit <= ROUNDING)
    if any_at_limit or tile.any_unusual or tile.any_passive:
        for start in range(0, count, LANES):
            at = pack(start, count)
            steady = pack(start * steady_step, count)
            side = side_at(tile, steady)
            K = tile.K[at]
            code = spread(status.OK)
            if any_at_limit:
                terms = load(Terms, tile.terms, at)
                K, code = _within_limits(K, terms, side, tile.past_limit[at] == DROP_ROOT)
            if tile.any_unusual or some(tile.kv[at] >= 1.0):
                K, code = _with_unusual(K, code, _wall(tile, steady, at), side)
            if tile.any_smooth:
                ceiling = load(Ceiling, tile.ceilings, steady)
                passive_code = flag_passive_plane(code, K, _wall(tile, steady, at), ceiling)
                code = where(side < 0.0, passive_code, code)
            else:
                code = flagged(code, side < 0.0, status.ROUGH_PLANE)
            tile.K[at] = K
            tile.status[at] = code

    # The outputs that follow from K.
    if tile.want_Kq or tile.want_K_horizontal or tile.want_slip_angle:
        for start in range(0, count, LANES):
            at = pack(start, count)
            steady = pack(start * steady_step, count)
            wall = _wall(tile, steady, at)
            side = side_at(tile, steady)
            K = tile.K[at]
            tile.Kq[at] = K * surcharge_factor(wall)
            tile.K_horizontal[at] = K * cos_tilt(wall, side)
            if tile.want_slip_angle:
                # Past the sliding limit there is no plane, even where the root is dropped.
                has_plane = (K > 0.0) & (load(Terms, tile.terms, at).margin >= -ROUNDING)
                tile.slip_angle[at] = where(has_plane, critical_angle(wall, side), math.nan)
    return count
