"""The stress field of one wall: nets that double in fineness until they agree, or a safe sum."""

import math
from typing import NamedTuple

from .. import status
from ..choices import SIDES
from ..machinery.compiler import inline, jit
from ..machinery.elementary import DEGREE, RADIAN
from ..machinery.tiles import Tile
from ..wall import Degrees
from .crest import crack_length, crest_at, has_field
from .net import DOWN, FINEST, PRESSURE, SHEAR, Rows, march, set_row
from .soil import RIGHT_ANGLE, Soil, Traction, rotor, slide_depth, traction

_PASSIVE = float(SIDES.index("passive"))
_COARSEST = 4
# The change in the forces, as a share, that ends the doubling, and that the finest net must meet.
_TOLERANCE = 3e-4
_LAST_TOLERANCE = 3e-3
# As q and c vanish the crest is singular, so the net starts at least this share of the way down.
_SLIVER = 1e-3
# Over the peak pressure: the most tension that a net may put on the wall.
_MOST_PULL = 1e-3
# In degrees. With less back turn, the value was always found inside strict bounds.
_EXACT_BELOW = 1.0
# Keeps the stresses' own scale finite in soil with no friction.
_LEAST_STRENGTH = 1e-9
# Over c: a smaller tension at the crest is rounding.
_PULL_ROUNDING = 1e-6
# At delta = -phi the wall is itself a minus line, which no other can reach. A net needs at least
# this delta/phi.
_LEAST_DELTA_RATIO = -0.99
# Halving the spacing cuts the error fourfold, so the finer net's is this part of their difference.
_RICHARDSON = 3.0
# The rows of an angle in a tile.
DEGREES, COS, SIN = range(3)


class Stresses(NamedTuple):
    """The inputs that are stresses, over gamma H."""

    c: float
    adhesion: float
    q: float


class Totals(NamedTuple):
    """The forces on the wall, over gamma H^2, and their moments, over gamma H^3."""

    normal: float
    shear: float
    moment: float  # of the pressure, about the heel
    shear_moment: float  # the same integral of the shear


class Top(NamedTuple):
    """Distances down the wall: the crack's foot, the net's crest, and the stresses' own scale."""

    crack: float
    crest: float
    scale: float


class Field(NamedTuple):
    """A solved stress field: its status, its forces, and its back turn in degrees.

    Its ``rows`` of tractions, in the tile, start at the distance ``start`` down the wall.
    """

    code: int
    totals: Totals
    rows: int
    start: float
    back_turn: float


@inline
def soil_of(
    sense: float, angles: Degrees, stresses: Stresses, shaking: complex, sunk: float
) -> Soil:
    """The soil of one wall. ``sense`` is +1 if passive and -1 if active; ``shaking`` is kh + i kv.

    The soil down to the distance ``sunk`` along the wall counts as surcharge.
    """
    phi = sense * DEGREE * angles.phi
    delta = sense * DEGREE * angles.delta
    ground = rotor(DEGREE * angles.slope)
    wall_angle = RIGHT_ANGLE + DEGREE * (angles.slope - angles.batter)
    friction = rotor(phi)
    mu = 0.5 * (RIGHT_ANGLE - phi)
    wall = rotor(wall_angle)
    return Soil(
        sense=sense,
        sin=friction.imag,
        cos=friction.real,
        tan=friction.imag / friction.real,
        c=sense * stresses.c,
        mu=mu,
        plus=rotor(mu),
        delta=delta,
        friction=rotor(delta),
        adhesion=sense * stresses.adhesion,
        body=complex(sense * shaking.real, 1.0 - shaking.imag) * ground,
        wall_angle=wall_angle,
        wall=wall,
        load=stresses.q * ground.real + sunk * wall.imag,
    )


@jit
def soil_at(tile: Tile, i: int, sunk: float) -> Soil:
    """`soil_of` point i of the tile."""
    angles = Degrees(
        tile.phi[DEGREES, i],
        tile.delta[DEGREES, i],
        tile.batter[DEGREES, i],
        tile.slope[DEGREES, i],
    )
    unit = tile.gamma[i] * tile.H[i]
    stresses = Stresses(tile.c[i] / unit, tile.adhesion[i] / unit, tile.q[i] / unit)
    sense = 1.0 if tile.side[i] == _PASSIVE else -1.0
    return soil_of(sense, angles, stresses, complex(tile.kh[i], tile.kv[i]), sunk)


@inline
def top_of(soil: Soil, length: float) -> Top:
    """Where the crack ends and the net starts, on a wall of this length."""
    strength = abs(soil.sin) * soil.body.imag + abs(soil.body.real) + _LEAST_STRENGTH
    crack = crack_length(soil, length)
    scale = (soil.load + abs(soil.c) / strength) / soil.wall.imag
    crest = max(crack, _SLIVER * length - scale)
    return Top(crack, crest, scale + crest)


@inline
def no_field(code: int) -> Field:
    """The field of a point that has none, for this reason."""
    return Field(code, Totals(math.nan, math.nan, math.nan, math.nan), 0, 0.0, math.nan)


@jit
def _integrated(rows: Rows, count: int, top: Top) -> tuple[Totals, bool]:
    """The totals of the rows and the sliver above them, and whether they pull on the wall."""
    length = rows[count - 1, DOWN]
    sliver = top.crest - top.crack
    lump = sliver * (1.0 - 0.5 * sliver / top.scale) if sliver else 0.0
    normal = lump * rows[0, PRESSURE]
    shear = lump * rows[0, SHEAR]
    least = rows[0, PRESSURE]
    most = rows[0, PRESSURE]
    moment = normal * length
    shear_moment = shear * length
    for j in range(1, count):
        span = rows[j, DOWN] - rows[j - 1, DOWN]
        upper = rows[j - 1, PRESSURE]
        lower = rows[j, PRESSURE]
        force = 0.5 * span * (upper + lower)
        normal += force
        drag = 0.5 * span * (rows[j - 1, SHEAR] + rows[j, SHEAR])
        shear = shear + drag
        drag_about_foot = span * span * (2.0 * rows[j - 1, SHEAR] + rows[j, SHEAR]) / 6.0
        shear_moment += drag * (length - rows[j, DOWN]) + drag_about_foot
        moment += force * (length - rows[j, DOWN]) + span * span * (2.0 * upper + lower) / 6.0
        least = min(least, lower)
        most = max(most, lower)
    return Totals(normal, shear, moment, shear_moment), least < -_MOST_PULL * most


@inline
def _change(one: Totals, other: Totals) -> float:
    """The greater relative change in the two forces. Infinite if either is NaN."""
    of_normal = abs((one.normal - other.normal) / one.normal)
    of_shear = abs(one.shear - other.shear) / math.hypot(one.normal, one.shear)
    return max(of_normal, of_shear) if of_normal + of_shear >= 0.0 else math.inf


@inline
def _by_net(tile: Tile, soil: Soil, length: float, top: Top) -> Field:
    """The field from ever finer nets, extrapolated. ``soil`` starts at the net's crest."""
    fineness = _COARSEST
    code = status.NOT_CONVERGED
    unknown = no_field(code).totals
    coarse = unknown  # the last net's totals
    before = unknown  # the last extrapolation
    while fineness <= FINEST:
        code, count, back_turn = march(
            soil, length - top.crest, top.scale, fineness, tile.lines, tile.rows
        )
        if code == status.NO_FIELD or (code == status.GROUND_SLIDES and fineness > _COARSEST):
            break
        fine, pulls = _integrated(tile.rows, count, top) if code == status.OK else (unknown, False)
        best = Totals(
            fine.normal + (fine.normal - coarse.normal) / _RICHARDSON,
            fine.shear + (fine.shear - coarse.shear) / _RICHARDSON,
            fine.moment + (fine.moment - coarse.moment) / _RICHARDSON,
            fine.shear_moment + (fine.shear_moment - coarse.shear_moment) / _RICHARDSON,
        )
        tolerance = _TOLERANCE if fineness < FINEST else _LAST_TOLERANCE
        if min(_change(best, fine), _change(best, before)) <= tolerance:
            if pulls:
                break
            return Field(status.OK, best, count, top.crest, RADIAN * back_turn)
        fineness = 2 * fineness
        coarse = fine
        before = best
    return no_field(status.NOT_CONVERGED if code == status.OK else code)


@inline
def _by_sum(tile: Tile, i: int, soil: Soil, length: float, crack: float) -> Field:
    """A safe field under the crack: a crest's uniform stresses plus `slip_line`'s, of weight."""
    size = tile.sand_K[i] / (length * length)
    code = int(tile.sand_status[i])
    weight = size * rotor(DEGREE * tile.sand_obliquity[i]) * (length - crack)
    if soil.sin == 0.0:
        weight = complex(soil.body.imag * soil.wall.imag * (length - crack))
        code = status.OK
    top = Traction(0.0, 0.0)
    if soil.c or soil.load:
        crest = crest_at(soil, crack)
        top = traction(soil, crest.wall)
        is_sound = has_field(soil, crest) and top.pressure >= -_PULL_ROUNDING * abs(soil.c)
        if not is_sound or code == status.BANK_STANDS:
            code = status.NO_FIELD
    if code & status.STATUS_BITS >= status.NO_SOLUTION:
        return no_field(code)
    set_row(tile.rows, 0, 0.0, top)
    heel = Traction(top.pressure + weight.real, top.shear + weight.imag)
    set_row(tile.rows, 1, length - crack, heel)
    totals, _ = _integrated(tile.rows, 2, Top(crack=crack, crest=crack, scale=1.0))
    return Field(code, totals, rows=2, start=crack, back_turn=math.nan)


@inline
def solve_field(tile: Tile, i: int, soil: Soil, length: float, top: Top) -> tuple[Field, float]:
    """The field by a net, or else by a sum; and 1 if it is exact, or 0 if a safe bound."""
    is_sand = soil.c == 0.0 and soil.load == 0.0
    may_slide = slide_depth(soil) < math.inf
    can_march = tile.delta[DEGREES, i] >= _LEAST_DELTA_RATIO * tile.phi[DEGREES, i]
    # `slip_line` has solved sand already, so its net serves only to give the back turn.
    has_net = can_march and (tile.want_back_turn or not is_sand)
    net = no_field(status.NOT_CONVERGED)
    if has_net:
        net = _by_net(tile, soil_at(tile, i, top.crest), length, top)
    if net.code == status.OK and not is_sand:
        code = status.DEEP_SLIDE if may_slide else status.OK
        exact = 1.0 if net.back_turn < _EXACT_BELOW else 0.0
        return Field(code, net.totals, net.rows, net.start, net.back_turn), exact
    if may_slide:
        return no_field(status.GROUND_SLIDES), math.nan
    summed = _by_sum(tile, i, soil, length, top.crack)
    if is_sand:
        sand = Field(summed.code, summed.totals, summed.rows, summed.start, net.back_turn)
        return sand, tile.sand_exact[i]
    code = status.SUPERPOSED if summed.code == status.OK else summed.code
    return Field(code, summed.totals, summed.rows, summed.start, summed.back_turn), 0.0
