"""The trial wedge: one soil under broken ground, with local loads, a crack and water."""

import math
from collections.abc import Collection

import numpy as np

from earthsweep.kernels.wedges.trial_wedge import trial_wedge

from ..schema.quantities import FRICTIONLESS
from ..util.arrays import Array, Arrays, Floats
from .geometry.mechanisms import Case, heel, side_sign
from .geometry.site import ENDLESS, Property, Site, Stratum, arrays_of, diagram_of, with_depths
from .kernel_call import call
from .model import Model, parameters
from .shared.computations import THRUSTS, ZERO, placed_increment, with_absent
from .shared.conditions import (
    ACTIVE,
    ADHESION,
    COHESIVE,
    DELTA_RATIO,
    KV_RATIO,
    LOAD_PLACES,
    SHAKEN,
    WITH_KH,
    Condition,
    Matters,
    is_above_heel,
    positive,
)
from .shared.declarations import (
    EITHER_FRICTION,
    FACTORS,
    LOCAL_LOADS,
    PARTS,
    WALL,
    WATER,
    WATER_CAVEAT,
    WATER_OUTPUTS,
)
from .shared.extents import Extents, Truth
from .shared.partial_factors import factor_matters
from .shared.thrust_parts import moment_of, with_moment, with_surcharge_thrust

# The critical plane may start to carry a load between two depths if the pressure's step there is
# this many times the steps near it, and this share of the greatest pressure.
_JUMP_OVER_NEIGHBOURS = 5
_JUMP_OVER_GREATEST = 0.02
# A jump is found by computing this many depths across it, this many times over.
_REFINING_DEPTHS = 200
_REFINEMENTS = 2
# Over H: a jump that is this near to a known break is that break.
_SAME_BREAK = 1e-3


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """The wanted outputs. A drawing also wants ``critical_crack`` and ``water_pressure``."""
    wall = with_absent(values, "slope_height", "slope_length", "water_depth", "gamma_sat")
    wall = {"depth_ratio": np.empty(0)} | wall
    if "increment_height_ratio" in values:
        return _with_increment_placed(wall, wanted, out)
    return call(trial_wedge, wall, wanted, out)


def _with_increment_placed(wall: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """As `compute`, with the soil's seismic increment at its given height. The water stays."""
    needed = {*wanted, "thrust", "thrust_horizontal", *WATER_OUTPUTS}
    found = call(trial_wedge, wall, needed - {"thrust_height", "total_height"}, out)
    static = call(trial_wedge, wall | {"kh": ZERO, "kv": ZERO}, ["thrust", "thrust_height"])
    found |= placed_increment(wall, found, static, out)
    of_soil = moment_of(found["thrust_horizontal"], found["thrust_height"])
    of_water = moment_of(found["water_thrust"], found["water_height"])
    with np.errstate(all="ignore"):
        found["total_height"] = np.asarray((of_soil + of_water) / found["total_horizontal"])
    return found


def site(case: Case) -> Site:
    """One solved wall, with its ground, its critical plane and its diagram, for drawing."""
    H = case["H"]
    gradient = math.tan(math.radians(case["slope"]))
    run = _slope_run(case, gradient)
    crest = case["bench"] + run * complex(1, gradient)

    surface = []
    if case["thrust"] > 0:
        x = case["slip_width"]
        on_ground = complex(x, gradient * np.clip(x - case["bench"], 0, run))
        surface = [H * heel(case), on_ground - 1j * case["critical_crack"], on_ground]

    values, breaks = with_depths(case, _pressure_breaks(case))
    found = compute(values, ["pressure", "water_pressure"], {})
    water = found["water_pressure"]
    return Site(
        ground=[0j, complex(case["bench"]), crest, crest + ENDLESS * H],
        strata=[Stratum(0, H, _properties(case))],
        diagram=diagram_of(values, breaks, {"soil": found["pressure"] - water, "water": water}),
        surface=surface,
        obliquity=side_sign(case) * case["delta"],
        remarks=_remarks(case),
    )


def _slope_run(case: Case, gradient: float) -> float:
    """The horizontal length over which the slope is drawn."""
    if "slope_length" in case:
        run = case["slope_length"]
    elif gradient:
        run = case.get("slope_height", math.inf) / abs(gradient)
    else:
        run = 0.0
    return float(min(run, ENDLESS * case["H"]))


def _pressure_breaks(case: Case) -> list[float]:
    """The crack's depth, the table's, and those at which the critical plane reaches a load."""
    H = case["H"]
    breaks = [case["crack_depth"], case.get("water_depth", H)]
    for index in _jump_indices(case["pressure"]):
        depth = H * _refined_jump(case, case["depth_ratio"][index : index + 2])
        if min(abs(depth - known) for known in breaks) > _SAME_BREAK * H:
            breaks.append(depth)
    return breaks


def _jump_indices(pressure: Floats) -> Array:
    """The indices of the depths after which the pressure changes abruptly."""
    steps = abs(np.diff(pressure))
    two_below = np.append(steps[2:], [0, 0])
    two_above = np.append([0, 0], steps[:-2])
    stands_out = steps > _JUMP_OVER_NEIGHBOURS * np.maximum(two_below, two_above)
    return np.flatnonzero(stands_out & (steps > _JUMP_OVER_GREATEST * abs(pressure).max()))


def _refined_jump(case: Case, bracket: Floats) -> float:
    """The depth ratio just above the pressure's largest step between two depth ratios."""
    for _ in range(_REFINEMENTS):
        depths = np.linspace(bracket[0], bracket[1], _REFINING_DEPTHS)
        pressure = compute(arrays_of(case) | {"depth_ratio": depths}, ["pressure"], {})["pressure"]
        largest = abs(np.diff(pressure)).argmax()
        bracket = depths[largest : largest + 2]
    return float(bracket[0])


def _properties(case: Case) -> list[Property]:
    """What the drawing writes in the soil."""
    properties = [
        Property("φ", case["phi"], "degree"),
        Property("c", case["c"], "kPa"),
        Property("γ", case["gamma"], "kN/m3"),
    ]
    if "gamma_sat" in case:
        properties.append(Property("γ_sat", case["gamma_sat"], "kN/m3"))
    return properties


def _remarks(case: Case) -> list[str]:
    """The sentences under the drawing."""
    remarks = []
    if case["thrust"] > 0:
        remarks.append("The soil's pressure is the rate at which its thrust grows down the wall.")
        if case["crack_depth"] > 0:
            remarks.append(
                "Planes were searched with no crack, half of Rankine's and all of it, and the one "
                f"with {case['critical_crack']:.3g} {{length}} governs."
            )
    return remarks


def _slope_has_size(inputs: Extents) -> Truth:
    """Whether the slope may be endless, or have a height or a length above zero."""
    is_endless = inputs.is_left_out("slope_height") & inputs.is_left_out("slope_length")
    return is_endless | inputs.is_positive("slope_height") | inputs.is_positive("slope_length")


def _is_wet(inputs: Extents) -> Truth:
    """Whether the water table may matter, which it can do from below the heel too."""
    under_falling_ground = inputs.least("slope") < 0
    # Over a battered wall, a crack in rising ground can be deeper than the wall is high.
    in_deep_crack = inputs.is_positive("batter") & inputs.is_positive("c")
    under_rising_ground = inputs.is_positive("slope") & (in_deep_crack | inputs.is_positive("ru"))
    saturated = np.fmin(inputs.least("gamma_sat"), inputs.least("gamma"))
    floats = saturated <= inputs.greatest("gamma_water")
    from_below = under_falling_ground | under_rising_ground | floats
    return is_above_heel(inputs) | (inputs.is_given("water_depth") & from_below)


def _has_water(inputs: Extents) -> Truth:
    """Whether there may be water in the ground or in a crack."""
    flooded = inputs.is_one_of("crack", "water") & ACTIVE.holds(inputs) & COHESIVE.holds(inputs)
    return _is_wet(inputs) | flooded


_SLOPING = Condition("with a slope", lambda inputs: inputs.is_nonzero("slope"))
_SLOPE_HAS_SIZE = Condition("where slope_height or slope_length is not 0", _slope_has_size)
_WET = Condition("with a water_depth above the heel", _is_wet)
_MATTERS: Matters = {
    **KV_RATIO,
    **DELTA_RATIO,
    **ADHESION,
    **LOAD_PLACES,
    **factor_matters(),
    "increment_height_ratio": (SHAKEN,),
    "slope": (_SLOPE_HAS_SIZE,),
    "bench": (_SLOPING, _SLOPE_HAS_SIZE),
    "slope_height": (_SLOPING,),
    "slope_length": (_SLOPING,),
    "q_setback": (positive("q", "with q above 0"),),
    "crack": (ACTIVE, COHESIVE),
    "water_depth": (Condition("above the heel", _is_wet),),
    "gamma_sat": (_WET,),
    "gamma_sub": (_WET,),
    "gamma_water": (Condition(f"{_WET.words}, or water in a crack", _has_water),),
    "pore_water": (_WET, WITH_KH),
    "ru": (_WET,),
}

MODEL = Model(
    name="trial_wedge",
    summary="Plane wedge in one c-phi soil under broken ground, with local loads, a crack and "
    "water",
    source="Trial wedge, as in FHWA GEC-11 7.1.1; submerged shaking as in EN 1998-5 E.6 and E.7",
    parameters=parameters(
        f"side {WALL} c adhesion adhesion_ratio gamma H bench slope_height slope_length q "
        f"q_setback {LOCAL_LOADS} crack {WATER} increment_height_ratio {FACTORS}",
        phi=FRICTIONLESS,
        **EITHER_FRICTION,
    ),
    outputs=(
        *("K", *THRUSTS, *WATER_OUTPUTS),
        *("slip_angle", "slip_width", "crack_depth", "pressure", *PARTS),
    ),
    on_request=PARTS,
    compute=with_surcharge_thrust(with_moment(compute, "total_horizontal", "total_height")),
    mechanism=None,
    seconds_per_point=lambda values: 3e-5 if "increment_height_ratio" in values else 3e-6,
    order=1,
    matters=_MATTERS,
    site=site,
    drawn=("critical_crack",),
    caveat=WATER_CAVEAT,
)
