"""When each parameter of a layered wall matters."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

from earthsweep.kernels.choices import DEEPEST

from ...schema.quantities import MOST_STRATA
from .conditions import ACTIVE, LOAD_PLACES, WITH_KH, Condition, Matters, is_above_heel, positive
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
        # A layer that starts at the table but for rounding does start there.
        starts_dry = top < self.inputs.greatest("water_depth") * (1 - 1e-9)
        rises = (top == 0) & self.inputs.is_positive("slope")
        is_above: Truth = starts_dry | rises | self.inputs.is_left_out("water_depth")
        return is_above

    def exists(self) -> Truth:
        """Whether no layer above it is the last."""
        exists: Truth = ~np.isnan(self._top(self.inputs.least))
        return exists

    def is_reached(self) -> Truth:
        """Whether some of it lies above the heel."""
        has_depth = self.lacks("thickness") | self.inputs.is_positive(self.own("thickness"))
        return has_depth & (self._top(self.inputs.least) < self.inputs.greatest("H"))

    def ends_on_wall(self) -> Truth:
        """Whether its foot lies above the heel, or at it."""
        foot = self._top(self.inputs.least) + self.inputs.least(self.own("thickness"))
        # A layer that ends at the heel but for rounding does end there.
        return foot <= self.inputs.greatest("H") * (1 + 1e-9)

    def is_checked(self) -> Truth:
        """Whether it is reached, or lies where the checks of the status look below the heel."""
        has_depth = self.lacks("thickness") | self.inputs.is_positive(self.own("thickness"))
        is_shallow = self._top(self.inputs.least) < _checked_depth(self.inputs)
        return has_depth & is_shallow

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
    looks_below = inputs.is_one_of("side", "passive") | is_tilted | _is_loaded(inputs)
    return inputs.greatest("H") * np.where(AT_A_LIMIT.holds(inputs) & looks_below, DEEPEST, 1.0)


def layers_of(inputs: Extents) -> Iterator[Layer]:
    """The layers from the top down. The first without a thickness is the last."""
    for number in range(1, MOST_STRATA + 1):
        yield Layer(inputs, number)
        if f"thickness_{number}" not in inputs:
            return


def _in_some_layer(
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


def _some_layer(words: str, test: Callable[[Layer], Truth]) -> Condition:
    """The condition that some layer above the heel passes the test."""
    return Condition(words, functools.partial(_in_some_layer, test=test))


def _this_layer(words: str, number: int, test: Callable[[Layer], Truth]) -> Condition:
    """The condition that the layer with this number passes the test."""
    return Condition(words, lambda inputs: test(Layer(inputs, number)))


def own_names(name: str) -> str:
    """In words, the values of a layer that override this property of the wall."""
    return "gamma_sat_i or gamma_sub_i" if name in WET_WEIGHTS else f"{name}_i"


def _without_own(name: str) -> Condition:
    """The condition that some layer takes this property from the wall."""
    words = f"in a layer above the heel that has no {name}_i"
    return _some_layer(words, lambda layer: layer.lacks(name))


def _checked_without_own(name: str) -> Condition:
    """As `_without_own`, for a strength, which is also checked below the heel."""

    def holds(inputs: Extents) -> Truth:
        return _in_some_layer(inputs, lambda layer: layer.lacks(name), Layer.is_checked)

    return Condition(_without_own(name).words, holds)


def _wet_without_own(name: str) -> Condition:
    """The condition that some layer under water takes this property from the wall."""
    words = f"in a layer under water that has no {own_names(name)}"
    return _some_layer(words, lambda layer: layer.lacks(name) & layer.is_wet())


def _is_cohesive(layer: Layer) -> Truth:
    return layer.greatest("c") > 0


def _takes_adhesion(layer: Layer) -> Truth:
    """Whether adhesion may act, or be checked. With friction `slip_line` takes it from delta."""
    inputs = layer.inputs
    is_rough = _in_some_layer(inputs, lambda each: each.greatest("delta") > 0)
    is_checked = (layer.least("phi") < 1) | is_rough | inputs.is_positive("delta_ratio")
    by_fan = inputs.is_one_of("method", "slip_line") & is_checked
    by_plane = inputs.is_one_of("method", "coulomb")
    return _is_cohesive(layer) & (by_plane | by_fan | _tries_block(inputs))


def _tries_block(inputs: Extents) -> Truth:
    """Whether a sliding block, which takes the wall as it is given, may check any method."""
    return inputs.is_nonzero("slope") | (ACTIVE.holds(inputs) & _is_loaded(inputs))


def _takes_friction(inputs: Extents) -> Truth:
    """Whether the method uses the wall's friction, or a check of it does."""
    on_layers = inputs.is_one_of("side", "passive") & inputs.is_given("thickness_1")
    return inputs.is_one_of("method", "coulomb", "slip_line") | _tries_block(inputs) | on_layers


def _derives_K0(layer: Layer) -> Truth:
    """Whether the layer's K0 may come from phi and OCR."""
    return layer.lacks("K0") & layer.inputs.is_left_out("K0")


def _uses_delta(inputs: Extents) -> Truth:
    """Whether delta may matter. Above phi it always does: it makes the point invalid."""
    too_rough = _in_some_layer(inputs, lambda layer: layer.greatest("delta") > layer.least("phi"))
    return (AT_A_LIMIT.holds(inputs) & _NOT_RANKINE.holds(inputs)) | too_rough


def _uses_slope(inputs: Extents) -> Truth:
    """Whether the slope may matter. At rest, falling ground counts as level if it stands."""
    fall = -inputs.least("slope")
    slides = _in_some_layer(inputs, lambda layer: fall > layer.least("phi"))
    return AT_A_LIMIT.holds(inputs) | (inputs.greatest("slope") >= 0) | slides


def _has_water(inputs: Extents) -> Truth:
    """Whether there may be water in the ground or in a crack."""
    flooded = inputs.is_one_of("crack", "water") & ACTIVE.holds(inputs)
    return is_above_heel(inputs) | (flooded & _COHESIVE.holds(inputs))


def _is_loaded(inputs: Extents) -> Truth:
    """Whether there may be a strip, line or point load."""
    along_wall = inputs.is_positive("strip_load") | inputs.is_positive("line_load")
    return along_wall | inputs.is_positive("point_load")


_AT_REST = Condition('with side = "at_rest"', lambda inputs: inputs.is_one_of("side", "at_rest"))
AT_A_LIMIT = Condition(
    "on the active or passive side", lambda inputs: inputs.is_one_of("side", "active", "passive")
)
_NOT_PASSIVE = Condition(
    "on the active side or at rest", lambda inputs: inputs.is_one_of("side", "active", "at_rest")
)
_NOT_RANKINE = Condition('with a method other than "rankine"', _takes_friction)
_USES_DELTA = Condition(f"{AT_A_LIMIT.words}, {_NOT_RANKINE.words}", _uses_delta)
_COHESIVE = _some_layer("with c above 0", _is_cohesive)
_WET = Condition("with a water_depth above the heel", is_above_heel)
_ADHESION = (
    AT_A_LIMIT,
    _COHESIVE,
    _some_layer('with method = "coulomb", or "slip_line" where phi is 0', _takes_adhesion),
)
_NO_K0 = "in a layer without a K0"
# The words of the conditions that fail for every layer below the heel.
ABOVE_HEEL = "in a layer above the heel"
ENDS_ON_WALL = "for a layer that ends above the heel"


def _of_layer(number: int) -> Matters:
    """When each numbered parameter of this layer matters."""
    reached = _this_layer(ABOVE_HEEL, number, Layer.is_reached)
    checked = _this_layer(ABOVE_HEEL, number, Layer.is_checked)
    wet = _this_layer("in a layer under water", number, Layer.is_wet)
    by_property = {
        "thickness": (_this_layer(ENDS_ON_WALL, number, Layer.ends_where_checked),),
        "phi": (checked,),
        "c": (checked, AT_A_LIMIT),
        "delta": (reached, _USES_DELTA),
        "gamma": (reached,),
        "gamma_sat": (reached, _WET, wet),
        "gamma_sub": (reached, _WET, wet),
        "OCR": (reached, _AT_REST, _this_layer(_NO_K0, number, _derives_K0)),
        "K0": (reached, _AT_REST),
        "ru": (reached, _WET, wet),
    }
    if number == MOST_STRATA:
        del by_property["thickness"]
    return {f"{name}_{number}": conditions for name, conditions in by_property.items()}


_OF_WALL: Matters = {
    "method": (AT_A_LIMIT,),
    "phi": (_checked_without_own("phi"),),
    "c": (AT_A_LIMIT, _checked_without_own("c")),
    "gamma": (_without_own("gamma"),),
    "delta": (_USES_DELTA, _without_own("delta")),
    "delta_ratio": (
        AT_A_LIMIT,
        _NOT_RANKINE,
        _some_layer(
            "in a layer above the heel that has phi above 0 and no delta_i",
            lambda layer: layer.lacks("delta") & (layer.greatest("phi") > 0),
        ),
    ),
    "adhesion": _ADHESION,
    "adhesion_ratio": _ADHESION,
    "slope": (Condition(f"where the ground rises, or {AT_A_LIMIT.words}", _uses_slope),),
    "kv": (AT_A_LIMIT,),
    "kv_ratio": (AT_A_LIMIT, WITH_KH),
    "OCR": (
        _AT_REST,
        _some_layer(f"{_NO_K0} or an OCR_i", lambda layer: _derives_K0(layer) & layer.lacks("OCR")),
    ),
    "ocr_exponent": (
        _AT_REST,
        _some_layer(
            f"{_NO_K0} whose OCR is above 1",
            lambda layer: _derives_K0(layer) & (layer.greatest("OCR") > 1),
        ),
    ),
    "K0": (_AT_REST, _without_own("K0")),
    # Passive resistance leaves the loads out, but the ground must still bear them.
    **LOAD_PLACES,
    "line_setback": (_NOT_PASSIVE, *LOAD_PLACES["line_setback"]),
    "strip_setback": (_NOT_PASSIVE, *LOAD_PLACES["strip_setback"]),
    "point_setback": (positive("point_load"),),
    "wall_factor": (_NOT_PASSIVE, Condition("with a strip, line or point load", _is_loaded)),
    "crack": (ACTIVE, _COHESIVE),
    "water_depth": (Condition("above the heel", is_above_heel),),
    "gamma_sat": (_WET, _wet_without_own("gamma_sat")),
    "gamma_sub": (_WET, _wet_without_own("gamma_sub")),
    "gamma_water": (Condition(f"{_WET.words}, or water in a crack", _has_water),),
    "pore_water": (_WET, WITH_KH, AT_A_LIMIT),
    "ru": (_WET, _wet_without_own("ru")),
}
LAYERED: Matters = {
    **_OF_WALL,
    **{
        name: conditions
        for number in range(1, MOST_STRATA + 1)
        for name, conditions in _of_layer(number).items()
    },
}
