"""The steps that find a new node from its neighbours."""

import math
from typing import NamedTuple

from ..machinery.compiler import inline, jit
from ..machinery.elementary import from_radians
from ..machinery.lanes import Lanes, Mask, Rotors, clip, pair, some, where
from ..machinery.lanewise import lanewise
from .slots import Node
from .soil import (
    MINUS,
    PLUS,
    Soil,
    State,
    carried,
    cross,
    dot,
    failed,
    is_nan,
    lean,
    narrowed,
    new_search,
    past_jump,
    pull,
    spin,
    wall_psi,
)

# In radians: Newton's longest step, and one after which the error is too small to matter.
_LONGEST_STEP = 0.2
_LAST_STEP = 1e-3
_MAX_STEPS = 40
# In radians: how closely psi on the wall is found.
_WALL_TOLERANCE = 1e-6


class Meeting(NamedTuple):
    """The node at which two lines meet."""

    state: State
    has_crossed: Mask  # whether it lies behind the node before it


@lanewise
def smooth_node(soil: Soil, state: State) -> Node:
    """The node with this state and no discontinuity."""
    return Node(state, 0.0, state.p, state.way, soil.plus)


@lanewise
def node_of(soil: Soil, state: State, jump: Lanes) -> Node:
    """The node with this state on the ground's side of a jump in psi, which may be 0."""
    far = past_jump(soil, state, jump)
    jumping = Node(state, jump, far.p, far.way, from_radians(lean(soil, jump)))
    node: Node = where(jump == 0.0, smooth_node(soil, state), jumping)
    return node


@lanewise
def wall_side(node: Node) -> State:
    """The state of a node, on the wall's side of any discontinuity."""
    return State(node.ground.at, node.far_p, node.ground.psi + node.jump, node.far_way)


@lanewise
def _newton_step(soil: Soil, a: State, old: Node, turn: Lanes, by: Rotors) -> tuple[Meeting, Lanes]:
    """The meeting after a step of Newton's method from a turn, whose rotor is ``by``; and the step.

    The sum of two rotors has their mean direction, so no sine is needed.
    """
    b = old.ground
    gap = b.at - a.at
    tan = soil.tan
    by_minus = pull(soil, MINUS)
    by_plus = pull(soil, PLUS)
    hold_a = 2.0 * (a.p * tan + soil.c)
    hold_b = 2.0 * (b.p * tan + soil.c)
    way = b.way * by
    from_a = b.psi - a.psi + turn
    minus = (a.way + way) * soil.plus.conjugate()
    plus = (b.way + way) * old.leaning
    per_cross = 1.0 / cross(minus, plus)
    per_a = 1.0 / (1.0 - tan * from_a)
    per_b = 1.0 / (1.0 + tan * turn)
    # How far each line runs to the meeting, and what p gains along it.
    run_a = cross(gap, plus) * per_cross
    run_b = cross(gap, minus) * per_cross
    gain_a = (run_a * dot(by_minus, minus) + hold_a * from_a) * per_a
    gain_b = (run_b * dot(by_plus, plus) - hold_b * turn) * per_b
    # How the meeting moves, and how each gain changes, as the turn grows.
    swing = plus * (run_a * dot(minus, minus)) - minus * (run_b * dot(plus, plus))
    swing = swing * (0.5 * per_cross)
    rate_a = (dot(by_minus, swing) + hold_a + tan * gain_a) * per_a
    rate_b = (dot(by_plus, swing) - hold_b - tan * gain_b) * per_b
    step = (b.p - a.p + gain_b - gain_a) / (rate_a - rate_b)

    at = a.at + minus * run_a + swing * step
    way = way * pair(1.0 - 0.5 * step * step, step - step * step * step * (1 / 6))
    state = State(at, a.p + gain_a + step * rate_a, b.psi + turn + step, way)
    return Meeting(state, run_a > 0.0), step


@inline
def meeting(soil: Soil, a: State, old: Node, turn: Lanes, live: Mask) -> Meeting:
    """Where the minus line from a meets an old node's plus line. ``turn`` guesses psi's gain on it.

    Newton's method, because plain iteration is not safe where the stress is small.
    """
    searching = live
    for _ in range(_MAX_STEPS):
        found, step = _newton_step(soil, a, old, turn, spin(turn, live))
        # A NaN step ends the search too, and leaves a state that has failed.
        searching = searching & (abs(step) >= _LAST_STEP)
        if not some(searching):
            return found
        # A lane that has converged keeps its turn, and so finds the same meeting again.
        turn = where(searching, turn + clip(step, -_LONGEST_STEP, _LONGEST_STEP), turn)
    return Meeting(where(searching, failed(), found.state), found.has_crossed)


@lanewise
def _reaching_wall(soil: Soil, start: State, psi: Lanes, half: Rotors) -> State:
    """The end of a minus line that has this psi on the wall. ``half`` turns it half way there."""
    minus = start.way * half * soil.plus.conjugate()
    at = soil.wall * (cross(minus, start.at) / cross(minus, soil.wall))
    return State(at, carried(soil, MINUS, start, at, psi), psi, start.way * half * half)


@jit
def on_wall(soil: Soil, start: State, live: Mask) -> State:
    """Where the minus line from a state meets the wall."""
    search = new_search(wall_psi(soil, start.p), -math.pi, 2.0 * math.pi)
    searching = live & ~is_nan(start.p)
    for _ in range(_MAX_STEPS):
        half = spin(0.5 * (search.trial - start.psi), live)
        state = _reaching_wall(soil, start, search.trial, half)
        miss = search.trial - wall_psi(soil, state.p)
        searching = searching & ~(abs(miss) < _WALL_TOLERANCE)
        if not some(searching):
            break
        search = narrowed(search, miss, searching)
    found: State = where(searching, failed(), state)
    return found
