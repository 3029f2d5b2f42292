"""Rankine pressure under the unified strength theory."""

import cmath
import math
from collections.abc import Collection

import numpy as np

from earthsweep.kernels.stress_fields.unified_rankine import unified_rankine

from ..schema.quantities import FRICTIONLESS
from ..util.arrays import Arrays
from .geometry.mechanisms import Case, Mechanism, heel, side_sign
from .model import Model, parameters
from .shared.computations import with_profile
from .shared.conditions import positive
from .shared.declarations import PARTS
from .shared.thrust_parts import with_moment, with_surcharge_thrust, with_vertical


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """Resultants, and the pressure down the wall."""
    return with_profile(unified_rankine, values, wanted, out)


def mechanism(case: Case) -> Mechanism:
    """The Mohr-Coulomb plane from the heel up to the crack, and the crack."""
    direction = cmath.exp(1j * math.radians(45 + side_sign(case) * case["phi"] / 2))
    crack = case["crack_depth"] / case["H"]
    root = heel(case) + direction * (1 - crack) / direction.imag
    remark = "The plane is the Mohr-Coulomb one, at 45° ± φ/2." if case["b"] else ""
    return Mechanism(np.array([heel(case), root, root.real]), 0.0, remark=remark)


MODEL = Model(
    name="unified_rankine",
    summary="Smooth wall in c-phi soil under the unified strength theory; Rankine when b = 0",
    source="Zhang, Hu, Liu and Wang (2010), article 1000-6915(2010)S1-3169-08",
    parameters=parameters("side phi c gamma H q b nu branch", phi=FRICTIONLESS),
    outputs=("K", "thrust", "thrust_height", "crack_depth", "pressure", *PARTS),
    on_request=PARTS,
    # The wall is smooth and vertical, so the thrust is horizontal.
    compute=with_surcharge_thrust(with_vertical(with_moment(compute, "thrust")), "thrust"),
    mechanism=mechanism,
    seconds_per_point=lambda values: 2e-8,
    aliases=("rankine",),
    order=60,
    matters=dict.fromkeys(("nu", "branch"), (positive("b", "with b above 0"),)),
)
