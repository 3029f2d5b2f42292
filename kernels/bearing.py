"""The bearing capacity of a strip on the ground's surface (kPa, m, kN/m3).

    capacity = c Nc + q Nq + gamma B Ngamma/2

Nq = exp(pi tan phi) tan^2(45 degrees + phi/2) and Nc = (Nq - 1) cot phi are Prandtl's.
A load that is only a pressure is a smooth footing, whose Ngamma is about 0.75 (Nq - 1) tan phi,
half of Brinch Hansen's for a rough one. The sum is then close to the truth, or below it. With the
Ngamma of Prandtl's own mechanism it is an upper bound, so a greater load must sink:

    Ngamma = (1 + T^2)/4 (E (3 t T - 1) + 3 t + T)/(1 + 9 t^2) + (E T^2 - T)/2

where t = tan phi, T = tan(45 degrees + phi/2) and E = exp(3 pi t/2).
"""

import math
from typing import NamedTuple

from .machinery.elementary import exp, radians_of
from .machinery.lanes import Lanes, Mask, Rotors, maximum, minimum, sqrt
from .machinery.lanewise import lanewise

# A smaller tan(phi) is raised to this, so that Nc is 2 + pi to six digits, and not 0/0.
_LEAST_TAN = 1e-7
# A greater one is cut to this, where no load is near the capacity, so that nothing overflows.
_MOST_TAN = 20.0


class BearingFactors(NamedTuple):
    """Nc and Nq, and two values of Ngamma."""

    cohesion: Lanes
    surcharge: Lanes
    weight: Lanes  # the best estimate
    most_weight: Lanes  # the upper bound


class LoadedGround(NamedTuple):
    """Level ground of one soil, with a strip on it."""

    phi: Rotors
    c: Lanes
    weight: Lanes  # the greatest effective unit weight
    width: Lanes
    pressure: Lanes  # on the strip, with any surcharge there
    beside: Lanes  # the greatest pressure beyond it
    weight_share: Lanes  # 1 - kv


@lanewise
def bearing_factors(phi: Rotors) -> BearingFactors:
    """The factors for a vertical load on level ground."""
    secant = 1.0 / phi.real
    sine = maximum(phi.imag, _LEAST_TAN)
    t = minimum(sine * secant, _MOST_TAN)
    T = (1.0 + sine) * secant
    growth = exp(0.5 * math.pi * t)
    Nq = growth * growth * T * T
    E = growth * growth * growth
    of_fan = 0.25 * (1.0 + T * T) * (E * (3.0 * t * T - 1.0) + 3.0 * t + T) / (1.0 + 9.0 * t * t)
    return BearingFactors(
        cohesion=(Nq - 1.0) / t,
        surcharge=Nq,
        weight=0.75 * (Nq - 1.0) * t,
        most_weight=of_fan + 0.5 * T * (E * T - 1.0),
    )


@lanewise
def prandtl_sinks(ground: LoadedGround, kh: Lanes, side: Lanes) -> Mask:
    """Whether Prandtl's mechanism, away from the wall, proves that the strip sinks.

    ``side`` is +1 if active. If passive, the inertia acts away from the wall and only helps it.
    """
    factors = bearing_factors(ground.phi)
    by_weight = 0.5 * ground.weight * ground.width * factors.most_weight
    lifted = ground.beside * factors.surcharge + by_weight
    sinks = ground.weight_share * (ground.pressure - lifted) > ground.c * factors.cohesion
    return sinks & (ground.width > 0.0) & ((kh == 0.0) | (side < 0.0))


@lanewise
def prandtl_depth(phi: Rotors, width: Lanes) -> Lanes:
    """How deep that mechanism goes: 0.71 of the strip's width in undrained soil."""
    to_deepest = 0.25 * math.pi + 0.5 * radians_of(phi)
    return width * sqrt(0.5 * (1.0 + phi.imag)) * exp(to_deepest * phi.imag / phi.real)
