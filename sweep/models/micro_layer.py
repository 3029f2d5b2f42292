"""Active pressure on a flexible wall."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from earthsweep.kernels.layers import micro_layer as layers

from ..messages import InputError
from .common.calling import Arrays, entry_point
from .common.computations import THRUSTS, ZERO
from .common.mechanisms import Case, Mechanism, heel
from .common.model import Model, parameters


def _check_deflection_limit(values: Arrays) -> None:
    if "deflection" in values and "displacement_active" not in values:
        raise InputError(
            "deflection needs displacement_active: the movement in m that reaches the active state."
        )


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """Also gives ``wedge_width`` down the wall, for drawings."""
    names: Any = layers.INPUTS.names
    inputs = {name: values.get(name, ZERO + np.nan) for name in names}
    shape = np.broadcast_shapes(*(array.shape for array in inputs.values()))
    cases = np.empty(shape, layers.INPUTS)
    for name, array in inputs.items():
        cases[name] = array
    depth_ratio = np.array(values["depth_ratio"] if "pressure" in wanted else [], float)
    results = np.empty((cases.size, len(layers.OUTPUTS)))
    profiles = np.empty((cases.size, 2, len(depth_ratio)))
    deflection = np.array(values.get("deflection", [[], []]), float, order="C")
    solve = entry_point(layers.micro_layer, layers.SIGNATURE)
    solve(cases.reshape(-1), deflection, depth_ratio, results, profiles)
    named = {name: results[:, i].reshape(shape) for i, name in enumerate(layers.OUTPUTS)}
    for i, name in enumerate(("pressure", "wedge_width")):
        named[name] = profiles[:, i].reshape(*shape, len(depth_ratio))
    return named | {"status": named["status"].astype(np.uint8)}


def mechanism(case: Case) -> Mechanism:
    depths, widths = case["depth_ratio"], case["wedge_width"] / case["H"]
    below_crack = (depths * heel(case) + widths)[np.isfinite(widths)]
    root = case["crack_depth"] / case["H"] * heel(case) + case["slip_width"] / case["H"]
    tilt = math.degrees(math.acos(min(1.0, case["thrust_horizontal"] / case["thrust"])))
    return Mechanism(np.append(below_crack[::-1], [root, root.real]), tilt - case["batter"])


MODEL = Model(
    "micro_layer",
    "Active pressure on a flexible wall short of the limit state, by layers with arching",
    "Li, Xie, Kang, Zhao and Guo (2018), doi:10.11835/j.issn.1674-4764.2018.05.008, mended",
    parameters(
        "phi c gamma H q delta delta_ratio adhesion adhesion_ratio batter displacement_ratio "
        "shape displacement_active tension failure_ratio K0 roughness_cap layers",
        batter={"low": 0, "high": 20},
    ),
    ("K", *THRUSTS, "slip_width", "crack_depth", "pressure"),
    compute,
    mechanism,
    lambda values: 2.5e-7 * float(values["layers"].max()),
    side="active",
    only_with={"displacement_active": "deflection"},
    deflection_replaces=("shape", "displacement_ratio"),
    check=_check_deflection_limit,
    working_bytes=200,
    order=100,
)
