"""The kernel of the method of characteristics: it checks a wall, solves it, and stores the result.

`fields` gives the wall's normal force N and shear force S, over gamma H^2. Then

    K = 2 sqrt(N^2 + S^2)        thrust = K gamma H^2/2        delta_mob = atan(S/N)

in kN/m and degrees. Heights and depths are in m, and pressures are horizontal, in kPa.
"""

import math

from .. import status
from ..machinery.compiler import inline
from ..machinery.driver import opened
from ..machinery.elementary import RADIAN
from ..machinery.lanes import LANES
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, pack
from ..machinery.tiles import WIDTH, Tile, tile_kernel
from ..wall import WALL_ANGLES, exceeds, flagged, input_status, wall_at
from .fields import COS, SIN, Field, Totals, no_field, soil_at, solve_field, top_of
from .net import DOWN, MOST_NODES, MOST_ROWS, ROW_SIZE, Rows, along_rows
from .nodes import NODE_SIZE
from .soil import Soil, Traction, slide_depth


@inline
def _traction_at(rows: Rows, count: int, down: float) -> Traction:
    """The traction at this distance below the first of the rows."""
    later = 1
    while later < count - 1 and rows[later, DOWN] < down:
        later += 1
    return along_rows(rows, later, down)


@inline
def _store(tile: Tile, i: int, soil: Soil, field: Field, exact: float, crack: float) -> None:
    """Store the outputs of point i, whose crack ends at this distance down the wall."""
    normal, shear, moment, shear_moment = field.totals
    H = tile.H[i]
    unit = tile.gamma[i] * H
    # The horizontal shares of the pressure and of the shear.
    upright = tile.batter[COS, i]
    lean = soil.sense * tile.batter[SIN, i]
    size = math.hypot(normal, shear)
    horizontal = normal * upright + shear * lean
    tile.K[i] = 2.0 * size
    tile.K_horizontal[i] = 2.0 * horizontal
    tile.thrust[i] = size * unit * H
    tile.thrust_horizontal[i] = horizontal * unit * H
    tile.thrust_height[i] = moment / normal * upright * H
    # With adhesion on a battered wall, the horizontal pressure acts at another height than that.
    tile.moment[i] = (moment * upright + shear_moment * lean) * upright * unit * H * H
    downward = normal * tile.batter[SIN, i] - soil.sense * shear * upright
    tile.thrust_vertical[i] = downward * unit * H + 0.0  # which turns -0 into 0
    tile.status[i] = field.code
    tile.delta_mob[i] = RADIAN * math.atan2(shear, normal) if size else math.nan
    tile.back_turn[i] = field.back_turn if size > 0.0 else math.nan
    has_value = not math.isnan(size)
    tile.crack_depth[i] = crack * upright * H if has_value else math.nan
    tile.exact[i] = exact if has_value else math.nan
    if not tile.want_pressure:
        return
    depths = opened(tile.depth_ratio)
    for index in range(len(depths)):
        down = depths[index] / upright - field.start
        pressure = 0.0 * size  # NaN for a point without a value
        if field.rows and down + field.start >= crack:
            found = _traction_at(tile.rows, field.rows, down)
            pressure = max(found.pressure, 0.0) + found.shear * lean / upright
        opened(tile.pressure)[i * len(depths) + index] = pressure * unit


@lanewise
def _check(tile: Tile, at: At) -> None:
    """Store OK, or why the lanes' inputs cannot go together."""
    wall = wall_at(tile, at)
    c = tile.c[at]
    adhesion = tile.adhesion[at]
    code = flagged(input_status(wall), exceeds(adhesion, c), status.ADHESION_ABOVE_C)
    code = flagged(code, (adhesion > 0.0) & (wall.delta.imag < 0.0), status.ADHESION_OPPOSED)
    tile.refusal[at] = flagged(code, (c == 0.0) & (wall.phi.imag == 0.0), status.NO_STRENGTH)


@tile_kernel(
    angles=WALL_ANGLES,
    numbers="side c gamma H q adhesion kh kv sand_K sand_obliquity sand_exact sand_status",
    tables="depth_ratio",
    outputs="K K_horizontal thrust thrust_horizontal thrust_height delta_mob crack_depth back_turn "
    "exact moment thrust_vertical",
    profiles="pressure",
    scratch={
        "refusal": (WIDTH,),
        "lines": (2, MOST_NODES, NODE_SIZE),
        "rows": (MOST_ROWS, ROW_SIZE),
    },
)
def characteristics(tile: Tile, count: int) -> int:
    """The limit thrust and pressure in c-phi soil, on either side.

    The inputs named ``sand_`` are `slip_line`'s outputs for the same wall.
    """
    for start in range(0, count, LANES):
        _check(tile, pack(start, count))
    for i in range(count):
        soil = soil_at(tile, i, 0.0)
        length = 1.0 / tile.batter[COS, i]
        code = int(tile.refusal[i])
        if code == status.OK and slide_depth(soil) <= length * soil.wall.imag:
            code = status.GROUND_SLIDES
        field = no_field(code)
        exact = math.nan
        crack = 0.0
        if code == status.OK:
            top = top_of(soil, length)
            crack = top.crack
            if crack < length:
                field, exact = solve_field(tile, i, soil, length, top)
            else:
                no_force = Totals(0.0, 0.0, 0.0, 0.0)
                field = Field(status.SELF_SUPPORTING, no_force, rows=0, start=0.0, back_turn=0.0)
                exact = 1.0
        _store(tile, i, soil, field, exact, crack)
    return count
