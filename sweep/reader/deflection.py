"""A measured wall profile: depth, and movement away from the soil."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..inputs.unit_objects import pint_quantity, quantities_in, unit_attribute
from ..inputs.values import has_masked
from ..schema.units import SI, conversion_factor, unit_in
from ..util.arrays import Array, Floats
from ..util.messages import InputError, warn
from ..util.text import count_of
from .account import keep, record
from .cells import first_few, inline_table, is_number, quoted, short_date
from .column_units import describe_reading
from .dataframe import is_series
from .deflection_columns import DEFLECTION_TABLE, LETTERS, DeflectionRoles
from .levels import depths_below, record_levels, top_level_of, warn_of_idle_top_level
from .loading import load_table
from .numbers import read_numbers, refuse_gaps
from .sources import source_of
from .table import InputTable
from .titles import plain_words, split_title
from .unread_columns import warn_of_unread

# The titles of columns that tell surveys or instruments apart.
_SURVEY_TITLE = re.compile(
    r"date|time|survey|reading|stage|instrument|inclino|hole|tube|\b(id|bh)\b|日期|孔号|编号|工况"
)
# No wall is this deep in metres, so a deeper column without a unit is in something else.
_DEEPEST = 200


def read_deflection(given: object, folder: Path, system: str = SI) -> Floats:
    """Two rows, of rising depths and their movements, from a file, named columns or arrays."""
    source = source_of(given, "deflection")
    if isinstance(source.file, list | tuple | np.ndarray):
        source = replace(source, file=_as_named_columns(source.file))
    table = load_table(source, folder, DEFLECTION_TABLE)
    top_level = top_level_of(source, "deflection", system)
    finder = DeflectionRoles(table, system, has_top_level=top_level is not None)
    positions, contents = finder.assign()
    depth_column = positions["depth"]
    movement_column = positions["movement"]
    unused = [column for column in range(len(table.header)) if column not in contents]

    numbers = read_numbers(table, contents)
    for column, values in numbers.items():
        refuse_gaps(table, column, np.isnan(values))
    table.refuse_first(
        movement_column, np.isinf(numbers[movement_column]), "the number is too large."
    )
    length_unit = unit_in(system, "m")
    if top_level is not None and finder.measure(depth_column) == "elevation":
        depths = _from_levels(table, depth_column, numbers[depth_column], top_level, length_unit)
    else:
        _check_letters(finder, numbers[depth_column], numbers[movement_column])
        depths = _downward(table, depth_column, numbers[depth_column], length_unit)
        if top_level is not None:
            warn_of_idle_top_level(table, '"elevation"')
    _check_one_profile(table, depth_column, depths, unused)
    if len(depths) < 2:
        raise InputError(f"{table.name} needs at least two depths.")

    order = np.argsort(depths)
    movements = numbers[movement_column][order]
    if table.file or table.header != ["depth", "movement"]:
        record(f"Note: in {table.name}, read {describe_reading(table, contents)}.")
    else:
        keep(f"read {describe_reading(table, contents)}.")
    if contents[movement_column].quantity.name == "incremental":
        movements = np.cumsum(movements[::-1])[::-1]
        record(
            f"Note: the increments in {table.name} are summed from the toe, which is taken as "
            f"fixed. The top has moved {movements[0]:.4g} {length_unit}."
        )
    titles = [quoted(short_date(table.header[i])) for i in unused if table.header[i]]
    if titles:
        record(f"Note: in {table.name}, not used: {', '.join(titles)}.")
    finder.warn_of_unsure_titles()
    warn_of_unread(table, [i for i in range(len(table.header)) if finder.measure(i)])
    return _below_the_top(table, depths[order], movements)


def _from_levels(
    table: InputTable, column: int, levels: Floats, top_level: float, unit: str
) -> Floats:
    """The depths of a column of elevations. Some may be negative, above the top of the wall."""
    depths = depths_below(top_level, levels)
    top = f"top_level = {top_level:g} {unit}"
    if depths.max() <= 0:
        raise table.error_at(column, f"no reading lies below {top}. Check that, and its unit.")
    deepest = _DEEPEST * float(conversion_factor("m", unit) or 1)
    table.refuse_first(column, abs(depths) > deepest, f"this is too far from {top} for a wall.")
    record_levels(table, column, top)
    return depths


def _below_the_top(table: InputTable, depths: Floats, movements: Floats) -> Floats:
    """The profile from the top of the wall down, as two rows. A casing may stand above it."""
    above = int((depths < 0).sum())
    if not above:
        return np.array([depths, movements])
    record(
        f"Note: in {table.name}, the profile above top_level is left out "
        f"({count_of(above, 'reading')}). The movement at the top is interpolated."
    )
    kept = np.append(0.0, depths[depths > 0])
    return np.array([kept, np.interp(kept, depths, movements)])


def _check_letters(finder: DeflectionRoles, places: Floats, movements: Floats) -> None:
    """Refuse titles such as y, z and d, if the numbers suggest that they mean something else."""
    table = finder.table
    depth_column = finder.positions["depth"]
    movement_column = finder.positions["movement"]
    letter = plain_words(split_title(table.header[depth_column]).stem)
    if depth_column in table.mapped or letter not in ("y", "z"):
        return
    if letter in LETTERS and np.ptp(movements) >= np.ptp(places):
        problem = "this may be the movement, and the other column the depth."
        advice = finder.how_to_map(sorted([depth_column, movement_column]))
        raise table.error_at(depth_column, f"{problem} {advice}")
    # Where 0 is the top of the wall, negative numbers count down on either reading.
    if places.max() <= 0:
        return
    # Most walls move least at the toe, and most tables start at the top.
    at_most = abs(movements[places.argmax()])
    at_least = abs(movements[places.argmin()])
    grows = at_most > at_least
    falls = places[0] > places[-1]
    is_upward = grows and falls
    if letter in LETTERS:
        is_upward = grows or places.min() < 0 or (falls and 2 * at_most >= at_least)
    problem = "this may run upward, as a height or an elevation does."
    advice = finder.how_to_map([depth_column])
    if is_upward:
        raise table.error_at(depth_column, f"{problem} {advice}")
    if grows:
        warn(f"{table.error_at(depth_column, problem)} It is read as the depth. {advice}")


def _as_named_columns(arrays: Sequence[object] | Array) -> dict[str, object]:
    """Columns from a pair (depths, movements), or from rows of (depth, movement)."""
    if has_masked(arrays):
        raise InputError("deflection has masked values. Leave those readings out.")
    is_pair = not isinstance(arrays, np.ndarray) and len(arrays) == 2
    # An array made of these would lose their indexes and units.
    if is_pair and (all(map(is_series, arrays)) or any(map(_has_unit, arrays))):
        return {"depth": arrays[0], "movement": arrays[1]}
    if next(quantities_in(arrays), None) is not None:
        raise InputError(
            'deflection has quantities, so name its columns: {"depth": [...], "movement": [...]}.'
        )
    cells = np.asarray(arrays, object)
    if cells.ndim != 2 or 2 not in cells.shape:
        raise InputError("deflection as arrays must be (depths, movements), of equal length.")
    if cells.shape == (2, 2) and not isinstance(arrays, tuple):
        raise InputError(
            "deflection of two points could be read by rows or by columns. "
            'Name them: {"depth": [...], "movement": [...]}.'
        )
    depths, movements = cells if len(cells) == 2 else cells.T
    return {"depth": depths, "movement": movements}


def _has_unit(array: object) -> bool:
    return pint_quantity(array) is not None or bool(unit_attribute(array))


def _downward(table: InputTable, column: int, depths: Floats, unit: str) -> Floats:
    """The depths as positive numbers, if they have one sign and a wall's size."""
    if depths.max() <= 0 and depths.min() < 0:
        record(f"Note: the depths in {table.name} are negative, and are read as counting downward.")
        depths = abs(depths)
    deepest = _DEEPEST * float(conversion_factor("m", unit) or 1)
    problem = f"depth counts down from the top of the wall, with one sign, to {deepest:.0f} {unit}."
    table.refuse_first(column, (depths < 0) | (depths > deepest), problem)
    return depths


def _check_one_profile(
    table: InputTable, depth_column: int, depths: Floats, unused: Sequence[int]
) -> None:
    """Refuse several surveys or instruments, even if no two share a depth."""
    order = np.argsort(depths, kind="stable")
    repeats = order[1:][np.diff(depths[order]) == 0]
    surveys = {}
    for column in unused:
        if names := _surveys_in(table, column, depths, has_repeats=repeats.size > 0):
            surveys[table.key(column)] = names
    if surveys:
        listed = "; ".join(
            f"{len(names):,} values of {quoted(key)} ({first_few(names)})"
            for key, names in surveys.items()
        )
        where = inline_table({key: names[-1] for key, names in surveys.items()})
        raise InputError(
            f"{table.name} holds several profiles, with {listed}. Pick one, as in where = {where}."
        )
    if repeats.size:
        problem = (
            "this depth is listed twice. If the table holds several surveys, pick one with where."
        )
        raise table.error_at(depth_column, problem, int(repeats[0]))


def _surveys_in(table: InputTable, column: int, depths: Floats, has_repeats: bool) -> list[str]:
    """The names of the surveys that a column tells apart, if it seems to."""
    groups: dict[str, list[float]] = {}
    for cell, depth in zip(table.text(column), depths, strict=True):
        groups.setdefault(short_date(cell), []).append(depth)
    # There must be several groups, of two readings or more on average.
    if not 1 < len(groups) <= len(depths) / 2:
        return []
    spans = sorted((min(group), max(group)) for group in groups.values())
    (_, first_bottom), (second_top, _) = spans[:2]
    if second_top >= first_bottom:
        return []
    is_text = not all(map(is_number, groups))
    if _SURVEY_TITLE.search(plain_words(table.header[column])) or (has_repeats and is_text):
        return list(groups)
    return []
