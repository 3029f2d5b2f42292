"""The outputs that a hand calculation takes from a thrust: its moment, and two of its parts.

Each function extends a model's computation with one of them, and costs nothing until it is wanted.
"""

from collections.abc import Callable, Collection

import numpy as np

from earthsweep.kernels import status
from earthsweep.kernels.vertical_force import vertical_force

from ...util.arrays import Array, Arrays
from ..kernel_call import call
from ..model import Compute
from .computations import ZERO

# From a wall's values and results: 1 or true where it is passive.
IsPassive = Callable[[Arrays], Array]


def _by_side(known: Arrays) -> Array:
    """The wall's own side. A model that takes none is active."""
    return known.get("side", ZERO)


def moment_of(force: Array, height: Array) -> Array:
    """The moment of a force about the heel. A force of zero has no height, and no moment."""
    with np.errstate(all="ignore"):
        return np.where(force == 0, 0.0, force * height)


def with_moment(
    compute: Compute, force: str = "thrust_horizontal", height: str = "thrust_height"
) -> Compute:
    """Add ``moment``, where this height is the centroid of all the horizontal pressure."""

    def extended(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
        if "moment" not in wanted:
            return compute(values, wanted, out)
        results = compute(values, {*wanted, force, height}, out)
        return results | {"moment": moment_of(results[force], results[height])}

    return extended


def with_vertical(
    compute: Compute, obliquity: str = "delta", is_passive: IsPassive = _by_side
) -> Compute:
    """Add ``thrust_vertical``, where the thrust acts at this input or output to the normal."""

    def extended(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
        if "thrust_vertical" not in wanted:
            return compute(values, wanted, out)
        results = compute(values, {*wanted, "thrust", obliquity}, out)
        known = values | results
        inputs = {
            "thrust": known["thrust"],
            "batter": known.get("batter", ZERO),
            "obliquity": known.get(obliquity, ZERO),
            "side": is_passive(known),
        }
        vertical = call(vertical_force, inputs, ["thrust_vertical"])["thrust_vertical"]
        return results | {"thrust_vertical": vertical}

    return extended


def with_surcharge_thrust(compute: Compute, force: str = "thrust_horizontal") -> Compute:
    """Add ``surcharge_thrust``, by solving each wall again with q = 0.

    A point's status never depends on the outputs that are wanted. So where the wall without q has
    a flag that the status does not show, the difference is NaN.
    """

    def extended(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
        if "surcharge_thrust" not in wanted:
            return compute(values, wanted, out)
        loaded = compute(values, {*wanted, force}, out)
        bare = loaded
        if values.get("q", ZERO).any():
            bare = compute(values | {"q": ZERO}, {force}, {})
        shown = np.maximum(loaded["status"] & status.STATUS_BITS, status.SELF_SUPPORTING)
        is_worse = (bare["status"] & status.STATUS_BITS) > shown
        with np.errstate(all="ignore"):
            difference = np.where(is_worse, np.nan, loaded[force] - bare[force])
        return loaded | {"surcharge_thrust": difference}

    return extended


def with_parts(
    compute: Compute, obliquity: str = "delta", is_passive: IsPassive = _by_side
) -> Compute:
    """Add all three, for a dry wall on which the traction has one direction throughout."""
    return with_surcharge_thrust(with_vertical(with_moment(compute), obliquity, is_passive))
