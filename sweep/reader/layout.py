"""Where a table's header is, if titles that we know do not show it, and whether it has one."""

import re
from collections.abc import Collection, Sequence

from ..schema.units import is_unit
from ..util.messages import InputError, warn
from .cells import Row, is_named_like, is_value, looks_like_value
from .header import HEADER_WITHIN, Header, TableKind, find_header, known_columns, read_header
from .other_formats import refuse_raw_survey

_EXAMPLES = {
    "cases": "H (m), phi or kh",
    "strata": "thickness (m), phi or gamma (kN/m3)",
    "deflection": "depth (m) or movement (mm)",
}


def locate_header(rows: Sequence[Row], kind: TableKind, name: str) -> Header:
    """The header, by its known titles or else by its shape. A table without one has the row 0."""
    top = rows[:HEADER_WITHIN]
    start = titled_header(top, kind)
    if start is not None:
        return read_header(rows, start, kind)
    if top and kind.numbered and _counts_columns(top[0], kind.numbered):
        return _counting_header(top[0], kind, name)
    start = _numbers_as_titles(top, kind.numbered)
    if start is not None:
        return read_header(rows, start, kind)
    if not kind.numbered:
        refuse_raw_survey("\n".join(row.text for row in top), name)
    start = _header_by_shape(top)
    if start is not None:
        return read_header(rows, start, kind)
    if kind.numbered:
        return _no_header(top, kind)
    known, start = find_header(top, kind.suspects)
    if known and _heads_columns(top, start, known_columns(top[start].cells, kind.suspects)):
        return read_header(rows, start, kind)
    raise _no_header_error(top, kind, name)


def titled_header(top: Sequence[Row], kind: TableKind) -> int | None:
    """The index of the row whose known titles head columns, if there is one."""
    known, start = find_header(top, kind.knows)
    if not known:
        return None
    columns = known_columns(top[start].cells, kind.knows)
    if not _heads_columns(top, start, columns):
        return None
    # In a row of units, m is no parameter.
    if start > 0 and all(is_unit(top[start].cells[i]) for i in columns) and _is_units(top[start]):
        return None
    # One known word in the title block, as in "Rev, C", does not outweigh a full row of titles.
    shaped = _header_by_shape(top)
    if known == 1 and shaped is not None and shaped > start + 1:
        is_wider = _filled(top[shaped]) > _filled(top[start])
        if is_wider and not any(is_value(x.cell(columns[0])) for x in top[start:shaped]):
            return None
    return start


def _heads_columns(top: Sequence[Row], start: int, columns: Sequence[int]) -> bool:
    """Whether a row is one of titles, and not that of a wall with a name such as C."""
    if not any(map(is_value, top[start].cells)):
        return True
    titles = [i for i in columns if not is_value(top[start].cells[i]) or len(columns) > 1]
    titles += [i for i in columns if re.fullmatch(r"\d{3,}", top[start].cells[i])]
    return any(is_value(row.cell(i)) for row in top[start + 1 :] for i in titles)


def _is_units(row: Row) -> bool:
    return 2 * sum(map(is_unit, row.cells)) > _filled(row)


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _header_by_shape(top: Sequence[Row]) -> int | None:
    """The index of the row of words that best covers the numbers under it, if any does."""
    with_numbers = [index for index, row in enumerate(top) if any(map(is_value, row.cells))]
    if not with_numbers:
        return None
    fullest = max(sum(map(is_value, top[index].cells)) for index in with_numbers)
    data = [top[i] for i in with_numbers if 2 * sum(map(is_value, top[i].cells)) > fullest]
    columns = {i for row in data for i, cell in enumerate(row.cells) if is_value(cell)}
    covered = {}
    for index, row in enumerate(top):
        if row.number < data[-1].number and _may_be_titles(row, columns, data):
            covered[index] = sum(bool(row.cell(i)) for i in columns)
    if not covered or 2 * max(covered.values()) < len(columns):
        return None
    best = max(covered.values())
    fitting = [index for index, count in covered.items() if count == best]
    # Of equals, the last is taken, as the others are then a title block. A repeat is not.
    last = top[fitting[-1]]
    return next(index for index in fitting if top[index].cells == last.cells)


def _may_be_titles(row: Row, columns: Collection[int], data: Sequence[Row]) -> bool:
    """Whether a row's cells over these columns are neither units nor a record's faulty values."""
    titles = [row.cell(i) for i in columns if row.cell(i)]
    if not titles or any(is_value(x) or looks_like_value(x) for x in titles):
        return False
    if len(columns) > 1 and len(set(titles)) == 1:
        return False
    if 2 * sum(map(is_unit, titles)) > len(titles):
        return False
    return 0 in columns or not row.cell(0) or not is_named_like(row.cell(0), 0, data)


def _numbers_as_titles(top: Sequence[Row], numbered: Collection[int]) -> int | None:
    """The index of the row that holds the keys of ``columns`` that are too great for columns."""
    widest = max((len(row.cells) for row in top), default=0)
    keys = {str(column + 1) for column in numbered if column >= widest}
    return next((i for i, row in enumerate(top) if keys and keys <= {*row.cells}), None)


def _counts_columns(row: Row, numbered: Collection[int]) -> bool:
    """Whether a row counts from 0 or 1, as programs title the columns that have no names."""
    cells = row.cells if row.cells[0] else row.cells[1:]
    first = 1 if cells[0] == "1" else 0
    is_count = cells == [str(first + number) for number in range(len(cells))]
    return is_count and (len(cells) > 2 or -1 in numbered)


def _counting_header(row: Row, kind: TableKind, name: str) -> Header:
    """The header of such a row. Its cells are titles only if every key of ``columns`` is one."""
    are_titles = all(str(column + 1) in row.cells for column in kind.numbered)
    if -1 not in kind.numbered:
        warn(
            f"{name}, row {row.number} counts the columns, and is taken as their titles. "
            "If it is data, or columns means them by their places, put a row of names at the top."
        )
    titles = list(row.cells) if are_titles else [""] * len(row.cells)
    return Header(row.number, titles, {}, [], 1, len(row.cells))


def _no_header(top: Sequence[Row], kind: TableKind) -> Header:
    """Titles for a table that has none. A column of numbers gets one only if it is mapped."""
    data = [row for row in top if any(map(is_value, row.cells))] or top
    if not data:
        return Header(0, [], {}, [], 0, 0)
    # The shortest row sets the width, so that a cell too many is seen.
    count = min(len(row.cells) for row in data)
    width = max(i + 1 for row in data for i, cell in enumerate(row.cells) if cell)
    if count > max(kind.numbered) and all(map(is_value, (x.cell(count) or "0" for x in data))):
        width = min(width, count)
    titles = []
    for column in range(width):
        is_numeric = any(is_value(row.cell(column)) for row in data)
        titles.append("" if is_numeric and column not in kind.numbered else f"column {column + 1}")
    return Header(0, titles, {}, [], 0, max(count, width))


def _no_header_error(top: Sequence[Row], kind: TableKind, name: str) -> InputError:
    """The error for a table without titles, which shows how to map its columns by number."""
    message = f"{name} has no header row that names the columns of {kind.name}."
    data = [row for row in top if any(map(is_value, row.cells))]
    if not data:
        return InputError(f"{message} It has no numbers in its first {HEADER_WITHIN} rows either.")
    numbers = [i + 1 for i, cell in enumerate(data[-1].cells) if is_value(cell)]
    entries = ", ".join(f'{number} = "NAME"' for number in numbers)
    return InputError(
        f"{message} Add one, with a title for each column, or say what each is by its number, "
        f"counted from 1: columns = {{ {entries} }}. In place of each NAME write one such as "
        f'{_EXAMPLES[kind.name]}, or "label".'
    )
