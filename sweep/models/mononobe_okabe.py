"""Plane wedges in cohesionless soil."""

from collections.abc import Collection

from earthsweep.kernels.wedges.mononobe_okabe import mononobe_okabe
from earthsweep.kernels.wedges.seismic_increment import seismic_thrust

from ..util.arrays import Arrays
from ..util.messages import InputError
from .geometry.mechanisms import plane_mechanism
from .model import Model, parameters
from .shared.computations import (
    THRUSTS,
    ZERO,
    cohesionless,
    direct,
    placed_increment,
    with_code_coefficient,
)
from .shared.conditions import ACTIVE, KV_RATIO, SHAKEN, SIZE_AS_A_PAIR, SIZED
from .shared.declarations import (
    EITHER_FRICTION,
    OPTIONAL_SIZE,
    PARTS,
    SIZE,
    THRUSTS_NEED_SIZE,
    WALL,
)
from .shared.thrust_parts import with_parts

_wedge = cohesionless(direct(mononobe_okabe))


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """The wedge's outputs, and its thrust as the codes split it."""
    places_increment = "increment_height_ratio" in values
    needs_static = places_increment or "seismic_thrust" in wanted
    needed = set(wanted)
    if needs_static:
        needed.add("thrust")

    results = _wedge(values, needed, out)
    if needs_static:
        static = _wedge(values | {"kh": ZERO, "kv": ZERO}, ["thrust", "thrust_height"], {})
        results["seismic_thrust"] = seismic_thrust(results["thrust"], static["thrust"])
        if places_increment:
            results |= placed_increment(values, results, static, out)
    return results


def _check_size(values: Arrays) -> None:
    if "increment_height_ratio" in values and "gamma" not in values:
        raise InputError("increment_height_ratio has no effect without gamma.")


MODEL = Model(
    name="mononobe_okabe",
    summary="Plane wedge in cohesionless soil, active or passive; Coulomb when static",
    source="Mononobe-Okabe and Coulomb wedges; equations 13 and 14 of Zhang and Song (2013), "
    "corrected",
    parameters=parameters(
        f"side {WALL} past_limit gamma H q increment_height_ratio",
        **OPTIONAL_SIZE,
        **EITHER_FRICTION,
    ),
    outputs=("K", "Kq", "K_horizontal", "K_code", "slip_angle", *THRUSTS, "seismic_thrust", *PARTS),
    compute=with_parts(with_code_coefficient(compute)),
    mechanism=plane_mechanism,
    seconds_per_point=lambda values: 4e-9,
    aliases=("coulomb",),
    on_request=("K_code", "seismic_thrust", *PARTS),
    needs=THRUSTS_NEED_SIZE | {"seismic_thrust": SIZE},
    only_with={"increment_height_ratio": "H"},
    check=_check_size,
    order=10,
    matters={
        **KV_RATIO,
        **SIZE_AS_A_PAIR,
        "q": (SIZED,),
        "past_limit": (ACTIVE,),
        "increment_height_ratio": (SHAKEN,),
    },
)
