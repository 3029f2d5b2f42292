"""The headings over a table's titles, such as "Foundation soil" over phi, gamma and c."""

from collections.abc import Sequence
from typing import NamedTuple

from ..schema.units import is_unit
from .cells import UNCOMPUTED, Row, is_value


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
    return found


def _groups_columns(row: Row, width: int) -> bool:
    """Whether a row holds headings, and is no line of the title block such as "Project:, Quay"."""
    filled = [column for column, cell in enumerate(row.cells) if cell]
    if not filled or any(map(is_value, row.cells)) or row.cells[filled[0]].endswith((":", "：")):
        return False
    if filled == [0, 1] and width > 2 and not row.spans:
        return False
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
            says_nothing = cell in title or cell == UNCOMPUTED or is_unit(cell)
            text = "" if says_nothing else cell
            last = row.spans.get(column, column)
            is_merged = last > column
        if text and (column <= last or not is_merged):
            headings[column] = Heading(text, is_certain=column <= last)
    return headings
