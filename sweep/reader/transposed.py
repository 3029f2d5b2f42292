"""A table that has its titles down a column, and one wall, layer or reading a column."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..schema.units import is_unit
from ..util.messages import InputError, warn
from .cells import STRUCK, Row, SkippedRow, is_value, looks_like_value
from .header import HEADER_WITHIN, TableKind, known_columns
from .layout import titled_header
from .titles import split_title

# The titles are in one of this many columns: a number or a description may stand before them.
_TITLES_WITHIN = 3
# A wall's name, such as M1, can happen to be a parameter's too.
_NUMBERED_NAME = re.compile(r"[A-Z]{1,2}[ -]?[1-9]\d*")
_DESCRIBES = re.compile(r"(?i)(description|symbol|note|remark|source|comment|ref(erence)?)s?\.?")


class Transposed(NamedTuple):
    """A table turned round. Each of its rows has the number of a column of the file."""

    rows: list[Row]
    # By column: its row in the file.
    file_rows: list[int]
    skipped: list[SkippedRow]


def column_of_titles(top: Sequence[Row], kind: TableKind) -> int | None:
    """The column that titles the rows of numbers beside it, if one does."""
    counts = [_count_titles(top, column, kind) for column in range(_TITLES_WITHIN)]
    return counts.index(max(counts)) if any(counts) else None


def _count_titles(top: Sequence[Row], column: int, kind: TableKind) -> int:
    """How many titles a column has beside numbers, or 0 if they may as well be names."""
    rows = [row for row in top if any(map(is_value, row.cells[column + 1 :]))]
    cells = [row.cell(column) for row in rows if not is_value(row.cell(column))]
    titles = {x for x in cells if x and (kind.knows(x) or _has_unit(x))}
    if not titles or all(map(_NUMBERED_NAME.fullmatch, titles)):
        return 0
    above = [row.cells[column + 1 :] for row in top if row.number < rows[0].number]
    if any(sum(map(_has_unit, cells)) >= len(titles) for cells in above):
        return 0
    is_every_row = len(titles) == len(rows)
    if not is_every_row and (kind.numbered or len(titles) < 2):
        return 0
    # Walls may be named B, C and H, so bare letters need more to show that they are symbols.
    if all(len(title) == 1 for title in titles):
        has_names = bool(above) and all(re.search(r"\d|\b[A-Z]$", x) for x in above[-1] if x)
        has_symbols = len(titles) > 1 and not all(title.isupper() for title in titles)
        return len(titles) if is_every_row and (has_names or has_symbols) else 0
    return len(titles)


def _has_unit(title: str) -> bool:
    return title.endswith((")", "]")) and is_unit(split_title(title).unit)


def find_titles(rows: Sequence[Row], kind: TableKind, name: str) -> int | None:
    """The column of titles, unless the table can be read with one record a row."""
    top = rows[:HEADER_WITHIN]
    column = column_of_titles(top, kind)
    start = titled_header(top, kind)
    if column is None or start is None:
        return column
    cells = top[start].cells
    columns = known_columns(cells, kind.knows)
    below = top[start + 1 :]
    # A heading such as "Wall height" over the titles has no numbers under it.
    if not any(is_value(row.cell(i)) for row in below for i in columns):
        is_alone = not any(row.cell(i) for row in below for i in columns if i != column)
        return column if is_alone else None
    if all(_is_name(cells, i) for i in columns):
        return column if _count_titles(below, column, kind) else None
    down = {row.cell(column) for row in below if kind.knows(row.cell(column))}
    if len(down) > len(columns) and _count_titles(below, column, kind):
        warn(
            f"{name} has titles both in row {top[start].number} and down column {column + 1}, and "
            "is read by those in the row. If it has one wall or layer a column, rename those."
        )
    return None


def _is_name(cells: Sequence[str], column: int) -> bool:
    """Whether a cell is a name such as M1, or one in a run such as A, B, C."""
    if _NUMBERED_NAME.fullmatch(cells[column]):
        return True
    letter = cells[column]
    if not re.fullmatch("[B-Z]", letter) or column == 0:
        return False
    return cells[column - 1] == chr(ord(letter) - 1)


def transpose(rows: Sequence[Row], titles: int, kind: TableKind, name: str) -> Transposed:
    """The table turned round, with its titles first and any units next."""
    block, skipped = _without_remarks(rows, titles, kind)
    if kind.name == "cases":
        block = [_spread(row, titles) for row in block]
    elif merged := next((row for row in block if max(row.spans, default=0) > titles), None):
        raise InputError(
            f"{name}, row {merged.number}: a cell is merged over several columns. Give each its "
            "own value."
        )

    heads: list[Row] = []
    records = []
    for column in range(max(len(row.cells) for row in block)):
        turned = _turned(block, column)
        if column == titles:
            heads.insert(0, turned)
        elif _is_struck(turned):
            skipped.append(SkippedRow(column + 1, "struck through", turned.text, is_column=True))
        elif _holds_units(turned):
            heads.append(turned._replace(cells=_units_only(turned)))
        elif column < titles or (_DESCRIBES.fullmatch(turned.cells[0]) and not _is_full(turned)):
            if any(turned.cells):
                skipped.append(SkippedRow(column + 1, "a note", turned.text, is_column=True))
        elif any(turned.cells):
            records.append(turned)
    return Transposed(heads + records, [row.number for row in block], skipped)


def _without_remarks(
    rows: Sequence[Row], titles: int, kind: TableKind
) -> tuple[list[Row], list[SkippedRow]]:
    """The rows that give a cell for the records, and the title block, headings and notes."""
    counts = [sum(map(bool, row.cells[titles + 1 :])) for row in rows]
    first_titled = next(
        index
        for index, row in enumerate(rows)
        if any(map(is_value, row.cells[titles + 1 :]))
        and (kind.knows(row.cell(titles)) or _has_unit(row.cell(titles)))
    )
    numbers = sum(map(is_value, rows[first_titled].cells[titles + 1 :]))
    block: list[Row] = []
    skipped = []
    for index, row in enumerate(rows):
        # The names stand right above the numbers, even if one of several is missing.
        has_names = index == first_titled - 1 and counts[index] >= max(numbers - 1, 2)
        is_above = not block and index < first_titled and counts[index] < numbers and not has_names
        if is_above and not (counts[index] and kind.knows(row.cell(titles))):
            skipped.append(SkippedRow(row.number, "above the header", row.text))
        elif counts[index] or kind.knows(row.cell(titles)):
            block.append(row)
        else:
            skipped.append(SkippedRow(row.number, "a heading or a note", row.text))
    return block, skipped


def _spread(row: Row, titles: int) -> Row:
    """The row, with a value that is merged over several walls in each of them."""
    if not row.spans:
        return row
    cells = row.cells + [""] * (max(row.spans.values()) + 1 - len(row.cells))
    formatted = dict(row.formatted)
    for first, last in row.spans.items():
        for column in range(first + 1, last + 1):
            if first > titles:
                cells[column] = cells[first]
                formatted[column] = formatted.get(first, "")
    return Row(row.number, cells, formatted)


def _turned(block: Sequence[Row], column: int) -> Row:
    """A column as a row."""
    formatted = {i: x.formatted[column] for i, x in enumerate(block) if x.formatted.get(column)}
    return Row(column + 1, [row.cell(column) for row in block], formatted)


def _is_struck(turned: Row) -> bool:
    """Whether all of a column is struck through."""
    filled = [i for i, cell in enumerate(turned.cells) if cell]
    return bool(filled) and all(turned.formatted.get(i) == STRUCK for i in filled)


def _holds_units(turned: Row) -> bool:
    """Whether a column holds units, and no numbers. Its first cell may be its own title."""
    entries = [cell for cell in turned.cells if cell]
    if any(map(is_value, entries)):
        return False
    units = [cell for cell in entries if is_unit(cell) and not looks_like_value(cell)]
    is_titled = re.fullmatch(r"(?i)\(?(units?|单位)\)?", turned.cells[0]) is not None
    return is_titled or (bool(units) and 2 * sum(map(is_unit, entries)) >= len(entries))


def _units_only(turned: Row) -> list[str]:
    """A column of units without its own title, such as Einheit."""
    first, *others = turned.cells
    return [first if is_unit(first) else "Unit", *others]


def _is_full(turned: Row) -> bool:
    """Whether most of a column is numbers, as in that of a wall named Reference."""
    return 2 * sum(map(is_value, turned.cells)) >= len(turned.cells)
