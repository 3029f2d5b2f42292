"""The kernel of the method of characteristics, which checks walls, solves them and stores results.

`fields` gives the wall's normal force N and shear force S, over gamma H^2. Then

    K = 2 sqrt(N^2 + S^2)        thrust = K gamma H^2/2        delta_mob = atan(S/N)

in kN/m and degrees. Heights and depths are in m, and pressures are horizontal, in kPa.
"""

import math

from .. import status
from ..machinery.compiler import inline
from ..machinery.driver import opened
from ..machinery.elementary import RADIAN, radians_of
from ..machinery.lanes import LANES, Lanes, Mask, floor, maximum, pair, some, spread, where
from ..machinery.lanewise import lanewise
from ..machinery.packs import At, enqueue, load, pack, pick, rows_for, store
from ..machinery.tiles import WIDTH, Tile, degrees, rotor, tile_kernel
from ..wall import WALL_ANGLES, exceeds, flagged, has_value, input_status, side_at, wall_at
from .crest import crest_at
from .fields import (
    Estimate,
    Field,
    Top,
    by_sum,
    is_sand,
    lump_of,
    no_field,
    refined,
    resultant,
    soil_at,
    soil_below,
    top_of,
)
from .lines import fan_spans
from .net import FINEST, MOST_ROWS, MOST_SLOTS, march
from .rows import ROW_SIZE, Totals, integrated, traction_at
from .slots import NODE_SIZE
from .soil import Soil, is_nan, slide_depth

_COARSEST = 4
# In degrees. With less back turn, the value was always found inside strict bounds.
_EXACT_BELOW = 1.0
# At delta = -phi the wall is itself a minus line, which no other can reach. A net needs at least
# this delta/phi.
_LEAST_DELTA_RATIO = -0.99


@lanewise
def _length_at(tile: Tile, at: At) -> Lanes:
    """The wall's length."""
    return 1.0 / rotor(tile.batter, at).real


@lanewise
def _refusal(tile: Tile, at: At, soil: Soil) -> Lanes:
    """OK, or why the lanes' inputs cannot go together or have no solution."""
    wall = wall_at(tile, at)
    c = tile.c[at]
    adhesion = tile.adhesion[at]
    code = flagged(input_status(wall), exceeds(adhesion, c), status.ADHESION_ABOVE_C)
    code = flagged(code, (adhesion > 0.0) & (wall.delta.imag < 0.0), status.ADHESION_OPPOSED)
    code = flagged(code, (c == 0.0) & (wall.phi.imag == 0.0), status.NO_STRENGTH)
    slides = slide_depth(soil) <= _length_at(tile, at) * soil.wall.imag
    return flagged(code, slides, status.GROUND_SLIDES)


@lanewise
def _set_rank(tile: Tile, at: At, kind: Lanes, share: Lanes) -> None:
    """Rank walls by the kind of their crest, a whole number, and then by a share below 1.

    Every other kind runs backwards, so that a pack of two kinds has like shares too.
    """
    is_odd = floor(0.5 * kind) != 0.5 * kind
    tile.kind[at] = kind
    tile.rank[at] = kind + where(is_odd, 1.0 - share, share)


@lanewise
def _rank_again(tile: Tile, at: At, rows: Lanes) -> None:
    """Rank walls by the rows that their last nets had, in place of the first guess."""
    _set_rank(tile, at, tile.kind[at], 1.0 / (rows + 2.0))


@inline
def _start(tile: Tile, at: At) -> Mask:
    """Check the walls and find their cracks. Return which of them need a net."""
    soil = soil_at(tile, at)
    length = _length_at(tile, at)
    code = _refusal(tile, at, soil)
    top = top_of(soil, length, code == status.OK)
    code = flagged(code, ~(top.crack < length), status.SELF_SUPPORTING)
    unsolved = no_field(status.NOT_CONVERGED)
    tile.code[at] = code
    store(tile.soils, at, soil)
    store(tile.tops, at, top)
    store(tile.estimates, at, Estimate(unsolved.totals, unsolved.totals))
    store(tile.by_net, at, unsolved)

    can_march = degrees(tile.delta, at) >= _LEAST_DELTA_RATIO * degrees(tile.phi, at)
    # `slip_line` solves sand, so its net serves only to give the back turn.
    for_back_turn = is_sand(soil) & (tile.want_back_turn != 0.0)
    is_due = where(tile.has_sand[at] != 0.0, for_back_turn, ~is_sand(soil))
    needs_net = (code == status.OK) & can_march & is_due
    # A pack takes as long as its largest net, so walls are ranked by the shape of theirs: first by
    # what the crest is, and then by a fraction that grows as the number of lines falls.
    crest = crest_at(soil, top.crest, needs_net)
    kind = where(crest.has_zone, fan_spans(crest), -1.0)
    _set_rank(tile, at, kind, top.scale / (length - top.crest + top.scale))
    return needs_net


@inline
def _sort_by_rank(tile: Tile, queued: int) -> None:
    """Sort the queue, by insertion. The order changes no result, only the time that nets take."""
    for end in range(1, queued):
        point = tile.queue[end]
        place = end
        while place and tile.rank[int(tile.queue[place - 1])] > tile.rank[int(point)]:
            tile.queue[place] = tile.queue[place - 1]
            place -= 1
        tile.queue[place] = point


@inline
def _store_pressures(tile: Tile, at: At, rows: int, start: Lanes, has_rows: Mask) -> None:
    """Store the pressures of the lanes that have rows, which begin this far down the wall."""
    depths = opened(tile.depth_ratio)
    pressures = opened(tile.pressure)
    batter = rotor(tile.batter, at)
    shear_share = -side_at(tile, at) * batter.imag / batter.real
    crack = load(Top, tile.tops, at).crack
    lanes = pack(0, LANES)
    tile.lane_point[lanes] = where(has_rows, tile.point[at], -1.0)
    for index in range(len(depths)):
        down = depths[index] / batter.real
        found = traction_at(tile, rows, down - start)
        pressure = where(
            down >= crack, maximum(found.pressure, 0.0) + found.shear * shear_share, 0.0
        )
        tile.lane_pressure[lanes] = pressure * (tile.gamma[at] * tile.H[at])
        for lane in range(LANES):
            point = int(tile.lane_point[lane])
            if point >= 0:
                pressures[point * len(depths) + index] = tile.lane_pressure[lane]


@lanewise
def _store(tile: Tile, at: At, field: Field, exact: Lanes, crack: Lanes) -> None:
    """Store the outputs of walls whose cracks end at this distance down them."""
    normal, shear, moment, shear_moment = field.totals
    H = tile.H[at]
    unit = tile.gamma[at] * H
    sense = -side_at(tile, at)
    batter = rotor(tile.batter, at)
    # The horizontal shares of the pressure and of the shear.
    upright = batter.real
    lean = sense * batter.imag
    size = resultant(field.totals)
    horizontal = normal * upright + shear * lean
    tile.K[at] = 2.0 * size
    tile.K_horizontal[at] = 2.0 * horizontal
    tile.thrust[at] = size * unit * H
    tile.thrust_horizontal[at] = horizontal * unit * H
    tile.thrust_height[at] = moment / normal * upright * H
    # With adhesion on a battered wall, the horizontal pressure acts at another height than that.
    tile.moment[at] = (moment * upright + shear_moment * lean) * upright * unit * H * H
    downward = normal * batter.imag - sense * shear * upright
    tile.thrust_vertical[at] = downward * unit * H + 0.0  # which turns -0 into 0
    tile.status[at] = field.code
    tile.delta_mob[at] = where(size > 0.0, RADIAN * radians_of(pair(normal, shear)), math.nan)
    tile.back_turn[at] = where(size > 0.0, field.back_turn, math.nan)
    tile.crack_depth[at] = where(is_nan(size), math.nan, crack * upright * H)
    tile.exact[at] = where(is_nan(size), math.nan, exact)


@inline
def _finish(tile: Tile, at: At) -> None:
    """Store each wall's field: by its net, or else by a sum. It is exact (1), or a safe bound."""
    soil = load(Soil, tile.soils, at)
    crack = load(Top, tile.tops, at).crack
    net = load(Field, tile.by_net, at)
    code = tile.code[at]
    may_slide = slide_depth(soil) < math.inf
    takes_net = (net.code == status.OK) & ~is_sand(soil)
    takes_sum = (code == status.OK) & ~takes_net & ~may_slide
    tile.needs_sand[at] = where(takes_sum, 1.0, 0.0)
    takes_sum = takes_sum & (tile.has_sand[at] != 0.0)

    field = no_field(flagged(code, may_slide, status.GROUND_SLIDES))
    zero = spread(0.0)
    standing = Field(code, Totals(zero, zero, zero, zero), zero)
    field = where(code == status.SELF_SUPPORTING, standing, field)
    netted = Field(flagged(net.code, may_slide, status.DEEP_SLIDE), net.totals, net.back_turn)
    field = where(takes_net, netted, field)
    exact = where(takes_net & ~(net.back_turn < _EXACT_BELOW), 0.0, 1.0)
    if some(takes_sum):
        summed = by_sum(tile, at, soil, _length_at(tile, at), crack, takes_sum)
        code = flagged(summed.code, ~is_sand(soil), status.SUPERPOSED)
        field = where(takes_sum, Field(code, summed.totals, net.back_turn), field)
        exact = where(takes_sum, where(is_sand(soil), tile.sand_exact[at], 0.0), exact)
        if tile.want_pressure:
            _store_pressures(tile, at, 2, crack, takes_sum & has_value(code))
    tile.has_rows[at] = where(takes_net | (takes_sum & has_value(field.code)), 1.0, 0.0)
    _store(tile, at, field, exact, crack)


@inline
def _fill_missing_pressures(tile: Tile, count: int) -> None:
    """Store the pressures of the walls that have no rows: 0 if they have no thrust, or else NaN."""
    depths = len(opened(tile.depth_ratio))
    pressures = opened(tile.pressure)
    for point in range(count):
        if not tile.has_rows[point]:
            for index in range(depths):
                pressures[point * depths + index] = 0.0 * tile.K[point]


@inline
def _refine(tile: Tile, at: At, fineness: int) -> Mask:
    """Make nets of this fineness, and keep the fields that they settle. Return which need finer."""
    top = load(Top, tile.tops, at)
    soil = soil_below(load(Soil, tile.soils, at), top.crest)
    net = march(tile, soil, _length_at(tile, at) - top.crest, top.scale, fineness, spread(True))
    _rank_again(tile, at, net.own_rows)
    totals, pulls = integrated(tile, net.rows, lump_of(top))
    unsolved = no_field(status.NOT_CONVERGED)
    totals = where(net.code == status.OK, totals, unsolved.totals)
    estimate, agrees = refined(load(Estimate, tile.estimates, at), totals, fineness == FINEST)
    store(tile.estimates, at, estimate)
    is_solved = agrees & ~pulls
    solved = Field(net.code, estimate.best, RADIAN * net.back_turn)
    store(tile.by_net, at, where(is_solved, solved, unsolved))
    if tile.want_pressure and some(is_solved):
        _store_pressures(tile, at, net.rows, top.crest, is_solved)
    slides = (net.code == status.GROUND_SLIDES) & (fineness > _COARSEST)
    return ~(agrees | slides | (net.code == status.NO_FIELD))


@tile_kernel(
    angles=WALL_ANGLES,
    numbers="side c gamma H q adhesion kh kv has_sand sand_K sand_obliquity sand_exact sand_status",
    tables="depth_ratio",
    outputs="K K_horizontal thrust thrust_horizontal thrust_height delta_mob crack_depth back_turn "
    "exact moment thrust_vertical needs_sand",
    profiles="pressure",
    scratch={
        "point": (WIDTH,),  # each point's own number
        "code": (WIDTH,),  # OK if a wall has a thrust to be found
        "kind": (WIDTH,),  # of its crest
        "rank": (WIDTH,),
        "has_rows": (WIDTH,),  # 1 if its pressures came from rows of tractions
        "soils": (rows_for(Soil), WIDTH),
        "tops": (rows_for(Top), WIDTH),
        "estimates": (rows_for(Estimate), WIDTH),
        "by_net": (rows_for(Field), WIDTH),
        # The rest belong to the walls that are in the lanes.
        "lane_point": (LANES,),
        "lane_pressure": (LANES,),
        "lines": (2, MOST_SLOTS, NODE_SIZE, LANES),
        "rows": (MOST_ROWS, ROW_SIZE, LANES),
    },
    queues="queue",
)
def characteristics(tile: Tile, count: int) -> int:
    """The limit thrust and pressure in c-phi soil, on either side.

    Call it first with ``has_sand`` 0. The walls for which that gives ``needs_sand`` 1 are still
    unsolved. Call it again for those, with ``has_sand`` 1 and `slip_line`'s outputs for them as the
    inputs named ``sand_``. That call does not repeat the nets that have failed.
    """
    for point in range(WIDTH):
        tile.point[point] = point if point < count else -1
    queued = 0
    for start in range(0, count, LANES):
        at = pack(start, count)
        queued = enqueue(tile.queue, queued, at, _start(tile, at))

    fineness = _COARSEST
    while fineness <= FINEST:
        _sort_by_rank(tile, queued)
        kept = 0
        for start in range(0, queued, LANES):
            picked = pick(tile.queue, start, queued)
            kept = enqueue(tile.queue, kept, picked, _refine(tile, picked, fineness))
        queued = kept
        fineness *= 2

    for start in range(0, count, LANES):
        _finish(tile, pack(start, count))
    if tile.want_pressure:
        _fill_missing_pressures(tile, count)
    return count
