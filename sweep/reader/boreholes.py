"""A borehole table: one layer a row, from the top down."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..models.model import Model
from ..schema.quantities import PARAMETERS
from ..schema.reserved import STRATA_PROPERTIES
from ..schema.units import unit_in
from ..util.arrays import Arrays, Floats
from ..util.messages import InputError, warn
from ..util.text import count_of
from .account import record
from .borehole_columns import DEPTH_ROLES, ELEVATIONS, RANGE, BoreholeRoles, borehole_table_kind
from .borehole_headings import with_headings_apart
from .borehole_names import Naming, find_boreholes
from .cells import quoted
from .column_units import describe_reading
from .column_values import checked_array
from .layer_depths import Log, LogColumns, Witness, read_log, witnesses_among
from .layer_properties import check_property, require_phi
from .layer_ranges import split_ranges
from .levels import (
    WATER_LEVEL,
    depths_below,
    record_levels,
    says_depth,
    says_level,
    top_level_of,
    warn_of_idle_top_level,
    water_depths,
)
from .merged_layers import with_merged_layers_joined
from .newer_columns import NewerColumns
from .numbers import read_numbers
from .places import NO_ROW, Place, place_in
from .roles import Roles
from .sources import Source
from .table import InputTable
from .titles import parameter_in
from .unread_columns import defaults_taken, warn_of_unread


@dataclass(frozen=True)
class Strata:
    """Numbered parameters, with a value for each borehole. NaN is a value left out."""

    values: Arrays
    # What the boreholes are called. It is empty for one log without a name.
    namings: list[Naming]
    # Where each log ends, or NaN if its last layer goes on.
    end_depths: Floats
    # Where the values stand in the file, with a row for each borehole.
    places: list[Place]


def read_strata(
    source: Source,
    model: Model,
    in_study: Collection[str],
    folder: Path,
    was_refused: Callable[[], bool],
    walls: Mapping[str, Collection[str]],
    walls_key: str | None,
) -> Strata:
    """The layers of each borehole in the table. `NewerColumns` says what ``was_refused`` is.

    ``walls`` has the distinct labels of the table of walls, by title, and ``walls_key`` is the
    title of the one that the key ``borehole`` names there.
    """
    top_level = top_level_of(source, "strata", model.system)
    numbered = (name for name, parameter in model.parameters.items() if parameter.layer == 1)
    properties = [name.removesuffix("_1") for name in numbered if name != "thickness_1"]
    newer = NewerColumns(set(properties).difference(STRATA_PROPERTIES), was_refused)
    table, reads_newer = newer.load(
        source,
        folder,
        released=borehole_table_kind(STRATA_PROPERTIES, in_study, source.borehole),
        full=borehole_table_kind(properties, in_study, source.borehole),
    )
    if table.file:
        table = with_headings_apart(table)
    by_title = properties if reads_newer else STRATA_PROPERTIES
    finder = BoreholeRoles(
        table, model.system, in_study, properties, by_title, has_top_level=top_level is not None
    )
    roles = finder.assign()
    positions = roles.positions
    if not positions.keys() & DEPTH_ROLES:
        raise InputError(
            f"{table.name}, row {table.header_row}: the layers need a column of thickness, or of "
            'top and bottom depth. Name your own title as in columns = { "dz" = "thickness" }.'
        )
    passed_over = newer.warn_of_any(table, positions.values())

    depth_columns = [column for role, column in positions.items() if role in DEPTH_ROLES]
    table = with_merged_layers_joined(table, depth_columns, positions.values())
    columns = _read_columns(table, finder, roles, top_level)
    numbers = columns.numbers
    free = [column for column in range(len(table.header)) if column not in roles.contents]
    key = source.borehole
    if key is None and walls_key in table.header:
        key = walls_key
    boreholes = find_boreholes(table, key, free, numbers.get("top"), walls)
    names = boreholes.namings[0].names if boreholes.namings else [""]
    unused = [column for column in free if column not in boreholes.columns]
    witnesses = []
    if numbers.keys().isdisjoint({"top", "bottom"}):
        witnesses = list(witnesses_among(table, unused, model.system))
    logs = [
        read_log(columns, name, rows, witnesses)
        for name, rows in zip(names, boreholes.rows, strict=True)
    ]

    # The last layer runs to the heel.
    values = _numbered("thickness", [log.thicknesses[:-1] for log in logs])
    if passed_over:
        require_phi(columns, in_study)
    for name in properties:
        if name in numbers:
            check_property(columns, name, model, in_study, source)
            values |= _numbered(name, [numbers[name][log.rows] for log in logs])
    if "water_depth" in numbers:
        values |= _water_tables(columns, logs, model)

    _record_reading(table, roles, logs, witnesses, unused)
    # Places and water that are given twice lose nothing, and newer titles have their own warning.
    explained = [
        column
        for column, title in enumerate(table.header)
        if column not in unused or finder.names[column] or parameter_in(title).name in properties
    ]
    warn_of_unread(table, explained, defaults_taken([model], {*in_study, *values}))
    end_depths = np.array([log.thicknesses.sum() for log in logs])
    return Strata(values, boreholes.namings, end_depths, _places(columns, logs, values))


def _read_columns(
    table: InputTable, finder: BoreholeRoles, roles: Roles, top_level: float | None
) -> LogColumns:
    """The numbers of each role, with ranges split in two, and elevations turned into depths."""
    positions = dict(roles.positions)
    ranges = positions.pop(RANGE, None)
    firsts, seconds = (table, table) if ranges is None else split_ranges(table, ranges)
    by_column = read_numbers(firsts, roles.contents)
    numbers = {role: by_column[column] for role, column in positions.items()}
    if ranges is not None:
        positions |= {"top": ranges, "bottom": ranges}
        numbers["top"] = by_column[ranges]
        numbers["bottom"] = read_numbers(seconds, roles.contents)[ranges]

    ends = {role: column for role, column in positions.items() if role in ELEVATIONS.values()}
    unit = unit_in(finder.system, "m")
    if top_level is None:
        _warn_of_levels_as_depths(table, positions)
        return LogColumns(table, positions, numbers, False, unit)

    levels = {role: i for role, i in ends.items() if finder.names[i] in ELEVATIONS}
    if not levels and _fall_like_levels(table, ends, numbers):
        levels = ends
    for role in levels:
        numbers[role] = depths_below(top_level, numbers[role])
    converted = set(levels.values())
    water = positions.get("water_depth")
    if water is not None and finder.names[water] == WATER_LEVEL:
        water_levels = numbers["water_depth"]
        numbers["water_depth"] = water_depths(table, water, water_levels, top_level, finder.system)
        converted.add(water)
    for column in sorted(converted):
        record_levels(table, column, f"top_level = {top_level:g} {unit}")
    if not converted:
        warn_of_idle_top_level(table, f'"top_elevation", "bottom_elevation" or "{WATER_LEVEL}"')
    return LogColumns(table, positions, numbers, bool(levels), unit)


def _fall_like_levels(
    table: InputTable, ends: Mapping[str, int], numbers: Mapping[str, Floats]
) -> bool:
    """Whether columns titled only "Top" or "Base" fall with depth, as elevations do."""
    if not ends or any(says_depth(table.header[column]) for column in ends.values()):
        return False
    if len(ends) == 2:
        steps = numbers["bottom"] - numbers["top"]
    else:
        (role,) = ends
        if (numbers[role] < 0).any():
            return True
        steps = np.diff(numbers[role])[:1]
    return bool((steps < 0).any() and not (steps > 0).any())


def _warn_of_levels_as_depths(table: InputTable, positions: Mapping[str, int]) -> None:
    """Warn of a column of levels that the option ``columns`` calls depths."""
    for column in {positions[role] for role in ("top", "bottom") if role in positions}:
        if says_level(table.header[column]):
            warn(
                f"{quoted(table.header[column])} in {table.name} reads like elevations, but is "
                "read as depths. If it holds elevations, give top_level under [strata]."
            )


def _numbered(name: str, by_borehole: Sequence[Floats]) -> Arrays:
    """The parameters name_1, name_2 and so on. One that no borehole gives is left out."""
    most = max(map(len, by_borehole))
    padded = np.array([np.pad(x, (0, most - len(x)), constant_values=np.nan) for x in by_borehole])
    return {
        f"{name}_{number}": layer
        for number, layer in enumerate(padded.T, 1)
        if not np.isnan(layer).all()
    }


def _places(columns: LogColumns, logs: Sequence[Log], names: Collection[str]) -> list[Place]:
    """The places of each layer's values and of the water table, if the table is a file."""
    table = columns.table
    if not table.file:
        return []

    def first_of(indices: Sequence[int]) -> int:
        return table.rows[indices[0]].number if indices else NO_ROW

    places = []
    for layer in range(max(len(log.rows) for log in logs)):
        of_layer = [name for name in names if PARAMETERS[name].layer == layer + 1]
        places.append(place_in(table, of_layer, [first_of(log.rows[layer:]) for log in logs]))
    if "water_depth" in names:
        is_given = ~np.isnan(columns.numbers["water_depth"])
        rows = [first_of([i for i in log.rows if is_given[i]]) for log in logs]
        places.append(place_in(table, ["water_depth"], rows))
    return places


def _record_reading(
    table: InputTable,
    roles: Roles,
    logs: Sequence[Log],
    witnesses: Sequence[Witness],
    unused: Sequence[int],
) -> None:
    """Say how the table was read, and which columns were not."""
    layers = count_of(max(len(log.rows) for log in logs), "layer")
    if len(logs) > 1:
        layers += f" in each of {len(logs):,} boreholes, at most"
    record(f"Note: in {table.name}, {layers}: read {describe_reading(table, roles.contents)}.")
    if witnesses:
        titles = ", ".join(quoted(table.header[witness.column]) for witness in witnesses)
        record(
            f"Note: in {table.name}, the layers' order is checked against {titles}. The first "
            "layer starts at the top of the wall."
        )
    listed = [quoted(table.key(i)) for i in unused if table.header[i] or any(table.text(i))]
    if listed:
        record(f"Note: in {table.name}, not used: {', '.join(listed)}.")


def _water_tables(columns: LogColumns, logs: Sequence[Log], model: Model) -> Arrays:
    """Each borehole's water_depth, which may stand on any or all of its rows."""
    table = columns.table
    depths = columns.numbers["water_depth"]
    parameter = model.parameters["water_depth"]
    checked_array(table, columns.positions["water_depth"], parameter, depths, [model])
    highest = np.array([np.fmin.reduce(depths[log.rows]) for log in logs])
    for log, depth in zip(logs, highest, strict=True):
        problem = "a borehole has one water table, and this is a second."
        columns.refuse("water_depth", log.rows, depths[log.rows] > depth, problem)
        if np.isnan(depth):
            name = quoted(log.name or table.name)
            record(f"Note: {name} has no water table, and is taken as dry.")
    return {} if np.isnan(highest).all() else {"water_depth": highest}
