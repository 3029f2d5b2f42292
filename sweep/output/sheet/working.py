"""The working of a solved wall: the steps by which a checker follows it to its results.

The values in it are the kernels' own. It imports the models, and numba with them.
"""

import math

from ..result_walls import SolvedWall
from .working_layered import layered_working
from .working_steps import Sentence, Step
from .working_wedge import wedge_working


def working_of(wall: SolvedWall) -> list[Step]:
    """The steps, in their order. There are none for a model that has no working."""
    model, case = wall.model, wall.case
    if model.is_own or model.name not in ("layered", "mononobe_okabe"):
        return []
    if math.isnan(case["K"]):
        return [Sentence("The wall has no solution, so there is no working.")]
    if model.name == "layered":
        return layered_working(case, model.system)
    return wedge_working(case, model.system, wall.is_to_scale)
