"""The headings over a table's titles, such as "Foundation soil" over phi, gamma and c."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..schema.units import is_unit
from .cells import UNCOMPUTED, Row, is_value
from .titles import split_title

_TITLE_BLOCK_KEY = re.compile(
    r"(?i).*[:：]|(project|job|client|contract|title|subject|date|rev|revision)\b.*|(工程|项目)名称"
)
# What stands over a first column of names. Any other pair of cells is a key and its value.
_OVER_NAMES = re.compile(r"(?i)(wall|section|case|layer|id|no|name)\b.*")


class Heading(NamedTuple):
    """A heading over one column."""

    text: str
    # False if it stands further left, and may or may not reach this far: a CSV file has no merges.
    is_certain: bool


def headings_over(
    above: Sequence[Row], lines: Sequence[Row], titles: Sequence[str]
) -> dict[int, list[Heading]]:
    """By column, the words over its title: in the header's ``lines``, and just ``above`` them."""
    rows = list(lines[:-1])
    for distance, row in enumerate(reversed(above[-3:]), start=1):
        if lines[0].number - row.number > distance or not _groups_columns(row, len(titles)):
            break
        rows.insert(0, row)
    found: dict[int, list[Heading]] = {}
    for row in rows:
        for column, heading in _spread(row, titles).items():
            found.setdefault(column, []).append(heading)
    # A qualifier may stand under its title too.
    for column, title in enumerate(titles):
        cell = lines[-1].cell(column)
        if _adds_words(cell, title):
            found.setdefault(column, []).append(Heading(cell, is_certain=True))
    return found


def _adds_words(cell: str, title: str) -> bool:
    """Whether a cell says more than the column's title and unit do."""
    return not (cell in title or cell == UNCOMPUTED or is_unit(cell) or _is_stem(cell, title))


def _is_stem(cell: str, title: str) -> bool:
    """Whether the title is this cell, with its unit restated."""
    return split_title(cell).stem == split_title(title).stem


def _groups_columns(row: Row, width: int) -> bool:
    """Whether a row holds headings, and is no line of the title block such as "Project:, Quay"."""
    filled = [column for column, cell in enumerate(row.cells) if cell]
    if not filled or any(map(is_value, row.cells)):
        return False
    first = row.cells[filled[0]]
    if _TITLE_BLOCK_KEY.fullmatch(first):
        return False
    if filled == [0, 1] and width > 2 and not row.spans:
        return bool(_OVER_NAMES.fullmatch(first))
    if len({row.cells[column] for column in filled}) > 1:
        return True
    return filled[0] > 0 or 0 < row.spans.get(0, 0) < width - 1


def _spread(row: Row, titles: Sequence[str]) -> dict[int, Heading]:
    """A row's headings by column. One that is not merged may reach as far as the next."""
    headings = {}
    text = ""
    # The last column that the heading is known to cover.
    last = -1
    is_merged = False
    for column, title in enumerate(titles):
        cell = row.cell(column)
        if cell and column > last:
            text = cell if _adds_words(cell, title) else ""
            last = row.spans.get(column, column)
            is_merged = last > column
        if text and (column <= last or not is_merged):
            headings[column] = Heading(text, is_certain=column <= last)
    return headings
