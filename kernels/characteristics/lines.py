"""The minus lines of a net, each from the front to the wall.

Plus lines that would cross are merged into a stress discontinuity.
"""

from typing import NamedTuple

from ..machinery.compiler import inline, jit
from ..machinery.lanes import Lanes, Mask, clip, floor, maximum, minimum, some, spread, where
from ..machinery.lanewise import lanewise
from .crest import Crest
from .front import next_front
from .nodes import meeting, node_of, on_wall, smooth_node, wall_side
from .slots import (
    Line,
    Node,
    drop,
    earliest_slot,
    front_slot,
    node_at,
    node_in_own,
    put,
    put_where,
    set_front_slot,
)
from .soil import (
    MINUS,
    Soil,
    State,
    between,
    carried,
    cross,
    dot,
    failed,
    grip,
    is_stressed,
    past_fan,
    rankine,
    traction,
)

# In radians: what two rays of a fan span at a fineness of 4, at most.
_FAN_SPAN = 0.3
# A fan of three half turns has this many of those spans, and none is wider.
MOST_SPANS = 32
# In radians: merged nodes keep at least this jump, so that they stay a discontinuity.
_LEAST_JUMP = 1e-12


class End(NamedTuple):
    """A line's state on the wall."""

    state: State
    has_zone: Mask  # if not, the wall lies in the Rankine zone there


@lanewise
def fan_spans(crest: Crest) -> Lanes:
    """How many times `_FAN_SPAN` it takes to cover a crest's fan. It is 0 if there is none."""
    return where(crest.turn > 0.0, minimum(-floor(-crest.turn / _FAN_SPAN), MOST_SPANS), 0.0)


@inline
def first_line(soil: Soil, line: Line, crest: Crest, fineness: int, live: Mask) -> End:
    """Fill ``line`` with the minus line of no length at a crest: one node, or a fan."""
    rays = fan_spans(crest) * (fineness // 2)
    set_front_slot(line, where(live, line.last - rays, front_slot(line)))
    front = node_of(soil, crest.ground, minimum(crest.turn, 0.0))
    for slot in range(earliest_slot(line, live), line.last + 1):
        number = slot - front_slot(line)
        ray = smooth_node(soil, past_fan(soil, crest.ground, crest.turn * number / rays))
        put_where(live, line, slot, where(number > 0.0, ray, front))
    return End(crest.wall, crest.has_zone)


@lanewise
def _joined(soil: Soil, earlier: Node, state: State, jump: Lanes) -> tuple[State, Lanes]:
    """The state and the jump of the discontinuity that an earlier node makes with a later one."""
    ground = earlier.ground
    total = minimum(state.psi + jump - ground.psi, -_LEAST_JUMP)
    share = (jump + 0.5 * (state.psi - wall_side(earlier).psi)) / total
    at = ground.at + (state.at - ground.at) * clip(share, 0.0, 1.0)
    return State(at, carried(soil, MINUS, ground, at, ground.psi), ground.psi, ground.way), total


@lanewise
def _lies_behind(soil: Soil, state: State, earlier: State) -> Mask:
    """Whether a state has fallen behind an earlier one of its minus line."""
    return dot(state.at - earlier.at, state.way * soil.plus.conjugate()) > 0.0


@jit
def _merged(soil: Soil, line: Line, slot: int, state: State, jump: Lanes, crossed: Mask) -> Node:
    """The node for a slot, merged with those before it that it has fallen behind. They go."""
    while some(crossed):
        joined, total = _joined(soil, node_at(line, slot - 1), state, jump)
        is_front = front_slot(line) == slot - 1
        joined = where(is_front, rankine(soil, joined.at), joined)
        state, jump = where(crossed, (joined, total), (state, jump))
        drop(line, slot - 1, crossed)
        crossed = crossed & ~is_front & _lies_behind(soil, state, node_at(line, slot - 1).ground)
    return node_of(soil, state, jump)


@lanewise
def _where_it_meets_wall(soil: Soil, inside: State, outside: State) -> State:
    """The state on the wall, between one in the soil and one beyond the wall."""
    before = cross(soil.wall, inside.at)
    after = cross(soil.wall, outside.at)
    return between(inside, outside, maximum(before / (before - after), 0.0))


@lanewise
def _is_too_rough(soil: Soil, state: State) -> Mask:
    """Whether a state puts more shear on the wall than the wall can take."""
    pressure, shear = traction(soil, state)
    return shear > grip(soil, pressure)


@jit
def next_line(soil: Soil, old: Line, new: Line, step: Lanes, live: Mask) -> End:
    """Fill ``new``, whose front is a step beyond that of ``old``. A failure's state is NaN."""
    start = node_in_own(old, front_slot(old))
    front = next_front(soil, old, start, step, live)
    set_front_slot(new, front.slot)
    has_zone = ~(cross(soil.wall, front.node.ground.at) >= 0.0)
    growing = live & has_zone
    seeks_wall = growing  # whether the line's last step, to the wall, is still to be made
    end = failed()
    repeats = spread(0.0)  # the slots that a line which ends early fills with its newest node
    newest = front.node
    turn = front.turn
    earliest = earliest_slot(new, live)
    put(new, earliest, newest)
    for slot in range(earliest + 1, old.last + 1):
        is_due = growing & (front.slot < slot)
        source = node_at(old, slot)
        state, has_crossed = meeting(soil, wall_side(newest), source, turn, is_due)
        turn = where(is_due, state.psi - source.ground.psi, turn)
        has_failed = is_due & ~is_stressed(soil, state)
        hits_wall = is_due & ~has_failed & (cross(soil.wall, state.at) > 0.0)
        stops = has_failed | hits_wall
        if some(stops):
            # A plus line has run into the wall, which takes what comes if it can.
            landing = _where_it_meets_wall(soil, wall_side(newest), state)
            has_landed = hits_wall & ~_is_too_rough(soil, landing)
            end = where(has_landed, landing, end)
            repeats = where(hits_wall, new.last - slot, repeats)
            seeks_wall = seeks_wall & ~has_landed & ~has_failed
            growing = growing & ~stops
            is_due = is_due & ~stops
        node = smooth_node(soil, state)
        has_jump = is_due & (has_crossed | (source.jump != 0.0))
        if some(has_jump):
            merged = _merged(soil, new, slot, state, source.jump, is_due & has_crossed)
            node = where(has_jump, merged, node)
        newest = where(is_due, node, newest)
        put(new, slot, newest)
    while some(repeats > 0.0):
        drop(new, old.last, repeats > 0.0)
        repeats = repeats - 1.0
    reached = on_wall(soil, wall_side(newest), seeks_wall)
    put(new, new.last, smooth_node(soil, where(seeks_wall, reached, end)))
    end = where(seeks_wall & is_stressed(soil, reached), reached, end)
    if some(live & ~has_zone):
        leaving = _where_it_meets_wall(soil, start.ground, front.node.ground)
        end = where(has_zone, end, rankine(soil, leaving.at))
    return End(end, has_zone)
