"""The codes' pressure diagram in layered soil.

Each layer is one pass of a kernel over the axes that it and the layers above depend on, so a wall
pays only for the layers that it has.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from earthsweep.kernels.absent import given_or, is_given
from earthsweep.kernels.choices import (
    AT_REST,
    MOST_STRATA,
    NO_CRACK,
    PASSIVE,
    RANKINE,
    SIDES,
    SLIP_LINE,
)
from earthsweep.kernels.diagrams.coefficients import (
    dry_seismic_coefficient,
    wet_seismic_coefficient,
)
from earthsweep.kernels.diagrams.column import (
    SLICES,
    Column,
    Slice,
    dry_coefficient,
    wet_coefficient,
)
from earthsweep.kernels.diagrams.layer import add_layer
from earthsweep.kernels.diagrams.layer_pressure import layer_pressure
from earthsweep.kernels.diagrams.layered import elastic_resultant, layered, layered_pressure
from earthsweep.kernels.diagrams.second_routes import second_routes
from earthsweep.kernels.stress_fields.slip_line import slip_line
from earthsweep.kernels.water import saturated_weight

from ..schema.quantities import ANY_K0, FRICTIONLESS, LAYER_PROPERTIES, PARAMETERS
from ..util.arrays import Array, Arrays
from .geometry.mechanisms import Case
from .geometry.site import (
    Property,
    Site,
    Stratum,
    arrays_of,
    diagram_of,
    plane_ground,
    resultant_obliquity,
    with_depths,
)
from .kernel_call import call, call_distinct
from .model import Model, parameters
from .shared.computations import THRUSTS, ZERO, along_depth, with_absent
from .shared.declarations import LOCAL_LOADS, WATER, WATER_CAVEAT, WATER_OUTPUTS
from .shared.layer_conditions import LAYERED
from .shared.layers import REQUIRED, check_layers, layer_count

# The inputs that may be absent. The kernels say what that means.
_OPTIONAL = (
    "thickness",
    "gamma_sat",
    "water_depth",
    "K0",
    "ocr_exponent",
    "adhesion",
    "adhesion_ratio",
)
# The number of the layer that each numbered parameter belongs to.
_LAYER_OF = {name: parameter.layer for name, parameter in PARAMETERS.items() if parameter.layer}
# The fields of a column that only another layer reads.
_FOR_NEXT_LAYER = ("depth", "stress", "mass")


class _SolvedLayer(NamedTuple):
    """One layer, after its pass of `add_layer`."""

    # The wall's values, with this layer's own under their bare names.
    values: Arrays
    results: Arrays
    # The column down to its foot, under the names by which the next kernel takes it.
    column: Arrays


def _missing_soil_message(name: str, number: int, count: int) -> str:
    """What to say of a layer that lacks phi or gamma."""
    layer = f"layer {number}"
    if 1 < number == count:
        layer += f", which runs from under thickness_{number - 1} to the heel,"
    return f"layered needs {name}_{number} for {layer} or {name} for every layer."


def _own_or_walls(own: Array | None, walls: Array) -> Array:
    """A layer's own value, and the wall's where it has none."""
    if own is None:
        return walls
    # Without gaps the layer does not depend on the axes of the wall's value.
    if is_given(own).all():
        return own
    return np.asarray(given_or(own, walls))


def _layer_values(wall: Arrays, number: int, layer_above: Arrays) -> Arrays:
    """The wall's values, with this layer's own under their bare names."""
    # A wall may leave out the soil of a layer that it does not reach, so that needs a placeholder.
    layer = {name: layer_above.get(name, ZERO) for name in REQUIRED} | wall
    for name in (*LAYER_PROPERTIES, "thickness"):
        if name != "delta":
            layer[name] = _own_or_walls(wall.get(f"{name}_{number}"), layer[name])
    if "delta_ratio" in wall:
        layer["delta"] = wall["delta_ratio"] * layer["phi"]
    layer["delta"] = _own_or_walls(wall.get(f"delta_{number}"), layer["delta"])
    return layer


def _slip_line_coefficients(layer: Arrays) -> Arrays:
    """The layer's horizontal coefficient dry and wet, where its method is `slip_line`."""
    found = dict.fromkeys(("dry_K", "dry_status", "wet_K", "wet_status"), ZERO)
    is_needed = (layer["method"] == SLIP_LINE) & (layer["side"] != AT_REST)
    if not is_needed.any():
        return found
    wall = {
        # Without friction there is nothing to search, so the other points cost nothing.
        "phi": np.where(is_needed, layer["phi"], 0.0),
        "delta": np.where(is_needed, layer["delta"], 0.0),
        "side": layer["side"] == PASSIVE,
        "slope": layer["slope"],
        "batter": ZERO,
        "kv": ZERO,
    }
    with np.errstate(all="ignore"):
        kh_by_slice = {"dry": dry_seismic_coefficient(layer["kh"], layer["kv"])}
        if is_given(layer["water_depth"]).any():
            names = ("kh", "kv", "gamma", "gamma_sat", "gamma_water", "pore_water", "ru")
            kh_by_slice["wet"] = wet_seismic_coefficient(**{name: layer[name] for name in names})
    for wetness, kh in kh_by_slice.items():
        field = call_distinct(slip_line, wall | {"kh": kh}, ["K_horizontal"])
        found[f"{wetness}_K"] = field["K_horizontal"]
        found[f"{wetness}_status"] = field["status"]
    return found


def _carried_fields(wall: Arrays, wanted: Collection[str]) -> list[str]:
    """The column's fields that some point needs. Carrying one costs more than computing it."""
    idle = set()
    if not (wall["side"] == AT_REST).any():
        idle.add("total_weight")
    if not wall["kh"].any():
        idle.add("mass")
    if not (wall["crack"] == NO_CRACK).any():
        idle |= {"pressing_force", "pressing_shear"}
    if not any((wall[name] > 0).any() for name in wall if name.partition("_")[0] == "ru"):
        idle |= {"excess_force", "excess_moment"}
    if {"thrust_height", "total_height"}.isdisjoint(wanted):
        idle.add("moment")
    return [name for name in Column._fields if name not in idle]


def _solved_layers(values: Arrays, wanted: Collection[str]) -> Iterator[_SolvedLayer]:
    """Solve each layer in turn, from the top down, for these outputs of its own or the wall's."""
    wall = with_absent(values, *_OPTIONAL)
    carried = _carried_fields(wall, wanted)
    count = layer_count(values)
    # Above the first layer there is only the surcharge.
    column = {f"above_{name}": ZERO for name in Column._fields}
    column["above_stress"] = column["above_mass"] = wall["q"]
    layer: Arrays = {}
    for number in range(1, count + 1):
        if number == count:
            carried = [name for name in carried if name not in _FOR_NEXT_LAYER]
        of_layer = [*(f"below_{name}" for name in carried), *wanted]
        layer = _layer_values(wall, number, layer)
        results = call(add_layer, layer | _slip_line_coefficients(layer) | column, of_layer)
        column = column | {f"above_{name}": results[f"below_{name}"] for name in carried}
        yield _SolvedLayer(layer, results, column)


def _checked_inputs(wall: Arrays, layer: _SolvedLayer, number: int) -> Arrays:
    """What `second_routes` takes of this layer. Its phi is NaN where it has only a placeholder."""
    names = ("delta", "c", "gamma", "gamma_sat", "ru", "thickness")
    inputs = {name: layer.values[name] for name in names}
    inputs["phi"] = _own_or_walls(wall.get(f"phi_{number}"), with_absent(wall, "phi")["phi"])
    inputs["force"] = layer.column["above_force"]
    return {f"{name}_{number}": array for name, array in inputs.items()}


def _may_stray(wall: Arrays) -> bool:
    """Whether `second_routes` has anything to try on any of these walls."""
    if (wall["side"] == AT_REST).all():
        return False
    if any(wall[name].any() for name in ("slope", "strip_load", "line_load", "point_load")):
        return True
    if (wall["method"] == SLIP_LINE).any():
        return True
    return "thickness_1" in wall and bool(wall["kh"].any() or (wall["side"] == PASSIVE).any())


def _findings(wall: Arrays, column: Arrays, layers: Sequence[Arrays]) -> Arrays:
    """What `second_routes` finds, given the whole column and each layer's `_checked_inputs`."""
    if not _may_stray(wall):
        return {"severity": np.array(-np.inf), "finding": ZERO}
    # A drawing has no `metre`, and no use for the cautions that depend on it.
    inputs = {"metre": np.ones(()), "layers": np.array(len(layers))}
    inputs |= with_absent(wall, *_OPTIONAL) | column
    for layer in layers:
        inputs |= layer
    return call(second_routes, inputs, ("severity", "finding"))


def _elastic_loads(wall: Arrays) -> Arrays:
    """The force and the moment of the local loads, before `wall_factor`."""
    names = ("elastic_force", "elastic_moment")
    if not any(wall[name].any() for name in ("strip_load", "line_load", "point_load")):
        return dict.fromkeys(names, ZERO)
    found = call(elastic_resultant, wall, names)
    return {name: found[name] for name in names}


def compute(values: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """The wanted outputs. They may include the parts of the pressure, which a drawing wants."""
    wall = with_absent(values, "water_depth")
    if "pressure" in wanted:
        return _compute_with_pressure(wall, wanted, out)
    order = _deepest_axes_first(wall)
    if order == sorted(order):
        return _compute_resultants(wall, wanted, out)
    found = _compute_resultants(_transposed(wall, order), wanted, {})
    return _transposed(found, np.argsort(order).tolist())


def _deepest_axes_first(wall: Arrays) -> list[int]:
    """The axes, with those that only deeper layers vary along moved to the front.

    Kernels run along the last axes. If a deeper layer's were among them, the whole column above
    would have to be copied out along it for every call.
    """
    count = max(np.ndim(array) for array in wall.values())
    first_layer = [MOST_STRATA] * count
    for name, array in wall.items():
        for axis, length in enumerate(np.shape(array), start=count - np.ndim(array)):
            if length > 1:
                first_layer[axis] = min(first_layer[axis], _LAYER_OF.get(name, 1))
    return sorted(range(count), key=lambda axis: -first_layer[axis])


def _transposed(arrays: Arrays, order: Sequence[int]) -> Arrays:
    """Views of arrays that broadcast together, with their axes in this order."""
    views = dict(arrays)
    for name, array in arrays.items():
        if np.ndim(array):
            padding = (1,) * (len(order) - array.ndim)
            views[name] = array.reshape(padding + array.shape).transpose(order)
    return views


def _compute_resultants(wall: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """As `compute`, without the pressure."""
    column: Arrays = {}
    checked = []
    for number, layer in enumerate(_solved_layers(wall, wanted), start=1):
        column = layer.column
        checked.append(_checked_inputs(wall, layer, number))
    findings = _findings(wall, column, checked)
    return call(layered, wall | column | findings | _elastic_loads(wall), wanted, out)


def _compute_with_pressure(wall: Arrays, wanted: Collection[str], out: Arrays) -> Arrays:
    """As `compute`, but each layer also fills in the pressure at the depths that lie in it."""
    depth_ratio = wall["depth_ratio"]
    column: Arrays = {}
    pressures = {"soil_above": ZERO, "excess_above": ZERO}
    checked = []
    for number, layer in enumerate(_solved_layers(wall, [*SLICES.split(), *wanted]), start=1):
        column = layer.column
        checked.append(_checked_inputs(wall, layer, number))
        slices = along_depth(layer.results | {"H": wall["H"]}, depth_ratio)
        found = call(layer_pressure, slices | pressures, layer_pressure.outputs)
        pressures = {"soil_above": found["soil_pressure"], "excess_above": found["excess_pressure"]}

    findings = _findings(wall, column, checked)
    loads = _elastic_loads(wall)
    resultants = call(layered, wall | column | findings | loads, {*wanted, "thrust"}, out)
    inputs = along_depth(wall | column | resultants, depth_ratio) | pressures
    # The pressure's kernel has no say in the status, so it must not write to the model's.
    targets = {name: array for name, array in out.items() if name == "pressure"}
    return call(layered_pressure, inputs, wanted, targets) | resultants


def site(case: Case) -> Site:
    """One solved wall, with its strata and its diagram, for drawing."""
    strata = []
    breaks = [case["crack_depth"]]
    for layer in _solved_layers(arrays_of(case), [*SLICES.split(), "Kc"]):
        dry = _slice_of(layer, "dry")
        wet = _slice_of(layer, "wet")
        if wet.bottom == dry.top:
            continue
        strata.append(Stratum(dry.top, wet.bottom, _properties(layer, dry, wet)))
        for part in (dry, wet):
            if part.bottom > part.top:
                breaks += [part.top, part.bottom, part.contact]

    values, breaks = with_depths(case, breaks)
    outputs = {"loads": "load_pressure", "shaking": "seismic_pressure", "water": "water_pressure"}
    found = compute(values, ["pressure", *outputs.values()], {})
    parts = {part: found[output] for part, output in outputs.items()}
    soil = found["pressure"] - sum(parts.values())
    return Site(
        ground=plane_ground(case),
        strata=strata,
        diagram=diagram_of(values, breaks, {"soil": soil} | parts),
        obliquity=resultant_obliquity(case) * (1 if _drags_wall_down(case) else -1),
        remarks=_remarks(case),
    )


def _slice_of(layer: _SolvedLayer, wetness: str) -> Slice:
    """The "dry" or the "wet" slice of one wall's layer."""
    return Slice(*(float(layer.results[f"{wetness}_{name}"]) for name in Slice._fields))


def _properties(layer: _SolvedLayer, dry: Slice, wet: Slice) -> list[Property]:
    """What the drawing writes in a layer: its strength, and each slice's weight and coefficient."""
    soil = layer.values
    properties = [
        Property("φ", float(soil["phi"]), "degree"),
        Property("c", float(soil["c"]), "kPa"),
        Property("δ", float(soil["delta"]), "degree"),
    ]
    if dry.bottom > dry.top:
        properties.append(Property("γ", float(soil["gamma"]), "kN/m3"))
        properties.append(Property("K_h", float(dry_coefficient(dry, soil["gamma"])), ""))
    if wet.bottom > wet.top:
        saturated = saturated_weight(soil["gamma_sat"], soil["gamma"])
        # Soil that is no heavier than water is drawn too.
        with np.errstate(all="ignore"):
            coefficient = wet_coefficient(wet, saturated, soil["gamma_water"])
        properties.append(Property("γ_sat", float(saturated), "kN/m3"))
        properties.append(Property("K'_h", float(coefficient), ""))
    if layer.results["Kc"]:
        properties.append(Property("K_c", float(layer.results["Kc"]), ""))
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
    has_local_load = case["strip_load"] + case["line_load"] + case["point_load"] != 0
    if case["side"] == PASSIVE and has_local_load:
        remarks.append("Local loads are left out of passive resistance.")
    return remarks


def _seconds_per_point(values: Arrays) -> float:
    """The rough cost of a wall, which is far higher where slip lines are searched."""
    per_layer = 4e-6 if (values["method"] == "slip_line").any() else 1e-7
    return layer_count(values) * per_layer


_PER_LAYER = {"if_absent": "each layer gives its own"}

MODEL = Model(
    name="layered",
    summary="Pressure diagram in layered soil, active, at rest or passive, with water and local "
    "loads",
    source="EN 1997-1 Annex C.1 and 9.5.2, EN 1998-5 Annex E, and Caltrans' Trenching and Shoring "
    "Manual",
    parameters=parameters(
        "side method H phi c gamma delta delta_ratio adhesion adhesion_ratio slope kh kv kv_ratio "
        f"OCR ocr_exponent K0 q {LOCAL_LOADS} point_load point_setback wall_factor crack {WATER} "
        + " ".join(_LAYER_OF),
        side={"words": SIDES},
        phi=FRICTIONLESS | _PER_LAYER,
        gamma=_PER_LAYER,
        K0=ANY_K0,
        # These are ratios to each layer's own phi and c.
        delta_ratio={"ratio_to": ""},
        adhesion_ratio={"ratio_to": ""},
    ),
    outputs=("K", *THRUSTS, *WATER_OUTPUTS, "load_thrust", "crack_depth", "pressure"),
    compute=compute,
    mechanism=None,
    seconds_per_point=_seconds_per_point,
    order=2,
    matters=LAYERED,
    working_bytes=600,
    site=site,
    needs_metre=True,
    check=lambda values: check_layers(values, _missing_soil_message),
    caveat=WATER_CAVEAT,
)
