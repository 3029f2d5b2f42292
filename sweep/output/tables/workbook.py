"""Writing a table as an XLSX workbook that is ready to print."""

import contextlib
import errno
import io
import itertools
import math
import os
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Side
from openpyxl.worksheet.worksheet import Worksheet

from ..level_names import level_names
from ..view import SERIES
from ..wording import level_text, short_text
from . import sheets
from .cells import KEY, MARKS, Cell, Section, ValueCell, cell_text, is_tiny
from .design import DesignTable
from .planning import Table
from .printed_plan import printed_table
from .sheets import AMBER, BOLD, PLAIN, SMALL, WORDS, Style, decimal_format, styled
from .symbol_workbook import fill_with_symbols

# In letters of the cells' font.
_NARROWEST_COLUMN = 12
# The columns' widths come from this many rows.
_ROWS_MEASURED = 1000

_RIGHT = {"alignment": Alignment(horizontal="right", wrap_text=True)}
_HEADER = {"font": BOLD, "border": Border(bottom=Side("thin"))}


def write_xlsx(table: Table, path: Path) -> None:
    """Write a sheet for each section. A cell holds the full number, and its format the mark."""
    book = Workbook(write_only=True)
    try:
        names = sheets.sheet_names(_settings_of_sections(table))
        if table.spec.headings == "symbols":
            printed = printed_table(table)
            for name, block in zip(names, printed.blocks, strict=True):
                fill_with_symbols(book.create_sheet(name), printed, block, table.spec.page)
        else:
            for name, section in zip(names, table.sections(), strict=True):
                _fill(book.create_sheet(name), table, section)
        # An archive that a full disk left open would print a traceback when it is collected.
        content = io.BytesIO()
        book.save(content)
    except Exception as error:
        # Sheets stream to temporary files. Where lxml writes them, a full disk is its IO_ENOSPC.
        name = str(error).removeprefix("IO_")
        if name not in errno.errorcode.values():
            raise
        code = getattr(errno, name)
        raise OSError(code, os.strerror(code), str(path)) from error
    finally:
        for sheet in book.worksheets:
            if not sheet.closed:
                with contextlib.suppress(Exception):
                    sheet.close()
    path.write_bytes(content.getbuffer())


def _settings_of_sections(table: Table) -> list[list[tuple[str, str]]]:
    """For each section, the name and the value of each parameter that tells it from the others."""
    if not isinstance(table, DesignTable):
        return [[]]
    view = table.view
    settings = []
    for dim in table.others:
        name = "" if dim == SERIES else str(view.coordinate(dim).name)
        settings.append([(name, x) for x in level_names(view, dim, range(view.sizes[dim]))])
    return [list(section) for section in itertools.product(*settings)]


def _fill(sheet: Worksheet, table: Table, section: Section) -> None:
    """Write one section: its notes, its header and its rows."""
    first_rows = list(itertools.islice(section.rows, _ROWS_MEASURED))
    columns = list(zip(*first_rows, strict=True))
    # The notes run across the table's own columns, so a narrow table is spread.
    least_width = max(_NARROWEST_COLUMN, sheets.WIDTH_OF_NOTES // len(columns))
    widths = [
        sheets.column_width(title, map(cell_text, cells), least_width)
        for title, cells in zip(section.header, columns, strict=True)
    ]
    sheets.set_page(sheet, widths, table.key_columns, table.spec.page)
    header_row = _write_notes(sheet, table, section.heading, widths)

    if height := sheets.wrapped_height(section.header, [width - 2 for width in widths], BOLD):
        sheet.row_dimensions[header_row].height = height
    titles = []
    for title, cells in zip(section.header, columns, strict=True):
        has_words = any(isinstance(cell, str) and cell for cell in cells)
        titles.append(
            styled(sheet, title, _HEADER | (WORDS if has_words else sheets.RIGHT_HEADING))
        )
    sheet.append(titles)
    for number, row in enumerate(itertools.chain(first_rows, section.rows), header_row + 1):
        if height := sheets.wrapped_height(row, widths, PLAIN):
            sheet.row_dimensions[number].height = height
        sheet.append([styled(sheet, *_content_and_style(cell)) for cell in row])


def _write_notes(sheet: Worksheet, table: Table, heading: str, widths: list[int]) -> int:
    """Write the lines above the header, and return the number of the header's row."""
    lines = [(table.view.title, BOLD)]
    lines += [(note, SMALL) for note in (*table.notes, KEY, "")]
    if heading:
        lines.append((heading, BOLD))
    header_row = len(lines) + 1
    first_repeated = header_row - 1 if heading else header_row
    sheet.print_title_rows = f"{first_repeated}:{header_row}"
    if sum(sheets.prose_heights(lines, widths)) <= sheets.MOST_FROZEN_HEIGHT:
        sheet.freeze_panes = f"A{header_row + 1}"
    sheets.append_prose(sheet, 1, lines, widths)
    return header_row


def _content_and_style(cell: Cell) -> tuple[float | str, Style]:
    """What a spreadsheet's cell holds for this one, and how it is shown."""
    if isinstance(cell, str):
        return cell, WORDS
    if isinstance(cell, ValueCell):
        # A spreadsheet has no infinite number, and would show an empty cell for one.
        if not math.isfinite(cell.value):
            return cell_text(cell), _RIGHT
        digits = "0.0E+00" if is_tiny(cell) else decimal_format(cell.decimals)
        if cell.status in MARKS:
            return cell.value, {"number_format": f'{digits}"{MARKS[cell.status]}"', "fill": AMBER}
        return cell.value, {"number_format": digits}
    if isinstance(cell, float) and not math.isfinite(cell):
        return level_text(cell), _RIGHT
    if isinstance(cell, float) and len(repr(cell)) > 10:
        # A coordinate whose digits never end is shown as a heading would show it.
        text = short_text(cell)
        decimals = len(text.partition(".")[2])
        return cell, {"number_format": "?/?" if "/" in text else decimal_format(decimals)}
    return cell, {}
