"""The work balance of a rigid block that turns on a log spiral (Guo and Liu 2019).

Lengths are over H and stresses over gamma H, so a thrust here is K/2. A mechanism is the tangent's
slope t, the spiral's opening o, and k, the cotangent of its chord's inclination. At fixed t and o
the thrust is a cubic over a linear function of k, and every constraint is a bound on k.

Positions are complex, from the heel, x into the soil and y down, and the angular velocity is o.
The heel then sits at -(k - i) Q/o from the pole, with Q = o W/(W - 1) and W = exp((t + i) o).
Q tends to 1/(t + i) as the spiral flattens, so the plane is the same formula at o = 0.
"""

import math
from typing import NamedTuple

from ..machinery.compiler import inline, jit
from ..machinery.elementary import RIGHT_ANGLE, from_radians

# The families of mechanism that can each hold a maximum. In the second the surface runs level at
# the heel, which fixes k. In the third the pole is also at ground level, which fixes o too.
FREE, LEVEL_AT_HEEL, CORNER = 0, 1, 2
_LONGEST = 1e9
# The logarithm of the spiral's growth, past which it would overflow.
_STEEPEST_GROWTH = 50.0


class Block(NamedTuple):
    """What is fixed during a search. Loads are (1 - kv) + i kh, times their size."""

    strength: float  # eta c
    tension: float  # sigma_t
    power: float  # 1/m
    lean: float  # tan(batter)
    tilt: complex  # the rotor of batter + delta
    weight: complex
    surcharge: complex


class Balance(NamedTuple):
    """thrust = (n0 + n1 k + n2 k^2 + n3 k^3)/(d0 + d1 k), and Q."""

    n0: float
    n1: float
    n2: float
    n3: float
    d0: float
    d1: float
    heel: complex


@inline
def tangent(block: Block, log_stress: float) -> tuple[float, float]:
    """Slope and intercept of the envelope's tangent where log(1 + sigma/sigma_t) is given."""
    shear = block.strength * math.exp(log_stress * block.power)
    slope = shear * block.power * math.exp(-log_stress) / block.tension
    return slope, shear * (1.0 - block.power) + slope * block.tension


@inline
def _over(above: complex, below: complex) -> complex:
    return above * below.conjugate() * (1.0 / (below.real * below.real + below.imag * below.imag))


@inline
def _spiral(t: float, o: float) -> tuple[complex, complex, float]:
    """Q; the moment of the soil under a unit chord; and the dissipation on it per unit c_t."""
    if o == 0.0:
        inverse = 1.0 / (1.0 + t * t)
        return complex(t * inverse, -inverse), 0j, inverse
    # Each exponential enters as its excess over 1, which keeps small openings accurate.
    excess, half = math.expm1(t * o), from_radians(0.5 * o)
    turn, growth = 2j * half.imag * half, 1.0 + excess
    chord = excess + growth * turn
    inverse = 1.0 / (chord.real * chord.real + chord.imag * chord.imag)
    reciprocal = chord.conjugate() * inverse
    sector = _over(excess * (3.0 + excess * (3.0 + excess)) + growth**3 * turn, complex(3.0 * t, 1))
    segment = sector - 0.5 * chord.imag * (2.0 + chord)
    dissipation = 0.5 * o * excess * (2.0 + excess) * inverse / t
    return o * (1.0 + reciprocal), segment * reciprocal * (-o * inverse / 3.0), dissipation


@inline
def balance(block: Block, t: float, c_t: float, o: float) -> Balance:
    """Power of the loads less the dissipation, over the power of a unit thrust at H/3."""
    heel, segment, dissipation = _spiral(t, o)
    b, v, kh = block.lean, block.weight.real, block.weight.imag
    # A load's power at the heel's velocity is -imag - k real of these.
    soil, top = heel * block.weight.conjugate(), heel * block.surcharge.conjugate()
    segment *= block.weight.conjugate()
    wedge0 = -0.5 * soil.imag - o * (v * b + 2.0 * kh) / 6.0
    wedge0 -= top.imag + o * (0.5 * block.surcharge.real * b + block.surcharge.imag)
    wedge1 = -0.5 * soil.real + o * v / 6.0 - top.real + 0.5 * o * block.surcharge.real
    bulge0 = segment.imag - c_t * dissipation
    cos, sin = block.tilt.real, block.tilt.imag
    return Balance(
        b * wedge0 + bulge0,
        wedge0 + b * wedge1 + segment.real,
        wedge1 + bulge0,
        segment.real,
        cos * (heel.real - o / 3.0) - sin * (heel.imag + o * b / 3.0),
        -cos * heel.imag - sin * heel.real,
        heel,
    )


@inline
def _work(f: Balance, k: float) -> float:
    return f.n0 + k * (f.n1 + k * (f.n2 + k * f.n3))


@inline
def _gradient(f: Balance, k: float) -> float:
    """The thrust's slope in k, times the denominator squared."""
    return (f.n1 + k * (2.0 * f.n2 + 3.0 * k * f.n3)) * (f.d0 + f.d1 * k) - _work(f, k) * f.d1


@inline
def _narrow(low: float, high: float, constant: float, factor: float) -> tuple[float, float]:
    """The part of the interval in which constant + factor k is not negative."""
    if factor > 0.0:
        return max(low, -constant / factor), high
    if factor < 0.0:
        return low, min(high, -constant / factor)
    return (low, high) if constant >= 0.0 else (high, -_LONGEST)


@inline
def _interior_peak(f: Balance, low: float, high: float, k: float) -> float:
    """The k of the only interior maximum, which lies where the numerator is concave."""
    first, last = _narrow(low, high, -f.n2, -3.0 * f.n3)
    if first >= last:
        return high if _gradient(f, high) > 0.0 else low
    if _gradient(f, first) <= 0.0:
        return low
    if _gradient(f, last) >= 0.0:
        return high
    if f.n3 == 0.0:
        # A plane's stationary condition is a quadratic.
        rise = f.n1 * f.d0 - f.n0 * f.d1
        root = math.sqrt(f.n2 * (f.n2 * f.d0 * f.d0 - f.d1 * rise))
        k = rise / (root - f.n2 * f.d0) if f.d0 > 0.0 else -(root / f.n2 + f.d0) / f.d1
        return min(max(k, first), last)
    for _ in range(100):
        if not first < k < last:
            k = min(0.5 * (first + last), first + 1.0 + 3.0 * abs(first))
        gradient = _gradient(f, k)
        step = gradient / ((2.0 * f.n2 + 6.0 * f.n3 * k) * (f.d0 + f.d1 * k))
        first, last = (k, last) if gradient > 0.0 else (first, k)
        k -= step
        if abs(step) < 1e-3 * (0.1 + abs(k)) and first <= k <= last:
            break
    return min(max(k, first), last)


@jit
def best_chord(
    block: Block, t: float, c_t: float, o: float, which: int, guess: float
) -> tuple[float, float]:
    """The thrust and its k: -inf if no k is admissible, +inf if the thrust has no bound."""
    if t * o > _STEEPEST_GROWTH or (o > RIGHT_ANGLE and o > RIGHT_ANGLE + math.atan(t)):
        return -math.inf, guess
    f = balance(block, t, c_t, o)
    low, high = _narrow(-block.lean, _LONGEST, f.heel.real - o, -f.heel.imag)
    low, high = _narrow(low, high, t * f.heel.real - f.heel.imag, -f.heel.real - t * f.heel.imag)
    if not low < high:
        return -math.inf, guess
    first, last = _narrow(low, high, f.d0, f.d1)
    # Where the thrust cannot resist, the loads must not drive.
    if not first < last:
        return (math.inf if _work(f, high) > 0.0 else -math.inf), guess
    if first > low or last < high:
        if _work(f, first if first > low else last) > 0.0:
            return math.inf, guess
        inset = 1e-9 * min(last - first, 1.0)
        low, high = first + inset, last - inset
    k = _interior_peak(f, low, high, guess) if which == FREE else high
    return _work(f, k) / (f.d0 + f.d1 * k), k
