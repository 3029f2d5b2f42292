"""A user's table as a header and rows of text, whatever it was read from."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..schema.spelling import normalised_name, unknown_name_error
from ..util.arrays import Mask
from ..util.messages import InputError
from .account import record
from .cells import UNCOMPUTED, Row, SkippedRow, is_value, quoted
from .headings import Heading
from .titles import parameter_in, split_title

# A quick test, which spares most words the parsing.
_STARTS_LIKE_VALUE = re.compile(r"[^A-Za-z]|Err:")


@dataclass(frozen=True)
class InputTable:
    """A table whose rows are as long as its header. Columns count from 0, but in messages."""

    # The table's key in a study: "cases", "strata" or "deflection".
    study_key: str
    header: list[str]
    rows: Sequence[Row]
    # The path as the user gave it, if the table is a file.
    file: str = ""
    # The sheet that was read, if the file is a workbook.
    sheet: str = ""
    # 0 if the file has no header, and its columns go by their numbers.
    header_row: int = 0
    # Only if the file has one record a column: by column, its row in the file. The numbers of
    # the rows are then those of the file's columns.
    file_rows: Sequence[int] = ()
    delimiter: str = ""
    # By column: the units of headings over it.
    heading_units: Mapping[int, list[str]] = field(default_factory=dict)
    # By column: the words over its title.
    headings: Mapping[int, list[Heading]] = field(default_factory=dict)
    skipped: Sequence[SkippedRow] = ()
    # By column: what the option ``columns`` says that it is.
    mapped: Mapping[int, str] = field(default_factory=dict)
    # By title: the attribute ``units`` of a column that came from Python.
    unit_attributes: Mapping[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """What messages call the table."""
        return Path(self.file).name or self.study_key

    def full_title(self, column: int) -> str:
        """A column's title after the headings over it, as in "Backfill: phi"."""
        over = [heading.text for heading in self.headings.get(column, ())]
        return ": ".join([*over, self.header[column]])

    @property
    def is_restated(self) -> bool:
        """Whether it is in memory with every column mapped, as a result's own table is."""
        return not self.file and len(self.mapped) == len(self.header)

    def error_at(self, column: int, problem: str, index: int | None = None) -> InputError:
        """An error at a cell of the data row with this index, or else of the header."""
        row = self.header_row if index is None else self.rows[index].number
        title = f" {quoted(self.header[column])}" if self.header[column] else ""
        if self.file_rows:
            place = f"row {self.file_rows[column]}{title}, column {row}"
        elif self.file and not row:
            place = f"column {column + 1}"
        elif not row:
            place = f"column {column + 1}{title}"
        else:
            place = f"row {row}, column {column + 1}{title}"
        return InputError(f"{self.name}, {place}: {problem}")

    def refuse_first(self, column: int, is_wrong: Mask, problem: str) -> None:
        """Raise an error at the first cell of a column that is wrong, if any is."""
        if is_wrong.any():
            raise self.error_at(column, problem, int(is_wrong.argmax()))

    def text(self, column: int) -> list[str]:
        """A column's cells."""
        return [row.cells[column] for row in self.rows]

    def formatted_text(self, column: int) -> Iterator[str]:
        """A column's cells, with any unit that a workbook's number format adds."""
        return (row.formatted.get(column) or row.cells[column] for row in self.rows)

    def shown(self, column: int) -> list[str]:
        """All of `formatted_text` at once, which is quicker: only a workbook has formats."""
        is_workbook = bool(self.file) and not self.delimiter
        return list(self.formatted_text(column)) if is_workbook else self.text(column)

    def labels(self, column: int) -> list[str]:
        """The text of a column that is not computed with."""
        cells = self.text(column)
        if UNCOMPUTED in cells:
            problem = "a formula has no stored value, so the label is empty."
            record(f"Note: {self.error_at(column, problem, cells.index(UNCOMPUTED))}")
        return ["" if cell == UNCOMPUTED else cell for cell in cells]

    def is_numeric(self, column: int) -> bool:
        """Whether any cell holds a number."""
        cells = (row.cells[column] for row in self.rows)
        return any(_STARTS_LIKE_VALUE.match(cell) and is_value(cell) for cell in cells)

    def key(self, column: int) -> str:
        """What names this column, and no other, in the options ``columns`` and ``where``."""
        if self.file and not self.header_row:
            return str(column + 1)
        title = " ".join(self.header[column].split())
        return title if matching_titles(title, self.header) == [column] else str(column + 1)

    def find(self, key: str | int, option: str) -> list[int]:
        """The columns with this title, or the one with this number.

        In the option ``where``, the key may also be the parameter that a column gives.
        """
        found = [] if isinstance(key, int) else matching_titles(str(key), self.header)
        if not found and str(key).isdecimal() and 0 < int(key) <= len(self.header):
            return [int(key) - 1]
        if not found and option == "where":
            for column, title in enumerate(self.header):
                if self.mapped.get(column, parameter_in(title).name) == key:
                    found.append(column)
        if not found and str(key).isdecimal():
            raise InputError(
                f"{option} names the column {key}, but those of {self.name} count from 1 to "
                f"{len(self.header)}."
            )
        if not found:
            titles = [title for title in self.header if title]
            raise unknown_name_error(f"title of {self.name}, in {option}:", key, titles)
        return found


def matching_titles(key: str, titles: Sequence[str]) -> list[int]:
    """The positions of the titles that match a key most closely.

    A key may differ in case and spaces, and may leave out the title's unit.
    """
    if not key:
        return []
    loose = normalised_name(key)
    return (
        [i for i, title in enumerate(titles) if title == key]
        or [i for i, title in enumerate(titles) if normalised_name(title) == loose]
        or [i for i, x in enumerate(titles) if normalised_name(split_title(x).stem) == loose]
    )
