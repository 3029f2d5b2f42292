"""A table with one wall a row."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..inputs.shadowing import as_released, parameter_or_own_name
from ..models.lookup import names_taken
from ..models.model import Model
from ..schema.labels import Label
from ..schema.quantities import Parameter
from ..schema.reserved import ALL_OUTPUTS, NEVER_LABELS, TAKEN_BY_RESULTS
from ..schema.spelling import normalised_name
from ..util.arrays import Arrays, Floats
from .account import keep, keep_places, record
from .cells import quoted
from .column_units import ColumnContent, describe_names, describe_reading
from .column_values import parameter_values
from .newer_columns import NewerColumns
from .numbers import read_numbers
from .places import places_of_walls
from .sources import Source, StoredColumns
from .table import InputTable
from .unread_columns import defaults_taken, warn_of_unread
from .wall_columns import mention_label, own_parameters, wall_table_kind
from .water_levels import WallRolesWithLevels

_RESERVED = NEVER_LABELS | TAKEN_BY_RESULTS


class Cases(NamedTuple):
    """What a table of walls gives, along the dimension ``case``."""

    # The parameters and the defined names.
    values: Arrays
    # The walls' numbers, and all other columns.
    labels: dict[str, Label]
    # The defined names among the values, with the units that their columns have.
    defined: dict[str, Parameter]


def read_cases(
    source: Source,
    models: Sequence[Model],
    defined: Mapping[str, Parameter],
    in_study: Collection[str],
    folder: Path,
    outputs: Collection[str],
    newer: NewerColumns,
) -> Cases:
    """Read a table of walls. It may not give what is ``in_study`` already."""
    released = as_released(models)
    users_names = [*defined, *own_parameters(models)]
    table, reads_newer = newer.load(
        source,
        folder,
        released=wall_table_kind(names_taken(released), users_names, in_study),
        full=wall_table_kind(names_taken(models), users_names, in_study),
    )
    is_stored = isinstance(source.file, StoredColumns)
    if reads_newer or is_stored:
        # What a formula uses is then our parameter. A stored study lists its own under [define].
        defined = {k: x for k, x in defined.items() if parameter_or_own_name(k) not in newer.names}
    taken = names_taken(models if reads_newer else released)
    finder = WallRolesWithLevels(table, models, taken, defined, in_study, source)
    contents = dict(sorted(finder.assign().contents.items()))
    warned_of = newer.warn_of_any(table, contents)
    if not contents:
        raise finder.no_parameter_error()
    exported = [i for i, title in enumerate(table.header) if finder.is_exported(title)]
    given = {*in_study, *finder.positions}
    explained = {*contents, *warned_of, *exported, *finder.top_columns}
    warn_of_unread(table, explained, defaults_taken(models, given))

    values = _values(table, contents, finder, source)
    is_verbatim = all(table.header[i] == x.quantity.name for i, x in contents.items())
    if not is_stored and (table.file or not is_verbatim):
        record(f"Note: in {table.name}, read {describe_reading(table, contents)}.")
    else:
        keep(f"read {describe_names(table, contents)}.")

    computed = _computed_names(models, released, outputs, newer)
    used = {*NEVER_LABELS, *names_taken(released), *values, *computed, *defined, *in_study}
    labels = case_coordinate(len(table.rows)) | _labels(table, contents, used, models)
    quantities = [content.quantity for content in contents.values()]
    return Cases(values, labels, {x.name: x for x in quantities if x.name in defined})


def _values(
    table: InputTable,
    contents: Mapping[int, ColumnContent],
    finder: WallRolesWithLevels,
    source: Source,
) -> Arrays:
    """The checked values of these columns, by name. The account keeps their places."""
    numbers = read_numbers(table, {i: x for i, x in contents.items() if x.quantity.is_number})
    numbers = finder.with_water_depths(numbers)
    values = {}
    blanks = {}
    for column, (quantity, _) in contents.items():
        blanks[quantity.name] = _blank_walls(table, column, numbers.get(column), source)
        values[quantity.name] = parameter_values(
            table, column, quantity, numbers.get(column), finder.models, source
        )
    keep_places("cases", places_of_walls(table, blanks))
    return values


def _blank_walls(
    table: InputTable, column: int, numbers: Floats | None, source: Source
) -> list[int]:
    """The walls whose cell in this column of a file is empty, and takes the default."""
    if source.blank != "default" or not table.file:
        return []
    if numbers is None:
        return [wall for wall, cell in enumerate(table.text(column)) if not cell]
    return [int(wall) for wall in np.flatnonzero(np.isnan(numbers))]


def _computed_names(
    models: Sequence[Model],
    released: Sequence[Model],
    outputs: Collection[str],
    newer: NewerColumns,
) -> list[str]:
    """The outputs whose names no label may take: those of 0.2.0, and those asked for."""
    asked = {normalised_name(name) for name in outputs}
    names = [x for model in released for x in model.outputs if x not in model.on_request]
    names += [x for model in models for x in model.outputs if normalised_name(x) in asked]
    names += [x for x in newer.names if normalised_name(x) in asked]
    return names


def _labels(
    table: InputTable, read: Collection[int], used: Collection[str], models: Sequence[Model]
) -> dict[str, Label]:
    """The columns that are not ``read``, as text under names that are not ``used``."""
    labels: dict[str, Label] = {}
    titles = []
    for column, title in enumerate(table.header):
        if column in read or not (title or any(table.text(column))):
            continue
        long_name = title or "index"
        name = label_name(long_name, {*labels, *used}, models)
        text = np.array(table.labels(column), object)
        labels[name] = Label(("case",), text, {"long_name": long_name})
        titles.append(quoted(long_name))
        mention_label(table, column, names_taken(models))
    if titles:
        listed = ", ".join(titles)
        record(f"Note: in {table.name}, not parameters and carried along as labels: {listed}.")
    return labels


def case_coordinate(count: int) -> dict[str, Label]:
    """The coordinate ``case``, which counts the walls from 1."""
    return {"case": Label(("case",), np.arange(1, count + 1), {"long_name": "case", "units": "1"})}


def label_name(title: str, used: Collection[str], models: Sequence[Model]) -> str:
    """A name that netCDF allows and that no variable has. The title itself is the long name."""
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFC", title)).strip("_")[:60] or "label"
    prefixes = (*(f"{model.name}_" for model in models), "failed_", "analysis_", "governing_")
    outputs = ALL_OUTPUTS & {*NEVER_LABELS, *used}
    outputs |= {output for model in models if model.is_own for output in model.outputs}
    if name.startswith((*prefixes, *(f"{output}_" for output in outputs))):
        name = f"label_{name}"
    # A result stores text along dimensions such as string7.
    while name in _RESERVED or name in used or re.fullmatch(r"string\d+", name):
        name += "_label"
    return name
