"""Pressure at any wall movement."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from earthsweep.kernels.choices import RULES, SURFACES
from earthsweep.kernels.spirals import zhang_song as stages
from earthsweep.kernels.spirals.log_spiral import log_spiral
from earthsweep.kernels.thrust import thrust

from ..util.arrays import Arrays
from ..util.messages import InputError
from .geometry.mechanisms import Case, Mechanism, coulomb_mechanism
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
from .shared.declarations import OPTIONAL_SIZE, SIZE, THRUSTS_NEED_SIZE, WALL
from .shared.extents import Extents, Numbers, Truth

# The strain ratio R of each named state.
_ACTIVE_R = -1
_REST_R = 0
_ISOTROPIC_R = 1
_PASSIVE_R = 3
# In degrees. Without friction every plane is critical, and the least friction picks one.
_LEAST_DRAWN_PHI = 1e-3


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
    # The early stages cannot know which points will have no value.
    for name in {"K_residual", "phi_mob", "delta_mob"}.intersection(wanted):
        results[name] = np.where(np.isnan(known["K"]), np.nan, known[name])
    return results


def mechanism(case: Case) -> Mechanism:
    """The spiral or plane of the limit state from which K is derived."""
    rule = RULES[int(case["rule"])]
    phi = case["phi_mob"] if rule == "mobilised" else case["phi"]
    limit = {**case, "phi": phi, "delta": case["delta_mob"]}
    is_passive = case["R"] > _ISOTROPIC_R
    if is_passive and SURFACES[int(case["surface"])] == "spiral" and rule != "printed":
        opening = float(call(log_spiral, limit, ["opening"])["opening"])
        surface = spiral_mechanism(limit | {"opening": opening})
    else:
        surface = coulomb_mechanism(limit | {"phi": max(phi, _LEAST_DRAWN_PHI)}, passive=is_passive)
    if case["R"] in (_ACTIVE_R, _PASSIVE_R):
        return surface
    return replace(
        surface,
        remark="The soil has not failed at this R: the surface is that of the limit state from "
        "which K is derived.",
    )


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
        *(*THRUSTS, "pressure", "K_code"),
    ),
    compute=with_code_coefficient(compute),
    mechanism=mechanism,
    seconds_per_point=lambda values: 1e-7,
    on_request=("K_code",),
    needs=THRUSTS_NEED_SIZE | {"pressure": SIZE, "R": ("displacement",)},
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
