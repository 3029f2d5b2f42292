"""Telling a table's own rows from the headings and notes among and beside them."""

import re
from collections.abc import Sequence

from ..util.messages import InputError, warn
from .cells import Row, SkippedRow, is_named_like, is_number, is_value, looks_like_value, quoted
from .header import HEADER_WITHIN, Header, TableKind, known_columns
from .shifted_rows import check_cell_counts
from .totals import TOTAL_WORDS

_FOOTNOTE = re.compile(
    r"(notes?|nb|source|remarks?)\b|[#*†‡(\[注备说]|\d[.)] |.*[:：]|(\S+ ){3}", re.IGNORECASE
)
_MAY_HEAD_A_GROUP = ("a heading or a note", "a note", "a comment")
# A heading that may stand in a column of numbers, as "Borehole 2" does under Thickness.
_NAMES_GROUP = re.compile(
    r"(?i)(bore ?hole|boring|bh|trial pit|tp|cpt|hole|section|profile|zone|钻孔|孔号|zk)"
    r"( no\.?| id)?[ :：,#-]*([a-z]{0,3}[ -]?\d+[a-z]?|\b[a-z])"
)
_SIGNATURE = re.compile(
    r"(?i)\b(checked|prepared|approved|designed|drawn|reviewed|signed|by|date|rev)\b|[:：]|审核|校对"
)


def value_columns(titles: Sequence[str], rows: Sequence[Row], kind: TableKind) -> list[int]:
    """The columns that are read, or for lack of any those that hold numbers."""
    # A number that is a title goes by that title.
    keys = {str(column + 1): column for column in kind.numbered}
    places = (titles.index(key) if key in titles else column for key, column in keys.items())
    numbered = (column for column in places if 0 <= column < len(titles))
    known = sorted({*known_columns(titles, kind.knows), *numbered})
    top = rows[:HEADER_WITHIN]
    return known or [i for i in range(len(titles)) if any(is_value(row.cell(i)) for row in top)]


def title_block(
    header: Header, below: Sequence[Row], known: Sequence[int], name: str
) -> list[SkippedRow]:
    """The rows above the header. One that could be a record is refused."""
    for row in header.above:
        fills_known = len(known) > 1 and all(is_value(row.cell(i)) for i in known)
        is_record = fills_known and is_named_like(row.cells[0], 0, below)
        if is_record or all(is_value(cell) for cell in row.cells if cell):
            raise InputError(
                f"{name}, row {row.number}: a value above the header would be ignored. "
                "Move it to a column or to the study."
            )
        if fills_known:
            warn(
                f"{name}, row {row.number} is above the header and is left out: "
                f"{quoted(row.text)}. If it is to be computed, move it under the header."
            )
    return [SkippedRow(row.number, "above the header", row.text, True) for row in header.above]


def split_body(
    rows: Sequence[Row], header: Header, known: Sequence[int], name: str, delimiter: str
) -> tuple[list[Row], list[SkippedRow]]:
    """The rows of a file that hold data, each as long as the header, and all that is left out."""
    titles = header.titles
    width = len(titles)
    has_data = [any(is_value(row.cell(i)) for i in known) for row in rows]
    if not any(has_data):
        # A table of words alone.
        has_data = [all(row.cell(i) for i in known) for row in rows]
    data = [row for row, is_data in zip(rows, has_data, strict=True) if is_data]
    if delimiter and data:
        check_cell_counts(data, header, known, delimiter, name)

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
            _check_beside(row, header, name, is_csv=False)
            if remark == "a note":
                _warn_if_like_record(row, known, name)
            is_heading = not is_below and remark in _MAY_HEAD_A_GROUP
            skipped.append(SkippedRow(row.number, remark, row.text, is_heading))
            after_gap = is_below
            continue
        if len(row.cells) != width:
            if any(row.cells[width:]):
                _check_beside(row, header, name, is_csv=bool(delimiter))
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
    if re.match(r"[#%](?!\d)", first) and not any(map(is_number, row.cells[1:])):
        return "a comment"
    if column not in known and is_named_like(first, column, data):
        return ""
    # Neither its name nor a gap above it makes a note of a row with ranges or the like.
    loose = [row.cell(i) for i in known if looks_like_value(row.cell(i))]
    is_ruled_line = not any(sign.isalnum() for sign in row.text)
    if 2 * len(loose) >= len(known) and not is_ruled_line and not _is_signed_or_total(first):
        return ""
    if re.search(rf"(?i)(^|\b)({TOTAL_WORDS})($|\b)", first):
        return "a total"
    if len(known) > 1 and len(filled) <= 2 and _NAMES_GROUP.fullmatch(row.text):
        return "a heading or a note"
    is_prose = _FOOTNOTE.match(first) or column in row.spans
    fills_other_known = any(i in filled for i in known if i != column)
    if after_gap or (is_prose and not fills_other_known):
        return "a note"
    return "a heading or a note" if len(filled) == 1 and column not in known else ""


def _is_signed_or_total(first: str) -> bool:
    """Whether a row's first cell says who made the table, or says only "Total"."""
    return bool(_SIGNATURE.search(first) or re.fullmatch(f"(?i){TOTAL_WORDS}", first))


def _warn_if_like_record(row: Row, known: Sequence[int], name: str) -> None:
    """Warn of a note that has a cell in every column that is read, or a range in one."""
    cells = [row.cell(i) for i in known]
    is_like = (all(cells) and sum(map(bool, row.cells)) > 1) or any(map(looks_like_value, cells))
    if is_like and not _SIGNATURE.search(row.text) and any(x.isalnum() for x in row.text):
        warn(
            f"{name}, row {row.number} has no number and is left out as a note: "
            f"{quoted(row.text)}. If it is to be computed, give it one number a cell."
        )


def _check_beside(row: Row, header: Header, name: str, is_csv: bool) -> None:
    """Refuse cells to the right of the table, unless they are only a note."""
    width = len(header.titles)
    if not any(row.cells[width:]):
        return
    first = row.cells[width]
    # A comma too many shifts a row to the right, and must not pass for a note.
    may_be_shifted = is_csv and header.cell_count <= width and not is_value(row.cells[width - 1])
    if first and (is_value(first) or may_be_shifted):
        question = "Is a title missing"
        if is_csv:
            question += ", or do commas mark both decimals and columns"
        raise InputError(
            f"{name}, row {row.number}, column {width + 1}: there are more cells than titles, so "
            f"the row has a cell too many. {question}?"
        )
