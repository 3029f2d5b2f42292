"""Two uniform stress zones joined by a fan: a closed form on the safe side of the exact value.

With e = +1 (active) or -1 (passive), P = e phi, D = e delta, I = e i, a = batter and b = slope:

    G = asin(sin(b + I)/sin P)     W = asin(sin D/sin P)     turn = W - G - D + b - 2a - I
    K = g cos(a - b) cos(b + I)/(cos D cos^2 a) (1 - sin P cos(W - D))/(1 + sin P cos(G + b + I))
        exp(-turn tan P)

where g is the size of the body force. This is the Lancellotta and Mylonakis family of solutions.
"""

import math

from .. import status
from ..machinery.compiler import inline, jit
from ..machinery.elementary import radians_of, signed
from ..machinery.tiles import Tile, tile_kernel
from ..wall import WALL_ANGLES, Wall, cos_tilt, cos_wedge, ground_stands, input_status, wall_at

# asin loses half its digits near 1, so a turn of zero can come out this far below it.
_TURN_ROUNDING = 1e-7


@inline
def tilted_ground(wall: Wall, side: float) -> complex:
    """The unit rotor of slope + e i: the ground's slope as the body force sees it."""
    return wall.slope * signed(wall.gravity, side) * (1.0 / abs(wall.gravity))


@inline
def field_status(tile: Tile, j: int) -> int:
    """OK if point j is valid and its ground stands, which any stress field needs."""
    wall, code = wall_at(tile, j), input_status(tile, j)
    stands = ground_stands(wall, tilted_ground(wall, 1.0 - 2.0 * tile.side[j]))
    return code if stands or code != status.OK else status.GROUND_SLIDES


@inline
def _from_sine(sine: float) -> complex:
    sine = min(1.0, max(-1.0, sine))
    return complex(math.sqrt(1.0 - sine * sine), sine)


@jit
def fan(wall: Wall, side: float) -> tuple[float, float]:
    """K, and twice the angle in radians through which the fan turns the stresses."""
    sin_phi, delta = side * wall.phi.imag, signed(wall.delta, side)
    ground = tilted_ground(wall, side)
    at_ground, at_wall = _from_sine(ground.imag / sin_phi), _from_sine(delta.imag / sin_phi)
    at_ground, at_wall = at_ground * ground, at_wall * delta.conjugate()
    lean = radians_of(wall.batter * wall.slope.conjugate())
    turn = radians_of(at_wall) - radians_of(at_ground) - 2.0 * lean
    geometry = cos_wedge(wall) * ground.real / (delta.real * wall.batter.real * wall.batter.real)
    circles = (1.0 - sin_phi * at_wall.real) / (1.0 + sin_phi * at_ground.real)
    return abs(wall.gravity) * geometry * circles * math.exp(-turn * sin_phi / wall.phi.real), turn


@tile_kernel(angles=WALL_ANGLES, numbers="side kh kv", outputs="K K_horizontal")
def stress_fan(tile: Tile, count: int) -> int:
    """``side`` is 0 for active and 1 for passive."""
    for j in range(count):
        wall, side = wall_at(tile, j), 1.0 - 2.0 * tile.side[j]
        K, code = math.nan, field_status(tile, j)
        if code == status.OK:
            K, turn = fan(wall, side)
            code = status.NO_FAN if turn < -_TURN_ROUNDING else status.OK
        tile.K[j], tile.K_horizontal[j], tile.status[j] = K, K * cos_tilt(wall, side), code
    return count
