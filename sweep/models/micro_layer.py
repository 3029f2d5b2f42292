"""Active pressure on a flexible wall."""

import math
from collections.abc import Collection

import numpy as np

from earthsweep.kernels.choices import SHAPES
from earthsweep.kernels.micro_layer.micro_layer import micro_layer

from ..util.arrays import Arrays
from ..util.messages import InputError
from .geometry.mechanisms import Case, Mechanism, heel
from .kernel_call import call
from .model import Model, parameters
from .shared.computations import THRUSTS, with_absent
from .shared.conditions import ADHESION, COHESIVE, Condition, Matters, is_rough
from .shared.declarations import PARTS
from .shared.extents import Extents, Truth
from .shared.thrust_parts import with_surcharge_thrust


def _check_deflection_limit(values: Arrays) -> None:
    """Refuse a deflection table that has no active movement to be measured against."""
    if "deflection" in values and "displacement_active" not in values:
        raise InputError(
            "deflection needs displacement_active: the movement that reaches the active state."
        )


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """Run the kernel. It also gives ``wedge_width`` down the wall, which only a drawing wants."""
    depths, movements = values.get("deflection", np.empty((2, 0)))
    table = {"deflection_depth": depths, "deflection_movement": movements}
    wall = with_absent(values, "K0", "shape", "displacement_ratio", "displacement_active")
    return call(micro_layer, {"depth_ratio": np.empty(0)} | wall | table, wanted, out)


def mechanism(case: Case) -> Mechanism:
    """The wedge's slip surface from the toe up to the crack, and the crack."""
    depths = case["depth_ratio"]
    widths = case["wedge_width"] / case["H"]
    below_crack = (depths * heel(case) + widths)[np.isfinite(widths)]
    root = case["crack_depth"] / case["H"] * heel(case) + case["slip_width"] / case["H"]
    tilt = math.degrees(math.acos(min(1.0, case["thrust_horizontal"] / case["thrust"])))
    return Mechanism(np.append(below_crack[::-1], [root, root.real]), tilt - case["batter"])


def _moves(inputs: Extents) -> Truth:
    """Whether the wall may move at all."""
    return inputs.is_positive("displacement_ratio") | ("deflection" in inputs)


def _falls_short(inputs: Extents) -> Truth:
    """Whether some part of the wall may move too little to reach the active state."""
    is_uneven = inputs.is_one_of("shape", *(shape for shape in SHAPES if shape != "uniform"))
    return is_uneven | (inputs.least("displacement_ratio") < 1) | ("deflection" in inputs)


def _uses_K0(inputs: Extents) -> Truth:
    """Whether K0 matters. One below Ka does at any movement: it makes the point invalid."""
    Ka = np.tan(np.radians(45 - inputs.least("phi") / 2)) ** 2
    return _falls_short(inputs) | (inputs.least("K0") < Ka)


def _grips(inputs: Extents) -> Truth:
    """Whether the wall may have friction or adhesion."""
    sticks = inputs.is_positive("adhesion") | inputs.is_positive("adhesion_ratio")
    return is_rough(inputs) | (sticks & inputs.is_positive("c"))


_MOVES = Condition("where the wall moves", _moves)
_SHORT = Condition("where some of the wall is short of the active state", _falls_short)
_MATTERS: Matters = {
    **ADHESION,
    "tension": (COHESIVE,),
    "shape": (_MOVES,),
    "failure_ratio": (_MOVES, _SHORT),
    "K0": (Condition(_SHORT.words, _uses_K0),),
    "roughness_cap": (Condition("with wall friction or adhesion", _grips),),
}

MODEL = Model(
    name="micro_layer",
    summary="Active pressure on a flexible wall short of the limit state, by layers with arching",
    source="Li, Xie, Kang, Zhao and Guo (2018), doi:10.11835/j.issn.1674-4764.2018.05.008, "
    "corrected",
    parameters=parameters(
        "phi c gamma H q delta delta_ratio adhesion adhesion_ratio batter displacement_ratio "
        "shape displacement_active tension failure_ratio K0 roughness_cap layers",
        batter={"low": 0, "high": 20},
    ),
    outputs=("K", *THRUSTS, "slip_width", "crack_depth", "pressure", *PARTS),
    on_request=PARTS,
    compute=with_surcharge_thrust(compute),
    mechanism=mechanism,
    seconds_per_point=lambda values: 8e-8 * float(values["layers"].max()),
    side="active",
    only_with={"displacement_active": "deflection"},
    deflection_replaces=("shape", "displacement_ratio"),
    check=_check_deflection_limit,
    drawn=("wedge_width",),
    order=100,
    matters=_MATTERS,
)
