"""One name, unit and range for each quantity, shared by all models."""

import functools
import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TypedDict, overload

from earthsweep.kernels import choices

from ..util.arrays import Array, Mask

CONVENTIONS = (
    "Angles in degrees. H is the vertical wall height. batter is the wall back from vertical, "
    "positive when the soil rests on it. slope is positive rising away from the wall. kh acts the "
    "adverse way. kv is positive upward, so the weight is (1 - kv) W. q is per unit plan area. "
    "K is the inclined resultant and includes (1 - kv). Heights are above the heel."
)
# Whole tables, which every point sees: not axes of the grid.
TABLES = ("deflection", "depth_ratio")
# The outputs that run down the wall. Each has one more axis, the last, for ``depth_ratio``.
PROFILES = ("pressure", "coefficient", "effective_stress", "water_pressure")


@dataclass(frozen=True)
class Quantity:
    """Anything that is labelled in a result. In a symbol, an underscore starts a subscript."""

    name: str
    long_name: str
    units: str = "1"
    symbol: str = ""
    # Why an output can have no value although the status says that the wall has a solution.
    if_missing: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Parameter(Quantity):
    """An input: a number in a range, a word from a list, or true or false.

    Without a default it is required, unless ``if_absent`` says what leaving it out means.
    """

    _: KW_ONLY
    low: float = -math.inf
    high: float = math.inf
    # Whether that end of the range is itself left out.
    above_low: bool = False
    below_high: bool = False
    whole: bool = False
    words: tuple[str, ...] = ()
    default: float | str | bool | None = None
    if_absent: str = ""
    # The parameter that this one may be given in place of.
    instead_of: str = ""
    # If this is a ratio: the parameter that it multiplies, to give ``instead_of``.
    ratio_to: str = ""
    aliases: tuple[str, ...] = ()
    # Names that people use for it but that mean other things elsewhere: suggested, never assumed.
    hints: tuple[str, ...] = ()
    # The number of the layer that it belongs to, if it is one layer's.
    layer: int = 0

    @property
    def is_flag(self) -> bool:
        """Whether it is true or false."""
        return isinstance(self.default, bool)

    @property
    def is_number(self) -> bool:
        """Whether it is a number, and neither a word nor a flag."""
        return not self.words and not self.is_flag

    @property
    def placeholder(self) -> float:
        """A number in range, to compute with where the true one is not."""
        if self.default is not None:
            return float(self.default)
        if self.high == math.inf:
            return 1.0 if self.allows(1.0, 1.0) else self.low + 1
        return (self.low + self.high) / 2 if self.low > -math.inf else self.high - 1

    @overload
    def allows(self, least: float, greatest: float) -> bool: ...
    @overload
    def allows(self, least: Array, greatest: Array) -> Mask: ...
    def allows(self, least: float | Array, greatest: float | Array) -> bool | Mask:
        """Whether all numbers between these two are in range."""
        above = least > self.low if self.above_low else least >= self.low
        below = greatest < self.high if self.below_high else greatest <= self.high
        return above & below

    @property
    def allowed(self) -> str:
        """The range in words, such as '0 <= c'."""
        if self.is_flag:
            return "true or false"
        if self.words:
            return " or ".join(f'"{word}"' for word in self.words)
        text = self.name
        if self.low > -math.inf:
            text = f"{self.low:g} {'<' if self.above_low else '<='} {text}"
        if self.high < math.inf:
            text = f"{text} {'<' if self.below_high else '<='} {self.high:g}"
        if text == self.name:
            text = "any number"
        return f"{text}, whole" if self.whole else text


class Changes(TypedDict, total=False):
    """Fields of a `Parameter` that a model, or a group of parameters, sets for itself."""

    low: float
    high: float
    above_low: bool
    below_high: bool
    words: tuple[str, ...]
    default: float | str | bool | None
    if_absent: str
    ratio_to: str


class _LowEnd(TypedDict):
    low: float
    above_low: bool


class _Range(TypedDict):
    low: float
    high: float


class _FromZero(TypedDict):
    low: float
    default: float


class _RangeWithDefault(_Range):
    default: float


_ANGLE: Changes = {"low": -60, "high": 60, "default": 0.0}
_POSITIVE: _LowEnd = {"low": 0, "above_low": True}
_RATIO: _Range = {"low": 0, "high": 1}
_FROM_ZERO: _FromZero = {"low": 0, "default": 0.0}
# Some codes multiply the strength by a number below 1. Typed here, that would raise the strength.
_PARTIAL_FACTOR: _RangeWithDefault = {"low": 1, "high": 10, "default": 1.0}

# fmt: off
_PARAMETERS = (
    Parameter("side", "limit state", words=("active", "passive"), default="active"),
    Parameter("phi", "friction angle", "degree", "φ", low=0.1, high=60, aliases=("φ", "φ'", "phi'"),
              hints=("friction", "internal friction angle", "fi", "内摩擦角")),
    Parameter("c", "cohesion", "kPa", "c", low=0, default=0.0, aliases=("c'",),
              hints=("c0", "cu", "su", "黏聚力", "粘聚力")),
    Parameter("gamma", "unit weight", "kN/m3", "γ", **_POSITIVE, aliases=("γ",),
              hints=("density", "重度")),
    Parameter("H", "wall height", "m", "H", **_POSITIVE, hints=("height", "墙高")),
    Parameter("q", "surcharge", "kPa", "q", low=0, default=0.0, hints=("load", "超载")),
    Parameter("delta", "wall friction angle", "degree", "δ", low=0, high=60, default=0.0,
              aliases=("δ",), hints=("wall friction", "墙摩擦角")),
    Parameter("delta_ratio", "wall friction ratio", "1", "δ/φ", **_RATIO, instead_of="delta",
              ratio_to="phi", aliases=("δ/φ", "delta/phi")),
    Parameter("adhesion", "wall adhesion", "kPa", "c_w", low=0, default=0.0, hints=("cq", "cw")),
    Parameter("adhesion_ratio", "wall adhesion ratio", "1", "c_w/c", **_RATIO,
              instead_of="adhesion", ratio_to="c"),
    Parameter("batter", "wall batter", "degree", "α", **_ANGLE, hints=("alpha", "α", "wall angle")),
    Parameter("slope", "ground slope", "degree", "β", **_ANGLE,
              hints=("beta", "β", "backfill slope")),
    Parameter("kh", "horizontal seismic coefficient", "1", "k_h", low=0, high=2, default=0.0,
              hints=("pga", "ah", "seismic", "seismic coefficient", "水平地震系数")),
    Parameter("kv", "vertical seismic coefficient", "1", "k_v", low=-1, high=1, below_high=True,
              default=0.0, hints=("av",)),
    Parameter("kv_ratio", "vertical seismic ratio", "1", "k_v/k_h", low=-2, high=2,
              instead_of="kv", ratio_to="kh", aliases=("kv/kh",)),
    Parameter("past_limit", "treatment past the active limit", words=choices.PAST_LIMITS,
              default="none"),
    Parameter("R", "strain constraint", "1", "R", low=-1, high=3),
    Parameter("displacement", "wall movement into the soil", "m", "d", instead_of="R"),
    Parameter("displacement_active", "movement to the active state", "m", "d_a", **_POSITIVE,
              if_absent="needed with a measured movement away from the soil"),
    Parameter("displacement_passive", "movement to the passive state", "m", "d_p", **_POSITIVE,
              if_absent="needed with a movement into the soil"),
    Parameter("active_exponent", "exponent of the active movement law", low=0.1, high=1,
              default=0.5),
    Parameter("passive_shape", "shape of the passive movement law", low=0.001, high=1,
              default=0.025),
    Parameter("rule", "rule between the limit states", words=choices.RULES,
              default="interpolated"),
    Parameter("surface", "passive slip surface", words=choices.SURFACES,
              default="spiral"),
    Parameter("compaction", "unit weight over that before compaction", low=1, high=1.5,
              default=1.0),
    Parameter("k1", "wall friction exponent for R <= 1", "1", "k_1", **_POSITIVE, default=1.0),
    Parameter("k2", "wall friction exponent for R > 1", "1", "k_2", **_POSITIVE, default=1.0),
    Parameter("m1", "compaction release exponent for R < 0", "1", "m_1", **_POSITIVE, default=1.0),
    Parameter("m2", "compaction release exponent for R > 0", "1", "m_2", **_POSITIVE, default=1.0),
    Parameter("b", "intermediate stress weight", "1", "b", **_RATIO, default=0.0),
    Parameter("nu", "Poisson's ratio", "1", "ν", low=0, high=0.5, default=0.3, aliases=("ν",),
              hints=("poisson",)),
    Parameter("branch", "yield face", words=choices.BRANCHES, default="governing"),
    Parameter("spacing", "clear span between piles", "m", "w", **_POSITIVE, hints=("span",)),
    Parameter("pile_width", "pile width", "m", **_POSITIVE, if_absent="the span is not checked"),
    Parameter("trial_angle", "trial slip angle from the horizontal", "degree", **_POSITIVE, high=90,
              if_absent="the worst wedge is searched for"),
    Parameter("formula", "force formula", words=choices.FORMULAS, default="corrected"),
    Parameter("m", "envelope exponent", "1", "m", low=1, high=5),
    Parameter("sigma_t", "tensile strength", "kPa", "σ_t", **_POSITIVE, aliases=("σ_t",)),
    Parameter("eta", "dilatancy coefficient", "1", "η", **_POSITIVE, high=1, default=1.0,
              aliases=("η",)),
    Parameter("mechanism", "failure mechanism", words=choices.MECHANISMS,
              default="rotation"),
    Parameter("surcharge_inertia", "whether kh and kv act on the surcharge", default=True),
    Parameter("displacement_ratio", "peak movement over that of the active state", "1", "d/d_a",
              low=0, default=1.0),
    Parameter("shape", "movement profile", words=choices.SHAPES, default="uniform"),
    Parameter("tension", "tension treatment", words=choices.TENSIONS, default="keep"),
    Parameter("failure_ratio", "failure ratio", "1", "R_f", **_RATIO, below_high=True,
              default=0.85),
    Parameter("K0", "at-rest coefficient", "1", "K_0", **_POSITIVE, high=1, below_high=True,
              if_absent="1 - sin(phi)"),
    Parameter("roughness_cap", "cap on wall friction over mobilised friction", "1", "ρ", low=0,
              high=0.9, default=0.75),
    Parameter("layers", "number of layers", low=10, high=choices.MOST_LAYERS, whole=True,
              default=100),
    Parameter("depth_ratio", "depth over wall height", "1", "z/H", **_RATIO),
    Parameter("increment_height_ratio", "height of the seismic increment over H", **_RATIO,
              if_absent="the whole thrust acts as its pressure gives"),
    Parameter("bench", "level ground before the slope", "m", **_FROM_ZERO, hints=("berm",)),
    Parameter("slope_height", "rise or fall of the slope", "m", "h_s", low=0,
              if_absent="the slope is endless"),
    Parameter("slope_length", "run of the slope", "m", "l_s", low=0, instead_of="slope_height"),
    Parameter("q_setback", "distance to the surcharge", "m", **_FROM_ZERO),
    Parameter("strip_load", "pressure of the strip load", "kPa", **_FROM_ZERO),
    Parameter("strip_setback", "distance to the strip's near edge", "m", **_FROM_ZERO),
    Parameter("strip_width", "width of the strip", "m", **_POSITIVE, default=1.0),
    Parameter("line_load", "load along the wall", "kN/m", **_FROM_ZERO),
    Parameter("line_setback", "distance to the line load", "m", **_FROM_ZERO),
    Parameter("point_load", "load at a point", "kN", **_FROM_ZERO),
    Parameter("point_setback", "distance to the point load", "m", **_FROM_ZERO),
    Parameter("wall_factor", "factor on elastic stresses", low=1, high=2, default=2.0),
    Parameter("crack", "tension crack", words=choices.CRACKS, default="dry"),
    Parameter("water_depth", "depth of the water table", "m", "z_w", low=0,
              if_absent="the soil is dry", hints=("water table", "water level", "groundwater")),
    Parameter("gamma_sat", "saturated unit weight", "kN/m3", "γ_sat", **_POSITIVE,
              if_absent="gamma", aliases=("γ_sat",)),
    Parameter("gamma_sub", "submerged unit weight", "kN/m3", "γ_sub", **_POSITIVE,
              instead_of="gamma_sat", aliases=("γ_sub",)),
    Parameter("gamma_water", "unit weight of water", "kN/m3", "γ_w", **_POSITIVE, default=9.81,
              aliases=("γ_w", "gamma_w")),
    Parameter("pore_water", "pore water under shaking", words=choices.PORE_WATERS,
              default="restrained"),
    Parameter("ru", "excess pore pressure ratio", "1", "r_u", **_RATIO, below_high=True,
              default=0.0),
    Parameter("method", "source of the coefficients", words=choices.METHODS, default="coulomb"),
    Parameter("OCR", "overconsolidation ratio", low=1, high=100, default=1.0),
    Parameter("ocr_exponent", "exponent of OCR in K0", **_RATIO, if_absent="sin(phi)"),
    Parameter("increment", "seismic increment", words=choices.INCREMENTS, default="elastic"),
    Parameter("backfill_length", "distance to a second rigid wall", "m", "L", **_POSITIVE,
              if_absent="the backfill is endless"),
    Parameter("tolerance", "gap between the bounds at which to stop", low=0.001, high=1,
              default=0.05),
    Parameter("Ka", "given horizontal active coefficient", "1", "K_a", **_POSITIVE,
              if_absent="the method gives the active coefficient"),
    Parameter("Kp", "given horizontal passive coefficient", "1", "K_p", **_POSITIVE,
              if_absent="the method gives the passive coefficient"),
    Parameter("excavation", "depth of the ground on this face", "m", "z_e", **_FROM_ZERO),
    Parameter("minimum_pressure_ratio", "least pressure over the vertical effective stress", "1",
              "K_min", **_RATIO, default=0.0),
    Parameter("friction_factor", "partial factor on tan(phi)", "1", "γ_φ", **_PARTIAL_FACTOR),
    Parameter("cohesion_factor", "partial factor on drained cohesion", "1", "γ_c",
              **_PARTIAL_FACTOR),
    Parameter("undrained_factor", "partial factor on undrained strength", "1", "γ_cu",
              **_PARTIAL_FACTOR),
)
# fmt: on
PARAMETERS = {parameter.name: parameter for parameter in _PARAMETERS}

MOST_STRATA = choices.MOST_STRATA
LAYER_PROPERTIES = ("phi", "c", "delta", "gamma", "gamma_sat", "OCR", "K0", "ru")
# What a soil report may give for a layer, in place of the method's coefficient.
GIVEN_COEFFICIENTS = ("Ka", "Kp")
PARTIAL_FACTORS = ("friction_factor", "cohesion_factor", "undrained_factor")
# For models that take undrained clay, and overconsolidated soil.
FRICTIONLESS: Changes = {"low": 0}
ANY_K0: Changes = {"high": 6, "below_high": False, "if_absent": "(1 - sin(phi)) OCR^ocr_exponent"}


def _of_layer(soil_property: Parameter, number: int | str) -> Parameter:
    """A property of one layer, such as phi_2. With the number "i", the name that lists use."""
    name = soil_property.name
    symbol = soil_property.symbol
    if symbol:
        symbol += f",{number}" if "_" in symbol else f"_{number}"
    if_absent = name if name in PARAMETERS else "the layer runs to the heel"
    instead_of = ""
    if soil_property.instead_of:
        if_absent = ""
        instead_of = f"{soil_property.instead_of}_{number}"
    return replace(
        soil_property,
        name=f"{name}_{number}",
        long_name=f"{soil_property.long_name} of layer {number}",
        symbol=symbol,
        default=None,
        if_absent=if_absent,
        instead_of=instead_of,
        aliases=tuple(f"{alias}_{number}" for alias in soil_property.aliases),
        hints=(),
        layer=number if isinstance(number, int) else 0,
    )


_IN_A_LAYER = {"phi": FRICTIONLESS, "K0": ANY_K0}
_OF_EACH_LAYER = [
    Parameter("thickness", "thickness", "m", "t", low=0),
    *(replace(PARAMETERS[name], **_IN_A_LAYER.get(name, {})) for name in LAYER_PROPERTIES),
    # Kernels never see this one: it becomes gamma_sat.
    PARAMETERS["gamma_sub"],
    *(PARAMETERS[name] for name in GIVEN_COEFFICIENTS),
]
_ANY_LAYER = {own.name: _of_layer(own, "i") for own in _OF_EACH_LAYER}
PARAMETERS |= {
    f"{own.name}_{number}": _of_layer(own, number)
    for number in range(1, MOST_STRATA + 1)
    for own in _OF_EACH_LAYER
}
# The last layer runs to the heel.
del PARAMETERS[f"thickness_{MOST_STRATA}"]
# A table may leave these out for some of its walls, which NaN stands for.
MAY_HAVE_GAPS = frozenset(name for name, parameter in PARAMETERS.items() if parameter.layer).union(
    ("water_depth", "gamma_sat", "slope_height", "slope_length", "backfill_length"),
    ("gamma_sub", "K0", "ocr_exponent", *GIVEN_COEFFICIENTS),
)

_NO_FORCE = "there is no such force, so it has no height"
_NO_BLOCK = "the soil stands alone, or the mechanism is rankine, which has no one spiral or tangent"
_NO_THRUST = "the soil puts no force on the wall"

# fmt: off
_OUTPUTS = (
    Quantity("K", "earth pressure coefficient", "1", "K"),
    Quantity("Kq", "surcharge coefficient", "1", "K_q",
             if_missing="the method has no solution for a surcharge on this wall"),
    Quantity("K_horizontal", "horizontal earth pressure coefficient", "1", "K_h"),
    Quantity("K_residual", "compaction pressure coefficient", "1", "K_r"),
    Quantity("thrust", "thrust", "kN/m", "P"),
    Quantity("thrust_horizontal", "horizontal thrust", "kN/m", "P_h"),
    Quantity("thrust_horizontal_unsafe", "unsafe bound on the horizontal thrust", "kN/m",
             "P_h,unsafe"),
    Quantity("gap", "relative gap between the bounds"),
    Quantity("thrust_height", "height of the thrust above the heel", "m",
             if_missing="the thrust is zero, or a part of it has no bound"),
    Quantity("force", "force on the panel", "kN", "P"),
    Quantity("block_force", "force on the panel from a sliding block", "kN", "P_block",
             if_missing="shaking slides a block of frictionless soil, whatever holds the panel"),
    Quantity("pressure", "horizontal pressure", "kPa", "p_h",
             if_missing="the thrust on the wall down to this depth has no bound"),
    Quantity("slip_angle", "slip angle from the horizontal", "degree",
             if_missing="no wedge slips: the soil stands alone, the ground is past its limit, or "
             "the mobilised friction singles out no wedge"),
    Quantity("opening", "angle swept by the spiral", "degree", "θ", if_missing=_NO_BLOCK),
    Quantity("slip_width", "width of the wedge at its top", "m",
             if_missing="no one wedge slips, or its base never reaches the ground"),
    Quantity("crack_depth", "depth of the tension crack", "m"),
    Quantity("phi_mob", "mobilised friction angle", "degree", "φ_mob"),
    Quantity("delta_mob", "mobilised wall friction angle", "degree", "δ_mob",
             if_missing=_NO_THRUST),
    Quantity("phi_t", "friction angle of the governing tangent", "degree", "φ_t",
             if_missing=_NO_BLOCK),
    Quantity("c_t", "cohesion of the governing tangent", "kPa", "c_t", if_missing=_NO_BLOCK),
    PARAMETERS["R"],
    Quantity("exact", "whether K is exact (1) or a safe bound (0)"),
    Quantity("back_turn", "backward turn of the stresses", "degree",
             if_missing="the soil stands alone, or K does not come from one net of stresses"),
    Quantity("K_code", "coefficient as the codes print it, K/(1 - kv)", "1", "K_E"),
    Quantity("seismic_thrust", "seismic increment of the thrust", "kN/m", "ΔP",
             if_missing="the same wall has no solution without shaking"),
    Quantity("seismic_height", "height of the increment above the heel", "m", if_missing=_NO_FORCE),
    Quantity("load_thrust", "horizontal thrust of the local loads", "kN/m"),
    Quantity("water_thrust", "horizontal thrust of the water", "kN/m", "U"),
    Quantity("water_height", "height of the water's thrust above the heel", "m",
             if_missing=_NO_FORCE),
    Quantity("total_horizontal", "horizontal thrust of soil and water", "kN/m"),
    Quantity("total_height", "height of the total above the heel", "m",
             if_missing="the total is zero, or a part of it has no bound"),
    Quantity("moment", "moment of the horizontal pressure about the heel", "kN m/m", "M",
             if_missing="a part of the pressure has no bound"),
    Quantity("thrust_vertical", "downward force of the soil", "kN/m", "P_v"),
    Quantity("surcharge_thrust", "horizontal thrust of the surcharge", "kN/m", "P_q",
             if_missing="without q the same wall has no solution, or has a caution that it lacks "
             "with q"),
    Quantity("coefficient", "horizontal coefficient in use", "1", "K_h",
             if_missing="there is no soil at this depth"),
    Quantity("effective_stress", "vertical effective stress", "kPa", "σ'_v"),
    Quantity("water_pressure", "pore water pressure", "kPa", "u"),
)
# fmt: on
OUTPUTS = {output.name: output for output in _OUTPUTS}


@functools.cache
def _of_any_layer(name: str, if_absent: str) -> Parameter:
    """A layer's property as lists show it, such as phi_i."""
    return replace(_ANY_LAYER[name], if_absent=if_absent)


def for_listing(parameters: Iterable[Parameter]) -> list[Parameter]:
    """The parameters as a list shows them, with one phi_i in place of phi_1, phi_2 and so on."""
    listed: dict[str, Parameter] = {}
    for parameter in parameters:
        shown = parameter
        if parameter.layer:
            shown = _of_any_layer(parameter.name.rpartition("_")[0], parameter.if_absent)
        listed[shown.name] = shown
    return list(listed.values())
