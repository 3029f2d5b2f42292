"""What a kernel says about a point: a status in the low three bits, and a reason above them."""

OK = 0
SELF_SUPPORTING = 1
CAUTION = 2
NO_SOLUTION = 3
INVALID_INPUT = 4
NOT_CONVERGED = 5
NAMES = ("ok", "self_supporting", "caution", "no_solution", "invalid_input", "not_converged")

STATUS_BITS = 7
_REASON = 8

STANDS_IN_TENSION = SELF_SUPPORTING + 1 * _REASON
BANK_STANDS = SELF_SUPPORTING + 2 * _REASON
ONLY_SOIL_STANDS = SELF_SUPPORTING + 3 * _REASON

ROUGH_PLANE = CAUTION + 1 * _REASON
ROOT_DROPPED = CAUTION + 2 * _REASON
STEEP_GROUND = CAUTION + 3 * _REASON
NO_FAN = CAUTION + 4 * _REASON
WIDE_SPAN = CAUTION + 5 * _REASON
ROUGHNESS_CAPPED = CAUTION + 6 * _REASON
PROFILE_CLAMPED = CAUTION + 7 * _REASON
STEEP_THRUST = CAUTION + 8 * _REASON
LONG_SPIRAL = CAUTION + 9 * _REASON
PLANE_ABOVE_FAN = CAUTION + 10 * _REASON
OVERHANGING_PLANE = CAUTION + 11 * _REASON
HIGH_SURCHARGE = CAUTION + 12 * _REASON
ONLY_COMPACTION = CAUTION + 13 * _REASON
FACE_SLIDES = CAUTION + 14 * _REASON
CURVED_IN_CLAY = CAUTION + 15 * _REASON
EXCESS_UNDER_SLOPE = CAUTION + 16 * _REASON
OFF_THE_WALL = CAUTION + 17 * _REASON
K0_ABOVE_PASSIVE = CAUTION + 18 * _REASON
SHAKEN_SLOPE_AT_REST = CAUTION + 19 * _REASON
NO_FAN_IN_LAYER = CAUTION + 20 * _REASON
ONLY_SURCHARGE = CAUTION + 21 * _REASON
DEEP_SLIDE = CAUTION + 22 * _REASON
SUPERPOSED = CAUTION + 23 * _REASON

GROUND_SLIDES = NO_SOLUTION + 1 * _REASON
PAST_POLE = NO_SOLUTION + 2 * _REASON
THRUST_CANNOT_HOLD = NO_SOLUTION + 3 * _REASON
FRICTION_LACKING = NO_SOLUTION + 4 * _REASON
NO_FIELD = NO_SOLUTION + 5 * _REASON
WEDGE_OPEN = NO_SOLUTION + 6 * _REASON
UNDRAINED_SLIDES = NO_SOLUTION + 7 * _REASON
NO_ROOT = NO_SOLUTION + 8 * _REASON

DELTA_ABOVE_PHI = INVALID_INPUT + 1 * _REASON
WEIGHTLESS = INVALID_INPUT + 2 * _REASON
NO_WEDGE = INVALID_INPUT + 3 * _REASON
ADHESION_ABOVE_C = INVALID_INPUT + 4 * _REASON
K0_BELOW_KA = INVALID_INPUT + 5 * _REASON
DELTA_ABOVE_PHI_MOB = INVALID_INPUT + 6 * _REASON
SOIL_FLOATS = INVALID_INPUT + 7 * _REASON
ADHESION_OPPOSED = INVALID_INPUT + 8 * _REASON
NO_STRENGTH = INVALID_INPUT + 9 * _REASON
FORMULA_OUT_OF_RANGE = INVALID_INPUT + 10 * _REASON

EXPLANATIONS = {
    NO_ROOT: "The output does not reach the value between low and high, other than by a jump.",
    FORMULA_OUT_OF_RANGE: "A parameter's formula has no value here, or one outside its range.",
    OK: "The value is within the method's range.",
    SELF_SUPPORTING: "The soil stands by its own strength, so it puts no thrust on the wall.",
    STANDS_IN_TENSION: "The thrust is zero only because the method counts on the soil's tension, "
    "which cancels the pressure lower down. Soil that cracks can still push on the wall: compare "
    "a model with a crack, such as trial_wedge, or a case with little cohesion.",
    BANK_STANDS: "The wall leans back over the soil at less than the angle of repose, so the bank "
    "stands alone and puts no thrust on it.",
    ONLY_SOIL_STANDS: "The soil stands by its own strength, so it puts no thrust on the wall. Any "
    "water still does: see total_horizontal.",
    ROUGH_PLANE: "With wall friction above phi/2 a plane wedge overestimates passive resistance, "
    "which is unsafe. Use slip_line or log_spiral.",
    ROOT_DROPPED: "The ground is past its sliding limit. This is the EN 1998-5 Annex E "
    "continuation, which is a convention and not an equilibrium.",
    STEEP_GROUND: "The ground, tilted by the seismic angle, is steeper than the friction angle, "
    "so it slides by itself, although a wedge at the wall has a solution.",
    NO_FAN: "No stress fan fits between the wall and the ground, so the closed form is not a "
    "proven bound. Use slip_line.",
    WIDE_SPAN: "The span is more than three pile widths, too wide to rely on arching.",
    ROUGHNESS_CAPPED: "Wall shear was limited by roughness_cap over part of the wall.",
    PROFILE_CLAMPED: "The deflection table does not cover the wall, or moves into the soil. "
    "Its end readings were held, and movement into the soil was taken as zero.",
    STEEP_THRUST: "The thrust is so steeply inclined that it hardly resists some mechanisms. The "
    "value is very sensitive, and a larger one, or none, may exist.",
    LONG_SPIRAL: "The spiral turns so far that it overestimates passive resistance widely, which "
    "is unsafe. Use slip_line.",
    PLANE_ABOVE_FAN: "The plane wedge gives about a fifth more resistance than the safe stress "
    "fan, or more, and may be far too high, which is unsafe. Use slip_line.",
    OVERHANGING_PLANE: "Under a wall that overhangs this far the slip surface curves, and a plane "
    "wedge can be over a quarter too low, which is unsafe. Compare slip_line.",
    HIGH_SURCHARGE: "Kq is over 5% above that of the limit stress field, so the resistance from "
    "the surcharge is too high, which is unsafe. Use slip_line.",
    ONLY_COMPACTION: "The bank stands alone, so K is zero, but the pressure that compaction locked "
    "in still acts.",
    FACE_SLIDES: "The slope behind the wall is too steep or too high to stand by itself, although "
    "the wall's load is bounded. Check the slope's stability.",
    CURVED_IN_CLAY: "With this much adhesion, wall friction or rising ground the slip surface "
    "curves, and a plane overestimates passive resistance, which is unsafe.",
    EXCESS_UNDER_SLOPE: "The excess pore pressure is taken from the stress at the wall, which is "
    "not the stress under sloping ground.",
    OFF_THE_WALL: "Shaking lowers the thrust so far that, with the change at its given height, the "
    "resultant lies off the wall.",
    K0_ABOVE_PASSIVE: "K0 exceeds Rankine's passive coefficient, which the soil cannot hold.",
    SHAKEN_SLOPE_AT_REST: "The seismic increment is that of level ground, and leaves out the soil "
    "that rises behind the wall, which is unsafe.",
    NO_FAN_IN_LAYER: "In some layer no stress fan fits between the wall and the ground, so the "
    "share of the load above it, or of its cohesion, is not a proven bound.",
    ONLY_SURCHARGE: "The bank stands alone, so K is zero, but the surcharge at its edge still "
    "presses on the wall.",
    DEEP_SLIDE: "The ground slides by itself at some depth below the wall's own mechanism. The "
    "value holds only if the slope or the shaking ends, or the soil is stronger, above that depth.",
    SUPERPOSED: "The net of characteristics has no reliable solution here, so the stresses of the "
    "weight and of the other terms were added. That is safe, but may be wasteful.",
    GROUND_SLIDES: "The ground itself slides: its slope and the seismic angle atan(kh/(1 - kv)) "
    "together exceed what the soil's strength can hold, so no wall force gives equilibrium.",
    PAST_POLE: "phi + delta + slope - batter reaches 90 degrees, the pole of the plane passive "
    "formula: no plane wedge can be pushed out. Use slip_line or log_spiral.",
    THRUST_CANNOT_HOLD: "Wall friction, batter and the seismic angle turn the wall's force so "
    "far that no size of it balances the soil.",
    FRICTION_LACKING: "The wall lies in the Rankine zone, whose stresses need more friction than "
    "the wall has, and no other stress field fits. Use mononobe_okabe.",
    NO_FIELD: "The wedge of soil is too thin to stay on so smooth and flat a wall: no stress field "
    "joins the wall to the ground.",
    WEDGE_OPEN: "With K0 this high, the still part of the wall mobilises too little friction for "
    "a wedge of this many layers to close at the toe.",
    UNDRAINED_SLIDES: "A layer without friction has no linear pressure diagram under a slope or "
    "shaking. For one soil, use trial_wedge.",
    DELTA_ABOVE_PHI: "The size of the wall friction delta exceeds the soil's friction angle phi.",
    WEIGHTLESS: "kv is 1 or more, which leaves the soil without weight.",
    NO_WEDGE: "batter and slope differ by 90 degrees or more, so wall and ground form no wedge.",
    ADHESION_ABOVE_C: "The wall adhesion exceeds the soil's cohesion c.",
    K0_BELOW_KA: "K0 is below the active coefficient for this phi.",
    DELTA_ABOVE_PHI_MOB: "The mobilised wall friction exceeds the mobilised soil friction.",
    SOIL_FLOATS: "Soil under the water table is no heavier than water. gamma_sat, which is gamma "
    "unless it is given, is the total unit weight and not the buoyant one.",
    ADHESION_OPPOSED: "Adhesion acts as a positive delta does, so cannot go with a negative one.",
    NO_STRENGTH: "phi and c are both zero, which leaves the soil without strength.",
    NOT_CONVERGED: "The search failed. This is a fault in earthsweep: please report the inputs.",
}
