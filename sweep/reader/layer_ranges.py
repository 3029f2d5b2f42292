"""Cells such as 0-3 or "3 to 10 m", which give a layer's top and its bottom."""

import re
from dataclasses import replace

from ..inputs.number_text import ascii_digits
from .table import InputTable

_NUMBER = r"[-+−]?(?:\d+[.,]?\d*|[.,]\d+)"
_UNIT = r"(?:mm|cm|m|ft|feet|in|')?"
_RANGE = re.compile(
    rf"(?i)({_NUMBER}) *({_UNIT}) *(?:[-‐‑–—−~～÷…至到]|\.\.\.?|to|bis|tot|a|à) *"
    rf"({_NUMBER}) *({_UNIT})"
)
# The last layer may go on, as in ">10", "below 10 m" or "10+".
_OPEN_RANGE = re.compile(
    rf"(?i)(?:[>≥]|below) *({_NUMBER} *{_UNIT})|({_NUMBER} *{_UNIT}) *(?:[-–—+]|以下)"
)


def ends_of(cell: str) -> tuple[str, str] | None:
    """The two ends of a range as text, or None if it is no range. The second may be empty."""
    text = ascii_digits(cell)
    if closed := _RANGE.fullmatch(text):
        first, first_unit, second, unit = closed.groups()
        return f"{first} {first_unit or unit}".strip(), f"{second} {unit or first_unit}".strip()
    if open_ended := _OPEN_RANGE.fullmatch(text):
        return (open_ended[1] or open_ended[2]).strip(), ""
    return None


def holds_ranges(table: InputTable, column: int) -> bool:
    """Whether any cell of a column is a range."""
    return any(map(ends_of, table.text(column)))


def split_ranges(table: InputTable, column: int) -> tuple[InputTable, InputTable]:
    """The table with the first end of each range in this column, and with the second."""
    firsts = []
    seconds = []
    for index, row in enumerate(table.rows):
        ends = ends_of(row.cells[column])
        if ends is None:
            problem = (
                "this is no range such as 0-3, as the rest of the column is. A spreadsheet makes "
                "a date of 3-10, so type it as text."
            )
            raise table.error_at(column, problem, index)
        before, after = row.cells[:column], row.cells[column + 1 :]
        firsts.append(row._replace(cells=[*before, ends[0], *after]))
        seconds.append(row._replace(cells=[*before, ends[1], *after]))
    return replace(table, rows=firsts), replace(table, rows=seconds)
