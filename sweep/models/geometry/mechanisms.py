"""The slip surface of one solved case, for drawing.

Points are complex numbers over H, from the wall's crest, with x into the soil and y up.
"""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from earthsweep.kernels.spirals.intermediate_wedge import LEAST_CLIMB
from earthsweep.kernels.wall import WALL_ANGLES, Degrees, Wall
from earthsweep.kernels.wedges.mononobe_okabe import mononobe_okabe

from ..kernel_call import call

# One case's inputs as kernels take them, and its outputs.
Case = Mapping[str, Any]
# The points of a line.
Path = NDArray[np.complex128]

# A plane parallel to the ground never reaches it, and is given this length.
_ENDLESS = 1000.0


@dataclass(frozen=True)
class Mechanism:
    """A surface from the heel to the ground, and what goes with it."""

    surface: Path
    # The thrust's angle to the wall's normal, in degrees, positive when it drags the wall down.
    obliquity: float
    # Boundaries between zones, each as its two ends and its name.
    boundaries: list[tuple[complex, complex, str]] = field(default_factory=list)
    # Each zone's outline, by its name.
    zones: dict[str, list[complex]] = field(default_factory=dict)
    remark: str = ""
    # Lines of a net of characteristics.
    net: list[Path] = field(default_factory=list)


def rotor(case: Case, name: str) -> complex:
    """The rotor of one of the case's angles, which is zero if the model has none."""
    return cmath.exp(1j * math.radians(case.get(name, 0.0)))


def side_sign(case: Case) -> float:
    """+1 on the active side, -1 on the passive side."""
    return 1.0 - 2.0 * float(case.get("side", 0.0))


def wall_of(case: Case) -> Wall:
    """The case's wall in NumPy's numbers, on which lanewise functions run as they are."""
    phi, delta, batter, slope = (np.complex128(rotor(case, name)) for name in WALL_ANGLES.split())
    given = Degrees(*(np.float64(case[name]) for name in WALL_ANGLES.split()))
    return Wall(phi, delta, batter, slope, np.complex128(1.0 - case["kv"], case["kh"]), given)


def heel(case: Case) -> complex:
    """The foot of the wall's back."""
    return complex(math.tan(math.radians(case.get("batter", 0.0))), -1.0)


def to_ground(case: Case, start: complex, direction: complex) -> complex:
    """Where a straight line from a point in the soil comes out."""
    depth = -(start / rotor(case, "slope")).imag
    climb = (direction / rotor(case, "slope")).imag
    return start + direction * (depth / climb if climb > LEAST_CLIMB else _ENDLESS)


def plane_mechanism(case: Case) -> Mechanism:
    """The plane from the heel at the case's ``slip_angle``."""
    obliquity = side_sign(case) * case.get("delta", 0.0)
    if math.isnan(case["slip_angle"]):
        return Mechanism(np.empty(0, complex), obliquity, remark="There is no critical plane.")
    top = to_ground(case, heel(case), rotor(case, "slip_angle"))
    return Mechanism(np.array([heel(case), top]), obliquity)


def coulomb_mechanism(case: Case, passive: bool) -> Mechanism:
    """The critical plane of `mononobe_okabe`, for the case's wall."""
    limit = {**case, "side": float(passive), "past_limit": 0.0}
    angle = float(call(mononobe_okabe, limit, ["slip_angle"])["slip_angle"])
    return plane_mechanism(limit | {"slip_angle": angle})
