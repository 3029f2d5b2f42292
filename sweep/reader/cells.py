"""What a row and a cell of a user's table can hold."""

import itertools
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ..inputs.number_text import is_quantity

# In the place of a formula that the workbook stores no value for.
UNCOMPUTED = "\0formula"
# What a cell that is struck through shows.
STRUCK = "\0struck"
_MOST_LISTED = 10
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_ERROR = re.compile(r"#(N/[ADB]|NV|[^\s#]{3,12}[!?])|Err:\d+", re.IGNORECASE)
# What stands in the place of a number that is not known yet.
_PLACEHOLDER = re.compile(r"(?i)tb[acd]|n/?a|nan|var(ies|\.)?|unknown|\?+|[-–—]|待定")
# Numbers with signs and small words between them, as in 6-7, ~30, "20 to 30" or "6 m max".
_LOOSE_VALUE = re.compile(
    r"(?i)(?:[\W\d]|to|or|ca|approx|about|max|min|say|mm|m|ft|kpa|kn|deg|psf|pcf)+"
)
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}( [\d:]+)?")


class Row(NamedTuple):
    """One row's cells. Its number counts from 1, as a spreadsheet's does."""

    number: int
    cells: list[str]
    # By column: a number as its format shows it, if that adds a unit or a scale, or `STRUCK`.
    formatted: Mapping[int, str] = {}
    # By column: the last column of a cell that is merged across.
    spans: Mapping[int, int] = {}
    # By column: the number of the first row of a cell that is merged downward.
    merged_from: Mapping[int, int] = {}

    def cell(self, column: int) -> str:
        """The cell in a column, or "" beyond the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def text(self) -> str:
        """The row on one line, for a message."""
        return ", ".join(cell for cell in self.cells if cell and cell != UNCOMPUTED)


class SkippedRow(NamedTuple):
    """A row, or the end of one, that is left out. Its kind is in words, such as "a total"."""

    number: int
    kind: str
    text: str
    # Whether it is a row of words with data under it, so that it may name a borehole or a group.
    # The rows of the title block are such rows too.
    is_heading: bool = False
    # Whether the number is that of a column, in a table that has one record a column.
    is_column: bool = False

    @property
    def place(self) -> str:
        """Where it is in the file, for a message."""
        return f"{'column' if self.is_column else 'row'} {self.number}"


def short_date(cell: str) -> str:
    """The cell without the time of midnight, which a workbook adds to every date."""
    return cell.removesuffix(" 00:00:00")


def cell_text(value: object) -> str:
    """A value as a cell's text, without the spaces and invisible marks around it."""
    return "" if value is None else str(value).strip().strip("\u200b\ufeff")


def without_escaped_returns(text: str) -> str:
    """Text without _x000D_, a workbook's code for a return, which programs copy from it."""
    return text.replace("_x000D_\n", "\n").replace("_x000D_", " ")


def is_number(cell: str) -> bool:
    """Whether a cell is written as a bare number."""
    return _NUMBER.fullmatch(cell) is not None


def are_plain_digits(cells: Iterable[str]) -> bool:
    """Whether cells hold nothing but digits, points and minus signs: a quick test of a column."""
    return re.fullmatch(r"[0-9.-]*", "".join(cells)) is not None


def is_broken(cell: str) -> bool:
    """Whether a spreadsheet has left an error, or nothing, where a formula's value should be."""
    return cell == UNCOMPUTED or _ERROR.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    """Whether a cell holds a number in any form, or was meant to."""
    return is_number(cell) or is_broken(cell) or is_quantity(cell)


def looks_like_value(cell: str) -> bool:
    """Whether a cell stands for a number without being one, as a range or TBC does."""
    if _PLACEHOLDER.fullmatch(cell):
        return True
    has_digit = re.search(r"(?<![A-Za-z])\d", cell) is not None
    return has_digit and bool(_LOOSE_VALUE.fullmatch(cell)) and not _DATE.fullmatch(cell)


def is_named_like(text: str, column: int, records: Sequence[Row]) -> bool:
    """Whether it differs from a record's name only in its number or last letter."""

    def shape_of(name: str) -> str:
        return re.sub(r"\d+[A-Za-z]?|\b[A-Z]$", "0", name)

    shape = shape_of(text)
    return any(shape == shape_of(row.cell(column)) for row in (*records[:50], *records[-50:]))


def quoted(text: str, longest: int = 70) -> str:
    """A user's text on one line, for a message."""
    line = " ".join(text.split())
    if len(line) > longest:
        line = line[: longest - 3] + "..."
    return f"'{line}'"


def first_few(texts: Iterable[str]) -> str:
    """The start of a list, for a message."""
    start = list(itertools.islice(texts, _MOST_LISTED + 1))
    if len(start) > _MOST_LISTED:
        start[-1] = "..."
    return ", ".join(start)


def inline_table(entries: Mapping[str, str]) -> str:
    """A TOML table, for a user to paste."""
    pairs = [f"{_toml_string(key)} = {_toml_string(value)}" for key, value in entries.items()]
    return f"{{ {', '.join(pairs)} }}"


def _toml_string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
