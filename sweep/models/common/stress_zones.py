"""The zones of a stress field, and the slip line through them from the heel, for drawing."""

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from earthsweep.kernels.stress_fields import polar_field
from earthsweep.kernels.stress_fields.slip_line import DONE, FAN, classify
from earthsweep.kernels.stress_fields.stress_fan import fan

from .mechanisms import Case, Mechanism, heel, rotor, sign, to_ground, wall_of


def _ray(case: Case, angle: Any) -> Any:
    """The direction from the crest that lies this many radians under the ground."""
    return rotor(case, "slope") * np.exp(-1j * angle)


def _wall_angle(case: Case) -> float:
    return math.radians(90 - case["batter"] + case["slope"])


def _crossing(case: Case) -> complex:
    """Turns a slip ray into the other slip direction, which heads for the ground."""
    return 1j * cmath.exp(1j * sign(case) * math.radians(case["phi"]))


def _through_rankine_zone(
    case: Case, path: NDArray[Any], slip_ray: float, obliquity: float, boundary: str
) -> Mechanism:
    """Continue a path that has reached the Rankine zone."""
    joint = complex(path[-1])
    top = to_ground(case, joint, _ray(case, slip_ray) * _crossing(case))
    boundaries = [(0j, joint, boundary)] if boundary else []
    return Mechanism(
        np.append(path, top), obliquity, boundaries, {"Rankine zone": [0j, joint, top]}
    )


def stress_fan(case: Case) -> Mechanism:
    wall, side = wall_of(case), sign(case)
    slip_ray, turn = polar_field.rankine_field(wall, side)[1], fan(wall, side)[1]
    start, obliquity = heel(case), side * case["delta"]
    if turn < 1e-6:
        plane = _through_rankine_zone(case, np.array([start]), slip_ray, obliquity, "")
        remark = "No fan fits: the plane is that of the Rankine zone." if turn < -1e-6 else ""
        return Mechanism(plane.surface, obliquity, zones=plane.zones, remark=remark)
    angles = np.linspace(slip_ray + turn / 2, slip_ray, 60)
    edge = _ray(case, angles[0])
    across = edge * _crossing(case)
    radius = (start / across).imag / (edge / across).imag
    growth = np.exp(-side * wall.phi.imag / wall.phi.real * (angles[0] - angles))
    path = np.append(start, radius * growth * _ray(case, angles))
    mechanism = _through_rankine_zone(case, path, slip_ray, obliquity, "edge of the fan")
    mechanism.boundaries.append((0j, complex(path[1]), "edge of the fan"))
    mechanism.zones.update({"fan": [0j, *path[1:]], "wall zone": [0j, *path[:2]]})
    return mechanism


def slip_line(case: Case) -> Mechanism:
    from scipy.integrate import solve_ivp

    wall, side = wall_of(case), sign(case)
    field, slip_ray = polar_field.rankine_field(wall, side)
    join, sense, _, _ = classify(wall, side)
    start, obliquity = heel(case), side * case["delta_mob"]
    if join == DONE:
        mechanism = _through_rankine_zone(case, np.array([start]), slip_ray, obliquity, "")
        if case["delta_mob"] != case["delta"]:
            top = to_ground(case, start, -_ray(case, slip_ray))
            mechanism.boundaries.append((start, top, "second slip plane"))
            mechanism.zones["Rankine zone"] = [start, top, mechanism.surface[-1]]
        return mechanism

    yielding = ((wall.phi.imag / wall.phi.real) ** 2, 2 * side / wall.phi.real)
    spread = side * math.radians(45 - case["phi"] / 2)

    def rates(angle: float, state: Any) -> tuple[float, ...]:
        """Of n, s and the logarithm of the slip line's distance from the crest."""
        n, s, _ = state
        major = 0.5 * math.atan2(2 * s, polar_field.radial_stress(n, s, *yielding) - n)
        force = polar_field.body_force(field, cmath.exp(1j * angle))
        return *polar_field.rates(n, s, force, *yielding), 1 / math.tan(major + spread)

    def shear_gap(angle: float, state: Any) -> float:
        return sense * (state[1] - polar_field.rankine_stresses(field, cmath.exp(1j * angle))[1])

    shear_gap.terminal = join != FAN  # type: ignore[attr-defined]
    p = case["K"] * wall.delta.real * wall.batter.real**2 / abs(wall.gravity)
    state = [p, side * p * wall.delta.imag / wall.delta.real, math.log(abs(start))]
    span = (_wall_angle(case), slip_ray if join == FAN else 0.0)
    solution = solve_ivp(rates, span, state, events=shear_gap, max_step=0.01, rtol=1e-7, atol=1e-10)
    path = np.exp(solution.y[2]) * _ray(case, solution.t)
    boundary = "slip ray" if join == FAN else "stress discontinuity"
    mechanism = _through_rankine_zone(case, path, slip_ray, obliquity, boundary)
    mechanism.zones["wall zone"] = [0j, *path]
    return mechanism
