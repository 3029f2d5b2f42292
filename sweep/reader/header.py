"""Finding a table's header, which may take several rows and stand under a title block."""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..schema.units import DASHES, is_unit
from .cells import UNCOMPUTED, Row, is_value
from .headings import Heading, headings_over
from .titles import split_title, with_unit

# The header is among this many rows that hold anything.
HEADER_WITHIN = 50
_UNITS_HEADING = re.compile(r"\(?(units?|单位)\)?[:：]?", re.IGNORECASE)

TitleTest = Callable[[str], bool]


@dataclass(frozen=True)
class TableKind:
    """A kind of table, and how its titles are told from other text."""

    # The table's key in a study.
    name: str
    # Whether a title names a column that is read.
    knows: TitleTest
    # Titles that may be meant as known ones. They mark the header only where none is known.
    suspects: TitleTest
    # What the study gives, and the title block may repeat. A mapping has the values as they were
    # typed. None if such a table gives no parameters.
    in_study: Collection[str] | None = None
    # Whether a column names a group of rows on its first row only.
    names_groups: TitleTest = lambda title: False
    # The columns that the option ``columns`` gives a role by their numbers, here counted from 0.
    numbered: Collection[int] = ()


class Header(NamedTuple):
    """A table's titles, and where they stand."""

    # The number of its main row.
    number: int
    titles: list[str]
    # By column: the unit of a heading over it, such as "Dimensions (ft)".
    heading_units: dict[int, list[str]]
    # The title block.
    above: list[Row]
    # The index of the first row under the header.
    end: int
    # How many cells its main row has, empty ones included.
    cell_count: int
    # By column: the words over its title.
    headings: Mapping[int, list[Heading]] = {}


class HeaderRow(NamedTuple):
    """How many titles are known in the likeliest header, and its index among the rows."""

    known: int
    start: int


def top_rows(rows: Iterator[Row]) -> list[Row]:
    """The first rows that hold anything, among which the header must be."""
    near = itertools.islice(rows, 20 * HEADER_WITHIN)
    return list(itertools.islice((row for row in near if any(row.cells)), HEADER_WITHIN))


def known_columns(titles: Sequence[str], knows: TitleTest) -> list[int]:
    """The positions of the titles that pass the test."""
    return [column for column, title in enumerate(titles) if title and knows(title)]


def find_header(top: Sequence[Row], knows: TitleTest) -> HeaderRow:
    """The row with the most known titles. Of equals, the last one before the numbers start."""
    best = HeaderRow(known=0, start=0)
    # Whether numbers have come under the best row's titles.
    has_data = False
    for index, row in enumerate(top):
        known = sum(map(knows, {*row.cells} - {""}))
        has_numbers = any(map(is_value, row.cells))
        # One known word, as in "Rev, C", may still be part of a title block.
        if has_numbers and best.known > 1 and not known:
            break
        is_as_good = known > 0 and known == best.known and not has_numbers and not has_data
        if known > best.known or is_as_good:
            best = HeaderRow(known, index)
            has_data = False
        elif best.known and not any(map(is_value, top[best.start].cells)):
            columns = known_columns(top[best.start].cells, knows)
            has_data |= any(is_value(row.cell(i)) for i in columns)
    return best


def read_header(rows: Sequence[Row], start: int, kind: TableKind) -> Header:
    """The titles in the row with this index, joined to their units from whichever row has them."""
    main = rows[start]
    end = start + 1
    while end < len(rows) and end <= start + 3 and _continues(rows[end], main, kind):
        end += 1

    under = [row for row in rows[start + 1 : end] if not _is_units(row, main)]
    above = [row for row in rows[:start] if not _is_units(row, main)]
    over = above[-1:] if above and _is_over(above[-1], main) else []
    titles = _titles(main, under, over, kind)
    for row in (*rows[:start], *rows[start + 1 : end]):
        if _is_units(row, main):
            titles = _with_units(titles, row)
    heading_units = _heading_units([*over, main, *under], titles)
    headings = headings_over(rows[:start], [main, *under], titles)
    return Header(main.number, titles, heading_units, above, end, len(main.cells), headings)


def _with_units(titles: Sequence[str], units: Row) -> list[str]:
    """The titles, each joined to its cell of a row of units."""
    return [
        with_unit(title, unit) if title and _is_entry(unit, title) else title
        for title, unit in zip(titles, _across(units, len(titles)), strict=True)
    ]


def _heading_units(rows: Sequence[Row], titles: Sequence[str]) -> dict[int, list[str]]:
    """By column, the units in those of the header's cells that are not its title."""
    found: dict[int, list[str]] = {}
    for row in rows:
        for column, cell in enumerate(_across(row, len(titles))):
            unit = split_title(cell).unit
            if cell != titles[column] and is_unit(unit):
                found.setdefault(column, []).append(unit)
    return found


def _across(row: Row, width: int) -> list[str]:
    """The cells, with a merged one in each of its columns."""
    cells = [row.cell(column) for column in range(width)]
    for first, last in row.spans.items():
        cells[first : last + 1] = [row.cell(first)] * len(cells[first : last + 1])
    return cells


def _is_entry(cell: str, title: str) -> bool:
    """Whether a cell of a row of units says anything: a title merged downward does not."""
    return bool(cell) and cell != title and not _UNITS_HEADING.fullmatch(cell)


def _is_units(row: Row, main: Row) -> bool:
    """Whether this is a row of units for the header ``main``.

    A unit that we do not know, among others that we do, is kept so that it can be refused.
    """
    entries = {i: cell for i, cell in enumerate(row.cells) if _is_entry(cell, main.cell(i))}
    units = [cell for cell in entries.values() if is_unit(cell)]
    if not units or any(map(is_value, entries.values())):
        return False
    if any(map(_UNITS_HEADING.fullmatch, row.cells)) and row.number < main.number:
        # "Units, ft" is about the whole table, and not about its second column.
        return len(units) > 1
    return len(units) == len(entries) or 2 * sum(x not in DASHES for x in units) > len(entries)


def _continues(row: Row, main: Row, kind: TableKind) -> bool:
    """Whether a row under the header holds its units, or the second line of its titles."""
    if any(map(is_value, row.cells)):
        return False
    new = [cell for i, cell in enumerate(row.cells) if cell and cell != main.cell(i)]
    if not new or _is_units(row, main):
        return True
    repeats_a_title = len(new) < sum(map(bool, row.cells))
    return any(map(kind.knows, new)) and (len(new) > 1 or repeats_a_title)


def _is_over(row: Row, main: Row) -> bool:
    """Whether a row of words stands right over the header."""
    return row.number == main.number - 1 and not any(map(is_value, row.cells))


def _titles(main: Row, under: list[Row], over: list[Row], kind: TableKind) -> list[str]:
    """Each column's title. A known one on a lower line wins. The line over only fills gaps."""
    over = [row for row in over if len({*row.cells} - {""}) > 1]
    titles = []
    for column in range(max(len(row.cells) for row in (main, *under, *over))):
        cells = [row.cell(column) for row in (main, *under)]
        cells = [cell for cell in cells if cell and cell != UNCOMPUTED]
        known = [cell for cell in cells if kind.knows(cell)]
        lines = known[-1:] or dict.fromkeys(cells) or [row.cell(column) for row in over]
        titles.append(" ".join(lines))
    while not titles[-1]:
        titles.pop()
    return titles
