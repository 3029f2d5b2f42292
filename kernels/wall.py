"""The geometry and loading that the frictional methods share."""

from typing import NamedTuple

from . import status
from .machinery.compiler import inline
from .machinery.elementary import ROUNDING, signed
from .machinery.tiles import Tile, degrees, rotor

WALL_ANGLES = "phi delta batter slope"


class Wall(NamedTuple):
    """Four angles as rotors, and the body force (1 - kv) + i kh."""

    phi: complex
    delta: complex
    batter: complex
    slope: complex
    gravity: complex


@inline
def wall_at(tile: Tile, j: int) -> Wall:
    """Point j of a tile that has `WALL_ANGLES`, kh and kv."""
    return Wall(
        rotor(tile.phi, j),
        rotor(tile.delta, j),
        rotor(tile.batter, j),
        rotor(tile.slope, j),
        complex(1.0 - tile.kv[j], tile.kh[j]),
    )


@inline
def cos_wedge(wall: Wall) -> float:
    """cos(batter - slope), the sine of the angle between wall and ground."""
    return (wall.batter * wall.slope.conjugate()).real


@inline
def exceeds(value: float, limit: float) -> bool:
    """Whether a value is above a positive limit by more than rounding."""
    return value > limit * (1.0 + ROUNDING)


@inline
def input_status(tile: Tile, j: int) -> int:
    """OK, or why point j's values cannot go together."""
    code = status.OK if cos_wedge(wall_at(tile, j)) > ROUNDING else status.NO_WEDGE
    code = code if tile.kv[j] < 1.0 else status.WEIGHTLESS
    too_rough = exceeds(degrees(tile.delta, j), degrees(tile.phi, j))
    return status.DELTA_ABOVE_PHI if too_rough else code


@inline
def ground_stands(wall: Wall, tilted: complex) -> bool:
    """Whether ground at this angle to the body force's horizontal is no steeper than phi."""
    return (wall.phi * complex(tilted.real, -abs(tilted.imag))).imag >= -ROUNDING


@inline
def has_value(code: int) -> bool:
    """Whether a point with this status has a K."""
    return (code & status.STATUS_BITS) < status.NO_SOLUTION


@inline
def surcharge_factor(wall: Wall) -> float:
    """Kq/K of a plane wedge, for a surcharge per unit plan area."""
    return wall.batter.real * wall.slope.real / cos_wedge(wall)


@inline
def cos_tilt(wall: Wall, side: float) -> float:
    """The horizontal share of a thrust that acts at delta to the wall's normal."""
    return (wall.batter * signed(wall.delta, side)).real


@inline
def bank_stands(wall: Wall, side: float) -> bool:
    """Whether an active wall overhangs so far that the soil under it is at rest by friction."""
    return side > 0.0 and (wall.phi.conjugate() * wall.batter * wall.gravity).real <= ROUNDING
