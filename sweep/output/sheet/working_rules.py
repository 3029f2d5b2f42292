"""The words and equations that lead a checker through the tables of a layered wall."""

import math
from collections.abc import Sequence

from earthsweep.kernels.choices import AT_REST, COULOMB, FLOODED, PASSIVE, RANKINE, SLIP_LINE
from earthsweep.kernels.water import Load, together

from ...models.diagram.working import BY_MINIMUM, IN_CRACK, NO_SOIL, WorkedSlice, Working
from ...models.geometry.mechanisms import Case
from ...schema.quantities import PARTIAL_FACTORS
from ...schema.units import MOMENT, unit_in
from ..tables.printed import MINUS
from ..wording import with_unit
from .working_steps import Sentence, Step, amount, equation, factor, rounded, sentence, typed

NOTHING_ACTS = Sentence("The ground is dug out to the heel, and no water stands on it.")
# Two coefficients that differ by less than this share are the same but for rounding.
_SAME = 1e-9
_METHODS = {
    COULOMB: "a plane wedge's coefficient",
    RANKINE: "Rankine's coefficient",
    SLIP_LINE: "the slip-line coefficient",
}
# The static K is meant, also under shaking.
_COHESION = {
    COULOMB: "`K_c` = min[2 √(1 + `c_w`/`c`), 2.56] √`K_h`",
    RANKINE: "`K_c` = 2 √`K_h`",
    SLIP_LINE: "`K_c` is the stress field's",
}
_FACTORED = {
    "friction_factor": "tan `φ` and tan `δ`",
    "cohesion_factor": "drained `c` and `c_w`",
    "undrained_factor": "undrained `c` and `c_w`",
}
# The stress from each local load. y is the depth below the ground, and D the buried height.
_LOADS = {
    "strip_load": "a strip gives (strip_load/π) [atan(`x`/`y`) − `x` `y`/(`x`² + `y`²)], at its "
    "far edge less its near one",
    "line_load": "a line load gives (2/π) line_load `x`² `y`/(`x`² + `y`²)²",
    "point_load": "a point load gives 0.885 point_load `x`² `y`²/(`x`² + `y`²)³",
}


def is_factored(case: Case) -> bool:
    """Whether partial factors have made the strengths design values."""
    return any(case.get(name, 1) != 1 for name in PARTIAL_FACTORS)


def has_cohesion(slices: Sequence[WorkedSlice]) -> bool:
    """Whether cohesion shifts the pressure anywhere."""
    return any(each.Kc * each.c for each in slices if each.rule != NO_SOIL)


def has_two_coefficients(slices: Sequence[WorkedSlice]) -> bool:
    """Whether the weight above any slice has another coefficient than the slice's own weight."""
    return any(
        not math.isclose(each.surcharge_coefficient, each.coefficient, rel_tol=_SAME)
        for each in slices
        if each.rule != NO_SOIL
    )


def of_pressures(case: Case, slices: Sequence[WorkedSlice], system: str) -> list[Step]:
    """How the table of pressures is worked, in one paragraph."""
    soils = [each for each in slices if each.rule != NO_SOIL]
    if not soils:
        return [sentence("The ground is dug out to the heel, so only the water's `u` acts.")]
    sentences = [
        _pressure_rule(case, soils),
        *_stress_rules(case, soils, system),
        *_coefficient_rules(case, soils),
        *_tension_rules(case, soils),
    ]
    if is_factored(case):
        sentences.append(_factor_rule(case))
    return [sentence(" ".join(sentences))]


def _pressure_rule(case: Case, soils: Sequence[WorkedSlice]) -> str:
    """The sentence with the equation of the soil's pressure."""
    cohesion = ""
    if has_cohesion(soils):
        cohesion = f" {'+' if case['side'] == PASSIVE else MINUS} `K_c` `c`"
    if not has_two_coefficients(soils):
        return f"The soil presses with `p` = `K_h` `σ′`{cohesion}."
    return (
        f"The soil presses with `p` = `K_q` `σ′_0` + `K_h` (`σ′` {MINUS} `σ′_0`){cohesion}, where "
        "`K_q` and `σ′_0` = `σ′_top` are those of the latest slice that shows a `K_q`."
    )


def _stress_rules(case: Case, soils: Sequence[WorkedSlice], system: str) -> list[str]:
    """The sentences on the effective stress and the water's pressure."""
    start = f"`q` = {with_unit(typed(case['q']), unit_in(system, 'kPa'))}" if case["q"] else "0"
    rule = f"The effective stress `σ′` grows from {start} by `γ′` per unit of depth"
    if not any(each.is_wet for each in soils):
        return [f"{rule}."]
    sentences = [f"{rule}; under water `γ′` = `γ_sat` {MINUS} `γ_w`, and the water adds `u`."]
    if any(each.ru for each in soils if each.is_wet):
        sentences.append(
            "There the share `r_u` of the effective stress passes to the water: `σ′` and `γ′` are "
            f"(1 {MINUS} `r_u`) times what they would be, and `u` includes the rest."
        )
    return sentences


def _coefficient_rules(case: Case, soils: Sequence[WorkedSlice]) -> list[str]:
    """The sentences on where the coefficients come from."""
    given = list(dict.fromkeys(str(each.layer) for each in soils if each.is_given))
    is_all_given = all(each.is_given for each in soils)
    where = "" if is_all_given else f" in layer{'s' * min(len(given) - 1, 1)} {', '.join(given)}"
    if case["side"] == AT_REST:
        rule = "`K_h` = `K_0` (1 + sin `β`)" if case["slope"] > 0 else "`K_h` = `K_0`"
        if is_all_given:
            return [f"{rule}, and `K_0` is given."]
        exponent = typed(case["ocr_exponent"]) if "ocr_exponent" in case else "sin `φ`"
        rule += f", with `K_0` = (1 {MINUS} sin `φ`) OCR^({exponent})"
        return [f"{rule}, but given{where}." if given else f"{rule}."]

    sentences = []
    found = [each for each in soils if not each.is_given]
    if found:
        rule = f"`K_h` is the horizontal part of {_METHODS[case['method']]}"
        if has_cohesion(found):
            rule += f", and {_COHESION[case['method']]}"
            if case["kh"] or case["kv"]:
                rule += " without shaking"
        sentences.append(f"{rule}.")
    if given:
        cohesion = has_cohesion([each for each in soils if each.is_given])
        sentences.append(f"`K_h` is given{where}{', with `K_c` = 2 √`K_h`' if cohesion else ''}.")
    if case["kh"]:
        rule = "`K_h` is found at the seismic angle `θ` of the slice's own weight"
        if has_two_coefficients(soils):
            rule += ", and `K_q` at the `θ_q` of all that lies above it"
        sentences.append(
            f"{rule}: tan `θ` = `k_h` (shaken weight) / [(1 {MINUS} `k_v`) (effective weight)]."
        )
    if case["kv"]:
        sentences.append(f"The coefficients on `σ′` include the factor 1 {MINUS} `k_v`.")
    return sentences


def _tension_rules(case: Case, soils: Sequence[WorkedSlice]) -> list[str]:
    """The sentences on what becomes of a pressure that is too low."""
    sentences = []
    if any(each.rule == IN_CRACK for each in soils):
        sentences.append("In a crack the soil would pull, so `p` = 0.")
    if case["crack"] == FLOODED and case["crack_depth"] > 0:
        sentences.append("The crack that starts at the ground is full of water, which is in `u`.")
    if any(each.rule == BY_MINIMUM for each in soils):
        sentences.append(f"The minimum is `p` = {typed(case['minimum_pressure_ratio'])} `σ′`.")
    return sentences


def _factor_rule(case: Case) -> str:
    """The sentence on the partial factors that are not 1."""
    divisions = [
        f"{strengths} over {typed(case[name])}"
        for name, strengths in _FACTORED.items()
        if case.get(name, 1) != 1
    ]
    return f"Strengths are design values: {'; '.join(divisions)}."


def _buried_height(case: Case) -> str:
    return typed(case["H"] - case["excavation"])


def of_parts(case: Case, working: Working, system: str) -> list[Step]:
    """How each part that is no slice's trapezoid gets its force."""
    steps: list[Step] = []
    if "loads" in working.parts:
        steps.append(_load_rule(case))
    if "shaken water" in working.parts:
        steps += _westergaard_steps(case, working, system)
    if "shaking" in working.parts:
        words = "Shaking adds a uniform pressure (EN 1998-5 E.9): `k_h` times the total weight `W` "
        product = f"{typed(case['kh'])} × {rounded(working.total_weight)} × {_buried_height(case)}"
        force = amount(working.parts["shaking"].force, system, "kN/m")
        steps.append(sentence(f"{words}of a column of soil as high as the buried wall, `D`."))
        steps.append(equation("`ΔP`", "`k_h` `W` `D`", product, force))
    if "no net tension" in working.parts and working.parts["no net tension"].force > 0:
        steps.append(sentence("The soil as a whole would pull on the wall, so it has no thrust."))
    return steps


def _load_rule(case: Case) -> Sentence:
    """The paragraph on the local loads' pressure."""
    stresses = "; ".join(words for name, words in _LOADS.items() if case[name])
    nearest = ""
    if case["line_load"] or case["point_load"]:
        nearest = f" The `x` of a line or point load is at least 0.4 × {_buried_height(case)}."
    return sentence(
        f"The local loads' `p_L` is {typed(case['wall_factor'])} times their elastic stress. At "
        f"the setback `x`, and `y` below the ground, {stresses}.{nearest} It is curved, so its "
        "force and moment are its integrals."
    )


def _westergaard_steps(case: Case, working: Working, system: str) -> list[Step]:
    """The force of free water that is shaken."""
    bed = max(each.foot.depth for each in working.slices if each.foot.shaken_water)
    sign = MINUS if case["side"] == PASSIVE else ""
    height = rounded(bed - case["water_depth"])
    product = f"{sign}(7/12) × {typed(case['kh'])} × {typed(case['gamma_water'])} × {height}²"
    force = amount(working.parts["shaken water"].force, system, "kN/m")
    return [
        sentence(
            "Free water of depth `h_w` also has Westergaard's curved pressure `u_W`, whose force "
            "acts 0.4 `h_w` above that water's foot."
        ),
        equation("`U_W`", f"{sign}(7/12) `k_h` `γ_w` `h_w`²", product, force),
    ]


def of_totals(case: Case, working: Working, system: str) -> list[Step]:
    """The moment of an increment that is moved, and the soil's and the water's sums together."""
    parts = working.parts
    water = together(Load(0.0, 0.0), *(load for name, load in parts.items() if "water" in name))
    soil_moment = together(*(load for name, load in parts.items() if "water" not in name)).moment
    steps: list[Step] = []
    if math.isnan(soil_moment):
        return [sentence("Without shaking this wall has no solution, so the thrust has no height.")]
    if "increment" in parts and working.static is not None:
        steps += _increment_steps(case, working.static, soil_moment, system)
    if case["thrust"] > case["thrust_horizontal"]:
        thrust = amount(case["thrust"], system, "kN/m")
        steps.append(sentence(f"With its part along the wall, the soil's thrust is {thrust}."))
    if water.force:
        forces = f"{rounded(case['thrust_horizontal'])} + {factor(case['water_thrust'])}"
        moments = f"{rounded(soil_moment)} + {factor(water.moment)}"
        steps += [
            equation("Total force", forces, amount(case["total_horizontal"], system, "kN/m")),
            equation("Total moment", moments, amount(case["moment"], system, MOMENT)),
        ]
    return steps


def _increment_steps(case: Case, static: Load, moment: float, system: str) -> list[Step]:
    """The soil's moment, with the increment from shaking at its own height."""
    increment = f"({rounded(case['thrust_horizontal'])} {MINUS} {rounded(static.force)})"
    lever = f"{typed(case['increment_height_ratio'])} × {_buried_height(case)}"
    return [
        sentence(
            "Without shaking, the soil has the force `P_s` and the moment `M_s`. The increment is "
            "moved to `r` = increment_height_ratio times the buried height `D`, which gives:"
        ),
        equation(
            "Soil's moment",
            f"`M_s` + (`P_h` {MINUS} `P_s`) `r` `D`",
            f"{rounded(static.moment)} + {increment} × {lever}",
            amount(moment, system, MOMENT),
        ),
    ]
