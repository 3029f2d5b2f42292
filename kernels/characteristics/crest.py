"""The stresses at a crest, which may lie part of the way down the wall, and the tension crack."""

import math
from typing import NamedTuple

from ..machinery.compiler import inline, jit
from .soil import (
    RIGHT_ANGLE,
    Soil,
    State,
    grip,
    lean,
    narrowed,
    new_search,
    rankine,
    scaled,
    traction,
    turned,
    wall_psi,
)

_MAX_STEPS = 60
# In radians. A smaller turn is none.
_NO_TURN = 1e-7


class Crest(NamedTuple):
    ground: State
    wall: State
    turn: float
    has_zone: bool  # if not, the wall lies in the Rankine zone


@jit
def crest_at(soil: Soil, down: float) -> Crest:
    """``down`` is a distance along the wall."""
    ground = rankine(soil, scaled(soil.wall, down))
    middle = soil.wall_angle - RIGHT_ANGLE + 0.5 * soil.delta - ground.psi
    first = wall_psi(soil, ground.p) - ground.psi
    search = new_search(first, middle - 0.5 * RIGHT_ANGLE, middle + 0.5 * RIGHT_ANGLE)
    for _ in range(_MAX_STEPS):
        wall = turned(soil, ground, search.trial)
        miss = wall.psi - wall_psi(soil, wall.p)
        if not (abs(miss) > 1e-11 and search.high - search.low > 1e-11):
            break
        search = narrowed(search, miss)
    turn = 0.0 if abs(search.trial) < _NO_TURN else search.trial
    if turn <= 0.0 and ground.psi + lean(soil, turn) >= soil.wall_angle - _NO_TURN:
        return Crest(ground, ground, 0.0, False)
    return Crest(ground, wall, turn, True)


@inline
def has_field(soil: Soil, crest: Crest) -> bool:
    if not crest.has_zone:
        pressure, shear = traction(soil, crest.wall)
        return abs(shear) <= abs(grip(soil, pressure)) + 1e-6 * abs(crest.wall.p)
    return crest.turn >= -RIGHT_ANGLE and crest.ground.psi + lean(soil, min(crest.turn, 0.0)) > 0.0


@inline
def _pressure_at(soil: Soil, down: float) -> float:
    return traction(soil, crest_at(soil, down).wall).pressure


@jit
def crack_length(soil: Soil, length: float) -> float:
    """How far down the wall a crest would have no pressure, and at most the wall's length."""
    if soil.sense > 0.0 or soil.c == 0.0:
        return 0.0
    top, bottom, pull, push = 0.0, length, _pressure_at(soil, 0.0), _pressure_at(soil, length)
    if pull >= 0.0 or push <= 0.0:
        return 0.0 if pull >= 0.0 else length
    down, last = 0.0, 0.0
    for _ in range(_MAX_STEPS):
        down = (top * push - bottom * pull) / (push - pull)
        pressure = _pressure_at(soil, down)
        if abs(pressure) < 1e-9 * abs(soil.c):
            break
        # The Illinois rule: an end that stays twice counts for half.
        staying = 0.5 if pressure * last > 0.0 else 1.0
        if pressure > 0.0:
            bottom, push, pull = down, pressure, pull * staying
        else:
            top, pull, push = down, pressure, push * staying
        last = math.copysign(1.0, pressure)
    return down
