"""Solving the layers of a wall, from the top down.

Each layer is one pass of a kernel over the axes that it and the layers above depend on, so a wall
pays only for the layers that it has.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from earthsweep.kernels.absent import given_or, is_given
from earthsweep.kernels.choices import AT_REST, NO_CRACK, PASSIVE, SLIP_LINE
from earthsweep.kernels.diagrams.coefficients import (
    dry_seismic_coefficient,
    wet_seismic_coefficient,
)
from earthsweep.kernels.diagrams.column import Column, Slice, Stresses
from earthsweep.kernels.diagrams.layer import add_layer
from earthsweep.kernels.stress_fields.slip_line import slip_line

from ...schema.quantities import LAYER_PROPERTIES
from ...util.arrays import Array, Arrays
from ..kernel_call import call, call_distinct
from ..shared.computations import ZERO, with_absent
from ..shared.layers import layer_count
from .excavation import ground_depth

ABSENT = np.array(np.nan)
# The inputs that may be absent. The kernels say what that means.
_OPTIONAL = (
    "phi",
    "thickness",
    "gamma_sat",
    "water_depth",
    "K0",
    "ocr_exponent",
    "adhesion",
    "adhesion_ratio",
)
# The fields of a column that only another layer reads.
_FOR_NEXT_LAYER = ("depth", "stress", "mass")
# The outputs that need the moment of the layers' pressure.
_NEED_MOMENT = frozenset(("thrust_height", "total_height", "moment", "soil_moment"))


class SolvedLayer(NamedTuple):
    """One layer, after its pass of `add_layer`."""

    # The wall's values, with this layer's own under their bare names.
    values: Arrays
    results: Arrays
    # The column down to its foot, under the names by which the next kernel takes it.
    column: Arrays

    def slice_of(self, wetness: str) -> Slice:
        """The "dry" or the "wet" slice, where this is one wall's layer."""
        return Slice(*(float(self.results[f"{wetness}_{name}"]) for name in Slice._fields))

    def stresses_of(self, wetness: str) -> Stresses:
        """The stresses of that slice."""
        return Stresses(*(float(self.results[f"{wetness}_{name}"]) for name in Stresses._fields))


def wall_of(values: Arrays) -> Arrays:
    """The values with NaN for those that are absent, and with ``excavation`` at most H."""
    wall = with_absent(values, *_OPTIONAL)
    if wall["excavation"].any():
        wall["excavation"] = ground_depth(wall)
    return wall


def _own_or_walls(own: Array | None, walls: Array) -> Array:
    """A layer's own value, and the wall's where it has none."""
    if own is None:
        return walls
    # Without gaps the layer does not depend on the axes of the wall's value.
    if is_given(own).all():
        return own
    return np.asarray(given_or(own, walls))


def _given_coefficient(wall: Arrays, number: int) -> Array:
    """The layer's Ka where the wall is active, its Kp where it is passive, and else NaN."""
    Ka = _own_or_walls(wall.get(f"Ka_{number}"), wall.get("Ka", ABSENT))
    Kp = _own_or_walls(wall.get(f"Kp_{number}"), wall.get("Kp", ABSENT))
    if Ka is ABSENT and Kp is ABSENT:
        return ABSENT
    return np.where(wall["side"] == AT_REST, np.nan, np.where(wall["side"] == PASSIVE, Kp, Ka))


def _share_of_phi(ratio: Array, phi: Array) -> Array:
    """delta from its ratio. A ratio of 0 is a smooth wall, even without a phi."""
    if is_given(phi).all():
        return np.asarray(ratio * phi)
    return np.where(ratio == 0, 0.0, ratio * phi)


def _layer_values(wall: Arrays, number: int, layer_above: Arrays) -> Arrays:
    """The wall's values, with this layer's own under their bare names."""
    # A wall may leave out the weight of a layer that it does not reach, so that has a placeholder.
    layer = {"gamma": layer_above.get("gamma", ZERO)} | wall
    for name in (*LAYER_PROPERTIES, "thickness"):
        if name != "delta":
            layer[name] = _own_or_walls(wall.get(f"{name}_{number}"), layer[name])
    if "delta_ratio" in wall:
        layer["delta"] = _share_of_phi(wall["delta_ratio"], layer["phi"])
    layer["delta"] = _own_or_walls(wall.get(f"delta_{number}"), layer["delta"])
    # Under partial factors, an adhesion follows each layer's own factor on c.
    layer["adhesion"] = wall.get(f"adhesion_{number}", wall["adhesion"])
    layer["given_k"] = _given_coefficient(wall, number)
    return layer


def _slip_line_coefficients(layer: Arrays) -> Arrays:
    """The layer's horizontal coefficient dry and wet, where its method is `slip_line`."""
    found = dict.fromkeys(("dry_K", "dry_status", "wet_K", "wet_status"), ZERO)
    is_needed = (layer["method"] == SLIP_LINE) & (layer["side"] != AT_REST)
    if not is_needed.any():
        return found
    is_unused = is_given(layer["given_k"]) | ~is_given(layer["phi"])
    if is_unused.any():
        is_needed = is_needed & ~is_unused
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
    if _NEED_MOMENT.isdisjoint(wanted):
        idle.add("moment")
    return [name for name in Column._fields if name not in idle]


def solved_layers(wall: Arrays, wanted: Collection[str]) -> Iterator[SolvedLayer]:
    """Solve each layer of a `wall_of` in turn, for these outputs of its own or of the wall's."""
    carried = _carried_fields(wall, wanted)
    count = layer_count(wall)
    # Above the first layer there is only the surcharge.
    column = {f"above_{name}": ZERO for name in Column._fields}
    column["above_stress"] = column["above_mass"] = wall["q"]
    column["adhesion_force"] = ZERO
    needs_adhesion = "thrust_vertical" in wanted
    layer: Arrays = {}
    for number in range(1, count + 1):
        if number == count:
            carried = [name for name in carried if name not in _FOR_NEXT_LAYER]
        of_layer = [*(f"below_{name}" for name in carried), *wanted]
        layer = _layer_values(wall, number, layer)
        if needs_adhesion and layer["c"].any():
            of_layer.append("adhesion_force")
        results = call(add_layer, layer | _slip_line_coefficients(layer) | column, of_layer)
        column = column | {f"above_{name}": results[f"below_{name}"] for name in carried}
        if "adhesion_force" in results:
            adhesion = column["adhesion_force"] + results["adhesion_force"]
            column["adhesion_force"] = np.asarray(adhesion)
        yield SolvedLayer(layer, results, column)
