"""The words that a parameter may be. A kernel gets a word as its index here.

This module does not import numba, so that reading a result need not.
"""

CRACKS = ("none", "dry", "water")
PORE_WATERS = ("restrained", "free")
SIDES = ("active", "passive", "at_rest")
METHODS = ("coulomb", "rankine", "slip_line")
INCREMENTS = ("elastic", "wood", "eurocode8")
TENSIONS = ("keep", "crack")
SHAPES = ("uniform", "rotation_base", "rotation_top", "cantilever", "bulge")
RULES = ("interpolated", "mobilised", "printed")
SURFACES = ("spiral", "plane")
BRANCHES = ("governing", "paper")
MECHANISMS = ("rotation", "translation", "rankine")
FORMULAS = ("corrected", "printed")
PAST_LIMITS = ("none", "eurocode8")

# The indices that kernels compare with. They are floats, as all of a tile's inputs are.
NO_CRACK = float(CRACKS.index("none"))
FLOODED = float(CRACKS.index("water"))
FREE_WATER = float(PORE_WATERS.index("free"))
PASSIVE = float(SIDES.index("passive"))
AT_REST = float(SIDES.index("at_rest"))
COULOMB = float(METHODS.index("coulomb"))
RANKINE = float(METHODS.index("rankine"))
SLIP_LINE = float(METHODS.index("slip_line"))
ELASTIC = float(INCREMENTS.index("elastic"))
WOOD = float(INCREMENTS.index("wood"))
PRINTED_FORMULA = float(FORMULAS.index("printed"))
DROP_ROOT = float(PAST_LIMITS.index("eurocode8"))

# The most layers that `micro_layer` can divide a wall into.
MOST_LAYERS = 2000
# The most layers of soil that a wall can have.
MOST_STRATA = 20
# Over H. The checks of `layered` leave out any deeper soil, as `limit_analysis` does.
DEEPEST = 2.0
