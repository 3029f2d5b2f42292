"""The slip surface of one solved case, for drawing.

Points are complex numbers over H, from the wall's crest, with x into the soil and y up.
"""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from earthsweep.kernels.spirals.log_spiral import log_spiral, rankine_zone
from earthsweep.kernels.spirals.zhang_song import RULES, SURFACES
from earthsweep.kernels.wall import WALL_ANGLES, Wall
from earthsweep.kernels.wedges.mononobe_okabe import mononobe_okabe

from .calling import call

# One case's inputs as kernels take them, and its outputs.
Case = Mapping[str, Any]

# A plane parallel to the ground never reaches it, and is given this length.
_ENDLESS = 1000.0


@dataclass(frozen=True)
class Mechanism:
    """A surface from the heel to the ground, and what goes with it."""

    surface: NDArray[np.complex128]
    # The thrust's angle to the wall's normal, in degrees, positive when it drags the wall down.
    obliquity: float
    # Boundaries between zones, each as its two ends and its name.
    boundaries: list[tuple[complex, complex, str]] = field(default_factory=list)
    # Each zone's outline, by its name.
    zones: dict[str, list[complex]] = field(default_factory=dict)
    remark: str = ""


def rotor(case: Case, name: str) -> complex:
    """The rotor of one of the case's angles, which is zero if the model has none."""
    return cmath.exp(1j * math.radians(case.get(name, 0.0)))


def sign(case: Case) -> float:
    """+1 on the active side, -1 on the passive side."""
    return 1.0 - 2.0 * case.get("side", 0.0)


def wall_of(case: Case) -> Wall:
    phi, delta, batter, slope = (rotor(case, name) for name in WALL_ANGLES.split())
    return Wall(phi, delta, batter, slope, complex(1.0 - case["kv"], case["kh"]))


def heel(case: Case) -> complex:
    return complex(math.tan(math.radians(case.get("batter", 0.0))), -1.0)


def to_ground(case: Case, start: complex, direction: complex) -> complex:
    """Where a straight line from a point in the soil comes out."""
    depth, climb = -(start / rotor(case, "slope")).imag, (direction / rotor(case, "slope")).imag
    return start + direction * (depth / climb if climb > 1e-6 else _ENDLESS)


def plane_wedge(case: Case) -> Mechanism:
    obliquity = sign(case) * case.get("delta", 0.0)
    if math.isnan(case["slip_angle"]):
        return Mechanism(np.empty(0, complex), obliquity, remark="There is no critical plane.")
    top = to_ground(case, heel(case), rotor(case, "slip_angle"))
    return Mechanism(np.array([heel(case), top]), obliquity)


def _coulomb_wedge(case: Case, passive: bool) -> Mechanism:
    limit = {**case, "side": float(passive), "past_limit": 0.0}
    angle = float(call(mononobe_okabe, limit, ["slip_angle"])["slip_angle"])
    return plane_wedge(limit | {"slip_angle": angle})


def passive_spiral(case: Case) -> Mechanism:
    theta = math.radians(case["opening"])
    if abs(theta) < 1e-6:
        return _coulomb_wedge(case, passive=True)
    wall, phi = wall_of(case), math.radians(case["phi"])
    zone = rankine_zone(wall, phi)
    ray, length = wall.slope / zone.xi, abs(heel(case))
    back = np.linspace(theta, 0.0, 80)
    radius = math.sin(zone.w) * np.exp(math.tan(phi) * (theta - back))
    spiral = (
        length * ray * (math.sin(theta - zone.w) + radius * np.exp(-1j * back)) / math.sin(theta)
    )
    joint = complex(spiral[-1])
    top = to_ground(case, joint, 1j * ray / wall.phi)
    return Mechanism(
        np.append(spiral, top),
        -case["delta"],
        [(0j, joint, "edge of the Rankine zone")],
        {"Rankine zone": [0j, joint, top]},
    )


def zhang_song(case: Case) -> Mechanism:
    rule = RULES[int(case["rule"])]
    phi = case["phi_mob"] if rule == "mobilised" else case["phi"]
    limit = {**case, "phi": phi, "delta": case["delta_mob"]}
    if case["R"] > 1 and SURFACES[int(case["surface"])] == "spiral" and rule != "printed":
        opening = float(call(log_spiral, limit, ["opening"])["opening"])
        mechanism = passive_spiral(limit | {"opening": opening})
    else:
        # Without friction every plane is critical, and the least friction picks one.
        mechanism = _coulomb_wedge(limit | {"phi": max(phi, 1e-3)}, passive=case["R"] > 1)
    if case["R"] in (-1, 3):
        return mechanism
    return replace(
        mechanism,
        remark="The soil has not failed at this R: the surface is that of the limit state from "
        "which K is derived.",
    )


def rankine_wedge(case: Case) -> Mechanism:
    direction = cmath.exp(1j * math.radians(45 + sign(case) * case["phi"] / 2))
    crack = case["crack_depth"] / case["H"]
    root = heel(case) + direction * (1 - crack) / direction.imag
    remark = "The plane is the Mohr-Coulomb one, at 45° ± φ/2." if case["b"] else ""
    return Mechanism(np.array([heel(case), root, root.real]), 0.0, remark=remark)


def lagging_wedge(case: Case) -> Mechanism:
    return replace(
        plane_wedge(case), remark="The section is at mid-span, where the wedge is deepest."
    )


def rotating_block(case: Case) -> Mechanism:
    plane = plane_wedge(case)
    if case["opening"] == 0:
        return plane
    # From the heel the spiral shrinks, and turns anticlockwise, up to the ground.
    rate = complex(-math.tan(math.radians(case["phi_t"])), 1.0)
    path = np.expm1(rate * np.linspace(0.0, math.radians(case["opening"]), 80))
    start, end = plane.surface
    return replace(plane, surface=start + (end - start) * path / path[-1])


def layered_wedge(case: Case) -> Mechanism:
    depths, widths = case["depth_ratio"], case["wedge_width"] / case["H"]
    below_crack = (depths * heel(case) + widths)[np.isfinite(widths)]
    root = case["crack_depth"] / case["H"] * heel(case) + case["slip_width"] / case["H"]
    tilt = math.degrees(math.acos(min(1.0, case["thrust_horizontal"] / case["thrust"])))
    return Mechanism(np.append(below_crack[::-1], [root, root.real]), tilt - case["batter"])
