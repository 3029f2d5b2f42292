"""Two stress zones and a fan."""

import numpy as np

from earthsweep.kernels.stress_fields import polar_field
from earthsweep.kernels.stress_fields.stress_fan import fan, stress_fan

from .geometry.mechanisms import Case, Mechanism, heel, side_sign, wall_of
from .geometry.stress_zones import crossing, ray_under_ground, through_rankine_zone
from .model import Model, parameters
from .shared.computations import THRUSTS, cohesionless, direct, with_code_coefficient
from .shared.conditions import KV_RATIO, SIZE_AS_A_PAIR, SIZED
from .shared.declarations import (
    EITHER_FRICTION,
    OPTIONAL_LOAD,
    OPTIONAL_SIZE,
    PARTS,
    THRUSTS_NEED_SIZE,
    WALL,
)
from .shared.thrust_parts import with_parts

# In radians: a smaller turn is drawn as none.
_NO_TURN = 1e-6
_DRAWN_RAYS = 60


def mechanism(case: Case) -> Mechanism:
    """The slip line from the heel: straight in the two zones, and a log spiral in the fan."""
    wall = wall_of(case)
    side = side_sign(case)
    _, slip_ray = polar_field.rankine_field(wall, side)
    _, turn = fan(wall, side)
    start = heel(case)
    obliquity = side * case["delta"]
    if turn < _NO_TURN:
        plane = through_rankine_zone(case, np.array([start]), slip_ray, obliquity, "")
        remark = "No fan fits: the plane is that of the Rankine zone." if turn < -_NO_TURN else ""
        return Mechanism(plane.surface, obliquity, zones=plane.zones, remark=remark)
    angles = np.linspace(slip_ray + turn / 2, slip_ray, _DRAWN_RAYS)
    edge = ray_under_ground(case, angles[0])
    across = edge * crossing(case)
    radius = (start / across).imag / (edge / across).imag
    growth = np.exp(-side * wall.phi.imag / wall.phi.real * (angles[0] - angles))
    path = np.append(start, radius * growth * ray_under_ground(case, angles))
    drawn = through_rankine_zone(case, path, slip_ray, obliquity, "edge of the fan")
    drawn.boundaries.append((0j, complex(path[1]), "edge of the fan"))
    drawn.zones.update({"fan": [0j, *path[1:]], "wall zone": [0j, *path[:2]]})
    return drawn


MODEL = Model(
    name="stress_fan",
    summary="Closed form on the safe side of the limit stress field, active or passive",
    source="Two stress zones and a fan, after Lancellotta and Mylonakis; EN 1997-1 Annex C",
    parameters=parameters(
        f"side {WALL} gamma H q", q=OPTIONAL_LOAD, **OPTIONAL_SIZE, **EITHER_FRICTION
    ),
    outputs=("K", "Kq", "K_horizontal", *THRUSTS, "K_code", *PARTS),
    compute=with_parts(with_code_coefficient(cohesionless(direct(stress_fan)))),
    mechanism=mechanism,
    seconds_per_point=lambda values: 2e-8,
    on_request=("Kq", "K_code", *PARTS),
    needs=THRUSTS_NEED_SIZE,
    order=50,
    matters={**KV_RATIO, **SIZE_AS_A_PAIR, "q": (SIZED,)},
)
