"""The one reader of users' tables: CSV, TSV or XLSX in, a header and rows of text out.

What is ambiguous is refused with its row and column. Rows count from 1, as a spreadsheet's do.
"""

import csv
import io
import itertools
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..messages import InputError, size_text
from .frames import aligned, is_series
from .text import decode, read_bytes
from .units import is_unit, with_unit

LARGEST_FILE = 32_000_000
MOST_ROWS = 500_000
_LARGEST_UNPACKED = 300_000_000
_HEADER_WITHIN = 50
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
# 1,234 is a little over one, or over a thousand.
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class Row(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """A table whose rows are as long as its header."""

    name: str
    header: list[str]
    rows: list[Row]
    header_row: int = 1
    delimiter: str = ""

    def fault(self, column: int, problem: str, index: int | None = None) -> InputError:
        """An error at a data row's cell, or at the header's."""
        row = self.header_row if index is None else self.rows[index].number
        title = f" '{self.header[column]}'" if self.header[column] else ""
        return InputError(f"{self.name}, row {row}, column {column + 1}{title}: {problem}")

    def text(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def filled(self, column: int) -> list[str]:
        cells = self.text(column)
        if "" in cells:
            raise self.fault(column, "the cell is empty.", cells.index(""))
        return cells

    def numbers(self, powers_of_ten: dict[int, int]) -> dict[int, NDArray[np.float64]]:
        """These columns as numbers, each times its power of ten. They share one decimal mark."""
        columns = {column: self._numerals(column) for column in powers_of_ten}
        self._check_decimal_mark(columns)
        numbers = {}
        for column, power in powers_of_ten.items():
            cells = (cell.replace(",", ".") for cell in columns[column])
            # Scaling the decimal gives the very number that would be typed in our unit.
            scaled = (Decimal(cell).scaleb(power) for cell in cells) if power else cells
            numbers[column] = np.fromiter(map(float, scaled), float, len(self.rows))
        return numbers

    def _numerals(self, column: int) -> list[str]:
        cells = self.filled(column)
        for index, cell in enumerate(cells):
            if not cell.isascii():
                wide = (unicodedata.normalize("NFKC", c) if c > "\uff00" else c for c in cell)
                cells[index] = "".join(wide).replace("−", "-")
            if not _NUMBER.fullmatch(cells[index]):
                raise self.fault(column, f"'{cell}' is not a plain number.", index)
        return cells

    def _check_decimal_mark(self, columns: dict[int, list[str]]) -> None:
        def marked(mark: str) -> Iterator[tuple[int, int, str]]:
            for column, cells in columns.items():
                yield from ((column, i, cell) for i, cell in enumerate(cells) if mark in cell)

        if (comma := next(marked(","), None)) is None:
            return
        column, index, cell = comma
        if (point := next(marked("."), None)) is not None:
            problem = f"'{cell}' has a comma, but '{point[2]}' in row {self.rows[point[1]].number}"
            raise self.fault(column, f"{problem} has a point. Use one decimal mark.", index)
        if self.delimiter != ";" and all(_MAYBE_THOUSANDS.fullmatch(c) for *_, c in marked(",")):
            problem = f"the comma in '{cell}' may mark decimals or thousands."
            raise self.fault(column, f"{problem} Use a decimal point, or no mark.", index)


def is_number(cell: str) -> bool:
    """Whether a cell is written as a number."""
    return _NUMBER.fullmatch(cell) is not None


def load_sheet(source: Any, folder: Path, knows: Callable[[str], bool], what: str) -> Sheet:
    """A sheet from a path, a DataFrame or a mapping of columns.

    In a file, the header is the row with the most titles that the caller ``knows``.
    """
    if not isinstance(source, str | Path):
        return _from_columns(source, what)
    path = folder / Path(source).expanduser()
    content = read_bytes(path, LARGEST_FILE)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or a locked Excel file. Save it as XLSX or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _from_workbook(content, path, knows, what)
    text = decode(content, path)

    def score(delimiter: str) -> tuple[int, int]:
        top = list(itertools.islice(_split(text, delimiter, path, False), _HEADER_WITHIN))
        known, index = _find_header(top, knows)
        return known, len(top[index].cells) if known else 0

    delimiter = max(",;\t|", key=score)
    return _tabulate(path.name, _split(text, delimiter, path, True), knows, what, delimiter)


def _from_columns(source: Any, what: str) -> Sheet:
    if hasattr(source, "to_dataframe"):
        source = source.to_dataframe()
    elif is_series(source):
        source = source.to_frame()
    try:
        given, index = aligned({title: source[title] for title in source.keys()})  # noqa: SIM118
        # The first label names a wall, and a bare index should not take that place.
        named = {title: x for title, x in index.items() if title != "index"}
        columns = {str(title): _cells(x) for title, x in (named | given | index).items()}
        lengths = {len(column) for column in columns.values()}
    except (AttributeError, TypeError):
        raise InputError(f"{what} must be a file name, or a table of named lists.") from None
    if len(lengths) != 1 or lengths == {0}:
        raise InputError(f"The columns of {what} must all have the same length, of at least 1.")
    records = enumerate(zip(*columns.values(), strict=True), 1)
    return Sheet(what, list(columns), [Row(n, [*map(_text, row)]) for n, row in records], 0)


def _cells(column: Any) -> NDArray[Any]:
    """A masked or missing value is an empty cell."""
    import pandas as pd

    cells = np.array(column, object)
    cells[pd.isna(cells) | (column.mask if np.ma.isMaskedArray(column) else False)] = None
    return cells


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip().strip("\u200b\ufeff")


def _split(text: str, delimiter: str, path: Path, strict: bool) -> Iterator[Row]:
    lines = io.StringIO(re.sub(r'"[ ]+(?=[,;\t|\n])', '"', text if strict else text[:100_000]))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            yield Row(number, [cell.strip().strip("\u200b\ufeff") for cell in cells])
    except csv.Error as error:
        raise InputError(f"{path.name}, row {number + 1}: check its quotes ({error}).") from None


def _from_workbook(content: bytes, path: Path, knows: Callable[[str], bool], what: str) -> Sheet:
    import openpyxl

    def rows(page: Any) -> Iterator[Row]:
        # Some programs record a sheet's size wrongly, which would cut rows off.
        page.reset_dimensions()
        for number, cells in enumerate(page.iter_rows(values_only=True), 1):
            yield Row(number, [_text(cell) for cell in cells])

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > _LARGEST_UNPACKED:
            raise InputError(
                f"{path} unpacks to {size_text(unpacked)}, and the limit is "
                f"{size_text(_LARGEST_UNPACKED)}. Split it, or save it as CSV."
            )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            pages = [
                page
                for page in book.worksheets
                if _find_header(list(itertools.islice(rows(page), _HEADER_WITHIN)), knows)[0]
            ]
            if len(pages) > 1:
                titles = ", ".join(f"'{page.title}'" for page in pages)
                raise InputError(f"{path.name} has such a table on the sheets {titles}. Keep one.")
            return _tabulate(path.name, rows((pages or book.worksheets)[0]), knows, what, "")
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged file provokes
        raise InputError(f"{path} is not a readable XLSX file ({error}).") from None


def _find_header(top: Sequence[Row], knows: Callable[[str], bool]) -> tuple[int, int]:
    """The most titles known in one row, and the last such row before the numbers start."""
    best = (0, 0)
    for index, (_, cells) in enumerate(top):
        known = sum(map(knows, filter(None, cells)))
        has_numbers = any(map(is_number, cells))
        if has_numbers and best[0] and not known:
            break
        if known > best[0] or (known == best[0] > 0 and not has_numbers):
            best = (known, index)
    return best


def _tabulate(
    name: str, lines: Iterable[Row], knows: Callable[[str], bool], what: str, delimiter: str
) -> Sheet:
    filled = (row for row in lines if any(row.cells))
    rows = list(itertools.islice(filled, MOST_ROWS + _HEADER_WITHIN + 1))
    known, start = _find_header(rows[:_HEADER_WITHIN], knows)
    if not known:
        raise InputError(f"{name} has no header row that names the columns of {what}.")
    for number, cells in rows[:start]:
        if any(map(is_number, cells)) and (any(map(knows, cells)) or all(map(is_number, cells))):
            raise InputError(
                f"{name}, row {number}: a value above the header would be ignored. "
                "Move it to a column or to the study."
            )
    header_row, header = rows[start]
    while not header[-1]:
        header.pop()
    body = [row for row in rows[start + 1 :] if not _is_comment(row.cells)]
    if body and all(is_unit(cell) for cell in body[0].cells if cell):
        units = itertools.zip_longest(header, body.pop(0).cells[: len(header)], fillvalue="")
        header = [with_unit(title, unit) for title, unit in units]
    if not 0 < len(body) <= MOST_ROWS:
        raise InputError(f"{name} must have from 1 to {MOST_ROWS:,} rows under its header.")
    for number, cells in body:
        if any(cells[len(header) :]):
            raise InputError(
                f"{name}, row {number}, column {len(header) + 1}: there are more cells than "
                "titles. Is a title missing, or do commas mark both decimals and columns?"
            )
        cells[:] = (cells + [""] * len(header))[: len(header)]
    return Sheet(name, header, body, header_row, delimiter)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not any(map(is_number, cells[1:]))
