"""The limit stress field of cohesionless soil."""

import cmath
import math
from collections.abc import Collection

import numpy as np

from earthsweep.kernels.status import NO_FIELD
from earthsweep.kernels.stress_fields import polar_field
from earthsweep.kernels.stress_fields.shooting import Zone
from earthsweep.kernels.stress_fields.slip_line import FAN, NO_ZONE, classify, slip_line
from earthsweep.kernels.stress_fields.surcharge import load_field

from ..util.arrays import Arrays, Floats
from .geometry.mechanisms import Case, Mechanism, Path, heel, side_sign, to_ground, wall_of
from .geometry.stress_zones import ray_under_ground, through_rankine_zone
from .kernel_call import call
from .model import Model, parameters
from .shared.computations import THRUSTS, cohesionless, with_absent, with_code_coefficient
from .shared.conditions import KV_RATIO, SIZE_AS_A_PAIR
from .shared.declarations import (
    EITHER_FRICTION,
    OPTIONAL_LOAD,
    OPTIONAL_SIZE,
    PARTS,
    THRUSTS_NEED_SIZE,
    WALL,
)
from .shared.thrust_parts import with_parts

# Below this delta/phi the wall is drawn as the slip line.
_WALL_SLIPS = -0.999
# The logarithm of the greatest and least distance from the crest that is drawn, over H.
_LOG_REACH = 9
# In place of a tangent of zero.
_LEAST_TANGENT = 1e-9


def coefficients(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """K from the stress field, and Kq in closed form if it is wanted or a surcharge acts."""
    values = with_absent(values, "q")
    if "Kq" not in wanted and not (values["q"] > 0).any():
        return call(slip_line, values, wanted, out)
    field = call(slip_line, values, {*wanted, "K"})
    unloaded = {"K": field["K"], "unloaded_status": field.pop("status")}
    loaded = call(load_field, values | unloaded, load_field.outputs)
    # A point whose surcharge has no field has no value at all.
    lost = loaded["status"] == NO_FIELD
    return {name: np.where(lost, np.nan, array) for name, array in field.items()} | loaded


def _in_rankine_zone(case: Case, slip_ray: float, obliquity: float) -> Mechanism:
    """The planes behind a wall that has no zone of its own."""
    start = heel(case)
    drawn = through_rankine_zone(case, np.array([start]), slip_ray, obliquity, "")
    if case["delta_mob"] != case["delta"]:
        top = to_ground(case, start, -ray_under_ground(case, slip_ray))
        drawn.boundaries.append((start, top, "second slip plane"))
        drawn.zones["Rankine zone"] = [start, top, drawn.surface[-1]]
    return drawn


def _through_wall_zone(case: Case, zone: Zone, is_fan: bool) -> Path:
    """The slip line from the heel to the Rankine zone, by integrating the solved field again."""
    from scipy.integrate import solve_ivp

    wall = wall_of(case)
    side = side_sign(case)
    spread = side * math.radians(45 - case["phi"] / 2)

    def rates(angle: float, state: Floats) -> tuple[float, ...]:
        """The rates of n, s and the logarithm of the slip line's distance from the crest."""
        stresses = polar_field.Stresses(*state[:2])
        radial = polar_field.radial_stress(stresses, zone.strength)
        major = 0.5 * math.atan2(2 * stresses.s, radial - stresses.n)
        force = polar_field.body_force(zone.field, cmath.exp(1j * angle))
        # Under ground at its limit, the slip line ends parallel to the ray.
        tangent = math.tan(major + spread) or _LEAST_TANGENT
        return *polar_field.rates(stresses, force, zone.strength), 1 / tangent

    def shear_gap(angle: float, state: Floats) -> float:
        """The shear stress less Rankine's, which changes sign at a discontinuity."""
        if angle > zone.deepest_join:
            return 1.0
        rankine = polar_field.rankine_stresses(zone.field, cmath.exp(1j * angle))
        return float(zone.sense * (state[1] - rankine.s))

    # SciPy takes an event's options as attributes of its function.
    shear_gap.terminal = not is_fan  # type: ignore[attr-defined]
    p = case["K"] * wall.delta.real * wall.batter.real**2 / abs(wall.gravity)
    state = [p, side * p * wall.delta.imag / wall.delta.real, math.log(abs(heel(case)))]
    span = (zone.wall_angle, zone.wall_angle + zone.span)
    solution = solve_ivp(rates, span, state, events=shear_gap, max_step=0.01, rtol=1e-7, atol=1e-10)
    distances = np.exp(np.clip(solution.y[2], -_LOG_REACH, _LOG_REACH))
    return np.asarray(distances * ray_under_ground(case, solution.t))


def mechanism(case: Case) -> Mechanism:
    """The slip line from the heel to the ground, and the zones that it passes through."""
    wall = wall_of(case)
    side = side_sign(case)
    _, slip_ray = polar_field.rankine_field(wall, side)
    join, zone, _ = classify(wall, side)
    obliquity = side * case["delta_mob"]
    if join == NO_ZONE:
        return _in_rankine_zone(case, slip_ray, obliquity)
    if case["delta"] < _WALL_SLIPS * case["phi"]:
        along_wall = np.array([heel(case), 0j])
        return Mechanism(along_wall, obliquity, remark="The wall itself is a slip line.")
    path = _through_wall_zone(case, zone, is_fan=join == FAN)
    boundary = "slip ray" if join == FAN else "stress discontinuity"
    drawn = through_rankine_zone(case, path, slip_ray, obliquity, boundary)
    drawn.zones["wall zone"] = [0j, *path]
    return drawn


MODEL = Model(
    name="slip_line",
    summary="Limit stress field of cohesionless soil, active or passive: exact, or a safe bound",
    source="Self-similar slip-line field: the problem of the Caquot-Kerisel-Absi tables",
    parameters=parameters(
        f"side {WALL} gamma H q", q=OPTIONAL_LOAD, **OPTIONAL_SIZE, **EITHER_FRICTION
    ),
    outputs=("K", "Kq", "K_horizontal", "delta_mob", *THRUSTS, "exact", "K_code", *PARTS),
    compute=with_parts(with_code_coefficient(cohesionless(coefficients)), "delta_mob"),
    mechanism=mechanism,
    seconds_per_point=lambda values: 2e-6,
    caveat="Across a stress discontinuity the value is a safe bound, not exact.",
    on_request=("Kq", "exact", "K_code", *PARTS),
    needs=THRUSTS_NEED_SIZE,
    order=40,
    matters={**KV_RATIO, **SIZE_AS_A_PAIR},
)
