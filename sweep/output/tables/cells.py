"""A table's cells and sections, their text, and the key to their marks."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from earthsweep.kernels import status

from ...schema.result import units_of
from ...util.arrays import Array
from ..governing import is_governing
from ..select import FLAG_NAMES
from ..view import SERIES, Region, View
from ..wording import CAUTION_MEANING, short_text

MARKS = {status.CAUTION: "*", status.SELF_SUPPORTING: "s"}
CAUTION = f"caution ({CAUTION_MEANING})"
KEY = f"Marks: * {CAUTION}; s self-supporting. A cell without a value gives its status."
# Unless the user sets the digits, a small value gets the decimals that show this many of its own.
_FEWEST_DIGITS = 2
# Past this many decimals, such a value is written with an exponent.
_MOST_DECIMALS = 8


class ValueCell(NamedTuple):
    """A computed value, with its status and the decimal places to show."""

    value: float
    status: int
    decimals: int


# Any other cell is a coordinate's number, or text.
Cell = ValueCell | float | str
Row = list[Cell]


class Section(NamedTuple):
    """One block of a text table, or one sheet of a workbook."""

    heading: str
    header: list[str]
    rows: Iterator[Row]
    # How many of the last columns hold the inputs of each row's wall.
    input_columns: int = 0


class Size(NamedTuple):
    """How large a table is."""

    sections: int
    rows_in_each: int
    columns: int


def value_cell(value: float, code: int, has_units: bool, digits: int | None) -> ValueCell:
    """A cell with the user's decimal places, or else enough that a small value is not lost."""
    if digits is not None:
        return ValueCell(value, code, digits)
    decimals = 2 if has_units else 4
    if value != 0 and math.isfinite(value):
        # The exponent after rounding, so that 0.0999 counts as 0.10.
        exponent = int(f"{value:.{_FEWEST_DIGITS - 1}e}".partition("e")[2])
        decimals = max(decimals, _FEWEST_DIGITS - 1 - exponent)
    return ValueCell(value, code, decimals)


def is_number_of_case(variable: xr.DataArray) -> bool:
    """Whether a variable gives the governing case by its number, as a coordinate would."""
    return is_governing(variable) and variable.dtype.kind == "f"


def worded_cells(view: View, position: Region, dims: Sequence[str]) -> Array:
    """The cells of the worded variable at a position. Where no case governs, they are empty."""
    series = position.get(SERIES, 0)
    assert isinstance(series, int)
    if not is_number_of_case(view.variable({SERIES: series})):
        return view.read_words(position, dims)
    numbers, _ = view.read(position, dims)
    return np.where(np.isnan(numbers), "", numbers.astype(object))


def values_note(view: View) -> str:
    """The note that gives each variable's long name and unit."""
    meanings = []
    for name in view.names:
        variable = view.result[name]
        meanings.append(f"{name}: {with_units(variable.attrs.get('long_name', ''), variable)}")
    return f"Values: {'; '.join(meanings)}."


def with_units(name: str, variable: xr.DataArray) -> str:
    """A name followed by the variable's units, as in 'phi (degree)'."""
    return f"{name} ({units_of(variable)})" if units_of(variable) else name


def cell_text(cell: Cell, marked: bool = True) -> str:
    """A cell as it is printed. A value that is missing gives its status, or a dash."""
    if not isinstance(cell, ValueCell):
        return short_text(cell)
    if math.isnan(cell.value):
        return FLAG_NAMES[cell.status] if cell.status >= status.NO_SOLUTION else "-"
    number = f"{cell.value:.1e}" if is_tiny(cell) else f"{cell.value:.{cell.decimals}f}"
    return number + MARKS.get(cell.status, "") if marked else number


def is_tiny(cell: ValueCell) -> bool:
    """Whether a value was given so many decimals that it reads better with an exponent."""
    shows_few_digits = 0 < abs(cell.value) < 10.0 ** (_FEWEST_DIGITS - cell.decimals)
    return cell.decimals > _MOST_DECIMALS and shows_few_digits
