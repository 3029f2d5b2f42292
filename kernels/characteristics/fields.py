"""The stress field of a wall: nets that double in fineness until they agree, or a safe sum."""

import math
from typing import NamedTuple

from .. import status
from ..machinery.compiler import inline
from ..machinery.elementary import DEGREE, RIGHT_ANGLE, from_radians
from ..machinery.lanes import Lanes, Mask, Rotors, maximum, minimum, pair, spread, sqrt, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At
from ..machinery.tiles import Tile
from ..wall import Degrees, has_value, side_at, wall_at
from .crest import crack_length, crest_at
from .rows import Row, Totals, integrated, set_row
from .soil import Soil, traction

# The change in the forces, as a share, that ends the doubling, and that the finest net must meet.
_TOLERANCE = 3e-4
_LAST_TOLERANCE = 3e-3
# As q and c vanish the crest is singular, so the net starts at least this share of the way down.
_SLIVER = 1e-3
# Keeps the stresses' own scale finite in soil with no friction.
_LEAST_STRENGTH = 1e-9
# Over c: a smaller tension at the crest is rounding.
_PULL_ROUNDING = 1e-6
# Halving the spacing cuts the error fourfold, so the finer net's is this part of their difference.
_RICHARDSON = 3.0


class Stresses(NamedTuple):
    """The inputs that are stresses, over gamma H."""

    c: Lanes
    adhesion: Lanes
    q: Lanes


class Top(NamedTuple):
    """Distances down the wall: the crack's foot, the net's crest, and the stresses' own scale."""

    crack: Lanes
    crest: Lanes
    scale: Lanes


class Estimate(NamedTuple):
    """The totals of the finest net so far, and their extrapolation. NaN if they are not known."""

    fine: Totals
    best: Totals


class Field(NamedTuple):
    """A solved stress field: its status, its forces, and its back turn in degrees."""

    code: Lanes
    totals: Totals
    back_turn: Lanes


@lanewise
def soil_of(sense: Lanes, angles: Degrees, stresses: Stresses, shaking: Rotors) -> Soil:
    """The soil of a wall. ``sense`` is +1 if passive and -1 if active; ``shaking`` is kh + i kv."""
    phi = sense * DEGREE * angles.phi
    delta = sense * DEGREE * angles.delta
    ground = from_radians(DEGREE * angles.slope)
    wall_angle = RIGHT_ANGLE + DEGREE * (angles.slope - angles.batter)
    friction = from_radians(phi)
    mu = 0.5 * (RIGHT_ANGLE - phi)
    return Soil(
        sense=sense,
        sin=friction.imag,
        cos=friction.real,
        tan=friction.imag / friction.real,
        c=sense * stresses.c,
        mu=mu,
        plus=from_radians(mu),
        delta=delta,
        friction=from_radians(delta),
        adhesion=sense * stresses.adhesion,
        body=pair(sense * shaking.real, 1.0 - shaking.imag) * ground,
        wall_angle=wall_angle,
        wall=from_radians(wall_angle),
        load=stresses.q * ground.real,
    )


@lanewise
def soil_at(tile: Tile, at: At) -> Soil:
    """`soil_of` these points of the tile."""
    unit = tile.gamma[at] * tile.H[at]
    stresses = Stresses(tile.c[at] / unit, tile.adhesion[at] / unit, tile.q[at] / unit)
    shaking = pair(tile.kh[at], tile.kv[at])
    return soil_of(-side_at(tile, at), wall_at(tile, at).degrees, stresses, shaking)


@lanewise
def soil_below(soil: Soil, down: Lanes) -> Soil:
    """The soil under a distance down the wall. What lies above that counts as surcharge."""
    return soil._replace(load=soil.load + down * soil.wall.imag)


@lanewise
def is_sand(soil: Soil) -> Mask:
    """Whether the soil has neither cohesion nor surcharge, so that `slip_line` has solved it."""
    return (soil.c == 0.0) & (soil.load == 0.0)


@inline
def top_of(soil: Soil, length: Lanes, live: Mask) -> Top:
    """Where the crack ends and the net starts, on a wall of this length."""
    strength = abs(soil.sin) * soil.body.imag + abs(soil.body.real) + _LEAST_STRENGTH
    crack = crack_length(soil, length, live)
    scale = (soil.load + abs(soil.c) / strength) / soil.wall.imag
    crest = maximum(crack, _SLIVER * length - scale)
    return Top(crack, crest, scale + crest)


@lanewise
def lump_of(top: Top) -> Lanes:
    """The length on which the net's first traction gives the forces of the sliver above the net."""
    sliver = top.crest - top.crack
    return where(sliver == 0.0, 0.0, sliver * (1.0 - 0.5 * sliver / top.scale))


@lanewise
def no_field(code: Lanes) -> Field:
    """The field of a point that has none, for this reason."""
    return Field(code, Totals(math.nan, math.nan, math.nan, math.nan), math.nan)


@lanewise
def resultant(totals: Totals) -> Lanes:
    """The size of the whole force, found without a square that could overflow."""
    greater = maximum(abs(totals.normal), abs(totals.shear))
    ratio = minimum(abs(totals.shear), abs(totals.normal)) / greater
    return where(greater == 0.0, 0.0, greater * sqrt(1.0 + ratio * ratio))


@lanewise
def _is_within(tolerance: Lanes, one: Totals, other: Totals) -> Mask:
    """Whether both forces differ by no more than this share. False if either is NaN."""
    of_normal = abs((one.normal - other.normal) / one.normal)
    of_shear = abs(one.shear - other.shear) / resultant(one)
    return (of_normal <= tolerance) & (of_shear <= tolerance)


@lanewise
def refined(coarse: Estimate, fine: Totals, is_finest: Mask) -> tuple[Estimate, Mask]:
    """The estimate after a net twice as fine, and whether it is good enough."""
    both = zip(fine, coarse.fine, strict=True)
    best = Totals(*(new + (new - old) / _RICHARDSON for new, old in both))
    tolerance = where(is_finest, _LAST_TOLERANCE, _TOLERANCE)
    agrees = _is_within(tolerance, best, fine) | _is_within(tolerance, best, coarse.best)
    return Estimate(fine, best), agrees


@inline
def by_sum(tile: Tile, at: At, soil: Soil, length: Lanes, crack: Lanes, live: Mask) -> Field:
    """A safe field under the crack: a crest's uniform stresses plus `slip_line`'s, of weight.

    Its tractions are the first two of ``tile.rows``.
    """
    size = tile.sand_K[at] / (length * length)
    sand = size * from_radians(DEGREE * tile.sand_obliquity[at])
    is_fluid = soil.sin == 0.0
    weight = where(is_fluid, pair(soil.body.imag * soil.wall.imag, 0.0), sand) * (length - crack)
    code = where(is_fluid, status.OK, tile.sand_status[at])

    has_crest = live & ~is_sand(soil)
    crest = crest_at(soil, crack, has_crest)
    pressure, shear = where(has_crest, traction(soil, crest.wall), (0.0, 0.0))
    is_sound = crest.has_field & (pressure >= -_PULL_ROUNDING * abs(soil.c))
    code = where(has_crest & (~is_sound | (code == status.BANK_STANDS)), status.NO_FIELD, code)

    set_row(tile, 0, Row(spread(0.0), pressure, shear))
    set_row(tile, 1, Row(length - crack, pressure + weight.real, shear + weight.imag))
    totals, _ = integrated(tile, 2, spread(0.0))
    field: Field = where(has_value(code), Field(code, totals, spread(math.nan)), no_field(code))
    return field
