"""Text that a workbook shows struck through, which its author has withdrawn."""

import io
import re
import zipfile
from collections.abc import Sequence

from ..util.messages import warn
from .account import record
from .cells import STRUCK, Row, cell_text, first_few, is_value, quoted
from .left_out import record_rows

# Characters for private use, which stand round the struck part of a cell's text.
STRUCK_START = "\uf8f0"
_STRUCK_END = "\uf8f1"
_STRUCK_PART = re.compile(f"{STRUCK_START}[^{_STRUCK_END}]*{_STRUCK_END}")
# In the XML: a run of rich text from its strike up to its text, and then that text.
_STRUCK_RUN = re.compile(
    rb'(<(?:\w+:)?strike(?: val="(?:1|true)")? ?/>(?:<[^<>]*/>|\s)*</(?:\w+:)?rPr>\s*'
    rb"<(?:\w+:)?t\b[^<>/]*>)([^<]*)"
)


def with_struck_runs_marked(content: bytes) -> bytes:
    """The workbook with marks round each struck run, since openpyxl streams text without fonts."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    replacement = rb"\1" + STRUCK_START.encode() + rb"\2" + _STRUCK_END.encode()
    changed = {}
    for name in archive.namelist():
        if re.search(r"(?i)(sharedStrings|worksheets/[^/]*)\.xml$", name):
            xml = archive.read(name)
            if b"strike" in xml and _STRUCK_RUN.search(xml):
                changed[name] = _STRUCK_RUN.sub(replacement, xml)
    if not changed:
        return content
    marked = io.BytesIO()
    with zipfile.ZipFile(marked, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, changed.get(name) or archive.read(name))
    return marked.getvalue()


def standing_text(marked: str) -> str:
    """A cell's text without its struck runs."""
    return cell_text(_STRUCK_PART.sub("", marked))


def whole_text(marked: str) -> str:
    """A cell's text with its struck runs."""
    return cell_text(marked.replace(STRUCK_START, "").replace(_STRUCK_END, ""))


def without_struck(rows: Sequence[Row], name: str) -> list[Row]:
    """The rows without what is struck through as a whole: a row, or a column with its title."""
    if not any(STRUCK in row.formatted.values() for row in rows if row.formatted):
        return list(rows)
    kept = _without_struck_columns(_without_struck_rows(rows, name), name)
    cells = [
        f"row {row.number}, column {column + 1} ({quoted(row.cell(column))})"
        for row in kept
        for column in _struck_columns(row)
    ]
    if cells:
        warn(
            f"In {name}, struck through in a row that is not, so the row still counts: "
            f"{first_few(cells)}. To leave a row out, strike all of it, or delete it."
        )
    return kept


def _struck_columns(row: Row) -> list[int]:
    return [column for column, shown in row.formatted.items() if shown == STRUCK]


def _without_struck_columns(rows: list[Row], name: str) -> list[Row]:
    """The rows with each column emptied whose title and values are all struck."""
    # A row of one cell is a heading or a note, and belongs to no column.
    wide = [index for index, row in enumerate(rows) if sum(map(bool, row.cells)) > 1]
    for column in sorted({column for row in rows for column in _struck_columns(row)}):
        filled = [index for index in wide if rows[index].cell(column)]
        struck = [index for index in filled if rows[index].formatted.get(column) == STRUCK]
        # The title stands in a row of words, and only a title block may stand above it.
        has_title = len(struck) > 1 and not any(map(is_value, rows[struck[0]].cells))
        has_values = any(is_value(rows[index].cells[column]) for index in struck)
        if not has_title or not has_values or filled[-len(struck) :] != struck:
            continue
        title = quoted(rows[struck[0]].cells[column])
        record(f"Note: left out of {name}, as struck through: column {column + 1} {title}.")
        for index in struck:
            row = rows[index]
            row.cells[column] = ""
            formatted = {i: shown for i, shown in row.formatted.items() if i != column}
            rows[index] = row._replace(formatted=formatted)
    return rows


def _without_struck_rows(rows: Sequence[Row], name: str) -> list[Row]:
    """The rows that are not struck through as a whole."""
    kept = []
    left_out = []
    for row in rows:
        struck = _struck_columns(row)
        if struck and _is_withdrawn(row, struck):
            left_out.append(f"row {row.number} ({quoted(row.text)})")
        else:
            kept.append(row)
    if left_out:
        record(f"Note: left out of {name}, as struck through: {first_few(left_out)}.")
    if first_few(left_out).endswith("..."):
        standing = {row.number for row in kept}
        numbers = (row.number for row in rows if row.number not in standing)
        record_rows(f"in all, struck through in {name}:", numbers)
    return kept


def _is_withdrawn(row: Row, struck: Sequence[int]) -> bool:
    """Whether all of a row is struck, but for any name that it shares with other rows."""
    standing = [i for i, cell in enumerate(row.cells) if cell and i not in struck]
    return all(i in row.merged_from and not is_value(row.cells[i]) for i in standing)
