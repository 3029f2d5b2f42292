"""Strict bounds on the thrust on any wall that slides. Each point is solved by itself."""

import math
from collections.abc import Callable, Collection, Mapping

import numpy as np

from earthsweep.kernels.choices import FREE_WATER, PASSIVE
from earthsweep.kernels.limit_analysis import Layer, Wall, solve
from earthsweep.kernels.limit_analysis import StoppedError as KernelStoppedError
from earthsweep.kernels.limit_analysis.ground import FLOOR
from earthsweep.kernels.status import CODE_TYPE

from ..schema.quantities import FRICTIONLESS, GIVEN_COEFFICIENTS, MOST_STRATA, PARAMETERS
from ..util.arrays import Arrays
from ..util.stopping import StoppedError, should_stop
from .geometry.bounded_site import SolvedWall, bounded_site
from .model import Model, parameters
from .shared import layer_conditions
from .shared.conditions import KV_RATIO, WITH_KH, Condition, Matters, positive
from .shared.declarations import FACTORS, WALL, WATER
from .shared.extents import Extents, Numbers, Truth
from .shared.layers import check_layers, layer_count
from .shared.partial_factors import factor_matters

# One wall's values as kernels take them. An input that the wall leaves out is not among them.
Point = Mapping[str, float]

_OUTPUTS = (
    "K",
    "K_horizontal",
    "thrust",
    "thrust_horizontal",
    "thrust_horizontal_unsafe",
    "gap",
    "water_thrust",
    "total_horizontal",
    "thrust_vertical",
)
# The parameters that `Wall` takes under their own names.
_OF_WALL = (
    "H batter slope bench slope_height slope_length q q_setback strip_load strip_setback "
    "strip_width kh kv water_depth gamma_water"
)


def _layer_of(point: Point, number: int) -> Layer:
    """One layer, with the wall's value of each property that it has not got of its own."""

    def own(name: str, otherwise: float = math.nan) -> float:
        return point.get(f"{name}_{number}", point.get(name, otherwise))

    return Layer(
        phi=own("phi"),
        gamma=own("gamma"),
        c=own("c", 0.0),
        thickness=own("thickness", math.inf),
        delta=own("delta", point.get("delta_ratio", 0.0) * own("phi")),
        adhesion=own("adhesion", point.get("adhesion_ratio", 0.0) * own("c", 0.0)),
        gamma_sat=own("gamma_sat", own("gamma")),
        ru=own("ru", 0.0),
    )


def wall_of(point: Point) -> Wall:
    """The kernel's wall for one point."""
    return Wall(
        layers=tuple(_layer_of(point, i) for i in range(1, layer_count(point) + 1)),
        is_passive=point["side"] == PASSIVE,
        is_water_free=point["pore_water"] == FREE_WATER,
        **{name: point[name] for name in _OF_WALL.split() if name in point},
    )


def _mean_unit_weight(wall: Wall) -> float:
    """The mean of gamma down the wall, which K refers to."""
    feet = np.minimum(np.cumsum([layer.thickness for layer in wall.layers]), wall.H)
    weights = np.diff(feet, prepend=0.0) * [layer.gamma for layer in wall.layers]
    return float(weights.sum() / wall.H)


def _outputs_of(wall: Wall, tolerance: float) -> dict[str, object]:
    """Solve one wall, and return its outputs, its code and what its drawing needs."""
    try:
        bounds = solve(wall, tolerance, should_stop)
    except KernelStoppedError:
        raise StoppedError from None
    fluid_thrust = 0.5 * _mean_unit_weight(wall) * wall.H**2
    return {
        "K": bounds.thrust / fluid_thrust,
        "K_horizontal": bounds.safe / fluid_thrust,
        "thrust": bounds.thrust,
        "thrust_horizontal": bounds.safe,
        "thrust_horizontal_unsafe": bounds.unsafe,
        "gap": bounds.gap,
        "water_thrust": bounds.water_thrust,
        "total_horizontal": bounds.safe + bounds.water_thrust,
        "thrust_vertical": bounds.vertical,
        "status": bounds.code,
        "solved_wall": SolvedWall(wall, bounds.mechanism),
    }


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """The wanted outputs, one wall after another."""
    shape = np.broadcast_shapes(*(array.shape for array in values.values()))
    inputs = {name: np.broadcast_to(array, shape) for name, array in values.items()}
    results: Arrays = {name: np.empty(shape) for name in _OUTPUTS if name in wanted}
    results["status"] = np.empty(shape, CODE_TYPE)
    if "solved_wall" in wanted:
        results["solved_wall"] = np.empty(shape, object)
    for index in np.ndindex(shape):
        point = {name: float(x[index]) for name, x in inputs.items() if not np.isnan(x[index])}
        found = _outputs_of(wall_of(point), point["tolerance"])
        for name, array in results.items():
            array[index] = found[name]
    return results


def _seconds_per_point(values: Arrays) -> float:
    """The mean cost of a wall. A close tolerance takes most walls to the largest mesh."""
    return float(np.interp(values["tolerance"], (0.01, 0.05, 0.2), (4.0, 1.3, 0.7)).mean())


def _missing_soil_message(name: str, number: int, count: int) -> str:
    """What to say of a layer that lacks phi or gamma."""
    return (
        f"limit_analysis needs {name}_{number} for layer {number}, or {name} for every layer. "
        "Layers below the heel count too."
    )


def _some_layer(words: str, test: Callable[[layer_conditions.Layer], Truth]) -> Condition:
    """The condition that some layer passes the test, above the heel or below it."""

    def holds(inputs: Extents) -> Truth:
        found: Truth = np.False_
        for layer in layer_conditions.layers_of(inputs):
            found = found | test(layer)
        return found

    return Condition(words, holds)


def _without_own(name: str) -> Condition:
    """The condition that some layer takes this property from the wall."""
    words = f"in a layer that has no {layer_conditions.own_names(name)}"
    return _some_layer(words, lambda layer: layer.lacks(name))


def _on_wall(number: int) -> Condition:
    """The condition that the layer with this number touches the wall."""
    return Condition(
        "in a layer above the heel",
        lambda inputs: layer_conditions.Layer(inputs, number).is_reached(),
    )


def _slope_has_size(inputs: Extents) -> Truth:
    """Whether the slope may be endless, or have a height or a length above zero."""
    is_endless = inputs.is_left_out("slope_height") & inputs.is_left_out("slope_length")
    return is_endless | inputs.is_positive("slope_height") | inputs.is_positive("slope_length")


def _may_be_in_box(inputs: Extents, depth: Numbers) -> Truth:
    """Whether a depth may lie above the floor of the box, which falls with falling ground."""
    return (depth < FLOOR * inputs.greatest("H")) | (inputs.least("slope") < 0)


def _in_box(number: int) -> Condition:
    """The condition that the layer with this number starts above the floor of the box."""

    def holds(inputs: Extents) -> Truth:
        thicknesses = [inputs.least(f"thickness_{above}") for above in range(1, number)]
        return _may_be_in_box(inputs, sum(thicknesses, np.zeros(())))

    return Condition(f"in a layer that starts {_ABOVE_FLOOR}", holds)


_ABOVE_FLOOR = f"less than {FLOOR:g} H down, or under falling ground"
_SLOPING = Condition("with a slope", lambda inputs: inputs.is_nonzero("slope"))
_SLOPE_HAS_SIZE = Condition("where slope_height or slope_length is not 0", _slope_has_size)
_WET = Condition(
    f"with a water table {_ABOVE_FLOOR}",
    lambda inputs: (
        inputs.is_given("water_depth") & _may_be_in_box(inputs, inputs.least("water_depth"))
    ),
)
_COHESIVE = _some_layer("with c above 0", lambda layer: layer.greatest("c") > 0)
_NUMBERS = range(1, MOST_STRATA + 1)


def _of_layer(number: int) -> Matters:
    """When each parameter of one layer matters."""
    in_box = _in_box(number)
    matters = {f"{name}_{number}": (in_box,) for name in ("phi", "c", "gamma")}
    when_wet = {f"{name}_{number}": (_WET, in_box) for name in ("gamma_sat", "gamma_sub", "ru")}
    return {**matters, **when_wet, f"delta_{number}": (_on_wall(number),)}


_MATTERS: Matters = {
    **KV_RATIO,
    **factor_matters(),
    **{name: (_without_own(name),) for name in ("phi", "c", "gamma", "delta")},
    "delta_ratio": (
        _some_layer(
            "in a layer that has phi above 0 and no delta_i",
            lambda layer: layer.lacks("delta") & (layer.greatest("phi") > 0),
        ),
    ),
    "adhesion": (_COHESIVE,),
    "adhesion_ratio": (_COHESIVE,),
    "slope": (_SLOPE_HAS_SIZE,),
    "bench": (_SLOPING, _SLOPE_HAS_SIZE),
    "slope_height": (_SLOPING,),
    "slope_length": (_SLOPING,),
    "q_setback": (positive("q", "with q above 0"),),
    "strip_setback": (positive("strip_load"),),
    "strip_width": (positive("strip_load"),),
    "water_depth": (_WET,),
    "gamma_sat": (_WET, _without_own("gamma_sat")),
    "gamma_sub": (_WET, _without_own("gamma_sub")),
    "gamma_water": (_WET,),
    "pore_water": (_WET, WITH_KH),
    "ru": (_WET, _without_own("ru")),
    **{name: conditions for i in _NUMBERS for name, conditions in _of_layer(i).items()},
}

_NUMBERED = [
    name
    for name, parameter in PARAMETERS.items()
    if parameter.layer and name.rpartition("_")[0] not in ("OCR", "K0", *GIVEN_COEFFICIENTS)
]
_PER_LAYER = {"if_absent": "each layer gives its own"}
_LAST_LAYER = {"if_absent": "the layer is the last, and goes on below the heel"}
_NEEDS_WIDTH = (
    "No soil can carry a load that has no width. Give the footing's width as strip_width, with "
    "its pressure as strip_load and its near edge as strip_setback."
)

MODEL = Model(
    name="limit_analysis",
    summary="Strict safe and unsafe bounds on the thrust, with layers, water, broken ground, a "
    "footing and shaking",
    source="Finite-element limit analysis, with quadratic fields and second-order cone programs",
    parameters=parameters(
        f"side {WALL} c adhesion adhesion_ratio gamma H bench slope_height slope_length q "
        f"q_setback strip_load strip_setback strip_width {WATER} tolerance {FACTORS} "
        + " ".join(_NUMBERED),
        phi=FRICTIONLESS | _PER_LAYER,
        gamma=_PER_LAYER,
        # These are ratios to each layer's own phi and c.
        delta_ratio={"ratio_to": ""},
        adhesion_ratio={"ratio_to": ""},
        **{name: _LAST_LAYER for name in _NUMBERED if name.startswith("thickness")},
    ),
    outputs=_OUTPUTS,
    on_request=("thrust_vertical",),
    compute=compute,
    mechanism=None,
    seconds_per_point=_seconds_per_point,
    order=4,
    matters=_MATTERS,
    working_bytes=100_000_000,
    is_slow=True,
    noise="its bounds jump by up to their gap whenever the mesh changes",
    site=bounded_site,
    drawn=("solved_wall",),
    soil_depth=FLOOR,
    check=lambda values: check_layers(values, _missing_soil_message),
    refuses={
        **dict.fromkeys(("line_load", "line_setback", "point_load", "point_setback"), _NEEDS_WIDTH),
        "crack": "Its soil takes no tension, so it opens its own cracks. They are dry above the "
        "water table.",
    },
    caveat="K and the thrust are the soil's alone, from the safe bound: total_horizontal adds the "
    "water.",
)
