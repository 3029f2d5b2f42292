"""Rankine pressure under the unified strength theory (Zhang et al. 2010), in kPa and m.

Each yield face makes the horizontal stress a straight line in the vertical stress. The governing
face can change with depth, so the pressure is piecewise linear, and it is integrated exactly.
"""

import math

from .. import status
from ..machinery.compiler import inline
from ..machinery.tiles import Tile, rotor, tile_kernel

BRANCHES = ("governing", "paper")

# Pressure at the top of the wall, and its rise down to the heel.
Line = tuple[float, float]


@inline
def _face(minor: float, major: float, cohesion: float, tile: Tile, j: int) -> Line:
    """The pressure on the face ``minor s3 = major s1 - cohesion``."""
    if tile.side[j] == 0.0:
        slope, offset = major / minor, -cohesion / minor
    elif major > 0.0:
        slope, offset = minor / major, cohesion / major
    else:
        return math.inf, 0.0
    return slope * tile.q[j] + offset, slope * tile.gamma[j] * tile.H[j]


@inline
def _pressure(faces: tuple[Line, Line, Line], depth: float, tile: Tile, j: int) -> float:
    a = faces[0][0] + faces[0][1] * depth
    b = faces[1][0] + faces[1][1] * depth
    coulomb = faces[2][0] + faces[2][1] * depth
    if tile.branch[j] > 0.0:
        return b
    return min(coulomb, max(a, b)) if tile.side[j] == 0.0 else max(coulomb, min(a, b))


@inline
def _crossing(one: Line, other: Line) -> float:
    """The depth ratio at which two faces meet, or 1 if that is not on the wall."""
    depth = (one[0] - other[0]) / (other[1] - one[1])
    return depth if 0.0 < depth < 1.0 else 1.0


@tile_kernel(
    angles="phi",
    numbers="side c gamma H q b nu branch depth_ratio",
    outputs="K thrust thrust_height crack_depth pressure",
)
def unified_rankine(tile: Tile, count: int) -> int:
    """``side`` is 0 for active and 1 for passive; ``branch`` is 1 to use face B throughout."""
    for j in range(count):
        phi, b, H = rotor(tile.phi, j), tile.b[j], tile.H[j]
        root = phi.real / (1.0 + phi.imag)
        ka, share, cohesion = root * root, tile.nu[j] * b, 2.0 * tile.c[j] * root
        faces = (
            _face(1.0 + share, (1.0 + b) * ka - share, (1.0 + b) * cohesion, tile, j),
            _face(1.0 + b - share * ka, (1.0 + share) * ka, (1.0 + b) * cohesion, tile, j),
            _face(1.0, ka, cohesion, tile, j),
        )
        x = _crossing(faces[0], faces[1])
        y = _crossing(faces[0], faces[2])
        z = _crossing(faces[1], faces[2])
        ends = (min(x, y, z), max(min(x, y), min(max(x, y), z)), max(x, y, z), 1.0)

        force = moment = top = 0.0
        crack, upper = 1.0, _pressure(faces, 0.0, tile, j)
        for bottom in ends:
            lower = _pressure(faces, bottom, tile, j)
            if lower > 0.0:
                if upper < 0.0:
                    top, upper = top + (bottom - top) * upper / (upper - lower), 0.0
                crack, length = min(crack, top), bottom - top
                part = 0.5 * (upper + lower) * length
                force += part
                moment += part * (1.0 - bottom) + (2.0 * upper + lower) * length * length / 6.0
            top, upper = bottom, lower

        tile.K[j], tile.thrust[j] = 2.0 * force / (tile.gamma[j] * H), force * H
        tile.thrust_height[j] = H * moment / force if force > 0.0 else math.nan
        tile.crack_depth[j] = crack * H
        tile.pressure[j] = max(_pressure(faces, tile.depth_ratio[j], tile, j), 0.0)
        tile.status[j] = status.OK if force > 0.0 else status.SELF_SUPPORTING
    return count
