"""Mobilised strength and stresses on one level of the micro-layer wedge (Li et al. 2018).

Lengths are over H and stresses over gamma H. A level has one Mohr circle, of radius R, which its
wall end and its slip end see at different rotations. k is the cotangent of the slip angle. The
symbols are those of docs/methods/micro_layer.md.
"""

import math
from typing import NamedTuple

from ..machinery.compiler import inline
from ..machinery.elementary import arctan, from_radians


class Soil(NamedTuple):
    """What is the same at every depth."""

    Ka: float
    K0: float
    failure_ratio: float
    roughness_cap: float
    tan_delta: float
    tan_delta_at_rest: float
    attraction: float  # a = c cot(phi)
    adhesion: float  # the wall's, times cot(phi)
    surcharge: float
    lean: float  # b = tan(batter)
    twice_batter: complex


class Level(NamedTuple):
    """What the wall's movement has mobilised at one depth. Angles are rotors."""

    phi: complex
    centre: float  # 1/sin(phi_m): the circle's centre is R times this, less a
    delta: complex
    drag: float  # w0
    cap: complex


class Forces(NamedTuple):
    """What a level adds to the two balances, or its derivative."""

    shear: float  # tv
    vertical: float  # sv
    push: float  # Qx - Rx
    support: float  # Qy + Ry


@inline
def mobilised(soil: Soil, movement: float) -> Level:
    """The level at which the wall has made this share, 0 to 1, of the active state's movement."""
    share = movement / (1.0 - soil.failure_ratio + soil.failure_ratio * movement)
    Km = soil.K0 - (soil.K0 - soil.Ka) * share
    root, inverse = math.sqrt(Km), 1.0 / (1.0 + Km)
    phi = complex(2.0 * root * inverse, (1.0 - Km) * inverse)
    tan_phi, centre = phi.imag / phi.real, 1.0 / phi.imag
    gain = 4.0 / math.pi * arctan(movement) * (soil.tan_delta - soil.tan_delta_at_rest)
    tan_delta = min(soil.tan_delta_at_rest + gain, tan_phi)
    delta = complex(1.0, tan_delta) * (1.0 / math.sqrt(1.0 + tan_delta * tan_delta))
    drag = soil.adhesion * tan_phi * delta.real - soil.attraction * delta.imag
    roughest = from_radians(2.0 * soil.roughness_cap * arctan((1.0 - root) / (1.0 + root)))
    sine = roughest.imag * centre
    cap = complex(math.sqrt(1.0 - sine * sine), sine) * roughest.conjugate()
    return Level(phi, centre, delta, drag, cap)


@inline
def wall_point(level: Level, R: float) -> tuple[complex, complex, bool]:
    """R (cos psi + i sin psi) at the wall, its derivative in R, and whether the cap acts."""
    friction = level.delta.imag * level.centre
    rise = R * friction + level.drag
    if rise <= R * level.delta.imag:
        return complex(R, 0.0), 1.0 + 0j, False
    if rise >= R * (level.cap * level.delta).imag:
        return complex(R * level.cap.real, R * level.cap.imag), level.cap, True
    run, back = math.sqrt(R * R - rise * rise), level.delta.conjugate()
    return complex(run, rise) * back, complex((R - rise * friction) / run, friction) * back, False


@inline
def _forces(soil: Soil, centre: float, wall: complex, slip: complex, k: float) -> Forces:
    """From the circle's centre and the two ends' R (cos chi + i sin chi). Linear in all three."""
    b = soil.lean
    return Forces(
        0.5 * (wall.imag + slip.imag),
        centre + 0.5 * (wall.real + slip.real),
        slip.real - wall.real + wall.imag * b + slip.imag * k,
        wall.imag - slip.imag + (centre + wall.real) * b + (centre + slip.real) * k,
    )


@inline
def forces(soil: Soil, level: Level, R: float, k: float) -> tuple[Forces, Forces, Forces]:
    """The level's forces, and their derivatives in R and in k."""
    wall, wall_by_R, _ = wall_point(level, R)
    back = soil.twice_batter.conjugate()
    inverse = 1.0 / (1.0 + k * k)
    # chi_E = 90 + phi_m - 2 alpha
    unit = complex(2.0 * k * inverse, (k * k - 1.0) * inverse) * level.phi
    centre, slip = R * level.centre - soil.attraction, complex(R * unit.real, R * unit.imag)
    turn = complex(-2.0 * inverse * slip.imag, 2.0 * inverse * slip.real)
    by_k = Forces(
        0.5 * turn.imag,
        0.5 * turn.real,
        turn.real + turn.imag * k + slip.imag,
        turn.real * k - turn.imag + centre + slip.real,
    )
    values = _forces(soil, centre, wall * back, slip, k)
    return values, _forces(soil, level.centre, wall_by_R * back, unit, k), by_k


@inline
def top_state(soil: Soil, level: Level, load: float) -> tuple[float, float]:
    """R and k on the top level, which carries a vertical load and no shear."""
    back, target = soil.twice_batter.conjugate(), load + soil.attraction
    # An unloaded cohesionless top has R = 0, but its rotation is that of any small load.
    target = max(target, 1e-100)
    low, high = target / (level.centre + 1.0), target / (level.centre - 1.0)
    R = low
    for _ in range(100):
        wall, wall_by_R, _ = wall_point(level, R)
        excess = R * level.centre + (wall * back).real - target
        if abs(excess) <= 1e-14 * target:
            break
        low, high = (low, R) if excess > 0.0 else (R, high)
        R -= excess / (level.centre + (wall_by_R * back).real)
        R = R if low < R < high else 0.5 * (low + high)
    # 2 alpha = 90 + phi_m + chi_D
    twice = 1j * level.phi * wall_point(level, R)[0] * back
    return R, twice.imag / (R - twice.real)


@inline
def contact_load(soil: Soil, level: Level) -> float:
    """The vertical stress below which the wall would be in tension, in a cohesive soil."""
    sin, cos = level.phi.imag, level.phi.real
    grip = soil.adhesion / soil.attraction
    psi = complex((sin + math.sqrt(max(1.0 - grip * grip, 0.0))) / cos, grip)
    psi *= 1.0 / math.sqrt(psi.real * psi.real + grip * grip)
    psi = level.cap if psi.imag > level.cap.imag else psi
    turned = psi.real + (psi * soil.twice_batter.conjugate()).real
    return soil.attraction * sin * turned / (1.0 - sin * psi.real)
