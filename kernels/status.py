"""What a kernel says about a point: one of six statuses, and the reason for it.

A kernel gives a *code*, which has the status in its low three bits and the reason's number above
them. A result stores the status as a byte, and on request the whole code as the output `reason`.
So a reason's number and name never change. This module does not import numba.

To add a reason, add a row to the table below, with the next free number of its status. Its text
may be a footnote of a printed table, so it must make sense to a reader who has only that page.
"""

from typing import NamedTuple

# The statuses, from the mildest to the gravest. From NO_SOLUTION on, a point has no value.
OK = 0
SELF_SUPPORTING = 1
CAUTION = 2
NO_SOLUTION = 3
INVALID_INPUT = 4
NOT_CONVERGED = 5
NAMES = ("ok", "self_supporting", "caution", "no_solution", "invalid_input", "not_converged")

# ``code & STATUS_BITS`` is the status.
STATUS_BITS = 7
# The NumPy type of a code, which has room for 8191 reasons for each status.
CODE_TYPE = "uint16"


class Reason(NamedTuple):
    """Why a point has its status."""

    code: int
    name: str  # one word, as CF's flag_meanings needs
    status: int
    text: str  # for the user


# Every reason, by its code.
REASONS: dict[int, Reason] = {}


def _reason(status: int, number: int, name: str, text: str) -> int:
    """Add a row to `REASONS`, and return its code. Number 0 is the status by itself."""
    code = status + number * (STATUS_BITS + 1)
    if code in REASONS:
        raise ValueError(f"{name} has the same number as {REASONS[code].name}.")
    REASONS[code] = Reason(code, name, status, text)
    return code


# fmt: off
_reason(OK, 0, "ok",
    "The value is within the method's range.")

_reason(SELF_SUPPORTING, 0, "self_supporting",
    "The soil stands by its own strength, so it puts no thrust on the wall.")
STANDS_IN_TENSION = _reason(SELF_SUPPORTING, 1, "stands_in_tension",
    "The thrust is zero only because the method counts on the soil's tension, which cancels the "
    "pressure lower down. Soil that cracks can still push on the wall: compare a model with a "
    "crack, such as trial_wedge, or a case with little cohesion.")
BANK_STANDS = _reason(SELF_SUPPORTING, 2, "bank_stands",
    "The wall leans back over the soil at less than the angle of repose, so the bank stands alone "
    "and puts no thrust on it.")
ONLY_SOIL_STANDS = _reason(SELF_SUPPORTING, 3, "only_soil_stands",
    "The soil stands by its own strength, so it puts no thrust on the wall. Any water still does: "
    "see total_horizontal.")
NO_SOIL_ON_FACE = _reason(SELF_SUPPORTING, 4, "no_soil_on_face",
    "The ground on this face lies at or below the heel, so no soil presses on the wall. Any water "
    "still does: see total_horizontal.")

_reason(CAUTION, 0, "caution",
    "The value lies outside the range in which the method is reliable. Check it by another method.")
ROUGH_PLANE = _reason(CAUTION, 1, "rough_plane",
    "With wall friction above phi/2 a plane wedge overestimates passive resistance, which is "
    "unsafe. Use slip_line, log_spiral or limit_analysis.")
ROOT_DROPPED = _reason(CAUTION, 2, "root_dropped",
    "The slope and the shaking make the ground itself slide. The value follows EN 1998-5 Annex E, "
    "which then drops the square root from the formula: that is a convention, not an equilibrium.")
STEEP_GROUND = _reason(CAUTION, 3, "steep_ground",
    "The ground, tilted by the seismic angle, is steeper than the friction angle, so it slides by "
    "itself, although a wedge at the wall has a solution.")
NO_FAN = _reason(CAUTION, 4, "no_fan",
    "The method's fan of stresses does not fit between the wall and the ground surface, so the "
    "value is not proven to be on the safe side. Use slip_line.")
WIDE_SPAN = _reason(CAUTION, 5, "wide_span",
    "The span between the piles is more than three pile widths, too wide to rely on arching.")
ROUGHNESS_CAPPED = _reason(CAUTION, 6, "roughness_capped",
    "Over part of the wall, friction and adhesion would have come too near the soil's own "
    "strength, so they were cut to the limit that roughness_cap sets.")
PROFILE_CLAMPED = _reason(CAUTION, 7, "profile_clamped",
    "The deflection table does not cover the wall, or moves into the soil. Its first and last "
    "readings were used beyond its ends, and movement into the soil was taken as zero.")
STEEP_THRUST = _reason(CAUTION, 8, "steep_thrust",
    "The thrust is so steeply inclined that it hardly resists some ways of sliding. The value is "
    "very sensitive to the inputs: the true thrust may be larger, or there may be no equilibrium.")
LONG_SPIRAL = _reason(CAUTION, 9, "long_spiral",
    "The spiral slip surface turns through so large an angle that it greatly overestimates "
    "passive resistance, which is unsafe. Use slip_line.")
PLANE_ABOVE_FAN = _reason(CAUTION, 10, "plane_above_fan",
    "The plane wedge's resistance exceeds a safe estimate (stress_fan) by about 10% or more, so it "
    "may be too high, which is unsafe. Use slip_line or limit_analysis.")
OVERHANGING_PLANE = _reason(CAUTION, 11, "overhanging_plane",
    "Under a wall that overhangs this far the slip surface curves, and a plane wedge's thrust can "
    "be over 25% too low, which is unsafe. Compare slip_line.")
HIGH_SURCHARGE = _reason(CAUTION, 12, "high_surcharge",
    "The surcharge coefficient Kq is over 5% above that of the slip-line solution, so the "
    "resistance from the surcharge is too high, which is unsafe. Use slip_line.")
ONLY_COMPACTION = _reason(CAUTION, 13, "only_compaction",
    "The bank stands alone, so K is zero, but the pressure that compaction locked in still acts.")
FACE_SLIDES = _reason(CAUTION, 14, "face_slides",
    "The slope behind the wall is too steep or too high to stand by itself, although the load on "
    "the wall is finite. Check the slope's stability, as limit_analysis does.")
CURVED_IN_CLAY = _reason(CAUTION, 15, "curved_in_clay",
    "With this much adhesion, wall friction or rising ground the slip surface curves, and a plane "
    "overestimates passive resistance, which is unsafe. Use limit_analysis.")
EXCESS_UNDER_SLOPE = _reason(CAUTION, 16, "excess_under_slope",
    "The excess pore pressure is taken from the stress at the wall, which is not the stress under "
    "sloping ground. The value may be on the unsafe side. Use limit_analysis.")
OFF_THE_WALL = _reason(CAUTION, 17, "off_the_wall",
    "Shaking lowers the thrust so far that, with the seismic increment acting at its given "
    "height, the resultant lies off the wall.")
K0_ABOVE_PASSIVE = _reason(CAUTION, 18, "k0_above_passive",
    "The at-rest coefficient K0 exceeds Rankine's passive coefficient, so the soil cannot hold "
    "this pressure.")
SHAKEN_SLOPE_AT_REST = _reason(CAUTION, 19, "shaken_slope_at_rest",
    "The seismic increment is that of level ground, and leaves out the soil that rises behind the "
    "wall, which is unsafe.")
NO_FAN_IN_LAYER = _reason(CAUTION, 20, "no_fan_in_layer",
    "In some layer the method's fan of stresses does not fit between the wall and the ground "
    "surface, so the pressure from the load above that layer, or from its cohesion, is not proven "
    "to be on the safe side.")
ONLY_SURCHARGE = _reason(CAUTION, 21, "only_surcharge",
    "The bank stands alone, so K is zero, but the surcharge at its edge still presses on the "
    "wall.")
DEEP_SLIDE = _reason(CAUTION, 22, "deep_slide",
    "The ground slides by itself at some depth below the wall's slip surface. The value holds "
    "only if the slope or the shaking ends, or the soil is stronger, above that depth.")
SUPERPOSED = _reason(CAUTION, 23, "superposed",
    "The net of characteristics has no reliable solution here, so the stresses from the soil's "
    "weight and those from cohesion and surcharge were found separately and added. That is safe, "
    "but may be over-conservative.")
BLOCK_GOVERNS = _reason(CAUTION, 24, "block_governs",
    "The published wedge gives over 10% less force than a plain sliding block, so the force is too "
    "low, which is unsafe. Ask for the output block_force and use that: the true force is at least "
    "as large.")
BLOCK_UNBOUNDED = _reason(CAUTION, 25, "block_unbounded",
    "Shaking slides a long block of this frictionless soil out between the piles, whatever the "
    "force on the panel. The published wedge misses that, so the force is too low, which is "
    "unsafe.")
BURIED_TENSION = _reason(CAUTION, 26, "buried_tension",
    "The soil presses on the wall above a zone of tension, so the crack stops short of that zone. "
    "A crack down to its foot gives a larger thrust, so this one may be too low, which is unsafe. "
    "Compare trial_wedge, or limit_analysis.")
MOSTLY_ADHESION = _reason(CAUTION, 27, "mostly_adhesion",
    "The soil hardly presses on the wall, and the thrust is mostly adhesion, which counts only "
    "where it does. The value is very sensitive, and may be too low, which is unsafe. Compare a "
    "case with less adhesion.")
FLAT_WEDGE = _reason(CAUTION, 28, "flat_wedge",
    "With K0 this high, the part of the wall that hardly moves mobilises so little friction that "
    "the slip surface runs out almost flat. More than one wedge may be in equilibrium, or none, "
    "so the value is not reliable either way.")
WIDE_GAP = _reason(CAUTION, 29, "wide_gap",
    "The gap between the lower and upper bounds is still above the tolerance on the finest mesh. "
    "Both bounds hold, but the safe one may be over-conservative.")
REACHES_BOX = _reason(CAUTION, 30, "reaches_box",
    "The slide is so deep or long that it reaches the rigid edge of the ground that was modelled. "
    "If the ground beyond is as weak, both bounds are on the unsafe side.")
EXCESS_WITHOUT_LOADS = _reason(CAUTION, 31, "excess_without_loads",
    "The excess pore pressure ratio ru acts on the weight of the soil, and not on the stress from "
    "a footing or a set-back surcharge. If those raise the pore pressure too, both bounds are on "
    "the unsafe side.")
BENDS_UNDER_LOAD = _reason(CAUTION, 32, "bends_under_load",
    "The slip surface curves under the local load, and a plane gives too little thrust, which is "
    "unsafe. Use limit_analysis.")
BENDS_BEFORE_LOAD = _reason(CAUTION, 33, "bends_before_load",
    "A curved slip surface comes up in front of the local load, and a plane gives too much "
    "resistance, which is unsafe. Use limit_analysis.")
LOAD_NEAR_CAPACITY = _reason(CAUTION, 34, "load_near_capacity",
    "A load is near or above the ground's bearing capacity, so there may be no equilibrium, and "
    "the value may be far on the unsafe side. A line load is taken as 1 m wide. Use "
    "limit_analysis.")
CRACKED_SOIL_LEANS = _reason(CAUTION, 35, "cracked_soil_leans",
    "The cracked soil leans on the wall, or a crack of another depth than those tried is worse, "
    "so the thrust is too low, which is unsafe. Use limit_analysis.")
SLIDES_NEAR_HEEL = _reason(CAUTION, 36, "slides_near_heel",
    "Shaking makes level ground slide a little below the heel. A deeper slip than any plane "
    "through the heel may govern, so the value may be far on the unsafe side. Use limit_analysis.")
EXCESS_UNDER_SURCHARGE = _reason(CAUTION, 37, "excess_under_surcharge",
    "The excess pore pressure is taken from the stress at the wall, without the surcharge that is "
    "set back. It is too low, which is unsafe. Compare q_setback = 0, or use limit_analysis.")
ADHESION_REVERSED = _reason(CAUTION, 38, "adhesion_reversed",
    "A delta just below zero reverses all of the adhesion, so the thrust jumps from its value at "
    "delta = 0: up if active, and down if passive. Check which way the wall moves. limit_analysis "
    "takes only the usual way.")
LOAD_ON_BLOCK = _reason(CAUTION, 39, "load_on_block",
    "A sliding block that carries the local load pushes harder than the diagram with the load's "
    "elastic stress, so the thrust is too low, which is unsafe. Use limit_analysis.")
BLOCK_PUSHES_MORE = _reason(CAUTION, 40, "block_pushes_more",
    "A block that slides through the layers pushes harder than the diagram, so the thrust is too "
    "low, which is unsafe. The diagram misses what lies up the slope, or its method assumes wall "
    "friction or adhesion that was not given. Use limit_analysis.")
BLOCK_RESISTS_LESS = _reason(CAUTION, 41, "block_resists_less",
    "A block that is pushed out through the layers resists less than the diagram, so the "
    "resistance is too high, which is unsafe. The diagram misses what lies along the slope, or its "
    "method assumes wall friction or adhesion that was not given. Use limit_analysis.")
SLIDES_ON_LAYER = _reason(CAUTION, 42, "slides_on_layer",
    "The soil can slide on a weaker layer, on the wall or just below its heel, before its wall "
    "friction acts in full. So the resistance is probably too high, which is unsafe. Use "
    "limit_analysis.")
LOAD_NEAR_BEARING = _reason(CAUTION, 43, "load_near_bearing",
    "A local load is near or past the ground's bearing capacity. The soil under it then fails on a "
    "curved surface, so the value may be far on the unsafe side, or there may be no equilibrium. "
    "Use limit_analysis, with the footing's true width.")
SLIDES_BELOW_HEEL = _reason(CAUTION, 44, "slides_below_heel",
    "A layer below the heel is too weak for the slope or the shaking, so the ground may slide on "
    "it whatever the wall does. The diagram leaves that out, which is unsafe. Use limit_analysis.")
SEALED_CRACK = _reason(CAUTION, 45, "sealed_crack",
    "Only a thin band of soil keeps the crack's water out of a tension zone below it. If water "
    "gets in, the total thrust jumps, so this one may be too low, which is unsafe. Compare a "
    "little more cohesion in that band.")
ALMOST_UNDRAINED = _reason(CAUTION, 46, "almost_undrained",
    "With any friction slip_line takes the adhesion from delta, and at phi = 0 as it is given. A "
    "layer has phi under 1 degree and the two differ, so the value jumps nearby and may be unsafe. "
    "Give phi = 0, or use limit_analysis.")
TRIAL_MECHANISM = _reason(CAUTION, 47, "trial_mechanism",
    "This is the force of the one wedge at trial_angle, and no design value: another wedge may "
    "push harder, so it may be far too low, which is unsafe. Leave out trial_angle to search for "
    "the worst wedge.")
TOP_HELD = _reason(CAUTION, 48, "top_held",
    "The wall's top is held while it moves lower down. Soil then arches onto the top, which the "
    "method misses, so the pressure high on the wall and the thrust's height are too low. That is "
    "unsafe for a top strut or anchor.")
UNCHECKED_WITHOUT_PHI = _reason(CAUTION, 49, "unchecked_without_phi",
    "A layer has a given coefficient and no phi, so the diagram could not be checked for its "
    "slope, its local load, a weaker layer lower down, or a K0 above 1. The coefficient is used as "
    "it is given, and may be on the unsafe side. Give phi as well.")
COEFFICIENT_NOT_FACTORED = _reason(CAUTION, 50, "coefficient_not_factored",
    "friction_factor cannot act on a given Ka or Kp, which is used as it is. Unless that is a "
    "design value already, the result is on the unsafe side. Give phi in its place, or give the "
    "design coefficient and no factor.")

_reason(NO_SOLUTION, 0, "no_solution",
    "The method has no solution for these inputs.")
GROUND_SLIDES = _reason(NO_SOLUTION, 1, "ground_slides",
    "The ground itself slides: its slope and the seismic angle atan(kh/(1 - kv)) together exceed "
    "what the soil's strength can hold, so no wall force gives equilibrium.")
PAST_POLE = _reason(NO_SOLUTION, 2, "past_pole",
    "phi + delta + slope - batter reaches 90 degrees, where the plane passive formula becomes "
    "infinite: no plane wedge can be pushed out. Use slip_line or log_spiral.")
THRUST_CANNOT_HOLD = _reason(NO_SOLUTION, 3, "thrust_cannot_hold",
    "Wall friction, batter and the seismic angle turn the wall's force so far that no force in "
    "that direction balances the soil.")
FRICTION_LACKING = _reason(NO_SOLUTION, 4, "friction_lacking",
    "The soil at the wall is in Rankine's state, which needs more wall friction than there is, and "
    "no other stress field fits. Use mononobe_okabe.")
NO_FIELD = _reason(NO_SOLUTION, 5, "no_field",
    "The wedge of soil is too thin to stay on so smooth and flat a wall: no stress field joins "
    "the wall to the ground.")
WEDGE_OPEN = _reason(NO_SOLUTION, 6, "wedge_open",
    "With K0 this high, the part of the wall that hardly moves mobilises too little friction for "
    "any wedge through the foot of the wall to be in equilibrium, with the soil cut into this many "
    "layers.")
UNDRAINED_SLIDES = _reason(NO_SOLUTION, 7, "undrained_slides",
    "A layer without friction has no linear pressure diagram under a slope or shaking. For one "
    "soil, use trial_wedge.")
NO_ROOT = _reason(NO_SOLUTION, 8, "no_root",
    "The output gets past its target value only by a jump, or where the method has no solution, "
    "so it never equals that value.")
GROUND_FAILS = _reason(NO_SOLUTION, 9, "ground_fails",
    "The ground slides by itself, whatever the wall does: a mechanism proves that no wall force "
    "gives equilibrium.")
SLOPE_FAILS = _reason(NO_SOLUTION, 10, "slope_fails",
    "The face of the slope fails by itself, whatever the wall does: a mechanism proves that it is "
    "too steep or too high for its soil.")
FOOTING_FAILS = _reason(NO_SOLUTION, 11, "footing_fails",
    "The strip footing fails in bearing or sliding, whatever the wall does: a mechanism proves "
    "that the ground cannot carry strip_load.")
NO_SAFE_FIELD = _reason(NO_SOLUTION, 12, "no_safe_field",
    "No field of stress was found that holds the ground up, and no mechanism proves that it "
    "fails. The ground, a slope's face or a footing is close to failing by itself.")
SURCHARGE_EDGE_FAILS = _reason(NO_SOLUTION, 13, "surcharge_edge_fails",
    "The ground fails in bearing at the edge of q, whatever the wall does. Without cohesion it "
    "does so under any q, however locally. Give the load as a wide strip_load, which is stiff.")
SOIL_JAMS = _reason(NO_SOLUTION, 14, "soil_jams",
    "No mechanism was found in which the wall can move. With so much friction the passive slide "
    "does not fit in the ground that was modelled. For one soil, use slip_line or characteristics.")
STRIP_SINKS = _reason(NO_SOLUTION, 15, "strip_sinks",
    "The strip load exceeds the ground's bearing capacity, so it sinks whatever the wall does.")
ALREADY_PAST = _reason(NO_SOLUTION, 16, "already_past",
    "The output is already past its target value at the low end of the range searched, and does "
    "not come back to it.")
NEVER_REACHES = _reason(NO_SOLUTION, 17, "never_reaches",
    "The output never reaches its target value in the range searched, as far as the method has a "
    "solution there.")
STAYS_WORSE = _reason(NO_SOLUTION, 18, "stays_worse",
    "The output is worse than its target value throughout the range searched, as far as the "
    "method has a solution there.")
NOTHING_TO_SEARCH = _reason(NO_SOLUTION, 19, "nothing_to_search",
    "The output has no value anywhere in the range searched, so it cannot meet its target value.")
# The reasons that a search of [solve] gives for having found nothing.
WITHOUT_ROOT = (NO_ROOT, ALREADY_PAST, NEVER_REACHES, STAYS_WORSE, NOTHING_TO_SEARCH)

_reason(INVALID_INPUT, 0, "invalid_input",
    "These inputs cannot go together.")
DELTA_ABOVE_PHI = _reason(INVALID_INPUT, 1, "delta_above_phi",
    "The size of the wall friction delta exceeds the soil's friction angle phi.")
WEIGHTLESS = _reason(INVALID_INPUT, 2, "weightless",
    "The vertical seismic coefficient kv is 1 or more, which leaves the soil without weight.")
NO_WEDGE = _reason(INVALID_INPUT, 3, "no_wedge",
    "The wall's batter and the ground's slope differ by 90 degrees or more, so no wedge of soil "
    "lies between them.")
ADHESION_ABOVE_C = _reason(INVALID_INPUT, 4, "adhesion_above_c",
    "The wall adhesion exceeds the soil's cohesion c.")
K0_BELOW_KA = _reason(INVALID_INPUT, 5, "k0_below_ka",
    "The at-rest coefficient K0 is below the active coefficient for this friction angle.")
DELTA_ABOVE_PHI_MOB = _reason(INVALID_INPUT, 6, "delta_above_phi_mob",
    "The mobilised wall friction exceeds the mobilised soil friction.")
SOIL_FLOATS = _reason(INVALID_INPUT, 7, "soil_floats",
    "Soil under the water table is no heavier than water. gamma_sat, which is gamma unless it is "
    "given, is the total unit weight and not the buoyant one.")
ADHESION_OPPOSED = _reason(INVALID_INPUT, 8, "adhesion_opposed",
    "Adhesion acts in the same direction as a positive delta, so it cannot be combined with a "
    "negative delta.")
NO_STRENGTH = _reason(INVALID_INPUT, 9, "no_strength",
    "The friction angle and the cohesion are both zero, which leaves the soil without strength.")
FORMULA_OUT_OF_RANGE = _reason(INVALID_INPUT, 10, "formula_out_of_range",
    "An input that is computed by a formula has no value here, or one outside its allowed range.")
TOO_LARGE_TO_STORE = _reason(INVALID_INPUT, 11, "too_large_to_store",
    "A value here is too large to be stored in single precision (float32).")
NOT_RANKINES_WALL = _reason(INVALID_INPUT, 12, "not_rankines_wall",
    "The mechanism rankine is only for a smooth, vertical wall without shaking: delta, batter, kh "
    "and kv must be zero. Use the mechanism rotation or translation.")
GIVEN_COEFFICIENT_SHAKEN = _reason(INVALID_INPUT, 13, "given_coefficient_shaken",
    "A given Ka or Kp cannot be combined with kh, because it does not say how shaking changes it. "
    "Give phi instead, or give the seismic coefficient as Ka or Kp and leave out kh.")
RATIO_WITHOUT_PHI = _reason(INVALID_INPUT, 14, "ratio_without_phi",
    "delta_ratio is a share of phi, and a layer with a given coefficient has no phi. Give delta, "
    "or phi as well.")
LAYER_WITHOUT_PHI = _reason(INVALID_INPUT, 15, "layer_without_phi",
    "A layer on the wall has neither phi nor a given coefficient for this side: Ka if active, Kp "
    "if passive, and K0 at rest.")

_reason(NOT_CONVERGED, 0, "not_converged",
    "The search failed. This is a fault in earthsweep: please report the inputs.")
# fmt: on
