"""Plane wedges in cohesionless soil."""

from earthsweep.kernels.wedges.mononobe_okabe import mononobe_okabe

from .common.computations import THRUSTS, cohesionless, direct
from .common.mechanisms import plane_wedge
from .common.model import Model, parameters
from .common.phrases import OPTIONAL_SIZE, THRUSTS_NEED_SIZE, WALL

MODEL = Model(
    "mononobe_okabe",
    "Plane wedge in cohesionless soil, active or passive; Coulomb when static",
    "Mononobe-Okabe and Coulomb wedges; equations 13 and 14 of Zhang and Song (2013), mended",
    parameters(f"side {WALL} past_limit gamma H q", **OPTIONAL_SIZE),
    ("K", "Kq", "K_horizontal", "slip_angle", *THRUSTS),
    cohesionless(direct(mononobe_okabe)),
    plane_wedge,
    lambda values: 4e-9,
    aliases=("coulomb",),
    needs=THRUSTS_NEED_SIZE,
    order=10,
)
