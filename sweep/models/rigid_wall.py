"""Dry fill behind a wall that cannot move."""

from collections.abc import Collection

from earthsweep.kernels.diagrams.rigid_wall import rigid_wall

from ..schema.quantities import ANY_K0
from ..util.arrays import Arrays
from .geometry.mechanisms import Case
from .geometry.site import (
    Property,
    Site,
    Stratum,
    diagram_of,
    plane_ground,
    resultant_obliquity,
    with_depths,
)
from .kernel_call import call
from .model import Model, parameters
from .shared.computations import THRUSTS, with_absent, with_profile
from .shared.conditions import WITH_KH, Condition, Matters
from .shared.declarations import PARTS
from .shared.extents import Extents, Truth
from .shared.thrust_parts import with_moment, with_surcharge_thrust

_OPTIONAL = ("K0", "ocr_exponent", "backfill_length")


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """The wanted outputs. They may include the ``coefficient`` at rest, which a drawing wants."""
    return with_profile(rigid_wall, with_absent(values, *_OPTIONAL), wanted, out)


def site(case: Case) -> Site:
    """One solved wall, with its diagram, for drawing."""
    H = case["H"]
    values, breaks = with_depths(case, [H / 4, H / 2, 3 * H / 4])
    found = call(rigid_wall, with_absent(values, *_OPTIONAL), ["pressure", "seismic_pressure"])
    seismic = found["seismic_pressure"]
    parts = {"soil": found["pressure"] - seismic, "shaking": seismic}
    soil = [
        Property("φ", case["phi"], "degree"),
        Property("γ", case["gamma"], "kN/m3"),
        Property("K_0", case["coefficient"], ""),
    ]
    return Site(
        ground=plane_ground(case),
        strata=[Stratum(0, H, soil)],
        diagram=diagram_of(values, breaks, parts),
        obliquity=resultant_obliquity(case),
    )


def _uses_slope(inputs: Extents) -> Truth:
    """Whether the slope may matter. Falling ground counts as level, unless it is too steep."""
    return (inputs.greatest("slope") >= 0) | (-inputs.least("slope") > inputs.least("phi"))


_NO_K0 = Condition("without K0", lambda inputs: inputs.is_left_out("K0"))
_OVERCONSOLIDATED = Condition("with OCR above 1", lambda inputs: inputs.greatest("OCR") > 1)
_ELASTIC = Condition(
    'with increment = "elastic"', lambda inputs: inputs.is_one_of("increment", "elastic")
)
_MATTERS: Matters = {
    "slope": (Condition("where the ground rises", _uses_slope),),
    "OCR": (_NO_K0,),
    "ocr_exponent": (_NO_K0, _OVERCONSOLIDATED),
    "increment": (WITH_KH,),
    "nu": (WITH_KH, _ELASTIC),
    "backfill_length": (WITH_KH, _ELASTIC),
}

MODEL = Model(
    name="rigid_wall",
    summary="Dry fill behind a wall that cannot move: at rest, plus an elastic or a code increment",
    source="At rest by EN 1997-1 9.5.2; increments of Veletsos and Younan, Wood, and EN 1998-5 E.9",
    parameters=parameters(
        "phi gamma H q slope OCR ocr_exponent K0 kh increment nu backfill_length", K0=ANY_K0
    ),
    outputs=("K", *THRUSTS, "seismic_thrust", "seismic_height", "pressure", *PARTS),
    on_request=PARTS,
    compute=with_surcharge_thrust(with_moment(compute)),
    mechanism=None,
    seconds_per_point=lambda values: 3e-8,
    order=3,
    matters=_MATTERS,
    site=site,
    drawn=("coefficient",),
    side="at_rest",
    caveat="kh is the whole peak acceleration, and resonance is not included.",
)
