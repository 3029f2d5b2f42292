"""The one reader of users' tables: CSV, TSV, XLSX or columns in, an `InputTable` out.

What is ambiguous is refused with its row and column, and what is left out is named in a note.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..schema.spelling import normalised_name
from ..util.messages import InputError, log_note
from .account import begin_table, keep
from .cells import Row, SkippedRow, is_value, quoted
from .csv_file import DELIMITERS, split_rows
from .data_rows import split_body
from .dataframe import NumberRows, named_columns, rows_of, unit_attributes
from .header import HEADER_WITHIN, TableKind, find_header, known_columns, read_header
from .row_filter import keep_rows
from .sources import LABEL, Source, StoredColumns
from .table import InputTable, matching_titles
from .text import decode, read_bytes
from .titles import split_title
from .totals import split_totals

LARGEST_FILE = 32_000_000
MOST_ROWS = 500_000
_MOST_LISTED = 8
# The first bytes of an XLS file or an encrypted workbook, and of an XLSX file.
_OLD_EXCEL_START = b"\xd0\xcf\x11\xe0"
_ZIP_START = b"PK\x03\x04"


def load_table(source: Source, folder: Path, kind: TableKind) -> InputTable:
    """The rows that the source asks for. A header is the row with the most known titles."""
    begin_table(kind.name, source.path)
    kind = _with_users_titles(kind, source)
    if source.path is None:
        if source.sheet is not None:
            raise InputError(f"sheet in {kind.name} needs a workbook as its file.")
        table = _from_columns(source.file, kind.name)
    else:
        table = _from_file(folder / source.path, source.sheet, kind)
        table = replace(table, file=str(source.file))

    mapped = {}
    for key, name in source.columns.items():
        for column in table.find(key, "columns"):
            mapped[column] = LABEL if normalised_name(name) == LABEL else name
    table = replace(table, mapped=mapped)

    if not isinstance(source.file, StoredColumns) and not isinstance(table.rows, NumberRows):
        table = _without_totals(table, known_columns(table.header, kind.knows))
    _mention_skipped(table)
    _fill_group_names(table, kind)
    return keep_rows(table, source.where)


def _with_users_titles(kind: TableKind, source: Source) -> TableKind:
    """A kind that also knows the titles in the option ``columns``, but for the labels there."""
    read = [str(key) for key, name in source.columns.items() if normalised_name(name) != LABEL]
    labels = [str(key) for key, name in source.columns.items() if normalised_name(name) == LABEL]

    def knows(title: str) -> bool:
        return _is_among(title, read) or (kind.knows(title) and not _is_among(title, labels))

    return replace(kind, knows=knows)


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
    header = [title for title, _ in columns]
    rows = rows_of([cells for _, cells in columns])
    return InputTable(study_key, header, rows, unit_attributes=attributes)


def _from_file(path: Path, sheet: str | None, kind: TableKind) -> InputTable:
    """The table in a file, whose content and not its name says what type it is."""
    content = read_bytes(path, LARGEST_FILE)
    # A file that has this many rows is too long, even with a title block and notes.
    too_many = MOST_ROWS + 2 * HEADER_WITHIN + 1
    if content.startswith(_OLD_EXCEL_START):
        raise InputError(f"{path} is an old or a locked Excel file. Save it as XLSX or CSV.")
    if content.startswith(_ZIP_START):
        from .xlsx_file import open_workbook

        delimiter = ""
        with open_workbook(content, path) as book:
            chosen = book.choose_sheet(sheet, lambda rows: _score_sheet(_top(rows), kind))
            keep(f"the sheet is '{chosen}'.")
            rows = book.rows(chosen, too_many)
    elif sheet is not None:
        raise InputError(f"{path.name} is no workbook, so it has no sheet '{sheet}'.")
    else:
        text = decode(content, path)
        delimiter = _find_delimiter(text, path.name, kind)
        all_rows = split_rows(text, delimiter, path.name, strict=True)
        rows = list(itertools.islice((row for row in all_rows if any(row.cells)), too_many))

    header = read_header(rows, kind, path.name)
    body, skipped = split_body(rows[header.end :], header, kind, path.name, is_csv=bool(delimiter))
    if len(rows) == too_many or not 0 < len(body) <= MOST_ROWS:
        raise InputError(f"{path.name} must have from 1 to {MOST_ROWS:,} rows under its header.")
    above = [SkippedRow(x.number, "above the header", x.text, True) for x in header.above]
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


def _find_delimiter(text: str, name: str, kind: TableKind) -> str:
    """The delimiter that gives a header the most known titles, and then the most cells."""
    tops = {sign: _top(split_rows(text, sign, name, strict=False)) for sign in DELIMITERS}
    for recognises in (kind.knows, kind.suspects):
        scores = {}
        for delimiter, top in tops.items():
            known, start = find_header(top, recognises)
            if known:
                scores[delimiter] = (known, len(top[start].cells))
        if scores:
            return max(scores, key=lambda delimiter: scores[delimiter])
    return DELIMITERS[0]


def _top(rows: Iterator[Row]) -> list[Row]:
    """The first rows that hold anything, among which the header must be."""
    near = itertools.islice(rows, 20 * HEADER_WITHIN)
    return list(itertools.islice((row for row in near if any(row.cells)), HEADER_WITHIN))


def _score_sheet(top: Sequence[Row], kind: TableKind) -> int:
    """How surely a sheet holds such a table, from 0 to 3."""
    for score, recognises in ((3, kind.knows), (2, kind.suspects)):
        known, start = find_header(top, recognises)
        if known:
            columns = known_columns(top[start].cells, recognises)
            if any(is_value(row.cell(i)) for row in top[start + 1 :] for i in columns):
                return score
    # Known titles without numbers under them may be only a list of symbols.
    return 1 if find_header(top, kind.knows).known else 0


def _without_totals(table: InputTable, known: Sequence[int]) -> InputTable:
    """The table without the rows that sum up others."""
    split = split_totals(table.rows, known, is_file=bool(table.file))
    for number, name in list(split.named_total.items())[:_MOST_LISTED]:
        log_note(f"Note: row {number} of {table.name} is named {quoted(name)}, but is computed.")
    return replace(table, rows=split.records, skipped=[*table.skipped, *split.summaries])


def _mention_skipped(table: InputTable) -> None:
    """Note the first few rows that are left out."""
    if not table.skipped:
        return
    lines = [f"Note: left out of {table.name}:"]
    for row in sorted(table.skipped)[:_MOST_LISTED]:
        lines.append(f"row {row.number}, {row.kind}: {quoted(row.text)}")
    if len(table.skipped) > _MOST_LISTED:
        lines.append(f"and {len(table.skipped) - _MOST_LISTED:,} more")
    log_note("\n  ".join(lines))


def _fill_group_names(table: InputTable, kind: TableKind) -> None:
    """Copy a name that stands only on its group's first row into the rows below."""
    for column, title in enumerate(table.header):
        if kind.names_groups(table.mapped.get(column, title)):
            for above, row in itertools.pairwise(table.rows):
                row.cells[column] = row.cells[column] or above.cells[column]
