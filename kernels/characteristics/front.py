"""A step of the *front*: the edge of the Rankine zone, which may be a stress discontinuity."""

from typing import NamedTuple

from ..machinery.compiler import inline
from ..machinery.elementary import RIGHT_ANGLE, from_radians
from ..machinery.lanes import Lanes, Mask, clip, some, where
from ..machinery.lanewise import lanewise
from .nodes import node_of, on_wall, smooth_node, wall_side
from .slots import Line, Node, earliest_slot, front_slot, node_at, node_in_own
from .soil import (
    PLUS,
    Soil,
    State,
    between,
    carried,
    cross,
    failed,
    is_nan,
    lean,
    narrowed,
    new_search,
    past_jump,
    radius,
    rankine,
)

_MAX_STEPS = 40
# In radians: how closely the front's jump is found. A smaller jump is none.
_JUMP_TOLERANCE = 1e-6


class Front(NamedTuple):
    """The first node of a new line."""

    node: Node
    slot: Lanes  # that of the last old node that has run into the front, or of the old front
    turn: Lanes  # psi's gain from that old node, on the wall's side


@lanewise
def _stepped(soil: Soil, start: Node, step: Lanes) -> State:
    """The Rankine state a step along the front, if its jump stays as it is."""
    way = start.ground.way * start.leaning
    guess = rankine(soil, start.ground.at + way * step)
    way = way * from_radians(0.5 * (guess.psi - start.ground.psi))
    return rankine(soil, start.ground.at + way * step)


@inline
def _foot(soil: Soil, old: Line, start: Node, behind: State, live: Mask) -> tuple[State, Lanes]:
    """Where the plus line into a state left the old line or the wall, and the slot before there."""
    foot = wall_side(start)
    wall = failed()
    earliest = earliest_slot(old, live)
    # The second pass corrects the direction by what the first has found.
    for _ in range(2):
        way = (behind.way + foot.way) * soil.plus
        before = front_slot(old)
        for slot in range(earliest + 1, old.last + 1):
            is_passed = cross(way, node_at(old, slot).ground.at - behind.at) < 0.0
            before = where(is_passed & (before == slot - 1), slot, before)
            if not some(live & (before >= slot)):
                break
        is_from_wall = before == old.last
        lacks_wall = live & is_from_wall & is_nan(wall.p)
        if some(lacks_wall):
            wall = where(lacks_wall, on_wall(soil, behind, lacks_wall), wall)
        a = wall_side(node_in_own(old, before))
        b = where(is_from_wall, wall, node_in_own(old, before + 1.0).ground)
        off_a = cross(way, a.at - behind.at)
        off_b = cross(way, b.at - behind.at)
        foot = between(a, b, where(off_a != off_b, clip(off_a / (off_a - off_b), 0.0, 1.0), 0.0))
    return foot, before


@inline
def next_front(soil: Soil, old: Line, start: Node, step: Lanes, live: Mask) -> Front:
    """The front a step on from ``start``, which is the first node of the old line."""
    state = _stepped(soil, start, step)
    smooth = Front(smooth_node(soil, state), front_slot(old), state.psi - start.ground.psi)
    has_jump = live & (start.jump != 0.0)
    if not some(has_jump):
        return smooth
    # The jump is that with which p behind it is the p that its plus line brings.
    heading = 0.5 * (start.ground.psi + state.psi + lean(soil, start.jump))
    search = new_search(start.jump, -RIGHT_ANGLE, 0.0)
    searching = has_jump
    for _ in range(_MAX_STEPS):
        jump = search.trial
        way = from_radians(heading + 0.5 * lean(soil, jump))
        state = rankine(soil, start.ground.at + way * step)
        behind = past_jump(soil, state, jump)
        foot, slot = _foot(soil, old, start, behind, has_jump)
        excess = behind.p - carried(soil, PLUS, foot, behind.at, behind.psi)
        miss = excess * soil.cos / (4.0 * radius(soil, behind.p))
        is_found = (abs(miss) < _JUMP_TOLERANCE) | (search.high - search.low < _JUMP_TOLERANCE)
        searching = searching & ~is_found
        if not some(searching):
            break
        search = narrowed(search, miss, searching)
    jump = where(jump < -_JUMP_TOLERANCE, jump, 0.0)
    turn = state.psi + jump - wall_side(node_in_own(old, slot)).psi
    front: Front = where(has_jump, Front(node_of(soil, state, jump), slot, turn), smooth)
    return front
