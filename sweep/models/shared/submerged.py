"""Submerged unit weights: when they are enough, and the total weights that kernels take for them.

gamma_sat is gamma_sub + gamma_water. A layer with a submerged weight may leave out gamma only
where no force depends on it. Its gamma is then its saturated weight, to which K refers.
"""

import numpy as np

from ...schema.quantities import MOST_STRATA, PARAMETERS
from ...util.arrays import Array, Arrays
from ...util.messages import InputError, log_note
from .extents import Extents, Truth
from .layer_conditions import Layer, layers_of
from .layers import layer_count

# What leaving out gamma means, in a study that has a submerged weight.
WITHOUT_GAMMA = "where a layer has none, it lies under water, and K refers to its saturated weight"
# The ending of a name for the whole wall, and for each layer.
_ENDINGS = ("", *(f"_{number}" for number in range(1, MOST_STRATA + 1)))
_SUBMERGED = frozenset(f"gamma_sub{ending}" for ending in _ENDINGS)


def is_submerged_weight(name: str) -> bool:
    """Whether a parameter is gamma_sub, of the wall or of a layer."""
    return name in _SUBMERGED


def with_total_weights(values: Arrays) -> Arrays:
    """The values with gamma_sat in place of gamma_sub, and as gamma where that is left out."""
    if _SUBMERGED.isdisjoint(values):
        return values
    total = {name: x for name, x in values.items() if name not in _SUBMERGED}
    for ending in _ENDINGS:
        if f"gamma_sub{ending}" in values:
            saturated = np.asarray(values[f"gamma_sub{ending}"] + values["gamma_water"])
            total[f"gamma_sat{ending}"] = first_given(values.get(f"gamma_sat{ending}"), saturated)
    if "gamma" in values:
        return total
    is_one_soil = not any(PARAMETERS[name].layer for name in values if name in PARAMETERS)
    for ending in _ENDINGS[:1] if is_one_soil else _ENDINGS[1 : layer_count(values) + 1]:
        weights = (total.get(x) for x in (f"gamma{ending}", f"gamma_sat{ending}", "gamma_sat"))
        total[f"gamma{ending}"] = first_given(*weights)
    return total


def first_given(*arrays: Array | None) -> Array:
    """At each point, the first of these values that is not left out, or else NaN."""
    found = np.array(np.nan)
    for array in reversed(arrays):
        if array is not None:
            gaps = np.isnan(array)
            found = np.where(gaps, found, array) if gaps.any() else array
    return found


def check_weights(model_name: str, inputs: Extents) -> None:
    """Refuse a soil with both weights under water, or without a gamma that a force depends on."""
    if not any(name in inputs for name in _SUBMERGED):
        return
    for ending in _ENDINGS:
        saturated, submerged = f"gamma_sat{ending}", f"gamma_sub{ending}"
        if np.any(inputs.is_given(saturated) & inputs.is_given(submerged)):
            raise InputError(f"Give {saturated} or {submerged}, not both.")
    if "gamma" in inputs:
        return
    is_any_left_out = False
    for layer in layers_of(inputs):
        lacks_gamma = layer.exists() & layer.lacks("gamma")
        if lacks_gamma.any():
            _check_needs_no_gamma(model_name, layer, lacks_gamma)
            is_any_left_out = True
    if is_any_left_out:
        log_note(
            f"Note: where only a submerged weight is given, the K of {model_name} refers to the "
            "saturated weight. No force depends on that choice."
        )


def _check_needs_no_gamma(model_name: str, layer: Layer, lacks_gamma: Truth) -> None:
    """Refuse a layer without gamma, unless it lies under water and is shaken with that water."""
    inputs = layer.inputs
    has_layers = "thickness_1" in inputs or "gamma_sub_1" in inputs
    name = layer.own("gamma") if has_layers else "gamma"
    soil = f"layer {layer.number}" if has_layers else "the soil"
    if np.any(lacks_gamma & layer.lacks("gamma_sub") & inputs.is_left_out("gamma_sub")):
        raise InputError(f"{model_name} needs {name}: some wall gives {soil} no submerged weight.")
    if np.any(lacks_gamma & inputs.is_left_out("water_depth")):
        raise InputError(
            f"A submerged weight acts only under a water table, and {soil} has no other weight. "
            f"Give water_depth, which is 0 for water at the top of the wall, or give {name}."
        )
    if np.any(lacks_gamma & layer.is_above_water()):
        raise InputError(
            f"{model_name} needs {name}, the total unit weight above the water table: some of "
            f"{soil} may lie above it, and a submerged weight does not tell what it weighs there."
        )
    if np.any(lacks_gamma & inputs.is_one_of("pore_water", "free") & inputs.is_positive("kh")):
        raise InputError(
            f'{model_name} needs {name}, the dry unit weight: with pore_water = "free" that is '
            "what kh acts on, and a submerged weight does not tell it."
        )
