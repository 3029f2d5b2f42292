"""Counting and checking the numbered layers that a model is given."""

from collections.abc import Callable, Collection

import numpy as np

from ...schema.quantities import MOST_STRATA, PARAMETERS
from ...util.arrays import Arrays
from ...util.messages import InputError
from .extents import Truth

# Each layer of a wall must have these, of its own or from the wall.
_REQUIRED = ("phi", "gamma")
# The given coefficient that may stand for phi on each side.
_INSTEAD_OF_PHI = {"active": "Ka", "passive": "Kp", "at_rest": "K0"}


def layer_count(names: Collection[str]) -> int:
    """The number of layers. The first without a thickness is the last."""
    return next(i for i in range(1, MOST_STRATA + 1) if f"thickness_{i}" not in names)


def check_layers(values: Arrays, missing_soil_message: Callable[[str, int, int], str]) -> None:
    """Raise InputError for a value of a layer that does not exist, or a layer without its soil.

    The message for the latter is made from the property's name, the layer's number and the count.
    """
    count = layer_count(values)
    for name in values:
        if PARAMETERS[name].layer > count:
            raise InputError(
                f"{name} is for layer {PARAMETERS[name].layer}, but layer {count} has no "
                f"thickness_{count}, so it runs to the heel. Give a thickness_i to each layer but "
                "the last."
            )
    exists: Truth = np.True_
    for number in range(1, count + 1):
        for name in _REQUIRED:
            if name not in values and np.any(exists & _lacks(values, name, number)):
                raise InputError(missing_soil_message(name, number, count))
        exists = exists & ~_is_left_out(values, f"thickness_{number}")


def _lacks(values: Arrays, name: str, number: int) -> Truth:
    """For which walls a layer has no value of its own, and nothing that may stand for it."""
    lacks = _is_left_out(values, f"{name}_{number}")
    if name == "gamma":
        return lacks & _has_none(values, "gamma_sub", number)
    return lacks & _lacks_coefficient(values, number)


def _lacks_coefficient(values: Arrays, number: int) -> Truth:
    """For which walls a layer has no given coefficient for a side that the wall takes."""
    lacks = {side: _has_none(values, name, number) for side, name in _INSTEAD_OF_PHI.items()}
    lacks_all: Truth = lacks["active"] & lacks["passive"] & lacks["at_rest"]
    if lacks_all.all():
        return lacks_all
    # The layer may be dug away on the face that has no coefficient for it, or each wall of a table
    # may have its own side. Only the kernel can then tell, and it refuses the points that lack one.
    may_be_dug = f"thickness_{number}" in values and np.any(values.get("excavation", 0))
    sides = np.unique(values["side"])
    if may_be_dug or (sides.size > 1 and any(np.ndim(x) for x in lacks.values())):
        return lacks_all
    lacks_one: Truth = np.False_
    for side in sides:
        lacks_one = lacks_one | lacks[side]
    return lacks_one


def _has_none(values: Arrays, name: str, number: int) -> Truth:
    """For which walls neither a layer nor the wall has a value of this name."""
    return _is_left_out(values, f"{name}_{number}") & _is_left_out(values, name)


def _is_left_out(values: Arrays, name: str) -> Truth:
    """For which walls of a table a value is left out, or else whether it is."""
    if name not in values:
        return np.True_
    gaps: Truth = np.isnan(values[name])
    # A single answer broadcasts with any other input's.
    return gaps if gaps.any() else np.False_
