"""Curved slip surfaces in soil with weight, surcharge, friction and cohesion."""

from collections.abc import Collection, Iterable

import numpy as np

from earthsweep.kernels.characteristics.characteristics import characteristics
from earthsweep.kernels.status import STATUS_BITS
from earthsweep.kernels.stress_fields.slip_line import slip_line

from ..schema.quantities import FRICTIONLESS
from ..util.arrays import Array, Arrays
from .geometry.mechanisms import Case, Mechanism, side_sign
from .geometry.nets import net_of_characteristics
from .kernel_call import call
from .model import Model, parameters
from .shared.computations import THRUSTS, ZERO
from .shared.conditions import ADHESION, DELTA_RATIO, KV_RATIO
from .shared.declarations import EITHER_FRICTION, PARTS, WALL
from .shared.thrust_parts import with_surcharge_thrust

# In degrees: a placeholder that makes `slip_line` skip a point with phi = 0.
_REFUSED_DELTA = 1.0
# The kernel's inputs named ``sand_``, and the outputs of `slip_line` that they are.
_FROM_SAND = {"K": "K", "obliquity": "delta_mob", "exact": "exact", "status": "status"}
_NO_SAND = {"has_sand": ZERO} | {f"sand_{name}": ZERO for name in _FROM_SAND}


def _picked(values: Arrays, names: Iterable[str], chosen: Array) -> Arrays:
    """The named arrays' values at the chosen points. One that has a single value stays single."""
    picked = {}
    for name in names:
        array = np.asarray(values[name])
        if array.size == 1:
            picked[name] = array.reshape(())
        else:
            picked[name] = np.broadcast_to(array, chosen.shape)[chosen]
    return picked


def _as_sand(values: Arrays, chosen: Array) -> Arrays:
    """The kernel's inputs from `slip_line`, at the chosen points."""
    # Without friction there is nothing to search, and a delta above phi is refused at once.
    values = values | {"delta": np.where(values["phi"] > 0, values["delta"], _REFUSED_DELTA)}
    names = slip_line.input_names(values)
    outputs = _FROM_SAND.values()
    # On a grid, many points may share the few inputs that sand has.
    if np.broadcast(*(values[name] for name in names)).size <= np.count_nonzero(chosen):
        sand = _picked(call(slip_line, values, outputs), outputs, chosen)
    else:
        sand = call(slip_line, _picked(values, names, chosen), outputs)
    return {"has_sand": np.ones(())} | {
        f"sand_{name}": sand[_FROM_SAND[name]] for name in _FROM_SAND
    }


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """Solve the walls by nets, and then sand and those whose nets fail with `slip_line`'s help."""
    values = {"depth_ratio": np.empty(0)} | values | _NO_SAND
    results = call(characteristics, values, {*wanted, "needs_sand"}, out)
    unsolved = results.pop("needs_sand") != 0
    if not unsolved.any():
        return results
    walls = _picked(values, characteristics.input_names(values), unsolved)
    summed = call(characteristics, values | walls | _as_sand(values, unsolved), wanted)
    if results["status"].dtype == np.uint8:
        # An array of bytes takes bare statuses, without their reasons.
        summed["status"] = summed["status"] & STATUS_BITS
    for name, array in results.items():
        array[unsolved] = summed[name]
    return results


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
    seconds_per_point=lambda values: 1e-5,
    caveat="Where exact is 0 the value is a safe bound. With adhesion, design from K_horizontal.",
    order=45,
    matters={**KV_RATIO, **DELTA_RATIO, **ADHESION},
)
