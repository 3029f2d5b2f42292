"""The working of `layered`: the pressures of each slice, and then each part's force and moment.

This module makes the tables. `working_rules.py` has the words and equations between them.
"""

import itertools
import math
import string
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from earthsweep.kernels.choices import AT_REST, RANKINE
from earthsweep.kernels.water import Load, together

from ...models.diagram.working import (
    BY_MINIMUM,
    IN_CRACK,
    NO_SOIL,
    Level,
    WorkedSlice,
    Working,
    working_of,
)
from ...models.geometry.mechanisms import Case
from ...schema.units import MOMENT
from . import working_rules as rules
from .working_steps import Step, Table, decimals_for, fixed, unit_text, with_symbols

# A wider table of pressures would not fit across a page, so it is made two.
_MOST_COLUMNS = 13
_ANGLE_DECIMALS = 2
# Over the largest force in the table. A smaller one is only rounding, and has no lever.
_LEAST_FORCE = 1e-9
_REMARKS = {IN_CRACK: " crack", BY_MINIMUM: " minimum"}
# The parts besides the slices, by their names in a `Working`.
_OF_SOIL = {
    "loads": "Local loads",
    "shaking": "Shaking",
    "no net tension": "No net pull",
    "increment": "Increment moved",
}
_OF_WATER = {"shaken water": "Westergaard"}
_NO_LOAD = Load(0.0, 0.0)


class _Column(NamedTuple):
    """A column of numbers. Its heading has its symbols between backticks, and its unit is SI's."""

    heading: str
    unit: str
    # NaN is a blank.
    values: list[float]
    decimals: int


class _Row(NamedTuple):
    """What one slice or other part adds to the soil's and to the water's load."""

    name: str
    soil: Load
    water: Load


def layered_working(case: Case, system: str) -> list[Step]:
    """The working of a wall that has a value."""
    working = working_of(case)
    assert working is not None
    # Nothing acts above both the dug ground and any water on it.
    slices = [x for x in working.slices if x.rule != NO_SOIL or x.is_wet]
    if not slices:
        return [rules.NOTHING_ACTS]
    names = _names(slices)
    return [
        *rules.of_pressures(case, slices, system),
        *_strength_tables(case, slices, names, system),
        *_pressure_tables(case, slices, names, system),
        *rules.of_parts(case, working, system),
        _force_table(case, _force_rows(working, slices, names), system),
        *rules.of_totals(case, working, system),
    ]


def _names(slices: Sequence[WorkedSlice]) -> list[str]:
    """Each slice's name: its layer's number, and a letter if the layer has more than one."""
    names = []
    for layer, group in itertools.groupby(slices, lambda each: each.layer):
        count = len(list(group))
        if layer == 0:
            names += count * ["Water"]
        elif count == 1:
            names.append(str(layer))
        else:
            names += [f"{layer}{letter}" for letter in string.ascii_lowercase[:count]]
    return names


def _table(title: str, names: Sequence[str], columns: Sequence[_Column], system: str) -> Table:
    """The table of these columns, after one of the slices' names."""
    cells = [[fixed(value, column.decimals) for value in column.values] for column in columns]
    return Table(
        title,
        headings=["Slice", *(with_symbols(column.heading) for column in columns)],
        units=["", *(unit_text(system, column.unit) for column in columns)],
        rows=[list(row) for row in zip(names, *cells, strict=True)],
    )


def _column(heading: str, unit: str, values: Iterable[float]) -> _Column:
    """A column with the decimals that its largest number needs."""
    numbers = list(values)
    return _Column(heading, unit, numbers, decimals_for(numbers))


def _coefficients(heading: str, values: Iterable[float]) -> _Column:
    """A column with the decimals that its smallest number needs, as each multiplies a stress."""
    numbers = list(values)
    smallest = min((value for value in numbers if value > 0), default=1.0)
    return _Column(heading, "", numbers, decimals_for([max(smallest, 0.01)]))


def _ends(
    name: str, unit: str, slices: Sequence[WorkedSlice], value: Callable[[Level], float]
) -> list[_Column]:
    """The two columns of a value at the top and at the foot of each slice."""
    tops = [value(each.top) for each in slices]
    feet = [value(each.foot) for each in slices]
    decimals = decimals_for([*tops, *feet])
    joint = "," if "_" in name else "_"
    return [
        _Column(f"`{name}{joint}top`", unit, tops, decimals),
        _Column(f"`{name}{joint}foot`", unit, feet, decimals),
    ]


def _of_soil(slices: Sequence[WorkedSlice], value: Callable[[WorkedSlice], float]) -> list[float]:
    """A value of each slice, which is blank where there is no soil."""
    return [math.nan if each.rule == NO_SOIL else value(each) for each in slices]


def _starts(slices: Sequence[WorkedSlice]) -> list[bool]:
    """Whether each slice is the first of a layer's dry or wet part."""
    parts = [(each.layer, each.is_wet) for each in slices]
    return [part != above for above, part in itertools.pairwise([None, *parts])]


def _soil_columns(slices: Sequence[WorkedSlice]) -> list[_Column]:
    """The columns that lead from the unit weight to the soil's pressure."""
    columns = [
        _column("`γ′`", "kN/m3", _of_soil(slices, lambda each: each.unit_weight)),
        *_ends("σ′", "kPa", slices, lambda level: level.effective_stress),
    ]
    if rules.has_two_coefficients(slices):
        on_top = _of_soil(slices, lambda each: each.surcharge_coefficient)
        firsts = zip(on_top, _starts(slices), strict=True)
        columns.append(_coefficients("`K_q`", (x if first else math.nan for x, first in firsts)))
    columns.append(_coefficients("`K_h`", _of_soil(slices, lambda each: each.coefficient)))
    if rules.has_cohesion(slices):
        columns.append(_coefficients("`K_c`", _of_soil(slices, lambda x: x.Kc or math.nan)))
        columns.append(_column("`c`", "kPa", _of_soil(slices, lambda each: each.c or math.nan)))
    return [*columns, *_ends("p", "kPa", slices, lambda level: level.soil)]


def _other_columns(slices: Sequence[WorkedSlice]) -> list[_Column]:
    """The pressures of water and of local loads, where there are any."""
    columns = []
    for pair in (
        _ends("u", "kPa", slices, lambda level: level.water),
        _ends("u_W", "kPa", slices, lambda level: level.shaken_water),
        _ends("p_L", "kPa", slices, lambda level: level.loads),
    ):
        if any(any(column.values) for column in pair):
            columns += pair
    return columns


def _pressure_tables(
    case: Case, slices: Sequence[WorkedSlice], names: Sequence[str], system: str
) -> list[Table]:
    """The pressures at the top and foot of each slice, in one table if they fit."""
    depths = _ends("z", "m", slices, lambda level: level.depth)
    soil = _soil_columns(slices) if case["excavation"] < case["H"] else []
    others = _other_columns(slices)
    labels = [name + _REMARKS.get(each.rule, "") for name, each in zip(names, slices, strict=True)]
    if 1 + len(depths) + len(soil) + len(others) <= _MOST_COLUMNS:
        return [_table("Pressures", labels, [*depths, *soil, *others], system)]
    return [
        _table("Pressures of the soil", labels, [*depths, *soil], system),
        _table("Other pressures", names, [*depths, *others], system),
    ]


def _strength_tables(
    case: Case, slices: Sequence[WorkedSlice], names: Sequence[str], system: str
) -> list[Table]:
    """What the coefficients were found for, if that is not simply the inputs."""
    is_factored = rules.is_factored(case)
    is_tilted = case["kh"] > 0 and case["side"] != AT_REST
    rows = zip(names, slices, _starts(slices), strict=True)
    firsts = {name: each for name, each, first in rows if first and each.rule != NO_SOIL}
    if not firsts or not (is_factored or is_tilted):
        return []
    soils = list(firsts.values())
    columns = [_angles("`φ`", (each.phi for each in soils))]
    if case["side"] != AT_REST:
        columns.append(_column("`c`", "kPa", (each.c for each in soils)))
        if case["method"] != RANKINE:
            columns.append(_angles("`δ`", (each.delta for each in soils)))
            if any(each.adhesion for each in soils):
                columns.append(_column("`c_w`", "kPa", (each.adhesion for each in soils)))
    title = "Design strengths" if is_factored else "Strengths"
    if is_tilted:
        title += " and seismic angles"
        columns.append(_angles("`θ`", (each.seismic_angle for each in soils)))
    if is_tilted and rules.has_two_coefficients(slices):
        columns.append(_angles("`θ_q`", (each.surcharge_seismic_angle for each in soils)))
    return [_table(title, list(firsts), columns, system)]


def _angles(heading: str, values: Iterable[float]) -> _Column:
    return _Column(heading, "degree", list(values), _ANGLE_DECIMALS)


def _force_rows(
    working: Working, slices: Sequence[WorkedSlice], names: Sequence[str]
) -> list[_Row]:
    """Each slice that presses on the wall, and then each other part."""
    rows = [_Row(name, each.soil, each.water) for name, each in zip(names, slices, strict=True)]
    for part, load in working.parts.items():
        if part in _OF_SOIL:
            rows.append(_Row(_OF_SOIL[part], load, _NO_LOAD))
        elif part in _OF_WATER:
            rows.append(_Row(_OF_WATER[part], _NO_LOAD, load))
    return [row for row in rows if any(row.soil) or any(row.water)]


def _force_table(case: Case, rows: Sequence[_Row], system: str) -> Table:
    """The parts' forces, their levers above the heel and their moments, and the sums."""
    soil = [row.soil for row in rows]
    water = [row.water for row in rows]
    columns = _load_columns("Soil: force", soil, case["thrust_horizontal"], case["H"])
    if any(map(any, water)):
        columns += _load_columns("Water: force", water, case["water_thrust"], case["H"])
    names = [*(row.name for row in rows), "Sum"]
    table = _table("Horizontal forces, and their moments about the heel", names, columns, system)
    return table._replace(headings=["Part", *table.headings[1:]], sums=frozenset([len(rows)]))


def _load_columns(heading: str, loads: Sequence[Load], force: float, H: float) -> list[_Column]:
    """The force, lever and moment of some loads, and then of their sum, which has this force."""
    total = Load(force, together(_NO_LOAD, *loads).moment)
    least = _LEAST_FORCE * max(abs(load.force) for load in (*loads, total))
    forces = [load.force or math.nan for load in loads]
    moments = [load.moment or math.nan for load in loads]
    levers = [x.moment / x.force if abs(x.force) > least else math.nan for x in (*loads, total)]
    return [
        _column(heading, "kN/m", [*forces, total.force]),
        _Column("lever", "m", levers, decimals_for([H])),
        _column("moment", MOMENT, [*moments, total.moment]),
    ]
