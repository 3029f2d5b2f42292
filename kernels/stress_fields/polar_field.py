"""Self-similar limit stresses about the wall's crest: the equations that `slip_line` integrates.

The angle a runs from the ground (0) down to the wall. At radius r the hoop and shear stresses are
gamma g r times n(a) and s(a), compression positive, with g the size of the body force. ``side`` is
+1 for active and -1 for passive.
"""

import math
from typing import NamedTuple

from ..machinery.compiler import inline, jit
from ..machinery.elementary import RIGHT_ANGLE, radians_of
from ..wall import Wall
from .stress_fan import tilted_ground


class RankineField(NamedTuple):
    """Stresses under the ground, per unit of normal depth."""

    normal: float
    shear: float
    along: float


@jit
def rankine_field(wall: Wall, side: float) -> tuple[RankineField, float]:
    """The field, and the angle a of its slip ray through the crest."""
    ground, tan_phi = tilted_ground(wall, side), wall.phi.imag / wall.phi.real
    normal, shear = ground.real, -ground.imag
    along = radial_stress(normal, shear, tan_phi * tan_phi, -2.0 * side / wall.phi.real)
    major = 0.5 * math.atan2(2.0 * shear, along - normal)
    if side > 0.0 and major < 0.0:
        major += math.pi
    ray = major - 0.5 * side * (RIGHT_ANGLE - radians_of(wall.phi))
    return RankineField(normal, shear, along), max(ray, 0.0)


@inline
def radial_stress(n: float, s: float, tan2_phi: float, root_factor: float) -> float:
    """The radial stress at yield. ``root_factor`` is 2 side/cos(phi) in the wall's zone."""
    reserve = max(tan2_phi * n * n - s * s, 0.0)
    return n * (1.0 + 2.0 * tan2_phi) + root_factor * math.sqrt(reserve)


@inline
def rankine_stresses(field: RankineField, ray: complex) -> tuple[float, float]:
    """n and s of the Rankine field, on the ray with this rotor."""
    sin, cos = ray.imag, ray.real
    n = field.along * sin * sin + field.normal * cos * cos - 2.0 * field.shear * sin * cos
    s = (field.normal - field.along) * sin * cos + field.shear * (cos * cos - sin * sin)
    return sin * n, sin * s


@inline
def body_force(field: RankineField, ray: complex) -> complex:
    """The unit body force: hoop component + i radial component."""
    return complex(field.normal, field.shear) * ray


@inline
def rates(
    n: float, s: float, force: complex, tan2_phi: float, root_factor: float
) -> tuple[float, float]:
    """dn/da and ds/da, from equilibrium."""
    return force.real - 3.0 * s, force.imag + n - 2.0 * radial_stress(n, s, tan2_phi, root_factor)
