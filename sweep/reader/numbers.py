"""A table's columns as numbers, in the study's units."""

import contextlib
import functools
import re
from collections.abc import Mapping, Sequence
from decimal import InvalidOperation

import numpy as np

from ..inputs.doubtful_values import may_be_slope_ratios, slope_ratio_message
from ..inputs.number_text import NotANumberError, converter, split_unit, to_number, unit_in_text
from ..inputs.several_values import kind_of_several, may_be_two_values
from ..schema.units import DASHES, conversion_factor
from ..util.arrays import Floats, Mask
from ..util.messages import warn
from .account import record
from .cells import STRUCK, UNCOMPUTED, are_plain_digits, first_few, is_broken, is_number, quoted
from .column_units import ColumnContent
from .dataframe import NumberRows
from .number_marks import check_marks
from .table import InputTable

_DATE_OR_TIME = re.compile(r"(\d{4}-\d\d-\d\d |\d+ days?, )?\d\d?:\d\d:\d\d")
# Two marks in one number, or groups of three digits.
_THOUSANDS = re.compile(r"\d,\d+\.\d|\d\.\d+,\d|^[+-]?\d{1,3}(([.,]\d{3}){2}|[\s'’]\d{3}(?![\d/]))")
_ONE_VALUE = "Give the one to design with, or a row for each."


def read_numbers(table: InputTable, contents: Mapping[int, ColumnContent]) -> dict[int, Floats]:
    """These columns, which share one decimal mark. An empty cell, or a dash, is NaN."""
    needs_no_conversion = all(converter(x.unit, x.quantity) is float for x in contents.values())
    if isinstance(table.rows, NumberRows) and needs_no_conversion:
        numbers = {column: table.rows.columns[column].astype(float) for column in contents}
    else:
        cells = {column: table.shown(column) for column in contents}
        numbers = {i: _read_column(table, i, content, cells[i]) for i, content in contents.items()}
        check_marks(table, contents, cells)
    for column, content in contents.items():
        if content.quantity.name == "slope" and not content.unit and not table.is_restated:
            _warn_of_slope_ratios(table, column, numbers[column])
    return numbers


def _read_column(
    table: InputTable, column: int, content: ColumnContent, cells: Sequence[str]
) -> Floats:
    """One column's numbers. Most cells are bare numbers, which need no parsing of units."""
    convert = converter(content.unit, content.quantity)
    if table.file and not table.delimiter:
        _check_formats(table, column, content)
    if are_plain_digits(cells):
        # An empty cell, a dash or a range sends the column the slow way.
        with contextlib.suppress(ValueError, InvalidOperation):
            # An exact conversion is slow, and schedules repeat their values.
            cached = convert if convert is float else functools.cache(convert)
            return np.fromiter(map(cached, cells), float, len(cells))
    numbers = np.empty(len(cells))
    known: dict[str, float] = {}
    for index, cell in enumerate(cells):
        if is_number(cell):
            numbers[index] = convert(cell.replace(",", "."))
        elif not cell or cell in DASHES:
            numbers[index] = np.nan
        elif cell in known:
            numbers[index] = known[cell]
        else:
            numbers[index] = known[cell] = _read_cell(table, column, index, content, cell)
    return numbers


def _read_cell(
    table: InputTable, column: int, index: int, content: ColumnContent, cell: str
) -> float:
    """The value of a cell that is more than a bare number, such as 25 ft or 2H:1V."""
    check_computed(table, column, index)
    quantity, unit = content
    stored = table.rows[index].cells[column]
    # A format may show zero as a word, such as "none". That is clear where zero is the default.
    if stored == "0" and quantity.default == 0 and not any(map(str.isdigit, cell)):
        return 0.0
    if problem := _problem_with(cell, content):
        raise table.error_at(column, f"{quoted(cell)} {problem}", index)
    try:
        value = to_number(cell.replace(",", "."), quantity, unit)
    except NotANumberError as error:
        problem = _true_cause(cell, str(error))
        if cell != stored:
            problem += f" Its number format shows {stored} so."
        raise table.error_at(column, f"{quoted(cell)} {problem}", index) from None
    if re.fullmatch(r"1 ?/ ?\d+", cell) and conversion_factor(unit or quantity.units, "m") == 1:
        problem = f"'{cell}' is read as a fraction. If it is two values, give one."
        warn(str(table.error_at(column, problem, index)))
    return value


def _problem_with(cell: str, content: ColumnContent) -> str:
    """Why a cell is not to be read, although it may parse. It is "" if there is no reason."""
    if _DATE_OR_TIME.fullmatch(cell):
        return (
            "is a date or a time. A spreadsheet makes one of 2/3, 4-6 or 2:1. Give one value, "
            "and type a ratio as text, or as =2/3."
        )
    if ("/" in cell or not cell.isascii()) and may_be_two_values(cell, *content):
        return f"reads as two values. {_ONE_VALUE} Write a fraction as a decimal."
    if _THOUSANDS.search(cell):
        return "has a mark for thousands. Leave it out."
    # Under a title with H:V, 2 to 1 is a grade, but 2 to 3 may be from 2H:1V to 3H:1V.
    ends = re.fullmatch(r"(?i)(\d+\.?\d*) ?to ?(\d+\.?\d*)", cell)
    if ends and "1" not in ends.groups() and float(ends[1]) < float(ends[2]):
        return f"is a range, and not one value. {_ONE_VALUE}"
    return ""


def _true_cause(cell: str, problem: str) -> str:
    """Why a cell is no number: that it is a range or the like, or else the parser's ``problem``."""
    kind = kind_of_several(cell)
    # An angle of 2 to 1 or of 2/3 is a grade or a share, and the parser says how to write it.
    if not kind or problem.startswith(("is ambiguous", "divides")):
        return problem
    return f"is {kind}, and not one value. {_ONE_VALUE}"


def _check_formats(table: InputTable, column: int, content: ColumnContent) -> None:
    """Record the number formats that scale, and refuse one that contradicts the title.

    Such a format may be left from another column.
    """
    # By what a cell shows and stores: the index of the first such row.
    formatted: dict[tuple[str, str], int] = {}
    for index, row in enumerate(table.rows):
        if column in row.formatted and row.cells[column]:
            formatted.setdefault((row.formatted[column], row.cells[column]), index)
    scaled = [(shown, stored) for shown, stored in formatted if _is_scaled(shown, stored)]
    if scaled:
        examples = first_few(f"{stored} as {shown}" for shown, stored in scaled)
        title = quoted(table.header[column])
        record(f"Note: in {table.name}, {title} is read as its format shows it: {examples}.")
    # A format that scales numbers to the title's unit was made for this column.
    scaled_units = {unit_in_text(shown) for shown, _ in scaled}
    if not content.unit or any(conversion_factor(x, content.unit) == 1 for x in scaled_units):
        return
    for (shown, stored), index in formatted.items():
        if problem := _contradiction(shown, stored, content):
            raise table.error_at(column, f"{quoted(shown)} {problem}", index)


def _is_scaled(shown: str, stored: str) -> bool:
    """Whether a format shows another number than is stored, other than as a percentage."""
    parts = None if shown.startswith(f"{stored} ") else split_unit(shown)
    return parts is not None and parts[1] != "%" and parts[0] != float(stored)


def _contradiction(shown: str, stored: str, content: ColumnContent) -> str:
    """How a cell's format contradicts its column's unit, or "" if it does not."""
    quantity, unit = content
    if shown.endswith("%"):
        is_wrong = quantity.units == "degree" and unit != "%"
        return f"is a percentage by its format, but the title says {unit}." if is_wrong else ""
    if ":" in shown or is_number(shown) or shown.removeprefix(stored).strip() == unit:
        return ""
    try:
        agrees = to_number(shown, quantity, unit) == to_number(stored, quantity, unit)
    except NotANumberError:
        # Reading the cell says what is wrong with it.
        return ""
    return "" if agrees else f"has another unit in its format than {unit}."


def check_computed(table: InputTable, column: int, index: int) -> None:
    """Refuse a cell whose formula gave no value, or whose value is struck through."""
    row = table.rows[index]
    cell = row.cells[column]
    if cell == UNCOMPUTED:
        problem = "this formula has no stored value. Open the workbook in a spreadsheet,"
        raise table.error_at(column, f"{problem} recalculate, and save it.", index)
    if is_broken(cell):
        raise table.error_at(column, f"'{cell}' is a spreadsheet's error value.", index)
    if row.formatted.get(column) == STRUCK:
        problem = (
            f"{quoted(cell)} is struck through, but the rest of its row is not. Give the value "
            "that stands, or strike the whole row to leave it out."
        )
        raise table.error_at(column, problem, index)


def _warn_of_slope_ratios(table: InputTable, column: int, slopes: Floats) -> None:
    """Warn of bare slopes such as 2 and 3, which a schedule often means as 2H:1V and 3H:1V."""
    if may_be_slope_ratios(slopes) and all(
        is_number(cell) or cell in ("", *DASHES) for cell in table.formatted_text(column)
    ):
        advice = 'Say which in the title, or map it to "slope (H:V)" or "slope (deg)".'
        warn(str(table.error_at(column, f"{slope_ratio_message(slopes)} {advice}")))


def refuse_gaps(table: InputTable, column: int, gaps: Mask, advice: str = "") -> None:
    """Refuse the first empty cell."""
    table.refuse_first(column, gaps, f"the cell is empty.{advice}")
