"""The geometry and loading that the frictional methods share.

A *rotor* is an angle as cos + i sin, so that a product adds angles and a conjugate negates one.
``side`` is +1 if active and -1 if passive: the e of the equations. ``code`` is a status with its
reason. `batter` is positive where soil rests on the wall's back, `slope` where the ground rises
away from the wall, and kv where the inertia acts upward.
"""

from typing import NamedTuple

from . import status
from .machinery.elementary import ROUNDING, signed
from .machinery.lanes import Lanes, Mask, Rotors, floor, maximum, pair, sqrt, where
from .machinery.lanewise import lanewise
from .machinery.packs import At
from .machinery.tiles import Tile, degrees, rotor

WALL_ANGLES = "phi delta batter slope"


class Degrees(NamedTuple):
    """A wall's four angles as they were given, for comparisons that must be exact."""

    phi: Lanes
    delta: Lanes
    batter: Lanes
    slope: Lanes


class Wall(NamedTuple):
    """Four angles as rotors, the body force (1 - kv) + i kh, and the angles as they were given."""

    phi: Rotors
    delta: Rotors
    batter: Rotors
    slope: Rotors
    gravity: Rotors
    degrees: Degrees


@lanewise
def gravity_at(tile: Tile, at: At) -> Rotors:
    """The body force over the weight, (1 - kv) + i kh. Its angle is the seismic angle."""
    return pair(1.0 - tile.kv[at], tile.kh[at])


@lanewise
def wall_at(tile: Tile, at: At) -> Wall:
    """The wall at these points of a tile that has `WALL_ANGLES`, kh and kv."""
    return Wall(
        phi=rotor(tile.phi, at),
        delta=rotor(tile.delta, at),
        batter=rotor(tile.batter, at),
        slope=rotor(tile.slope, at),
        gravity=gravity_at(tile, at),
        degrees=Degrees(
            phi=degrees(tile.phi, at),
            delta=degrees(tile.delta, at),
            batter=degrees(tile.batter, at),
            slope=degrees(tile.slope, at),
        ),
    )


@lanewise
def side_at(tile: Tile, at: At) -> Lanes:
    """+1 for active and -1 for passive, from the index in `choices.SIDES`, which is 0 or 1."""
    return 1.0 - 2.0 * tile.side[at]


@lanewise
def cos_wedge(wall: Wall) -> Lanes:
    """cos(batter - slope), the sine of the angle between wall and ground."""
    return (wall.batter * wall.slope.conjugate()).real


@lanewise
def exceeds(value: Lanes, limit: Lanes) -> Mask:
    """Whether a value is above a positive limit by more than rounding."""
    return value > limit * (1.0 + ROUNDING)


@lanewise
def input_status(wall: Wall) -> Lanes:
    """OK, or why these values cannot go together."""
    code = where(cos_wedge(wall) > ROUNDING, status.OK, status.NO_WEDGE)
    code = where(wall.gravity.real > 0.0, code, status.WEIGHTLESS)
    return where(exceeds(abs(wall.degrees.delta), wall.degrees.phi), status.DELTA_ABOVE_PHI, code)


@lanewise
def tilted_ground(wall: Wall, side: Lanes) -> Rotors:
    """The ground's slope as the body force sees it, times the size of that force."""
    return wall.slope * signed(wall.gravity, side)


@lanewise
def ground_stands(wall: Wall, side: Lanes) -> Mask:
    """Whether the tilted ground is no steeper than phi, rising or falling."""
    tilted = tilted_ground(wall, side)
    return (wall.phi * pair(tilted.real, -abs(tilted.imag))).imag >= -ROUNDING


@lanewise
def ground_reserve(wall: Wall, side: Lanes) -> Lanes:
    """g sqrt(sin^2(phi) - sin^2 of the tilted ground), as a product that is zero on the limit."""
    tilted = tilted_ground(wall, side)
    return sqrt(maximum((wall.phi * tilted).imag * (wall.phi * tilted.conjugate()).imag, 0.0))


@lanewise
def bank_stands(wall: Wall) -> Mask:
    """Whether an active wall overhangs so far that the soil under it is at rest by friction."""
    return (wall.phi.conjugate() * wall.batter * wall.gravity).real <= ROUNDING


@lanewise
def _without_reason(code: Lanes) -> Lanes:
    reasons = status.STATUS_BITS + 1
    return code - reasons * floor(code * (1.0 / reasons))


@lanewise
def has_value(code: Lanes) -> Mask:
    """Whether a point with this status has a K."""
    return _without_reason(code) < status.NO_SOLUTION


@lanewise
def worse(code: Lanes, other: Lanes) -> Lanes:
    """The more serious of two statuses. Of two that are as serious, the first."""
    return where(_without_reason(other) > _without_reason(code), other, code)


@lanewise
def is_flagged(code: Lanes) -> Mask:
    """Whether a status is a caution, or more serious."""
    return _without_reason(code) >= status.CAUTION


@lanewise
def flagged(code: Lanes, applies: Mask, caution: Lanes) -> Lanes:
    """The status, changed to ``caution`` where that applies and the status is still OK."""
    return where(applies & (code == status.OK), caution, code)


@lanewise
def cautioned(code: Lanes, applies: Mask, caution: Lanes) -> Lanes:
    """As `flagged`, but a caution also replaces SELF_SUPPORTING."""
    return where(applies & (_without_reason(code) < status.CAUTION), caution, code)


@lanewise
def surcharge_factor(wall: Wall) -> Lanes:
    """Kq/K of a plane wedge, for a surcharge per unit plan area."""
    return wall.batter.real * wall.slope.real / cos_wedge(wall)


@lanewise
def cos_tilt(wall: Wall, side: Lanes) -> Lanes:
    """The horizontal share of a thrust that acts at delta to the wall's normal."""
    return (wall.batter * signed(wall.delta, side)).real
