"""Rows with a cell too many, as where a decimal comma stands in a comma-separated file."""

import itertools
import re
from collections.abc import Sequence

from ..util.messages import InputError, warn
from .cells import Row, is_number, is_value, quoted
from .csv_file import SPACES
from .header import Header

_NOTES = re.compile(r"(?i)(note|remark|comment|description)s?|备注")
_MOST_COMPARED = 200


def check_cell_counts(
    data: Sequence[Row], header: Header, known: Sequence[int], delimiter: str, name: str
) -> None:
    """Refuse a row of a text file whose cells have moved to the right, even into a label."""
    width = len(header.titles)
    if delimiter == SPACES:
        _refuse_uneven(data, width, name)
        return
    usual = max(header.cell_count, width)
    if len(data) > 1:
        # Some programs end every row but the header with a delimiter.
        usual = max(usual, min(len(row.cells) for row in data))
    long = [row for row in data if len(row.cells) > width and _is_long(row, usual, width)]
    numbers = {row.number for row in long}
    even = list(itertools.islice((x for x in data if x.number not in numbers), _MOST_COMPARED))
    # The columns in which a number would be out of place.
    wordy = [i for i in range(width) if _is_wordy(i, header, known, even)]
    for row in long:
        for column in wordy:
            if is_value(row.cells[column]) and any(i < column for i in known):
                raise _error(row, column, header, name)
    if delimiter == "," and known and known[-1] + 1 < width:
        _warn_of_spill(data, known[-1] + 1, header, name)


def _is_long(row: Row, usual: int, width: int) -> bool:
    """Whether a row runs past the titles, but not by a side note that stands apart."""
    if any(row.cells[width:]):
        return bool(row.cells[width])
    return len(row.cells) > usual


def _is_wordy(column: int, header: Header, known: Sequence[int], even: Sequence[Row]) -> bool:
    """Whether a column holds no numbers, by the rows of the right length or else by its title."""
    if even:
        return not any(is_value(row.cell(column)) for row in even)
    return column not in known and bool(_NOTES.fullmatch(header.titles[column]))


def _error(row: Row, column: int, header: Header, name: str) -> InputError:
    return InputError(
        f"{name}, row {row.number}, column {column + 1} {quoted(header.titles[column])}: the row "
        "has a cell too many, so there are more cells than titles, and "
        f"{quoted(row.cells[column])} seems to have moved here. Do commas mark both decimals and "
        "columns? Put a cell that holds the separator in quotes."
    )


def _refuse_uneven(data: Sequence[Row], width: int, name: str) -> None:
    """Refuse a row of another length: between spaces, nothing shows which cell is the odd one."""
    for row in data:
        if len(row.cells) != width:
            fault = "a cell too many" if len(row.cells) > width else "a cell too few"
            raise InputError(
                f"{name}, row {row.number}, column {min(len(row.cells), width) + 1}: the row has "
                f"{fault}, {len(row.cells)} for {width} columns. Where spaces separate columns, "
                "put text with spaces in quotes, and write - for an empty cell."
            )


def _warn_of_spill(data: Sequence[Row], column: int, header: Header, name: str) -> None:
    """Warn of a number among the words after the last column that is read.

    Where rows leave out their empty last cells, a shifted one is no longer than the header.
    """
    top = data[:_MOST_COMPARED]
    is_notes = bool(_NOTES.fullmatch(header.titles[column]))
    if not is_notes and 2 * sum(is_value(row.cell(column)) for row in top) > len(top):
        return
    shortest = min(len(row.cells) for row in data)
    for row in data:
        if (is_notes or len(row.cells) > shortest) and is_number(row.cell(column)):
            pairs = itertools.pairwise(row.cells[: column + 1])
            if any(left.lstrip("-").isdecimal() and right.isdecimal() for left, right in pairs):
                warn(
                    f"{name}, row {row.number}, column {column + 1} "
                    f"{quoted(header.titles[column])} holds the number {row.cells[column]}. If a "
                    "decimal comma has given the row a cell too many, its values are wrong."
                )
                return
