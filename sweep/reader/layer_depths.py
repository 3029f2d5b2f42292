"""Where a borehole's layers lie, from their thicknesses, their depths or their elevations."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..inputs.number_text import converts
from ..schema.quantities import MOST_STRATA
from ..util.arrays import Floats, Mask
from ..util.messages import InputError, warn
from .account import record
from .borehole_columns import ELEVATIONS, RANGE, meaning_in_log
from .cells import quoted
from .column_units import ColumnContent
from .layer_ranges import holds_ranges, split_ranges
from .levels import DEPTH_TOLERANCE, length_named, says_depth, says_elevation
from .numbers import read_numbers
from .table import InputTable


class LogColumns(NamedTuple):
    """A borehole table, and by role the position and the numbers of each column that is read."""

    table: InputTable
    positions: Mapping[str, int]
    # Tops and bottoms are depths below the top of the wall, even where the table has elevations.
    numbers: Mapping[str, Floats]
    has_levels: bool
    # The study's unit of length.
    unit: str

    def refuse(self, role: str, rows: Sequence[int], is_wrong: Mask, problem: str) -> None:
        """Raise an error at the first of these rows that is wrong, if any is."""
        if is_wrong.any():
            raise self.table.error_at(self.positions[role], problem, rows[int(is_wrong.argmax())])


class Log(NamedTuple):
    """One borehole's layers, from the top down."""

    # The name is empty if the table gives none.
    name: str
    # The layers' indices among the table's rows.
    rows: list[int]
    # The last may be NaN.
    thicknesses: Floats


class Witness(NamedTuple):
    """A column of depths or elevations that is not computed with, but shows the layers' order."""

    column: int
    # Numbers that grow downward.
    depths: Floats
    # False for a title such as "Level", which may count the layers, or z, which may run upward.
    is_sure: bool


def witnesses_among(table: InputTable, columns: Sequence[int], system: str) -> Iterator[Witness]:
    """Those of the unused columns that hold a depth or an elevation for every layer."""
    quantity = length_named("depth", system)
    for column in columns:
        title = table.header[column]
        name, unit = meaning_in_log(title)
        if column in table.mapped or name not in (*ELEVATIONS, RANGE):
            continue
        content = ColumnContent(quantity, unit if converts(unit, quantity) else "")
        try:
            first_ends = split_ranges(table, column)[0] if holds_ranges(table, column) else table
            numbers = read_numbers(first_ends, {column: content})[column]
        except InputError:
            # The column is not computed with, so its faults stop nothing.
            continue
        if np.isfinite(numbers).sum() > 1:
            depths = abs(numbers) if name == RANGE else -numbers
            is_sure = says_depth(title) or says_elevation(title)
            if name in ELEVATIONS and (unit or name != "elevation"):
                is_sure = True
            yield Witness(column, depths, is_sure)


def read_log(columns: LogColumns, name: str, rows: list[int], witnesses: Sequence[Witness]) -> Log:
    """One borehole's layers, from any of their tops, bottoms and thicknesses."""
    subject = f"the borehole {quoted(name)} of {columns.table.name}" if name else columns.table.name
    advice = ""
    if not name:
        advice = ' If it holds several boreholes, name their column with borehole = "TITLE".'

    given = _lengths(columns, rows)
    order = _order(columns, given)
    if given.keys() == {"thickness"}:
        for witness in witnesses:
            order = _witnessed_order(columns, rows, order, witness, advice)
    if order != sorted(order):
        record(f"Note: the rows of {subject} are put in order of depth, from the top down.")
    rows = [rows[i] for i in order]
    given = {role: lengths[order] for role, lengths in given.items()}

    for role, lengths in given.items():
        # Only the last layer may be without an end.
        needed = lengths if role == "top" else lengths[:-1]
        columns.refuse(role, rows, np.isnan(needed), "the cell is empty.")
        columns.refuse(role, rows, np.isinf(lengths), "the number is too large.")
    start = _start(columns, rows, given)
    log = Log(name, rows, _thicknesses(columns, rows, given, start, advice))
    if start < 0:
        log = _below_the_top(columns, log, start, subject)
    if len(log.rows) > MOST_STRATA:
        raise InputError(
            f"{subject} has {len(log.rows)} layers, and the limit is {MOST_STRATA}. Leave out "
            f"those far under the heel, or join some.{advice}"
        )
    return log


def _lengths(columns: LogColumns, rows: Sequence[int]) -> dict[str, Floats]:
    """The tops, bottoms and thicknesses that the table gives for these rows."""
    numbers = columns.numbers
    given = {role: numbers[role][rows] for role in ("top", "bottom") if role in numbers}
    # Some logs give their depths as negative numbers.
    if not columns.has_levels and not any((depths > 0).any() for depths in given.values()):
        given = {role: -depths for role, depths in given.items()}
    if "thickness" in numbers:
        given["thickness"] = numbers["thickness"][rows]
    return given


def _order(columns: LogColumns, given: Mapping[str, Floats]) -> list[int]:
    """The positions of the layers from the top down, as far as their own depths show it."""
    depths = given.get("top", given.get("bottom"))
    as_listed = list(range(len(next(iter(given.values())))))
    if depths is None:
        return as_listed
    if len(given) > 1:
        return [int(i) for i in np.argsort(depths, kind="stable")]
    # Nothing would check a sorting by one column, which could interleave two logs.
    is_upside_down = (np.diff(depths) < 0).all() and (columns.has_levels or "top" in given)
    return as_listed[::-1] if is_upside_down else as_listed


def _witnessed_order(
    columns: LogColumns, rows: Sequence[int], order: list[int], witness: Witness, advice: str
) -> list[int]:
    """The order of layers that are given by thickness, if the witness agrees or shows another."""
    depths = witness.depths[rows]
    known = [i for i in order if np.isfinite(depths[i])]
    rises = np.diff(depths[known]) < 0
    if not rises.any():
        return order
    by_depth = [int(i) for i in np.argsort(depths, kind="stable")]
    thicknesses = columns.numbers["thickness"][rows][by_depth]
    steps = np.diff(depths[by_depth])
    # The column may give the layers' tops, their bottoms or their middles.
    upper, lower = thicknesses[:-1], thicknesses[1:]
    fits = any(_agree(x, steps).all() for x in (upper, lower, (upper + lower) / 2))
    if fits and witness.is_sure:
        return by_depth
    error = columns.table.error_at(
        witness.column,
        "by this column, the layer lies above the one before it. List the layers from the top "
        f'down, or map the column to "label" if it does not say where they are.{advice}',
        rows[known[int(rises.argmax()) + 1]],
    )
    if witness.is_sure:
        raise error
    warn(str(error))
    return order


def _agree(stated: Floats, distances: Floats) -> Mask:
    """Whether thicknesses are these distances, but for rounding."""
    return abs(stated - distances) <= 0.011 * np.maximum(distances, 1)


def _start(columns: LogColumns, rows: Sequence[int], given: Mapping[str, Floats]) -> float:
    """The depth at which the log starts: 0, or less if its elevations start above the wall."""
    if not columns.has_levels:
        if "top" in given:
            problem = (
                "the first layer must start at a depth of 0, the top of the wall. If these are "
                "elevations, give that of the top of the wall as top_level."
            )
            columns.refuse("top", rows, given["top"][:1] != 0, problem)
        return 0.0
    role = "top" if "top" in given else "bottom"
    start = float(given[role][0])
    if role == "bottom":
        thickness = given["thickness"][0] if "thickness" in given else np.nan
        # Without a top or a thickness, the first layer reaches as high as it needs to.
        start = float(np.fmin(start, 0) if np.isnan(thickness) else start - thickness)
    if start > DEPTH_TOLERANCE:
        problem = (
            f"the log starts {start:g} {columns.unit} below top_level, so the soil above it is "
            "unknown. Add a row for that soil, such as the fill, or correct top_level."
        )
        raise columns.table.error_at(columns.positions[role], problem, rows[0])
    is_cut = start < -DEPTH_TOLERANCE
    return start if is_cut else 0.0


def _thicknesses(
    columns: LogColumns, rows: Sequence[int], given: Mapping[str, Floats], start: float, advice: str
) -> Floats:
    """The layers' thicknesses, if the ``given`` tops, bottoms and thicknesses agree."""
    if "bottom" in given:
        deciding_role = "bottom"
        bottoms = given["bottom"]
    elif "thickness" in given:
        deciding_role = "thickness"
        bottoms = start + np.cumsum(given["thickness"])
    else:
        deciding_role = "top"
        bottoms = np.append(given["top"][1:], np.nan)
    tops = np.append(start, bottoms[:-1])

    if "top" in given:
        problem = f"this layer does not start where the one above it ends.{advice}"
        columns.refuse("top", rows, abs(given["top"] - tops) > DEPTH_TOLERANCE, problem)

    thicknesses = given["thickness"] if deciding_role == "thickness" else (bottoms - tops).round(9)
    problem = f"this layer ends above its own top.{advice}"
    if not columns.has_levels and deciding_role != "thickness":
        problem += " If these are elevations, give that of the top of the wall as top_level."
    columns.refuse(deciding_role, rows, thicknesses < 0, problem)
    if "thickness" in given:
        is_known = ~np.isnan(given["thickness"] - thicknesses)
        problem = "this is not the distance from the layer's top to its bottom."
        differs = is_known & ~_agree(given["thickness"], thicknesses)
        columns.refuse("thickness", rows, differs, problem)
    return thicknesses


def _below_the_top(columns: LogColumns, log: Log, start: float, subject: str) -> Log:
    """A log that starts above the top of the wall, without the soil that lies above it."""
    bottoms = (start + np.cumsum(log.thicknesses)).round(9)
    above = int((bottoms <= DEPTH_TOLERANCE).sum())
    if above == len(log.rows):
        raise InputError(f"All of {subject} lies above top_level. Check that, and its unit.")
    text = (
        f"top_level is at least {-start:g} {columns.unit} below the start of {subject}. The soil "
        "above the top of the wall is left out"
    )
    if above:
        numbers = ", ".join(str(columns.table.rows[i].number) for i in log.rows[:above])
        text += f", with all of row{'s' if above > 1 else ''} {numbers}"
    record(f"Note: {text}.")
    warn(f"{text}. If it stays in place, give its weight as q, or a slope.")
    thicknesses = np.append(bottoms[above], log.thicknesses[above + 1 :])
    return Log(log.name, log.rows[above:], thicknesses)
