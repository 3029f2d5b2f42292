"""What holds at one point or along one step: yield, the Rankine state, a turn, and the wall.

psi is the direction of the major stress if passive, and of the minor one if active. Plus lines run
at psi + mu and minus lines at psi - mu, with mu = 45 degrees less half the signed friction angle.
With the mean stress p, compression positive, and the body force bx + i bz, equilibrium along a line
of the family s = +1 or -1 is

    dp + 2 s (p tan(phi) + c) dpsi = (bx + s bz tan(phi)) dx + (bz - s bx tan(phi)) dz

Angles are in radians.
"""

import math
from typing import NamedTuple

from ..machinery.compiler import inline
from ..machinery.elementary import RIGHT_ANGLE, expm1, from_radians, from_sine, radians_of
from ..machinery.lanes import Lanes, Mask, Rotors, maximum, minimum, pair, some, sqrt, where
from ..machinery.lanewise import lanewise

# The two families of lines.
PLUS = 1.0
MINUS = -1.0
# Below this angle `spin` uses its series.
_SMALL_ANGLE = 0.25
# A smaller excess of the ground's shear over its friction is rounding.
_NO_EXCESS = 1e-12


class Soil(NamedTuple):
    """The soil, the wall and the loads of one point.

    Strengths carry the sign ``sense``, which is +1 if passive and -1 if active.
    """

    sense: Lanes
    sin: Lanes  # of phi, as are cos and tan
    cos: Lanes
    tan: Lanes
    c: Lanes
    mu: Lanes
    plus: Rotors  # the rotor of mu
    delta: Lanes
    friction: Rotors  # the rotor of delta
    adhesion: Lanes
    body: Rotors  # the body force
    wall_angle: Lanes
    wall: Rotors  # the direction down the wall
    load: Lanes  # the surcharge, as a depth of soil


class State(NamedTuple):
    """The stresses at a place: their mean p, psi, and psi's rotor."""

    at: Rotors
    p: Lanes
    psi: Lanes
    way: Rotors


class Traction(NamedTuple):
    """The normal and shear stress on the wall."""

    pressure: Lanes
    shear: Lanes  # positive as a positive delta gives it


@lanewise
def _small_rotor(angle: Lanes) -> Rotors:
    """cos + i sin of an angle below `_SMALL_ANGLE`, within 1e-9."""
    square = angle * angle
    cos = 1.0 - 0.5 * square + square * square * (1 / 24 - square * (1 / 720))
    sin = angle * (1.0 - square * (1 / 6) + square * square * (1 / 120 - square * (1 / 5040)))
    return pair(cos, sin)


@inline
def spin(angle: Lanes, live: Mask) -> Rotors:
    """`from_radians`, faster for the small angles between neighbours, and within 1e-9."""
    rotor = _small_rotor(angle)
    is_large = live & (abs(angle) >= _SMALL_ANGLE)
    if some(is_large):
        rotor = where(is_large, from_radians(angle), rotor)
    return rotor


@lanewise
def is_nan(x: Lanes) -> Mask:
    """Whether x is NaN, the one value that differs from itself."""
    return x != x


@lanewise
def dot(a: Rotors, b: Rotors) -> Lanes:
    """The scalar product of two vectors."""
    return a.real * b.real + a.imag * b.imag


@lanewise
def cross(a: Rotors, b: Rotors) -> Lanes:
    """The vector product, which is positive if b lies to the wall's side of a."""
    return a.real * b.imag - a.imag * b.real


@lanewise
def radius(soil: Soil, p: Lanes) -> Lanes:
    """The radius of Mohr's circle at yield, with the sign of the strengths."""
    return p * soil.sin + soil.c * soil.cos


@lanewise
def is_stressed(soil: Soil, state: State) -> Mask:
    """Whether Mohr's circle has a positive size. False for NaN, which is how a step fails."""
    return soil.sense * radius(soil, state.p) > 0.0


@lanewise
def failed() -> State:
    """The state that a failed step gives."""
    return State(pair(math.nan, math.nan), math.nan, math.nan, pair(0.0, 0.0))


@lanewise
def slide_depth(soil: Soil) -> Lanes:
    """The depth below which the ground slides by itself, or infinity."""
    excess = abs(soil.body.real) - soil.body.imag * abs(soil.tan)
    return where(excess > _NO_EXCESS, abs(soil.c) / excess - soil.load, math.inf)


@lanewise
def rankine(soil: Soil, at: Rotors) -> State:
    """The state at a place in the Rankine zone."""
    above = soil.load + at.imag
    normal = above * soil.body.imag
    shear = above * soil.body.real
    strength = radius(soil, normal)
    used = shear * soil.cos
    reserve = sqrt(maximum((strength - used) * (strength + used), 0.0))
    p = (normal + soil.c * soil.sin * soil.cos + soil.sense * reserve) / (soil.cos * soil.cos)
    psi = where(shear == 0.0, 0.0, 0.5 * radians_of(soil.sense * pair(p - normal, shear)))
    return State(at, p, psi, from_radians(psi))


@lanewise
def past_fan(soil: Soil, state: State, turn: Lanes) -> State:
    """The state at the same place past a fan, whose turn is positive."""
    gain = where(soil.sin == 0.0, 2.0 * turn, expm1(2.0 * turn * soil.tan) / soil.sin)
    p = state.p + gain * radius(soil, state.p)
    return State(state.at, p, state.psi + turn, state.way * from_radians(turn))


@lanewise
def past_jump(soil: Soil, state: State, jump: Lanes) -> State:
    """The state at the same place past a discontinuity, whose jump in psi is negative."""
    by = from_radians(jump)
    gain = 2.0 * by.imag / (from_sine(soil.sin * by.real).real - by.imag * soil.sin)
    return State(state.at, state.p + gain * radius(soil, state.p), state.psi + jump, state.way * by)


@lanewise
def lean(soil: Soil, jump: Lanes) -> Lanes:
    """A discontinuity's direction, less psi on its ground side. Without a jump it is mu."""
    friction = radians_of(from_sine(soil.sin * from_radians(jump).real))
    return where(jump == 0.0, soil.mu, 0.5 * (jump + RIGHT_ANGLE - friction))


@lanewise
def wall_psi(soil: Soil, p: Lanes) -> Lanes:
    """psi on a wall that uses its whole grip, as far as the soil can carry it."""
    sine = (p * soil.friction.imag + soil.adhesion * soil.friction.real) / radius(soil, p)
    gripped = 0.5 * (soil.delta + radians_of(from_sine(sine))) - RIGHT_ANGLE
    return soil.wall_angle + minimum(gripped, -soil.mu)


@lanewise
def traction(soil: Soil, state: State) -> Traction:
    """The stresses that a state puts on a plane parallel to the wall."""
    to_wall = state.way * soil.wall.conjugate()
    size = radius(soil, state.p)
    twice = to_wall * to_wall
    return Traction(state.p - size * twice.real, -soil.sense * size * twice.imag)


@lanewise
def grip(soil: Soil, pressure: Lanes) -> Lanes:
    """The shear of the wall's friction and adhesion."""
    return soil.sense * (pressure * soil.friction.imag / soil.friction.real + soil.adhesion)


@lanewise
def pull(soil: Soil, family: float) -> Rotors:
    """The body force as it enters p along a plus (+1) or a minus (-1) line."""
    return soil.body * pair(1.0, -family * soil.tan)


@lanewise
def carried(soil: Soil, family: float, start: State, at: Rotors, psi: Lanes) -> Lanes:
    """p at the end of a step, by the trapezoidal rule."""
    turn = family * (psi - start.psi)
    hold = 2.0 * (start.p * soil.tan + soil.c)
    gain = dot(pull(soil, family), at - start.at) - hold * turn
    return start.p + gain / (1.0 + soil.tan * turn)


@lanewise
def between(one: State, other: State, share: Lanes) -> State:
    """The state this share of the way from one to another."""
    turn = share * (other.psi - one.psi)
    p = one.p + share * (other.p - one.p)
    at = one.at + (other.at - one.at) * share
    return State(at, p, one.psi + turn, one.way * from_radians(turn))


class Search(NamedTuple):
    """A bracketed secant search for an angle, whose miss grows about as fast as the angle does."""

    trial: Lanes
    low: Lanes
    high: Lanes
    last: Lanes
    last_miss: Lanes


@lanewise
def new_search(trial: Lanes, low: Lanes, high: Lanes) -> Search:
    """A search that has made no trial yet."""
    return Search(trial, low, high, math.nan, math.nan)


@lanewise
def narrowed(search: Search, miss: Lanes, searching: Mask) -> Search:
    """The search after its trial has missed by this much.

    A lane that is not searching keeps its trial, so each later pass gives it the same result.
    """
    trial = search.trial
    low, high = where(miss > 0.0, (search.low, trial), (trial, search.high))
    # False at the first trial, whose last miss is NaN.
    has_slope = abs(miss - search.last_miss) > 0.0
    run_per_miss = where(has_slope, (trial - search.last) / (miss - search.last_miss), 1.0)
    aim = trial - miss * run_per_miss
    aim = where((low <= aim) & (aim <= high), aim, 0.5 * (low + high))
    return Search(where(searching, aim, trial), low, high, trial, miss)
