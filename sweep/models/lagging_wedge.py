"""The wedge behind a panel between piles."""

from collections.abc import Collection
from dataclasses import replace

from earthsweep.kernels.wedges.lagging_wedge import lagging_wedge

from ..schema.quantities import FRICTIONLESS
from ..util.arrays import Arrays
from .geometry.mechanisms import Case, Mechanism, plane_mechanism
from .kernel_call import call
from .model import Model, parameters
from .shared.computations import with_absent
from .shared.conditions import KV_RATIO, Condition
from .shared.declarations import COUNTS_TENSION, WANG

_LARGER_GOVERNS = (
    "The larger of force and block_force governs, and both err on the low, unsafe side. "
    "The status judges the corrected wedge, so a printed force can be ok and far too low."
)
# A trial wedge is a caution at any span.
_SEARCHED = Condition("without trial_angle", lambda inputs: inputs.is_left_out("trial_angle"))


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """The wanted outputs of the panel."""
    return call(lagging_wedge, with_absent(values, "pile_width", "trial_angle"), wanted, out)


def mechanism(case: Case) -> Mechanism:
    """The wedge's section at mid-span, which is a plane wedge's."""
    remark = "The section is at mid-span, where the wedge is deepest."
    if "trial_angle" in case:
        remark += " The wedge is the one at trial_angle, and need not be the worst."
    return replace(plane_mechanism(case), remark=remark)


MODEL = Model(
    name="lagging_wedge",
    summary="Active force on a panel between two piles, by a 3-D wedge",
    source=WANG,
    parameters=parameters(
        "phi c gamma H spacing pile_width kh kv kv_ratio formula trial_angle", phi=FRICTIONLESS
    ),
    outputs=("K", "force", "block_force", "slip_angle"),
    on_request=("block_force",),
    compute=compute,
    mechanism=mechanism,
    seconds_per_point=lambda values: 7e-8,
    caveat=f"{_LARGER_GOVERNS} {COUNTS_TENSION}",
    side="active",
    order=80,
    matters={**KV_RATIO, "pile_width": (_SEARCHED,)},
)
