"""Filling a workbook's sheet with a printed table, for ``headings = "symbols"``."""

import math
from collections.abc import Iterator

from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from ..wording import width_of
from . import sheets
from .cells import ValueCell, is_tiny
from .footnotes import RAISED
from .intervals import PLUS_MINUS
from .printed import Block, Entry, Printed, Span, is_ruled, marks_in, pieces_of, plain, symbol_parts

_NARROWEST_COLUMN = 9
# These are in points. A page's height is the least that A4 and Letter have within the margins.
_ROW_HEIGHT = 15.0
_PAGE_HEIGHTS = {"portrait": 680.0, "landscape": 485.0}
# A page takes this much of rows, however tall its key is.
_LEAST_OF_ROWS = 150.0
_RULE = Border(bottom=Side("thin"))


def fill_with_symbols(sheet: Worksheet, printed: Printed, block: Block, page: str | None) -> None:
    """Write one section: the lines that every page repeats, the rows, and the other notes."""
    columns = range(len(printed.columns))
    lines = printed.spans(columns)
    widths = _widths(printed, block, lines)
    sheets.set_page(sheet, widths, printed.key_columns, page)
    key = printed.key(marks_in(block.rows, columns))
    above = [(printed.title, sheets.BOLD)]
    above += [(plain(note), sheets.SMALL) for note in printed.page_notes]
    above += [(f"{mark.translate(RAISED)} {text}", sheets.SMALL) for mark, text in key.items()]
    if block.heading:
        above.append((plain(block.heading), sheets.BOLD))

    heading_heights = [_line_height(line, widths) for line in lines]
    top_height = sum(heading_heights) + sum(sheets.prose_heights(above, widths))
    first_row = len(above) + len(lines) + 1
    sheet.print_title_rows = f"1:{first_row - 1}"
    if top_height <= sheets.MOST_FROZEN_HEIGHT:
        sheet.freeze_panes = f"A{first_row}"
    sheets.append_prose(sheet, 1, above, widths)
    for index, line in enumerate(lines):
        number = len(above) + 1 + index
        sheet.row_dimensions[number].height = heading_heights[index]
        sheet.append(list(_headings(sheet, printed, lines, line, number)))

    room = max(_LEAST_OF_ROWS, _PAGE_HEIGHTS[sheet.page_setup.orientation] - top_height)
    _append_rows(sheet, printed, block, widths, first_row, room)
    below = [(plain(note), sheets.SMALL) for note in ("", *printed.notes)]
    sheets.append_prose(sheet, first_row + len(block.rows), below, widths)


def _widths(printed: Printed, block: Block, lines: list[list[Span]]) -> list[int]:
    """The columns' widths, with room for the headings that are over one column."""
    titles = dict.fromkeys(range(len(printed.columns)), "")
    for heading, start, stop in (span for line in lines for span in line):
        if stop - start == 1:
            titles[start] = max(titles[start], plain(heading.text), key=width_of)
    least = max(_NARROWEST_COLUMN, sheets.WIDTH_OF_NOTES // len(titles))
    return [
        sheets.column_width(title, (plain(row.entries[column].text) for row in block.rows), least)
        for column, title in titles.items()
    ]


def _line_height(line: list[Span], widths: list[int]) -> float:
    return max(
        sheets.text_height(plain(heading.text), sheets.BOLD, sum(widths[start:stop]) - 2)
        for heading, start, stop in line
    )


def _headings(
    sheet: Worksheet, printed: Printed, lines: list[list[Span]], line: list[Span], number: int
) -> Iterator[WriteOnlyCell]:
    """The cells of one line of headings. Those of a span are merged."""
    for span in line:
        heading, start, stop = span
        if stop - start > 1 and heading.text:
            first, last = get_column_letter(start + 1), get_column_letter(stop)
            sheet.merged_cells.add(f"{first}{number}:{last}{number}")
        if stop - start == 1 and printed.columns[start].has_words and not heading.names_line:
            style = dict(sheets.WORDS)
        elif heading.names_line or stop - start == 1:
            style = dict(sheets.RIGHT_HEADING)
        else:
            style = {"alignment": Alignment(horizontal="center", wrap_text=True)}
        style["font"] = sheets.BOLD
        if line is lines[-1] or is_ruled(lines, line, span):
            style["border"] = _RULE
        yield _text_cell(sheet, heading.text, style, sheets.BOLD)
        yield from (sheets.styled(sheet, "", style) for _ in range(stop - start - 1))


def _text_cell(sheet: Worksheet, text: str, style: sheets.Style, font: Font) -> WriteOnlyCell:
    """A cell of text, in which a symbol has its subscript."""
    parts = [
        part
        for piece, is_symbol in pieces_of(text)
        for part in (symbol_parts(piece) if is_symbol else [(piece, False)])
    ]
    cell = sheets.styled(sheet, plain(text), style)
    if any(is_subscript for _, is_subscript in parts):
        level = InlineFont(rFont=font.name, sz=font.size, b=font.bold)
        lowered = InlineFont(rFont=font.name, sz=font.size, b=font.bold, vertAlign="subscript")
        blocks = [TextBlock(lowered if is_low else level, part) for part, is_low in parts if part]
        cell.value = CellRichText(blocks)
    return cell


def _append_rows(
    sheet: Worksheet, printed: Printed, block: Block, widths: list[int], first: int, room: float
) -> None:
    """Write the rows, and end each page, so that the row which starts the next has its keys."""
    columns = range(len(printed.columns))
    decimals = [max(_decimals(row.entries[column]) for row in block.rows) for column in columns]
    used = 0.0
    for number, row in enumerate(block.rows, start=first):
        entries = row.shown(columns, is_first=False)
        if used and used + _row_height(entries, widths) > room:
            sheet.row_breaks.append(Break(id=number - 1))
            entries = row.entries
            used = 0
        height = _row_height(entries, widths)
        used += height
        if height > _ROW_HEIGHT:
            sheet.row_dimensions[number].height = height
        cells = zip(entries, decimals, printed.columns, strict=True)
        sheet.append([_cell(sheet, entry, most, own.has_words) for entry, most, own in cells])


def _row_height(entries: list[Entry], widths: list[int]) -> float:
    texts = [plain(entry.text) if entry.point is None else "" for entry in entries]
    return sheets.wrapped_height(texts, widths, sheets.PLAIN) or _ROW_HEIGHT


def _decimals(entry: Entry) -> int:
    """How many decimals a number shows."""
    if entry.point is None or "e" in entry.text:
        return 0
    return max(0, len(entry.text.partition(PLUS_MINUS)[0]) - entry.point - 1)


def _cell(sheet: Worksheet, entry: Entry, most_decimals: int, has_words: bool) -> WriteOnlyCell:
    """A cell. A number keeps all its digits, and its format has the mark and aligns the point."""
    mark = entry.mark.translate(RAISED)
    source = entry.source
    number = source.value if isinstance(source, ValueCell) else source
    if isinstance(number, str) or not math.isfinite(number):
        style = sheets.WORDS if has_words else sheets.RIGHT_HEADING
        return _text_cell(sheet, entry.text + mark, style, sheets.PLAIN)
    decimals = _decimals(entry)
    if "/" in entry.text:
        digits = "?/?"
    elif "e" in entry.text or (isinstance(source, ValueCell) and is_tiny(source)):
        digits = "0.0E+00" if isinstance(source, ValueCell) else "0.0####E+00"
    elif entry.point is None:
        digits = "General"
    else:
        # An underscore leaves a blank as wide as the sign after it.
        point = "_." if most_decimals and not decimals else ""
        digits = sheets.decimal_format(decimals) + point + "_0" * (most_decimals - decimals)
    if PLUS_MINUS in entry.text:
        half_width = entry.text.partition(PLUS_MINUS)[2]
        digits = f'{sheets.decimal_format(decimals)}"{PLUS_MINUS}{half_width}"'
    if mark:
        marked = {"number_format": f'{digits}"{mark}"', "fill": sheets.AMBER}
        return sheets.styled(sheet, number, marked)
    return sheets.styled(sheet, number, {"number_format": f"{digits}_{'a'.translate(RAISED)}"})
