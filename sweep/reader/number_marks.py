"""The points and commas in a table's numbers, which may mark decimals or thousands."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..inputs.number_text import ascii_digits, split_unit
from .column_units import ColumnContent
from .table import InputTable
from .usual_sizes import is_usual

# 1,234 is a little over one, or over a thousand.
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}(?!\d)")


class _Cell(NamedTuple):
    """A cell's column, the index of its row, and its text."""

    column: int
    row_index: int
    text: str


def check_marks(
    table: InputTable, contents: Mapping[int, ColumnContent], columns: Mapping[int, Sequence[str]]
) -> None:
    """Refuse a mark in these columns' cells that could be read in two ways."""
    _check_commas(table, columns)
    _check_points(table, contents, columns)


def _check_commas(table: InputTable, columns: Mapping[int, Sequence[str]]) -> None:
    """Refuse commas beside decimal points, and commas that may all mark thousands."""
    comma = next(_cells_with(",", columns), None)
    if comma is None:
        return
    point = next(_cells_with(".", columns), None)
    if point is not None:
        problem = (
            f"'{comma.text}' has a comma, but '{point.text}' in row "
            f"{table.rows[point.row_index].number} has a point. Use one decimal mark."
        )
        if _MAYBE_THOUSANDS.match(point.text) or _MAYBE_THOUSANDS.match(comma.text):
            problem += " Leave out any mark for thousands."
        raise table.error_at(comma.column, problem, comma.row_index)
    # Semicolons separate the columns where a comma marks decimals.
    if table.delimiter == ";":
        return
    if all(_MAYBE_THOUSANDS.match(cell.text) for cell in _cells_with(",", columns)):
        problem = (
            f"the comma in '{comma.text}' may mark decimals or thousands. "
            "Use a decimal point, or no mark."
        )
        raise table.error_at(comma.column, problem, comma.row_index)


def _check_points(
    table: InputTable, contents: Mapping[int, ColumnContent], columns: Mapping[int, Sequence[str]]
) -> None:
    """Refuse a column whose every point may mark thousands, as in 2.000 kg/m2.

    A sure decimal point in another column settles it, unless that makes the value implausible.
    """
    doubted = []
    has_decimal_point = False
    for column, cells in columns.items():
        pointed = []
        for cell in _cells_with(".", {column: cells}):
            if not _may_be_thousands(table, cell, contents[column]):
                has_decimal_point = True
                break
            pointed.append(cell)
        else:
            doubted += pointed
    for cell in doubted:
        if not has_decimal_point or not _is_usual_times(1, cell, contents[cell.column]):
            as_decimal = float(re.split(r"(?<=\.\d{3})", cell.text)[0])
            problem = (
                f"the point in '{cell.text}' may mark decimals or thousands. "
                f"Write {1000 * as_decimal:.0f}, or else {as_decimal:.4f}."
            )
            raise table.error_at(cell.column, problem, cell.row_index)


def _may_be_thousands(table: InputTable, cell: _Cell, content: ColumnContent) -> bool:
    """Whether a cell's point may mark thousands, and the value would then be plausible."""
    match = _MAYBE_THOUSANDS.match(cell.text)
    if match is None:
        return False
    # A workbook or a program holds true numbers, which show neither a last zero nor a typed unit.
    stored = table.rows[cell.row_index].cells[cell.column]
    is_typed = bool(table.delimiter) or match[0].endswith("0") or stored.startswith(f"{match[0]} ")
    return is_typed and _is_usual_times(1000, cell, content)


def _is_usual_times(factor: int, cell: _Cell, content: ColumnContent) -> bool:
    """Whether a multiple of a cell's value is plausible."""
    parts = split_unit(cell.text)
    if parts is None:
        return False
    number, unit = parts
    quantity = content.quantity
    return is_usual(factor * number, unit or content.unit or quantity.units, quantity)


def _cells_with(mark: str, columns: Mapping[int, Sequence[str]]) -> Iterator[_Cell]:
    """Each cell that has this mark, or its full-width form, before a digit."""
    pattern = re.compile(rf"[{mark}]\d")
    for column, cells in columns.items():
        whole = "".join(cells)
        if mark not in whole and whole.isascii():
            continue
        for index, cell in enumerate(cells):
            if mark in cell or not cell.isascii():
                text = ascii_digits(cell)
                if pattern.search(text):
                    yield _Cell(column, index, text)
