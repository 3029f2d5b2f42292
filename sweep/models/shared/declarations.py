"""Parts of a declaration that several models share."""

from ...schema.quantities import PARTIAL_FACTORS
from .computations import THRUSTS

# Lists of parameters, and changes to their ranges and defaults, as `model.parameters` takes them.
WALL = "phi delta delta_ratio batter slope kh kv kv_ratio"
# Wall friction of either sign.
EITHER_FRICTION = {"delta": {"low": -60}, "delta_ratio": {"low": -1}}
# Without a default, so that results that have no surcharge have no such coordinate.
OPTIONAL_LOAD = {"default": None, "if_absent": "there is no surcharge"}
SIZE = ("gamma", "H")
OPTIONAL_SIZE = {name: {"if_absent": "no thrust is computed"} for name in SIZE}
# What `thrust_parts` adds. A model without a height has only the forces.
FORCE_PARTS = ("thrust_vertical", "surcharge_thrust")
PARTS = ("moment", *FORCE_PARTS)
THRUSTS_NEED_SIZE = dict.fromkeys((*THRUSTS, *PARTS), SIZE)
FACTORS = " ".join(PARTIAL_FACTORS)
LOCAL_LOADS = "strip_load strip_setback strip_width line_load line_setback"
WATER = "water_depth gamma_sat gamma_sub gamma_water pore_water ru"
WATER_OUTPUTS = ("water_thrust", "water_height", "total_horizontal", "total_height")

# Caveats and sources, which users read.
WATER_CAVEAT = "K and the thrust are the soil's alone: total_horizontal and pressure add the water."
COUNTS_TENSION = "With cohesion, a low or zero thrust rests on counted tension: no crack opens."
WANG = "Wang, Wang and Wu (2015), doi:10.11779/CJGE201512021"
