"""Active pressure short of the limit state, by horizontal layers with arching (Li et al. 2018).

This module turns a wall into a mesh for `layer_march`, and the solved mesh into resultants. A wall
needs a deflection table and gives whole profiles, so its loop takes arrays rather than tiles.
"""

import math

import numba
import numpy as np

from .. import status
from ..machinery.compiler import inline, jit
from ..machinery.elementary import ROUNDING, from_degrees
from ..machinery.tiles import Floats
from ..wall import exceeds, has_value
from .layer_march import (
    DEPTH,
    MESH_SIZE,
    MOVEMENT,
    PRESSURE,
    RADIUS,
    WIDTH,
    close_wedge,
    level_at,
    tabulate,
)
from .layer_stresses import Soil, contact_load, mobilised, wall_point

SHAPES = ("uniform", "rotation_base", "rotation_top", "cantilever", "bulge")
TENSIONS = ("keep", "crack")
INPUTS = np.dtype(
    [
        (name, "f8")
        for name in (
            *("phi", "c", "gamma", "H", "q", "delta", "adhesion", "batter"),
            *("displacement_ratio", "shape", "displacement_active"),
            *("tension", "failure_ratio", "K0", "roughness_cap", "layers"),
        )
    ]
)
OUTPUTS = (
    "K",
    "thrust",
    "thrust_horizontal",
    "thrust_height",
    "slip_width",
    "crack_depth",
    "status",
)

_CRACK_SCAN_STEPS = 64
_LEAST_K = 1e-9

Case = np.void


@inline
def _soil(case: Case) -> Soil:
    phi, delta = from_degrees(case["phi"]), from_degrees(case["delta"])
    at_rest, batter = (
        from_degrees(min(case["phi"] / 2, case["delta"])),
        from_degrees(case["batter"]),
    )
    stress, cot_phi = case["gamma"] * case["H"], phi.real / phi.imag
    return Soil(
        (1.0 - phi.imag) / (1.0 + phi.imag),
        1.0 - phi.imag if math.isnan(case["K0"]) else case["K0"],
        case["failure_ratio"],
        case["roughness_cap"],
        delta.imag / delta.real,
        at_rest.imag / at_rest.real,
        case["c"] / stress * cot_phi,
        case["adhesion"] / stress * cot_phi,
        case["q"] / stress,
        batter.imag / batter.real,
        batter * batter,
    )


@inline
def _interpolated(xs: Floats, ys: Floats, x: float) -> float:
    """Linear between the points, and level beyond them."""
    low, high = 0, len(xs) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if xs[middle] <= x else (low, middle)
    share = min(max((x - xs[low]) / (xs[high] - xs[low]), 0.0), 1.0)
    return ys[low] + share * (ys[high] - ys[low])


@inline
def _movement(case: Case, deflection: Floats, t: float) -> float:
    """The wall's movement at this depth ratio, over that of the active state, clipped to 0..1."""
    shape = case["shape"]
    if deflection.shape[1] > 0:
        moved = _interpolated(deflection[0], deflection[1], t * case["H"])
        return min(max(moved / case["displacement_active"], 0.0), 1.0)
    if shape == 0.0:
        share = 1.0
    elif shape == 1.0:
        share = 1.0 - t
    elif shape == 2.0:
        share = t
    elif shape == 3.0:
        share = 1.0 + t * (t * t * t - 4.0) * (1.0 / 3.0)
    else:
        share = 4.0 * t * (1.0 - t)
    return min(max(share * case["displacement_ratio"], 0.0), 1.0)


@jit
def _spare_load(case: Case, soil: Soil, deflection: Floats, t: float) -> float:
    """The vertical stress beyond that which keeps the wall in contact."""
    level = mobilised(soil, _movement(case, deflection, t))
    return soil.surcharge + t - contact_load(soil, level)


@jit
def _crack_depth(case: Case, soil: Soil, deflection: Floats) -> float:
    """The first depth ratio at which the wall is in contact, or 1."""
    if case["tension"] == 0.0 or soil.attraction == 0.0:
        return 0.0
    low, low_spare = 0.0, _spare_load(case, soil, deflection, 0.0)
    if low_spare >= 0.0:
        return 0.0
    for step in range(1, _CRACK_SCAN_STEPS + 1):
        high = step / _CRACK_SCAN_STEPS
        high_spare = _spare_load(case, soil, deflection, high)
        if high_spare >= 0.0:
            # False position, halving the end that stays so that both ends move.
            depth = high
            for _ in range(60):
                depth = low + (high - low) * low_spare / (low_spare - high_spare)
                spare = _spare_load(case, soil, deflection, depth)
                if abs(spare) < 1e-12:
                    break
                if spare * high_spare < 0.0:
                    low, low_spare = high, high_spare
                else:
                    low_spare *= 0.5
                high, high_spare = depth, spare
            return depth
        low, low_spare = high, high_spare
    return 1.0


@jit
def _resultants(soil: Soil, mesh: Floats, layers: int) -> tuple[float, float, float, bool]:
    """Integrals of normal stress, shear and moment where the wall is in contact, and if capped."""
    normal = shear = moment = top = sigma_top = tau_top = 0.0
    capped = False
    for i in range(layers + 1):
        level, R, bottom = level_at(mesh, i), mesh[RADIUS + i], mesh[DEPTH + i]
        wall, _, at_cap = wall_point(level, R)
        sigma, tau = R * level.centre - soil.attraction - wall.real, wall.imag
        capped |= at_cap and sigma > _LEAST_K and wall.imag > 0.0
        mesh[PRESSURE + i] = sigma
        if i > 0 and max(sigma_top, sigma) > 0.0:
            y0, s0, t0, y1, s1, t1 = top, sigma_top, tau_top, bottom, sigma, tau
            if min(s0, s1) < 0.0:
                share = s0 / (s0 - s1)
                zero = (y0 + share * (y1 - y0), 0.0, t0 + share * (t1 - t0))
                if s0 < 0.0:
                    y0, s0, t0 = zero
                else:
                    y1, s1, t1 = zero
            length = y1 - y0
            normal += 0.5 * (s0 + s1) * length
            shear += 0.5 * (t0 + t1) * length
            moment += length * (0.5 * (s0 + s1) * (1.0 - y1) + (2.0 * s0 + s1) * length * (1 / 6))
        top, sigma_top, tau_top = bottom, sigma, tau
    return normal, shear, moment, capped


@inline
def _clamps_profile(case: Case, deflection: Floats) -> bool:
    """Whether the wall reaches past the table, or moves into the soil."""
    if deflection.shape[1] == 0:
        return False
    clamped = deflection[0, 0] > 0.0 or exceeds(case["H"], deflection[0, -1])
    for i in range(deflection.shape[1]):
        clamped |= deflection[1, i] < 0.0 and (i == 0 or deflection[0, i - 1] < case["H"])
    return clamped


@jit
def _solve(case: Case, deflection: Floats, mesh: Floats, results: Floats) -> int:
    """Fill the results of a wall that has a thrust, and return its status."""
    soil, layers, H = _soil(case), int(case["layers"]), case["H"]
    if exceeds(case["delta"], case["phi"]):
        return status.DELTA_ABOVE_PHI
    if exceeds(case["adhesion"], case["c"]):
        return status.ADHESION_ABOVE_C
    if soil.Ka - soil.K0 > ROUNDING:
        return status.K0_BELOW_KA
    crack = _crack_depth(case, soil, deflection)
    results[5] = crack * H
    if crack > 1.0 - 1e-6:
        return status.SELF_SUPPORTING
    for i in range(layers + 1):
        left = 1.0 - i / layers
        mesh[DEPTH + i] = 1.0 - (1.0 - crack) * left * left
        mesh[MOVEMENT + i] = _movement(case, deflection, mesh[DEPTH + i])
    tabulate(soil, mesh, layers)
    if not close_wedge(soil, mesh, layers):
        results[5] = math.nan
        # Above Jaky's K0 so little friction may be mobilised that the slip surface runs out flat.
        above_jaky = case["K0"] > 2.0 * soil.Ka / (1.0 + soil.Ka)
        return status.WEDGE_OPEN if above_jaky else status.NOT_CONVERGED

    normal, shear, moment, capped = _resultants(soil, mesh, layers)
    K = 2.0 * math.sqrt((normal * normal + shear * shear) * (1.0 + soil.lean * soil.lean))
    if K < _LEAST_K:
        return status.SELF_SUPPORTING
    force = case["gamma"] * H * H
    results[0], results[1], results[2] = K, 0.5 * K * force, (normal - shear * soil.lean) * force
    results[3], results[4] = H * moment / normal, H * mesh[WIDTH]
    if _clamps_profile(case, deflection):
        return status.PROFILE_CLAMPED
    return status.ROUGHNESS_CAPPED if capped else status.OK


@jit
def _profiles(case: Case, mesh: Floats, depth_ratio: Floats, profiles: Floats) -> None:
    """Horizontal pressure in kPa, and the wedge's width in m, at each depth ratio."""
    soil, count = _soil(case), int(case["layers"]) + 1
    # The movement's row is spent, and takes the wall shear.
    for i in range(count):
        mesh[MOVEMENT + i] = wall_point(level_at(mesh, i), mesh[RADIUS + i])[0].imag
    depths = mesh[DEPTH : DEPTH + count]
    for i, t in enumerate(depth_ratio):
        sigma = _interpolated(depths, mesh[PRESSURE : PRESSURE + count], t)
        tau = _interpolated(depths, mesh[MOVEMENT : MOVEMENT + count], t)
        contact = sigma > _LEAST_K and t >= depths[0]
        profiles[0, i] = (sigma - tau * soil.lean) * case["gamma"] * case["H"] if contact else 0.0
        width = _interpolated(depths, mesh[WIDTH : WIDTH + count], t)
        profiles[1, i] = width * case["H"] if t >= depths[0] else math.nan


def micro_layer(
    cases: np.ndarray, deflection: Floats, depth_ratio: Floats, results: Floats, profiles: Floats
) -> None:
    """Solve each record of `INPUTS` into a row of `OUTPUTS`, and two rows of profiles.

    ``deflection`` is a row of rising depths over a row of movements, in m; with no columns, each
    case's ``shape`` applies. K0 is NaN for its default.
    """
    mesh = np.empty(MESH_SIZE)
    for j in range(len(cases)):
        results[j, :] = math.nan
        code = _solve(cases[j], deflection, mesh, results[j])
        results[j, 6] = code
        if code == status.SELF_SUPPORTING:
            results[j, :3], profiles[j, 0, :], profiles[j, 1, :] = 0.0, 0.0, math.nan
        elif not has_value(code):
            profiles[j, :, :] = math.nan
        elif len(depth_ratio) > 0:
            _profiles(cases[j], mesh, depth_ratio, profiles[j])


SIGNATURE = numba.void(
    numba.from_dtype(INPUTS)[::1],
    numba.float64[:, ::1],
    numba.float64[::1],
    numba.float64[:, ::1],
    numba.float64[:, :, ::1],
)
