"""Active thrust under a curved strength envelope."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from earthsweep.kernels.choices import MECHANISMS
from earthsweep.kernels.upper_bound.curved_rankine import curved_rankine
from earthsweep.kernels.upper_bound.nonlinear_upper_bound import nonlinear_upper_bound

from ..util.arrays import Arrays
from .geometry.mechanisms import Case, Mechanism, plane_mechanism
from .kernel_call import call
from .model import Model, parameters
from .shared.conditions import KV_RATIO, SHAKEN, positive
from .shared.declarations import COUNTS_TENSION, FORCE_PARTS
from .shared.thrust_parts import with_surcharge_thrust, with_vertical

_DRAWN_POINTS = 80
_RANKINE = MECHANISMS.index("rankine")
# What a block has, and Rankine's state has not: its tangent changes with depth.
_OF_A_BLOCK = ("opening", "phi_t", "c_t")


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """The outputs of the worst block, or of Rankine's state at the points that ask for that."""
    is_rankine = values["mechanism"] == _RANKINE
    if not is_rankine.any():
        return call(nonlinear_upper_bound, values, wanted, out)
    state = call(curved_rankine, values, wanted)
    state |= {name: np.array(np.nan) for name in _OF_A_BLOCK if name in wanted}
    if is_rankine.all():
        return state
    block = call(nonlinear_upper_bound, values, wanted)
    return {name: np.where(is_rankine, state[name], block[name]) for name in block}


def _rankine_slip_line(case: Case) -> Mechanism:
    """The slip line of Rankine's state, from the heel to the ground."""
    depths = np.linspace(1.0, 0.0, _DRAWN_POINTS)
    # The stresses depend on depth alone, so the line above any depth is that of a wall so high.
    walls = {**case, "H": case["H"] * depths[:-1]}
    reaches = np.append(call(curved_rankine, walls, ["reach"])["reach"], 0.0) / case["H"]
    remark = (
        "In Rankine's state all the soil is at failure. The surface is the slip line through the "
        "heel, which follows the envelope's slope at each depth."
    )
    return Mechanism(reaches[0] - reaches - 1j * depths, 0.0, remark=remark)


def mechanism(case: Case) -> Mechanism:
    """The governing plane, the log spiral that has it as its chord, or Rankine's slip line."""
    if case["mechanism"] == _RANKINE:
        return _rankine_slip_line(case)
    plane = plane_mechanism(case)
    if case["opening"] == 0:
        return plane
    # From the heel the spiral shrinks, and turns anticlockwise, up to the ground.
    rate = complex(-math.tan(math.radians(case["phi_t"])), 1.0)
    path = np.expm1(rate * np.linspace(0.0, math.radians(case["opening"]), _DRAWN_POINTS))
    start, end = plane.surface
    return replace(plane, surface=start + (end - start) * path / path[-1])


MODEL = Model(
    name="nonlinear_upper_bound",
    summary="Active thrust under a curved strength envelope, with dilatancy, seismic",
    source="Guo and Liu (2019), doi:10.14048/j.issn.1671-2579.2019.02.003",
    parameters=parameters(
        "c sigma_t m eta gamma H q delta batter kh kv kv_ratio mechanism surcharge_inertia",
        c={"above_low": True, "default": None},
        delta={"high": 45},
        batter={"low": -45, "high": 45},
    ),
    outputs=("K", "thrust", "thrust_horizontal", "slip_angle", *_OF_A_BLOCK, *FORCE_PARTS),
    on_request=FORCE_PARTS,
    compute=with_surcharge_thrust(with_vertical(compute)),
    mechanism=mechanism,
    seconds_per_point=lambda values: 8e-7,
    caveat=COUNTS_TENSION,
    side="active",
    order=90,
    matters={**KV_RATIO, "surcharge_inertia": (positive("q", "with q above 0"), SHAKEN)},
)
