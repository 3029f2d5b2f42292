"""Pressure at any wall movement."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from earthsweep.kernels.choices import RULES
from earthsweep.kernels.spirals import zhang_song as stages
from earthsweep.kernels.spirals.intermediate_wedge import (
    FLAT_OPENING,
    FLUID_PHI,
    intermediate_wedge,
)
from earthsweep.kernels.spirals.log_spiral import log_spiral
from earthsweep.kernels.thrust import thrust

from ..util.arrays import Array, Arrays
from ..util.messages import InputError
from .geometry.mechanisms import Case, Mechanism, plane_mechanism
from .geometry.site import arrays_of
from .kernel_call import call, call_distinct
from .log_spiral import mechanism as spiral_mechanism
from .model import Model, parameters
from .shared.computations import (
    COEFFICIENTS,
    SIZED_OUTPUTS,
    THRUSTS,
    ZERO,
    under_surcharge,
    with_absent,
    with_code_coefficient,
    with_profile,
)
from .shared.conditions import (
    KV_RATIO,
    SIZE_AS_A_PAIR,
    SIZED,
    Condition,
    Matters,
    is_rough,
    is_sized,
)
from .shared.declarations import OPTIONAL_SIZE, PARTS, SIZE, THRUSTS_NEED_SIZE, WALL
from .shared.extents import Extents, Numbers, Truth
from .shared.thrust_parts import with_parts

# The strain ratio R of each named state.
_ACTIVE_R = -1
_REST_R = 0
_ISOTROPIC_R = 1
_PASSIVE_R = 3
_MOBILISED = RULES.index("mobilised")
_PRINTED = RULES.index("printed")
_WEDGE_OUTPUTS = ("slip_angle", "slip_width")
# The inputs that decide the wedge.
_OF_THE_WEDGE = ("phi", "delta", "batter", "slope", "kh", "kv", "R", "k1", "k2", "rule", "surface")


def _check_movement_limits(values: Arrays) -> None:
    """Refuse a movement towards a limit state whose own movement is not given."""
    if "displacement" not in values:
        return
    for limit, sign, sense in (("active", -1, "away from"), ("passive", 1, "into")):
        name = f"displacement_{limit}"
        if (sign * values["displacement"] > 0).any() and name not in values:
            raise InputError(
                f"displacement has a movement {sense} the soil, so zhang_song needs {name}: "
                f"the movement that reaches the {limit} state."
            )


def _limit_spiral(known: Arrays, needs_Kq: bool) -> Arrays:
    """The passive spiral's results, named ``spiral_``. Each distinct spiral is searched once."""
    wall = known | {"phi": known["spiral_phi"], "delta": known["spiral_delta"]}
    is_surcharged = known["q"].any()
    spiral = call_distinct(log_spiral, wall, ["K", "Kq"] if needs_Kq or is_surcharged else ["K"])
    if is_surcharged:
        spiral = under_surcharge(wall, spiral)
    spiral.setdefault("Kq", ZERO)  # a placeholder, if nothing needs it
    return {f"spiral_{name}": array for name, array in spiral.items()}


def _mobilised_wall(known: Arrays) -> Arrays:
    """The wall at its mobilised angles, with the ``opening`` of its spiral, or 0 for a plane."""
    # Every rule has the wedge of "mobilised", but that of "printed" is always a plane.
    rule = np.where(known["rule"] == _PRINTED, _PRINTED, _MOBILISED)
    angles = call(stages.mobilise, known | {"rule": rule}, stages.mobilise.outputs)
    searched = known | {"phi": angles["spiral_phi"], "delta": angles["spiral_delta"]}
    opening = call_distinct(log_spiral, searched, ["opening"])["opening"]
    return known | {
        "phi": angles["phi_mob"],
        "delta": angles["delta_mob"],
        "full_delta": known["delta"],
        "opening": np.where(angles["spiral_phi"] > 0, opening, 0.0),
    }


def _wedge(known: Arrays, wanted: Collection[str]) -> Arrays:
    """The wanted measures of the wedge that acts at each R. They have no say in the status."""
    found = call(intermediate_wedge, with_absent(_mobilised_wall(known), "H"), wanted)
    return {name: found[name] for name in _WEDGE_OUTPUTS if name in wanted}


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """Run the kernel's stages in turn, each over its own axes only."""
    known = dict(values)
    if "displacement" in values:
        movement = with_absent(values, "displacement_active", "displacement_passive")
        known |= call(stages.strain_constraint, movement, ["R"])
    known |= call(stages.mobilise, known, stages.mobilise.outputs)
    known |= call(stages.compaction_pressure, known, ["K_residual"])

    wants_loads = not SIZED_OUTPUTS.isdisjoint(wanted)
    known |= _limit_spiral(known, needs_Kq=wants_loads or "Kq" in wanted)
    coefficients = list(COEFFICIENTS)
    if "K_horizontal" in wanted:
        coefficients.append("K_horizontal_total")
    known |= call(stages.coefficients, known, coefficients, out)

    results = dict(known)
    if wants_loads:
        results = with_profile(thrust, known | {"standing_share": ZERO}, wanted, out) | known
    if "K_horizontal" in wanted:
        results["K_horizontal"] = known["K_horizontal_total"]
    if any(name in wanted for name in _WEDGE_OUTPUTS):
        results |= _wedge(known, wanted)
    # The early stages cannot know which points will have no value.
    for name in {"K_residual", "phi_mob", "delta_mob"}.intersection(wanted):
        results[name] = np.where(np.isnan(known["K"]), np.nan, known[name])
    return results


def _is_passive(known: Arrays) -> Array:
    """Where the wall's friction acts as on the passive side."""
    return known["R"] > _ISOTROPIC_R


def mechanism(case: Case) -> Mechanism:
    """The wedge that acts at the case's R, which ``slip_angle`` and ``slip_width`` measure."""
    wall = _mobilised_wall(arrays_of({name: case[name] for name in _OF_THE_WEDGE}))
    wedge = {name: float(x) for name, x in wall.items()}
    wedge |= {"side": float(case["R"] > _ISOTROPIC_R), "slip_angle": case["slip_angle"]}
    if math.isnan(case["slip_angle"]):
        remark = "No wedge is drawn: the friction that is mobilised at this R singles out none."
        return replace(plane_mechanism(wedge), remark=remark)
    is_curved = wedge["phi"] >= FLUID_PHI and abs(math.radians(wedge["opening"])) >= FLAT_OPENING
    surface = spiral_mechanism(wedge) if is_curved else plane_mechanism(wedge)
    if case["R"] in (_ACTIVE_R, _PASSIVE_R):
        return surface
    remark = "The soil has not failed at this R: the wedge is that of the mobilised friction."
    if case["rule"] != _MOBILISED:
        remark += " K is interpolated, and need not be this wedge's."
    return replace(surface, remark=remark)


def _movement_at(R: float, extreme: Callable[[str], Numbers]) -> Numbers:
    """The size of the movement that gives this R: -1, 0, 1 or 3. Infinite if none does.

    ``extreme`` gives the least or the greatest value of an input.
    """
    if R in (_REST_R, np.inf):
        return np.float64(R)
    size = extreme("displacement_active" if R < 0 else "displacement_passive")
    if R == _ISOTROPIC_R:
        size = size * 3 * extreme("passive_shape") / (2 + 3 * extreme("passive_shape"))
    return np.where(np.isnan(size), np.inf, size)


def _strain_between(low: float, high: float, words: str = "") -> Condition:
    """The condition that R, given or from the movement, lies between these two."""

    def holds(inputs: Extents) -> Truth:
        if "R" in inputs:
            return inputs.is_between("R", low, high)
        start = -_movement_at(low, inputs.greatest) if low < 0 else _movement_at(low, inputs.least)
        end = _movement_at(high, inputs.greatest)
        return (inputs.greatest("displacement") > start) & (inputs.least("displacement") < end)

    return Condition(words or f"with R between {low:g} and {high:g}", holds)


def _uses_surcharge(inputs: Extents) -> Truth:
    """Whether q matters. Without a thrust, it can still change the status of a spiral."""
    return is_sized(inputs) | _PASSIVE.holds(inputs)


_PASSIVE = _strain_between(1, np.inf, "with R above 1")
_ROUGH = Condition("with wall friction", is_rough)
_COMPACTED = Condition("with compaction above 1", lambda inputs: inputs.greatest("compaction") > 1)
_NOT_PRINTED = Condition(
    'with a rule other than "printed"',
    lambda inputs: inputs.is_one_of("rule", "interpolated", "mobilised"),
)
_AWAY = Condition("with a displacement below 0", lambda inputs: inputs.least("displacement") < 0)
_INTO = Condition("with a displacement above 0", lambda inputs: inputs.is_positive("displacement"))
_MATTERS: Matters = {
    **KV_RATIO,
    **SIZE_AS_A_PAIR,
    "q": (Condition(SIZED.words, _uses_surcharge),),
    "surface": (_PASSIVE, _NOT_PRINTED),
    "compaction": (_strain_between(-1, 3, "short of the limit states, R = -1 and 3"),),
    "k1": (_ROUGH, _strain_between(-1, 1)),
    "k2": (_ROUGH, _strain_between(1, 3)),
    "m1": (_COMPACTED, _strain_between(-1, 0)),
    "m2": (_COMPACTED, _strain_between(0, 3)),
    "displacement_active": (_AWAY,),
    "displacement_passive": (_INTO,),
    "active_exponent": (_AWAY, _strain_between(-1, 0, "short of the active state")),
    "passive_shape": (_INTO, _strain_between(0, 3, "short of the passive state")),
}

MODEL = Model(
    name="zhang_song",
    summary="Seismic pressure at any wall movement, from active through at rest to passive",
    source="Zhang and Song (2013), doi:10.3969/j.issn.1000-0844.2013.01.0009",
    parameters=parameters(
        f"R displacement {WALL} rule surface compaction k1 k2 m1 m2 displacement_active "
        "displacement_passive active_exponent passive_shape gamma H q",
        **OPTIONAL_SIZE,
    ),
    outputs=(
        *("K", "Kq", "K_horizontal", "K_residual", "phi_mob", "delta_mob", "R"),
        *(*THRUSTS, "pressure", "K_code", *_WEDGE_OUTPUTS, *PARTS),
    ),
    compute=with_parts(with_code_coefficient(compute), "delta_mob", _is_passive),
    mechanism=mechanism,
    seconds_per_point=lambda values: 1e-7,
    on_request=("K_code", *_WEDGE_OUTPUTS, *PARTS),
    needs=THRUSTS_NEED_SIZE | {"pressure": SIZE, "slip_width": SIZE, "R": ("displacement",)},
    only_with=dict.fromkeys(
        ("displacement_active", "displacement_passive", "active_exponent", "passive_shape"),
        "displacement",
    ),
    shares_search_along=(
        *("gamma", "H", "q", "compaction", "m1", "m2", "k1", "rule", "surface"),
        *("k2", "R", "displacement"),
    ),
    check=_check_movement_limits,
    working_bytes=200,
    order=30,
    matters=_MATTERS,
)
