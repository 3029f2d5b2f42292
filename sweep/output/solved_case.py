"""One wall's inputs as the solved case that drawings take.

It imports the models, and numba with them, but not xarray, for which `calc` must not wait.
"""

import numpy as np

from ..models.geometry.mechanisms import Case
from ..models.lookup import find_models
from ..models.model import Model
from ..models.shared.named import method_of
from ..util.arrays import Array, Arrays

_DRAWN_DEPTHS = np.linspace(0, 1, 401)
# A wall whose size is not given is drawn with lengths over H, and pressures over gamma H.
_UNIT_WALL = {"gamma": np.array(1.0), "H": np.array(1.0), "q": np.array(0.0)}


def is_to_scale(model: Model, inputs: Arrays) -> bool:
    """Whether the wall has a size, and not only a coefficient."""
    return model.site is not None or {"gamma", "H"} <= inputs.keys()


def solved_case(model: Model, inputs: Arrays, solved_ahead: Arrays | None = None) -> Case:
    """The inputs as kernels take them, with every output that a drawing needs.

    The outputs are computed, unless they were ``solved_ahead``.
    """
    given = inputs | {"depth_ratio": _DRAWN_DEPTHS}
    if not is_to_scale(model, inputs):
        given |= _UNIT_WALL
    # A study's own model lacks the outputs that a name of the user's shadows.
    (whole,) = find_models(method_of(model).name, model.system)
    numbers = whole.as_numbers(given)
    computed = solved_ahead or whole.compute(numbers, whole.outputs + whole.drawn, {})
    return {name: _unwrapped(x) for name, x in (numbers | computed).items()}


def _unwrapped(array: Array) -> object:
    """The number or the object in an array without axes. Any other array stays as it is."""
    if array.ndim:
        return array
    return array.item() if array.dtype == object else float(array)
