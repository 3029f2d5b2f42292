"""The exact limit stress field behind a wall, by shooting from the wall towards the ground.

A trial wall stress p is integrated until it should meet the Rankine field: on the slip ray if a
fan joins them, or else across a stress discontinuity, where the shear stresses cross. The miss is
the gap in hoop stress there, and a bracketed secant method closes it.

Each point is solved on meshes that double until two agree. Points of one kind of join are
integrated side by side in vector lanes; no point's arithmetic depends on its neighbours.
"""

import math

from .. import status
from ..machinery.compiler import inline, jit
from ..machinery.elementary import RIGHT_ANGLE, from_radians, radians_of
from ..machinery.tiles import WIDTH, Tile, degrees, rotor, tile_kernel
from ..wall import WALL_ANGLES, Wall, bank_stands, wall_at
from .polar_field import RankineField, body_force, rankine_field, rankine_stresses, rates
from .stress_fan import fan, field_status

# How the wall's zone meets the Rankine field. DONE is for a point that needs no more shots.
DONE, FAN, DISCONTINUITY = 0.0, 1.0, 2.0

_LANES = 32
_MOST_STEPS = 1024
_MAX_SHOTS = 80
# A weak discontinuity converges unevenly, so two meshes must agree more closely there.
_FAN_TOLERANCE, _DISCONTINUITY_TOLERANCE = 5e-5, 2e-5
_SHOT_TOLERANCE = 1e-5
# Tolerances are relative to p, but no tighter than for this share of the Rankine stress.
_SMALLEST_SHARE = 1e-3

_POINT_FIELDS = "join sense p rankine_p miss_slope wall_angle end_angle normal shear along"
_LANE_FIELDS = (
    "point tan2_phi root_factor lane_sense first_angle span lane_normal lane_shear lane_along "
    "n s trial_n trial_s sum_n sum_s gap_n gap_s crossed miss last_p last_miss near far shooting"
)


@jit
def classify(wall: Wall, side: float) -> tuple[float, float, float, float]:
    """The join, whether p is below (+1) or above (-1) the Rankine value, and Rankine's n and s."""
    field, ray = rankine_field(wall, side)
    at_wall = 1j * wall.slope * wall.batter.conjugate()
    n, s = rankine_stresses(field, at_wall)
    excess = side * n * wall.delta.imag / wall.delta.real - s
    sense, wall_angle = math.copysign(1.0, excess), radians_of(at_wall)
    # Past the second slip ray the Rankine shear turns back, and says nothing about the join.
    if wall_angle > ray + RIGHT_ANGLE - side * radians_of(wall.phi):
        return FAN, side, n, s
    if abs(excess) < 1e-10 * n or (side * sense > 0.0 and wall_angle <= ray):
        return DONE, sense, n, s
    return (FAN if side * sense > 0.0 else DISCONTINUITY), sense, n, s


@jit
def _start(tile: Tile, j: int) -> None:
    """Classify point j, and guess its p from the stress fan."""
    wall, side = wall_at(tile, j), 1.0 - 2.0 * tile.side[j]
    tile.status[j], tile.join[j], tile.p[j] = field_status(tile, j), DONE, math.nan
    tile.delta_mob[j] = degrees(tile.delta, j)
    if tile.status[j] == status.OK and bank_stands(wall, side):
        tile.status[j] = status.BANK_STANDS
    if tile.status[j] != status.OK:
        return
    join, sense, n, s = classify(wall, side)
    tile.join[j], tile.sense[j], tile.rankine_p[j], tile.p[j] = join, sense, n, n
    tile.exact[j] = join != DISCONTINUITY
    if join == DONE:
        if abs(s) * wall.delta.real - n * wall.delta.imag > 1e-10 * n:
            tile.status[j] = status.FRICTION_LACKING
        elif abs(side * s * wall.delta.real - n * wall.delta.imag) > 1e-10 * n:
            tile.delta_mob[j] = math.degrees(math.atan(side * s / n))
        return
    field, ray = rankine_field(wall, side)
    tile.normal[j], tile.shear[j], tile.along[j] = field
    tile.wall_angle[j] = RIGHT_ANGLE + radians_of(wall.slope * wall.batter.conjugate())
    tile.end_angle[j] = ray if join == FAN else 0.0
    guess = fan(wall, side)[0] * wall.delta.real * wall.batter.real**2 / abs(wall.gravity)
    tile.p[j] = guess if sense * (n - guess) > 0.0 else n * (1.0 - 1e-3 * sense)
    tile.miss_slope[j] = 0.0


@jit
def _tabulate(tile: Tile, lanes: int, steps: int, is_fan: bool) -> None:
    """Whatever does not depend on p, at each step's ends and middle."""
    for lane in range(lanes):
        j = int(tile.point[lane])
        phi = rotor(tile.phi, j)
        tile.tan2_phi[lane] = (phi.imag / phi.real) ** 2
        tile.root_factor[lane] = (2.0 - 4.0 * tile.side[j]) / phi.real
        tile.lane_sense[lane], tile.first_angle[lane] = tile.sense[j], tile.wall_angle[j]
        tile.span[lane] = tile.end_angle[j] - tile.wall_angle[j]
        tile.lane_normal[lane], tile.lane_shear[lane] = tile.normal[j], tile.shear[j]
        tile.lane_along[lane] = tile.along[j]
    for node in range(2 * steps + 1):
        share = 0.5 * (_mesh(node // 2, steps, is_fan) + _mesh((node + 1) // 2, steps, is_fan))
        table = tile.table[node]
        for lane in range(lanes):
            ray = from_radians(tile.first_angle[lane] + share * tile.span[lane])
            table[0, lane], table[1, lane] = ray.real, ray.imag
        for lane in range(lanes):
            ray = complex(table[0, lane], table[1, lane])
            field = RankineField(
                tile.lane_normal[lane], tile.lane_shear[lane], tile.lane_along[lane]
            )
            force = body_force(field, ray)
            table[0, lane], table[1, lane] = force.real, force.imag
            table[2, lane], table[3, lane] = rankine_stresses(field, ray)


@inline
def _mesh(step: int, steps: int, is_fan: bool) -> float:
    """Steps crowd where the yield root is singular: on a rough wall, and on the slip ray."""
    x = step / steps
    return x * x * (3.0 - 2.0 * x) if is_fan else x * x * (2.0 - x)


@inline
def _stage(tile: Tile, lanes: int, node: int, advance: float, weight: float) -> None:
    """One Runge-Kutta stage: add the rates at the trial state, and form the next trial state."""
    table = tile.table[node]
    for lane in range(lanes):
        dn, ds = rates(
            tile.trial_n[lane],
            tile.trial_s[lane],
            complex(table[0, lane], table[1, lane]),
            tile.tan2_phi[lane],
            tile.root_factor[lane],
        )
        dn, ds = dn * tile.span[lane], ds * tile.span[lane]
        tile.sum_n[lane] += weight * dn
        tile.sum_s[lane] += weight * ds
        tile.trial_n[lane] = tile.n[lane] + advance * dn
        tile.trial_s[lane] = tile.s[lane] + advance * ds


@inline
def _watch_crossing(tile: Tile, lanes: int, node: int, step: float) -> int:
    """Record the gap in n where the gap in s first changes sign. Returns how many are to come."""
    table, waiting = tile.table[node], 0
    for lane in range(lanes):
        gap_n = tile.lane_sense[lane] * (tile.n[lane] - table[2, lane])
        gap_s = tile.lane_sense[lane] * (tile.s[lane] - table[3, lane])
        # The gap in n has the slope -3 gap_s, so a cubic through the step peaks at the crossing.
        before, length = tile.gap_s[lane], -3.0 * step * tile.span[lane]
        x = before / (before - gap_s) if gap_s < 0.0 else 1.0
        rise = (gap_n - tile.gap_n[lane]) * x * (3.0 - 2.0 * x)
        peak = tile.gap_n[lane] + x * (rise + length * (1.0 - x) * (before * (1.0 - x) - gap_s * x))
        crossed = tile.crossed[lane] > 0.0
        tile.miss[lane] = (0.0 if crossed else peak) + (tile.miss[lane] if crossed else 0.0)
        crossed |= gap_s < 0.0
        tile.crossed[lane] = 1.0 if crossed else 0.0
        tile.gap_n[lane], tile.gap_s[lane] = gap_n, gap_s
        waiting += not crossed
    return waiting


@jit
def _shoot(tile: Tile, lanes: int, steps: int, is_fan: bool) -> None:
    """Fill ``miss``, which is positive where p is too close to the Rankine value."""
    for lane in range(lanes):
        j = int(tile.point[lane])
        delta, sense = rotor(tile.delta, j), tile.lane_sense[lane]
        n, s = tile.p[j], (1.0 - 2.0 * tile.side[j]) * tile.p[j] * delta.imag / delta.real
        tile.n[lane] = tile.trial_n[lane] = tile.sum_n[lane] = n
        tile.s[lane] = tile.trial_s[lane] = tile.sum_s[lane] = s
        tile.gap_n[lane] = tile.miss[lane] = sense * (n - tile.table[0, 2, lane])
        tile.gap_s[lane] = sense * (s - tile.table[0, 3, lane])
        tile.crossed[lane] = tile.gap_s[lane] <= 0.0 or tile.shooting[lane] == 0.0
    for index in range(steps):
        step = _mesh(index + 1, steps, is_fan) - _mesh(index, steps, is_fan)
        _stage(tile, lanes, 2 * index, 0.5 * step, step / 6.0)
        _stage(tile, lanes, 2 * index + 1, 0.5 * step, step / 3.0)
        _stage(tile, lanes, 2 * index + 1, step, step / 3.0)
        _stage(tile, lanes, 2 * index + 2, 0.0, step / 6.0)
        for lane in range(lanes):
            tile.n[lane] = tile.trial_n[lane] = tile.sum_n[lane]
            tile.s[lane] = tile.trial_s[lane] = tile.sum_s[lane]
        if not is_fan and _watch_crossing(tile, lanes, 2 * index + 2, step) == 0:
            return
    if is_fan:
        for lane in range(lanes):
            gap = tile.n[lane] - tile.table[2 * steps, 2, lane]
            tile.miss[lane] = tile.lane_sense[lane] * gap


@inline
def _fewest_steps(is_fan: bool) -> int:
    return 16 if is_fan else 32


@inline
def _scale(tile: Tile, j: int) -> float:
    return max(tile.p[j], _SMALLEST_SHARE * max(tile.rankine_p[j], 0.01))


@jit
def _aim(tile: Tile, lane: int, shot: int) -> bool:
    """Move this lane's p after a shot. True if it needs another."""
    j = int(tile.point[lane])
    p, miss, sense = tile.p[j], tile.miss[lane], tile.sense[j]
    joined = tile.join[j] == FAN or tile.crossed[lane] > 0.0
    tile.status[j] = status.OK if joined else status.NO_FIELD
    if miss > 0.0:
        tile.near[lane] = p
    else:
        tile.far[lane] = p
    near, far, tolerance = tile.near[lane], tile.far[lane], _SHOT_TOLERANCE * _scale(tile, j)
    moved = p - tile.last_p[lane]
    if shot > 0:
        tile.miss_slope[j] = (miss - tile.last_miss[lane]) / moved
    tile.last_p[lane], tile.last_miss[lane] = p, miss

    has_slope = sense * tile.miss_slope[j] > 0.0
    aim = p - miss / tile.miss_slope[j] if has_slope else math.nan
    if min(near, far) <= aim <= max(near, far) and 0.1 * p < aim < 10.0 * p:
        tile.p[j] = aim
        # A slope from a distant shot is not trusted to end the search.
        trusted = shot == 0 or abs(moved) < 3e3 * tolerance
        return not (abs(aim - p) < tolerance and trusted) and aim != p
    if abs(near - far) < tolerance:
        tile.p[j] = 0.5 * (near + far) if far > 0.0 else 0.0
        return False
    nudged = p * (1.0 - math.copysign(0.01, miss) * sense)
    if shot == 0 and min(near, far) < nudged < max(near, far):
        tile.p[j] = nudged
    elif 0.0 < far < math.inf:
        tile.p[j] = math.sqrt(near * far)
    else:
        tile.p[j] = 0.25 * near if sense > 0.0 else 2.0 * near
    return True


@jit
def _solve_lanes(tile: Tile, used: int, steps: int, is_fan: bool) -> None:
    """Find p on this mesh for the points in the first ``used`` lanes."""
    lanes = -(-used // 8) * 8
    for lane in range(lanes):
        tile.point[lane] = tile.point[min(lane, used - 1)]
        j = int(tile.point[lane])
        tile.K[j] = tile.p[j]
        tile.p[j] = max(tile.p[j], _SHOT_TOLERANCE * _scale(tile, j))
        tile.near[lane], tile.shooting[lane] = tile.rankine_p[j], lane < used
        tile.far[lane] = 0.0 if tile.sense[j] > 0.0 else math.inf
    _tabulate(tile, lanes, steps, is_fan)
    for shot in range(_MAX_SHOTS):
        _shoot(tile, lanes, steps, is_fan)
        unfinished = 0
        for lane in range(used):
            if tile.shooting[lane]:
                tile.shooting[lane] = _aim(tile, lane, shot)
                unfinished += tile.shooting[lane] > 0.0
        if unfinished == 0:
            break
    tolerance = _FAN_TOLERANCE if is_fan else _DISCONTINUITY_TOLERANCE
    for lane in range(used):
        j = int(tile.point[lane])
        # Until the end, K holds the p of the mesh before.
        agree = abs(tile.p[j] - tile.K[j]) <= tolerance * _scale(tile, j)
        if agree and steps > _fewest_steps(is_fan) and not tile.shooting[lane]:
            tile.join[j] = DONE


@tile_kernel(
    angles=WALL_ANGLES,
    numbers="side kh kv",
    outputs="K K_horizontal delta_mob exact",
    scratch=dict.fromkeys(_POINT_FIELDS.split(), (WIDTH,))
    | dict.fromkeys(_LANE_FIELDS.split(), (_LANES,))
    | {"table": (2 * _MOST_STEPS + 1, 4, _LANES)},
)
def slip_line(tile: Tile, count: int) -> int:
    """``side`` is 0 for active and 1 for passive. ``delta_mob`` is the thrust's obliquity."""
    for j in range(count):
        _start(tile, j)
    for join in (FAN, DISCONTINUITY):
        steps = _fewest_steps(join == FAN)
        while steps <= _MOST_STEPS:
            used = 0
            for j in range(count):
                if tile.join[j] == join:
                    tile.point[used] = j
                    used += 1
                if used == _LANES or (used > 0 and j == count - 1):
                    _solve_lanes(tile, used, steps, join == FAN)
                    used = 0
            steps *= 2
    for j in range(count):
        wall, side = wall_at(tile, j), 1.0 - 2.0 * tile.side[j]
        if tile.join[j] != DONE:
            tile.status[j] = status.NOT_CONVERGED
        elif tile.p[j] == 0.0:
            tile.status[j] = status.BANK_STANDS
        if tile.status[j] == status.BANK_STANDS:
            tile.p[j], tile.exact[j] = 0.0, 1.0
        elif tile.status[j] != status.OK:
            tile.p[j] = tile.delta_mob[j] = tile.exact[j] = math.nan
        obliquity = from_radians(side * math.radians(tile.delta_mob[j]))
        tile.K[j] = abs(wall.gravity) * tile.p[j] / (obliquity.real * wall.batter.real**2)
        tile.K_horizontal[j] = tile.K[j] * (wall.batter * obliquity).real
    return count
