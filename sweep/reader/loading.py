"""The one reader of users' tables: CSV, TSV, XLSX or columns in, an `InputTable` out.

What is ambiguous is refused with its row and column, and what is left out is named in the account.
"""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..schema.spelling import normalised_name
from ..schema.units import DASHES
from ..util.messages import InputError, warn
from ..util.text import count_of
from .account import begin_table, keep, record
from .cells import Row, is_value, quoted, without_escaped_returns
from .csv_file import SPACES, split_rows
from .data_rows import split_body, title_block, value_columns
from .dataframe import NumberRows, named_columns, rows_of, unit_attributes
from .delimiter import find_delimiter
from .header import (
    HEADER_WITHIN,
    Header,
    TableKind,
    TitleTest,
    find_header,
    known_columns,
    read_header,
    top_rows,
)
from .layout import locate_header
from .left_out import as_ranges, record_skipped
from .other_formats import ZIP_START, refuse_other_bytes, refuse_other_text
from .row_filter import keep_rows
from .sources import LABEL, Source, StoredColumns
from .stray_values import check_stray_values
from .table import InputTable, matching_titles
from .text import decode, read_bytes
from .titles import split_title
from .totals import split_totals
from .transposed import column_of_titles, find_titles, transpose

LARGEST_FILE = 32_000_000
MOST_ROWS = 500_000
# A file that has this many more rows is too long, even with a title block and notes.
_SPARE_ROWS = 2 * HEADER_WITHIN + 1
# A greater number in the option ``columns`` is a title, such as a year.
_MOST_COLUMNS = 999
# In a column of names: nothing, a dash or a ditto mark.
_AS_ABOVE = frozenset(("", *DASHES, '"', "''", "〃", "同上"))


def load_table(source: Source, folder: Path, kind: TableKind) -> InputTable:
    """The rows that the source asks for. A header is the row with the most known titles."""
    begin_table(kind.name, source.path)
    kind = _with_users_titles(kind, source)
    if source.path is None:
        if source.sheet is not None:
            raise InputError(f"sheet in {kind.name} needs a workbook as its file.")
        table = _from_columns(source.file, kind.name)
    else:
        table = _from_file(folder / source.path, source, kind)
        table = replace(table, file=str(source.file))

    mapped = {}
    for key, name in source.columns.items():
        for column in table.find(key, "columns"):
            mapped[column] = LABEL if normalised_name(name) == LABEL else name
    table = replace(table, mapped=mapped)

    if not isinstance(source.file, StoredColumns) and not isinstance(table.rows, NumberRows):
        table = _without_totals(table, value_columns(table.header, table.rows, kind))
    titles = [mapped.get(column, title) for column, title in enumerate(table.header)]
    check_stray_values(table.skipped, titles, kind, table.name)
    record_skipped(table.skipped, table.name)
    _fill_group_names(table, kind)
    table = keep_rows(table, source.where)
    if table.file:
        count = count_of(len(table.rows), "column" if table.file_rows else "row")
        keep(f"{count} read, from number {table.rows[0].number} to {table.rows[-1].number}.")
    return table


def _with_users_titles(kind: TableKind, source: Source) -> TableKind:
    """A kind that also knows the titles in the option ``columns``, but for the labels there."""
    read = [str(key) for key, name in source.columns.items() if normalised_name(name) != LABEL]
    labels = [str(key) for key, name in source.columns.items() if normalised_name(name) == LABEL]
    # A cell that holds a column's number is data, and no title.
    numbers = [key for key in read if key.isdecimal() and int(key) <= _MOST_COLUMNS]
    read = [key for key in read if key not in numbers]

    def knows(title: str) -> bool:
        return _is_among(title, read) or (kind.knows(title) and not _is_among(title, labels))

    return replace(kind, knows=knows, numbered=[int(key) - 1 for key in numbers])


def _is_among(title: str, keys: Sequence[str]) -> bool:
    """Whether any key names this title. Its unit may yet be in another row."""
    stem = split_title(title).stem
    return any(
        matching_titles(key, [title]) or matching_titles(split_title(key).stem, [stem])
        for key in keys
    )


def _from_columns(given: object, study_key: str) -> InputTable:
    """The table of columns that are in memory."""
    if isinstance(given, StoredColumns):
        columns = list(given)
        attributes = {}
    else:
        columns = named_columns(given, study_key)
        attributes = unit_attributes(given)
    header = [without_escaped_returns(title) for title, _ in columns]
    rows = rows_of([cells for _, cells in columns])
    return InputTable(study_key, header, rows, unit_attributes=attributes)


def _from_file(path: Path, source: Source, kind: TableKind) -> InputTable:
    """The table in a file, in whichever layout it has."""
    name = path.name
    rows, delimiter, sheet = _read_rows(path, source.sheet, kind)
    if len(rows) == MOST_ROWS + _SPARE_ROWS:
        raise _size_error(name)
    if delimiter == SPACES:
        record(f"Note: the columns of {name} are separated by spaces.")
    elif delimiter:
        _uncomment_header(rows, source, kind)

    titles = find_titles(rows, kind, name)
    if titles is None:
        return replace(_from_rows(rows, kind, name, delimiter), sheet=sheet)
    turned = transpose(rows, titles, kind, name)
    record(f"Note: {name} has its titles down column {titles + 1}, and is read column by column.")
    table = _from_rows(turned.rows, kind, name, delimiter, is_turned=True)
    columns = [x._replace(is_heading=False, is_column=True) for x in table.skipped]
    skipped = [*turned.skipped, *columns]
    return replace(table, sheet=sheet, file_rows=turned.file_rows, skipped=skipped)


def _read_rows(path: Path, sheet: str | None, kind: TableKind) -> tuple[list[Row], str, str]:
    """A file's rows that hold anything, its delimiter and its sheet. Its content gives its type."""
    content = read_bytes(path, LARGEST_FILE)
    refuse_other_bytes(content, path)
    most = MOST_ROWS + _SPARE_ROWS
    if content.startswith(ZIP_START):
        from .xlsx_file import open_workbook

        with open_workbook(content, path) as book:
            chosen = book.choose_sheet(sheet, lambda rows: _score_sheet(top_rows(rows), kind))
            keep(f"the sheet is '{chosen}'.")
            if others := book.other_sheets(chosen):
                keep(f"the sheets that are not read: {', '.join(map(quoted, others))}.")
            return book.rows(chosen, most), "", chosen
    if sheet is not None:
        raise InputError(f"{path.name} is no workbook, so it has no sheet '{sheet}'.")
    text = without_escaped_returns(decode(content, path))
    refuse_other_text(text, path)
    delimiter = find_delimiter(text, path.name, kind)
    rows = split_rows(text, delimiter, path.name, strict=True)
    return list(itertools.islice((row for row in rows if any(row.cells)), most)), delimiter, ""


def _uncomment_header(rows: Sequence[Row], source: Source, kind: TableKind) -> None:
    """Take the # off the titles that numpy.savetxt writes right above the numbers."""
    for row, below in itertools.pairwise(rows[:HEADER_WITHIN]):
        if any(map(is_value, row.cells)):
            return
        first = row.cells[0]
        title = first.removeprefix("#").strip()
        is_mapped = _is_among(first, [str(key) for key in source.columns])
        if title != first and kind.knows(title) and not is_mapped and is_value(below.cells[0]):
            row.cells[0] = title


def _from_rows(
    rows: Sequence[Row], kind: TableKind, name: str, delimiter: str, is_turned: bool = False
) -> InputTable:
    """The table under the header among these rows. Rows that were turned round start with it."""
    header = read_header(rows, 0, kind) if is_turned else locate_header(rows, kind, name)
    below = rows[header.end :]
    known = value_columns(header.titles, below, kind)
    above = title_block(header, below, known, name)
    body, skipped = split_body(below, header, known, name, "" if is_turned else delimiter)
    if not 0 < len(body) <= MOST_ROWS:
        raise _size_error(name)
    _record_header(header, rows, name, "column" if is_turned else "row")
    return InputTable(
        kind.name,
        header.titles,
        body,
        header_row=header.number,
        delimiter=delimiter,
        heading_units=header.heading_units,
        headings=header.headings,
        skipped=above + skipped,
    )


def _size_error(name: str) -> InputError:
    return InputError(f"{name} must have from 1 to {MOST_ROWS:,} rows under its header.")


def _record_header(header: Header, rows: Sequence[Row], name: str, noun: str) -> None:
    """Say where the header is, unless it is simply the first row."""
    above = {row.number for row in header.above}
    lines = [row for row in rows[: header.end] if row.number not in above]
    if not lines:
        record(f"Note: {name} has no header, so its columns go by their numbers.")
    elif len(lines) > 1 or not all(header.titles):
        texts = "; ".join(f"{noun} {row.number}, {quoted(row.text, 300)}" for row in lines)
        record(f"Note: the header of {name} is {texts}.")


def _score_sheet(top: Sequence[Row], kind: TableKind) -> int:
    """How surely a sheet holds such a table, from 0 to 5."""
    if _has_numbers_under(top, kind.knows):
        return 5
    has_known = bool(find_header(top, kind.knows).known)
    if has_known and column_of_titles(top, kind) is not None:
        return 4
    if _has_numbers_under(top, kind.suspects):
        return 3
    # Known titles without numbers under them may be only a list of symbols.
    if has_known:
        return 2
    return 1 if any(sum(map(is_value, row.cells)) > 1 for row in top) else 0


def _has_numbers_under(top: Sequence[Row], recognises: TitleTest) -> bool:
    """Whether there is a header of such titles, with a number under one of them."""
    known, start = find_header(top, recognises)
    columns = known_columns(top[start].cells, recognises) if known else []
    return any(is_value(row.cell(i)) for row in top[start + 1 :] for i in columns)


def _without_totals(table: InputTable, known: Sequence[int]) -> InputTable:
    """The table without the rows that sum up others."""
    split = split_totals(table.rows, known, is_file=bool(table.file))
    noun = "column" if table.file_rows else "row"
    if rows := split.doubtful_summaries:
        warn(
            f"{table.name}, {as_ranges((x.number for x in rows), noun)}: {quoted(rows[0].text)} "
            "is left out, because its name and its numbers are those of a summary. If it is to "
            "be computed, give it another name. If not, delete it."
        )
    if rows := split.doubtful_records:
        warn(
            f"{table.name}, {as_ranges((x.number for x in rows), noun)}: {quoted(rows[0].text)} "
            "is computed, but may be a summary of the others. If it is, delete it. If not, give "
            "it a name of its own."
        )
    summaries = [x._replace(is_column=bool(table.file_rows)) for x in split.summaries]
    return replace(table, rows=split.records, skipped=[*table.skipped, *summaries])


def _fill_group_names(table: InputTable, kind: TableKind) -> None:
    """Copy a name that stands only on its group's first row into the rows below."""
    for column, title in enumerate(table.header):
        if kind.names_groups(table.mapped.get(column, title)):
            filled = []
            for above, row in itertools.pairwise(table.rows):
                if row.cells[column] in _AS_ABOVE and above.cells[column] not in _AS_ABOVE:
                    row.cells[column] = above.cells[column]
                    filled.append(row.number)
            if filled:
                place = as_ranges(filled, "column" if table.file_rows else "row")
                keep(f"in {table.name}, an empty {quoted(title)} is the one before it: {place}.")
