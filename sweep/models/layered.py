"""The codes' pressure diagram in layered soil. Its parts are in `diagram/`."""

from earthsweep.kernels.choices import SIDES

from ..schema.quantities import ANY_K0, FRICTIONLESS, PROFILES
from ..util.arrays import Arrays
from .diagram.outputs import LAYER_OF, compute
from .diagram.site import site
from .model import Model, parameters
from .shared.computations import THRUSTS
from .shared.conditions import Condition, Matters
from .shared.declarations import FACTORS, LOCAL_LOADS, PARTS, WATER, WATER_CAVEAT, WATER_OUTPUTS
from .shared.extents import Extents, Truth
from .shared.layer_conditions import AT_A_LIMIT, LAYERED, has_given_coefficient
from .shared.layer_extents import Layer, in_some_layer
from .shared.layers import check_layers, layer_count
from .shared.partial_factors import factor_matters
from .shared.thrust_parts import with_surcharge_thrust


def _missing_soil_message(name: str, number: int, count: int) -> str:
    """What to say of a layer that lacks phi or gamma."""
    layer = f"layer {number}"
    if 1 < number == count:
        layer += f", which runs from under thickness_{number - 1} to the heel,"
    message = f"layered needs {name}_{number} for {layer} or {name} for every layer."
    if name == "phi":
        message += " A given coefficient may replace it: Ka if active, Kp if passive, K0 at rest."
    return message


def _seconds_per_point(values: Arrays) -> float:
    """The rough cost of a wall, which is far higher where slip lines are searched."""
    per_layer = 4e-6 if (values["method"] == "slip_line").any() else 1e-7
    return layer_count(values) * per_layer


def _matters() -> Matters:
    """When each parameter matters. friction_factor flags a given coefficient, even without phi."""
    of_factors = factor_matters(Layer.is_checked, (AT_A_LIMIT,))
    (on_friction,) = of_factors["friction_factor"]

    def acts_or_flags(inputs: Extents) -> Truth:
        return on_friction.holds(inputs) | in_some_layer(inputs, has_given_coefficient)

    return {
        **LAYERED,
        **of_factors,
        "friction_factor": (Condition(on_friction.words, acts_or_flags),),
    }


MODEL = Model(
    name="layered",
    summary="Pressure diagram in layered soil, active, at rest or passive, with water and local "
    "loads",
    source="EN 1997-1 Annex C.1 and 9.5.2, EN 1998-5 Annex E, and Caltrans' Trenching and Shoring "
    "Manual",
    parameters=parameters(
        "side method H phi c gamma delta delta_ratio adhesion adhesion_ratio slope kh kv kv_ratio "
        f"OCR ocr_exponent K0 q {LOCAL_LOADS} point_load point_setback wall_factor crack {WATER} "
        f"Ka Kp excavation minimum_pressure_ratio increment_height_ratio {FACTORS} "
        + " ".join(LAYER_OF),
        side={"words": SIDES},
        phi=FRICTIONLESS | {"if_absent": "each layer gives its own, or a coefficient"},
        gamma={"if_absent": "each layer gives its own"},
        K0=ANY_K0,
        # These are ratios to each layer's own phi and c.
        delta_ratio={"ratio_to": ""},
        adhesion_ratio={"ratio_to": ""},
    ),
    outputs=("K", *THRUSTS, *WATER_OUTPUTS, "load_thrust", "crack_depth", *PARTS, *PROFILES),
    on_request=(*PARTS, "coefficient", "effective_stress", "water_pressure"),
    compute=with_surcharge_thrust(compute),
    mechanism=None,
    seconds_per_point=_seconds_per_point,
    order=2,
    matters=_matters(),
    working_bytes=600,
    site=site,
    needs_metre=True,
    check=lambda values: check_layers(values, _missing_soil_message),
    caveat=WATER_CAVEAT,
)
