"""The outputs of a layered wall: its resultants, and its profiles down the wall."""

from collections.abc import Collection, Sequence

import numpy as np

from earthsweep.kernels.choices import MOST_STRATA
from earthsweep.kernels.diagrams.column import SLICES, STRESSES
from earthsweep.kernels.diagrams.increment import place_soil_increment
from earthsweep.kernels.diagrams.layer_pressure import layer_pressure, layer_stress
from earthsweep.kernels.diagrams.layered import elastic_resultant, layered, layered_pressure

from ...schema.quantities import PARAMETERS, PROFILES
from ...util.arrays import Arrays
from ..kernel_call import call
from ..shared.computations import ZERO, along_depth
from .checks import LOCAL_LOADS, NO_FINDINGS, checked_values, findings
from .layers import ABSENT, SolvedLayer, solved_layers, wall_of

# The number of the layer that each numbered parameter belongs to.
LAYER_OF = {name: parameter.layer for name, parameter in PARAMETERS.items() if parameter.layer}
# What `place_soil_increment` takes of the shaken wall.
_FOR_INCREMENT = ("thrust_horizontal", "soil_moment", "water_thrust", "water_moment")


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """The wanted outputs. They may include the parts of the pressure, which a drawing wants."""
    if "increment_height_ratio" in values:
        wanted = {*wanted, *_FOR_INCREMENT}
    if any(name in wanted for name in PROFILES):
        return _compute_with_profiles(wall_of(values), wanted, out)
    order = _deepest_axes_first(values)
    if order == sorted(order):
        return _compute_resultants(wall_of(values), wanted, out)
    found = _compute_resultants(wall_of(_transposed(values, order)), wanted, {})
    return _transposed(found, np.argsort(order).tolist())


def _deepest_axes_first(wall: Arrays) -> list[int]:
    """The axes, with those that only deeper layers vary along moved to the front.

    Kernels run along the last axes. If a deeper layer's were among them, the whole column above
    would have to be copied out along it for every call.
    """
    count = max(np.ndim(array) for array in wall.values())
    first_layer = [MOST_STRATA] * count
    for name, array in wall.items():
        for axis, length in enumerate(np.shape(array), start=count - np.ndim(array)):
            if length > 1:
                first_layer[axis] = min(first_layer[axis], LAYER_OF.get(name, 1))
    return sorted(range(count), key=lambda axis: -first_layer[axis])


def _transposed(arrays: Arrays, order: Sequence[int]) -> Arrays:
    """Views of arrays that broadcast together, with their axes in this order."""
    views = dict(arrays)
    for name, array in arrays.items():
        if np.ndim(array):
            padding = (1,) * (len(order) - array.ndim)
            views[name] = array.reshape(padding + array.shape).transpose(order)
    return views


def elastic_loads(wall: Arrays) -> Arrays:
    """The force and the moment of the local loads, before `wall_factor`."""
    names = ("elastic_force", "elastic_moment")
    if not any(wall[name].any() for name in LOCAL_LOADS):
        return dict.fromkeys(names, ZERO)
    found = call(elastic_resultant, wall, names)
    return {name: found[name] for name in names}


def _compute_resultants(wall: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """As `compute`, without the profiles."""
    column: Arrays = {}
    checked = []
    for layer in solved_layers(wall, wanted):
        column = layer.column
        checked.append(checked_values(layer))
    return _resultants(wall, column, checked, wanted, out)


def _resultants(
    wall: Arrays, column: Arrays, checked: Sequence[Arrays], wanted: Collection[str], out: Arrays
) -> Arrays:
    """The resultants and the status, from the whole column and each layer's `checked_values`."""
    loads = elastic_loads(wall)
    inputs = wall | column | findings(wall, column, checked) | loads
    if "increment_height_ratio" not in wall:
        return call(layered, inputs, wanted, out)

    # A status that is written to ``out`` may lose its reason, which the second kernel needs.
    targets = {name: array for name, array in out.items() if name != "status"}
    shaken = call(layered, inputs, wanted, targets)
    static = _static_resultants(wall, loads)
    both = {
        "shaken_status": shaken["status"],
        "static_force": static["thrust_horizontal"],
        "static_moment": static["soil_moment"],
    }
    return shaken | both | call(place_soil_increment, wall | shaken | both, wanted, out)


def _static_resultants(wall: Arrays, loads: Arrays) -> Arrays:
    """The soil's horizontal thrust and its moment on the same wall without shaking."""
    static = wall | {"kh": ZERO, "kv": ZERO}
    wanted = ("thrust_horizontal", "soil_moment")
    column: Arrays = {}
    for layer in solved_layers(static, wanted):
        column = layer.column
    return call(layered, static | column | NO_FINDINGS | loads, wanted)


def _filled_in(profiles: Arrays, layer: SolvedLayer) -> Arrays:
    """The profiles that the layers above have made, with the depths that lie in this layer."""
    wall = layer.values
    inputs = along_depth(layer.results | {"H": wall["H"]}, wall["depth_ratio"]) | profiles
    found = call(layer_pressure, inputs, layer_pressure.outputs)
    filled = {"soil_above": found["soil_pressure"], "excess_above": found["excess_pressure"]}
    if "dry_stress" in layer.results:
        found = call(layer_stress, inputs, layer_stress.outputs)
        filled["stress_above"] = found["effective_stress"]
        filled["coefficient_above"] = found["coefficient"]
    return profiles | filled


def _compute_with_profiles(wall: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """As `compute`, but each layer also fills in the profiles at the depths that lie in it."""
    of_layers = [*SLICES.split(), *wanted]
    wants_stress = "effective_stress" in wanted or "coefficient" in wanted
    if wants_stress or wall["minimum_pressure_ratio"].any():
        of_layers += STRESSES.split()
    # Above dug ground the profiles stay as they start.
    profiles = dict.fromkeys(("soil_above", "excess_above", "stress_above"), ZERO)
    profiles["coefficient_above"] = ABSENT
    column: Arrays = {}
    checked = []
    for layer in solved_layers(wall, of_layers):
        column = layer.column
        checked.append(checked_values(layer))
        profiles = _filled_in(profiles, layer)

    resultants = _resultants(wall, column, checked, {*wanted, "thrust"}, out)
    inputs = along_depth(wall | column | resultants, wall["depth_ratio"]) | profiles
    # The pressure's kernel has no say in the status, so it must not write to the model's.
    targets = {name: array for name, array in out.items() if name in PROFILES}
    return call(layered_pressure, inputs, wanted, targets) | resultants
