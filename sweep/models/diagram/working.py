"""The working of one layered wall, slice by slice, from the kernels' own values.

Values are in the case's units. Depths count from the top of the wall, and moments are about the
heel. On NumPy's numbers a lanewise function is an ordinary one, so nothing is worked out twice.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from earthsweep.kernels.choices import AT_REST
from earthsweep.kernels.diagrams.column import SLICES, STRESSES
from earthsweep.kernels.diagrams.layered import (
    added_loads,
    load_pressure,
    shaking_at_rest,
    water_on_face,
)
from earthsweep.kernels.diagrams.minimum_pressure import governed_stretch, has_minimum
from earthsweep.kernels.machinery.packs import At
from earthsweep.kernels.machinery.tiles import Tile
from earthsweep.kernels.water import Load, together, trapezoid, water_load, water_pressure

from ...util.arrays import Arrays
from ..geometry.mechanisms import Case
from ..geometry.site import arrays_of
from .layers import SolvedLayer, solved_layers, wall_of
from .outputs import compute, elastic_loads

# What sets the soil's pressure in a slice.
BY_COEFFICIENT = "coefficient"
BY_MINIMUM = "minimum"
IN_CRACK = "crack"
NO_SOIL = "no soil"
# Over H. A thinner slice is only rounding.
_THINNEST = 1e-12
# The index of the one point of a tile that is made of single values.
_AT: At = ()


class Level(NamedTuple):
    """The stress at one depth, and the five pressures that add up to the whole."""

    depth: float
    effective_stress: float
    soil: float
    water: float  # still, in a flooded crack, and the excess from ru
    shaken_water: float  # Westergaard's
    loads: float
    shaking: float  # at rest


class WorkedSlice(NamedTuple):
    """A part of the wall over which the soil's and the still water's pressures are linear."""

    layer: int  # from 1, or 0 above dug ground
    is_wet: bool
    rule: str
    top: Level
    foot: Level
    soil: Load
    water: Load
    # The rest is the soil's, even where a crack or the minimum overrules it. Strengths are design
    # values, and phi is NaN where the layer has none.
    phi: float = math.nan
    delta: float = math.nan
    c: float = 0.0
    adhesion: float = 0.0
    Kc: float = 0.0
    ru: float = 0.0
    # The effective stress at the top of the layer's dry or wet part, and its gradient.
    start_stress: float = 0.0
    unit_weight: float = 0.0
    # Horizontal, with 1 - kv in them. The second acts on `start_stress`, and the first on what the
    # stress gains below that.
    coefficient: float = math.nan
    surcharge_coefficient: float = math.nan
    # In degrees: the seismic angles at which those two were found.
    seismic_angle: float = 0.0
    surcharge_seismic_angle: float = 0.0
    # Whether the coefficient is a given Ka, Kp or K0.
    is_given: bool = False


class Working(NamedTuple):
    """The slices from the top of the wall to the heel, and the parts of the total by name."""

    slices: list[WorkedSlice]
    parts: dict[str, Load]
    # The soil's thrust without shaking, where `increment_height_ratio` is given.
    static: Load | None
    # What kh multiplies at rest: the weight of a column of soil and water as high as the soil.
    total_weight: float


class Stretch(NamedTuple):
    """Where a `WorkedSlice` lies."""

    top: float
    bottom: float
    layer: int
    wetness: str
    rule: str


def _tile(values: Arrays) -> Tile:
    """One wall's values, as a tile for lanewise functions."""
    return SimpleNamespace(**{name: np.asarray(value) for name, value in values.items()})


def layers_in_full(wall: Arrays) -> list[SolvedLayer]:
    """The layers of one wall, with their slices, their stresses, their Kc and their adhesion."""
    wanted = f"{SLICES} {STRESSES} Kc wall_adhesion adhesion_force"
    return list(solved_layers(wall, wanted.split()))


def stretches_of(wall: Arrays, layers: Sequence[SolvedLayer]) -> list[Stretch]:
    """One wall, cut wherever the soil's or the still water's pressure jumps or bends."""
    ground = float(wall["excavation"])
    surface = float(np.fmin(wall["water_depth"], ground))
    stretches = [
        Stretch(0.0, surface, 0, "dry", NO_SOIL),
        Stretch(surface, ground, 0, "wet", NO_SOIL),
    ]
    for number, layer in enumerate(layers, start=1):
        for wetness in ("dry", "wet"):
            stretches += _stretches_of_slice(layer, number, wetness)
    return [each for each in stretches if each.bottom - each.top > _THINNEST * wall["H"]]


def _stretches_of_slice(layer: SolvedLayer, number: int, wetness: str) -> Iterator[Stretch]:
    """A layer's dry or wet slice, cut at the end of its crack and at the ends of its minimum."""
    part = layer.slice_of(wetness)
    if part.bottom <= part.top:
        return
    start = end = part.top
    if has_minimum(_tile(layer.values), _AT):
        ratio = float(layer.values["minimum_pressure_ratio"])
        offsets = governed_stretch(part, layer.stresses_of(wetness), ratio)
        start, end = (part.top + float(offset) for offset in offsets)
    # In a wall without a value, these may be NaN.
    inner = [depth for depth in (part.contact, start, end) if part.top < depth < part.bottom]
    for top, bottom in pairwise(sorted({part.top, *inner, part.bottom})):
        middle = (top + bottom) / 2
        if start < middle < end:
            rule = BY_MINIMUM
        elif middle < part.contact:
            rule = IN_CRACK
        else:
            rule = BY_COEFFICIENT
        yield Stretch(top, bottom, number, wetness, rule)


def _water_pressures(tile: Tile, stretch: Stretch, depth: float) -> tuple[float, float]:
    """The still and the shaken water's pressure at an end of a stretch, on its side of any jump."""
    water, levels = water_on_face(tile, _AT)
    H = tile.H[_AT]
    middle = (stretch.top + stretch.bottom) / 2
    flooded_to = math.inf if middle < water.flooded_to else 0.0
    water = water._replace(flooded_to=flooded_to)
    still = float(water_pressure(water._replace(shaking=0.0), H, depth, levels))
    if middle > H - levels.bed_height:
        return still, 0.0
    return still, float(water_pressure(water, H, depth, levels)) - still


def _level(tile: Tile, layers: Sequence[SolvedLayer], stretch: Stretch, depth: float) -> Level:
    """The stress and the pressures at an end of a stretch."""
    still, shaken = _water_pressures(tile, stretch, depth)
    if stretch.rule == NO_SOIL:
        return Level(depth, 0.0, 0.0, still, shaken, 0.0, 0.0)
    layer = layers[stretch.layer - 1]
    part = layer.slice_of(stretch.wetness)
    stresses = layer.stresses_of(stretch.wetness)
    below_top = depth - part.top
    stress = stresses.stress + stresses.stress_gradient * below_top
    by_rule = {
        BY_COEFFICIENT: part.top_pressure + part.gradient * below_top,
        BY_MINIMUM: float(tile.minimum_pressure_ratio) * stress,
        IN_CRACK: 0.0,
    }
    # At the ground itself, the stress from a strip that starts at the wall is only a limit.
    in_ground = max(depth, float(tile.excavation) + _THINNEST * float(tile.H))
    return Level(
        depth=depth,
        effective_stress=stress,
        soil=by_rule[stretch.rule],
        water=still + part.excess + part.excess_gradient * below_top,
        shaken_water=shaken,
        loads=float(load_pressure(tile, _AT, in_ground)),
        shaking=float(shaking_at_rest(tile, _AT)),
    )


def _worked_slice(tile: Tile, layers: Sequence[SolvedLayer], stretch: Stretch) -> WorkedSlice:
    """The working of one stretch."""
    top = _level(tile, layers, stretch, stretch.top)
    foot = _level(tile, layers, stretch, stretch.bottom)
    length = stretch.bottom - stretch.top
    above_heel = float(tile.H) - stretch.bottom
    soil = trapezoid(top.soil, (foot.soil - top.soil) / length, length, above_heel)
    water = trapezoid(top.water, (foot.water - top.water) / length, length, above_heel)
    is_wet = stretch.wetness == "wet"
    worked = WorkedSlice(stretch.layer, is_wet, stretch.rule, top, foot, soil, water)
    if stretch.rule == NO_SOIL:
        return worked
    layer = layers[stretch.layer - 1]
    stresses = layer.stresses_of(stretch.wetness)
    values = layer.values
    return worked._replace(
        phi=float(values["phi"]),
        delta=float(values["delta"]),
        c=float(values["c"]),
        adhesion=float(layer.results["wall_adhesion"]),
        Kc=float(layer.results["Kc"]),
        ru=float(values["ru"]) if is_wet else 0.0,
        start_stress=stresses.stress,
        unit_weight=stresses.stress_gradient,
        coefficient=stresses.coefficient,
        surcharge_coefficient=stresses.top_coefficient,
        seismic_angle=math.degrees(math.atan(stresses.seismic)),
        surcharge_seismic_angle=math.degrees(math.atan(stresses.top_seismic)),
        is_given=not math.isnan(values["K0" if values["side"] == AT_REST else "given_k"]),
    )


def _parts(tile: Tile, slices: Sequence[WorkedSlice], found: Arrays) -> dict[str, Load]:
    """The parts that add up to the total and its moment. All but the soil's are left out if 0."""
    water, levels = water_on_face(tile, _AT)
    shaken = water_load(water, tile.H[_AT], levels)
    still = water_load(water._replace(shaking=0.0), tile.H[_AT], levels)
    soil = together(*(each.soil for each in slices))
    local, shaking = added_loads(tile, _AT)
    parts = {
        "soil": soil,
        "water": together(*(each.water for each in slices)),
        "shaken water": Load(shaken.force - still.force, shaken.moment - still.moment),
        "loads": local,
        "shaking": shaking,
    }
    if found["thrust_horizontal"] == 0:
        pull = together(soil, local, shaking)
        parts["no net tension"] = Load(-pull.force, -pull.moment)
    elif hasattr(tile, "increment_height_ratio"):
        unmoved = found["soil_moment"] + found["water_moment"]
        parts["increment"] = Load(0.0, found["moment"] - unmoved)
    return {
        name: Load(float(load.force), float(load.moment))
        for name, load in parts.items()
        if name == "soil" or load.force != 0 or load.moment != 0
    }


def working_of(case: Case) -> Working | None:
    """The working of one solved wall, or None if it has no value."""
    # The case may also hold its profiles.
    values = {name: value for name, value in arrays_of(case).items() if value.ndim == 0}
    found = compute(values, ["thrust_horizontal", "moment"], {})
    if np.isnan(found["thrust_horizontal"]):
        return None
    wall = wall_of(values)
    layers = layers_in_full(wall)
    tile = _tile(wall | layers[-1].column | elastic_loads(wall))
    slices = [_worked_slice(tile, layers, stretch) for stretch in stretches_of(wall, layers)]
    static = None
    if "static_force" in found:
        static = Load(float(found["static_force"]), float(found["static_moment"]))
    return Working(slices, _parts(tile, slices, found), static, float(tile.above_total_weight))
