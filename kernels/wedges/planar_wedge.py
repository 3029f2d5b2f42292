"""The active plane wedge in c-phi soil, with tension counted (Wang et al. 2015, equation 20).

With y the wedge's length along the ground over the heel's depth below it, the thrust is a
quadratic in y over a linear function of y. Its maximum has a closed form, so nothing is searched.
"""

import math

from .. import status
from ..machinery.compiler import inline
from ..machinery.elementary import ROUNDING
from ..machinery.tiles import Tile, degrees, tile_kernel
from ..wall import WALL_ANGLES, bank_stands, cos_tilt, input_status, wall_at
from .plane_cautions import excess_overhang, flag_active_plane


@inline
def ratio_peak(n0: float, n1: float, n2: float, d0: float, d1: float) -> tuple[float, float]:
    """The maximum of (n0 + n1 y + n2 y^2)/(d0 + d1 y), and its y, for n0 <= 0.

    y is at least 0 and keeps the denominator positive. The maximum may be infinite, and a
    negative one is only sure to be negative.
    """
    if d1 < 0.0:
        end = -d0 / d1
        if n0 + end * (n1 + end * n2) > 0.0:
            return math.inf, end
    elif n2 > 0.0:
        return math.inf, math.inf
    if n2 == 0.0 and d1 > 0.0:
        return n1 / d1, math.inf
    rise = n1 * d0 - n0 * d1
    radicand = n2 * (n2 * d0 * d0 - d1 * rise)
    if n2 >= 0.0 or rise <= 0.0 or radicand <= 0.0:
        return (n0 / d0 if d0 > 0.0 else -math.inf), 0.0
    y = rise / (math.sqrt(radicand) - n2 * d0)
    return (n0 + y * (n1 + y * n2)) / (d0 + d1 * y), y


@tile_kernel(
    angles=WALL_ANGLES, numbers="c gamma H q kh kv", outputs="K thrust thrust_horizontal slip_angle"
)
def planar_wedge(tile: Tile, count: int) -> int:
    """Thrust in kN/m; the slip plane's angle to the horizontal in degrees."""
    for j in range(count):
        wall = wall_at(tile, j)
        gamma, H = tile.gamma[j], tile.H[j]
        wedge = wall.batter * wall.slope.conjugate()
        lean = wedge.imag / wedge.real
        depth = H * wedge.real / wall.batter.real
        load = depth * (0.5 * gamma * depth + tile.q[j] * wall.slope.real)
        cohesion = depth * tile.c[j] * wall.phi.real
        drive = wall.slope * wall.phi.conjugate() * wall.gravity
        friction = wall.phi * wall.delta
        sliding = load * drive.imag - cohesion
        if abs(sliding) < ROUNDING * load:
            sliding = 0.0
        tilt = (friction * wedge).real
        thrust, y = ratio_peak(
            -cohesion * (1.0 + lean * lean),
            load * (drive.real - lean * drive.imag) + 2.0 * cohesion * lean,
            sliding,
            friction.imag / wedge.real,
            tilt if abs(tilt) > ROUNDING else -ROUNDING,
        )
        code, slip_angle = input_status(tile, j), math.nan
        if code != status.OK:
            thrust = math.nan
        elif thrust == math.inf:
            thrust = math.nan
            code = status.GROUND_SLIDES if y == math.inf else status.THRUST_CANNOT_HOLD
        elif thrust <= 0.0:
            by_friction = tile.c[j] == 0.0 or bank_stands(wall, 1.0)
            thrust, code = 0.0, status.BANK_STANDS if by_friction else status.STANDS_IN_TENSION
        else:
            angles = degrees(tile.phi, j), degrees(tile.delta, j), degrees(tile.batter, j)
            code = flag_active_plane(code, excess_overhang(*angles), wall.gravity)
            # Ground that falls away can slide by itself, downhill, with the wedge still in balance.
            downhill = (wall.slope * wall.phi * wall.gravity).imag
            if wall.slope.imag < 0.0 and -load * downhill - cohesion > ROUNDING * load:
                code = status.STEEP_GROUND
            if tile.want_slip_angle:
                slip_angle = degrees(tile.slope, j) + math.degrees(math.atan2(1.0, y - lean))
        tile.K[j] = 2.0 * thrust / (gamma * H * H)
        tile.thrust[j], tile.slip_angle[j], tile.status[j] = thrust, slip_angle, code
        tile.thrust_horizontal[j] = thrust * cos_tilt(wall, 1.0)
    return count
