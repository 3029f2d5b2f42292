"""The active plane wedge in c-phi soil."""

from earthsweep.kernels.wedges.planar_wedge import planar_wedge

from ..schema.quantities import FRICTIONLESS
from .geometry.mechanisms import plane_mechanism
from .model import Model, parameters
from .shared.computations import direct
from .shared.conditions import DELTA_RATIO, KV_RATIO
from .shared.declarations import COUNTS_TENSION, FORCE_PARTS, WALL, WANG
from .shared.thrust_parts import with_surcharge_thrust, with_vertical

MODEL = Model(
    name="planar_wedge",
    summary="Active plane wedge in c-phi soil, seismic, with tension counted",
    source=f"{WANG}, equation 20, extended to wall friction, batter, slope and a surcharge",
    parameters=parameters(f"{WALL} c gamma H q", phi=FRICTIONLESS),
    outputs=("K", "thrust", "thrust_horizontal", "slip_angle", *FORCE_PARTS),
    on_request=FORCE_PARTS,
    compute=with_surcharge_thrust(with_vertical(direct(planar_wedge))),
    mechanism=plane_mechanism,
    seconds_per_point=lambda values: 2e-8,
    caveat=COUNTS_TENSION,
    side="active",
    order=70,
    matters={**KV_RATIO, **DELTA_RATIO},
)
