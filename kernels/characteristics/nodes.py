"""A minus line as a row of nodes, and the steps that find a new node from its neighbours."""

import math
from typing import Any, NamedTuple

from ..machinery.compiler import inline, jit
from .soil import (
    Soil,
    State,
    carried,
    cross,
    dot,
    lean,
    narrowed,
    new_search,
    pull,
    rotor,
    scaled,
    spin,
    turned,
    wall_psi,
    within,
)

# An array with a row for each node.
Line = Any
NODE_SIZE = 12
# In radians: Newton's longest step, and one after which the error is too small to matter.
_LONGEST_STEP, _LAST_STEP = 0.2, 1e-3
_MAX_STEPS = 40


class Meeting(NamedTuple):
    state: State
    has_crossed: bool  # whether it lies behind the node before it


@inline
def put(soil: Soil, line: Line, j: int, state: State, jump: float) -> None:
    """On a discontinuity, psi jumps by a negative angle from the ground's side to the wall's."""
    far, plus = state, soil.plus
    if jump:
        far, plus = turned(soil, state, jump), rotor(lean(soil, jump))
    line[j, 0], line[j, 1], line[j, 2], line[j, 3] = state.at.real, state.at.imag, state.psi, jump
    line[j, 4], line[j, 5], line[j, 6] = state.p, state.way.real, state.way.imag
    line[j, 7], line[j, 8], line[j, 9] = far.p, far.way.real, far.way.imag
    line[j, 10], line[j, 11] = plus.real, plus.imag


@inline
def ground_side(line: Line, j: int) -> State:
    at = complex(line[j, 0], line[j, 1])
    return State(at, line[j, 4], line[j, 2], complex(line[j, 5], line[j, 6]))


@inline
def wall_side(line: Line, j: int) -> State:
    at = complex(line[j, 0], line[j, 1])
    return State(at, line[j, 7], line[j, 2] + line[j, 3], complex(line[j, 8], line[j, 9]))


@inline
def jump_of(line: Line, j: int) -> float:
    return line[j, 3]


@inline
def lean_of(line: Line, j: int) -> complex:
    return complex(line[j, 10], line[j, 11])


@inline
def failed() -> State:
    return State(complex(math.nan, math.nan), math.nan, math.nan, 0j)


@inline
def meeting(soil: Soil, a: State, b: State, leaning: complex, turn: float) -> Meeting:
    """Where the minus line from a meets the plus line from b. ``turn`` guesses psi's gain from b.

    Newton's method, because plain iteration is not safe where the stress is small. The sum of two
    rotors has their mean direction, so no sine is needed.
    """
    gap, tan, by_minus, by_plus = b.at - a.at, soil.tan, pull(soil, -1.0), pull(soil, 1.0)
    hold_a, hold_b = 2.0 * (a.p * tan + soil.c), 2.0 * (b.p * tan + soil.c)
    for _ in range(_MAX_STEPS):
        way, from_a = b.way * spin(turn), b.psi - a.psi + turn
        minus, plus = (a.way + way) * soil.plus.conjugate(), (b.way + way) * leaning
        per_cross, per_a, per_b = (
            1.0 / cross(minus, plus),
            1.0 / (1.0 - tan * from_a),
            1.0 / (1.0 + tan * turn),
        )
        run_a, run_b = cross(gap, plus) * per_cross, cross(gap, minus) * per_cross
        gain_a = (run_a * dot(by_minus, minus) + hold_a * from_a) * per_a
        gain_b = (run_b * dot(by_plus, plus) - hold_b * turn) * per_b
        swing = scaled(plus, run_a * dot(minus, minus)) - scaled(minus, run_b * dot(plus, plus))
        swing = scaled(swing, 0.5 * per_cross)
        rate_a = (dot(by_minus, swing) + hold_a + tan * gain_a) * per_a
        rate_b = (dot(by_plus, swing) - hold_b - tan * gain_b) * per_b
        step = (b.p - a.p + gain_b - gain_a) / (rate_a - rate_b)
        if abs(step) < _LAST_STEP:
            at = a.at + scaled(minus, run_a) + scaled(swing, step)
            way *= complex(1.0 - 0.5 * step * step, step - step * step * step * (1 / 6))
            state = State(at, a.p + gain_a + step * rate_a, b.psi + turn + step, way)
            return Meeting(state, run_a > 0.0)
        turn += within(step, -_LONGEST_STEP, _LONGEST_STEP)
    return Meeting(failed(), False)


@jit
def on_wall(soil: Soil, start: State) -> State:
    """Where the minus line from a state meets the wall."""
    search = new_search(wall_psi(soil, start.p), -math.pi, 2.0 * math.pi)
    for _ in range(_MAX_STEPS):
        psi = search.trial
        half = spin(0.5 * (psi - start.psi))
        minus = start.way * half * soil.plus.conjugate()
        at = scaled(soil.wall, cross(minus, start.at) / cross(minus, soil.wall))
        p = carried(soil, -1.0, start, at, psi)
        miss = psi - wall_psi(soil, p)
        if abs(miss) < 1e-6:
            return State(at, p, psi, start.way * half * half)
        search = narrowed(search, miss)
    return failed()
