"""What a workbook's sheets share: their names, their styles, and how they print."""

import itertools
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.worksheet import Worksheet

from ..wording import letters_in, one_line, shortened, width_of

# Widths are in letters of the cells' font.
WIDTH_OF_NOTES = 84
_WIDEST_COLUMN = 40
_PORTRAIT_WIDTH = 96
_LANDSCAPE_WIDTH = 130
# A table that would have to shrink further to fit a page takes several, side by side.
_SMALLEST_SCALE = 0.7
# Excel's own limits: the letters of a sheet's name, and the height of a row in points.
_LONGEST_NAME = 31
_TALLEST_ROW = 409
# Taller notes than this, in points, would leave no room to scroll if they stayed in view.
MOST_FROZEN_HEIGHT = 260
_PAPER_CODES = {"letter": 1, "a4": 9}

# The attributes to set on a cell, such as its font.
Style = Mapping[str, object]
# A line across the sheet.
Prose = tuple[str, Font]

PLAIN = Font(name="Calibri", size=11)
SMALL = Font(name="Calibri", size=9)
BOLD = Font(name="Calibri", size=11, bold=True)
AMBER = PatternFill("solid", fgColor="F9E4BC")
WORDS = {"alignment": Alignment(horizontal="left", wrap_text=True, indent=1)}
# The indent keeps a heading clear of the next one, however it wraps.
RIGHT_HEADING = {"alignment": Alignment(horizontal="right", wrap_text=True, indent=1)}
_PROSE = {"alignment": Alignment(wrap_text=True, vertical="top")}


def sheet_names(sections: Sequence[Sequence[tuple[str, str]]]) -> list[str]:
    """A name for each section, from its parameters and their values, such as 'kh=0.2 R=-1'.

    Where that is too long for Excel, or two are alike, all start with their number and are cut.
    """
    if not any(sections):
        return ["table"]
    names = [_sheet_name(settings, _LONGEST_NAME, _LONGEST_NAME) for settings in sections]
    is_distinct = len({name.casefold() for name in names}) == len(names)
    # Excel keeps the name History for itself.
    is_allowed = all(name and name.casefold() != "history" for name in names)
    if is_distinct and is_allowed and max(map(_excel_length, names)) <= _LONGEST_NAME:
        return names
    return [_cut_name(number, settings) for number, settings in enumerate(sections, start=1)]


def _cut_name(number: int, settings: Sequence[tuple[str, str]]) -> str:
    """A numbered name that fits. Long names and words are cut first, and then whole settings."""
    for count in range(len(settings), 0, -1):
        for letters in range(_LONGEST_NAME, 2, -1):
            words = _sheet_name(settings[:count], letters, max(letters, 8))
            name = f"{number} {words}" if count == len(settings) else f"{number} {words}…"
            if _excel_length(name) <= _LONGEST_NAME:
                return name.strip()
    return str(number)


def _sheet_name(settings: Sequence[tuple[str, str]], name_letters: int, value_letters: int) -> str:
    """Settings in the signs that Excel allows. A number is never cut."""
    words = []
    for name, value in settings:
        if not re.fullmatch(r"[-+./e\d]+", value):
            value = shortened(value, value_letters)
        words.append(f"{shortened(name, name_letters)}={value}" if name else value)
    text = one_line(" ".join(words)).replace("/", "\N{FRACTION SLASH}")
    return re.sub(r"[\\*?:\[\]']", "_", text).strip()


def _excel_length(name: str) -> int:
    """The length of a name as Excel counts it, in UTF-16."""
    return len(name.encode("utf-16-le")) // 2


def column_width(title: str, texts: Iterable[str], least: int) -> int:
    """The width that a column needs. A long title may wrap between its words."""
    title_width = width_of(title)
    if title_width >= 20:
        title_width = max(title_width // 2 + 2, *map(width_of, title.split(" ")))
    # A title is bold, and indented.
    widest = max(round(1.1 * title_width) + 1, *map(width_of, texts))
    return max(least, min(widest + 3, _WIDEST_COLUMN))


def prose_heights(lines: Sequence[Prose], widths: list[int]) -> list[float]:
    """The heights of lines that run across the table's columns, in points."""
    return [text_height(text, font, sum(widths[: _prose_span(widths)])) for text, font in lines]


def append_prose(sheet: Worksheet, first: int, lines: Sequence[Prose], widths: list[int]) -> None:
    """Write lines across the table's columns. The first is the row of that number."""
    last_column = get_column_letter(_prose_span(widths))
    heights = prose_heights(lines, widths)
    for number, (text, font) in enumerate(lines, start=first):
        sheet.row_dimensions[number].height = heights[number - first]
        sheet.merged_cells.add(f"A{number}:{last_column}{number}")
        sheet.append([styled(sheet, text, {"font": font} | _PROSE)])


def _prose_span(widths: list[int]) -> int:
    return sum(total <= _LANDSCAPE_WIDTH for total in itertools.accumulate(widths))


def wrapped_height(row: Sequence[object], widths: list[int], font: Font) -> float | None:
    """The height of a row in which text wraps, which not every spreadsheet finds by itself."""
    heights = []
    for cell, width in zip(row, widths, strict=True):
        room = width - 2
        if isinstance(cell, str) and width_of(cell) > room:
            heights.append(text_height(cell, font, room))
    return max(heights, default=None)


def set_page(sheet: Worksheet, widths: list[int], key_columns: int, page: str | None) -> None:
    """Set the columns' widths, and how the sheet prints. By default on the printer's paper."""
    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    total = sum(widths)
    sheet.page_margins = PageMargins(0.5, 0.5, 0.6, 0.75, 0.3, 0.4)
    sheet.page_setup.orientation = "landscape" if total > 1.15 * _PORTRAIT_WIDTH else "portrait"
    if page:
        sheet.page_setup.paperSize = _PAPER_CODES[page]
    sheet.oddFooter.center.text = "&A, page &P of &N"
    room = _LANDSCAPE_WIDTH / _SMALLEST_SCALE
    if total <= room:
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToWidth = 1
        sheet.page_setup.fitToHeight = 0
        return
    sheet.page_setup.scale = round(100 * _SMALLEST_SCALE)
    # The keys are repeated on each page, as far as they fit in a third of it.
    repeated = sum(total <= room / 3 for total in itertools.accumulate(widths[:key_columns]))
    if repeated:
        sheet.print_title_cols = f"A:{get_column_letter(repeated)}"


def text_height(text: str, font: Font, width: int) -> float:
    """The height of wrapped text in points, with room for a wider font than the one asked for."""
    letters = letters_in(width * (1.15 if font is SMALL else 0.9), text)
    line_count = max(1, len(textwrap.wrap(text, letters)))
    return min(_TALLEST_ROW, line_count * 1.36 * float(font.size))


def decimal_format(decimals: int) -> str:
    return "0." + "0" * decimals if decimals else "0"


def styled(sheet: Worksheet, content: float | str, style: Style) -> WriteOnlyCell:
    """A spreadsheet's cell. Text is never taken for a formula."""
    if not isinstance(content, str):
        cell = WriteOnlyCell(sheet, content)
    elif content:
        cell = WriteOnlyCell(sheet, one_line(content))
        cell.data_type = "s"
    else:
        cell = WriteOnlyCell(sheet, None)
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell
