"""Counting and checking the numbered layers that a model is given."""

from collections.abc import Callable, Collection

import numpy as np

from ...schema.quantities import MOST_STRATA, PARAMETERS
from ...util.arrays import Arrays
from ...util.messages import InputError
from .extents import Truth

# Each layer of a wall must have these, of its own or from the wall.
REQUIRED = ("phi", "gamma")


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
        for name in REQUIRED:
            if name not in values and np.any(exists & _lacks(values, name, number)):
                raise InputError(missing_soil_message(name, number, count))
        exists = exists & ~_is_left_out(values, f"thickness_{number}")


def _lacks(values: Arrays, name: str, number: int) -> Truth:
    """For which walls a layer has no value of its own. A submerged weight may stand for gamma."""
    lacks = _is_left_out(values, f"{name}_{number}")
    if name == "gamma":
        return (
            lacks & _is_left_out(values, f"gamma_sub_{number}") & _is_left_out(values, "gamma_sub")
        )
    return lacks


def _is_left_out(values: Arrays, name: str) -> Truth:
    """For which walls of a table a value is left out, or else whether it is."""
    if name not in values:
        return np.True_
    gaps: Truth = np.isnan(values[name])
    # A single answer broadcasts with any other input's.
    return gaps if gaps.any() else np.False_
