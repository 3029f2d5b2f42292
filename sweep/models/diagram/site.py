"""One solved layered wall, as its drawing shows it."""

import math

from earthsweep.kernels.choices import AT_REST, PASSIVE, RANKINE
from earthsweep.kernels.water import saturated_weight

from ..geometry.mechanisms import Case
from ..geometry.site import (
    Property,
    Site,
    Stratum,
    arrays_of,
    diagram_of,
    plane_ground,
    resultant_obliquity,
    with_depths,
)
from ..shared.partial_factors import is_factored
from .layers import SolvedLayer, wall_of
from .outputs import compute
from .working import layers_in_full, stretches_of

# The outputs behind the parts of the diagram, but for the soil's.
_PARTS = {"loads": "load_pressure", "shaking": "seismic_pressure", "water": "water_pressure"}


def site(case: Case) -> Site:
    """One solved wall, with its strata and its diagram, for drawing."""
    wall = wall_of(arrays_of(case))
    layers = layers_in_full(wall)
    strata = []
    for layer in layers:
        top = layer.slice_of("dry").top
        bottom = layer.slice_of("wet").bottom
        if bottom > top:
            strata.append(Stratum(top, bottom, _properties(layer)))

    values, breaks = with_depths(case, [stretch.top for stretch in stretches_of(wall, layers)])
    found = compute(values, ["pressure", *_PARTS.values()], {})
    parts = {part: found[output] for part, output in _PARTS.items()}
    soil = found["pressure"] - sum(parts.values())
    return Site(
        ground=[corner - 1j * float(wall["excavation"]) for corner in plane_ground(case)],
        strata=strata,
        diagram=diagram_of(values, breaks, {"soil": soil} | parts),
        obliquity=resultant_obliquity(case) * (1 if _drags_wall_down(case) else -1),
        remarks=_remarks(case),
    )


def _properties(layer: SolvedLayer) -> list[Property]:
    """What the drawing writes in a layer: its strength, and each slice's weight and coefficient."""
    soil = layer.values
    ending = "_d" if is_factored(soil) else ""
    strength = [
        Property(f"φ{ending}", float(soil["phi"]), "degree"),
        Property(f"c{ending}", float(soil["c"]), "kPa"),
        Property(f"δ{ending}", float(soil["delta"]), "degree"),
    ]
    properties = [each for each in strength if not math.isnan(each.value)]
    dry = layer.slice_of("dry")
    if dry.bottom > dry.top:
        properties.append(Property("γ", float(soil["gamma"]), "kN/m3"))
        properties.append(Property("K_h", layer.stresses_of("dry").coefficient, ""))
    wet = layer.slice_of("wet")
    if wet.bottom > wet.top:
        saturated = saturated_weight(soil["gamma_sat"], soil["gamma"])
        properties.append(Property("γ_sat", float(saturated), "kN/m3"))
        properties.append(Property("K'_h", layer.stresses_of("wet").coefficient, ""))
    if layer.results["Kc"]:
        properties.append(Property("K_c", float(layer.results["Kc"]), ""))
    if not math.isnan(soil["given_k"]):
        symbol = "K_p,given" if soil["side"] == PASSIVE else "K_a,given"
        properties.insert(0, Property(symbol, float(soil["given_k"]), ""))
    return properties


def _drags_wall_down(case: Case) -> bool:
    """Whether the thrust's vertical part acts downward on the wall."""
    if case["method"] == RANKINE and case["side"] != AT_REST:
        return bool(case["slope"] >= 0)
    return bool(case["side"] != PASSIVE)


def _remarks(case: Case) -> list[str]:
    """The sentences under the drawing."""
    remarks = [
        "Down a layer the soil's pressure grows by Kh γ times the depth, and under water by "
        "K'h (γsat - γw) times it. Cohesion shifts it by Kc c."
    ]
    if any(case[name] > 0 for name in case if name.partition("_")[0] == "ru"):
        remarks.append("Under water, the effective stress is also multiplied by 1 - ru.")
    least = case["minimum_pressure_ratio"]
    if least > 0 and case["side"] not in (PASSIVE, AT_REST):
        remarks.append(f"The soil presses with at least {least:g} times the effective stress.")
    has_local_load = case["strip_load"] + case["line_load"] + case["point_load"] != 0
    if case["side"] == PASSIVE and has_local_load:
        remarks.append("Local loads are left out of passive resistance.")
    if "increment_height_ratio" in case and (case["kh"] != 0 or case["kv"] != 0):
        remarks.append(
            f"The soil's seismic increment is placed at {case['increment_height_ratio']:g} of the "
            "buried height, so the thrust does not act at the diagram's centroid."
        )
    return remarks
