"""The stresses at a crest, which may lie part of the way down the wall, and the tension crack."""

from typing import NamedTuple

from ..machinery.compiler import inline, jit
from ..machinery.elementary import RIGHT_ANGLE
from ..machinery.lanes import Lanes, Mask, copysign, minimum, some, spread, where
from ..machinery.lanewise import lanewise
from .soil import (
    Soil,
    State,
    grip,
    lean,
    narrowed,
    new_search,
    past_fan,
    past_jump,
    rankine,
    traction,
    wall_psi,
)

_MAX_STEPS = 60
# In radians. A smaller turn is none.
_NO_TURN = 1e-7
# In radians: how closely the turn is found.
_TURN_TOLERANCE = 1e-11
# Over p: a smaller excess of shear over the wall's grip is rounding.
_SHEAR_ROUNDING = 1e-6
# Over c: a smaller pressure marks the foot of the crack.
_NO_PRESSURE = 1e-9


class Crest(NamedTuple):
    """The states on the two sides of a crest, and the turn in psi between them."""

    ground: State
    wall: State
    turn: Lanes
    has_zone: Mask  # if not, the wall lies in the Rankine zone
    has_field: Mask  # whether the wall can carry it, and any discontinuity lies in the soil


@lanewise
def _crest_between(soil: Soil, ground: State, wall: State, turn: Lanes) -> Crest:
    """The crest at which this turn leads from the ground's state to the wall's."""
    turn = where(abs(turn) < _NO_TURN, 0.0, turn)
    edge = ground.psi + lean(soil, minimum(turn, 0.0))
    has_zone = ~((turn <= 0.0) & (edge >= soil.wall_angle - _NO_TURN))
    pressure, shear = traction(soil, ground)
    is_gripped = abs(shear) <= abs(grip(soil, pressure)) + _SHEAR_ROUNDING * abs(ground.p)
    # With c = 0 at the limiting slope the edge runs along the ground, on either side by rounding.
    is_in_soil = (turn >= -RIGHT_ANGLE) & (edge > -_NO_TURN)
    has_field = where(has_zone, is_in_soil, is_gripped)
    wall, turn = where(has_zone, (wall, turn), (ground, 0.0))
    return Crest(ground, wall, turn, has_zone, has_field)


@jit
def crest_at(soil: Soil, down: Lanes, live: Mask) -> Crest:
    """The crest at the distance ``down`` along the wall."""
    ground = rankine(soil, soil.wall * down)
    middle = soil.wall_angle - RIGHT_ANGLE + 0.5 * soil.delta - ground.psi
    first = wall_psi(soil, ground.p) - ground.psi
    search = new_search(first, middle - 0.5 * RIGHT_ANGLE, middle + 0.5 * RIGHT_ANGLE)
    searching = live
    for _ in range(_MAX_STEPS):
        turn = search.trial
        wall = where(turn < 0.0, past_jump(soil, ground, turn), past_fan(soil, ground, turn))
        miss = wall.psi - wall_psi(soil, wall.p)
        is_open = search.high - search.low > _TURN_TOLERANCE
        searching = searching & (abs(miss) > _TURN_TOLERANCE) & is_open
        if not some(searching):
            break
        search = narrowed(search, miss, searching)
    return _crest_between(soil, ground, wall, search.trial)


class _End(NamedTuple):
    """One end of the stretch of wall in which the crack's foot is sought."""

    down: Lanes
    pressure: Lanes  # on the wall, at a crest that lies there


@lanewise
def _closer_ends(top: _End, bottom: _End, found: _End, last_sign: Lanes) -> tuple[_End, _End]:
    """The ends after ``found`` has replaced one. An end that stays twice counts for half."""
    staying = where(found.pressure * last_sign > 0.0, 0.5, 1.0)
    is_below = found.pressure > 0.0
    new_top = where(is_below, _End(top.down, top.pressure * staying), found)
    return new_top, where(is_below, found, _End(bottom.down, bottom.pressure * staying))


@inline
def crack_length(soil: Soil, length: Lanes, live: Mask) -> Lanes:
    """How far down the wall a crest would have no pressure, and at most the wall's length.

    The search is by false position, with the Illinois rule.
    """
    down = spread(0.0)
    searching = live & (soil.sense < 0.0) & (soil.c != 0.0)
    if not some(searching):
        return down
    top = _End(down, traction(soil, crest_at(soil, down, searching).wall).pressure)
    searching = searching & ~(top.pressure >= 0.0)
    bottom = _End(length, traction(soil, crest_at(soil, length, searching).wall).pressure)
    down = where(searching, length, down)
    searching = searching & ~(bottom.pressure <= 0.0)
    last_sign = spread(0.0)
    for _ in range(_MAX_STEPS):
        if not some(searching):
            break
        weighted = top.down * bottom.pressure - bottom.down * top.pressure
        down = where(searching, weighted / (bottom.pressure - top.pressure), down)
        pressure = traction(soil, crest_at(soil, down, searching).wall).pressure
        searching = searching & ~(abs(pressure) < _NO_PRESSURE * abs(soil.c))
        top, bottom = _closer_ends(top, bottom, _End(down, pressure), last_sign)
        last_sign = copysign(1.0, pressure)
    return down
