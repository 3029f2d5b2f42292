"""Curved slip surfaces in soil with weight, surcharge, friction and cohesion."""

from collections.abc import Collection

import numpy as np

from earthsweep.kernels.characteristics.characteristics import characteristics
from earthsweep.kernels.stress_fields.slip_line import slip_line

from ..schema.quantities import FRICTIONLESS
from ..util.arrays import Arrays
from .geometry.mechanisms import Case, Mechanism, side_sign
from .geometry.nets import net_of_characteristics
from .kernel_call import call
from .model import Model, parameters
from .shared.computations import THRUSTS
from .shared.conditions import ADHESION, DELTA_RATIO, KV_RATIO
from .shared.declarations import EITHER_FRICTION, PARTS, WALL
from .shared.thrust_parts import with_surcharge_thrust

# In degrees: a placeholder that makes `slip_line` skip a point with phi = 0.
_REFUSED_DELTA = 1.0
# The kernel's inputs named ``sand_``, and the outputs of `slip_line` that they are.
_FROM_SAND = {"K": "K", "obliquity": "delta_mob", "exact": "exact", "status": "status"}


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """Solve each wall as sand with `slip_line`, which the kernel falls back on, and then whole."""
    # Without friction there is nothing to search, and a delta above phi is refused at once.
    delta = np.where(values["phi"] > 0, values["delta"], _REFUSED_DELTA)
    sand = call(slip_line, values | {"delta": delta}, set(_FROM_SAND.values()))
    found = {f"sand_{name}": sand[output] for name, output in _FROM_SAND.items()}
    return call(characteristics, {"depth_ratio": np.empty(0)} | values | found, wanted, out)


def mechanism(case: Case) -> Mechanism:
    """The net of characteristics, if the value came from one."""
    obliquity = side_sign(case) * case["delta_mob"]
    if np.isnan(case["back_turn"]):
        return Mechanism(np.empty(0, complex), obliquity, remark="There is no net to draw.")
    return net_of_characteristics(case, obliquity)


MODEL = Model(
    name="characteristics",
    summary="Curved surfaces in c-phi soil with adhesion and surcharge, active or passive",
    source="Stress characteristics, after Sokolovskii, with stress discontinuities",
    parameters=parameters(
        f"side {WALL} c adhesion adhesion_ratio gamma H q", phi=FRICTIONLESS, **EITHER_FRICTION
    ),
    outputs=(
        "K",
        "K_horizontal",
        *THRUSTS,
        "delta_mob",
        "crack_depth",
        "back_turn",
        "exact",
        "pressure",
        *PARTS,
    ),
    on_request=PARTS,
    compute=with_surcharge_thrust(compute),
    mechanism=mechanism,
    seconds_per_point=lambda values: 4e-5,
    caveat="Where exact is 0 the value is a safe bound. With adhesion, design from K_horizontal.",
    order=45,
    matters={**KV_RATIO, **DELTA_RATIO, **ADHESION},
)
