"""The passive log spiral."""

import math
from collections.abc import Collection

import numpy as np

from earthsweep.kernels.spirals.intermediate_wedge import FLAT_OPENING
from earthsweep.kernels.spirals.log_spiral import log_spiral, rankine_zone

from ..util.arrays import Arrays
from .geometry.mechanisms import Case, Mechanism, coulomb_mechanism, heel, to_ground, wall_of
from .kernel_call import call
from .model import Model, parameters
from .shared.computations import THRUSTS, cohesionless, under_surcharge, with_code_coefficient
from .shared.conditions import KV_RATIO, SIZE_AS_A_PAIR
from .shared.declarations import OPTIONAL_SIZE, PARTS, THRUSTS_NEED_SIZE, WALL
from .shared.thrust_parts import with_parts

_DRAWN_POINTS = 80


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """The spiral's coefficients. The search does not depend on q, but the status does."""
    if not values["q"].any():
        return call(log_spiral, values, wanted, out)
    return under_surcharge(values, call(log_spiral, values, {*wanted, "Kq"}, out))


def mechanism(case: Case) -> Mechanism:
    """The spiral from the heel to the Rankine zone, and the straight line on to the ground."""
    theta = math.radians(case["opening"])
    if abs(theta) < FLAT_OPENING:
        return coulomb_mechanism(case, passive=True)
    wall = wall_of(case)
    phi = math.radians(case["phi"])
    zone = rankine_zone(wall)
    ray = wall.slope / zone.xi
    length = abs(heel(case))
    to_sweep = np.linspace(theta, 0.0, _DRAWN_POINTS)
    radius = math.sin(zone.w) * np.exp(math.tan(phi) * (theta - to_sweep))
    spiral = (
        length
        * ray
        * (math.sin(theta - zone.w) + radius * np.exp(-1j * to_sweep))
        / math.sin(theta)
    )
    joint = complex(spiral[-1])
    top = to_ground(case, joint, 1j * ray / wall.phi)
    return Mechanism(
        np.append(spiral, top),
        -case["delta"],
        [(0j, joint, "edge of the Rankine zone")],
        {"Rankine zone": [0j, joint, top]},
    )


MODEL = Model(
    name="log_spiral",
    summary="Passive resistance on a log spiral and a Rankine zone",
    source="Log spiral with a Rankine zone, derived for the passive limit of Zhang and Song (2013)",
    parameters=parameters(f"{WALL} gamma H q", **OPTIONAL_SIZE),
    outputs=("K", "Kq", "K_horizontal", "opening", *THRUSTS, "K_code", *PARTS),
    compute=with_parts(
        with_code_coefficient(cohesionless(compute)), is_passive=lambda known: np.ones(())
    ),
    mechanism=mechanism,
    seconds_per_point=lambda values: 8e-8,
    side="passive",
    caveat="It overestimates the resistance, which is unsafe. The error is larger in Kq than in K.",
    on_request=("K_code", *PARTS),
    needs=THRUSTS_NEED_SIZE,
    order=20,
    matters={**KV_RATIO, **SIZE_AS_A_PAIR},
)
