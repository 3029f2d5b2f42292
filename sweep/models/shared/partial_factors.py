"""Partial factors on strength: the design values that kernels take, and when a factor matters.

`Model.as_numbers` applies them, once. So every kernel, drawing and working sees design values,
under the names of the given ones.
"""

from collections.abc import Callable

import numpy as np

from earthsweep.kernels.choices import PASSIVE
from earthsweep.kernels.strength import design_angle

from ...schema.quantities import GIVEN_COEFFICIENTS, PARTIAL_FACTORS
from ...util.arrays import Array, Arrays
from ..kernel_call import call
from .conditions import Condition, Matters
from .extents import Truth
from .layer_extents import Layer, in_some_layer
from .layers import layer_count
from .submerged import first_given


def is_factored(values: Arrays) -> bool:
    """Whether some partial factor is other than 1."""
    return any((values[name] != 1).any() for name in PARTIAL_FACTORS if name in values)


def with_design_strength(values: Arrays, has_layers: bool) -> Arrays:
    """The values with the design phi, delta, c and adhesion in place of the given ones."""
    if not is_factored(values):
        return values
    design = dict(values)
    for name in values:
        if name.rstrip("0123456789").removesuffix("_") in ("phi", "delta"):
            design[name] = _design_angle(values, values[name])
    factor = _factor_on_c(values, first_given(values.get("phi")) == 0)
    for name in {"c", "adhesion"} & values.keys():
        design[name] = np.asarray(values[name] / factor)
    if has_layers:
        design |= _of_layers(values)
    return design


def _of_layers(values: Arrays) -> Arrays:
    """The design values that depend on each layer's own phi, even where the wall gives them.

    Among them is ``adhesion_i``, which is no parameter. The wall's ``adhesion`` is the least.
    """
    design = {}
    adhesions = []
    for number in range(1, layer_count(values) + 1):
        factor = _factor_on_c(values, _is_undrained(values, number))
        design[f"c_{number}"] = np.asarray(_of_layer(values, "c", number) / factor)
        if "delta_ratio" in values:
            # The ratio is that of the given angles, so it acts as the delta that it stands for.
            by_ratio = np.asarray(values["delta_ratio"] * _of_layer(values, "phi", number))
            delta = first_given(values.get(f"delta_{number}"), by_ratio)
            design[f"delta_{number}"] = _design_angle(values, delta)
        if "adhesion" in values:
            adhesions.append(np.asarray(values["adhesion"] / factor))
            design[f"adhesion_{number}"] = adhesions[-1]
    if adhesions:
        design["adhesion"] = np.asarray(np.min(np.broadcast_arrays(*adhesions), axis=0))
    return design


def _design_angle(values: Arrays, angle: Array) -> Array:
    """The angle whose tangent is this one's over ``friction_factor``."""
    inputs = {"angle": angle, "factor": values["friction_factor"]}
    return call(design_angle, inputs, ["design"])["design"]


def _factor_on_c(values: Arrays, is_undrained: Array) -> Array:
    """The factor on a soil's c and adhesion."""
    return np.where(is_undrained, values["undrained_factor"], values["cohesion_factor"])


def _of_layer(values: Arrays, name: str, number: int) -> Array:
    """A layer's own value, or else the wall's, or else NaN."""
    return first_given(values.get(f"{name}_{number}"), values.get(name))


def _is_undrained(values: Arrays, number: int) -> Array:
    """Where a layer has phi = 0, or has no phi but the coefficient of 1 that phi = 0 gives."""
    phi = _of_layer(values, "phi", number)
    if not np.isnan(phi).any():
        return np.asarray(phi == 0)
    Ka, Kp = (_of_layer(values, name, number) for name in GIVEN_COEFFICIENTS)
    given = np.where(values["side"] == PASSIVE, Kp, Ka)
    return np.asarray(np.where(np.isnan(phi), given == 1, phi == 0))


def _has_friction(layer: Layer) -> Truth:
    return layer.greatest("phi") > 0


def _has_drained_cohesion(layer: Layer) -> Truth:
    return (layer.greatest("c") > 0) & (_has_friction(layer) | layer.may_lack("phi"))


def _has_undrained_strength(layer: Layer) -> Truth:
    is_frictionless: Truth = layer.least("phi") == 0
    return (layer.greatest("c") > 0) & (is_frictionless | layer.may_lack("phi"))


def _has_any_friction(layer: Layer) -> Truth:
    """Whether it has an angle to factor, or a given coefficient that the factor makes a caution."""
    has_coefficient = (layer.greatest("Ka") > 0) | (layer.greatest("Kp") > 0)
    return _has_friction(layer) | (layer.greatest("delta") > 0) | has_coefficient


def factor_matters(
    counts: Callable[[Layer], Truth] = Layer.exists, of_cohesion: tuple[Condition, ...] = ()
) -> Matters:
    """When each factor matters, given which layers count and what else cohesion needs."""

    def in_some_soil(words: str, test: Callable[[Layer], Truth]) -> Condition:
        return Condition(words, lambda inputs: in_some_layer(inputs, test, counts))

    drained = in_some_soil("in soil with both c and phi above 0", _has_drained_cohesion)
    undrained = in_some_soil("in soil with c above 0 and phi = 0", _has_undrained_strength)
    return {
        "friction_factor": (in_some_soil("in soil with phi above 0", _has_any_friction),),
        "cohesion_factor": (*of_cohesion, drained),
        "undrained_factor": (*of_cohesion, undrained),
    }
