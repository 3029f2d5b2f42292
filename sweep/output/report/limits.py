"""Where each method stops being safe, in the words that a report prints beside its caveat.

Each is a summary of that method's page in the manual.
"""

_FULL_STRENGTH = "Flow is associated, and the soil's strength is fully mobilised everywhere."
_DRY_FILL = "The soil is dry and has no cohesion."

LIMITS = {
    "characteristics": f"{_FULL_STRENGTH} Cohesion and adhesion are the least dependable inputs. "
    "The crack is dry, and the soil above it does not load the wall.",
    "lagging_wedge": "It tries few shapes of surface, and says nothing about the load on the "
    "piles. A force at a given trial_angle is no design value.",
    "layered": "Every layer takes the ground's slope as its own. The rule for shaking in layers, "
    "or on a partly submerged wall, is earthsweep's and not a code's. Partial factors do not act "
    "on a given Ka, Kp or K0.",
    "limit_analysis": "The bounds hold for associated flow, still water and a wall that slides far "
    "enough. Real soil can fail sooner, most of all at a high φ on the passive side. Bearing, "
    "heave and slides below the heel need their own checks.",
    "log_spiral": f"{_DRY_FILL} On a vertical wall under level ground K is about 0.1% too high at "
    "δ = φ/2, and 2 to 6% at δ = φ. An overhang under rising ground can make that 15%.",
    "micro_layer": "Moments are not balanced. In clay the thrust can be 10% below that of the "
    "worst plane wedge with a crack. It is not a method for a wall at rest. It misses the "
    "arching onto a top that is held, as in rotation about the top or a bulge, so do not size a "
    "top strut with it.",
    "mononobe_okabe": f"{_DRY_FILL} A plane is only one of the possible surfaces: the passive "
    "value is far too high on a rough wall or under rising ground, and the active value is too "
    "low under an overhang. Either sign of kv can govern.",
    "nonlinear_upper_bound": "The ground is level. Rotation and translation each try one family of "
    "blocks, with one tangent to the envelope for the whole surface, and do not check δ against "
    "the soil's friction. Rankine's state follows the envelope at every depth, but holds only for "
    "a smooth, vertical wall without shaking.",
    "planar_wedge": "It tries only plane surfaces, and can give no thrust on a wall that cracked "
    "soil would push on.",
    "rigid_wall": "The wall and its base are rigid, and the shaking is slow. Resonance raises the "
    "load, and any flexibility lowers it.",
    "slip_line": f"{_DRY_FILL} {_FULL_STRENGTH}",
    "stress_fan": f"{_DRY_FILL} {_FULL_STRENGTH} Where no fan fits, the value is not a proven "
    "bound.",
    "trial_wedge": "A plane wedge errs on the unsafe side, and feels nothing of a load beyond its "
    "tip. Loads add to passive resistance, so leave out any that may be absent.",
    "unified_rankine": "The wall is smooth and vertical, the ground is level, and nothing shakes. "
    "Any b above 0 lowers the active thrust and raises the passive, sharply in cohesive soil: use "
    "it only with test data. The crack is dry, and water in it would add thrust.",
    "zhang_song": f"{_DRY_FILL} The wall is rigid, and translates. The active limit is a plane "
    "wedge. The passive limit, a log spiral or a plane, errs on the high, unsafe side. Between the "
    "limits the values are empirical, and under shaking the default rule is often the less "
    "cautious. At rest the seismic moment is a fifth of Wood's, so do not size a shaken basement "
    "with it. Either sign of kv can govern.",
}
