"""Where each layer of a wall may lie over a whole study, and what it may be made of."""

from collections.abc import Callable, Iterator

import numpy as np

from earthsweep.kernels.choices import DEEPEST

from ...schema.quantities import MOST_STRATA
from .conditions import is_above_heel
from .extents import Extents, Numbers, Truth

# The two ways to give a soil's weight under water. A layer's own of either overrides the wall's.
WET_WEIGHTS = ("gamma_sat", "gamma_sub")


class Layer:
    """One layer over a whole study. Like `Extents`, it says what may hold."""

    def __init__(self, inputs: Extents, number: int) -> None:
        self.inputs = inputs
        self.number = number

    def own(self, name: str) -> str:
        """The name of this layer's own value of a property."""
        return f"{name}_{self.number}"

    def lacks(self, name: str) -> Truth:
        """Whether it has no value of its own, and so takes the wall's."""
        if name in WET_WEIGHTS:
            saturated, submerged = (self.inputs.is_left_out(self.own(x)) for x in WET_WEIGHTS)
            return saturated & submerged
        return self.inputs.is_left_out(self.own(name))

    def least(self, name: str) -> Numbers:
        """The least value of a property, its own or the wall's."""
        walls = np.where(self.lacks(name), self.inputs.least(name), np.nan)
        return np.fmin(self.inputs.least(self.own(name)), walls)

    def greatest(self, name: str) -> Numbers:
        """The greatest value of a property, its own or the wall's."""
        walls = np.where(self.lacks(name), self.inputs.greatest(name), np.nan)
        return np.fmax(self.inputs.greatest(self.own(name)), walls)

    def _top(self, thickness: Callable[[str], Numbers]) -> Numbers:
        """The depth of its top, or NaN where a layer above it runs to the heel."""
        depth: Numbers = np.float64(0)
        for number in range(1, self.number):
            depth = depth + thickness(f"thickness_{number}")
        return depth

    def is_above_water(self) -> Truth:
        """Whether some of it lies above the water table, as rising ground does."""
        top = self._top(self.inputs.least)
        ground = np.fmax(self.inputs.least("excavation"), 0)
        # A layer that starts at the table but for rounding does start there.
        starts_dry = np.maximum(top, ground) < self.inputs.greatest("water_depth") * (1 - 1e-9)
        may_be_first = top <= np.fmax(self.inputs.greatest("excavation"), 0)
        rises = may_be_first & self.inputs.is_positive("slope")
        is_above: Truth = starts_dry | rises | self.inputs.is_left_out("water_depth")
        return is_above & self.is_buried()

    def is_buried(self) -> Truth:
        """Whether some of it is left under ground that is dug out."""
        if not self.inputs.is_positive("excavation").any():
            return np.True_
        ground = self.inputs.least("excavation")
        foot = self._top(self.inputs.greatest) + self.inputs.greatest(self.own("thickness"))
        is_left: Truth = self.lacks("thickness") | (foot > ground) | (ground == 0)
        return is_left

    def may_lack(self, name: str) -> Truth:
        """Whether neither it nor the wall has a value of this property."""
        return self.lacks(name) & self.inputs.is_left_out(name)

    def exists(self) -> Truth:
        """Whether no layer above it is the last."""
        exists: Truth = ~np.isnan(self._top(self.inputs.least))
        return exists

    def is_reached(self) -> Truth:
        """Whether some of it lies above the heel, and is not dug away."""
        return self._has_soil() & (self._top(self.inputs.least) < self.inputs.greatest("H"))

    def _has_soil(self) -> Truth:
        has_depth = self.lacks("thickness") | self.inputs.is_positive(self.own("thickness"))
        return has_depth & self.is_buried()

    def ends_on_wall(self) -> Truth:
        """Whether its foot lies above the heel, or at it."""
        foot = self._top(self.inputs.least) + self.inputs.least(self.own("thickness"))
        # A layer that ends at the heel but for rounding does end there.
        return foot <= self.inputs.greatest("H") * (1 + 1e-9)

    def is_checked(self) -> Truth:
        """Whether it is reached, or lies where the checks of the status look below the heel."""
        return self._has_soil() & (self._top(self.inputs.least) < _checked_depth(self.inputs))

    def ends_where_checked(self) -> Truth:
        """Whether its foot lies on the wall, or where the checks look below the heel."""
        foot = self._top(self.inputs.least) + self.inputs.least(self.own("thickness"))
        return self.ends_on_wall() | (foot < _checked_depth(self.inputs))

    def is_wet(self) -> Truth:
        """Whether some of it lies under a water table that is above the heel."""
        foot = self._top(self.inputs.greatest) + self.inputs.greatest(self.own("thickness"))
        reaches_water = self.lacks("thickness") | (self.inputs.least("water_depth") < foot)
        return reaches_water & is_above_heel(self.inputs)


def _checked_depth(inputs: Extents) -> Numbers:
    """How deep the strength of a layer may bear on the status."""
    is_tilted = inputs.is_nonzero("slope") | inputs.is_positive("kh")
    looks_below = inputs.is_one_of("side", "passive") | is_tilted | is_loaded(inputs)
    is_at_limit = inputs.is_one_of("side", "active", "passive")
    return inputs.greatest("H") * np.where(is_at_limit & looks_below, DEEPEST, 1.0)


def layers_of(inputs: Extents) -> Iterator[Layer]:
    """The layers from the top down. The first without a thickness is the last."""
    for number in range(1, MOST_STRATA + 1):
        yield Layer(inputs, number)
        if f"thickness_{number}" not in inputs:
            return


def in_some_layer(
    inputs: Extents,
    test: Callable[[Layer], Truth],
    counts: Callable[[Layer], Truth] = Layer.is_reached,
) -> Truth:
    """Whether a layer that counts, as a rule one above the heel, may pass the test."""
    found: Truth = np.False_
    for layer in layers_of(inputs):
        passes = test(layer)
        if passes.any():
            found = found | (passes & counts(layer))
            if found.all():
                break
    return found


def is_loaded(inputs: Extents) -> Truth:
    """Whether there may be a strip, line or point load."""
    along_wall = inputs.is_positive("strip_load") | inputs.is_positive("line_load")
    return along_wall | inputs.is_positive("point_load")
