"""Telling a table's own rows from the headings and notes among and beside them."""

import re
from collections.abc import Sequence

from ..util.messages import InputError
from .cells import Row, SkippedRow, is_number, is_value, quoted
from .header import Header, TableKind, known_columns
from .totals import TOTAL_WORDS

_FOOTNOTE = re.compile(
    r"(notes?|nb|source|remarks?)\b|[#*†‡(\[注备说]|\d[.)] |.*[:：]|(\S+ ){3}", re.IGNORECASE
)
_MAY_HEAD_A_GROUP = ("a heading or a note", "a note", "a comment")


def split_body(
    rows: Sequence[Row], header: Header, kind: TableKind, name: str, is_csv: bool
) -> tuple[list[Row], list[SkippedRow]]:
    """The rows of a file that hold data, each as long as the header, and all that is left out."""
    titles = header.titles
    width = len(titles)
    known = known_columns(titles, kind.knows) or known_columns(titles, kind.suspects)
    has_data = [any(is_value(row.cell(i)) for i in known) for row in rows]
    if not any(has_data):
        # A table of words alone.
        has_data = [all(row.cell(i) for i in known) for row in rows]
    data = [row for row, is_data in zip(rows, has_data, strict=True) if is_data]

    kept: list[Row] = []
    skipped = []
    # Whether an empty or a skipped row has come since the last row of data.
    after_gap = False
    previous = header.number
    for row, is_data in zip(rows, has_data, strict=True):
        is_below = not data or row.number > data[-1].number
        after_gap = is_below and bool(kept) and (after_gap or row.number > previous + 1)
        previous = row.number
        remark = "" if is_data else _kind_of_remark(row, titles, known, data, after_gap)
        if remark:
            _check_beside(row, header, kind, name, is_csv=False)
            is_heading = not is_below and remark in _MAY_HEAD_A_GROUP
            skipped.append(SkippedRow(row.number, remark, row.text, is_heading))
            after_gap = is_below
            continue
        if len(row.cells) > width and any(row.cells[width:]):
            _check_beside(row, header, kind, name, is_csv)
            beside = Row(row.number, row.cells[width:])
            skipped.append(SkippedRow(row.number, "a side note", beside.text))
        row.cells[:] = (row.cells + [""] * width)[:width]
        if row.spans:
            _spread_merged_values(row, known)
        kept.append(row)
    return kept, skipped


def _spread_merged_values(row: Row, known: Sequence[int]) -> None:
    """Copy a number that is merged across into each known column that it covers."""
    for first, last in row.spans.items():
        if is_value(row.cell(first)):
            for column in known:
                if first < column <= last:
                    row.cells[column] = row.cells[first]


def _kind_of_remark(
    row: Row, titles: Sequence[str], known: Sequence[int], data: Sequence[Row], after_gap: bool
) -> str:
    """What a row without a number in any known column is, or "" if it may be a faulty record."""
    filled = {i: cell for i, cell in enumerate(row.cells[: len(titles)]) if cell}
    if not filled:
        return "a side note"
    if len(filled) > 1 and all(titles[i].startswith(cell) for i, cell in filled.items()):
        return "the header again"
    column, first = next(iter(filled.items()))
    if first.startswith("#") and not any(map(is_number, row.cells[1:])):
        return "a comment"
    if column not in known and _is_named_like(first, column, data):
        return ""
    if re.search(rf"(?i)(^|\b)({TOTAL_WORDS})($|\b)", first):
        return "a total"
    is_prose = _FOOTNOTE.match(first) or column in row.spans
    fills_other_known = any(i in filled for i in known if i != column)
    if after_gap or (is_prose and not fills_other_known):
        return "a note"
    return "a heading or a note" if len(filled) == 1 and column not in known else ""


def _is_named_like(text: str, column: int, data: Sequence[Row]) -> bool:
    """Whether it differs from another record's name only in its number or last letter."""

    def shape_of(name: str) -> str:
        return re.sub(r"\d+[A-Za-z]?|\b[A-Z]$", "0", name)

    shape = shape_of(text)
    return any(shape == shape_of(row.cell(column)) for row in (*data[:50], *data[-50:]))


def _check_beside(row: Row, header: Header, kind: TableKind, name: str, is_csv: bool) -> None:
    """Refuse cells to the right of the table, unless they are only a note."""
    width = len(header.titles)
    extra = [cell for cell in row.cells[width:] if cell]
    if not extra:
        return
    if kind.would_ignore(extra):
        raise InputError(
            f"{name}, row {row.number}: the value beside the table ({quoted(' '.join(extra))}) "
            "would be ignored. Move it to a column or to the study."
        )
    first = row.cells[width]
    # A comma too many shifts a row to the right, and must not pass for a note.
    may_be_shifted = is_csv and header.cell_count <= width and not is_value(row.cells[width - 1])
    if first and (is_value(first) or may_be_shifted):
        question = "Is a title missing"
        if is_csv:
            question += ", or do commas mark both decimals and columns"
        raise InputError(
            f"{name}, row {row.number}, column {width + 1}: there are more cells than titles. "
            f"{question}?"
        )
