"""When each parameter of a layered wall matters."""

import functools
from collections.abc import Callable

from ...schema.quantities import MOST_STRATA, PARTIAL_FACTORS
from .conditions import ACTIVE, LOAD_PLACES, WITH_KH, Condition, Matters, is_above_heel, positive
from .extents import Extents, Truth
from .layer_extents import WET_WEIGHTS, in_some_layer, is_loaded
from .layer_extents import Layer as Layer
from .layer_extents import layers_of as layers_of


def _some_layer(words: str, test: Callable[[Layer], Truth]) -> Condition:
    """The condition that some layer above the heel passes the test."""
    return Condition(words, functools.partial(in_some_layer, test=test))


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


def _uses_method(layer: Layer) -> Truth:
    """Whether the layer may have no given Ka or Kp for its side."""
    inputs = layer.inputs
    active = ACTIVE.holds(inputs) & layer.may_lack("Ka")
    return active | (_PASSIVE.holds(inputs) & layer.may_lack("Kp"))


def has_given_coefficient(layer: Layer) -> Truth:
    """Whether the layer may have a given Ka or Kp for its side."""
    inputs = layer.inputs
    active = ACTIVE.holds(inputs) & (layer.greatest("Ka") > 0)
    return active | (_PASSIVE.holds(inputs) & (layer.greatest("Kp") > 0))


def _uses_phi(layer: Layer) -> Truth:
    """Whether phi may give the coefficient, or beside a given one, bear on something else."""
    inputs = layer.inputs
    gives_coefficient = _AT_REST.holds(inputs) | _uses_method(layer)
    if gives_coefficient.all():
        return gives_coefficient
    bears_on_delta = inputs.is_positive("delta_ratio") | (
        layer.greatest("delta") > layer.least("phi")
    )
    is_checked = inputs.is_nonzero("slope") | inputs.is_positive("kh") | is_loaded(inputs)
    found = gives_coefficient | bears_on_delta | is_checked | _is_passive_in_layers(inputs)
    for factor in PARTIAL_FACTORS:
        found = found | (inputs.greatest(factor) > 1)
    return found


def _follows_method(layer: Layer) -> Truth:
    """Whether the method gives the coefficient, or beside a given one, the vertical force."""
    inputs = layer.inputs
    is_rough = (layer.greatest("delta") > 0) | inputs.is_positive("delta_ratio")
    return _uses_method(layer) | is_rough | _is_cohesive(layer) | inputs.is_nonzero("slope")


def _uses_Kp(layer: Layer) -> Truth:
    """Whether it is reached, or below the heel its Kp stands in for the check that needs phi."""
    is_unchecked = in_some_layer(layer.inputs, lambda each: each.may_lack("phi"), Layer.is_checked)
    return layer.is_reached() | (layer.is_checked() & is_unchecked)


def _is_passive_in_layers(inputs: Extents) -> Truth:
    """Whether a weak layer may be looked for."""
    return _PASSIVE.holds(inputs) & inputs.is_given("thickness_1")


def _has_increment(inputs: Extents) -> Truth:
    """Whether shaking may change the soil's thrust. At rest, kv does not."""
    return inputs.is_positive("kh") | (inputs.is_nonzero("kv") & AT_A_LIMIT.holds(inputs))


def _has_soil(inputs: Extents) -> Truth:
    """Whether the ground may lie above the heel."""
    return ~(inputs.least("excavation") >= inputs.greatest("H"))


def _checked_without_own(
    name: str, counts: Callable[[Layer], Truth] = Layer.is_checked
) -> Condition:
    """As `_without_own`, for a strength, which is also checked below the heel."""

    def holds(inputs: Extents) -> Truth:
        return in_some_layer(inputs, lambda layer: layer.lacks(name), counts)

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
    is_rough = in_some_layer(inputs, lambda each: each.greatest("delta") > 0)
    is_checked = (layer.least("phi") < 1) | is_rough | inputs.is_positive("delta_ratio")
    by_fan = inputs.is_one_of("method", "slip_line") & (is_checked | has_given_coefficient(layer))
    by_plane = inputs.is_one_of("method", "coulomb")
    return _is_cohesive(layer) & (by_plane | by_fan | _tries_block(inputs))


def _tries_block(inputs: Extents) -> Truth:
    """Whether a sliding block, which takes the wall as it is given, may check any method."""
    return inputs.is_nonzero("slope") | (ACTIVE.holds(inputs) & is_loaded(inputs))


def _takes_friction(inputs: Extents) -> Truth:
    """Whether the method uses the wall's friction, or a check of it does."""
    on_layers = _is_passive_in_layers(inputs)
    return inputs.is_one_of("method", "coulomb", "slip_line") | _tries_block(inputs) | on_layers


def _derives_K0(layer: Layer) -> Truth:
    """Whether the layer's K0 may come from phi and OCR."""
    return layer.may_lack("K0")


def _uses_delta(inputs: Extents) -> Truth:
    """Whether delta may matter. Above phi it always does: it makes the point invalid."""
    too_rough = in_some_layer(inputs, lambda layer: layer.greatest("delta") > layer.least("phi"))
    return (AT_A_LIMIT.holds(inputs) & _NOT_RANKINE.holds(inputs)) | too_rough


def _uses_slope(inputs: Extents) -> Truth:
    """Whether the slope may matter. At rest, falling ground counts as level if it stands."""
    fall = -inputs.least("slope")
    slides = in_some_layer(
        inputs, lambda layer: (fall > layer.least("phi")) | layer.may_lack("phi")
    )
    return AT_A_LIMIT.holds(inputs) | (inputs.greatest("slope") >= 0) | slides


def _has_water(inputs: Extents) -> Truth:
    """Whether there may be water in the ground or in a crack."""
    flooded = inputs.is_one_of("crack", "water") & ACTIVE.holds(inputs)
    return is_above_heel(inputs) | (flooded & _COHESIVE.holds(inputs))


_AT_REST = Condition('with side = "at_rest"', lambda inputs: inputs.is_one_of("side", "at_rest"))
_PASSIVE = Condition("on the passive side", lambda inputs: inputs.is_one_of("side", "passive"))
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
_HAS_SOIL = Condition("with an excavation that is less than H", _has_soil)
_NO_K0 = "in a layer without a K0"
_NO_COEFFICIENT = "in a layer without a given Ka or Kp for its side"
# The words of the conditions that fail for every layer below the heel.
ABOVE_HEEL = "in a layer above the heel"
ENDS_ON_WALL = "for a layer that ends above the heel"


def _of_layer(number: int) -> Matters:
    """When each numbered parameter of this layer matters."""
    reached = _this_layer(ABOVE_HEEL, number, Layer.is_reached)
    checked = _this_layer(ABOVE_HEEL, number, Layer.is_checked)
    wet = _this_layer("in a layer under water", number, Layer.is_wet)
    by_property = {
        "phi": (checked, _this_layer(_NO_COEFFICIENT, number, _uses_phi)),
        "c": (checked, AT_A_LIMIT),
        "delta": (reached, _USES_DELTA),
        "gamma": (reached,),
        "gamma_sat": (reached, _WET, wet),
        "gamma_sub": (reached, _WET, wet),
        "OCR": (reached, _AT_REST, _this_layer(_NO_K0, number, _derives_K0)),
        "K0": (reached, _AT_REST),
        "ru": (reached, _WET, wet),
        "Ka": (reached, ACTIVE),
        "Kp": (_this_layer(ABOVE_HEEL, number, _uses_Kp), _PASSIVE),
    }
    buried = _this_layer("in a layer that is not dug away", number, Layer.is_buried)
    matters = {f"{name}_{number}": (buried, *each) for name, each in by_property.items()}
    # Even a layer that is dug away places those under it.
    if number < MOST_STRATA:
        ends = _this_layer(ENDS_ON_WALL, number, Layer.ends_where_checked)
        matters[f"thickness_{number}"] = (ends,)
    return matters


_OF_WALL: Matters = {
    "method": (AT_A_LIMIT, _some_layer(_NO_COEFFICIENT, _follows_method)),
    "phi": (
        _checked_without_own("phi"),
        Condition(
            _NO_COEFFICIENT,
            _checked_without_own("phi", lambda layer: layer.is_checked() & _uses_phi(layer)).holds,
        ),
    ),
    "Ka": (ACTIVE, _without_own("Ka")),
    "Kp": (_PASSIVE, _checked_without_own("Kp", _uses_Kp)),
    "minimum_pressure_ratio": (ACTIVE,),
    "increment_height_ratio": (Condition("with kh, or with kv unless at rest", _has_increment),),
    **dict.fromkeys(("q", "strip_load", "line_load", "point_load"), ()),
    "c": (AT_A_LIMIT, _checked_without_own("c")),
    "gamma": (_without_own("gamma"),),
    "delta": (_USES_DELTA, _without_own("delta")),
    "delta_ratio": (
        AT_A_LIMIT,
        _NOT_RANKINE,
        _some_layer(
            "in a layer above the heel that has phi above 0 and no delta_i",
            lambda layer: (
                layer.lacks("delta") & ((layer.greatest("phi") > 0) | layer.may_lack("phi"))
            ),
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
    "wall_factor": (_NOT_PASSIVE, Condition("with a strip, line or point load", is_loaded)),
    "crack": (ACTIVE, _COHESIVE),
    "water_depth": (Condition("above the heel", is_above_heel),),
    "gamma_sat": (_WET, _wet_without_own("gamma_sat")),
    "gamma_sub": (_WET, _wet_without_own("gamma_sub")),
    "gamma_water": (Condition(f"{_WET.words}, or water in a crack", _has_water),),
    "pore_water": (_WET, WITH_KH, AT_A_LIMIT),
    "ru": (_WET, _wet_without_own("ru")),
}
# These act even on a face that has no soil.
_OF_WATER = ("water_depth", "gamma_water")
LAYERED: Matters = {
    **{
        name: conditions if name in _OF_WATER else (_HAS_SOIL, *conditions)
        for name, conditions in _OF_WALL.items()
    },
    **{
        name: (_HAS_SOIL, *conditions)
        for number in range(1, MOST_STRATA + 1)
        for name, conditions in _of_layer(number).items()
    },
}
