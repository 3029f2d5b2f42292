"""One net for each lane: minus lines from the crest until one passes the heel."""

import math
from typing import NamedTuple

from .. import status
from ..machinery.compiler import inline, jit
from ..machinery.elementary import power
from ..machinery.lanes import Lanes, Mask, maximum, minimum, pair, some, spread, two_to, where
from ..machinery.lanewise import lanewise
from ..machinery.tiles import Tile
from .crest import crest_at
from .lines import MOST_SPANS, End, first_line, next_line
from .rows import Row, along_rows, set_row
from .slots import Line, earliest_slot, front_slot, node_at, node_in_own, set_front_slot
from .soil import Soil, dot, failed, is_nan, rankine, slide_depth, traction

FINEST = 32
# A net has one to three times its fineness in lines. With this many it has failed.
LINES_PER_FINENESS = 40
# A fan starts the first line, and each later line takes one more slot.
RAYS_PER_FINENESS = MOST_SPANS // 2
MOST_SLOTS = (RAYS_PER_FINENESS + LINES_PER_FINENESS) * FINEST + 4
# A line gives one row, and one more if it ends the wall's zone in some lane.
MOST_ROWS = 2 * (LINES_PER_FINENESS * FINEST + 2)
# The steps that are tried for one line.
_TRIES = 12
# A net that creeps, as it does near tension, halves its step about as often at every line. After
# so many lines in a row with so many halvings, each line skips all but one of the last one's.
_CREEPING_LINES = 8
_CREEPING_HALVINGS = 4
# A step that passes the slide depth is cut to this share of the way there. The ground slides once
# the front is within the second share of that depth, over the distance down the wall.
_SLIDE_APPROACH = 0.7
_AT_SLIDE_DEPTH = 1e-5
# A line that gains more than this many times what was wanted is made again.
_MOST_OVERSHOOT = 3.0
# The greatest factor on a step that is tried again.
_MOST_STRETCH = 20.0
# The spacing of the lines grows as this power of the distance from the stresses' origin.
_GRADING = 2 / 3
# The least distance between two rows.
_LEAST_GAIN = 1e-12


class Net(NamedTuple):
    """The nets' statuses, their number of rows, and their back turns in radians."""

    code: Lanes
    rows: int
    back_turn: Lanes
    own_rows: Lanes  # each lane's, repeats aside


class _Aim(NamedTuple):
    """Where the next line should end."""

    down: Lanes  # the distance reached along the wall
    wanted: Lanes  # the gain in that distance
    is_first: Mask  # whether it is the first line after a crest, whose step is only a guess


class _Attempt(NamedTuple):
    """The front's step for a line, and what has come of the steps so far."""

    step: Lanes
    code: Lanes  # NOT_CONVERGED if this step is yet to be tried
    was_cut: Mask  # whether the slide depth has cut any step of this net short
    halvings: Lanes  # of this line's step


class _Trail(NamedTuple):
    """Each lane's last two rows, and how many it has, repeats aside."""

    before: Row
    last: Row
    count: Lanes


@lanewise
def _judged(soil: Soil, old: Line, new: Line, end: End, aim: _Aim, tried: _Attempt) -> _Attempt:
    """Whether a line is usable, and if not, the step to try next."""
    step = tried.step
    deepest = slide_depth(soil)
    depth = node_in_own(old, front_slot(old)).ground.at.imag
    reached = node_in_own(new, front_slot(new)).ground.at.imag
    gain = dot(end.state.at, soil.wall) - aim.down
    again = status.NOT_CONVERGED
    halved = _Attempt(0.5 * step, again, tried.was_cut, tried.halvings + 1.0)

    # A later fault overrules an earlier one.
    outcome = tried._replace(code=status.OK)
    is_off = aim.is_first | (gain > _MOST_OVERSHOOT * aim.wanted)
    scaled = tried._replace(step=step * minimum(aim.wanted / gain, _MOST_STRETCH), code=again)
    outcome = where(end.has_zone & is_off, scaled, outcome)

    code = where(tried.was_cut, status.GROUND_SLIDES, again)
    outcome = where(end.has_zone & (gain <= 0.0), halved._replace(code=code), outcome)

    is_there = deepest - depth < _AT_SLIDE_DEPTH * (aim.down + aim.wanted)
    code = where(is_there, status.GROUND_SLIDES, again)
    cut = step * _SLIDE_APPROACH * (deepest - depth) / (reached - depth)
    outcome = where(reached > deepest, (cut, code, True, tried.halvings), outcome)
    judged: _Attempt = where(is_nan(gain), halved, outcome)
    return judged


@inline
def _back_turn(soil: Soil, line: Line, end: End, live: Mask) -> Lanes:
    """The sum of all falls in psi along a line, from the ground to the wall."""
    before = rankine(soil, pair(0.0, 0.0)).psi
    total = spread(0.0)
    for slot in range(earliest_slot(line, live), line.last + 1):
        is_used = end.has_zone & (front_slot(line) <= slot)
        psi = where(is_used, node_at(line, slot).ground.psi, before)
        total = total + maximum(before - psi, 0.0)
        before = psi
    return total + maximum(before - end.state.psi, 0.0)


@lanewise
def _extended(trail: _Trail, row: Row, length: Lanes, wanted: Mask) -> _Trail:
    """The trail with one more row in the wanted lanes. A row past the heel is drawn in to it."""
    row = where(row.down < length, row, along_rows(trail.last, row, length))
    extended: _Trail = where(wanted, _Trail(trail.last, row, trail.count + 1.0), trail)
    return extended


@jit
def march(tile: Tile, soil: Soil, length: Lanes, scale: Lanes, fineness: int, live: Mask) -> Net:
    """Fill ``tile.rows`` down to the heel. The stresses double over about the distance ``scale``.

    ``tile.lines`` holds the last two lines, or more if it has room: a drawing keeps them all.
    """
    zero = spread(0.0)
    code = spread(status.OK)
    back_turn = spread(math.nan)
    trail = _Trail(Row(zero, zero, zero), Row(zero, zero, zero), zero)
    was_cut = live & False
    halvings = zero  # of the last line's step
    crept = zero  # the lines in a row that have needed many
    origin = zero  # along the wall, to the crest of this zone
    run = zero  # along the front, from that crest
    end = End(failed(), live & False)
    new = Line(tile, 0, RAYS_PER_FINENESS * fineness)
    rows = 0
    while some(live):
        old = new
        new = Line(tile, (old.number + 1) % len(tile.lines), old.last + 1)
        set_front_slot(new, new.last)
        down = trail.last.down
        wanted = length / fineness * power((down + scale) / (length + scale), _GRADING)
        reach = down  # along the wall, to the end of the new line
        advancing = live & end.has_zone
        # Where the wall is in the Rankine zone so far, a zone of its own may start.
        starting = live & ~end.has_zone

        if some(advancing):
            step = wanted * where(run == 0.0, 1.0, run / (down - origin))
            skipped = where((run != 0.0) & (crept >= _CREEPING_LINES), halvings - 1.0, 0.0)
            attempt = _Attempt(step * two_to(-skipped), code, was_cut, skipped)
            # A lane whose line is usable keeps its step, and so makes the same line again.
            for tries in range(_TRIES):
                end = next_line(soil, old, new, attempt.step, advancing)
                aim = _Aim(down, wanted, (run == 0.0) & (tries == 0))
                attempt = where(advancing, _judged(soil, old, new, end, aim, attempt), attempt)
                may_retry = (attempt.code == status.NOT_CONVERGED) & (skipped + tries < _TRIES - 1)
                advancing = advancing & ((attempt.code == status.OK) | may_retry)
                if not some(advancing & (attempt.code != status.OK)):
                    break
            step, code, was_cut, halvings = attempt
            crept = where(advancing & (halvings >= _CREEPING_HALVINGS), crept + 1.0, 0.0)
            reach = dot(end.state.at, soil.wall)
            run = run + step
            leaves_zone = advancing & ~end.has_zone & (trail.count > 1.0) & (reach > down)
            if some(leaves_zone):
                # The wall's zone ends here, and its stresses jump.
                edge = along_rows(trail.before, trail.last, minimum(reach, length))
                trail = _extended(trail, edge, length, leaves_zone)
                set_row(tile, rows, trail.last)
                rows += 1
            reach = maximum(reach, trail.last.down + _LEAST_GAIN)

        if some(starting):
            below = where(trail.count > 0.0, minimum(down + wanted, length), 0.0)
            reach, origin, run = where(starting, (below, below, zero), (reach, origin, run))
            crest = crest_at(soil, below, starting)
            code = where(starting & ~crest.has_field, status.NO_FIELD, code)
            end = where(starting, first_line(soil, new, crest, fineness, starting), end)

        live = live & (code == status.OK)
        pressure, shear = traction(soil, end.state)
        is_short = trail.last.down < length
        trail = _extended(trail, Row(reach, pressure, shear), length, live & is_short)
        set_row(tile, rows, trail.last)
        rows += 1

        has_arrived = live & ~(trail.last.down < length)
        if some(has_arrived):
            back_turn = where(has_arrived, _back_turn(soil, new, end, has_arrived), back_turn)
        is_endless = live & ~has_arrived & (trail.count > LINES_PER_FINENESS * fineness)
        code = where(is_endless, status.NOT_CONVERGED, code)
        live = live & ~has_arrived & ~is_endless
    return Net(code, rows, back_turn, trail.count)
