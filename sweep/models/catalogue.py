"""The ten models."""

from typing import Any

from earthsweep.kernels.stress_fields.slip_line import slip_line
from earthsweep.kernels.stress_fields.stress_fan import stress_fan
from earthsweep.kernels.upper_bound.nonlinear_upper_bound import nonlinear_upper_bound
from earthsweep.kernels.wedges.mononobe_okabe import mononobe_okabe
from earthsweep.kernels.wedges.planar_wedge import planar_wedge

from ..messages import InputError
from . import computations
from .common import mechanisms, stress_zones
from .common.calling import Arrays
from .common.model import Model, parameters
from .computations import THRUSTS, cohesionless, direct

_WALL = "phi delta delta_ratio batter slope kh kv kv_ratio"
_SIZE = ("gamma", "H")
_OPTIONAL_SIZE: dict[str, Any] = {name: {"if_absent": "no thrust is computed"} for name in _SIZE}
_THRUSTS_NEED_SIZE = dict.fromkeys(THRUSTS, _SIZE)
_FRICTIONLESS = {"low": 0}
_TENSION = "With cohesion, a low or zero thrust rests on counted tension: no crack opens."
_WANG = "Wang, Wang and Wu (2015), doi:10.11779/CJGE201512021"


def _check_movement_limits(values: Arrays) -> None:
    movement = values.get("displacement")
    for limit, sign, sense in (("active", -1, "away from"), ("passive", 1, "into")):
        name = f"displacement_{limit}"
        if movement is not None and (sign * movement > 0).any() and name not in values:
            raise InputError(
                f"displacement has a movement {sense} the soil, so zhang_song needs {name}: "
                f"the movement in m that reaches the {limit} state."
            )


def _check_deflection_limit(values: Arrays) -> None:
    if "deflection" in values and "displacement_active" not in values:
        raise InputError(
            "deflection needs displacement_active: the movement in m that reaches the active state."
        )


_MODELS = (
    Model(
        "mononobe_okabe",
        "Plane wedge in cohesionless soil, active or passive; Coulomb when static",
        "Mononobe-Okabe and Coulomb wedges; equations 13 and 14 of Zhang and Song (2013), mended",
        parameters(f"side {_WALL} past_limit gamma H q", **_OPTIONAL_SIZE),
        ("K", "Kq", "K_horizontal", "slip_angle", *THRUSTS),
        cohesionless(direct(mononobe_okabe)),
        mechanisms.plane_wedge,
        lambda values: 6e-9,
        aliases=("coulomb",),
        needs=_THRUSTS_NEED_SIZE,
    ),
    Model(
        "log_spiral",
        "Passive resistance on a log spiral and a Rankine zone",
        "Log spiral with a Rankine zone, derived for the passive limit of Zhang and Song (2013)",
        parameters(f"{_WALL} gamma H q", **_OPTIONAL_SIZE),
        ("K", "Kq", "K_horizontal", "opening", *THRUSTS),
        cohesionless(computations.log_spiral),
        mechanisms.passive_spiral,
        lambda values: 6e-7,
        side="passive",
        caveat="Errs on the high, unsafe side, and Kq more than K.",
        needs=_THRUSTS_NEED_SIZE,
    ),
    Model(
        "zhang_song",
        "Seismic pressure at any wall movement, from active through at rest to passive",
        "Zhang and Song (2013), doi:10.3969/j.issn.1000-0844.2013.01.0009",
        parameters(
            f"R displacement {_WALL} rule surface compaction k1 k2 m1 m2 displacement_active "
            "displacement_passive active_exponent passive_shape gamma H q",
            **_OPTIONAL_SIZE,
        ),
        (
            *("K", "Kq", "K_horizontal", "K_residual", "phi_mob", "delta_mob", "R"),
            *(*THRUSTS, "pressure"),
        ),
        computations.zhang_song,
        mechanisms.zhang_song,
        lambda values: 6e-7,
        needs=_THRUSTS_NEED_SIZE | {"pressure": _SIZE, "R": ("displacement",)},
        only_with=dict.fromkeys(
            ("displacement_active", "displacement_passive", "active_exponent", "passive_shape"),
            "displacement",
        ),
        shares_search_along=(
            *("gamma", "H", "q", "compaction", "m1", "m2", "k1", "rule", "surface"),
            *("k2", "R", "displacement"),
        ),
        check=_check_movement_limits,
        working_bytes=200,
    ),
    Model(
        "slip_line",
        "Limit stress field of cohesionless soil, active or passive: exact, or a safe bound",
        "Self-similar slip-line field: the problem of the Caquot-Kerisel-Absi tables",
        parameters(f"side {_WALL} gamma H", **_OPTIONAL_SIZE),
        ("K", "K_horizontal", "delta_mob", *THRUSTS, "exact"),
        cohesionless(direct(slip_line)),
        stress_zones.slip_line,
        lambda values: 5e-6,
        caveat="Across a stress discontinuity the value is a safe bound, not exact.",
        on_request=("exact",),
        needs=_THRUSTS_NEED_SIZE,
    ),
    Model(
        "stress_fan",
        "Closed form on the safe side of the limit stress field, active or passive",
        "Two stress zones and a fan, after Lancellotta and Mylonakis; EN 1997-1 Annex C",
        parameters(f"side {_WALL} gamma H", **_OPTIONAL_SIZE),
        ("K", "K_horizontal", *THRUSTS),
        cohesionless(direct(stress_fan)),
        stress_zones.stress_fan,
        lambda values: 1e-7,
        needs=_THRUSTS_NEED_SIZE,
    ),
    Model(
        "unified_rankine",
        "Smooth wall in c-phi soil under the unified strength theory; Rankine when b = 0",
        "Zhang, Hu, Liu and Wang (2010), article 1000-6915(2010)S1-3169-08",
        parameters("side phi c gamma H q b nu branch", phi=_FRICTIONLESS),
        ("K", "thrust", "thrust_height", "crack_depth", "pressure"),
        computations.unified_rankine,
        mechanisms.rankine_wedge,
        lambda values: 4e-8,
        aliases=("rankine",),
    ),
    Model(
        "planar_wedge",
        "Active plane wedge in c-phi soil, seismic, with tension counted",
        f"{_WANG}, equation 20, widened",
        parameters(f"{_WALL} c gamma H q", phi=_FRICTIONLESS),
        ("K", "thrust", "thrust_horizontal", "slip_angle"),
        direct(planar_wedge),
        mechanisms.plane_wedge,
        lambda values: 6e-8,
        caveat=_TENSION,
        side="active",
    ),
    Model(
        "lagging_wedge",
        "Active force on a panel between two piles, by a 3-D wedge",
        _WANG,
        parameters("phi c gamma H spacing pile_width kh kv kv_ratio formula", phi=_FRICTIONLESS),
        ("K", "force", "slip_angle"),
        computations.lagging_wedge,
        mechanisms.lagging_wedge,
        lambda values: 3e-8,
        caveat=_TENSION,
        side="active",
    ),
    Model(
        "nonlinear_upper_bound",
        "Active thrust under a curved strength envelope, with dilatancy, seismic",
        "Guo and Liu (2019), doi:10.14048/j.issn.1671-2579.2019.02.003",
        parameters(
            "c sigma_t m eta gamma H q delta batter kh kv kv_ratio mechanism surcharge_inertia",
            c={"above_low": True, "default": None},
            delta={"high": 45},
            batter={"low": -45, "high": 45},
        ),
        ("K", "thrust", "thrust_horizontal", "slip_angle", "opening", "phi_t", "c_t"),
        direct(nonlinear_upper_bound),
        mechanisms.rotating_block,
        lambda values: 3e-6,
        caveat=_TENSION,
        side="active",
    ),
    Model(
        "micro_layer",
        "Active pressure on a flexible wall short of the limit state, by layers with arching",
        "Li, Xie, Kang, Zhao and Guo (2018), doi:10.11835/j.issn.1674-4764.2018.05.008, mended",
        parameters(
            "phi c gamma H q delta delta_ratio adhesion adhesion_ratio batter displacement_ratio "
            "shape displacement_active tension failure_ratio K0 roughness_cap layers",
            batter={"low": 0, "high": 20},
        ),
        ("K", *THRUSTS, "slip_width", "crack_depth", "pressure"),
        computations.micro_layer,
        mechanisms.layered_wedge,
        lambda values: 2.5e-7 * float(values["layers"].max()),
        side="active",
        only_with={"displacement_active": "deflection"},
        deflection_replaces=("shape", "displacement_ratio"),
        check=_check_deflection_limit,
        working_bytes=200,
    ),
)
MODELS = {model.name: model for model in _MODELS}
