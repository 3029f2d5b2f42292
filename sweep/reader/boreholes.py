"""A borehole table: one layer a row, from the top down."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..models.model import Model
from ..schema.quantities import MOST_STRATA, PARAMETERS
from ..schema.reserved import STRATA_PROPERTIES
from ..util.arrays import Arrays, Floats, Mask
from ..util.messages import InputError, log_note
from ..util.text import count_of
from .borehole_columns import DEPTH_ROLES, BoreholeRoles, borehole_table_kind
from .cells import quoted
from .column_units import describe_reading
from .column_values import BLANK_ADVICE, checked_array
from .merged_layers import with_merged_layers_joined
from .newer_columns import NewerColumns
from .numbers import read_numbers, refuse_gaps
from .roles import Roles
from .sources import Source
from .table import InputTable

# Logs round their depths, but not by more than this.
_DEPTH_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Strata:
    """Numbered parameters, with a value for each borehole. NaN is a value left out."""

    values: Arrays
    names: list[str]
    # The title of the column of names.
    title: str
    # Where each log ends, or NaN if its last layer goes on.
    end_depths: Floats


class _Columns(NamedTuple):
    """A borehole table, and by role the position and the numbers of each column that is read."""

    table: InputTable
    positions: Mapping[str, int]
    numbers: Mapping[str, Floats]

    def refuse(self, role: str, rows: Sequence[int], is_wrong: Mask, problem: str) -> None:
        """Raise an error at the first of these rows that is wrong, if any is."""
        if is_wrong.any():
            raise self.table.error_at(self.positions[role], problem, rows[int(is_wrong.argmax())])


class _Log(NamedTuple):
    """One borehole's layers, from the top down."""

    # The name is empty if the table has no column of names.
    name: str
    # The layers' indices among the table's rows.
    rows: list[int]
    # The last may be NaN.
    thicknesses: Floats


def read_strata(
    source: Source,
    model: Model,
    in_study: Collection[str],
    folder: Path,
    was_refused: Callable[[], bool],
) -> Strata:
    """The layers of each borehole in the table. `NewerColumns` says what ``was_refused`` is."""
    numbered = (name for name, parameter in model.parameters.items() if parameter.layer == 1)
    properties = [name.removesuffix("_1") for name in numbered if name != "thickness_1"]
    newer = NewerColumns(set(properties).difference(STRATA_PROPERTIES), was_refused)
    table, reads_newer = newer.load(
        source,
        folder,
        released=borehole_table_kind(STRATA_PROPERTIES, in_study),
        full=borehole_table_kind(properties, in_study),
    )
    by_title = properties if reads_newer else STRATA_PROPERTIES
    roles = BoreholeRoles(table, model.system, in_study, properties, by_title).assign()
    positions = roles.positions
    if not positions.keys() & DEPTH_ROLES:
        raise InputError(
            f"{table.name}, row {table.header_row}: the layers need a column of thickness, or of "
            'top and bottom depth. Name your own title as in columns = { "dz" = "thickness" }.'
        )
    newer.warn_of_any(table, positions.values())

    depth_columns = [column for role, column in positions.items() if role in DEPTH_ROLES]
    table = with_merged_layers_joined(table, depth_columns, positions.values())
    by_column = read_numbers(table, roles.contents)
    numbers = {role: by_column[i] for role, i in positions.items() if i in by_column}
    columns = _Columns(table, positions, numbers)
    logs = [_read_log(columns, name, rows) for name, rows in _rows_by_borehole(columns).items()]

    # The last layer runs to the heel.
    values = _numbered("thickness", [log.thicknesses[:-1] for log in logs])
    for name in properties:
        if name in numbers:
            _check_property(columns, name, model, in_study, source)
            values |= _numbered(name, [numbers[name][log.rows] for log in logs])
    if "water_depth" in numbers:
        values |= _water_tables(columns, logs, model)

    _mention_reading(table, roles, logs)
    return Strata(
        values,
        names=[log.name for log in logs],
        title=table.header[positions["borehole"]] if "borehole" in positions else "",
        end_depths=np.array([log.thicknesses.sum() for log in logs]),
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


def _mention_reading(table: InputTable, roles: Roles, logs: Sequence[_Log]) -> None:
    """Note how the table was read, and which columns were not."""
    layers = count_of(max(len(log.rows) for log in logs), "layer")
    if len(logs) > 1:
        layers += f" in each of {len(logs):,} boreholes, at most"
    log_note(f"Note: in {table.name}, {layers}: read {describe_reading(table, roles.contents)}.")
    unused = [x for i, x in enumerate(table.header) if x and i not in roles.positions.values()]
    if unused:
        log_note(f"Note: in {table.name}, not used: {', '.join(map(quoted, unused))}.")


def _rows_by_borehole(columns: _Columns) -> dict[str, list[int]]:
    """The indices of each borehole's rows."""
    if "borehole" not in columns.positions:
        return {"": list(range(len(columns.table.rows)))}
    rows: dict[str, list[int]] = {}
    for index, name in enumerate(columns.table.labels(columns.positions["borehole"])):
        rows.setdefault(name, []).append(index)
    return rows


def _read_log(columns: _Columns, name: str, rows: list[int]) -> _Log:
    """One borehole's layers, from any of their tops, bottoms and thicknesses."""
    if name:
        subject = f"the borehole {quoted(name)}"
        advice = ""
    else:
        subject = columns.table.name
        advice = ' If it holds several boreholes, give columns = { "TITLE" = "borehole" }.'
    if len(rows) > MOST_STRATA:
        raise InputError(
            f"{subject} has {len(rows)} layers, and the limit is {MOST_STRATA}. Leave out those "
            f"far under the heel, or join some.{advice}"
        )

    numbers = columns.numbers
    given = {role: numbers[role][rows] for role in ("top", "bottom") if role in numbers}
    # Some logs give their depths as negative numbers.
    if not any((depths > 0).any() for depths in given.values()):
        given = {role: -depths for role, depths in given.items()}
    if "top" in given and "bottom" in given:
        order = np.argsort(given["top"], kind="stable")
        rows = [rows[i] for i in order]
        given = {role: depths[order] for role, depths in given.items()}
    if "thickness" in numbers:
        given["thickness"] = numbers["thickness"][rows]

    for role, lengths in given.items():
        # Only the last layer may be without an end.
        needed = lengths if role == "top" else lengths[:-1]
        columns.refuse(role, rows, np.isnan(needed), "the cell is empty.")
        columns.refuse(role, rows, np.isinf(lengths), "the number is too large.")
    return _Log(name, rows, _thicknesses(columns, rows, given, advice))


def _thicknesses(
    columns: _Columns, rows: Sequence[int], given: Mapping[str, Floats], advice: str
) -> Floats:
    """The layers' thicknesses, if the ``given`` tops, bottoms and thicknesses agree."""
    if "bottom" in given:
        deciding_role = "bottom"
        bottoms = given["bottom"]
    elif "thickness" in given:
        deciding_role = "thickness"
        bottoms = np.cumsum(given["thickness"])
    else:
        deciding_role = "top"
        bottoms = np.append(given["top"][1:], np.nan)
    tops = np.append(0.0, bottoms[:-1])

    if "top" in given:
        problem = "the first layer must start at a depth of 0, the top of the wall."
        columns.refuse("top", rows, given["top"][:1] != 0, problem)
        problem = f"this layer does not start where the one above it ends.{advice}"
        columns.refuse("top", rows, abs(given["top"] - tops) > _DEPTH_TOLERANCE, problem)

    thicknesses = given["thickness"] if deciding_role == "thickness" else (bottoms - tops).round(9)
    problem = f"this layer ends above its own top.{advice}"
    columns.refuse(deciding_role, rows, thicknesses < 0, problem)
    if "thickness" in given:
        differs = abs(given["thickness"] - thicknesses) > 0.011 * np.maximum(thicknesses, 1)
        problem = "this is not the distance from the layer's top to its bottom."
        columns.refuse("thickness", rows, differs, problem)
    return thicknesses


def _check_property(
    columns: _Columns, name: str, model: Model, in_study: Collection[str], source: Source
) -> None:
    """Check a property's column against the study, for empty cells, and for its range."""
    table = columns.table
    column = columns.positions[name]
    gaps = np.isnan(columns.numbers[name])
    rivals = [x for x in in_study if x in PARAMETERS and name in (x, PARAMETERS[x].instead_of)]
    if rivals and not gaps.any():
        problem = f"{rivals[0]} is also given in the study, where it would have no effect."
        raise table.error_at(column, f"{problem} To replace one layer's, give {name}_1 and so on.")
    # Logs give gamma_sat only under the water table.
    if name != "gamma_sat" and source.blank != "default":
        refuse_gaps(table, column, gaps, BLANK_ADVICE)
    if gaps.any():
        fallback = "gamma" if name == "gamma_sat" and not rivals else "the study's, or the default"
        log_note(f"Note: in {table.name}, where {name} is blank it is {fallback}.")
    # The range is that of the first layer, but a message should not name a layer.
    parameter = replace(model.parameters[f"{name}_1"], name=name)
    owner = replace(model, parameters={name: parameter})
    checked_array(table, column, parameter, columns.numbers[name], [owner])


def _water_tables(columns: _Columns, logs: Sequence[_Log], model: Model) -> Arrays:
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
            log_note(f"Note: {name} has no water table, and is taken as dry.")
    return {} if np.isnan(highest).all() else {"water_depth": highest}
